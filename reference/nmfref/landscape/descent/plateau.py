"""A look past the curvature test, for the slopes and saddles that are too gentle for it.

Where components are nearly dependent, as when the rank is more than the data need, a saddle's
curvature is only about −‖V − WH‖², and the gradient beside it is as small. So it is in lines that
are far smaller than the rest.
"""

from collections.abc import Iterator

import numpy as np

from nmfref.landscape.descent import escape
from nmfref.landscape.descent.coordinate import WORK_PER_SECOND, descend, sweep, sweep_cost
from nmfref.landscape.point import RESIDUAL_NOISE, Point

CLOSE_FIT = 1e-3  # below this error, such a saddle can hide under the least curvature tested
DEPENDENT = 1e-6  # an eigenvalue of the components' correlations: an angle of about 1e-3
SWEEPS = 100


def trial_descents(point: Point) -> Iterator[Point]:
    """Where descent ends: from a polished point, and then from points beside it."""
    work = min(2 * WORK_PER_SECOND, SWEEPS * sweep_cost(point, solve=True))
    stalled = max(point.residual, point.line_residuals.max()) > RESIDUAL_NOISE
    if stalled:
        yield (point := descend(point, work))
    if point.value <= 1e-28:
        return
    if stalled or point.value <= CLOSE_FIT**2:
        yield descend(_nudged(point), work)
    if (start := _with_spare_component(point)) is not None:
        yield descend(start, work)


def _nudged(point: Point) -> Point:
    """Off an exact saddle. Each line of WH moves by a hundredth of its own error."""
    errors = np.sqrt(np.maximum(point.line_values, 0))[:, None]
    reach = np.maximum(point.sensitivity, np.sqrt(errors.max()))
    noise = np.random.default_rng(0).random(point.x.shape)
    return point.at(point.x + noise * point.movable * errors / reach / 100)


def _with_spare_component(point: Point) -> Point | None:
    """Let the others take over from a component that depends on them, and reinitialise it.

    They can do so little by little with no change to WH, so this is a move along the plateau.
    """
    from scipy.optimize import nnls

    if point.symmetries == "none":
        return None
    for (own, other), gram in zip((point.sides, point.sides[::-1]), point.grams, strict=True):
        if not np.all(norms := np.sqrt(np.diag(gram))):
            return None
        values, vectors = np.linalg.eigh(gram / np.outer(norms, norms))
        if values[0] > DEPENDENT:
            continue
        columns, ends = point.x[own] / norms, (vectors[:, 0].argmax(), vectors[:, 0].argmin())
        for k in ends:
            shares, miss = nnls(columns * (np.arange(len(norms)) != k), columns[:, k])
            if miss**2 <= 4 * DEPENDENT:
                x = point.x.copy()
                x[other] += np.outer(x[other][:, k], shares * norms[k] / norms)
                x[:, k] *= ~point.movable[:, k]
                return escape.reinitialise(sweep(point.at(x), 3, solve=True), int(k))
    return None
