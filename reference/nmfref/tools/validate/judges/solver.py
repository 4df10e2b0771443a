"""Validating any NMF method as a black box.

A fault is something that no solver may do. A property is something that a solver need not
promise: it is measured always, and fails the solver only if it is required.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from nmfref.ground.errors import InputError
from nmfref.ground.report import Progress
from nmfref.tools.validate.cases.solver_problems import (
    BASE,
    INSTANCES,
    KKT_VALUES,
    SCALED,
    Instance,
    case_of,
)
from nmfref.tools.validate.judges.failure import counterexample
from nmfref.tools.validate.kinds import FLOAT32, Array, Case, Precision, split
from nmfref.tools.validate.processes.target import Answer, Fault, Target
from nmfref.tools.validate.processes.transcript import put_cases
from nmfref.tools.validate.result import Check, Property, Run, Validation

PROPERTIES = {
    "stationary": "is not stationary",
    "second-order": "is not second-order stationary",
    "scale-free": "differs from the result at scale 1",
}
_PROGRESS = "makes-progress"
_SLACK = 1e-5  # in ‖V − WH‖/‖V‖: above float32's rounding, and far below any real change


def check_required(kind: str, require: str | Iterable[str]) -> tuple[str, ...]:
    if not isinstance(require, Iterable):
        raise InputError(f"require must be a list of properties, not {require!r}")
    given = [require] if isinstance(require, str) else require
    names = [name.strip() for text in given for name in str(text).split(",")]
    if names and kind != "solver":
        raise InputError(f"only a solver has properties to require, and the kind is {kind}")
    if unknown := [name for name in names if name not in PROPERTIES]:
        raise InputError(f"a property is one of {', '.join(PROPERTIES)}, not {unknown[0]!r}")
    return tuple(name for name in PROPERTIES if name in names)


def check_names(required: tuple[str, ...]) -> list[str]:
    return [*(instance.name for instance in INSTANCES), _PROGRESS, *required]


@dataclass(frozen=True, eq=False)
class _Outcome:
    """A result without a fault. `holds` is None for a property that could not be decided."""

    run: Run
    product: Array  # WH, over the scale of V
    tolerance: float
    has_improved: bool
    holds: dict[str, bool | None]


def validate_solver(
    target: Target,
    sent: Precision,
    required: tuple[str, ...],
    tol: float | None,
    seed: int,
    progress: Progress | None,
) -> Validation:
    cases = {instance: case_of(instance, seed) for instance in INSTANCES}
    transcript = put_cases(target, list(cases.values()), sent, progress)
    faults = {case: _fault(case, answer) for case, answer in transcript.answers.items()}
    outcomes = {}
    for done, (instance, case) in enumerate(cases.items()):
        if progress:
            progress("certifying the results", done, len(cases))
        if case in faults and not faults[case]:
            is_single = case.is_float32 or transcript.precision == FLOAT32
            outcomes[instance] = _outcome(instance, case, transcript.answers[case], is_single, tol)
    _compare_scales(outcomes)
    properties = [_property(name, name in required, outcomes) for name in PROPERTIES]
    checks = [transcript.check(case, faults.get(case)) for case in cases.values()]
    checks += [_progress(outcomes), *(_demanded(x) for x in properties if x.required)]
    result = Validation(
        "solver",
        target.name,
        transcript.precision.name,
        (*checks, *transcript.manners()),
        runs=tuple(outcome.run for outcome in outcomes.values()),
        properties=tuple(properties),
    )
    if not result.failures:
        return result
    failing = [case for case, fault in faults.items() if fault] or [
        case for case in faults for x in properties if x.required and case.name in x.fails
    ]
    result = replace(result, diagnosis=result.failures[0].problem)
    if not (failing and target.has_loaded):
        return result
    case = min(failing, key=lambda case: case.size)
    values = transcript.answers[case].values
    example = counterexample(case, transcript.precision, None, values, target, sent)
    return replace(result, counterexample=example)


def _relative_error(V: Array, W: Array, H: Array) -> float:
    with np.errstate(all="ignore"):
        return float(np.linalg.norm(V - W @ H) / np.linalg.norm(V))


def _fault(case: Case, answer: Answer) -> Fault | None:
    if answer.values is None:
        return answer.fault
    for name, factor in zip(case.output_names, split(answer.values, case.shape), strict=True):
        for place, x in np.ndenumerate(factor):
            if not isinstance(x, Fraction) or abs(x) > 1e300:
                shown = "past 1e300" if isinstance(x, Fraction) else x
                return Fault("not-finite", f"{name}{list(place)} is {shown}")
            if x < 0:
                return Fault("negative", f"{name}{list(place)} is {float(x):.3g}")
    before = _relative_error(*case.arguments)
    after = _relative_error(case.arguments[0], *split(answer.values.astype(float), case.shape))
    if after <= before + _SLACK * (1 + before):
        return None
    return Fault("worse-than-start", f"‖V − WH‖/‖V‖ rose from {before:.4g} to {after:.4g}")


def _outcome(
    instance: Instance, case: Case, answer: Answer, is_single: bool, tol: float | None
) -> _Outcome:
    from nmfref.tools.certify import certify  # it loads SciPy, which no other kind needs

    assert answer.values is not None
    V, (W, H) = case.arguments[0], split(answer.values.astype(float), case.shape)
    given: Any = V.astype(np.float32) if is_single else V  # certify's tolerance follows the type
    certificate = certify(given, W, H, tol=tol, prove=False)
    values = [instance.scale**2 * float(value) for value in KKT_VALUES[instance.V, instance.rank]]
    error, norm_squared = _relative_error(V, W, H), float(np.vdot(V, V))
    F = error**2 * norm_squared
    nearest = min(values, key=lambda value: abs(value - F))
    agrees = abs(nearest - F) <= 10 * certificate.tolerance * norm_squared
    run = Run(case.name, certificate.verdict, F, values[0], nearest if agrees else None)
    has_improved = error < _relative_error(*case.arguments) - _SLACK
    return _Outcome(run, W @ H / instance.scale, certificate.tolerance, has_improved, judged(run))


def judged(run: Run) -> dict[str, bool | None]:
    """Certify's verdict, held against the exact KKT values. Where they clash, neither wins."""
    if run.verdict == "not-stationary":
        return {"stationary": False, "second-order": False}
    if run.kkt_value is None:
        return {"stationary": None, "second-order": None}
    if run.kkt_value == run.optimum:  # a global minimum is second-order
        return {"stationary": True, "second-order": None if run.verdict == "saddle" else True}
    second_order = {"second-order": True, "saddle": False}.get(run.verdict)
    return {"stationary": True, "second-order": second_order}


