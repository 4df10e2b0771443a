"""FLINT's matrices as floating point, for arrays of mpmath numbers. Nothing here is a proof."""

from typing import Any

import numpy as np
from flint import acb_mat, arb
from numpy.typing import NDArray

from nmfref.core.balls import as_arb_mat, as_array, midpoints
from nmfref.core.precision import flint_precision

Array = NDArray[Any]


def to_arb(mp: Any, x: Array) -> Array:
    def convert(value: Any) -> arb:
        sign, mantissa, exponent, _ = mp.mpf(value)._mpf_
        return arb((int(-mantissa if sign else mantissa), int(exponent)))

    return np.frompyfunc(convert, 1, 1)(x)


def to_mpmath(mp: Any, x: Any) -> Any:
    return np.frompyfunc(lambda ball: mp.mpf(tuple(map(int, ball.mid().man_exp()))), 1, 1)(x)


def product(mp: Any, A: Array, B: Array) -> Array:
    with flint_precision(mp.prec):
        return to_mpmath(mp, as_array(as_arb_mat(to_arb(mp, A)) * as_arb_mat(to_arb(mp, B))))


def solve(mp: Any, A: Array, B: Array) -> Array:
    """A⁻¹B, or a ZeroDivisionError."""
    with flint_precision(mp.prec):
        left, right = (as_arb_mat(to_arb(mp, x)) for x in (A, B))
        return to_mpmath(mp, as_array(left.solve(right, algorithm="approx")))


def eigenvalues(mp: Any, A: Array, bits: int) -> list[Any]:
    """By the QR algorithm, at that precision."""
    if not A.size:
        return []
    with flint_precision(bits):
        values = acb_mat(as_arb_mat(to_arb(mp, A))).eig(algorithm="approx")
        return [mp.mpc(to_mpmath(mp, z.real), to_mpmath(mp, z.imag)) for z in values]


def shift_operator(mp: Any, before: Array, after: Array, small: Any) -> tuple[Array, ...] | None:
    """The linear map that takes each column of `before` to that of `after`, if there is one.

    Gaussian elimination finds rows and columns of `before` that span it, to within `small`. The
    map is returned on that span, as (those rows, those columns, its matrix in their basis).
    """
    height, rows, columns = len(before), [], []
    with flint_precision(mp.prec):
        rest, threshold = midpoints(to_arb(mp, np.vstack([before, after]))), to_arb(mp, small)
        while (sizes := abs(rest[:height])).max() > threshold:
            i, j = divmod(int(sizes.argmax()), sizes.shape[1])
            rows.append(i)
            columns.append(j)
            rest = midpoints(rest - np.outer(rest[:, j] / rest[i, j], rest[i]))
        if abs(rest).max() > threshold * 10**4:
            return None
    square = np.ix_(rows, columns)
    matrix = solve(mp, before[square], after[square]) if rows else before[:0, :0]
    return np.array(rows, int), np.array(columns, int), matrix
