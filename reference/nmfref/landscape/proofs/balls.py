"""The user's exact input in Arb's balls, and a verified test of positive definiteness.

Arrays hold `arb` objects, and everything runs at the caller's working precision. A comparison of
balls is true only when it is certain.
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import arb, arb_mat, fmpq

from nmfref.core.matrix import InputMatrix
from nmfref.core.precision import flint_precision
from nmfref.core.report import Progress
from nmfref.landscape.frame import Frame, Triple
from nmfref.landscape.point import Array, Mask

CURVATURE_BITS = 128


def ball(value: Fraction) -> arb:
    return arb(fmpq(value.numerator, value.denominator))


to_balls = np.frompyfunc(lambda value: ball(Fraction(value)), 1, 1)
from_floats = np.frompyfunc(arb, 1, 1)
midpoints = np.frompyfunc(arb.mid, 1, 1)


def matrix(array: Array) -> arb_mat:
    return arb_mat(array.tolist())


def array(balls: arb_mat) -> Array:
    return np.array(balls.tolist(), dtype=object)


def norm_bound(balls: Array) -> arb:
    row = arb_mat(1, balls.size, balls.ravel().tolist())
    return (row * row.transpose())[0, 0].abs_upper().sqrt().upper()


def exact_balls(M: InputMatrix) -> Array:
    """The entries, as floats if those are exact. They are far quicker to convert."""
    return M.dense() if M.cells is None else to_balls(np.array(M.fractions))


def filled(inputs: Triple, frame: Frame) -> Mask:
    """Where V is not zero and has weight, from the exact entries: a float may have underflowed."""
    mask = np.ones(inputs.V.shape, dtype=bool)
    for M in filter(None, (inputs.V, inputs.objective.weights)):
        mask &= (M.dense() if M.cells is None else np.array(M.fractions)) != 0
    return mask.T if frame.transposed else mask


@dataclass(frozen=True, eq=False)
class BallProblem:
    """The user's exact V and factors in the frame, and the units of x there.

    A subclass gives the derivatives of half its objective.
    """

    V: arb_mat
    given: Array
    units: Array

    @classmethod
    def of(cls, inputs: Triple, frame: Frame) -> "BallProblem":
        V, W, H = map(exact_balls, (inputs.V, inputs.W, inputs.H))
        whole, upper, lower = frame.exact_units()
        V = V.T if frame.transposed else V
        units = np.repeat(to_balls(np.array([upper, lower])), V.shape, axis=0)
        return cls(matrix(V) / ball(whole), np.vstack(frame.orient(W, H)) / units, units)

    def gradient(self, x: Array) -> Array:
        raise NotImplementedError

    def curvature_exceeds(
        self, x: Array, free: Mask, least: float, progress: Progress | None = None
    ) -> bool:
        """Is Hessian − least·I certainly positive definite on the free entries, all over x?"""
        raise NotImplementedError

    def is_convex(
        self, centre: Array, radius: arb, free: Mask, least: float, progress: Progress | None
    ) -> bool:
        """Is the Hessian at least `least`/2 on the free entries, within `radius` of the centre?"""
        with flint_precision(CURVATURE_BITS):
            box = np.where(free, centre + arb(0, radius), +centre)
            return self.curvature_exceeds(box, free, least, progress)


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
