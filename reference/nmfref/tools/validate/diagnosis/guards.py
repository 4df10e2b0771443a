"""Finding out how an update guards against zero, by scaling its input until the guard shows."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from flint import arb

from nmfref.core.precision import flint_precision
from nmfref.tools.validate.answers.expected import expected_result
from nmfref.tools.validate.answers.losses import LOSSES
from nmfref.tools.validate.answers.updates import Convention, Guard, update
from nmfref.tools.validate.diagnosis.evidence import Observation, explains, fitted_constant, stacked
from nmfref.tools.validate.diagnosis.guard_forms import GuardForm, forms
from nmfref.tools.validate.kinds import FLOAT32, Array, Pair, ValidationCase, flatten

LARGE_GUARD = (
    "The guard against division by zero is large enough to act as a penalty. Keep it at 1e-5 or "
    "less, or guard only a denominator that is exactly 0."
)
_V = [[3.5, 1], [1.25, 3], [2.25, 2.5]]
_W, _H = [[1, 0.375], [0.5, 0.875], [0.75, 0.625]], [[1.75, 0.5], [0.625, 1.5]]
# F's denominators are of size 8^scale, so that these reach down to 1e-180.
_SCALES = (*range(3, -25, -3), -30, -36, -60, -120, -200)
_LARGE_V, _LARGE_V_FACTOR = "V far above WH", 1024

CallTarget = Callable[[ValidationCase], Array | None]
"""The target's result, if it gives one."""


@dataclass(frozen=True)
class DetectedGuard:
    description: str
    size: float = 0  # of the largest constant, where the guard is known
    is_accounted_for: bool = True  # by a known guard, or by none at some scale


def _probe(
    template: ValidationCase, scale: int, V: Any = _V, W: Any = _W, H: Any = _H
) -> ValidationCase:
    arguments = np.ldexp(V, 2 * scale), np.ldexp(W, scale), np.ldexp(H, scale)
    fits_float32 = abs(scale) <= LOSSES[template.loss].float32_scale
    return replace(
        template, name=f"2^{scale}", flag="", arguments=arguments, fits_float32=fits_float32
    )


def _probes(template: ValidationCase) -> list[ValidationCase]:
    """One in which the last entry of W should come out as 0, and then one at each scale."""
    if template.kind == "hals":
        zero = _probe(template, 3, V=[*_V[:2], [0, 0]])
    else:
        zero = _probe(template, 3, W=[*_W[:2], [0.75, 0]])
    scales = _SCALES if template.loss == "frobenius" else _SCALES[:-1]  # a quotient would underflow
    upwards = [] if LOSSES[template.loss].guards_vanish else [-x for x in scales if x < -3]
    all_scales = sorted([*scales, *upwards], key=abs)
    # One floor on a numerator and its denominator is measured only where it lies between them.
    large_V = [
        replace(_probe(template, x, V=np.multiply(_V, _LARGE_V_FACTOR)), flag=_LARGE_V)
        for x in all_scales
    ]
    return [
        zero,
        *(_probe(template, x) for x in all_scales),
        *large_V * (template.kind == "lee-seung"),
    ]


