"""Validating a function that has one right answer: every kind but `solver`."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise

from nmfref.ground.report import Progress
from nmfref.tools.validate.answers.comparison import Expected
from nmfref.tools.validate.answers.expected import LARGEST_GUARD, expect
from nmfref.tools.validate.cases.recipes import cases_for
from nmfref.tools.validate.cases.shrinking import shrink
from nmfref.tools.validate.diagnosis.evidence import Observation
from nmfref.tools.validate.diagnosis.guards import LARGE_GUARD, find_guard
from nmfref.tools.validate.diagnosis.naming import UNRECOGNISED, diagnose
from nmfref.tools.validate.judges.failure import counterexample, value_fault
from nmfref.tools.validate.kinds import Case, Precision
from nmfref.tools.validate.processes.target import Answer, Fault, Target
from nmfref.tools.validate.processes.transcript import Transcript, put_cases
from nmfref.tools.validate.result import Counterexample, Validation

_SHRINKING_CALLS = 100

Oracle = Callable[[Case], Expected]


def validate_formula(
    kind: str, target: Target, sent: Precision, seed: int, progress: Progress | None
) -> Validation:
    cases = cases_for(kind, seed)
    transcript = put_cases(target, cases, sent, progress)
    precision = transcript.precision
    first = _first_factor(transcript) if kind == "lee-seung" else "W"
    oracle = partial(expect, precision=precision, first=first, guarded=kind == "lee-seung")
    faults = {case: _fault(case, answer, oracle) for case, answer in transcript.answers.items()}
    checks = [transcript.check(case, faults.get(case)) for case in cases] + transcript.manners()
    result = Validation(kind, target.name, precision.name, tuple(checks))
    observations = _observations(transcript, oracle)
    failing = {case: fault for case, fault in faults.items() if fault}
    if failing and target.has_loaded:
        case = _smallest(failing)
        example = _shrunk(case, failing[case], target, sent, transcript, oracle)
        result = replace(result, counterexample=example)
    if any(seen.departures for seen in observations):
        name, advice = diagnose(observations)
        result = replace(result, diagnosis=name, advice=advice)
    elif result.failures:
        result = replace(result, diagnosis=result.failures[0].problem)
    if kind == "lee-seung" and (not failing or result.diagnosis == UNRECOGNISED):
        result = _with_conventions(result, first, *find_guard(target, sent, first, observations))
    return result


def _first_factor(transcript: Transcript) -> str:
    """The order of Lee–Seung's updates that more of the answers agree with."""

    def misses(first: str) -> int:
        return sum(
            bool(expect(case, transcript.precision, first, True).departures(answer.values))
            for case, answer in transcript.answers.items()
            if answer.values is not None
        )

    return "W" if (W_misses := misses("W")) == 0 or W_misses <= misses("H") else "H"


def _fault(case: Case, answer: Answer, oracle: Oracle) -> Fault | None:
    return answer.fault if answer.values is None else value_fault(case, oracle(case), answer.values)


def _smallest(failing: dict[Case, Fault]) -> Case:
    """A wrong number says more than an exception does, so one is shown where there is any."""
    return min(failing, key=lambda case: (failing[case].problem != "wrong-value", case.size))


def _observations(transcript: Transcript, oracle: Oracle) -> list[Observation]:
    previous = {case: before for before, case in pairwise(transcript.answers)}
    return [
        Observation(case, transcript.precision, oracle(case), answer.values, previous.get(case))
        for case, answer in transcript.answers.items()
        if answer.values is not None
    ]


def _shrunk(
    case: Case,
    fault: Fault,
    target: Target,
    sent: Precision,
    transcript: Transcript,
    oracle: Oracle,
) -> Counterexample:
    answers = {case: transcript.answers[case]}
    deadline = time.monotonic() + target.timeout

    def still_fails(candidate: Case) -> bool | None:
        if target.is_gone or len(answers) > _SHRINKING_CALLS or time.monotonic() > deadline:
            return None
        answers[candidate] = answer = target.call(candidate, sent)
        found = _fault(candidate, answer, oracle)
        return found is not None and found.problem == fault.problem

    smallest = shrink(case, still_fails)
    values, expected = answers[smallest].values, oracle(smallest)
    if smallest is not case:
        smallest = replace(smallest, name=f"shrunk from {case.name}")
    return counterexample(smallest, transcript.precision, expected, values, target, sent)


def _with_conventions(result: Validation, first: str, guard: str, size: float) -> Validation:
    """The choices on which right implementations of Lee–Seung differ."""
    if result.diagnosis != UNRECOGNISED:
        return replace(result, conventions={"order": f"{first} first", "guard": guard})
    if size > LARGEST_GUARD:
        return replace(result, diagnosis="large-guard", advice=f"{LARGE_GUARD} It {guard}.")
    return result
