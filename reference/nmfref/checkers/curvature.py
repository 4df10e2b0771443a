"""Is the Hessian of f at least μ on the free entries, all over a box?

With R = M ∂d/∂y and S = M ∂²d/∂y², the Hessian is [A B; Bᵀ D]. A has the block Σ_j S_ij h_j h_jᵀ
for row i of W, D likewise for each column of H, and the term of W_ik and H_lj is
S_ij H_kj W_il + [k = l] R_ij. A symmetric matrix is positive definite exactly when its leading
block is, and its Schur complement is. In balls, that proves it of every matrix that they hold.
"""

from typing import Any

import numpy as np
from flint import arb_mat

from nmfref.checkers import require
from nmfref.checkers.arrays import Array, Mask, balls, matrix, product
from nmfref.checkers.objective import ExactObjective
from nmfref.core.balls import as_array

SINGULAR = "the Hessian is not certainly positive definite"
ROWS_AT_A_TIME = 100  # of W, so that B is never held whole


def check_curvature(f: ExactObjective, box: Array, free: Mask, shift: Array) -> None:
    """Hessian − diag(shift) is positive definite on the free entries. W's rows are eliminated."""
    n, W, Ht = f.n, box[: f.n], box[f.n :]
    R, S = f.first_derivatives(box), balls(f.second_derivatives(box))
    diagonal = (2 * f.by_row(f.l2) - shift)[:, :, None] * np.eye(box.shape[1], dtype=int)
    A, D = _blocks(S, Ht) + diagonal[:n], _blocks(S.T, W) + diagonal[n:]
    j, l = np.nonzero(free[n:])
    complement = arb_mat(np.where(j[:, None] == j, D[j[:, None], l[:, None], l], 0).tolist())
    coupled: list[Any] = []
    solved: list[Any] = []
    for i in range(n):
        if (own := free[i]).any():
            block = A[i][np.ix_(own, own)]
            require(is_positive_definite(block), SINGULAR)
            if len(j):
                B = Ht[j].T[own] * (S[i, j] * W[i, l])
                k, p = np.nonzero(np.flatnonzero(own)[:, None] == l)
                B[k, p] += R[i, j[p]]
                coupled += B.tolist()
                solved += _solve(matrix(block), matrix(B)).tolist()
        if coupled and (i == n - 1 or i % ROWS_AT_A_TIME == 0):
            complement -= arb_mat(coupled).transpose() * arb_mat(solved)
            coupled, solved = [], []
    require(not len(j) or is_positive_definite(as_array(complement)), SINGULAR)


def _blocks(S: Array, other: Array) -> Array:
    """For each row i of S, Σ_j S_ij other_j other_jᵀ."""
    r = other.shape[1]
    outer = (other[:, :, None] * other[:, None, :]).reshape(-1, r * r)
    return product(S, outer).reshape(-1, r, r)


def is_positive_definite(M: Array) -> bool:
    """Is every symmetric matrix in these balls?"""
    if len(M) <= 8:  # one row at a time is then quicker
        while len(M) and M[0, 0] > 0:
            M = M[1:, 1:] - np.outer(M[1:, 0] / M[0, 0], M[0, 1:])
        return not len(M)
    half = len(M) // 2
    if not is_positive_definite(M[:half, :half]):
        return False
    A, B = matrix(M[:half, :half]), matrix(M[:half, half:])
    return is_positive_definite(M[half:, half:] - as_array(B.transpose() * _solve(A, B)))


def _solve(A: arb_mat, B: arb_mat) -> arb_mat:
    """A⁻¹B. Where A is not certainly invertible, balls that hold every number."""
    return A.solve(B, nonstop=True)
