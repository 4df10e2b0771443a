"""Exact sample points of the cells, built one unknown at a time."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cmp_to_key, reduce
from itertools import pairwise

from flint import acb_poly, arb

from nmfsym.algebraic import ZERO, Number, between, compare, polynomial_gcd, real_roots
from nmfsym.algebraic.field import enclose, field_of, precision
from nmfsym.cells.elimination import Chain, EliminationStep, chains
from nmfsym.cells.polynomials import (
    Factors,
    Point,
    Polynomial,
    coefficients,
    coefficients_at,
    enclosure,
    factors,
    occurring,
    value_at,
)
from nmfsym.cells.projection import project
from nmfsym.deadline import check_time

_BITS = 128
_Condition = tuple[Polynomial, Callable[[Number], bool]]


@dataclass(frozen=True)
class System:
    """Conditions on `size` positive unknowns.

    `watched` polynomials may have any sign, but each must keep to one sign on a cell.
    """

    size: int
    zero: Sequence[Polynomial] = ()
    positive: Sequence[Polynomial] = ()
    nonnegative: Sequence[Polynomial] = ()
    nonzero: Sequence[Polynomial] = ()
    watched: Sequence[Polynomial] = ()

    @property
    def conditions(self) -> list[_Condition]:
        """All but the equations."""
        return [
            *((f, lambda value: value > 0) for f in self.positive),
            *((f, lambda value: value >= 0) for f in self.nonnegative),
            *((f, lambda value: value != 0) for f in self.nonzero),
        ]

    @property
    def polynomials(self) -> list[Polynomial]:
        return [*self.zero, *(f for f, _ in self.conditions), *self.watched]

    def mapped(self, change: Callable[[Polynomial], Polynomial]) -> "System":
        kinds = self.zero, self.positive, self.nonnegative, self.nonzero, self.watched
        return System(self.size, *([change(f) if f else f for f in kind] for kind in kinds))

    def allows(self, point: Point) -> bool:
        """Whether the conditions hold. Only a value whose enclosure holds 0 is computed exactly."""
        with precision(_BITS):
            box = {x: enclose(value) for x, value in point.items()}
            near = [(enclosure(f, box), f, holds) for f, holds in self.conditions]
        return all(
            holds(1 if value > 0 else -1 if value < 0 else value_at(f, point))
            for value, f, holds in near
        )


def solve(system: System) -> Iterator[tuple[Point, int]]:
    """A point and the dimension of each of finitely many cells, whose union is the solution set.

    A cell is a connected manifold. Cells may overlap.
    """
    if _plainly_empty(system):
        return
    conditions = system.conditions
    if not all(holds(value_at(f, {})) for f, holds in conditions if f.is_constant()):
        return
    for chain in chains(list(system.zero), factors([*system.positive, *system.nonzero])):
        free = sorted(set(range(system.size)) - {link.x for link in chain})
        watched = [*(f for f, _ in conditions), *system.watched]
        cuts = project(chain, free, watched) if free else {}  # a point needs no projection
        yield from _lift({}, 0, [(x, cuts[x]) for x in free], chain, conditions)


def _plainly_empty(system: System) -> bool:
    """Whether the signs of the coefficients alone rule every point out."""
    strict = [*system.positive, *filter(None, system.nonnegative)]
    return any(all(c < 0 for c in f.coeffs()) for f in strict)


def _lift(
    point: Point,
    dimension: int,
    axes: list[tuple[int, Factors]],
    chain: Chain,
    conditions: list[_Condition],
) -> Iterator[tuple[Point, int]]:
    if not axes and not chain:
        yield point, dimension
        return
    if not axes and field_of(point.values()) and not _may_lift(point, chain, conditions):
        return
    x = axes[0][0] if axes else chain[-1].x
    due = [(f, holds) for f, holds in conditions if x in occurring(f) <= {*point, x}]
    if axes:
        values, axes = _along_axis(axes[0][1], point, x), axes[1:]
    else:
        values, chain = ((root, 0) for root in _along_link(chain[-1], point)), chain[:-1]
    for value, freedom in values:
        check_time()
        above = {**point, x: value}
        if all(holds(value_at(f, above)) for f, holds in due):
            yield from _lift(above, dimension + freedom, axes, chain, conditions)


def _positive_roots(coefficients: list[Number], point: Point) -> list[Number]:
    return [root for root in real_roots(coefficients, list(point.values())) if root > 0]


def _along_axis(cuts: Factors, point: Point, x: int) -> Iterator[tuple[Number, int]]:
    """A rational in each interval between the cuts, then the cuts themselves."""
    found = [y for f in cuts.values() for y in _positive_roots(coefficients_at(f, point, x), point)]
    found.sort(key=cmp_to_key(compare))
    roots = [y for before, y in pairwise([ZERO, *found]) if compare(before, y)]
    yield from ((between(low, high), 1) for low, high in pairwise([ZERO, *roots, None]))
    yield from ((root, 0) for root in roots)


def _along_link(link: EliminationStep, point: Point) -> list[Number]:
    if not value_at(link.lead, point):
        return []  # another chain takes over
    x, equations = link.x, (link.pivot, *link.others)
    # In a large field, Euclid's algorithm and even one division are dear.
    if field_of(point.values()) and link.linear is not None:
        line = coefficients_at(link.linear, point, x)
        if line[1]:
            root = -line[0] / line[1]
            solves = not any(value_at(f, {**point, x: root}) for f in equations)
            return [root] if solves and root > 0 else []
    common = reduce(polynomial_gcd, (coefficients_at(f, point, x) for f in equations))
    return _positive_roots(common, point)


def _may_lift(point: Point, chain: Chain, conditions: list[_Condition]) -> bool:
    """False only where enclosures prove that no solution lies above this point.

    Most roots of a resultant lead to none, and in a large field that is dear to find out exactly.
    """
    with precision(_BITS):
        box = {x: enclose(value) for x, value in point.items()}
        return any(_boxes_above(box, chain, conditions))


def _boxes_above(box: dict[int, arb], chain: Chain, conditions: list[_Condition]) -> Iterator[bool]:
    """A True for each branch of the chain's roots that is not refuted."""
    check_time()
    known = ((enclosure(f, box), holds) for f, holds in conditions if occurring(f) <= box.keys())
    if any(value < 0 and not holds(-1) for value, holds in known):
        return
    if not chain or (roots := _real_balls(chain[-1], box)) is None:
        yield True
        return
    for root in roots:
        above = box | {chain[-1].x: root}
        if not root <= 0 and all(enclosure(g, above).contains(0) for g in chain[-1].others):
            yield from _boxes_above(above, chain[:-1], conditions)


def _real_balls(link: EliminationStep, box: dict[int, arb]) -> list[arb] | None:
    """Balls that hold the pivot's real roots, or None if they cannot be told apart."""
    polynomial = acb_poly([enclosure(f, box) for f in coefficients(link.pivot, link.x)])
    if enclosure(link.lead, box).contains(0):
        return None
    try:
        roots = polynomial.roots(tol=2.0**-40, maxprec=_BITS)
    except ValueError:
        return None
    return [root.real for root in roots if root.imag.contains(0)]
