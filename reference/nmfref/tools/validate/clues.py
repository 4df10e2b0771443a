"""What the errors look like, when no known formula accounts for them."""

import statistics
from collections.abc import Sequence

import numpy as np

from nmfref.tools.validate.cases import FLAGS
from nmfref.tools.validate.expected import Expected
from nmfref.tools.validate.kinds import FLOAT32
from nmfref.tools.validate.observation import Observation


def is_single_precision(observations: Sequence[Observation]) -> bool:
    """Every result is a float32 number, as accurate as float32 arithmetic would make it."""
    in_range = [seen for seen in observations if seen.case.fits_float32]
    return any(seen.departures for seen in in_range) and all(
        _is_right_in_float32(seen) and all(float(np.float32(x)) == float(x) for x in seen.actual)
        for seen in in_range
    )


def clue(observations: Sequence[Observation]) -> str:
    failing = [seen for seen in observations if seen.departures]
    flags = {seen.case.flag for seen in failing}
    if len(flags) == 1 and (flag := flags.pop()):
        return f"Only the cases that look for this bug fail: {FLAGS[flag]}"
    failing = [seen for seen in failing if seen.case.fits_float32]
    if not failing or not all(x.is_finite() for seen in failing for x in seen.balls):
        return ""
    if all(map(_is_right_in_float32, failing)):
        error = statistics.median(map(_relative_error, failing))
        needed = failing[0].precision.digits or 17
        return (
            f"The errors are small, typically {error:.0e} of the largest entry: look for a guard "
            f"constant, a narrower type, or fewer than {needed} digits printed."
        )
    if failing[0].case.kind == "step" and all(map(_is_multiple, failing)):
        return "Each result is a multiple of the right one, so look at Z."
    return ""


def _is_right_in_float32(seen: Observation) -> bool:
    if seen.case.kind == "lee-seung":  # its tolerance also allows for a guard, which cannot scale
        return not seen.departures or _relative_error(seen) < 1e-4
    wider = seen.expected.tolerances * (FLOAT32.roundoff / seen.precision.roundoff)
    return not Expected(seen.expected.values, wider).departures(seen.actual)


def _relative_error(seen: Observation) -> float:
    if not all(x.is_finite() for x in seen.balls):
        return 1.0
    error, size = (abs(x).max() for x in (seen.actual - seen.expected.values, seen.expected.values))
    return float(error / size) if error < size else 1.0


def _is_multiple(seen: Observation) -> bool:
    total = sum(seen.actual)
    return total != 0 and not seen.expected.departures(seen.actual / total)
