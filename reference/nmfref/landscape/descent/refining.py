"""A minimum of F to any number of digits, by iterative refinement. Nothing here is a proof.

A step takes the gradient at full precision, and solves for Newton's correction in floats. That
gains about seven digits, and the minimum need not be isolated.
"""

import numpy as np

from nmfref.landscape.curvature.krylov import MatrixFree, NotConverged
from nmfref.landscape.frame import Frame
from nmfref.landscape.point import Array, Point

SHIFT = 1e-10  # above the Hessian's rounding, so that its zero eigenvalues do not turn negative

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
    pull = pull * (units / (2 * float(frame.worth)))
    idle = point.leverage == 0
    free = (x * (point.leverage**2 / units) > pull) & ~idle
    x = np.where(free | idle, x, 0 * x)  # the next step makes up for this
    if largest := abs(pull * free).max():  # no float may hold it, so floats get the direction
        try:
            step = MatrixFree(point, free, SHIFT).solve((pull * free / largest).astype(float))
        except NotConverged:
            return None
        x = np.maximum(x - (step * units).astype(object) * largest, 0 * x)
    return frame.split(x)
