"""From any point to a second-order one: descend, polish, test the cone, escape, and again.

Every round ends lower than it began, and F has finitely many values at KKT points, so in exact
arithmetic the escapes from such points end. In floats there are limits too, and whoever calls this
must judge the point that it returns.
"""

import math
from dataclasses import dataclass
from itertools import chain

import numpy as np

from nmfref.core.report import Progress
from nmfref.landscape.descent import newton, plateau
from nmfref.landscape.descent.coordinate import descend, sweep, sweep_cost
from nmfref.landscape.descent.escape import escape_saddle
from nmfref.landscape.descent.newton import levenberg_marquardt, levenberg_marquardt_cost
from nmfref.landscape.point import RESIDUAL_NOISE, Array, Point

FIRST_SWEEPS, MOST_SWEEPS = 50, 102_400  # of one round. Each round has twice as many as the last
LONG_ROUND = 800  # it gives most of its work to Newton steps, if it pays for enough
FEWEST_NEWTON_STEPS = 16
MOST_ESCAPES = 100
MOST_LINE_SWEEPS, LINE_PATIENCE = 100, 10
NEAR = 1e-2  # a residual from which to look for negative curvature: descent crawls beside a saddle
POLISHABLE, STATIONARY = 1e-5, 1e-9
CONE_TEST_COST = 500  # in Hessian products, with the polishing
LEAST_GAIN = 1e-10  # the share of the value that an escape must take off


@dataclass(frozen=True)
class Descent:
    """What a descent did. All of it is numerical.

    `fall` is the share of the objective that went, and `verdict` is `certify`'s on the end.
    `escapes` counts the stationary points that it left. `moves` has, for each component,
    the change in WᵏH_k over the larger of its two norms.
    """

    fall: float
    relative_error: float | None
    verdict: str
    escapes: int
    moves: tuple[float, ...]

    @classmethod
    def between(cls, start: Point, end: Point, escapes: int, verdict: str) -> "Descent":
        fall = start.value - end.value
        if fall < 1e-6 * start.value:  # that difference has lost its digits
            fall = -start.change(end.x)
        share = min(max(fall / start.value, 0.0), 1.0) if start.value > 0 else 0.0
        moves = tuple(_moves(start, end).tolist())
        return cls(float(share), end.relative_error, verdict, escapes, moves)


def finish(
    start: Point, work: float = math.inf, progress: Progress | None = None
) -> tuple[Point, int]:
    """The last point, and the number of escapes. `work` is as for `descend`."""
    point, escapes, sweeps = start, 0, FIRST_SWEEPS
    while work > 0 and sweeps <= MOST_SWEEPS:
        if progress:
            progress("finishing", sweeps, 2 * MOST_SWEEPS)
        allowance, test_cost = (
            min(work, sweeps * sweep_cost(point)),
            CONE_TEST_COST * point.product_cost,
        )
        before, point = point, _lowered(point, allowance)
        work, sweeps = work - allowance, 2 * sweeps
        if has_stalled := point is before:
            point = _with_small_lines_solved(point)
        if is_settled(point) or (work >= test_cost and point.residual <= NEAR):
            work, point = work - test_cost, _polished(point)
            at_rest = is_settled(point) or has_stalled
            if escapes < MOST_ESCAPES and (lower := _escaped(point, at_rest)):
                if point.residual <= STATIONARY:  # elsewhere, negative curvature is no saddle
                    escapes, sweeps = escapes + 1, FIRST_SWEEPS
                point = lower
                continue
        if is_settled(point) or (has_stalled and point is before):
            break
    return (_with_small_lines_solved(point) if work > 0 else point), escapes


def is_settled(point: Point) -> bool:
    """Stationary as far as floats tell, in every line."""
    return _worst_residual(point) <= RESIDUAL_NOISE


def _worst_residual(point: Point) -> float:
    return max(point.residual, point.line_residuals.max())


def _with_small_lines_solved(point: Point) -> Point:
    """Sweeps that are judged by the residual of the worst line, and not by the value.

    The whole gain in a row of V that is 1e-9 of the rest is lost in the rounding of the value, so
    descent takes its sweeps back. But a sweep solves each row on that row's own scale. The
    other lines stay put: where components are nearly dependent, solving them again would amplify
    their rounding, and undo the small lines.
    """
    best = trial = point
    failures = 0
    for _ in range(MOST_LINE_SWEEPS):
        if is_settled(best) or failures == LINE_PATIENCE:
            break
        trial, failures = sweep(trial, 3, solve=True, above=RESIDUAL_NOISE / 10), failures + 1
        is_better = _worst_residual(trial) < _worst_residual(best) / 2
        if is_better and trial.value <= point.value + _noise(point):
            best, failures = trial, 0
    return best


def _lowered(point: Point, work: float) -> Point:
    swept, count = LONG_ROUND * sweep_cost(point), int(work // levenberg_marquardt_cost(point))
    if work < swept or count < FEWEST_NEWTON_STEPS:
        return descend(point, work)
    return descend(levenberg_marquardt(point, count), swept / 2)


def _polished(point: Point) -> Point:
    """Newton's method settles the zero pattern. It may head for a higher point: refuse that."""
    if point.residual > POLISHABLE:
        return point
    polished = newton.polish(point, newton.polish_radius(point.residual))
    return polished if point.change_for_descent(polished.x) <= _noise(point) else point


def _escaped(point: Point, at_rest: bool) -> Point | None:
    """A clearly lower point, by negative curvature or, where descent has ended, off a plateau."""
    curving = escape_saddle(point, point.residual, thorough=at_rest)
    onward = [descend(curving, FIRST_SWEEPS * sweep_cost(point))] if curving else []
    least = max(LEAST_GAIN * point.value, _noise(point))
    for lower in chain(onward, plateau.trial_descents(point) if at_rest else ()):
        if point.change_for_descent(lower.x) < -least and lower.value < point.value - least:
            return lower
    return None


def _noise(point: Point) -> float:
    """What rounding WH does to the value."""
    return 1e-15 * math.sqrt(abs(point.value)) + 1e-28


def _moves(start: Point, end: Point) -> Array:
    """By ‖wh − w′h′‖² = (s − s′)² + 2ss′(1 − cos α cos β), with sizes s and the halves' angles."""
    sizes, cosines = np.ones((2, start.x.shape[1])), np.ones(start.x.shape[1])
    for rows in start.sides:
        old, new = start.x[rows], end.x[rows]
        norms = np.linalg.norm([old, new], axis=1)
        sizes *= norms
        cosines *= np.einsum("ik,ik->k", old, new) / np.maximum(norms.prod(axis=0), 1e-300)
    old, new = sizes / np.maximum(sizes.max(axis=0), 1e-300)
    return np.sqrt((old - new) ** 2 + 2 * old * new * np.maximum(1 - cosines, 0))
