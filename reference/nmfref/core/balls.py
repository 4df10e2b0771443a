"""To and from Arb's balls. Everything here runs at the caller's `flint_precision`."""

from typing import Any

import numpy as np
from flint import arb, arb_mat, fmpq
from numpy.typing import NDArray

from nmfref.core.numbers import to_fraction

Balls = NDArray[Any]
"""A NumPy array of `arb` objects. Unlike an `arb_mat`, it has entrywise products."""


def ball(value: Any) -> arb:
    """A ball that holds a float, a Fraction or any other rational."""
    return arb(fmpq(*to_fraction(value).as_integer_ratio()))


def balls(values: Any) -> Balls:
    return np.frompyfunc(ball, 1, 1)(np.array(values, dtype=object))


midpoints = np.frompyfunc(arb.mid, 1, 1)


def as_arb_mat(x: Balls) -> arb_mat:
    return arb_mat(x.tolist())


def as_array(matrix: arb_mat) -> Balls:
    return np.fromiter(matrix.entries(), object).reshape(matrix.nrows(), matrix.ncols())
