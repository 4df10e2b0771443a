"""Validating any NMF method as a black box.

A fault is something that no solver may do, and to miss the optimum of an easy problem is one.
"""

import time
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from nmfref.core.report import Progress
from nmfref.tools.validate.answers.losses import FROBENIUS, LOSSES, Loss
from nmfref.tools.validate.cases.solver_problems import SolverProblem, problems_for
from nmfref.tools.validate.diagnosis.mistakes.solver import (
    OTHER_LOSSES,
    SOLVER,
    SolverOutput,
    first_cause_among,
)
from nmfref.tools.validate.judges.failure import counterexample
from nmfref.tools.validate.judges.solver_properties import (
    assess,
    check_property,
    summarise_properties,
)
from nmfref.tools.validate.kinds import FLOAT32, Pair, Precision, ValidationCase, unflatten
from nmfref.tools.validate.processes.target import Answer, Fault, Target
from nmfref.tools.validate.processes.transcript import run_cases
from nmfref.tools.validate.result import SolverScore, Validation, ValidationCheck

_PROGRESS, _MISS = "makes-progress", "misses-optimum"
_ERROR_TOLERANCE = 1e-5  # in ‖V − WH‖/‖V‖: above float32's rounding, and far below any real change


def check_names(loss: Loss, required: tuple[str, ...]) -> list[str]:
    return [*(problem.case.name for problem in problems_for(loss, 0)), _PROGRESS, *required]


def validate_solver(
    target: Target,
    loss: Loss,
    sent_precision: Precision,
    required: tuple[str, ...],
    tol: float | None,
    seed: int,
    progress: Progress | None,
) -> Validation:
    problems = {problem.case: problem for problem in problems_for(loss, seed)}
    transcript = run_cases(target, list(problems), sent_precision, progress)
    faults = {case: _fault(case, answer) for case, answer in transcript.answers.items()}
    restart = _restarter(target, sent_precision)
    solutions = {
        case: SolverOutput(problems[case], *_factors(case, transcript.answers[case]), restart)
        for case, fault in faults.items()
        if not fault
    }
    assessments = {}
    for done, (case, solution) in enumerate(solutions.items()):
        if progress:
            progress("certifying the results", done, len(solutions))
        is_single = case.is_float32 or transcript.precision == FLOAT32
        assessments[case.name] = assess(solution, is_single, tol)
        faults[case] = _missed_optimum(solution)
    properties = summarise_properties([case.name for case in problems], assessments, required)
    checks = [transcript.check(case, faults.get(case)) for case in problems]
    checks += [
        _check_progress(list(solutions.values())),
        *(check_property(x) for x in properties if x.required),
    ]
    result = Validation(
        "solver",
        target.name,
        transcript.precision.name,
        (*checks, *transcript.side_effect_checks()),
        runs=tuple(assessment.run for assessment in assessments.values()),
        properties=tuple(properties),
        loss=loss.name,
        optimum_reached=_score(list(problems.values()), list(solutions.values())),
    )
    if not result.failures:
        return result
    name, advice = _diagnosis(result, [x for x in solutions.values() if x.problem.is_easy])
    result = replace(result, diagnosis=name, advice=advice)
    failing = [case for case, fault in faults.items() if fault] or [
        case for case in faults for x in properties if x.required and case.name in x.fails
    ]
    if not (failing and target.has_loaded):
        return result
    case = min(failing, key=lambda case: (case in solutions, case.size))
    values = transcript.answers[case].values
    example = counterexample(case, transcript.precision, None, values, target, sent_precision)
    return replace(result, counterexample=example)


def _diagnosis(result: Validation, easy: list[SolverOutput]) -> tuple[str | None, str]:
    """Another loss may explain the other faults, and they may explain a miss."""
    if found := first_cause_among(OTHER_LOSSES, easy):
        return found
    cases = check_names(LOSSES[result.loss], ())
    if other_faults := [x for x in result.failures if x.name in cases and x.problem != _MISS]:
        return other_faults[0].problem, ""
    return first_cause_among(SOLVER, easy) or (result.failures[0].problem, "")


def _score(problems: list[SolverProblem], solutions: list[SolverOutput]) -> SolverScore:
    solved = [x.problem for x in solutions if x.is_optimal]
    easy_solved, easy = (sum(x.is_easy for x in group) for group in (solved, problems))
    return SolverScore(len(solved), len(problems), easy_solved, easy)


def _factors(case: ValidationCase, answer: Answer) -> Pair:
    assert answer.values is not None
    return unflatten(answer.values.astype(float), case.shape)


def _restarter(
    target: Target, sent_precision: Precision
) -> Callable[[SolverOutput], SolverOutput | None]:
    """All such calls together get the time of one."""
    spent = 0.0

    def restart(solution: SolverOutput) -> SolverOutput | None:
        nonlocal spent
        if target.has_stopped or spent > target.timeout:
            return None
        case, start = solution.problem.case, time.monotonic()
        case = replace(case, arguments=(case.arguments[0], solution.W, solution.H))
        answer = target.call(case, sent_precision)
        spent += time.monotonic() - start
        return (
            None
            if _fault(case, answer)
            else SolverOutput(solution.problem, *_factors(case, answer), restart)
        )

    return restart


def _fault(case: ValidationCase, answer: Answer) -> Fault | None:
    if answer.values is None:
        return answer.fault
    for name, factor in zip(case.output_names, unflatten(answer.values, case.shape), strict=True):
        for place, x in np.ndenumerate(factor):
            if not isinstance(x, Fraction) or abs(x) > 1e300:
                shown = "past 1e300" if isinstance(x, Fraction) else x
                return Fault("not-finite", f"{name}{list(place)} is {shown}")
            if x < 0:
                return Fault("negative", f"{name}{list(place)} is {float(x):.3g}")
    loss, (V, W0, H0) = LOSSES[case.loss], case.arguments
    with np.errstate(all="ignore"):
        start, end = W0 @ H0, np.matmul(*_factors(case, answer))
    before, after = loss.relative_error(V, start), loss.relative_error(V, end)
    if after <= before + _ERROR_TOLERANCE * (1 + before):
        return None
    name = "‖V − WH‖/‖V‖"
    if loss is not FROBENIUS:
        name, before, after = "the loss", loss.total(V, start), loss.total(V, end)
    return Fault("worse-than-start", f"{name} rose from {before:.4g} to {after:.4g}")


def _missed_optimum(solution: SolverOutput) -> Fault | None:
    problem, loss = solution.problem, solution.loss
    if solution.is_optimal or not problem.is_easy:
        return None
    V, name = problem.case.arguments[0], "F" if loss is FROBENIUS else "the loss"
    return Fault(
        _MISS,
        f"{name} is {loss.total(V, solution.product):.6g} on an easy case, where the minimum is "
        f"{problem.optima[loss.name]:.6g} and the tolerance {problem.margin * loss.scale(V):.2g}",
    )


def _check_progress(solutions: list[SolverOutput]) -> ValidationCheck:
    def has_improved(x: SolverOutput) -> bool:
        V, W0, H0 = x.problem.case.arguments
        return (
            x.loss.relative_error(V, x.product)
            < x.loss.relative_error(V, W0 @ H0) - _ERROR_TOLERANCE
        )

    if not solutions:
        return ValidationCheck(_PROGRESS, "skipped", None, "the solver returned no usable result")
    if any(map(has_improved, solutions)):
        return ValidationCheck(_PROGRESS, "passed")
    return ValidationCheck(_PROGRESS, "failed", "no-progress", "no result is better than its start")
