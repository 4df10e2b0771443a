"""Validating a function that has one right answer: every kind but `solver`."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import pairwise

from nmfref.core.report import Progress
from nmfref.tools.validate.answers.expected import ExpectedResult, expected_result
from nmfref.tools.validate.answers.losses import LOSSES, Loss
from nmfref.tools.validate.answers.updates import LARGEST_GUARD, Convention, conventions_of
from nmfref.tools.validate.cases.recipes import recipes_for
from nmfref.tools.validate.cases.shrinking import shrink
from nmfref.tools.validate.diagnosis.diagnose import UNRECOGNISED, diagnose, diagnose_text
from nmfref.tools.validate.diagnosis.evidence import Observation
from nmfref.tools.validate.diagnosis.guards import LARGE_GUARD, DetectedGuard, find_guard
from nmfref.tools.validate.judges.failure import counterexample, value_fault
from nmfref.tools.validate.kinds import ALTERNATING, Array, Precision, ValidationCase
from nmfref.tools.validate.processes.target import Answer, Fault, Target
from nmfref.tools.validate.processes.transcript import Transcript, run_cases
from nmfref.tools.validate.result import Counterexample, Validation, ValidationCheck

_SHRINKING_CALLS = 100
_CASES_FOR_CONVENTION = 24  # cases that settle the convention
_GUARD = "guard"
_NOT_LOOKED_FOR = ValidationCheck(
    _GUARD, "skipped", None, "a guard is reported once the cases pass"
)
_UNKNOWN_GUARD = (
    "the results differ slightly from the exact formula at every scale, and no known guard against "
    "division by zero explains that, so it may be a guard or an error (set the guard to 0 to tell)"
)

Oracle = Callable[[ValidationCase], ExpectedResult]


def check_names(kind: str, loss: Loss, method: str) -> list[str]:
    return [x.name for x in recipes_for(kind, loss, method)] + [_GUARD] * (kind in ALTERNATING)


def validate_function(
    cases: Sequence[ValidationCase],
    target: Target,
    sent_precision: Precision,
    progress: Progress | None,
) -> Validation:
    kind, loss = cases[0].kind, LOSSES[cases[0].loss]
    transcript = run_cases(target, cases, sent_precision, progress)
    precision = transcript.precision
    convention = _detect_convention(transcript, conventions_of(kind, loss))
    oracle = partial(_expected, precision, convention)
    faults = {case: _fault(case, answer, oracle) for case, answer in transcript.answers.items()}
    checks = [
        transcript.check(case, faults.get(case)) for case in cases
    ] + transcript.side_effect_checks()
    result = Validation(kind, target.name, precision.name, tuple(checks), loss=loss.name)
    observations = _observations(transcript, oracle)
    failing = {case: fault for case, fault in faults.items() if fault}
    if failing and target.has_loaded:
        case = _smallest_failure(failing)
        example = _shrunk_counterexample(
            case, failing[case], target, sent_precision, transcript, oracle
        )
        result = replace(result, counterexample=example)
    if any(seen.wrong_entries for seen in observations):
        name, advice = (diagnose_text if target.words else diagnose)(observations)
        result = replace(result, diagnosis=name, advice=advice)
    elif result.failures:
        result = replace(result, diagnosis=result.failures[0].problem)
    if kind not in ALTERNATING:
        return result
    if failing and result.diagnosis != UNRECOGNISED:
        return _with_check(result, _NOT_LOOKED_FOR)

    def call(case: ValidationCase) -> Array | None:
        return None if target.has_stopped else target.call(case, sent_precision).values

    return _with_guard(result, loss, convention, find_guard(call, convention, observations))


def _expected(precision: Precision, convention: Convention, case: ValidationCase) -> ExpectedResult:
    return expected_result(case, precision, convention, case.kind in ALTERNATING)


def _detect_convention(transcript: Transcript, choices: list[Convention]) -> Convention:
    """The one that most of the small cases agree with, and of those the most usual."""
    answered = [(case, x.values) for case, x in transcript.answers.items() if x.values is not None]
    sample = (
        sorted(answered, key=lambda pair: pair[0].size)[:_CASES_FOR_CONVENTION]
        if choices[1:]
        else []
    )
    misses = {}
    for choice in choices:
        misses[choice] = sum(
            bool(_expected(transcript.precision, choice, case).wrong_entries(x))
            for case, x in sample
        )
        if not misses[choice]:
            break
    return min(misses, key=misses.__getitem__)


def _fault(case: ValidationCase, answer: Answer, oracle: Oracle) -> Fault | None:
    return answer.fault if answer.values is None else value_fault(case, oracle(case), answer.values)


def _smallest_failure(failing: dict[ValidationCase, Fault]) -> ValidationCase:
    """A wrong number says more than an exception does, so one is shown where there is any."""
    return min(failing, key=lambda case: (failing[case].problem != "wrong-value", case.size))


def _observations(transcript: Transcript, oracle: Oracle) -> list[Observation]:
    previous = {case: before for before, case in pairwise(transcript.answers)}
    return [
        Observation(case, transcript.precision, oracle(case), answer.values, previous.get(case))
        for case, answer in transcript.answers.items()
        if answer.values is not None
    ]


def _shrunk_counterexample(
    case: ValidationCase,
    fault: Fault,
    target: Target,
    sent_precision: Precision,
    transcript: Transcript,
    oracle: Oracle,
) -> Counterexample:
    answers = {case: transcript.answers[case]}
    deadline = time.monotonic() + target.timeout

    def still_fails(candidate: ValidationCase) -> bool | None:
        if target.has_stopped or len(answers) > _SHRINKING_CALLS or time.monotonic() > deadline:
            return None
        answers[candidate] = answer = target.call(candidate, sent_precision)
        found = _fault(candidate, answer, oracle)
        return found is not None and found.problem == fault.problem

    smallest = shrink(case, still_fails)
    values, expected = answers[smallest].values, oracle(smallest)
    if smallest is not case:
        smallest = replace(smallest, name=f"shrunk from {case.name}")
    return counterexample(smallest, transcript.precision, expected, values, target, sent_precision)


def _with_check(result: Validation, check: ValidationCheck) -> Validation:
    return replace(result, checks=(*result.checks, check))


def _with_guard(
    result: Validation, loss: Loss, convention: Convention, guard: DetectedGuard
) -> Validation:
    """The choices on which right implementations differ, and the check that the guard is small."""
    if guard.size > 1.002 * LARGEST_GUARD:  # the size is measured to a thousandth
        result = replace(
            result, diagnosis="large-guard", advice=f"{LARGE_GUARD} It {guard.description}."
        )
        return _with_check(
            result,
            ValidationCheck(_GUARD, "failed", "large-guard", f"its constant is {guard.size:.3g}"),
        )
    if result.diagnosis == UNRECOGNISED:
        return _with_check(result, _NOT_LOOKED_FOR)
    check = ValidationCheck(_GUARD, "passed")
    if not (guard.is_accounted_for or loss.guards_vanish):
        check = ValidationCheck(_GUARD, "undecided", "unknown-guard", _UNKNOWN_GUARD)
    conventions = {"order": convention.order}
    if len(loss.exponents) > 1:
        conventions["exponent"] = str(Fraction(convention.exponent))
    return replace(
        _with_check(result, check), conventions=conventions | {"guard": guard.description}
    )
