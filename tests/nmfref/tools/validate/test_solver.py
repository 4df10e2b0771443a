"""Solvers as black boxes: faults always fail, and a property fails only if it is required."""

import runpy
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

import nmfref
from nmfref.tools.validate.answers.losses import FROBENIUS
from nmfref.tools.validate.cases.solver_problems import INSTANCES, KKT_VALUES, PLANTED, problems_for
from nmfref.tools.validate.judges.solver_properties import stationarity_of
from nmfref.tools.validate.result import SolverRun
from support.validate import EXAMPLES, hals, scaled

quick = partial(hals, sweeps=12)


@pytest.fixture(scope="module")
def scikit_learn():
    return runpy.run_path(str(EXAMPLES / "scikit_learn.py"))


def is_laborious(V, rank):
    return rank == 2 and len(V) == len(V[0]) == 3 and V[2][:2] != (0, 0)


@pytest.mark.parametrize(
    ("V", "rank"),
    [pytest.param(*key, marks=[pytest.mark.slow] * is_laborious(*key)) for key in KKT_VALUES],
)
def test_the_table_holds_every_KKT_value(V, rank):
    with ThreadPoolExecutor(1) as executor:
        found = nmfref.kkt(V, rank, executor=executor)
    assert found.complete
    values = sorted({float(family.value) for family in found.families})
    assert values == pytest.approx(KKT_VALUES[V, rank], rel=1e-15)


@pytest.mark.parametrize(
    ("solver", "diagnosis"),
    [
        (lambda V, W, H: (0 * W, H), "worse-than-start"),
        (lambda V, W, H: (W, H), "no-progress"),
        (scaled(quick, -1), "negative"),
        (scaled(quick, np.nan), "not-finite"),
        (scaled(quick, 1e305), "not-finite"),
        (scaled(quick, 1e200), "worse-than-start"),
        (lambda V, W, H: quick(V, W[:, :1], H[:1]), "wrong-shape"),
        (lambda V, W, H: quick(V, W, H) if V.dtype == float else 1 / 0, "raises"),
    ],
)
def test_an_infeasible_or_worse_result_fails(solver, diagnosis):
    result = nmfref.validate("solver", solver)
    assert (result.exit_status, result.diagnosis) == (1, diagnosis)


def test_an_exception_is_reported_before_a_missed_optimum_that_it_may_explain():
    def solver(V, W, H):
        return hals(V, W, H, sweeps=1) if V.dtype == float else 1 / 0

    result = nmfref.validate("solver", solver)
    assert "misses-optimum" in {x.problem for x in result.failures}
    assert (result.diagnosis, result.counterexample.case) == ("raises", "float32")
    assert "np.float32" in result.counterexample.reproduce


def test_a_missed_optimum_is_shown_at_the_precision_of_the_run():
    result = nmfref.validate("solver", partial(hals, sweeps=1), float32=True)
    assert (result.diagnosis, result.precision) == ("stops-early", "float32")
    assert "np.float32" in result.counterexample.reproduce


def test_stopping_early_fails_only_if_stationarity_is_required():
    told = []
    passing = nmfref.validate(
        "solver", quick, require="scale-free", progress=lambda *now: told.append(now[0])
    )
    assert (passing.passed, passing.diagnosis, passing.counterexample) == (True, None, None)
    assert [*dict.fromkeys(told)] == ["validating solver", "certifying the results"]
    result = nmfref.validate("solver", quick, require=["scale-free,stationary"])
    assert [x.name for x in result.failures] == ["stationary"]
    assert result.diagnosis == "not-stationary"
    sizes = {x.case.name: x.case.size for x in problems_for(FROBENIUS, 0)}
    assert result.counterexample.case == min(result.properties[0].fails, key=sizes.get)


def test_a_constant_in_a_solver_shows_as_a_dependence_on_scale():
    result = nmfref.validate("solver", lambda V, W, H: quick(V + 1e-6, W, H), require="scale-free")
    assert result.properties[2].fails == ("V-times-0.0001",)
    assert result.diagnosis == "not-scale-free"


def test_another_result_that_is_as_good_leaves_the_scale_undecided():
    def wobbling(V, W, H):
        W, H = hals(V, W, H, sweeps=60)
        return W * (1.0005 if V.max() > 1000 else 1), H

    result = nmfref.validate("solver", wobbling, require="scale-free")
    assert (result.exit_status, result.properties[2].undecided) == (3, ("V-times-1000",))


def test_coordinate_descent_is_stationary_and_stays_at_saddles(scikit_learn):
    result = nmfref.validate(
        "solver", scikit_learn["cd_tight"], require=["stationary", "second-order"]
    )
    assert [x.name for x in result.failures] == ["second-order"]
    assert {"dead-component", "start-beside-a-saddle"} <= set(result.properties[1].fails)
    runs = {run.name: run for run in result.runs}
    assert (runs["start-beside-a-saddle"].kkt_value, runs["start-beside-a-saddle"].optimum) == (
        4,
        1,
    )
    assert runs["V-times-10"].kkt_value == pytest.approx(867.2161238)
    assert "a higher KKT value" in str(result)


def test_multiplicative_updates_pass_and_cannot_leave_a_zero(scikit_learn):
    result = nmfref.validate("solver", scikit_learn["mu"], tol=1e-3)
    assert result.passed
    assert "zero-row-in-start" in result.properties[0].fails
    assert "optimum-with-zeros" in result.properties[0].holds
    assert len(result.runs) == len(INSTANCES) + len(PLANTED)


def test_one_update_of_scikit_learn_is_lee_seung(scikit_learn):
    result = nmfref.validate("lee-seung", scikit_learn["mu_update"])
    assert (result.passed, result.conventions["order"]) == (True, "W first")


@pytest.mark.parametrize(
    ("verdict", "kkt_value", "stationary", "second_order"),
    [
        ("not-stationary", 1.0, False, False),
        ("second-order", 4.0, True, True),
        ("saddle", 4.0, True, False),
        ("undecided", 4.0, True, None),
        ("undecided", 1.0, True, True),
        ("saddle", 1.0, True, None),
        ("second-order", None, None, None),
    ],
)
def test_a_verdict_is_compared_with_the_exact_KKT_values(
    verdict, kkt_value, stationary, second_order
):
    holds = stationarity_of(SolverRun("", verdict, kkt_value or 2.0, 1.0, kkt_value))
    assert holds == {"stationary": stationary, "second-order": second_order}
