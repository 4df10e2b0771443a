"""Proved lower bounds on eigenvalues, from BLAS in the default rounding mode.

This is Rump's verified Cholesky test. If M − sI = LLᵀ + E, then M ⪰ (s − ‖E‖)I, whatever L is. The
residual E is computed, so nothing is assumed of LAPACK. Of BLAS we assume that an entry of a
product is a sum of products in some order, so wrong by at most γ times the sum of their sizes.
Each bound is doubled, which covers the rounding in the bound itself. See docs/methods/proofs.md.
"""

import math
from collections.abc import Iterable

import numpy as np

from nmfref.landscape.objective.rounding import UNIT
from nmfref.landscape.point import Array

# Added to every norm. A product of two norms and γ then exceeds all that underflow can lose.
TINY = 2.0**-400


def gamma(roundings: int) -> float:
    return roundings * UNIT / (1 - roundings * UNIT)


def frobenius_norm(matrices: Array) -> Array:
    """The Frobenius norm of a matrix, or of each in a stack."""
    return np.sqrt(np.einsum("...ij,...ij->...", matrices, matrices)) + TINY


def residual(M: Array, L: Array, R: Array) -> Array:
    """Half of a bound on ‖M − LR‖, or on each in a stack. M may have been rounded once."""
    difference = L @ R
    difference -= M
    return (
        frobenius_norm(difference)
        + gamma(L.shape[-1]) * frobenius_norm(L) * frobenius_norm(R)
        + UNIT * frobenius_norm(M)
    )


def eigenvalue_floor(M: Array, shift: float) -> float:
    """A number just below `shift` that no eigenvalue of a symmetric M is below, or else −∞."""
    return block_eigenvalue_floor((), M, shift)


def block_eigenvalue_floor(parts: Iterable[tuple[Array, Array]], D: Array, shift: float) -> float:
    """The same for [A B; Bᵀ D], where A is block diagonal.

    Each part is a stack of A's blocks, and the stack of B's rows beside them. With A − sI = LLᵀ
    and B = LC, what is left to factor is D − sI − CᵀC.
    """
    rest = _shifted(D, shift)
    blocks, couplings, corner = 0.0, 0.0, UNIT * frobenius_norm(rest)
    try:
        for A, B in parts:
            A = _shifted(A, shift)
            L = np.linalg.cholesky(A)
            C = np.linalg.inv(L) @ B
            blocks = np.maximum(blocks, residual(A, L, L.mT).max())
            couplings += np.sum(residual(B, L, C) ** 2)
            C = C[C.any(axis=2)]
            rest -= C.T @ C
            corner += gamma(len(C)) * frobenius_norm(C) ** 2 + UNIT * frobenius_norm(rest)
        L = np.linalg.cholesky(rest)
    except np.linalg.LinAlgError:
        return -math.inf
    error = np.maximum(blocks, corner + residual(rest, L, L.T)) + math.sqrt(couplings)
    return subtract_rounding_down(shift, 2 * float(error))


def singular_floor(A: Array, roundings: int) -> float:
    """A lower bound on ‖Ad‖/‖d‖, for any matrix that this many roundings an entry turn into A."""
    gram = A.T @ A
    floor = eigenvalue_floor(gram, np.linalg.eigvalsh(gram)[0] / 2)
    error = gamma(len(A) + 2 * roundings) * float(frobenius_norm(A)) ** 2
    return math.sqrt(max(0.0, subtract_rounding_down(floor, 2 * error))) * (1 - 4 * UNIT)


def subtract_rounding_down(value: float, error: float) -> float:
    """value − error, rounded down. An overflow on the way proves nothing."""
    return math.nextafter(value - error, -math.inf) if error < math.inf else -math.inf


def _shifted(matrices: Array, shift: float) -> Array:
    matrices, diagonal = matrices.astype(float), np.arange(matrices.shape[-1])
    matrices[..., diagonal, diagonal] -= shift
    return matrices
