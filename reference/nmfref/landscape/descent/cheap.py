"""A cheap descent for any objective: sweeps, each started ahead of the last point.

The extrapolation is Ang and Gillis's (2019). It follows the long, flat valleys in which plain
sweeps, and so most libraries, stall. A step that does not lower the value is taken back.
"""

import numpy as np

from nmfref.landscape.descent.sweeps import sweep
from nmfref.landscape.point import Point

SECOND = 4e9  # about the work that one core does in a second
CHECK = 10  # sweeps between looks at the residual
DEPENDENT = 0.02  # an eigenvalue of the components' correlations, below which one entry moves badly


def descend(point: Point, work: float = SECOND, goal: float = 1e-13) -> Point:
    """A point that is no higher. It stops at a residual of `goal`, on a stall, or out of work.

    `work` is in the units of `Point.product_cost`, so the result does not depend on a clock.
    """
    ahead, steps, lead, most = point, 0, 0.5, 1.0
    while work > 0:
        if steps % CHECK == 0:
            if max(point.residual, point.line_residuals.max()) <= goal:
                break
            solve = _nearly_dependent(point)
        new = sweep(ahead, solve=solve)
        work -= sweep_cost(point, solve)
        steps += 1
        if point.change(new.x) < 0:
            point, ahead = new, _beyond(point, new, lead)
            lead, most = min(most, 1.05 * lead), min(1, 1.01 * most)
        elif ahead is point:
            break
        else:
            ahead, lead, most = point, lead / 1.5, lead
    return point


def sweep_cost(point: Point, solve: bool = False) -> int:
    """The constants are NumPy's overhead."""
    rows, r = point.x.shape
    cost = point.product_cost * (1 if point.is_quadratic else 4) + 150_000 * r
    return cost + solve * (rows * (r + 70) * r * r + 400_000)


def _beyond(old: Point, new: Point, lead: float) -> Point:
    """Where the loss has a pole, no entry falls by more than half."""
    return new.at(np.maximum(new.x + lead * (new.x - old.x), 0 if new.is_quadratic else new.x / 2))


def _nearly_dependent(point: Point) -> bool:
    for gram in point.grams:
        live = np.diag(gram) > 1e-60
        norms = np.sqrt(np.diag(gram)[live])
        correlations = gram[np.ix_(live, live)] / np.outer(norms, norms)
        if np.any(np.linalg.eigvalsh(correlations) < DEPENDENT):
            return True
    return False
