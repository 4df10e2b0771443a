"""Moving a point off the edge of its mixing set, with the same product.

A solver stops on that edge, where some entries are zero for no reason: their gradient is zero too.
No proof by signs works there, but one does a short way inside.
"""

from collections.abc import Iterator

import numpy as np

from nmfref.landscape.mixing.rigidity import lifting_direction, mixed
from nmfref.landscape.point import Array, Mask, Point

WORK = 1e9
LEAST_RESIDUAL = 1e-13
MOST_NOISE = 1e-6
MOST_ROUNDS = 8


def moved_inward(point: Point, support: Mask) -> Iterator[tuple[Point, Mask]]:
    """Points and their supports, for rising guesses at how small a value is only noise."""
    for factor in (1e2, 1e4):
        noise = factor * max(point.residual, LEAST_RESIDUAL)
        loose = (
            (point.scaled_x <= noise)
            & (point.scaled_gradient <= noise)
            & ~point.empty_lines[:, None]
        )
        if noise > MOST_NOISE or not loose.any():
            continue
        x = _lifted(point.x * (support & ~loose), point.n, ~support & ~loose, 100 * noise)
        yield point.at(x), x > 0


def _lifted(x: Array, n: int, held: Mask, step: float) -> Array:
    """x with its other zeros raised. An entry that this would sink is then raised with them."""
    safe = x > 0
    for _ in range(MOST_ROUNDS):
        D, lifted = lifting_direction(x * safe, n, held, WORK)
        inside = mixed(x, n, step * D) * ((x > 0) | lifted)
        if not (sunk := safe & (inside < x / 2)).any():
            break
        safe &= ~sunk
    return np.maximum(inside, 0)
