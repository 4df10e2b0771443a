"""What `checkers.curvature` proves, for F alone, from BLAS with bounds on its rounding."""

from collections.abc import Iterator

import numpy as np

from nmfref.core.report import Progress
from nmfref.landscape.curvature.schur import coupling, lower_right_block
from nmfref.landscape.point import Array, Mask, Point, row_blocks
from nmfref.landscape.proofs import definite


def curvature_floor(
    point: Point, free: Mask, shift: float, underflow: float, progress: Progress | None = None
) -> float:
    """A lower bound, just below `shift`, on the Hessian of F/2 on the free entries; or −∞.

    It holds for any exact x within 2u of the point's, and V within 8u, or else within `underflow`.
    The Hessian's blocks are sums of products, so those in floats are wrong by at most γ times the
    sums of their sizes. In norm that is γ(2‖x‖² + ‖V‖).
    """
    (n, m), r = point.V.shape, point.x.shape[1]
    j, l = np.nonzero(free[n:])

    def parts() -> Iterator[tuple[Array, Array]]:
        for rows in row_blocks(n, max(r * (len(j) + r), m)):
            if progress:
                progress("proving the curvature", rows.start, n)
            own = free[:n][rows, :, None]
            B = coupling(point.W[rows], point.Ht, point.hessian_couplings(rows)[1], j, l)
            # A held entry gets a row of the identity, times a number that is above the shift.
            yield np.where(own & own.mT, point.grams[1], 2 * shift * np.eye(r)), B * own

    floor = definite.block_eigenvalue_floor(parts(), lower_right_block(point.grams[0], j, l), shift)
    mass = 2 * float(definite.frobenius_norm(point.x)) ** 2 + point.norm_of_V + 1e-100
    error = definite.gamma(n + m + r + 16) * mass + underflow * n * m
    return definite.subtract_rounding_down(floor, 2 * error)


def curvature_drift(point: Point, radius: float) -> float:
    """The most that this Hessian moves within the radius: twice 3(‖x‖ + radius)·radius."""
    return 6 * (float(definite.frobenius_norm(point.x)) + radius) * radius
