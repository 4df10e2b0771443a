"""Validating recorded iterates: each step is judged from the recorded iterate before it."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import islice

import numpy as np
from flint import arb

from nmfref.core.errors import InputError
from nmfref.core.precision import flint_precision
from nmfref.core.report import Progress
from nmfref.tools.validate.answers import bounds, formulas
from nmfref.tools.validate.answers.expected import ExpectedResult, expected_result, to_ball
from nmfref.tools.validate.cases.trace_file import TraceReader, read_trace
from nmfref.tools.validate.diagnosis.diagnose import UNRECOGNISED, diagnose_text
from nmfref.tools.validate.diagnosis.evidence import Observation, explains
from nmfref.tools.validate.diagnosis.mistakes.mwu import RUN
from nmfref.tools.validate.diagnosis.mistakes.mwu_parts import StepVariant
from nmfref.tools.validate.judges.failure import counterexample, number_text, value_fault
from nmfref.tools.validate.kinds import FLOAT32, Pair, Precision, ValidationCase, flatten
from nmfref.tools.validate.result import Validation, ValidationCheck

_NEIGHBOURING_STEPS = (
    8  # steps on each side of the first departure that a diagnosis must account for
)
_LEAST_MOVEMENT = 100  # tolerances that some step must move by, or agreement would mean nothing


def validate_trace(
    kind: str,
    path: str | os.PathLike[str],
    requested: Precision | None,
    method: str,
    progress: Progress | None,
) -> Validation:
    with read_trace(kind, path, requested) as trace:
        result = Validation(kind, f"the trace {os.fspath(path)}", trace.precision.name, ())
        if fault := _off_simplex(trace, method):
            checks = (ValidationCheck("start", "failed", "off-the-simplex", fault),)
            return replace(result, checks=checks, diagnosis="off-the-simplex", first_departure=0)
        observations, has_moved = _observations(trace, method), False
        recent: list[Observation] = []
        for step, seen in enumerate(observations, 1):
            if progress:
                progress("validating the trace", *trace.position())
            recent = [*recent[-_NEIGHBOURING_STEPS:], seen]
            if _is_undefined(seen.expected):
                return replace(
                    result, checks=(*_passed_steps(step - 1), _step_too_large(seen.case))
                )
            if seen.wrong_entries:
                return _failure_report(result, trace, step, recent, observations)
            has_moved = has_moved or _moves_measurably(seen)
    if not recent:
        raise InputError(f"{os.fspath(path)} has one iterate, and a step needs two")
    message = (
        f"no step changes an entry by {_LEAST_MOVEMENT} times its tolerance, so a wrong update "
        "could pass too"
    )
    undecided = (
        ()
        if has_moved
        else (ValidationCheck("the trace", "undecided", "too-little-movement", message),)
    )
    return replace(result, checks=(*_passed_steps(step), *undecided))


def _passed_steps(steps: int) -> tuple[ValidationCheck, ...]:
    return (
        (ValidationCheck(f"steps-1-to-{steps}", "passed", None, _agreement(steps)),)
        if steps
        else ()
    )


def _agreement(steps: int) -> str:
    return "Step 1 agrees." if steps == 1 else f"Steps 1 to {steps:,} agree."


def _off_simplex(trace: TraceReader, method: str) -> str | None:
    total = sum(flatten(trace.start))
    error, wanted = (total - 1, "at most 1") if method == "slack" else (abs(total - 1), "1")
    if error <= 2 * bounds.step_roundings(*trace.start) * trace.precision.roundoff:
        return None
    excess = number_text(total - 1, 3)
    return (
        f"the entries of W and H should add up to {wanted}, and are off by {excess} "
        '(if they were printed with fewer digits than they have, give "digits" in the header)'
        + "; for the slack method, give --method slack"
        * (total < 1)
    )


def _is_undefined(expected: ExpectedResult) -> bool:
    """Whether the formula itself leaves the simplex, or has a Z that is 0 within rounding."""
    return bool((expected.values < -expected.tolerances).any() or expected.tolerances.max() >= 1)


def _step_too_large(case: ValidationCase) -> ValidationCheck:
    message = "with this ε the exact step leaves the simplex, so the rest cannot be checked"
    return ValidationCheck(case.name, "undecided", "epsilon-too-large", message)


def _moves_measurably(seen: Observation) -> bool:
    move = abs(seen.expected.values - flatten(seen.case.arguments[1:3]))
    return bool((move > _LEAST_MOVEMENT * seen.expected.tolerances).any())


def _observations(trace: TraceReader, method: str) -> Iterator[Observation]:
    previous = None
    for recorded, actual in trace.steps():
        case = replace(recorded, method=method)
        expected = _expected(case, trace.precision)
        # Rounding takes an iterate off the simplex, and there the two forms of Z differ.
        if method == "mwu" and expected.wrong_entries(actual) and (total := sum(expected.values)):
            normalised = replace(expected, values=expected.values / total)
            expected = expected if normalised.wrong_entries(actual) else normalised
        yield Observation(case, trace.precision, expected, actual, previous)
        previous = case


def _expected(case: ValidationCase, precision: Precision) -> ExpectedResult:
    """With an allowance for entries that have decayed until they underflow."""
    with np.errstate(all="ignore"):
        expected = expected_result.__wrapped__(case, precision)  # a trace is too long to cache
    underflow = Fraction(1, 2**110 if precision == FLOAT32 else 2**1000)
    is_nonzero = (flatten(case.arguments[1:3]) != 0).astype(object)
    return replace(expected, tolerances=expected.tolerances + underflow * is_nonzero)


def _failure_report(
    result: Validation,
    trace: TraceReader,
    step: int,
    recent: list[Observation],
    later: Iterator[Observation],
) -> Validation:
    seen, evidence = recent[-1], list(recent)
    with suppress(InputError):  # a run that has gone wrong may well end in a broken line
        evidence.extend(islice(later, _NEIGHBOURING_STEPS))
    name, advice = diagnose_text(evidence)
    if name == UNRECOGNISED and trace.C is not None:
        name, advice = _wrong_rescaling(seen, evidence, trace.C) or (name, advice)
    if name == UNRECOGNISED:
        advice += " Check too that the trace leaves out no iterate."
    fault = value_fault(seen.case, seen.expected, seen.actual)
    assert fault is not None
    return replace(
        result,
        checks=(
            *_passed_steps(step - 1),
            ValidationCheck(seen.case.name, "failed", fault.problem, fault.message),
        ),
        diagnosis=name,
        advice=advice,
        counterexample=counterexample(seen.case, seen.precision, seen.expected, seen.actual),
        first_departure=step,
    )


def _wrong_rescaling(
    seen: Observation, evidence: list[Observation], C: Fraction
) -> tuple[str, str] | None:
    """Whether the steps are right for λU. The numerators are a + λb, so one entry gives λ."""
    with flint_precision(seen.precision.reference_bits):
        U, W, H, epsilon = seen.arguments
        a = flatten(StepVariant().numerators(0 * U, W, H, epsilon).y)
        b = flatten(StepVariant().numerators(U, W, H, epsilon).y) - a
        i = seen.wrong_entries[0]
        x = seen.actual_balls[i] * seen.rounding_factor
        scale = (a[i] - x * a.sum()) / (x * b.sum() - b[i])

        def explains_with(scale: arb) -> bool:
            def model(each: Observation) -> Pair:
                return formulas.step(scale * each.arguments[0], *each.arguments[1:])

            return explains(model, evidence)

        if explains_with(to_ball(C * C)) or explains_with(to_ball(C)):
            return "V-not-rescaled", RUN["V-not-rescaled"].advice
        if scale > 0 and explains_with(scale):
            detail = f"Its C is {float(scale.rsqrt()):.4g} times that."
            return "wrong-C", f"{RUN['wrong-C'].advice} {detail}"
        return None
