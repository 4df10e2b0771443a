"""The rule for solvers, at its thresholds. V is 1×1, and the answers are given and not computed."""

from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest

from nmfref.tools.validate.cases.solver_problems import SolverProblem
from nmfref.tools.validate.diagnosis.mistakes.solver import SolverOutput
from nmfref.tools.validate.judges import solver
from nmfref.tools.validate.kinds import ValidationCase
from nmfref.tools.validate.processes.target import Answer, Fault
from nmfref.tools.validate.result import SolverScore, ValidationCheck


def case_of(loss="frobenius"):
    """V = 4, from WH = 2: the relative error is ½."""
    return ValidationCase(
        "solver", "case", "", tuple(np.array([[x]]) for x in (4.0, 2.0, 1.0)), loss=loss
    )


def fault(w, h, loss="frobenius"):
    values = [Fraction(x) if np.isfinite(x) else x for x in (w, h)]
    return solver._fault(case_of(loss), Answer(np.array(values, dtype=object)))


def solution(product, is_easy=True, loss="frobenius", optimum=0.0):
    problem = SolverProblem(case_of(loss), is_easy, {loss: optimum}, margin=2.0**-12)
    return SolverOutput(problem, np.array([[product]]), np.ones((1, 1)), None)


@pytest.mark.parametrize(
    ("w", "h", "found"),
    [
        (8, 0.5, None),
        (1e300, 4e-300, None),
        (np.nan, 1, Fault("not-finite", "W[0, 0] is nan")),
        (1, -2e300, Fault("not-finite", "H[0, 0] is past 1e300")),
        (-2, -2, Fault("negative", "W[0, 0] is -2")),
        (4, -1e-300, Fault("negative", "H[0, 0] is -1e-300")),
        (0, 1, Fault("worse-than-start", "‖V − WH‖/‖V‖ rose from 0.5 to 1")),
        (1e200, 1e200, Fault("worse-than-start", "‖V − WH‖/‖V‖ rose from 0.5 to inf")),
    ],
)
def test_what_no_solver_may_return(w, h, found):
    with np.errstate(over="raise"):
        assert fault(w, h) == found


def test_the_error_may_rise_by_a_hundred_thousandth_of_one_plus_itself():
    assert fault(2 - 4 * 1.49e-5, 1) is None
    assert fault(2 - 4 * 1.51e-5, 1).problem == "worse-than-start"


def test_another_loss_is_reported_by_its_own_values():
    rose = "the loss rose from 0.7726 to 2.545"  # 4 log 2 − 2, and 4 log 4 − 3
    assert fault(1, 1, "kl") == Fault("worse-than-start", rose)


def test_an_answer_with_no_values_keeps_its_fault():
    assert solver._fault(case_of(), Answer(fault=Fault("raises", "why"))) == Fault("raises", "why")


def test_only_an_easy_optimum_must_be_reached():
    assert (
        solver._missed_optimum(solution(4 + 1 / 16))
        is solver._missed_optimum(solution(1, is_easy=False))
        is None
    )
    told = "{} on an easy case, where the minimum is {} and the tolerance {}".format
    assert solver._missed_optimum(solution(1, optimum=0.5)) == Fault(
        "misses-optimum", told("F is 9", 0.5, 0.0039)
    )
    assert solver._missed_optimum(solution(2, loss="kl")).message == told(
        "the loss is 0.772589", 0, 0.00049
    )


def test_one_result_must_be_better_than_its_start():
    still, better = solution(2 + 4 * 0.99e-5), solution(2 + 4 * 1.01e-5)
    assert solver._check_progress([still, better]) == ValidationCheck("makes-progress", "passed")
    assert solver._check_progress([still]) == ValidationCheck(
        "makes-progress", "failed", "no-progress", "no result is better than its start"
    )
    assert solver._check_progress([]) == ValidationCheck(
        "makes-progress", "skipped", None, "the solver returned no usable result"
    )


def test_the_score_counts_a_problem_with_no_result_as_missed():
    found = [solution(4), solution(4, False), solution(4, False), solution(1)]
    problems = [x.problem for x in (*found, solution(4))]
    assert solver._score(problems, found) == SolverScore(3, 5, 1, 3)


def test_restarts_begin_at_the_result_and_share_the_time_of_one_call(monkeypatch):
    clock, asked = iter(range(10, 100)), []

    def call(case, sent):
        asked.append((*(x.item() for x in case.arguments), sent))
        return Answer(np.array([case.arguments[1].item() + 1, 1.0]).astype(int) * Fraction(1))

    monkeypatch.setattr(solver, "time", SimpleNamespace(monotonic=lambda: next(clock)))
    target = SimpleNamespace(has_stopped=False, timeout=2, call=call)
    restart, start = solver._restarter(target, "sent"), solution(2)
    third = restart(start).restart(solution(3))
    assert (third.product, third.problem.case.name) == (4, "case")
    assert restart(third) is None  # it got worse
    assert restart(start) is None and asked == [(4, w, 1, "sent") for w in (2, 3, 4)]
    target.has_stopped = True
    assert solver._restarter(target, "sent")(start) is None and len(asked) == 3
