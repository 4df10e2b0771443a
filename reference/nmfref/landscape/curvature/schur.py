"""The Hessian on a set of free entries, with the longer factor eliminated.

The Hessian is [A B; Bᵀ D], where A has one r×r block for each row of W. With a shift, those
blocks are positive definite even when components repeat. The whole then has as many negative
eigenvalues as the Schur complement D − Bᵀ A⁻¹ B, whose side is at most mr.
"""

from functools import cached_property
from typing import Any

import numpy as np

from nmfref.landscape.curvature.krylov import diagonal_blocks
from nmfref.landscape.point import Array, Mask, Point, ignore_float_errors, norm, row_blocks

MAX_SIDE = 1_500
MAX_WORK = 20_000_000_000  # multiplications to form the complement


def is_affordable(point: Point, free: Mask) -> bool:
    side, r = int(free[point.n :].sum()), free.shape[1]
    work = point.n * (r * (side + r) ** 2 + 20 * point.V.shape[1])
    return side <= MAX_SIDE and work <= MAX_WORK and point.n * r * r <= 20_000_000


def coupling(W: Array, Ht: Array, R: Array, j: Array, l: Array, S: Any = 1.0) -> Array:
    """B[i, k, p] = S[i, j] H[k, j] W[i, l] + [k = l] R[i, j], for the p-th free entry H[l, j].

    R and S are the first and second derivatives of the loss. For F, R is WH − V on these rows.
    """
    B = Ht[j].T * (W[:, l] * S[:, j] if np.ndim(S) else W[:, l])[:, None]
    B[:, l, np.arange(len(l))] += R[:, j]
    return B


def lower_right_block(blocks: Array, j: Array, l: Array) -> Array:
    """D on the free entries H[l, j], from one block for each column of H, or one for all."""
    blocks = blocks.reshape(-1, *blocks.shape[-2:])
    return np.where(j[:, None] == j, blocks[j[:, None] % len(blocks), l[:, None], l], 0)


class Schur:
    """Q + shift·metric on the free entries, where Q is the Hessian.

    It raises LinAlgError if a block of A is not positive definite, or floats cannot hold it all.
    """

    most_solves = MAX_SIDE

    @ignore_float_errors
    def __init__(self, point: Point, free: Mask, shift: float) -> None:
        self.point, self.free, self.shift = point, free, shift
        n, r = point.W.shape
        self._upper, self._lower = free[:n], free[n:]
        roots = np.linalg.cholesky(
            diagonal_blocks(point.hessian_blocks(0), self._upper, shift * point.metric[:n])
        )
        self._whiten = np.linalg.inv(roots) * self._upper[:, None, :]  # A⁻¹ = whitenᵀ whiten
        j, l = np.nonzero(self._lower)
        self._units = np.sqrt(point.metric[n:][self._lower])
        self.complement = lower_right_block(point.hessian_blocks(1), j, l) + np.diag(
            shift * self._units**2
        )
        for rows in row_blocks(n, max(len(j) * r, len(point.Ht))):
            second_derivatives, R = point.hessian_couplings(rows)
            B = self._whiten[rows] @ coupling(point.W[rows], point.Ht, R, j, l, second_derivatives)
            B = B[self._upper[rows]]
            self.complement -= B.T @ B
        if not np.isfinite(self.complement).all():  # no eigenvalue of it would be below 0
            raise np.linalg.LinAlgError

    @classmethod
    def definite(cls, point: Point, free: Mask) -> "Schur | None":
        """The Hessian with no shift, if it is positive definite in floats."""
        try:
            hessian = cls(point, free, 0.0)
        except np.linalg.LinAlgError:
            return None
        return hessian if np.all(hessian._eigenpairs[0] > 1e-15) else None

    def least_eigenvalue(self) -> float:
        """An estimate from above, by inverse iteration, for a positive definite matrix."""
        d = np.random.default_rng(0).standard_normal(self.free.shape)
        for _ in range(20):
            d = self.solve(d / norm(d))
        return 1 / norm(d)

    @cached_property
    def _eigenpairs(self) -> tuple[Array, Array]:
        values, vectors = np.linalg.eigh(self.complement / np.outer(self._units, self._units))
        return values, vectors / self._units[:, None]

    def negative_direction(self) -> Array | None:
        """A direction of curvature below −shift, or None."""
        values, vectors = self._eigenpairs
        return self._lift(vectors[:, 0]) if len(values) and values[0] < 0 else None

    def spectrum(self) -> Array:
        """The eigenvalues of the complement, in rising order. The shift is still in them."""
        return self._eigenpairs[0]

    def kernel_and_gap(self) -> tuple[int, float | None]:
        """How many eigenvalues of the complement are zero but for the shift, and the next one."""
        values, vectors = self._eigenpairs
        for count, (value, vector) in enumerate(zip(values, vectors.T, strict=True)):
            if value > 2 * self.shift * np.sum(self.point.metric * self._lift(vector) ** 2):
                return count, float(value)
        return len(values), None

    def solve(self, right: Array) -> Array:
        values, vectors = self._eigenpairs
        first = self._solve_blocks(right)
        rest = (right - self.point.hessian_times(first))[self.point.n :][self._lower]
        return first + self._lift(vectors @ (rest @ vectors / values))

    def _solve_blocks(self, right: Array) -> Array:
        """[A⁻¹ (the upper part); 0]."""
        half = np.einsum("ikl,il->ik", self._whiten, right[: self.point.n])
        return np.vstack([np.einsum("ilk,il->ik", self._whiten, half), 0.0 * self._lower])

    def _lift(self, lower: Array) -> Array:
        """The direction of least curvature that has this lower part."""
        d = np.zeros(self.free.shape)
        d[self.point.n :][self._lower] = lower
        return d - self._solve_blocks(self.point.hessian_times(d))