def find_guard(
    call: CallTarget, convention: Convention, evidence: list[Observation]
) -> DetectedGuard:
    """A guard is recognised only if it also accounts for the `evidence` from the ordinary cases."""
    template, precision = evidence[0].case, evidence[0].precision
    probed: list[Observation] = []
    for case in _probes(template):
        if case.fits_float32 or precision != FLOAT32:
            if (values := call(case)) is None:
                return _unrecognised(f"the target fails {_scale_text(case)}", probed)
            expected = expected_result(case, precision, convention)
            if case.flag == _LARGE_V:  # a guard may be the numerator's last bit, as in MATLAB
                expected = replace(expected, tolerances=expected.tolerances * _LARGE_V_FACTOR)
            probed.append(Observation(case, precision, expected, values))
    if not any(seen.wrong_entries for seen in probed):
        return DetectedGuard(_behaviour_at_zero(call, template))
    # A guard that replaces exact zeros may be there too, so cases that have them need only pass.
    evidence = [x for x in evidence if x.wrong_entries or all(A.all() for A in x.case.arguments)]
    formula = partial(update, template.kind, LOSSES[template.loss], convention)
    with flint_precision(precision.reference_bits), np.errstate(all="ignore"):
        for form in forms(template, stacked(probed)[1]):
            if (delta := _fitted_delta(formula, form, probed, evidence)) is not None:
                floor = 0 if form.entries.operation == "cut" else form.entries.size
                onset = _where_it_matters(formula, form.guard(delta), template)
                return DetectedGuard(form.describe(delta) + onset, max(delta, floor))
        return _unrecognised(_measured_effect(probed), probed)


def _fitted_delta(
    formula: Callable[..., Pair],
    form: GuardForm,
    probed: list[Observation],
    evidence: list[Observation],
) -> float | None:
    """The δ with which this form of guard accounts for every result, if there is one."""

    def explains_all(delta: float, observations: list[Observation]) -> bool:
        guard = form.guard(delta, arb(1, 1e-3))
        return explains(lambda seen: formula(*seen.arguments, guard), observations)

    if not form.inside:
        return 0 if explains_all(0, probed + evidence) else None
    delta = fitted_constant(lambda x, *given: formula(*given, form.guard(x)), *stacked(probed))
    if not explains_all(delta, probed + evidence):
        return None
    # A constant that could as well be another has not been measured.
    return None if any(explains_all(x * delta, probed) for x in (0.98, 1.02)) else delta


def _unrecognised(why: str, probed: list[Observation]) -> DetectedGuard:
    return DetectedGuard(
        f"not recognised: {why}", 0, any(not seen.wrong_entries for seen in probed)
    )


def _scale_text(case: ValidationCase) -> str:
    large_V = ", and far above WH's" * (case.flag == _LARGE_V)
    return f"where V's entries are near {case.arguments[0].max():.0e}{large_V}"


def _where_it_matters(formula: Callable[..., Pair], guard: Guard, template: ValidationCase) -> str:
    """Where a known guard first changes the result by 1%, going out from ordinary numbers."""
    for scale in sorted(range(-160, 161), key=abs):
        case = _probe(template, scale)
        right, guarded = flatten(formula(*case.arguments)), flatten(formula(*case.arguments, guard))
        if not abs(guarded - right).max() < 0.01 * right.max():
            return f". That changes the result by 1% or more {_scale_text(case)}"
    return ""


def _measured_effect(probed: list[Observation]) -> str:
    """The first measured change of 1%, going out from ordinary numbers, or else the largest."""
    largest = 0
    for seen in (x for x in probed[1:] if x.wrong_entries):
        right = seen.expected.values.astype(float)
        change = abs(np.array([float(x) for x in seen.actual_balls]) - right).max() / right.max()
        if not change < 0.01:
            amount = f"a change of {change:.0%}" if change < 10 else "a wholly different result"
            return f"{amount} {_scale_text(seen.case)}"
        largest = max(largest, change)
    if not largest:
        return "it shows only on an entry that should be 0"
    return f"the largest change that was measured is {largest:.0e} of the largest entry"


def _behaviour_at_zero(call: CallTarget, template: ValidationCase) -> str:
    """No guard shows at any scale, so try a denominator that is exactly 0."""
    if template.kind == "hals":
        case = _probe(template, 0, W=np.multiply(_W, [1, 0]), H=[_H[0], [0, 0]])
    else:
        case = _probe(template, 0, W=[*_W[:2], [0, 0]])
    if (values := call(case)) is None:
        return "none: a zero denominator is an error"
    if not all(isinstance(x, Fraction) for x in values):
        return "none: a zero denominator gives NaN"
    return "acts only on a denominator that is 0, or nearly so"
