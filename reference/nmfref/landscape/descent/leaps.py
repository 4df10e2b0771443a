"""Damped Newton steps, for the flat and curved valleys in which sweeps crawl.

Such a valley arises when the components can nearly mix, as on data whose columns differ much in
size. A step runs along it, and two sweeps then bring the point back to its floor.
"""

from collections.abc import Callable

import numpy as np

from nmfref.landscape.curvature.schur import Schur
from nmfref.landscape.descent.newton import GOAL, support
from nmfref.landscape.descent.sweeps import sweep
from nmfref.landscape.point import Array, Mask, Point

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
    """None if the damped Hessian is not positive."""

    def solve(free: Mask, right: Array) -> Array:
        hessian = Schur(point, free, damping)
        if hessian.negative_direction() is not None:
            raise np.linalg.LinAlgError
        return hessian.solve(right)

    x, free = point.x, support(point) & point.movable
    try:
        step = bounded_step(point, solve, point.gradient, x, free, np.zeros(x.shape, bool))
    except np.linalg.LinAlgError:
        return None
    # Where the loss has a pole, no entry falls by more than half.
    return point.at(np.maximum(x + step, 0 if point.is_quadratic else x / 2))


def bounded_step(
    point: Point,
    solve: Callable[[Mask, Array], Array],
    gradient: Array,
    room: Array,
    free: Mask,
    pinned: Mask,
) -> Array:
    """Newton's step on the free entries, while the pinned ones fall by all their room.

    Clipping the entries that cross zero would throw the point out of the valley. So the earlier
    half of them are pinned too, and the rest solved for again.
    """
    for _ in range(SOLVES):
        step = np.where(pinned, -room, 0)
        step -= solve(free, (gradient + point.hessian_times(step)) * free)
        if not (crossing := free & (room + step < 0)).any():
            break
        when = np.divide(room, -step, out=np.full(room.shape, np.inf), where=crossing)
        early = when <= np.median(when[crossing])
        free, pinned = free & ~early, pinned | early
    return step
