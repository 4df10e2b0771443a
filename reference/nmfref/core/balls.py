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
    if isinstance(value, arb | fmpq | int | float):
        return arb(value)
    return arb(fmpq(*to_fraction(value).as_integer_ratio()))


def balls(values: Any) -> Balls:
    """Of floats, rationals or balls."""
    return np.asarray(np.frompyfunc(ball, 1, 1)(np.array(values, dtype=object)), dtype=object)


midpoints = np.frompyfunc(arb.mid, 1, 1)


def as_arb_mat(x: Balls) -> arb_mat:
    """Unlike a list of rows, this keeps the width of an array that has no row."""
    return arb_mat(*x.shape, x.ravel().tolist())


def as_array(matrix: arb_mat) -> Balls:
    return np.fromiter(matrix.entries(), object).reshape(matrix.nrows(), matrix.ncols())
