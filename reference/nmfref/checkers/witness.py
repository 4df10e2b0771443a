"""A witness is a feasible pair y with f(y) < f(x), where x is the input."""

import numpy as np
from flint import arb

from nmfref.checkers import Rejected, require
from nmfref.checkers.arrays import Array, balls, float_below, precisions, stacked
from nmfref.checkers.first_order import check_feasible
from nmfref.checkers.objective import ExactObjective, enclose_value
from nmfref.core.precision import flint_precision

ACCURATE_BITS = 30  # so that a bound that is printed is as good as the value
MOST_BITS_OF_A_LOGARITHM = 2**15  # far past the range of floats, and still quick


def as_stored_and_as_printed(
    W: Array, H: Array, fixed: tuple[bool, bool] = (False, False)
) -> list[Array]:
    """A pair as it stands, and with the floats of a free factor read as the decimals that print."""
    printed = (
        M if is_fixed or M.dtype != float else np.frompyfunc(repr, 1, 1)(M)
        for M, is_fixed in zip((W, H), fixed, strict=True)
    )
    return [stacked(W, H), stacked(*printed)]


def check_pair(f: ExactObjective, x: Array, W: Array, H: Array) -> tuple[float, float]:
    """The decrease that holds in both readings of a witness, and the objective there."""
    pairs = as_stored_and_as_printed(W, H, f.fixed)
    decrease = min(float_below(check_witness(f, x, y)) for y in pairs)
    return decrease, float(enclose_value(f, pairs[0]))


def check_witness(f: ExactObjective, x: Array, y: Array) -> arb:
    """A positive lower bound on f(x) − f(y), over the size of f at x."""
    check_feasible(f, x, x)
    check_feasible(f, y, x)
    for bits in precisions(x, y, f.V):
        if f.loss != "frobenius" and bits > MOST_BITS_OF_A_LOGARITHM:
            break
        with flint_precision(bits):
            decrease = f.value(balls(x)) - f.value(balls(y))
            require(not decrease <= 0, "its objective is no smaller than the input's")
            if decrease > 0 and decrease.rel_accuracy_bits() >= ACCURATE_BITS:
                size = f.size(balls(x)).upper()
                return (decrease / size if size > 0 else decrease).lower()
    raise Rejected("its objective cannot be told from the input's")
