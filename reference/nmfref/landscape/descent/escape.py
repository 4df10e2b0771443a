"""Leaving a stationary point: along negative curvature, or by reinitialising a dead component."""

import numpy as np

from nmfref.landscape.components import dead_components
from nmfref.landscape.curvature import cone
from nmfref.landscape.descent import inert
from nmfref.landscape.point import Array, Mask, Point, norm


def escape_saddle(point: Point, tol: float, thorough: bool = False) -> Point | None:
    """A lower point beside a nearly stationary one, if the second order shows one."""
    critical = cone.critical_cone(point, tol)
    for k in dead_components(point):
        if start := revive_component(point, critical, k):
            return start
    if (coupling := inert.negative_coupling(point, critical, tol)) and (
        start := coupling.escape_step(point)
    ):
        return start
    direction = cone.find_negative_curvature(point, critical, thorough).direction
    return None if direction is None else line_search(point, direction)


def is_zero_and_unpenalised(point: Point, k: int) -> bool:
    """Whether both halves of component k are zero, and nothing but the loss holds them there.

    A stationary point that is no exact fit is then a saddle, since WH < V somewhere.
    """
    return point.symmetries != "none" and not point.sensitivity[:, k].any()


def revive_component(point: Point, critical: cone.Cone, k: int) -> Point | None:
    """Dead component k, reinitialised where it may rise at no first-order cost.

    For F that has the curvature 2⟨WH − V, dw dh⟩. The cone tests a penalised half, and `inert`
    a half with no penalty beside it.
    """
    if point.symmetries == "none":
        return None
    allowed = (point.sensitivity[:, k] == 0) | critical.degenerate[:, k]
    least = (
        0.0
        if is_zero_and_unpenalised(point, k)
        else cone.curvature_tolerance(point) / np.sqrt(point.V.size or 1)
    )
    return reinitialise(point, k, allowed, least)


def reinitialise(
    point: Point, k: int, allowed: Mask | None = None, least: float = 0.0
) -> Point | None:
    """Put dead component k on the entry that WH falls most short of, if by more than `least`."""
    best, place = least, None
    for i, j, gaps in inert.underfitted_entries(point):
        if allowed is not None:
            gaps = gaps * (allowed[i] & allowed[point.n + j])
        if len(gaps) and gaps[top := gaps.argmax()] > best:
            best, place = gaps[top], [i[top], point.n + j[top]]
    if place is None:
        return None
    x = point.x.copy()
    x[point.movable[:, k], k] = 0
    x[place, k] = np.sqrt(best)
    return point.at(x)


def line_search(point: Point, direction: Array) -> Point | None:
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
