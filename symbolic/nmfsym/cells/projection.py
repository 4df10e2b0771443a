"""Which polynomials must keep their signs on a cell, for the cells above it to be well formed.

This is Collins's projection as shortened by Hong, which holds with no condition of genericity.
Over a line, every cell is a point or an interval without a root of any projected polynomial, so
there the resultants alone are enough.
"""

from collections.abc import Iterator

from nmfsym.cells.elimination import Chain, EliminationStep
from nmfsym.cells.polynomials import (
    Factors,
    Polynomial,
    degree,
    factors,
    split_lead,
    subresultants,
)


def project(chain: Chain, free: list[int], watched: list[Polynomial]) -> dict[int, Factors]:
    """For each free unknown, the polynomials whose roots cut its axis, given the earlier ones."""
    current, below = factors(watched), len(chain) + len(free)
    for link in chain:
        below -= 1
        above, current = _separate(current, link.x)
        current |= factors(_under_link(link, [*link.others, *above.values()], below == 1))
    cuts = {}
    for x in reversed(free):
        below -= 1
        cuts[x], current = _separate(current, x)
        if below:
            current |= factors(_under_axis(list(cuts[x].values()), x, below == 1))
    return cuts


def _separate(polynomials: Factors, x: int) -> tuple[Factors, Factors]:
    with_x = {key: f for key, f in polynomials.items() if degree(f, x)}
    return with_x, {key: f for key, f in polynomials.items() if key not in with_x}


def _under_link(
    link: EliminationStep, others: list[Polynomial], over_line: bool
) -> Iterator[Polynomial]:
    """Only the pivot's roots are lifted, so the others need not be kept apart from each other."""
    yield link.lead
    for g in (link.pivot.derivative(link.x), link.pivot.context().gen(link.x), *others):
        yield from _meeting(link.pivot, g, link.x, over_line)


def _under_axis(polynomials: list[Polynomial], x: int, over_line: bool) -> Iterator[Polynomial]:
    for place, f in enumerate(polynomials):
        while f:
            lead, tail = split_lead(f, x)
            yield lead
            if degree(f, x):
                # x itself is among the others, because only positive roots are lifted.
                for g in (f.derivative(x), f.context().gen(x), *polynomials[place + 1 :]):
                    yield from _meeting(f, g, x, over_line)
            if over_line or not factors([lead]):
                break
            f = tail  # what f becomes where its leading coefficient vanishes


def _meeting(f: Polynomial, g: Polynomial, x: int, over_line: bool) -> Iterator[Polynomial]:
    """Polynomials whose signs fix the number of common roots, where f keeps its degree."""
    if degree(g, x) <= 0:
        yield g
    elif over_line or degree(f, x) == 1:
        yield f.resultant(g, x)
    else:
        yield from (principal for _, principal in subresultants(f, g, x))
