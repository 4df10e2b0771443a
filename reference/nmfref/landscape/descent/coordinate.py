"""Block coordinate descent for any objective: one factor is improved, and then the other.

With one factor fixed, each row of the other is a problem of its own. `descend` extrapolates
between sweeps, as Ang and Gillis (2019) do. That follows the long, flat valleys in which plain
sweeps, and so most libraries, stall. A step that does not lower the value is taken back.
"""

import numpy as np

from nmfref.landscape.curvature.krylov import MAX_BLOCK_ENTRIES, block_product, diagonal_blocks
from nmfref.landscape.point import Array, Point, ignore_float_errors

WORK_PER_SECOND = 4e9  # about the work that one core does in a second
CHECK = 10  # sweeps between looks at the residual
DEPENDENT = 0.02  # an eigenvalue of the components' correlations, below which one entry moves badly
SHORTER_STEPS = (0.5, 0.25, 0.1, 0.02, 1e-3, 0.0)
RESIDUE = 1e-12  # of a row: what cancellation can leave in an entry, in place of 0
NOISE = 1e-14  # of a line's value, over its size squared


def descend(point: Point, work: float = WORK_PER_SECOND, goal: float = 1e-13) -> Point:
    """A point that is no higher. It stops at a residual of `goal`, on a stall, or out of work.

    `work` is in the units of `Point.product_cost`, so the result does not depend on a clock.
    """
    extrapolated, steps, momentum, most = point, 0, 0.5, 1.0
    while work > 0:
        if steps % CHECK == 0:
            if max(point.residual, point.line_residuals.max()) <= goal:
                break
            solve = _nearly_dependent(point)
        new = sweep(extrapolated, solve=solve)
        work -= sweep_cost(point, solve)
        steps += 1
        if point.change_for_descent(new.x) < 0:
            point, extrapolated = new, _extrapolated(point, new, momentum)
            momentum, most = min(most, 1.05 * momentum), min(1, 1.01 * most)
        elif extrapolated is point:
            break
        else:
            extrapolated, momentum, most = point, momentum / 1.5, momentum
    return point


def sweep_cost(point: Point, solve: bool = False) -> int:
    """The constants are NumPy's overhead."""
    rows, r = point.x.shape
    cost = point.product_cost * (1 if point.is_quadratic else 4) + 150_000 * r
    return cost + solve * (rows * (r + 70) * r * r + 400_000)


def _extrapolated(old: Point, new: Point, momentum: float) -> Point:
    """Where the loss has a pole, no entry falls by more than half."""
    return new.at(
        np.maximum(new.x + momentum * (new.x - old.x), 0 if new.is_quadratic else new.x / 2)
    )


def _nearly_dependent(point: Point) -> bool:
    for gram in point.grams:
        live = np.diag(gram) > 1e-60
        norms = np.sqrt(np.diag(gram)[live])
        correlations = gram[np.ix_(live, live)] / np.outer(norms, norms)
        if np.any(np.linalg.eigvalsh(correlations) < DEPENDENT):
            return True
    return False


@ignore_float_errors
def sweep(point: Point, passes: int = 1, solve: bool = False, above: float | None = None) -> Point:
    """Lower the quadratic model in W, and then the one in H. For F the models are exact.

    Each gets `passes` of coordinate descent. With `solve`, each pass also solves for a row's
    positive entries together, which does not mind if the components are nearly dependent. With
    `above`, only the rows of x whose line has a larger residual are moved.
    """
    for side, rows in enumerate(point.sides):
        if not point.movable[rows].any():
            continue
        old, blocks = point.x[rows], point.hessian_blocks(side, convex=True)
        gradient, new = point.side_gradient(side), np.array(old, order="F")
        if not np.isfinite(blocks).all():
            break  # too near a pole of the loss
        for _ in range(passes):
            _coordinate_pass(blocks, gradient, old, new)
            if solve and old.size * old.shape[1] <= MAX_BLOCK_ENTRIES:
                _solve_on_support(blocks, gradient, old, new)
        if not np.isfinite(new).all():
            break  # the step is past the floats' range
        _drop_residue(blocks, old, new)
        if above is not None:
            new = np.where(point.line_residuals[rows, None] > above, new, old)
        point = _backtracked(point, rows, new)
    return point.rebalanced()


def _coordinate_pass(blocks: Array, gradient: Array, old: Array, new: Array) -> None:
    moved = new - old
    for k in range(old.shape[1]):
        row, diagonal = blocks[:, k], blocks[:, k, k]
        coupling = moved @ row[0] if len(row) == 1 else np.einsum("il,il->i", moved, row)
        slope = gradient[:, k] + coupling
        if diagonal.min() > 1e-60:
            new[:, k] = np.maximum(new[:, k] - slope / diagonal, 0)
        else:
            step = np.where(diagonal > 1e-60, slope / np.maximum(diagonal, 1e-60), 0)
            new[:, k] = np.where((diagonal == 0) & (slope > 0), 0, np.maximum(new[:, k] - step, 0))
        moved[:, k] = new[:, k] - old[:, k]


def _solve_on_support(blocks: Array, gradient: Array, old: Array, new: Array) -> None:
    """Go towards the model's minimum on each row's support, until an entry reaches zero."""
    diagonals = np.einsum("ikk->ik", blocks)
    free, units = (new > 0) & (diagonals > 1e-60), np.sqrt(np.maximum(diagonals, 1e-60))
    slope = (gradient + block_product(blocks, new - old)) * free / units
    system = diagonal_blocks(blocks / units[:, :, None] / units[:, None, :], free, 1e-12)
    step = -np.linalg.solve(system, slope[:, :, None])[:, :, 0] / units
    room = np.divide(new, -step, out=np.full(new.shape, np.inf), where=new + step < 0)
    length = np.minimum(room.min(axis=1, keepdims=True), 1)
    new[:] = np.where(room <= length, 0, np.maximum(new + length * step, 0))


def _drop_residue(blocks: Array, old: Array, new: Array) -> None:
    """Clear a column that is only rounding: the other half would grow without bound to use it."""
    units = np.sqrt(np.einsum("ikk->ik", blocks))
    rows = (np.maximum(old, new) * units).max(axis=1, keepdims=True)
    if (residue := np.all(new * units <= RESIDUE * rows, axis=0)).any():
        new[:, residue] *= units[:, residue] == 0


def _backtracked(point: Point, rows: slice, new: Array) -> Point:
    """The point with these rows, each taken part of the way back if its line's value rose."""
    x = point.x.copy()
    x[rows] = new
    if point.is_quadratic:
        return point.at(x)
    old, before = point.x[rows], point.line_values[rows]
    limit = before + NOISE * (before + point.line_sizes[rows] ** 2)
    for length in SHORTER_STEPS:
        trial = point.at(x)
        if not (rose := ~(trial.line_values[rows] <= limit)).any():
            return trial
        x = x.copy()
        x[rows][rose] = (old + length * (new - old))[rose] if length else old[rose]
    return point.at(x)
