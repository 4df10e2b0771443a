"""A proved lower bound on tail(M), the sum of the squares of the singular values after the r-th.

Its root is the distance from M to the matrices of rank r. So it moves by no more than M does, and
a contraction T cannot raise it. We choose the T that brings the r largest singular values down to
the next one. Then C = MT has tail(C) ≥ ‖C‖² − r‖C‖₂², with equality up to rounding, and nothing
large is left to cancel. docs/methods/proofs.md derives the error terms.
"""

import math
from typing import Any

import numpy as np

from nmfref.core.report import Progress
from nmfref.landscape.objective.rounding import UNIT
from nmfref.landscape.point import Array, dense
from nmfref.landscape.proofs.definite import (
    eigenvalue_floor,
    frobenius_norm,
    gamma,
    subtract_rounding_down,
)

MAX_SIDE = 5_000  # of a Gram matrix
MAX_WORK = 2e12  # multiplications to form the Gram matrices
MAX_SVD_WORK = 2e9  # n·m², past which the vectors come from the Gram matrix, with fewer digits


def block_width(M: Any) -> int:
    """How many columns are taken at a time. A sparse block has no more rows than entries."""
    n, m = M.shape
    affordable = MAX_WORK / (n * m)
    if not isinstance(M, np.ndarray):
        affordable = max(affordable, math.sqrt(MAX_WORK / (M.nnz + 10 * m)))
    return math.ceil(m / math.ceil(m / max(1, min(MAX_SIDE, int(affordable)))))


def tail_floor(M: Any, r: int, lost: float, progress: Progress | None = None) -> float:
    """For any matrix whose entries are within 3u of M's, relatively, or within `lost`.

    Each block of columns is approximated at rank r too, so the blocks' tails add up to no more.
    """
    m, width = M.shape[1], block_width(M)
    columns = M if isinstance(M, np.ndarray) else M.tocsc()
    floors = []
    for start in range(0, m, width):
        if progress:
            progress("proving the lower bound", start, m)
        block = columns[:, start : start + width]
        if not isinstance(block, np.ndarray):
            block = block[np.unique(block.indices)].tocsr()
        floors.append(_block_floor(block, r, lost) if min(block.shape) > r else 0.0)
    return math.fsum(floors) * (1 - 4 * UNIT)


def _block_floor(M: Any, r: int, lost: float) -> float:
    n, m = M.shape
    Y, level = _contraction(M, r)
    if not abs(Y.T @ Y).sum(axis=1).max() <= 1.5:  # so ‖Y‖₂² ≤ 2, and T = I − YYᵀ is a contraction
        return 0.0
    height = max(256, math.isqrt(n), m // 2)
    gram, mass = np.zeros((m, m)), 0.0
    for start in range(0, n, height):
        rows = dense(M[start : start + height])
        C = rows - (rows @ Y) @ Y.T
        gram += C.T @ C
        mass += float(frobenius_norm(rows)) ** 2
    trace = math.fsum(np.diag(gram))
    error = 2 * gamma(min(n, height) + n // height + 4) * (trace + 1e-200)
    largest = _largest_eigenvalue(gram, level**2, error)
    root = math.sqrt(max(0.0, subtract_rounding_down(trace, (r + 1) * error + r * largest)))
    moved = 2 * (gamma(m + r) * float(frobenius_norm(Y)) + 5 * UNIT) * math.sqrt(mass)
    return max(0.0, subtract_rounding_down(root, moved + 2 * lost * math.sqrt(n * m))) ** 2


def _contraction(M: Any, r: int) -> tuple[Array, float]:
    """Y, and the level that T = I − YYᵀ leaves as the largest singular value. Both are guesses."""
    from scipy.linalg import eigh

    n, m = M.shape
    if n * m * m <= MAX_SVD_WORK and n * m <= 20_000_000:
        _, values, vectors = np.linalg.svd(np.linalg.qr(dense(M), mode="r"), full_matrices=False)
        values, vectors = values[: r + 1], vectors[:r].T
    else:
        squares, vectors = eigh(dense(M.T @ M), subset_by_index=[m - r - 1, m - 1], driver="evx")
        values, vectors = np.sqrt(np.maximum(squares[::-1], 0)), vectors[:, :0:-1]
    return vectors * np.sqrt(1 - values[r] / np.maximum(values[:r], 1e-300)), float(values[r])


def _largest_eigenvalue(gram: Array, guess: float, margin: float) -> float:
    """A proved upper bound, or ∞. It negates `gram` in place, which may be large."""
    np.negative(gram, out=gram)
    for attempt in range(24):
        if (floor := eigenvalue_floor(gram, -(guess + margin * 4**attempt))) > -math.inf:
            return -floor
    return math.inf
