"""Validating recorded iterates: each step is judged from the recorded iterate before it."""

import os
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import islice

import numpy as np

from nmfref.ground.errors import InputError
from nmfref.ground.report import Progress
from nmfref.tools.validate import bounds
from nmfref.tools.validate.advice import ADVICE
from nmfref.tools.validate.counterexample import counterexample, text_of
from nmfref.tools.validate.diagnosis import Observation, diagnose
from nmfref.tools.validate.expected import Expected, expect
from nmfref.tools.validate.kinds import FLOAT32, Array, Case, Precision, flat
from nmfref.tools.validate.result import Check, Validation
from nmfref.tools.validate.suite import value_fault
from nmfref.tools.validate.trace_file import Trace, read_trace

_EVIDENCE = 8  # steps on each side of the first departure that a diagnosis must account for


def validate_trace(
    kind: str, path: str | os.PathLike[str], asked: Precision | None, progress: Progress | None
) -> Validation:
    with read_trace(kind, path, asked) as trace:
        result = Validation(kind, f"the trace {os.fspath(path)}", trace.precision.name, ())
        if kind != "lee-seung" and (fault := _off_simplex(trace)):
            checks = (Check("start", "failed", "off-the-simplex", fault),)
            return replace(result, checks=checks, diagnosis="off-the-simplex", first_departure=0)
        orders = ["W", "H"] if kind == "lee-seung" else ["W"]
        observations = _observations(trace, orders)
        recent: list[Observation] = []
        for step, seen in enumerate(observations, 1):
            if progress:
                progress("validating the trace", *trace.position())
            recent = [*recent[-_EVIDENCE:], seen]
            if seen.departures:
                return _departed(result, step, seen, recent + list(islice(observations, _EVIDENCE)))
    if not recent:
        raise InputError(f"{os.fspath(path)} has one iterate, and a step needs two")
    conventions = {"order": f"{orders[0]} first"} if kind == "lee-seung" and not orders[1:] else {}
    return replace(result, checks=(_agreed(step),), conventions=conventions)


def _agreed(steps: int) -> Check:
    return Check(f"steps-1-to-{steps}", "passed")


def _off_simplex(trace: Trace) -> str | None:
    total = sum(flat(trace.start))
    if abs(total - 1) <= 2 * bounds.step_roundings(*trace.start) * trace.precision.roundoff:
        return None
    return f"the entries of W and H add up to 1 + ({text_of(total - 1, 3)}), and should add up to 1"


def _observations(trace: Trace, orders: list[str]) -> Iterator[Observation]:
    """`orders` is narrowed, in place, to those of Lee–Seung's that every step so far allows."""
    previous = None
    for case, actual in trace.steps():
        if case.kind == "step":
            readings = _step_readings(case, trace.precision)
        else:
            readings = [_reading(case, trace.precision, first) for first in orders]
        observe = partial(Observation, case, trace.precision, actual=actual, previous=previous)
        seen = [observe(expected) for expected in readings]
        agreeing = [i for i, each in enumerate(seen) if not each.departures]
        if case.kind == "lee-seung" and agreeing:
            orders[:] = [orders[i] for i in agreeing]
        yield seen[agreeing[0] if agreeing else 0]
        previous = case


def _reading(case: Case, precision: Precision, first: str = "W") -> Expected:
    """What is expected, allowing for entries that have decayed until they underflow."""
    with np.errstate(all="ignore"):
        expected = expect.__wrapped__(case, precision, first, case.kind == "lee-seung")
    underflow = Fraction(1, 2**110 if precision == FLOAT32 else 2**1000)
    alive: Array = flat(case.arguments[1:3]) != 0
    return Expected(expected.values, expected.tolerances + underflow * alive.astype(object))


def _step_readings(case: Case, precision: Precision) -> list[Expected]:
    """Rounding takes an iterate off the simplex, and there the two forms of Z differ."""
    expected = _reading(case, precision)
    total = sum(expected.values)
    return [expected, replace(expected, values=expected.values / total)] if total else [expected]


def _departed(
    result: Validation, step: int, seen: Observation, evidence: list[Observation]
) -> Validation:
    fault = value_fault(seen.case, seen.expected, seen.actual)
    assert fault is not None
    name, detail = diagnose(evidence)
    failure = Check(seen.case.name, "failed", fault.problem, fault.message)
    return replace(
        result,
        checks=(_agreed(step - 1), failure) if step > 1 else (failure,),
        diagnosis=name,
        advice=f"{ADVICE[name]} {detail}".strip(),
        counterexample=counterexample(seen.case, seen.precision, seen.expected, seen.actual),
        first_departure=step,
    )
