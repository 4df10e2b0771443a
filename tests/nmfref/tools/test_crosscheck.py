from dataclasses import replace
from fractions import Fraction
from importlib import import_module

import numpy as np
import pytest
from sklearn.datasets import load_iris

from nmfref import InputError, algorithm1, crosscheck, kkt, numpy_step
from nmfref.engines import mwu
from nmfref.engines.numpy_engine import FloatEngine
from nmfref.landscape.optimality.bound import lower_bound_of
from nmfref.tools.crosscheck import limits
from nmfref.tools.crosscheck.result import skipped
from nmfsym import closed_forms

tool = import_module("nmfref.tools.crosscheck")
SMALL = [[1, 2], [3, 4]]


@pytest.fixture(autouse=True)
def one_start(monkeypatch, request):
    if "slow" not in request.keywords:
        monkeypatch.setattr(tool, "STARTS", 1)


def ids(result, status):
    return {check.id for check in result.checks if check.status == status}


def test_the_default_passes_every_part(cli):
    outcome = cli("crosscheck", "--json")
    assert (outcome.status, outcome.json["format"], outcome.json["passed"]) == (0, 1, True)
    checks = {check["id"]: check for check in outcome.json["checks"]}
    assert {check["status"] for check in checks.values()} == {"passed"}
    assert [checks[id]["rigor"] for id in ("hessian", "kkt", "steps-numpy")] == [
        "exact",
        "exact",
        "numerical",
    ]
    assert checks["steps-mpmath"]["digits"] > checks["steps-mpmath"]["required_digits"] > 50
    assert 16 >= checks["steps-numpy"]["digits"] > checks["steps-numpy"]["required_digits"] > 12
    assert "global minimum" in checks["limit-1-mpmath"]["detail"]
    assert "0.1339312527" in checks["kkt"]["detail"]


@pytest.mark.parametrize(
    ("module", "name", "error"), [(numpy_step, "numpy", 1e-11), (algorithm1, "mpmath", 1e-60)]
)
def test_a_slightly_broken_gradient_fails(monkeypatch, module, name, error):
    right = module.gradient

    def gradient(*point):
        dW, dH, *rest = right(*point)
        return dW, dH + error * dH, *rest

    monkeypatch.setattr(module, "gradient", gradient)
    result = crosscheck(SMALL, 1)
    assert ids(result, "failed") == {f"gradient-{name}", f"steps-{name}"}
    assert (result.passed, result.exit_status) == (False, 1)
    assert "DISAGREE" in str(result)


def test_an_alternating_step_fails(monkeypatch, cli):
    right = FloatEngine.step

    def step(self, state, epsilon):
        W, *_ = right(self, state, epsilon)
        return right(self, state._replace(dH=self.evaluate(W, state.H).dH), epsilon)

    monkeypatch.setattr(FloatEngine, "step", step)
    monkeypatch.setattr(limits, "MAX_STEPS", 300)
    outcome = cli("crosscheck", "--json")
    assert (outcome.status, outcome.json["passed"]) == (1, False)


@pytest.mark.parametrize(("error", "status"), [(0, "passed"), (Fraction(1, 10**190), "failed")])
def test_the_limit_is_compared_to_every_digit_that_was_asked_for(monkeypatch, error, status):
    """No float holds this V, so U must be rounded to the same digits."""
    V = [["1/3", 2], [3, "0.7"]]
    right = limits.LimitChecks._relative_value
    monkeypatch.setattr(limits.LimitChecks, "_relative_value", lambda *given: right(*given) + error)
    last = crosscheck(V, 1, digits=200).checks[-1]
    assert (last.id, last.status, last.required_digits) == ("limit-1-mpmath", status, 200)


def test_a_wrong_formula_fails(monkeypatch):
    monkeypatch.setattr(closed_forms, "_residual", lambda d, i, j: d.V[i][j])
    assert ids(crosscheck([[2]], 1), "failed") == {"gradient", "hessian", "lemma-3"}


def test_a_limit_that_is_missing_from_the_list_fails(monkeypatch):
    listed = kkt(SMALL, 1)
    monkeypatch.setattr(tool, "kkt", lambda *_, **__: replace(listed, families=listed.families[1:]))
    assert ids(crosscheck(), "failed") == {"limit-1-numpy", "limit-1-mpmath"}


def test_an_enumeration_that_times_out_is_no_pass(monkeypatch):
    monkeypatch.setattr(tool, "SECONDS_TO_ENUMERATE", 1e-9)
    result = crosscheck()
    assert (ids(result, "undecided"), result.passed, result.exit_status) == ({"kkt"}, False, 3)


@pytest.mark.parametrize(("scope", "marked"), [("sample", True), ("family", False)])
def test_a_count_that_rests_on_samples_says_so(monkeypatch, scope, marked):
    listed = kkt(SMALL, 1)
    families = (listed.families[0], replace(listed.families[1], verdict_for=scope))
    monkeypatch.setattr(tool, "kkt", lambda *_, **__: replace(listed, families=families))
    assert ("at one point only" in str(crosscheck())) == marked


def test_a_run_cut_short_is_undecided(monkeypatch):
    monkeypatch.setattr(limits, "MAX_STEPS", 1)
    monkeypatch.setattr(limits, "LAST_STEPS", 1)
    result = crosscheck()
    assert (ids(result, "undecided"), result.exit_status) == (
        {"limit-1-numpy", "limit-1-mpmath"},
        3,
    )


def test_a_limit_with_a_degenerate_zero_is_matched_while_still_moving():
    result = crosscheck([[1], [0]], 1)
    assert result.passed
    assert "a global minimum, not converged" in result.checks[-1].detail


