"""Unit cubes that cover all positive values of the unknowns, however large.

In a chart, each unknown is a product of powers of the coordinates, and the other way round. Many
choices would cover. A good one keeps apart the ways in which the unknowns can tend to 0 or to ∞,
so that the equations do not all vanish on a face of the cube.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import accumulate, product

import numpy as np
from flint import fmpz_mat
from numpy.typing import NDArray

from nmfsym.algebraic import ONE, Number
from nmfsym.cells.polynomials import Point, Polynomial

Ray = tuple[int, ...]
"""A way for the unknowns to leave: each is multiplied by that power of a number that tends to 0."""

Exponents = NDArray[np.int64]


@dataclass(frozen=True)
class Chart:
    """Each coordinate moves the unknowns along its ray. The rays' determinant is ±1."""

    rays: tuple[Ray, ...]

    @cached_property
    def _inverse(self) -> Exponents:
        return np.array([list(map(int, row)) for row in fmpz_mat(self.rays).inv().tolist()])

    def polynomial(self, f: Polynomial) -> Polynomial:
        """f in this chart's coordinates, times a monomial."""
        powers = exponents(f, (self,))[:, 0].tolist()
        return f.context().from_dict(dict(zip(map(tuple, powers), f.coeffs(), strict=True)))

    def point(self, coordinates: Sequence[Number]) -> Point:
        """The unknowns, at positive coordinates."""
        return dict(enumerate(_monomials(coordinates, np.array(self.rays))))

    def coordinates(self, point: Point) -> list[Number]:
        return _monomials([point[x] for x in sorted(point)], self._inverse)

    def split(self, ray: Ray) -> list["Chart"]:
        """Charts that cover this one. If the ray is a sum of some of ours, each has it instead of
        one of those. That is the case in which this one's coordinate is the largest among them.
        """
        parts = (np.array(ray) @ self._inverse).tolist()
        if not set(parts) <= {0, 1}:
            return [self]
        # The new ray has the highest degree, and so has the same place in each chart.
        return [Chart((ray, *self.rays[:k], *self.rays[k + 1 :])) for k in np.flatnonzero(parts)]


Atlas = tuple[Chart, ...]


def _monomials(x: Sequence[Number], powers: Exponents) -> list[Number]:
    """One for each column of powers."""

    def above(column: list[int]) -> Number:
        return math.prod((e for e, k in zip(x, column, strict=True) for _ in range(k)), start=ONE)

    return [above(column.tolist()) / above((-column).tolist()) for column in powers.T]


def exponents(f: Polynomial, atlas: Atlas) -> Exponents:
    """The powers in f's terms, as `[term, chart, coordinate]`, less those that all terms share."""
    given = np.array([list(map(int, term)) for term in f.monoms()], dtype=np.int64)
    powers: Exponents = np.einsum("tx,cyx->tcy", given, [chart.rays for chart in atlas])
    return powers - powers.min(axis=0)


@cache
def charts(groups: tuple[int, ...], rays: tuple[Ray, ...] = ()) -> Atlas:
    """The unknowns come in groups of these sizes. A group (x, y) stands for the direction
    (1, x, y), and a chart divides that by its largest entry. Each of `rays` then splits the charts.
    """
    unit, choices = np.eye(sum(groups), dtype=int), []
    for size, end in zip(groups, accumulate(groups), strict=True):
        own = unit[end - size : end]
        entries = [tuple(ray.tolist()) for ray in (-own.sum(axis=0), *own)]
        choices.append([entries[:k] + entries[k + 1 :] for k in range(size + 1)])
    found = [Chart(tuple(ray for own in parts for ray in own)) for parts in product(*choices)]
    for ray in filter(any, rays):
        found = [part for chart in found for part in chart.split(ray)]
    return tuple(found)
