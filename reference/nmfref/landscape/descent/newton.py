"""Newton's method under x ≥ 0.

`polish` goes from a nearly stationary point to the stationary one beside it, which may be a saddle.
`levenberg_marquardt` descends along valleys, and `refinement_step` adds digits to a minimum.
"""

from collections.abc import Callable

import numpy as np

from nmfref.landscape.curvature.krylov import MAX_WORK, MatrixFree, NotConverged
from nmfref.landscape.curvature.schur import Schur
from nmfref.landscape.descent.coordinate import sweep
from nmfref.landscape.frame import Frame
from nmfref.landscape.point import Array, Mask, Point, norm

GOAL = 1e-13
MOST_STEPS = 30
SOLVES = 6  # for one step, each with more entries pinned to zero
SHIFT = 1e-10  # above the Hessian's rounding, so that its zero eigenvalues do not turn negative
FAR = 1e100

Pair = tuple[Array, Array]


def polish_radius(tol: float) -> float:
    """Beside a point where F is flat to fourth order, the distance is the residual's cube root."""
    return float(np.clip(tol, 1e-9, 1e-3)) ** (1 / 3)


def polish(start: Point, radius: float) -> Point:
    """The point of least residual that Newton's method meets within `radius` of the start.

    Where F is nearly flat, the first step may overshoot that far and the next ones come back.
    """
    point = best = start
    failures = work = 0
    for _ in range(MOST_STEPS):
        if best.residual <= GOAL or failures == 4 or work > MAX_WORK / 2:
            break
        hessian = _on_face(point)
        if not np.isfinite(hessian.point.residual):
            break  # at a pole of the loss
        accuracy = float(np.clip(GOAL / max(point.residual, GOAL) / 1000, 1e-10, 1e-4))
        before = point.residual
        point = point.at(np.maximum(hessian.point.x + hessian.newton_step(accuracy), 0))
        work += hessian.work
        distance = norm(point.x - start.x) if np.isfinite(point.residual) else np.inf
        if not distance <= 1 or (distance > radius and point.residual <= best.residual):
            break  # lost, or settling somewhere else
        if distance <= radius and point.residual < best.residual / 2:
            failures = 0
        elif not point.residual < before / 2:
            failures += 1
        if distance <= radius:
            best = min(best, point, key=lambda candidate: candidate.residual)
    return best


def support(point: Point) -> Mask:
    """The entries that are positive, and that their gradient is not taking to zero."""
    return (point.scaled_x > np.maximum(point.scaled_gradient, 0)) & ~point.empty_lines[:, None]


def _on_face(point: Point) -> MatrixFree:
    """The Hessian on the entries that the next step moves, with the others set to zero."""
    free = support(point)
    # A zero is released only once its gradient stands out from the error on the support.
    free |= point.scaled_gradient < -max(
        3 * norm(point.scaled_gradient[free]), GOAL / np.sqrt(free.size)
    )
    point = point.at(np.where(free | (point.sensitivity == 0), point.x, 0))
    # Damping by the residual keeps the convergence quadratic where solutions are not isolated.
    return MatrixFree(point, free, max(point.residual, GOAL))


def levenberg_marquardt_cost(point: Point) -> int:
    """In the units of `Point.product_cost`. The constant is NumPy's overhead."""
    side, r = point.Ht.size, point.x.shape[1]
    return SOLVES * ((point.n * r + 10 * side) * side**2 // 8 + 4_000_000)


def levenberg_marquardt(point: Point, count: int) -> Point:
    """A point that is no higher, after that many trials with Levenberg and Marquardt's damping."""
    damping = point.residual
    for _ in range(count):
        if point.residual <= GOAL or damping > 1:
            break
        if (trial := _newton_step(point, damping)) is not None:
            trial = sweep(sweep(trial, 3, solve=True), 3, solve=True)
        if trial is not None and point.change_for_descent(trial.x) < 0:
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


def refinement_step(frame: Frame, point: Point, pair: Pair, gradient: Pair) -> Pair | None:
    """One step, or None if the Hessian on the entries that move is not positive.

    `pair` is (W, H) beside the point, in the user's units and in mpmath numbers. `gradient` is
    (∂F/∂W, ∂F/∂H) there.
    """
    x, pull, units = (
        np.vstack(frame.orient(*each))
        for each in (pair, gradient, frame.to_user_units(np.ones(point.x.shape)))
    )
    y, pull = x / units, pull * (units / (2 * float(frame.objective_scale)))
    height, live = y * point.sensitivity**2, point.sensitivity > 0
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