def _compare_scales(outcomes: dict[Instance, _Outcome]) -> None:
    """The products are compared, because the factors are free to be rescaled or permuted.

    Scaling V also rounds it, which can send a line search another way. So a product that differs,
    and is no better or worse, is no evidence that the scale mattered.
    """
    if not (base := outcomes.get(BASE)):
        return
    V = np.array(BASE.V)
    for outcome in filter(None, map(outcomes.get, SCALED)):
        allowed = 100 * outcome.tolerance * np.linalg.norm(V)
        if np.linalg.norm(outcome.product - base.product) <= allowed:
            outcome.holds["scale-free"] = True
        elif abs(np.linalg.norm(V - outcome.product) - np.linalg.norm(V - base.product)) > allowed:
            outcome.holds["scale-free"] = False


def _property(name: str, required: bool, outcomes: dict[Instance, _Outcome]) -> Property:
    """A case that gave no usable result leaves the property undecided there."""
    verdicts = {
        instance.name: outcomes[instance].holds.get(name) if instance in outcomes else None
        for instance in (SCALED if name == "scale-free" else INSTANCES)
    }
    holds, fails, undecided = (
        tuple(case for case, verdict in verdicts.items() if verdict is wanted)
        for wanted in (True, False, None)
    )
    return Property(name, required, holds, fails, undecided)


def _demanded(x: Property) -> Check:
    if x.fails:
        message = f"the result {PROPERTIES[x.name]} on {', '.join(x.fails)}"
        return Check(x.name, "failed", f"not-{x.name}", message)
    if x.undecided:
        return Check(x.name, "undecided", "undecided", f"no verdict on {', '.join(x.undecided)}")
    return Check(x.name, "passed")


def _progress(outcomes: dict[Instance, _Outcome]) -> Check:
    if not outcomes:
        return Check(_PROGRESS, "skipped", None, "there was no result to judge")
    if any(outcome.has_improved for outcome in outcomes.values()):
        return Check(_PROGRESS, "passed")
    return Check(_PROGRESS, "failed", "no-progress", "no result is better than its start")
