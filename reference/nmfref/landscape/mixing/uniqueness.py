"""Is every nearby factorization of the same product a rescaling of this one?

The answer holds for any exact factors that have x's zeros, and are within 8u of its other entries.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import Literal

import numpy as np

from nmfref.landscape.mixing import moves
from nmfref.landscape.mixing.rigidity import (
    ROUNDINGS,
    affordable_zeros,
    lifting_direction,
    rigid_stress,
)
from nmfref.landscape.point import Array, Mask, row_blocks
from nmfref.landscape.proofs.definite import singular_floor

NEAR_THE_EDGE = 1e-5  # an entry this small, beside its column, leaves shears too little room
PRODUCT_ERROR = 1e-13  # relatively; with the rounding of the test, it is within the checker's 1e-12

Doubt = Literal["size", "rank", "flex", "zero", "range"]


@dataclass(frozen=True, eq=False)
class Mixing:
    """If it is not unique: the `other` pair, and ‖w'h' − wh‖/‖wh‖ for the components that move.

    A dead component has no size, and None for that. If it is not known, `doubt` says why.
    The checkers' evidence is a `stress` if it is unique, and may be a mixing `D` if it is not.
    """

    unique: bool | None
    other: Array | None = None
    movement: dict[int, float | None] | None = None
    doubt: Doubt | None = None
    stress: Array | None = None
    D: Array | None = None

    @property
    def reach(self) -> float:
        return max(filter(None, (self.movement or {}).values()), default=0.0)


def decide_uniqueness(x: Array, n: int, work: float) -> Mixing:
    """`work` bounds the multiplications of each step, for a balanced x of moderate size."""
    live, r = (x[:n].max(axis=0) > 0) & (x[n:].max(axis=0) > 0), x.shape[1]
    if not live.any():
        return Mixing(None, doubt="zero")
    if 20 * x.size * r > work:
        return Mixing(None, doubt="size")
    if not live.all():
        return _furthest(x, n, moves.split_components(x, n, live), live, work)
    slides = list(moves.null_space_moves(x, n))
    is_loose = bool(slides) or moves.shears(x, n).any()
    if not is_loose and (stress := rigid_stress(x, n, work)) is not None:
        return Mixing(True, stress=stress) if _has_full_rank(x, n) else Mixing(None, doubt="rank")
    D, lifted = lifting_direction(x, n, np.zeros(x.shape, dtype=bool), work)
    if not is_loose and not lifted.any():
        is_large = np.sum(x[x.any(axis=1)] == 0) > affordable_zeros(r * r - r, work)
        return Mixing(None, doubt="size" if is_large else "flex")
    starts = [x, *([moves.longest_mixing(x, n, D, (x > 0) | lifted)] if lifted.any() else [])]
    starts += _away_from_the_edge(x, n, work)
    starts[1:] = [start for start in starts[1:] if keeps_product(x, start, n)]
    sheared = chain.from_iterable(moves.sheared(x, start, n) for start in starts)
    found = _furthest(x, n, chain(slides, starts[1:], sheared), live, work)
    return replace(found, D=None if is_loose else D)


def _has_full_rank(x: Array, n: int) -> bool:
    """Then every factorization of the product at this rank is a mixing of this one."""
    return all(singular_floor(half / half.max(axis=0), ROUNDINGS) for half in (x[:n], x[n:]))


def _away_from_the_edge(x: Array, n: int, work: float) -> list[Array]:
    largest = np.repeat([x[:n].max(axis=0), x[n:].max(axis=0)], [n, len(x) - n], axis=0)
    D, lifted = lifting_direction(x * (x > NEAR_THE_EDGE * largest), n, x == 0, work)
    return [moves.longest_mixing(x, n, D, x > 0)] if lifted.any() else []


def keeps_product(x: Array, other: Array, n: int) -> bool:
    """Is `other` feasible, with x's product in every entry? Those are sums with no cancellation."""
    for rows in row_blocks(n, len(x) - n):
        old, new = (pair[:n][rows] @ pair[n:].T for pair in (x, other))
        if not np.all(abs(new - old) <= PRODUCT_ERROR * old):
            return False
    return bool(other.min() >= 0 and other.max() < np.inf)


def _furthest(x: Array, n: int, others: Iterable[Array], live: Mask, work: float) -> Mixing:
    """The pair that differs most, and the most that any of them moves each component."""
    best, most, changes = x, 0.0, np.zeros(len(live))
    affordable = max(3, int(10 * work / (n * (len(x) - n) * (len(live) + 10))))
    for other in islice(others, affordable):
        moved = moves.change_in_terms(x, other, n)
        if not np.isfinite(moved).all() or not keeps_product(x, other, n):
            continue
        changes = np.maximum(changes, moved)
        if moved.sum() > most:
            best, most = other, moved.sum()
    if not most:
        return Mixing(False)
    shares = changes / np.maximum(moves.sizes(x, n), 1e-300)
    # Solving for T⁻¹H leaves rounding errors in the components that T does not touch.
    moving = ~live | (shares > min(1e-12, shares.max() / 2))
    movement = {int(k): float(shares[k]) if live[k] else None for k in np.flatnonzero(moving)}
    return Mixing(False, best, movement)
