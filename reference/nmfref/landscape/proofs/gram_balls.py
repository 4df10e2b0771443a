"""The derivatives of F/2 in Arb's balls, and proofs that its Hessian is positive definite."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import arb, arb_mat

from nmfref.core.report import Progress
from nmfref.landscape.curvature.schur import coupling, lower_right_block
from nmfref.landscape.frame import Frame, Triple
from nmfref.landscape.objective.rounding import underflow_in_frame
from nmfref.landscape.point import Array, Mask, Point, row_blocks
from nmfref.landscape.proofs import definite
from nmfref.landscape.proofs.balls import (
    BallProblem,
    array,
    is_positive_definite,
    matrix,
    norm_bound,
)
from nmfref.landscape.proofs.face import Unproved

QUICK_BALLS = 200_000  # about a second's worth


def balls_made(point: Point, free: Mask) -> int:
    """One by one, by a test of curvature in Arb."""
    n, m = point.V.shape
    return point.W.size * int(free[n:].sum()) + 10 * n * m


@dataclass(frozen=True, eq=False)
class GramBallProblem(BallProblem):
    """`rounded` holds V in floats, each within 8u of the exact entry or else within `underflow`.

    `patient` allows a test of curvature in Arb that takes more than a second.
    """

    rounded: Point
    underflow: float
    patient: bool

    @classmethod
    def beside(
        cls, inputs: Triple, frame: Frame, point: Point, patient: bool = True
    ) -> "GramBallProblem":
        exact = BallProblem.of(inputs, frame)
        underflow = underflow_in_frame(0 if inputs.V.cells is None else frame.top)
        return cls(exact.V, exact.given, exact.units, point, underflow, patient)

    def gradient(self, x: Array) -> Array:
        W, Ht = matrix(x[: self.V.nrows()]), matrix(x[self.V.nrows() :])
        upper = W * (Ht.transpose() * Ht) - self.V * Ht
        lower = Ht * (W.transpose() * W) - (W.transpose() * self.V).transpose()
        return np.vstack([array(upper), array(lower)])

    def misfit(self, x: Array) -> Array:
        """WH − V."""
        n = self.V.nrows()
        return array(matrix(x[:n]) * matrix(x[n:].T) - self.V)

    def is_convex(
        self, centre: Array, radius: arb, free: Mask, least: float, progress: Progress | None
    ) -> bool:
        """Over the ball, the Hessian moves by at most 3(‖centre‖ + radius)·radius.

        BLAS decides at the centre. Arb is for a Hessian that is singular to about ten digits.
        """
        if not 3 * (norm_bound(centre) + radius) * radius < least / 2:
            raise Unproved("Newton's method does not converge here")
        if self.curvature_floor(centre, free, 2 * least, progress) >= least:
            return True
        if not self.patient and balls_made(self.rounded, free) > QUICK_BALLS:
            raise Unproved(
                "the Hessian is too close to singular for floats, and at this size Arb is tried "
                "only on request: use --prove, or prove=True"
            )
        return super().is_convex(centre, arb(0), free, least, progress)

    def curvature_floor(
        self, x: Array, free: Mask, shift: float, progress: Progress | None = None
    ) -> float:
        """A proved lower bound, just below `shift`, on the Hessian on the free entries; or −∞.

        The Hessian's blocks are sums of products, so those in floats are wrong by at most γ times
        the sums of their sizes. In norm that is γ(2‖x‖² + ‖V‖). The balls must be narrower than u.
        """
        point = self.rounded.at(x.astype(float))
        (n, m), r = point.V.shape, x.shape[1]
        j, l = np.nonzero(free[n:])

        def parts() -> Iterator[tuple[Array, Array]]:
            for rows in row_blocks(n, max(r * (len(j) + r), m)):
                if progress:
                    progress("proving the curvature", rows.start, n)
                own = free[:n][rows, :, None]
                B = coupling(point.W[rows], point.Ht, point.hessian_couplings(rows)[1], j, l)
                # A held entry gets a row of the identity, times a number that is above the shift.
                yield np.where(own & own.mT, point.grams[1], 2 * shift * np.eye(r)), B * own

        floor = definite.arrow_floor(parts(), lower_right_block(point.grams[0], j, l), shift)
        mass = 2 * float(definite.size(point.x)) ** 2 + point.norm_of_V + 1e-100
        error = definite.gamma(n + m + r + 16) * mass + self.underflow * n * m
        return definite.lowered(floor, 2 * error)

    def curvature_exceeds(
        self, x: Array, free: Mask, least: float, progress: Progress | None = None
    ) -> bool:
        """It is if its diagonal blocks are, and its Schur complement is: see `schur`."""
        n, r = self.V.nrows(), x.shape[1]
        W, Ht, V, shift = x[:n], x[n:], array(self.V), np.diag([arb(least)] * r)
        WtW, HHt = (array(matrix(X.T) * matrix(X)) - shift for X in (W, Ht))
        j, l = np.nonzero(free[n:])
        complement = matrix(lower_right_block(WtW, j, l))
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
