"""Newton's method in floats, from a nearly stationary point to the stationary one beside it.

The zero pattern and the curvature are read there. At the input itself, an entry of 1e-9 may be on
its way to zero, and a zero eigenvalue may look negative.
"""

import numpy as np

from nmfref.landscape.curvature.krylov import MAX_WORK, MatrixFree
from nmfref.landscape.point import Mask, Point, norm

GOAL = 1e-13
MOST_STEPS = 30


def reach(tol: float) -> float:
    """Beside a point where F is flat to fourth order, the distance is the residual's cube root."""
    return float(np.clip(tol, 1e-9, 1e-3)) ** (1 / 3)


def polish(start: Point, reach: float) -> Point:
    """The point of least residual that Newton's method meets within `reach` of the start.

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
        if not distance <= 1 or (distance > reach and point.residual <= best.residual):
            break  # lost, or settling somewhere else
        if distance <= reach and point.residual < best.residual / 2:
            failures = 0
        elif not point.residual < before / 2:
            failures += 1
        if distance <= reach:
            best = min(best, point, key=lambda candidate: candidate.residual)
    return best


def support(point: Point) -> Mask:
    """The entries that are positive, and that their gradient is not taking to zero."""
    return (point.height > np.maximum(point.slope, 0)) & ~point.empty_lines[:, None]


def _on_face(point: Point) -> MatrixFree:
    """The Hessian on the entries that the next step moves, with the others set to zero."""
    free = support(point)
    # A zero is released only once its gradient stands out from the error on the support.
    free |= point.slope < -max(3 * norm(point.slope[free]), GOAL / np.sqrt(free.size))
    point = point.at(np.where(free | (point.leverage == 0), point.x, 0))
    # Damping by the residual keeps the convergence quadratic where solutions are not isolated.
    return MatrixFree(point, free, max(point.residual, GOAL))
