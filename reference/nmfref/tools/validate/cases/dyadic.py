"""Numbers of few bits, which binary floats hold exactly."""

import math
import random

import numpy as np

from nmfref.tools.validate.kinds import Array


def rounded(x: float, bits: int) -> float:
    """x with that many significant bits, rounded towards zero."""
    mantissa, exponent = math.frexp(x)
    return math.ldexp(math.trunc(math.ldexp(mantissa, bits)), exponent - bits)


def entries(shape: tuple[int, ...], bits: int, source: random.Random) -> Array:
    """Multiples of 2^−bits between ⅛ and 1."""
    uniform = np.array([1 + 7 * source.random() for _ in range(math.prod(shape))]) / 8
    return np.ldexp(np.ceil(np.ldexp(uniform, bits)), -bits).reshape(shape)
