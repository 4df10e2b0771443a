"""The limit and the rate of a linearly converging run, from its iterates alone."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from nmfref.landscape.dynamics.linear_algebra import Array, eigenvalues

HELD_BACK = 6  # iterates that the second estimate of a limit does without


def extrapolated_limits(mp: Any, points: Sequence[Array]) -> tuple[Array, Array]:
    """Shanks's transformation of evenly spaced iterates, and the same without the last few.

    The distance to the limit is a sum of exponentials, in the eigenvalues and their products, and
    each two iterates remove one of them.
    """

    def limits(values: Array) -> tuple[Any, Any]:
        # A row of the table ends in an estimate if its length is even. It stops short at an entry
        # that is constant, or has no more exponentials to remove.
        rows = [row for row in mp.shanks(list(values)) if len(row) % 2 == 0]
        if not rows:
            return values[-1], values[-1]
        return rows[-1][-1], rows[max(0, len(rows) - 1 - HELD_BACK // 2)][-1]

    best, earlier = zip(*map(limits, np.array(points).T), strict=True)
    return np.array(best), np.array(earlier)


def rate_of_recurrence(mp: Any, points: Sequence[Array], tolerance: Any) -> Any:
    """The largest root in size of the shortest linear recurrence among consecutive steps.

    None if no recurrence that is half as long as the list holds to that relative tolerance.
    """
    moves = np.diff(np.array(points), axis=0)
    longest = len(moves) // 2
    # Enough steps side by side that a recurrence has twice as many equations as unknowns.
    height = min(len(moves) - longest, 2 * longest // moves.shape[1] + 2)
    moves = moves[-longest - height :]
    basis: list[tuple[Array, Array]] = []  # orthonormal, each with its polynomial in the shift
    for order in range(longest + 1):
        vector = moves[order : order + height].ravel()
        size, polynomial = mp.norm(vector), np.eye(longest + 1, dtype=object)[order]
        for unit, own in basis:
            overlap = mp.fdot(unit, vector)
            vector, polynomial = vector - unit * overlap, polynomial - own * overlap
        if (rest := mp.norm(vector)) <= tolerance * size:
            companion = np.eye(order, k=1, dtype=object)
            companion[-1:] = -polynomial[:order]
            return max(map(abs, eigenvalues(mp, companion, mp.prec)), default=None)
        basis.append((vector / rest, polynomial / rest))
    return None
