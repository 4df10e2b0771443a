"""The components that add nothing: negligible, dead or duplicated ones."""

import numpy as np

from nmfref.landscape.point import Mask, Point


def without_negligible(point: Point, tol: float) -> Point:
    """Zero the components whose balanced halves are both within the tolerance of zero.

    One that matters to some small line is kept.
    """
    most = np.clip(tol, 1e-8, 1e-4)
    sizes = np.sqrt(np.diag(point.grams[0]) + np.diag(point.grams[1]))
    negligible = (sizes <= most) & point.x.any(axis=0)
    negligible &= np.all(point.scaled_x <= most * point.line_scales[:, None], axis=0)
    if negligible.any() and np.isfinite((bare := point.at(point.x * ~negligible)).residual):
        return bare
    return point


def dead_components(point: Point) -> list[int]:
    return np.flatnonzero(~_live(point)).tolist()


def _live(point: Point) -> Mask:
    return (np.diag(point.grams[0]) > 0) & (np.diag(point.grams[1]) > 0)


def duplicates(
    point: Point, angle: float, fixed: tuple[bool, bool] = (False, False)
) -> tuple[tuple[int, ...], ...]:
    """Groups of live components with a half in common, numbered from 1.

    Merging two changes their other halves, so those must not be on a `fixed` side.
    """
    live = np.flatnonzero(_live(point))
    parallel = np.eye(len(live), dtype=bool)
    for gram, other_is_fixed in zip(point.grams, fixed[::-1], strict=True):
        if other_is_fixed:
            continue
        gram = gram[np.ix_(live, live)]
        norms = np.sqrt(np.diag(gram))
        parallel |= gram >= (1 - min(angle, 1e-3) ** 2 / 2) * np.outer(norms, norms)
    groups = dict.fromkeys(tuple((live[row] + 1).tolist()) for row in parallel if row.sum() > 1)
    return tuple(groups)
