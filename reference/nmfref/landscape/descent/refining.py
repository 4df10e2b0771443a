"""A minimum of F to any number of digits, by iterative refinement. Nothing here is a proof.

A step takes the gradient at full precision, and solves for Newton's correction in floats. That
gains about seven digits, and the minimum need not be isolated.
"""

import numpy as np

from nmfref.landscape.curvature.krylov import MatrixFree, NotConverged
from nmfref.landscape.descent.leaps import bounded_step
from nmfref.landscape.frame import Frame
from nmfref.landscape.point import Array, Mask, Point

SHIFT = 1e-10  # above the Hessian's rounding, so that its zero eigenvalues do not turn negative
FAR = 1e100

Pair = tuple[Array, Array]


def corrected(frame: Frame, point: Point, pair: Pair, gradient: Pair) -> Pair | None:
    """One step, or None if the Hessian on the entries that move is not positive.

    `pair` is (W, H) beside the point, in the user's units and in mpmath numbers. `gradient` is
    (∂F/∂W, ∂F/∂H) there.
    """
    x, pull, units = (
        np.vstack(frame.orient(*each))
        for each in (pair, gradient, frame.leave(np.ones(point.x.shape)))
    )
    y, pull = x / units, pull * (units / (2 * float(frame.worth)))
    height, live = y * point.leverage**2, point.leverage > 0
    free = live & (height > pull)
    size = abs(np.minimum(height, pull) * live).max()
    if not size:
        return pair
    # No float may hold the size, so floats work in units of it.
    room, slope = (np.clip(each / size, -FAR, FAR).astype(float) for each in (y, pull))

    def solve(entries: Mask, right: Array) -> Array:
        return MatrixFree(point, entries, SHIFT).solve(right)

    try:
        step = bounded_step(point, solve, slope, room, free, live & ~free)
    except NotConverged:
        return None
    return frame.split(np.where(room + step > 0, x + (step * units).astype(object) * size, 0 * x))
