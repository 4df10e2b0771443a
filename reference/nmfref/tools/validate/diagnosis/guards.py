"""Finding out how an update guards against zero, by scaling its input until the guard shows."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from flint import arb

from nmfref.core.precision import flint_precision
from nmfref.tools.validate.answers.expected import expect
from nmfref.tools.validate.answers.losses import LOSSES
from nmfref.tools.validate.answers.updates import Convention, Guard, update
from nmfref.tools.validate.diagnosis.evidence import Observation, fits, fitted_constant, stacked
from nmfref.tools.validate.diagnosis.guard_forms import Form, forms
from nmfref.tools.validate.kinds import FLOAT32, Array, Pair, ValidationCase, flatten

LARGE_GUARD = (
    "The guard against zero is large enough to act as a penalty. Keep it at 1e-5 or less, or "
    "guard only a denominator that is exactly 0."
)
_V = [[3.5, 1], [1.25, 3], [2.25, 2.5]]
_W, _H = [[1, 0.375], [0.5, 0.875], [0.75, 0.625]], [[1.75, 0.5], [0.625, 1.5]]
# F's denominators are of size 8^scale, so that these reach down to 1e-180.
_SCALES = (*range(3, -25, -3), -30, -36, -60, -120, -200)
_MISFIT, _FAR = "V far above WH", 1024

Ask = Callable[[ValidationCase], Array | None]
"""The target's result, if it gives one."""


@dataclass(frozen=True)
class Finding:
    words: str
    size: float = 0  # of the largest constant, where the guard is known
    is_accounted_for: bool = True  # by a known guard, or by none at some scale


def _probe(
    like: ValidationCase, scale: int, V: Any = _V, W: Any = _W, H: Any = _H
) -> ValidationCase:
    arguments = np.ldexp(V, 2 * scale), np.ldexp(W, scale), np.ldexp(H, scale)
    fits_float32 = abs(scale) <= LOSSES[like.loss].float32_scale
    return replace(like, name=f"2^{scale}", flag="", arguments=arguments, fits_float32=fits_float32)


def _probes(like: ValidationCase) -> list[ValidationCase]:
    """One in which the last entry of W should come out as 0, and then one at each scale."""
    if like.kind == "hals":
        zero = _probe(like, 3, V=[*_V[:2], [0, 0]])
    else:
        zero = _probe(like, 3, W=[*_W[:2], [0.75, 0]])
    scales = _SCALES if like.loss == "frobenius" else _SCALES[:-1]  # a quotient would underflow
    upwards = [] if LOSSES[like.loss].guards_vanish else [-x for x in scales if x < -3]
    ladder = sorted([*scales, *upwards], key=abs)
    # One floor on a numerator and its denominator is measured only where it lies between them.
    misfits = [replace(_probe(like, x, V=np.multiply(_V, _FAR)), flag=_MISFIT) for x in ladder]
    return [zero, *(_probe(like, x) for x in ladder), *misfits * (like.kind == "lee-seung")]


def find_guard(ask: Ask, convention: Convention, evidence: list[Observation]) -> Finding:
    """A guard is recognised only if it also accounts for the `evidence` from the ordinary cases."""
    like, precision = evidence[0].case, evidence[0].precision
    probed: list[Observation] = []
    for case in _probes(like):
        if case.fits_float32 or precision != FLOAT32:
            if (values := ask(case)) is None:
                return _unknown(f"the target fails {_where(case)}", probed)
            expected = expect(case, precision, convention)
            if case.flag == _MISFIT:  # a guard may be the numerator's last bit, as in MATLAB
                expected = replace(expected, tolerances=expected.tolerances * _FAR)
            probed.append(Observation(case, precision, expected, values))
    if not any(seen.departures for seen in probed):
        return Finding(_at_zero(ask, like))
    # A guard that replaces exact zeros may be there too, so cases that have them need only pass.
    evidence = [x for x in evidence if x.departures or all(A.all() for A in x.case.arguments)]
    formula = partial(update, like.kind, LOSSES[like.loss], convention)
    with flint_precision(precision.bits), np.errstate(all="ignore"):
        for form in forms(like, stacked(probed)[1]):
            if (delta := _constant(formula, form, probed, evidence)) is not None:
                floor = 0 if form.entries.operation == "cut" else form.entries.size
                onset = _onset(formula, form.guard(delta), like)
                return Finding(form.words(delta) + onset, max(delta, floor))
        return _unknown(_effect(probed), probed)


def _constant(
    formula: Callable[..., Pair], form: Form, probed: list[Observation], evidence: list[Observation]
) -> float | None:
    """The δ with which this form of guard accounts for every result, if there is one."""

    def accounts(delta: float, observations: list[Observation]) -> bool:
        guard = form.guard(delta, arb(1, 1e-3))
        return fits(lambda seen: formula(*seen.arguments, guard), observations)

    if not form.inside:
        return 0 if accounts(0, probed + evidence) else None
    delta = fitted_constant(lambda x, *given: formula(*given, form.guard(x)), *stacked(probed))
    if not accounts(delta, probed + evidence):
        return None
    # A constant that could as well be another has not been measured.
    return None if any(accounts(x * delta, probed) for x in (0.98, 1.02)) else delta


def _unknown(why: str, probed: list[Observation]) -> Finding:
    return Finding(f"not recognised: {why}", 0, any(not seen.departures for seen in probed))


def _where(case: ValidationCase) -> str:
    misfit = ", and far above WH's" * (case.flag == _MISFIT)
    return f"where V's entries are near {case.arguments[0].max():.0e}{misfit}"


def _onset(formula: Callable[..., Pair], guard: Guard, like: ValidationCase) -> str:
    """Where a known guard first changes the result by 1%, going out from ordinary numbers."""
    for scale in sorted(range(-160, 161), key=abs):
        case = _probe(like, scale)
        right, guarded = flatten(formula(*case.arguments)), flatten(formula(*case.arguments, guard))
        if not abs(guarded - right).max() < 0.01 * right.max():
            return f": a change of 1% or more {_where(case)}"
    return ""


def _effect(probed: list[Observation]) -> str:
    """The first measured change of 1%, going out from ordinary numbers, or else the largest."""
    largest = 0
    for seen in (x for x in probed[1:] if x.departures):
        right = seen.expected.values.astype(float)
        change = abs(np.array([float(x) for x in seen.balls]) - right).max() / right.max()
        if not change < 0.01:
            amount = f"a change of {change:.0%}" if change < 10 else "a wholly different result"
            return f"{amount} {_where(seen.case)}"
        largest = max(largest, change)
    if not largest:
        return "it shows only on an entry that should be 0"
    return f"the largest change that was measured is {largest:.0e} of the largest entry"


def _at_zero(ask: Ask, like: ValidationCase) -> str:
    """No guard shows at any scale, so try a denominator that is exactly 0."""
    if like.kind == "hals":
        case = _probe(like, 0, W=np.multiply(_W, [1, 0]), H=[_H[0], [0, 0]])
    else:
        case = _probe(like, 0, W=[*_W[:2], [0, 0]])
    if (values := ask(case)) is None:
        return "none: a zero denominator is an error"
    if not all(isinstance(x, Fraction) for x in values):
        return "none: a zero denominator gives NaN"
    return "acts only on a denominator that is 0, or next to it"
