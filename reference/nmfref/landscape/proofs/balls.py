"""The derivatives of F/2 in Arb's balls, and a verified test of positive definiteness.

Arrays hold `arb` objects, and everything runs at the caller's working precision. A comparison of
balls is true only when it is certain.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb, arb_mat, fmpq

from nmfref.ground.report import Progress
from nmfref.landscape.curvature.schur import coupling, shorter_block
from nmfref.landscape.frame import Frame, Triple
from nmfref.landscape.point import Array, Mask, row_blocks


def ball(value: Fraction) -> arb:
    return arb(fmpq(value.numerator, value.denominator))


to_balls = np.frompyfunc(lambda value: ball(Fraction(value)), 1, 1)
midpoints = np.frompyfunc(arb.mid, 1, 1)


def matrix(array: Array) -> arb_mat:
    return arb_mat(array.tolist())


def array(balls: arb_mat) -> Array:
    return np.array(balls.tolist(), dtype=object)


def norm_bound(balls: Array) -> arb:
    return sum((entry.abs_upper() ** 2 for entry in balls.flat), arb(0)).abs_upper().sqrt().upper()


@dataclass(frozen=True, eq=False)
class BallProblem:
    """The user's exact V and factors in the frame, and the units of x there."""

    V: arb_mat
    given: Array
    units: Array

    @classmethod
    def of(cls, inputs: Triple, frame: Frame) -> "BallProblem":
        V, W, H = (to_balls(np.array(M.fractions)) for M in (inputs.V, inputs.W, inputs.H))
        whole, upper, lower = frame.exact_units()
        V = (V.T if frame.transposed else V) / ball(whole)
        units = np.repeat(to_balls(np.array([upper, lower])), V.shape, axis=0)
        return cls(matrix(V), np.vstack(frame.orient(W, H)) / units, units)

    def gradient(self, x: Array) -> Array:
        W, Ht = matrix(x[: self.V.nrows()]), matrix(x[self.V.nrows() :])
        upper = W * (Ht.transpose() * Ht) - self.V * Ht
        lower = Ht * (W.transpose() * W) - (W.transpose() * self.V).transpose()
        return np.vstack([array(upper), array(lower)])

    def curvature_exceeds(
        self, x: Array, free: Mask, least: float, progress: Progress | None = None
    ) -> bool:
        """Is Hessian − least·I certainly positive definite on the free entries?

        It is if its diagonal blocks are, and its Schur complement is: see `schur`.
        """
        n, r = self.V.nrows(), x.shape[1]
        W, Ht, V, shift = x[:n], x[n:], array(self.V), np.diag([arb(least)] * r)
        WtW, HHt = (array(matrix(X.T) * matrix(X)) - shift for X in (W, Ht))
        j, l = np.nonzero(free[n:])
        complement = matrix(shorter_block(WtW, j, l))
        inverses: dict[bytes, Any] = {}
        for rows in row_blocks(n, 4 * max(r * len(j), len(Ht))):
            if progress:
                progress("proving the curvature", rows.start, n)
            R = array(matrix(W[rows]) * matrix(Ht.T)) - V[rows]
            coupled, solved = [], []
            for B, pattern in zip(coupling(W[rows], Ht, R, j, l), free[:n][rows], strict=True):
                if not pattern.any():
                    continue
                if (key := pattern.tobytes()) not in inverses:
                    block = matrix(HHt[np.ix_(pattern, pattern)])
                    if not is_positive_definite(block):
                        return False
                    inverses[key] = block.inv(nonstop=True)
                coupled += B[pattern].tolist()
                solved += (inverses[key] * matrix(B[pattern])).tolist()
            if coupled and len(j):
                complement -= arb_mat(coupled).transpose() * arb_mat(solved)
        return not len(j) or is_positive_definite(complement)


def is_positive_definite(M: arb_mat) -> bool:
    """Is every symmetric matrix in these balls positive definite?

    For any X, a strictly dominant positive diagonal of X M Xᵀ proves it, by Gershgorin's theorem.
    Floats only choose the X that brings it close to I.
    """
    middle = array(M).astype(float)
    try:
        whiten = np.linalg.inv(np.linalg.cholesky(middle))
    except np.linalg.LinAlgError:
        return False
    X = matrix(whiten)
    return all(
        row[i] > sum(abs(entry) for j, entry in enumerate(row) if j != i)
        for i, row in enumerate((X * M * X.transpose()).tolist())
    )
