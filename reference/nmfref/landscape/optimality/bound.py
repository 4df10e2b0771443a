"""The lower bound on F, and the gap above it, proved for the user's exact input."""

import math
import sys
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from nmfref.core.matrix import InputMatrix
from nmfref.core.report import Progress
from nmfref.landscape.objective.rounding import UNIT
from nmfref.landscape.optimality.multipliers import search, step_work
from nmfref.landscape.optimality.tail import block_width, tail_floor, tail_work
from nmfref.landscape.point import MAX_SWEPT_ENTRIES, Array, Point, dense, row_blocks
from nmfref.landscape.proofs.definite import TINY, gamma, lowered, size

# By default, and on request. Work is in BLAS's multiplications, of which a second does about 2e10.
PROOF_WORK = 3e10
SEARCH_WORK, LONG_SEARCH_WORK = 1e10, 5e11
STEPS, LONG_STEPS = 500, 5_000
FEWEST_STEPS = 3
MAX_SEARCHED_ENTRIES = 10_000_000
SMALLEST_NORMAL = sys.float_info.min


@dataclass(frozen=True, eq=False)
class LowerBound:
    """No factorization has F below `value`. `multipliers` is Λ, sparse, and in V's units.

    `is_cut_short` says that a longer search may find a better Λ, and `is_split` that V was too wide
    for one Gram matrix, which weakens the bound.
    """

    value: Fraction
    multipliers: Any
    is_cut_short: bool = False
    is_split: bool = False

    @property
    def as_float(self) -> float:
        """Rounded down, even where F is outside the range of floats."""
        nearest = float(min(self.value, Fraction(sys.float_info.max)))
        return nearest if nearest <= self.value else math.nextafter(nearest, 0)

    def gap(self, most: Fraction) -> float:
        """An upper bound on (F − F*)/F, for any F that is at most `most`."""
        return min(1.0, math.nextafter(float(1 - self.value / most), 1))


def is_quick(shape: tuple[int, int], r: int) -> bool:
    return r >= min(shape) or tail_work(max(shape), min(shape), r) <= PROOF_WORK


def lower_bound(
    V: InputMatrix, r: int, patient: bool = False, progress: Progress | None = None
) -> LowerBound:
    """It depends on V and the rank alone."""
    from scipy.sparse import csr_array

    n, m = sorted(V.shape, reverse=True)
    none = csr_array(V.shape)
    if r >= m or not V.floats.max():
        return LowerBound(Fraction(0), none)
    work, most = (LONG_SEARCH_WORK, LONG_STEPS) if patient else (SEARCH_WORK, STEPS)
    steps = min(most, int(work / step_work(n, m, r)))
    found, is_cut_short = none, not patient and n * m <= MAX_SEARCHED_ENTRIES
    if steps >= FEWEST_STEPS and n * m <= MAX_SEARCHED_ENTRIES:
        tall, is_settled = search(dense(_scaled(V.floats, _top(V))), r, steps, progress)
        with np.errstate(over="ignore"):
            entries = np.ldexp(tall.T if V.shape[0] < V.shape[1] else tall, _top(V))
        found = csr_array(np.where((entries > SMALLEST_NORMAL) & (entries < np.inf), entries, 0))
        is_cut_short = not (patient or is_settled)
    is_split = block_width(V.floats.T if V.shape[0] < V.shape[1] else V.floats) < m
    return LowerBound(proved_value(V, r, found, progress), found, is_cut_short, is_split)


def proved_value(
    V: InputMatrix, r: int, multipliers: Any, progress: Progress | None = None
) -> Fraction:
    """At least 0, and else at most tail(V + Λ) − 2⟨V, Λ⟩ − ‖Λ‖², for a sparse Λ.

    That holds for the exact V, and for Λ as floats or as the shortest decimals that round to them.
    """
    if not np.all((multipliers.data > SMALLEST_NORMAL) & (multipliers.data < np.inf)):
        raise ValueError("the stored entries of Λ must be positive, finite and not subnormal")
    top = math.frexp(multipliers.data.max(initial=V.floats.max()))[1]
    A, L = _scaled(V.floats, top), _scaled(multipliers, top).tocoo()
    # Binary floats are exact. Any other entry may have lost half of the least float to underflow.
    is_binary = V.cells is None and V.roundoff >= UNIT
    lost = math.ldexp(1, max(-1000, -1074 - top * (not is_binary)))
    terms = L.data * (2 * (A[L.row, L.col] + lost) + L.data) if L.nnz else ()
    price = math.fsum(terms) * (1 + 10 * UNIT) + TINY**2
    floor = lowered(tail_floor(A + L if L.nnz else A, r, lost, progress), price)
    return Fraction(max(0.0, floor)) * Fraction(4) ** top


def _top(V: InputMatrix) -> int:
    return math.frexp(V.floats.max())[1]


def _scaled(matrix: Any, top: int) -> Any:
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
    lost = underflow * (n * m + point.x.size) * (2 + float(size(point.x)))
    root = math.sqrt(square) * (1 + 4 * UNIT) + 2 * (gamma(r + 17) * whole + lost)
    return Fraction(root) ** 2


def _squares_of_rows(point: Point) -> Array:
    blocks = (point.hessian_couplings(rows)[1] for rows in row_blocks(*point.V.shape))
    return np.concatenate([np.einsum("ij,ij->i", R, R) for R in blocks])
