"""Damped Newton steps, for the flat and curved valleys in which sweeps crawl.

Such a valley arises when the components can nearly mix, as on data whose columns differ much in
size. A step runs along it, and two sweeps then bring the point back to its floor.
"""

import numpy as np

from nmfref.landscape.curvature.schur import Schur
from nmfref.landscape.descent.newton import GOAL, support
from nmfref.landscape.descent.sweeps import sweep
from nmfref.landscape.point import Point

SOLVES = 6  # for one step, each with more entries pinned to zero


def leap_cost(point: Point) -> int:
    """In the units of `Point.product_cost`. The constant is NumPy's overhead."""
    side, r = point.Ht.size, point.x.shape[1]
    return SOLVES * ((point.n * r + 10 * side) * side**2 // 8 + 4_000_000)


def leap(point: Point, count: int) -> Point:
    """A point that is no higher, after that many trials with Levenberg and Marquardt's damping."""
    damping = point.residual
    for _ in range(count):
        if point.residual <= GOAL or damping > 1:
            break
        if (trial := _newton_step(point, damping)) is not None:
            trial = sweep(sweep(trial, 3, solve=True), 3, solve=True)
        if trial is not None and point.change(trial.x) < 0:
            point, damping = trial, max(damping / 4, GOAL)
        else:
            damping *= 4
    return point


def _newton_step(point: Point, damping: float) -> Point | None:
    """None if the damped Hessian is not positive.

    Clipping the entries that cross zero would throw the point out of the valley. So the earlier
    half of them are pinned there, and the rest solved for again.
    """
    x, free, pinned = point.x, support(point) & point.movable, np.zeros(point.x.shape)
    for _ in range(SOLVES):
        try:
            hessian = Schur(point, free, damping)
        except np.linalg.LinAlgError:
            return None
        if hessian.negative_direction() is not None:
            return None
        step = pinned - hessian.solve((point.gradient + point.hessian_times(pinned)) * free)
        if not (crossing := free & (x + step < 0)).any():
            break
        when = np.divide(x, -step, out=np.full(x.shape, np.inf), where=crossing)
        early = when <= np.median(when[crossing])
        free, pinned = free & ~early, np.where(early, -x, pinned)
    # Where the loss has a pole, no entry falls by more than half.
    return point.at(np.maximum(x + step, 0 if point.is_quadratic else x / 2))
