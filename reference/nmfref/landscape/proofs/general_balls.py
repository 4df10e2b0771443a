"""Any objective but plain F, in Arb's balls, entry by entry. `entrywise` has the formulas.

Its Hessian has no simple Lipschitz constant, so `curvature_exceeds` is given the whole box.
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import arb, arb_mat

from nmfref.core.report import Progress
from nmfref.landscape.curvature.schur import coupling, lower_right_block
from nmfref.landscape.frame import Frame, Triple, exact_penalties
from nmfref.landscape.objective.losses import Loss
from nmfref.landscape.point import Array, Mask, dense, row_blocks
from nmfref.landscape.proofs.balls import BallProblem, array, is_positive_definite, matrix, to_balls


@dataclass(frozen=True, eq=False)
class GeneralBallProblem(BallProblem):
    """`weights` are halved, as the derivatives are. Where `flat`, no term depends on WH."""

    loss: Loss
    weights: Array
    flat: Mask
    l1: Array
    l2: Array

    @classmethod
    def of(cls, inputs: Triple, frame: Frame) -> "GeneralBallProblem":
        plain, objective = BallProblem.of(inputs, frame), inputs.objective
        M = (
            np.array(objective.weights.fractions)
            if objective.weights
            else np.full(inputs.V.shape, 1)
        )
        if objective.gaps is not None:
            M = np.where(dense(objective.gaps), 0, M)
        flat = (M == 0) | (objective.loss.has_pole & (np.array(inputs.V.fractions) == 0))
        M, flat = (M.T, flat.T) if frame.transposed else (M, flat)
        weights = to_balls(M.astype(object)) * to_balls(1 / (2 * Fraction(frame.divisor)))
        l1, l2 = (
            np.repeat(to_balls(p), M.shape, axis=0) for p in exact_penalties(frame, objective)
        )
        return cls(plain.V, plain.given, plain.units, objective.loss, weights, flat, l1, l2)

    def _entries(self, x: Array) -> tuple[Array, Array]:
        n = self.V.nrows()
        return array(self.V), np.where(self.flat, arb(1), array(matrix(x[:n]) * matrix(x[n:].T)))

    def _slopes(self, v: Array, y: Array) -> Array:
        return self.weights * np.subtract(*self.loss.derivative_terms(v, y))

    def gradient(self, x: Array) -> Array:
        n, R = self.V.nrows(), matrix(self._slopes(*self._entries(x)))
        halves = R * matrix(x[n:]), R.transpose() * matrix(x[:n])
        return np.vstack([array(half) for half in halves]) + self.l1 / 2 + self.l2 * x

    def curvature_exceeds(
        self, x: Array, free: Mask, least: float, progress: Progress | None = None
    ) -> bool:
        n, r = self.V.nrows(), x.shape[1]
        W, Ht, (v, y) = x[:n], x[n:], self._entries(x)
        R, B = self._slopes(v, y), self.weights * self.loss.second_derivative(v, y)
        upper = _blocks(B, Ht) + np.diag(self.l2[0] - least)
        j, l = np.nonzero(free[n:])
        complement = matrix(lower_right_block(_blocks(B.T, W) + np.diag(self.l2[-1] - least), j, l))
        for rows in row_blocks(n, 4 * r * len(j)):
            if progress:
                progress("proving the curvature", rows.start, n)
            coupled, solved = [], []
            terms = coupling(W[rows], Ht, R[rows], j, l, B[rows])
            for block, C, pattern in zip(upper[rows], terms, free[:n][rows], strict=True):
                if not pattern.any():
                    continue
                if not is_positive_definite(A := matrix(block[np.ix_(pattern, pattern)])):
                    return False
                if len(j):
                    coupled += C[pattern].tolist()
                    solved += (A.inv(nonstop=True) * matrix(C[pattern])).tolist()
            if coupled:
                complement -= arb_mat(coupled).transpose() * arb_mat(solved)
        return not len(j) or is_positive_definite(complement)


def _blocks(B: Array, other: Array) -> Array:
    """For each row i of B, Σ_j B[i, j] other[j] other[j]ᵀ."""
    r = other.shape[1]
    outer = (other[:, :, None] * other[:, None, :]).reshape(-1, r * r)
    return array(matrix(B) * matrix(outer)).reshape(-1, r, r)
