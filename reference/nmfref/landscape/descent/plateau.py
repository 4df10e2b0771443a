"""A look past the curvature test, for the slopes and saddles that are too gentle for it.

Where components are nearly dependent, as when the rank is more than the data need, a saddle's
curvature is only about −‖V − WH‖², and the gradient beside it is as small. Steps on one entry
hardly move there. Solving for a whole factor at once does not mind the dependence.
"""

from contextlib import suppress
from typing import Any

import numpy as np

from nmfref.landscape.point import RESIDUAL_NOISE, Array, Point

CLOSE_FIT = 1e-3  # below this error, such a saddle can hide under the least curvature tested
LEAST_GAIN = 1e-3  # the share of F that must go
MOST_SWEEPS = 10
MAX_WORK = 5_000_000_000  # multiplications


def way_down(point: Point, tol: float) -> Point | None:
    """A clearly lower point that descent reaches, sought where the curvature can mislead."""
    if point.error <= max(tol, 1e-13) or (
        point.residual <= RESIDUAL_NOISE and point.error > CLOSE_FIT
    ):
        return None
    (rows, r), n = point.x.shape, point.n
    sweeps = min(MOST_SWEEPS, MAX_WORK // (rows * (4 * r**3 + 20_000)))
    if not sweeps:
        return None
    # The nudge leaves an exact saddle, and the weak pull lets each sweep multiply it many times.
    pull = point.error / 100
    x = point.x + pull * np.random.default_rng(0).random(point.x.shape)
    for _ in range(sweeps):
        x[:n] = _best_rows(point.V, x[n:], x[:n], pull)
        x[n:] = _best_rows(point.V.T, x[:n], x[n:], pull)
    lower = point.at(x)
    gain = point.error**2 - lower.error**2
    return lower if gain > max(LEAST_GAIN * point.error**2, tol**2, 1e-26) else None


def _best_rows(V: Any, fixed: Array, old: Array, pull: float) -> Array:
    """The X ≥ 0 that minimises ‖V − X fixedᵀ‖² + pull² ‖X − old‖².

    QR reduces each row to r equations without squaring the condition number.
    """
    from scipy.optimize import nnls

    m, r = fixed.shape
    Q, triangle = np.linalg.qr(np.vstack([fixed, pull * np.eye(r)]))
    new = old.copy()
    for row, target in zip(new, V @ Q[:m] + pull * old @ Q[m:], strict=True):
        with suppress(RuntimeError):  # out of iterations: this row stays where it was
            row[:] = nnls(triangle, target)[0]
    return new
