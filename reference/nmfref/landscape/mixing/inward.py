"""Moving a point off the edge of its mixing set, with the same product.

A solver stops on that edge, where some entries are zero for no reason: their gradient is zero too.
No proof by signs works there, but one does a short way inside.
"""

from collections.abc import Iterator

import numpy as np

from nmfref.landscape.mixing.rigidity import lifting, mixed
from nmfref.landscape.point import Mask, Point

WORK = 1e9
LEAST_RESIDUAL = 1e-13
MOST_NOISE = 1e-6


def moved_inward(point: Point, support: Mask) -> Iterator[tuple[Point, Mask]]:
    """Points and their supports, for rising guesses at how small a value is only noise."""
    for factor in (1e2, 1e4):
        noise = factor * max(point.residual, LEAST_RESIDUAL)
        loose = (point.height <= noise) & (point.slope <= noise) & ~point.empty_lines[:, None]
        if noise > MOST_NOISE or not loose.any():
            continue
        firm = support & ~loose
        x = point.x * firm
        D, lifted = lifting(x, point.n, ~firm & ~loose, WORK)
        inside = firm | lifted
        yield point.at(np.maximum(mixed(x, point.n, 100 * noise * D), 0) * inside), inside
