"""Halve boxes until each is proved empty, or lies around one regular solution."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from nmfsym.cells.bernstein import HALVINGS, Bounds, Flags, Floats, bounds
from nmfsym.cells.charts import Atlas, Chart
from nmfsym.cells.isolation import Root, isolate
from nmfsym.cells.polynomials import Polynomial
from nmfsym.deadline import check_time

_CHECKS = (10, 15, 20, HALVINGS)  # after this many halvings of each side, look for solutions
_BATCH = 2**17  # coefficients that are halved at once
_WORK = 2**31  # coefficients in all, before we give up


@dataclass(frozen=True)
class _Boxes:
    """Boxes of one size, each given by the number of its chart and its lowest corner."""

    chart: NDArray[np.int64]
    corner: Floats
    level: int
    bounds: list[Bounds]

    def __len__(self) -> int:
        return len(self.chart)

    @property
    def coefficients(self) -> int:
        return sum(part.values.size for part in self.bounds)

    def of(self, chosen: Flags | slice) -> "_Boxes":
        parts = [part.of(chosen) for part in self.bounds]
        return _Boxes(self.chart[chosen], self.corner[chosen], self.level, parts)

    def halves(self) -> "_Boxes":
        """Those that may hold a solution. What the cheap bounds rule out, the dear ones skip."""
        rounds, axis = divmod(self.level, self.corner.shape[1])
        corner = np.concatenate([self.corner, self.corner])
        corner[len(self) :, axis] += 0.5 ** (rounds + 1)
        alive, found = np.ones(2 * len(self), dtype=bool), []
        for part in self.bounds:
            found.append((part.halves(*alive.reshape(2, -1)), alive.copy()))
            alive[found[-1][1]] = found[-1][0].may_hold()
        parts = [part.of(alive[computed]) for part, computed in found]
        return _Boxes(np.tile(self.chart, 2)[alive], corner[alive], self.level + 1, parts)


def _start(atlas: Atlas, zero: Sequence[Polynomial], signed: Sequence[Polynomial]) -> _Boxes:
    """A polynomial that cannot be bounded is left out, which can only keep more boxes."""
    by_size: dict[int, list[Polynomial]] = {}
    for f in signed:
        by_size.setdefault(int(f.total_degree()) // 4, []).append(f)
    parts = [bounds(by_size[size], atlas, equations=False) for size in sorted(by_size)]
    parts.insert(1, bounds(zero, atlas, equations=True) if zero else None)
    corners = np.zeros((len(atlas), len(atlas[0].rays)))
    return _Boxes(np.arange(len(atlas)), corners, 0, list(filter(None, parts)))


def roots(
    atlas: Atlas, zero: Sequence[Polynomial], nonnegative: Sequence[Polynomial]
) -> list[Root] | None:
    """Cubes that hold every positive solution, one at most in each; or None if we cannot tell.

    It is None where the equations have a singular solution that the inequalities allow, even one
    with an unknown at 0 or at infinity.
    """
    zero = [f for f in zero if f]
    in_chart = cache(lambda chart: [chart.polynomial(f) for f in zero])
    found: list[Root] = []
    work, waiting = 0, [_start(atlas, zero, [f for f in nonnegative if f])]
    while waiting:
        check_time()
        boxes = waiting.pop()
        if boxes.coefficients > _BATCH and (half := len(boxes) // 2):
            waiting += [boxes.of(slice(half)), boxes.of(slice(half, None))]
            continue
        if (work := work + boxes.coefficients) > _WORK or not boxes.bounds:
            return None
        boxes = boxes.halves()
        rounds, axis = divmod(boxes.level, boxes.corner.shape[1])
        if not axis and rounds in _CHECKS and zero:
            boxes = _outside(boxes, 0.5**rounds, found, atlas, in_chart)
        if len(boxes) and rounds == HALVINGS:
            return None
        waiting += [boxes] * bool(len(boxes))
    return found


def _outside(
    boxes: _Boxes,
    width: float,
    found: list[Root],
    atlas: Atlas,
    in_chart: Callable[[Chart], list[Polynomial]],
) -> _Boxes:
    """The boxes that no root accounts for. New roots are added to `found`."""
    for known in found:
        boxes = boxes.of(~_within(boxes, width, known, atlas))
    while len(boxes):
        chart = atlas[boxes.chart[0]]
        root = isolate(chart, in_chart(chart), boxes.corner[0] + width / 2, 8 * width)
        if root is None or not (inside := _within(boxes, width, root, atlas)).any():
            break
        found.append(root)
        boxes = boxes.of(~inside)
    return boxes


def _within(boxes: _Boxes, width: float, root: Root, atlas: Atlas) -> Flags:
    """The centre is a float, and the factor 0.99 covers the rounding of this test."""
    gaps = abs(boxes.corner + width / 2 - np.array(list(map(float, root.centre))))
    near = gaps.max(axis=1, initial=0) + width / 2 < 0.99 * float(root.radius)
    return near & (boxes.chart == atlas.index(root.chart))