def test_mpmath_resumes_a_run_that_it_cannot_afford(monkeypatch):
    monkeypatch.setattr(limits, "MPMATH_BUDGET", 100)
    result = crosscheck()
    assert result.passed
    assert "resumed from NumPy's" in result.checks[-1].detail


def test_parts_out_of_reach_are_skipped_and_the_rest_can_still_fail(monkeypatch):
    monkeypatch.setattr("nmfsym.derivatives.MAX_SYMBOLS", 10)
    monkeypatch.setattr(limits, "MAX_STEPS", 100)
    V = np.random.default_rng(0).random((6, 5))
    result = crosscheck(V, 3)
    assert ids(result, "skipped") == {"gradient", "hessian", "lemma-3", "kkt", "limit-1"}
    assert ids(result, "passed") == {"gradient-numpy", "steps-numpy", "stop-1"}
    assert "63 symbols" in str(result)
    assert result.checks[-1].detail.startswith("no limit was reached, not converged")
    monkeypatch.setattr(FloatEngine, "objective", lambda self, state: state.F * (1 + 1e-8))
    assert ids(crosscheck(V, 3), "failed") == {"stop-1"}


@pytest.fixture
def no_list(monkeypatch):
    monkeypatch.setattr(tool, "_enumerate", lambda *_: (skipped("kkt", "", ""), None))


@pytest.mark.parametrize(
    ("V", "factor", "status", "detail"),
    [
        (SMALL, 1, "passed", "a global minimum: the relative gap"),
        ([[1, 2], [2, 4]], 1, "passed", "a global minimum: F is below 1e-12"),
        (
            SMALL,
            Fraction(1, 2),
            "passed",
            "a KKT point; the relative gap to the proved lower bound is 0.5",
        ),
        (SMALL, 1 + Fraction(1, 10**9), "failed", "F is below the proved lower bound"),
    ],
)
def test_with_no_list_a_limit_is_held_against_the_bound(
    no_list, monkeypatch, V, factor, status, detail
):
    def scaled(*given):
        least = lower_bound_of(*given)
        return replace(least, value=least.value * factor)

    monkeypatch.setattr(limits, "lower_bound_of", scaled)
    last = crosscheck(V, 1).checks[-1]
    assert (last.id, last.status) == ("limit-1", status) and last.detail.startswith(detail)


def test_a_run_that_is_still_moving_passes_only_at_the_bound(no_list, monkeypatch):
    V = [[2, 1], [1, 2], [0, 0]]  # the last row of W falls like 1/t
    monkeypatch.setattr(limits, "OPTIMALITY_GAP", 1e-4)
    monkeypatch.setattr(limits, "MAX_STEPS", 3_000)
    last = crosscheck(V, 1).checks[-1]
    assert (
        last.status == "passed"
        and "global minimum" in last.detail
        and "not converged" in last.detail
    )
    monkeypatch.setattr(limits, "MAX_STEPS", 3)
    assert crosscheck(V, 1).checks[-1].status == "skipped"


def test_nothing_checked_is_no_pass():
    result = crosscheck(np.ones((1000, 1000)), 2)
    assert (ids(result, "passed"), result.passed, result.exit_status) == (set(), False, 3)


@pytest.mark.parametrize("V", [[[0, 0]], [["1e-150", "2e-150"]], [[1e150], [2e150]]])
def test_zeros_and_extreme_scales(V):
    assert crosscheck(V, 1).passed


def test_a_matrix_needs_a_rank():
    with pytest.raises(InputError, match="rank"):
        crosscheck(SMALL)


def test_the_slack_method_passes_every_part(cli):
    outcome = cli("crosscheck", "5 1 2; 1 4 1; 3 1 6", "-r", 2, "--method", "slack", "--json")
    assert (outcome.status, outcome.json["method"]) == (0, "slack")
    assert {check["status"] for check in outcome.json["checks"]} == {"passed"}
    assert "must be mwu or slack" in cli("crosscheck", "--method", "lee-seung").err


def test_an_engine_that_leaves_the_slack_as_it_was_fails(monkeypatch):
    right = FloatEngine.step
    monkeypatch.setattr(FloatEngine, "step", lambda *given: (*right(*given)[:2], given[1].slack))
    assert crosscheck().passed
    assert "steps-numpy" in ids(crosscheck(method="slack"), "failed")


@pytest.mark.parametrize(
    ("method", "rule"), [("mwu", "minimise_quartic"), ("slack", "first_critical_point")]
)
def test_a_step_that_raises_f_fails(monkeypatch, method, rule):
    right = getattr(mwu, rule)
    monkeypatch.setattr(mwu, rule, lambda c, most: min(most, 3 * right(c, most)))
    last = crosscheck(method=method).checks[-1]
    assert (last.status, last.detail[:6]) == ("failed", "F rose")


def test_three_by_three_at_rank_two(monkeypatch):
    monkeypatch.setattr(limits, "MPMATH_BUDGET", 10_000)
    result = crosscheck([[5, 1, 2], [1, 4, 1], [3, 1, 6]], 2)
    assert (result.passed, ids(result, "skipped")) == (True, set())


@pytest.mark.slow
def test_iris_passes_with_the_enumeration_skipped():
    result = crosscheck(load_iris().data, 2)
    assert result.passed and {"stop-1", "stop-2", "stop-3"} <= ids(result, "passed")
    # One run comes to a limit. The others are not converged, above the bound.
    assert ids(result, "skipped") == {"kkt", "limit-1", "limit-3"}


def test_a_list_that_intervals_prove_is_not_called_exact(monkeypatch):
    monkeypatch.setattr(type(kkt([[3]], 1)), "rigor", "interval")
    assert [check.rigor for check in crosscheck([[3]], 1).checks if check.id == "kkt"] == [
        "interval"
    ]
