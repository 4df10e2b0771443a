"""Finding a feasible pair whose F is proved to be smaller than the input's."""

from dataclasses import dataclass

import numpy as np

from nmfref.landscape.frame import Frame
from nmfref.landscape.objective import rounding
from nmfref.landscape.pairs import Witness
from nmfref.landscape.point import Array, Mask, Point, norm

SWEEPS = 20


@dataclass(frozen=True)
class Challenger:
    """Holds the user's own point, which every witness must beat."""

    frame: Frame
    given: Point
    underflow: float

    def witness_from(self, start: Point) -> Witness | None:
        """The best proved pair that coordinate descent reaches from a start, if any."""
        first = _sweep(start)
        last = first
        for _ in range(SWEEPS - 1):
            last = _sweep(last)
        # A long path has a larger rounding bound, so a slight gain may be provable only early.
        out = self.frame.with_room()
        underflow = max(self.underflow, rounding.underflow_in_frame(out.least_exponent))
        gains = {
            p: rounding.proved_decrease(self.given, p, underflow) for p in (start, first, last)
        }
        best = max(gains, key=lambda point: gains[point])
        with np.errstate(over="ignore"):
            W, H = out.leave(best.x)
        if not (gains[best] > 0 and np.isfinite(W).all() and np.isfinite(H).all()):
            return None
        decrease = gains[best] * (1 - 1e-6)  # the frame's unit is the norm only up to rounding
        return Witness(W, H, relative_error(best), decrease, "interval")


def relative_error(point: Point) -> float | None:
    """‖V − WH‖/‖V‖, or None where V is nothing beside WH."""
    if point.norm_of_V > 1e-150:
        return point.error / point.norm_of_V
    return None if point.error else 0.0


def _sweep(point: Point) -> Point:
    """Give each column of W, and then each row of H, its best value."""
    x, n = point.x.copy(), point.n
    for moving, fixed, V in (x[:n], x[n:], point.V), (x[n:], x[:n], point.V.T):
        gram, overlap = fixed.T @ fixed, V @ fixed
        for k in np.flatnonzero(np.diag(gram) > 1e-60):
            gradient = moving @ gram[:, k] - overlap[:, k]
            moving[:, k] = np.maximum(moving[:, k] - gradient / gram[k, k], 0)
    return point.at(x)


def along(point: Point, direction: Array) -> Point | None:
    """The best feasible step along ±direction, if it gains more than the gradient explains."""
    direction = direction / norm(direction)
    best, least = None, 0.0
    for length in 4.0 ** -np.arange(16):
        if best is not None and least < -4 * length**2:  # no curvature is below −1 in the frame
            break
        for step in (length * direction, -length * direction):
            x = np.maximum(point.x + step, 0)
            change = point.change(x)
            if change < min(least, -4 * max(point.residual, 1e-15) * length):
                best, least = point.at(x), change
    return best


def revived(point: Point, k: int, allowed: Mask, least: float) -> Point | None:
    """Spend dead component k on the entry that WH falls most short of, if by more than `least`.

    `allowed` marks the rows of x in which the component may rise at no first-order cost.
    """
    best, place = least, None
    for i, j, gaps in point.shortfalls():
        gaps = gaps * (allowed[i] & allowed[point.n + j])
        if len(gaps) and gaps[top := gaps.argmax()] > best:
            best, place = gaps[top], [i[top], point.n + j[top]]
    if place is None:
        return None
    x = point.x.copy()
    x[:, k] = 0
    x[place, k] = np.sqrt(best)
    return point.at(x)
