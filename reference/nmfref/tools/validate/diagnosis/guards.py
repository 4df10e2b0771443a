"""Finding out how a Lee–Seung update guards against zero, by shrinking its input until it shows."""

import random
from collections.abc import Iterator
from fractions import Fraction
from functools import partial

import numpy as np
from flint import arb, ctx

from nmfref.tools.validate.answers import formulas
from nmfref.tools.validate.answers.expected import expect
from nmfref.tools.validate.answers.formulas import Guard
from nmfref.tools.validate.cases.generation import entries
from nmfref.tools.validate.diagnosis.evidence import Observation, fits
from nmfref.tools.validate.kinds import FLOAT32, Case, Pair, Precision, split
from nmfref.tools.validate.processes.target import Target

LARGE_GUARD = (
    "The guard against zero is large enough to act as a penalty. Keep it at 1e-5 or less, or "
    "guard only a denominator that is exactly 0."
)
_FORMS = {
    "add": "adds {:.3g} to each denominator",
    "max": "raises each denominator to at least {:.3g}",
    "add-both": "adds {:.3g} to each numerator and denominator",
}


def _probe(scale: int, zero: tuple = ()) -> Case:
    source = random.Random("guards")
    V, W, H = (entries(shape, 12, source) for shape in ((3, 2), (3, 2), (2, 2)))
    if zero:
        W[zero] = 0
    arguments = np.ldexp(4 * V, 2 * scale), np.ldexp(W, scale), np.ldexp(H, scale)
    return Case("lee-seung", f"probe-2^{scale}", "", arguments, scale >= -24)


# The denominators are of size 8^scale, so that these reach down to 1e-180.
_LADDER = [_probe(scale) for scale in (*range(3, -25, -3), -30, -36, -60, -120, -200)]
_ZERO_ENTRY, _ZERO_ROW = _probe(3, (2, 1)), _probe(0, (2,))


def find_guard(
    target: Target, sent: Precision, first: str, evidence: list[Observation]
) -> tuple[str, float]:
    """The guard in words, and its largest constant (0 when there is none, or it is unknown).

    A guard is recognised only if it also accounts for the `evidence` from the ordinary cases.
    """
    precision = evidence[0].precision
    probes = [x for x in (_ZERO_ENTRY, *_LADDER) if x.fits_float32 or precision != FLOAT32]
    observations = []
    for case in probes:
        if target.is_gone or (values := target.call(case, sent).values) is None:
            return "not recognised: the target fails on very small input", 0
        observations.append(Observation(case, precision, expect(case, precision, first), values))
    departing = [seen for seen in observations if seen.departures]
    if not departing:
        return _at_zero(target, sent), 0
    with ctx.workprec(precision.bits), np.errstate(all="ignore"):
        for guard in _candidates(observations, first):
            if fits(partial(_guarded, first, guard), observations + evidence):
                delta, floor = float(guard.delta), float(guard.floor)
                parts = [_FORMS[guard.form].format(delta)] if delta else []
                parts += [f"raises each entry to at least {floor:.3g}"] if floor else []
                # With balanced factors, an entry is of size √V and a denominator of size V√V.
                onset = max((100 * delta) ** (2 / 3), (100 * floor) ** 2)
                effect = f"a change of about 1% where V's entries are near {onset:.0e}"
                return f"{', and '.join(parts)}: {effect}", max(delta, floor)
    size = departing[0].case.arguments[0].max()
    return f"not recognised: it departs from the bare formula when V is about {size:.0e}", 0


def _guarded(first: str, guard: Guard, seen: Observation) -> Pair:
    V, W, H = seen.arguments
    return formulas.lee_seung(V, W, H, first, guard)


def _candidates(observations: list[Observation], first: str) -> Iterator[Guard]:
    """Each form of guard, with the constant that one entry of one probe solves for."""
    slack = arb(1, 1e-3)
    lifted = split(observations[0].balls, _ZERO_ENTRY.shape)[0][2, 1]
    floor = lifted * slack if lifted > 0 else 0
    yield Guard(floor=floor)
    for seen in observations[1:]:
        V, W, H = seen.arguments
        parts = (W, V @ H.T, W @ H @ H.T) if first == "W" else (H, W.T @ V, W.T @ W @ H)
        x, numerator, denominator = (A[0, 0].mid() for A in parts)
        ratio = split(seen.balls, seen.case.shape)[first == "H"][0, 0] / x
        if abs(ratio * denominator / numerator - 1) > 0.01:  # enough to solve for in float32 too
            deltas = {
                "add": numerator / ratio - denominator,
                "max": numerator / ratio,
                "add-both": (numerator - ratio * denominator) / (ratio - 1),
            }
            yield from (Guard(d * slack, form, floor) for form, d in deltas.items() if d > 0)
            return


def _at_zero(target: Target, precision: Precision) -> str:
    """No guard shows on small numbers, so try a row of W whose denominators are exactly 0."""
    values = target.call(_ZERO_ROW, precision).values
    if values is None:
        return "none: a zero denominator is an error"
    if not all(isinstance(x, Fraction) for x in values):
        return "none: a zero denominator gives NaN"
    return "acts only on a denominator that is 0, or next to it"
