"""The lower bound on F, and an upper bound at the input, from floats with bounded rounding."""

import math
import sys
from fractions import Fraction
from typing import Any

import numpy as np

from nmfref.core.matrix import InputMatrix
from nmfref.core.report import Progress
from nmfref.landscape.objective.rounding import UNIT, underflow_in_frame
from nmfref.landscape.optimality.tail import tail_floor
from nmfref.landscape.point import MAX_SWEPT_ENTRIES, Array, Point, row_blocks
from nmfref.landscape.proofs.definite import TINY, frobenius_norm, gamma, subtract_rounding_down

SMALLEST_NORMAL = sys.float_info.min


def proved_value(
    V: InputMatrix, r: int, multipliers: Any, progress: Progress | None = None
) -> Fraction:
    """At least 0, and else at most tail(V + Λ) − 2⟨V, Λ⟩ − ‖Λ‖², for a sparse Λ.

    That holds for the exact V, and for Λ as floats or as the shortest decimals that round to them.
    """
    if not np.all((multipliers.data > SMALLEST_NORMAL) & (multipliers.data < np.inf)):
        raise ValueError("the stored entries of Λ must be positive, finite and not subnormal")
    top = math.frexp(multipliers.data.max(initial=V.floats.max()))[1]
    A, L = scaled_tall(V.floats, top), scaled_tall(multipliers, top).tocoo()
    lost = underflow_in_frame(top)
    terms = L.data * (2 * (A[L.row, L.col] + lost) + L.data) if L.nnz else ()
    price = math.fsum(terms) * (1 + 10 * UNIT) + TINY**2
    floor = subtract_rounding_down(tail_floor(A + L if L.nnz else A, r, lost, progress), price)
    return Fraction(max(0.0, floor)) * Fraction(4) ** top


def top_exponent(V: InputMatrix) -> int:
    return math.frexp(V.floats.max())[1]


def scaled_tall(matrix: Any, top: int) -> Any:
    """A copy over 2^top, transposed if it has fewer rows than columns."""
    matrix = matrix.T if matrix.shape[0] < matrix.shape[1] else matrix
    if isinstance(matrix, np.ndarray):
        return np.ldexp(matrix, -top, order="C")
    matrix = matrix.tocsr(copy=True)
    matrix.data = np.ldexp(matrix.data, -top)
    return matrix


def value_ceiling(point: Point, underflow: float) -> Fraction:
    """An upper bound on F in the frame, for any exact input that rounds to this point.

    Its entries are within 8u of the exact ones, or within `underflow`: see `objective.rounding`.
    """
    (n, m), r = point.V.shape, point.x.shape[1]
    product = float(np.vdot(*point.grams))
    whole = point.norm_of_V + math.sqrt(product) + TINY
    if point.is_sparse and n * m > MAX_SWEPT_ENTRIES:
        overlap = float(np.vdot(point.W, point.V @ point.Ht))
        error = gamma(point.V.nnz + point.W.size + point.roundings) * whole**2
        square = point.norm_of_V**2 - 2 * overlap + product + 2 * error
    else:
        square = math.fsum(_squares_of_rows(point)) * (1 + 2 * gamma(m + 4))
    lost = underflow * (n * m + point.x.size) * (2 + float(frobenius_norm(point.x)))
    root = math.sqrt(square) * (1 + 4 * UNIT) + 2 * (gamma(r + 17) * whole + lost)
    return Fraction(root) ** 2


def _squares_of_rows(point: Point) -> Array:
    blocks = (point.hessian_couplings(rows)[1] for rows in row_blocks(*point.V.shape))
    return np.concatenate([np.einsum("ij,ij->i", R, R) for R in blocks])
