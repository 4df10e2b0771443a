"""Unit cubes that cover all positive values of the unknowns, however large.

The unknowns come in groups. A group (x, y) stands for the direction (1, x, y), and a chart divides
that by one of its entries. Where that entry is the largest, the others lie in [0, 1].
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice, product

import numpy as np
from numpy.typing import NDArray

from nmfsym.algebraic import ONE, Number
from nmfsym.cells.polynomials import Point, Polynomial

Groups = tuple[int, ...]
"""The size of each group, in the order of the unknowns."""

Exponents = NDArray[np.int64]


@cache
def _layout(groups: Groups) -> tuple[Exponents, Exponents]:
    """Which group each unknown is in; and for each chart, where its coordinates are among the
    unknowns followed by the 1 of each group.
    """
    member = np.repeat(np.eye(len(groups), dtype=np.int64), groups, axis=0)
    entries = [[len(member) + g, *np.flatnonzero(member[:, g])] for g in range(len(groups))]
    places = [
        [x for own, pivot in zip(entries, chart.pivots, strict=True) for x in np.delete(own, pivot)]
        for chart in charts(groups)
    ]
    return member, np.array(places)


def exponents(f: Polynomial, groups: Groups) -> Exponents:
    """The power of each coordinate in each term of f, as `[term, chart, coordinate]`."""
    member, places = _layout(groups)
    powers = np.array([list(map(int, term)) for term in f.monoms()], dtype=np.int64)
    totals = powers @ member
    return np.concatenate([powers, totals.max(axis=0) - totals], axis=1)[:, places]


@dataclass(frozen=True)
class Chart:
    """`pivots` holds, for each group, the place in (1, x, y, …) of the entry to divide by."""

    groups: Groups
    pivots: tuple[int, ...]

    def polynomial(self, f: Polynomial) -> Polynomial:
        """f in this chart's coordinates, times a monomial."""
        powers = exponents(f, self.groups)[:, charts(self.groups).index(self)].tolist()
        return f.context().from_dict(dict(zip(map(tuple, powers), f.coeffs(), strict=True)))

    def point(self, coordinates: Sequence[Number]) -> Point:
        """The unknowns, at positive coordinates."""
        values, rest = [], iter(coordinates)
        for size, pivot in zip(self.groups, self.pivots, strict=True):
            first, *others = (ONE if k == pivot else next(rest) for k in range(size + 1))
            values += [entry / first for entry in others]
        return dict(enumerate(values))

    def coordinates(self, point: Point) -> list[Number]:
        found, rest = [], iter(point.values())
        for size, pivot in zip(self.groups, self.pivots, strict=True):
            entries = [ONE, *islice(rest, size)]
            found += [entry / entries[pivot] for k, entry in enumerate(entries) if k != pivot]
        return found


@cache
def charts(groups: Groups) -> list[Chart]:
    return [Chart(groups, pivots) for pivots in product(*(range(size + 1) for size in groups))]
