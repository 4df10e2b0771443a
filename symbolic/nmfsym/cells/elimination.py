"""Split a system of equations into triangular chains, whose solutions together are the system's.

Nothing is ever divided by or assumed generic. Each factor of an equation is a case of its own,
and so is the vanishing of each leading coefficient.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from nmfsym.cells.polynomials import (
    Factors,
    Polynomial,
    degree,
    factors,
    occurring,
    split_lead,
    subresultants,
)
from nmfsym.deadline import check_time


@dataclass(frozen=True)
class EliminationStep:
    """Unknown `x` is a root of `pivot`, whose leading coefficient is not 0, and of the `others`."""

    x: int
    pivot: Polynomial
    others: tuple[Polynomial, ...]

    @property
    def lead(self) -> Polynomial:
        return split_lead(self.pivot, self.x)[0]

    @cached_property
    def linear(self) -> Polynomial | None:
        """A consequence of the equations that has degree 1 in x, if one is at hand."""
        members = (f for g in self.others for f, _ in subresultants(self.pivot, g, self.x))
        found = (f for f in itertools.chain([self.pivot], members) if degree(f, self.x) == 1)
        return next(found, None)


Chain = tuple[EliminationStep, ...]
"""In the order of elimination: a link's unknown occurs in no later link."""


def chains(equations: list[Polynomial], nonzero: Factors) -> Iterator[Chain]:
    """Chains that cover the positive solutions at which nothing in `nonzero` vanishes."""
    return _split([factors([e]) for e in equations if e], nonzero)


def _split(equations: list[Factors], nonzero: Factors) -> Iterator[Chain]:
    """Each equation is given by its factors, of which one at least must vanish."""
    equations = [{key: f for key, f in e.items() if key not in nonzero} for e in equations]
    if not all(equations):
        return
    settled = {key: f for e in equations if len(e) == 1 for key, f in e.items()}
    unsettled = [e for e in equations if settled.keys().isdisjoint(e)]
    if not unsettled:
        yield from _eliminate(settled, nonzero)
        return
    choice, *rest = sorted(unsettled, key=len)
    rest += [{key: f} for key, f in settled.items()]
    for key, f in sorted(choice.items(), key=lambda item: len(item[1])):
        yield from _split([*rest, {key: f}], nonzero)
        nonzero = nonzero | {key: f}  # the later cases need not cover this one again


def _eliminate(equations: Factors, nonzero: Factors) -> Iterator[Chain]:
    """The equations are irreducible and distinct, so no resultant of two is identically 0."""
    if not equations:
        yield ()
        return
    link = _cheapest_link(list(equations.values()), nonzero)
    x, pivot = link.x, link.pivot
    lead, tail = split_lead(pivot, x)
    leads = factors([lead])

    lower = [{key: f} for key, f in equations.items() if not degree(f, x)]
    lower += [factors([_resultant(pivot, g, x)]) for g in link.others]
    if all(lower):
        known = {key: f for key, f in nonzero.items() if not degree(f, x)} | leads
        if degree(pivot, x) == 1:  # then a resultant is a substitution, and keeps "not 0" true
            carried = [pivot.context().gen(x), *(g for g in nonzero.values() if degree(g, x))]
            known |= factors(_resultant(pivot, g, x) for g in carried)
        yield from ((link, *chain) for chain in _split(lower, known))

    rest = [{key: f} for key, f in equations.items() if f is not pivot]
    if not leads.keys() <= nonzero.keys():
        yield from _split([*rest, leads, *([factors([tail])] if tail else [])], nonzero)


def _resultant(f: Polynomial, g: Polynomial, x: int) -> Polynomial:
    check_time()
    if not (resultant := f.resultant(g, x)):
        raise AssertionError("distinct irreducible polynomials have a common factor")
    return resultant


def _cheapest_link(equations: list[Polynomial], nonzero: Factors) -> EliminationStep:
    """Any choice is correct. This one keeps degrees low and cases few."""

    def cost(link: EliminationStep) -> tuple[bool, bool, int, int]:
        f, x = link.pivot, link.x
        linear = degree(f, x) == 1
        safe = linear and factors([link.lead]).keys() <= nonzero.keys()
        growth = sum(
            degree(f, x) * g.total_degree() + degree(g, x) * (f.total_degree() - degree(f, x))
            for g in link.others
        )
        return not safe, not linear, growth, degree(f, x)

    links = (
        EliminationStep(x, f, tuple(g for g in equations if g is not f and degree(g, x)))
        for f in equations
        for x in sorted(occurring(f))
    )
    return min(links, key=cost)
