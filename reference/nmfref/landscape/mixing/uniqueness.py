"""Is every nearby factorization of the same product a rescaling of this one?

The answer holds for any exact factors that have x's zeros, and are within 8u of its other entries.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain
from typing import Literal

import numpy as np

from nmfref.landscape.mixing import moves
from nmfref.landscape.mixing.rigidity import ROUNDINGS, affordable_zeros, is_rigid, lifting
from nmfref.landscape.point import Array, Mask
from nmfref.landscape.proofs.definite import singular_floor

NEAR_THE_EDGE = 1e-5  # an entry this small, beside its column, leaves shears too little room

Doubt = Literal["size", "rank", "flex", "zero", "range"]


@dataclass(frozen=True, eq=False)
class Mixing:
    """If it is not unique: the `other` pair, and ‖w'h' − wh‖/‖wh‖ for the components that move.

    A dead component has no size, and None for that. If it is not known, `doubt` says why.
    """

    unique: bool | None
    other: Array | None = None
    movement: dict[int, float | None] | None = None
    doubt: Doubt | None = None

    @property
    def reach(self) -> float:
        return max(filter(None, (self.movement or {}).values()), default=0.0)


def examine(x: Array, n: int, work: float) -> Mixing:
    """`work` bounds the multiplications of each step, for a balanced x of moderate size."""
    live, r = (x[:n].max(axis=0) > 0) & (x[n:].max(axis=0) > 0), x.shape[1]
    if not live.any():
        return Mixing(None, doubt="zero")
    if 20 * x.size * r > work:
        return Mixing(None, doubt="size")
    if not live.all():
        return _furthest(x, n, moves.shared_out(x, n, live), live)
    slides = list(moves.slid(x, n))
    is_loose = bool(slides) or moves.shears(x, n).any()
    if not is_loose and is_rigid(x, n, work):
        return Mixing(True) if _has_full_rank(x, n) else Mixing(None, doubt="rank")
    D, lifted = lifting(x, n, np.zeros(x.shape, dtype=bool), work)
    if not is_loose and not lifted.any():
        is_large = np.sum(x[x.any(axis=1)] == 0) > affordable_zeros(r * r - r, work)
        return Mixing(None, doubt="size" if is_large else "flex")
    starts = [x, *([moves.followed(x, n, D, (x > 0) | lifted)] if lifted.any() else [])]
    starts += _away_from_the_edge(x, n, work)
    sheared = chain.from_iterable(moves.sheared(x, start, n) for start in starts)
    return _furthest(x, n, chain(slides, starts, sheared), live)


def _has_full_rank(x: Array, n: int) -> bool:
    """Then every factorization of the product at this rank is a mixing of this one."""
    return all(singular_floor(half / half.max(axis=0), ROUNDINGS) for half in (x[:n], x[n:]))


def _away_from_the_edge(x: Array, n: int, work: float) -> list[Array]:
    largest = np.repeat([x[:n].max(axis=0), x[n:].max(axis=0)], [n, len(x) - n], axis=0)
    D, lifted = lifting(x * (x > NEAR_THE_EDGE * largest), n, x == 0, work)
    return [moves.followed(x, n, D, x > 0)] if lifted.any() else []


def _furthest(x: Array, n: int, others: Iterable[Array], live: Mask) -> Mixing:
    """The pair that differs most, and the most that any of them moves each component."""
    best, most, changes = x, -1.0, np.zeros(len(live))
    for other in others:
        moved = moves.change(x, other, n)
        changes = np.maximum(changes, moved)
        if moved.sum() > most:
            best, most = other, moved.sum()
    shares = changes / np.maximum(moves.sizes(x, n), 1e-300)
    # Solving for T⁻¹H leaves rounding errors in the components that T does not touch.
    moving = ~live | (shares > min(1e-12, shares.max() / 2))
    movement = {int(k): float(shares[k]) if live[k] else None for k in np.flatnonzero(moving)}
    return Mixing(False, best, movement)
