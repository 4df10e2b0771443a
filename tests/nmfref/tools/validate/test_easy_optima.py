"""A solver fails when it misses an easy optimum, and the optima and the ease are as claimed."""

import pickle
import runpy
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import kl_div

import nmfref
from nmfref.tools.validate.answers.losses import FROBENIUS
from nmfref.tools.validate.cases.solver_problems import (
    INSTANCES,
    PLANTED,
    RANK_ONE_OPTIMA,
    problems_for,
)
from support import blind_solvers as blind
from support.updates import multiplicative
from support.validate import EXAMPLES, hals, scaled

CAUSES = {
    "never_updates_W": "one-factor-only",
    "overshoots_by_five_percent": "wrong-scale",
    "skips_the_last_component": "unused-component",
    "skips_the_last_row": "skipped-line",
    "stops_after_one_sweep": "stops-early",
    "minimises_kullback_leibler": "kullback-leibler",
    "clips_only_at_the_end": "misses-optimum",
}
short = partial(hals, sweeps=20)


def parameters(solvers, quick):
    return [
        pytest.param(f, id=f.__name__, marks=[pytest.mark.slow] * (f.__name__ not in quick))
        for f in solvers
    ]


@pytest.mark.parametrize("solver", parameters(blind.BROKEN, ["never_updates_W"]))
def test_a_broken_solver_fails_and_misses_an_easy_optimum(solver):
    result = nmfref.validate("solver", solver)
    assert result.exit_status == 1
    assert result.optimum_reached.easy_reached < result.optimum_reached.easy_cases
    assert result.diagnosis == CAUSES.get(solver.__name__, result.diagnosis)


@pytest.mark.parametrize("solver", parameters(blind.WORKING, ["alternating_nnls"]))
def test_a_working_solver_passes(solver):
    assert nmfref.validate("solver", solver).passed


def test_the_advice_gives_the_factor_by_which_a_result_is_scaled_down():
    result = nmfref.validate("solver", scaled(short, 0.8, 1))
    assert (result.passed, result.diagnosis) == (False, "wrong-scale")
    assert result.advice.startswith("WH is 0.8 times")
    assert str(result).splitlines()[1].startswith("It reached the global minimum in 0 of 30 cases")


@pytest.mark.slow
def test_a_solver_that_goes_wrong_only_on_larger_input_fails():
    result = nmfref.validate("solver", lambda V, W, H: short(V, W, H) if len(V) < 64 else (W, H))
    assert [x.name for x in result.failures] == ["70x6-rank-2"]


def iterated(beta, **options):
    def solver(V, W, H):
        for _ in range(150):
            W, H = multiplicative(V, W, H, beta, fit=guard, bottom=guard, **options)
        return W, H

    def guard(x):
        return x + 1e-30

    return solver


@pytest.mark.parametrize(
    ("loss", "solver", "diagnosis"),
    [
        ("kl", iterated(1), None),
        ("kl", short, "frobenius"),
        *(
            pytest.param(*x, marks=pytest.mark.slow)
            for x in (
                ("itakura-saito", iterated(0, exponent=0.5), None),
                ("itakura-saito", iterated(1), "kullback-leibler"),
                ("kl", scaled(iterated(1), 1.02, 1), "wrong-scale"),
                ("frobenius", iterated(0), "itakura-saito"),
            )
        ),
    ],
)
def test_a_solver_must_reach_the_optima_of_its_own_loss(loss, solver, diagnosis):
    result = nmfref.validate("solver", solver, loss=loss)
    assert (result.passed, result.diagnosis) == (diagnosis is None, diagnosis), result
    assert pickle.loads(pickle.dumps(result)) == result


def test_each_distinct_error_is_shown_once():
    def fussy(V, W, H):
        if not V.all():
            raise ValueError(f"V has {(V == 0).sum()} zeros")
        if not W.all():
            raise ValueError("the start has zeros")
        return short(V, W, H) if V.dtype == float else 1 / 0

    text = str(nmfref.validate("solver", fussy))
    assert [text.count(x) for x in ("V has", "the start has", "ZeroDivisionError")] == [1, 1, 1]


@pytest.mark.parametrize("seeds", [[0], pytest.param(range(1, 200), marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", ["cd", "mu"])
def test_scikit_learn_at_its_defaults_uses_a_fifth_of_each_margin_at_most(name, seeds):
    solver = runpy.run_path(str(EXAMPLES / "scikit_learn.py"))[name]
    for problem in (x for seed in seeds for x in problems_for(FROBENIUS, seed) if x.is_easy):
        with warnings.catch_warnings(action="ignore"):
            W, H = solver(*problem.case.arguments)
        assert -1e-12 < problem.excess(W @ H, FROBENIUS) < problem.margin / 5, problem.case.name


@pytest.mark.parametrize("seed", range(5))
def test_a_planted_optimum_is_the_bound_that_the_SVD_gives(seed):
    for problem in problems_for(FROBENIUS, seed)[-len(PLANTED) :]:
        V, _, H = problem.case.arguments
        tail = np.linalg.svd(V, compute_uv=False)[len(H) :]
        assert V.min() > 0
        assert problem.optima["frobenius"] == pytest.approx(tail @ tail, rel=1e-12, abs=1e-20)


@pytest.mark.parametrize("rows", RANK_ONE_OPTIMA)
def test_the_optima_at_rank_one(rows):
    V = np.array(rows, dtype=float)
    losses = {
        "frobenius": lambda P: (V - P) ** 2,
        "kl": lambda P: kl_div(V, P),
        "itakura-saito": lambda P: V / P + np.log(P / V) - 1,
    }
    for name, optimum in RANK_ONE_OPTIMA[rows].items():

        def value(x, loss=losses[name]):
            return loss(np.exp(np.add.outer(x[: len(V)], x[len(V) :]))).sum()

        assert minimize(value, np.zeros(sum(V.shape))).fun == pytest.approx(optimum, rel=1e-9)


@pytest.mark.slow
def test_where_the_constraints_bind_the_optimum_is_the_only_second_order_value():
    [V] = [x.V for x in INSTANCES if x.name == "constraints-bind"]
    with ThreadPoolExecutor(1) as executor:
        found = nmfref.kkt(V, 2, executor=executor)
    [value] = {float(x.value) for x in found.families if x.second_order is not False}
    assert found.complete
    assert value > np.linalg.svd(V, compute_uv=False)[2] ** 2 + 0.2
