"""Small operations on FLINT's polynomials in several unknowns, all of which are positive."""

import math
from collections.abc import Iterable, Iterator, Mapping
from functools import reduce
from typing import Any

from flint import arb, fmpq_mpoly_ctx, fmpq_poly

from nmfsym.algebraic import ZERO, Algebraic, Number
from nmfsym.algebraic.enclosed import BITS, Enclosed
from nmfsym.algebraic.field import ball, field_of, precision
from nmfsym.deadline import check_time

Polynomial = Any
"""An `fmpq_mpoly`."""

Point = Mapping[int, Number]
"""The values of some unknowns, by their index."""

Factors = dict[str, Polynomial]
"""A set of irreducible polynomials. FLINT's are not hashable, so each is filed under its text."""


def unknowns(count: int) -> tuple[Polynomial, list[Polynomial]]:
    """The zero of a ring with that many unknowns, and the unknowns."""
    ring = fmpq_mpoly_ctx.get(("x", count))
    return ring.constant(0), list(ring.gens())


def inner(x: Iterable[Polynomial], y: Iterable[Polynomial]) -> Polynomial:
    return sum(a * b for a, b in zip(x, y, strict=True))


def cancelled(fractions: list[Polynomial]) -> list[Polynomial]:
    """Numerators and, last, a positive denominator, without their common factor."""
    common = reduce(lambda f, g: f.gcd(g), reversed(fractions))
    common /= common(*[1] * common.context().nvars())  # it has one sign, as the denominator has
    return [f / common for f in fractions]


def degree(f: Polynomial, x: int) -> int:
    return int(f.degrees()[x])


def occurring(f: Polynomial) -> set[int]:
    return {x for x, power in enumerate(f.degrees()) if power > 0}


def split_lead(f: Polynomial, x: int) -> tuple[Polynomial, Polynomial]:
    """The coefficient of the highest power of x, and what is left without that term."""
    return divmod(f, f.context().gen(x) ** degree(f, x))


def factors(polynomials: Iterable[Polynomial]) -> Factors:
    """The irreducible factors, less those whose coefficients share a sign and so never vanish."""
    found = {}
    for f in polynomials:
        check_time()
        for factor, _ in f.factor()[1]:
            if len({c > 0 for c in factor.coeffs()}) == 2:
                found[str(factor)] = factor
    return found


def subresultants(f: Polynomial, g: Polynomial, x: int) -> Iterator[tuple[Polynomial, Polynomial]]:
    """Collins's remainder sequence: each member, and the principal coefficient of its degree.

    Each member vanishes wherever f and g both do. Where one of f and g keeps its degree, which of
    the principal coefficients vanish fixes the degree of gcd(f, g).
    """
    if degree(f, x) < degree(g, x):
        f, g = g, f
    lead = h = f.context().constant(1)
    while g:
        drop = degree(f, x) - degree(g, x)
        f, g = g, _pseudo_remainder(f, g, x) / (lead * h**drop)
        lead = split_lead(f, x)[0]
        h = lead**drop * h / h**drop
        yield f, h


def _pseudo_remainder(f: Polynomial, g: Polynomial, x: int) -> Polynomial:
    generator, lead = f.context().gen(x), split_lead(g, x)[0]
    for power in range(degree(f, x), degree(g, x) - 1, -1):
        check_time()
        f = lead * f - f // generator**power * generator ** (power - degree(g, x)) * g
    return f


def coefficients(f: Polynomial, x: int) -> Iterator[Polynomial]:
    """Of the powers of x, from the lowest."""
    while f:
        f, constant = divmod(f, f.context().gen(x))
        yield constant


def coefficients_at(f: Polynomial, point: Point, x: int) -> list[Number]:
    """f as a polynomial in x alone, where the point gives every other unknown that occurs."""
    return [value_at(part, point) for part in coefficients(f, x)]


def value_at(f: Polynomial, point: Point) -> Number:
    if f.is_constant():
        return f.leading_coefficient() if f else ZERO
    if any(isinstance(v, Enclosed) for v in point.values()):
        with precision(BITS):
            return Enclosed(enclosure(f, {x: ball(v, BITS) for x, v in point.items()}))
    if rational := {x: v for x, v in point.items() if not isinstance(v, Algebraic)}:
        f = f.subs(rational)
    field = field_of(point[x] for x in occurring(f))
    if field is None:
        return f.leading_coefficient() if f else ZERO
    powers = {x: [fmpq_poly(1), field.express(point[x])] for x in occurring(f)}
    for x, known in powers.items():
        while len(known) <= degree(f, x):
            check_time()
            known.append(known[-1] * known[1] % field.modulus)
    # Terms that differ only in the last unknown are added up before the others multiply them.
    parts = {tuple(k[x] for x in powers): fmpq_poly([c]) for k, c in f.terms()}
    for known in reversed(powers.values()):
        sums: dict[tuple[int, ...], fmpq_poly] = {}
        for (*rest, last), part in parts.items():
            check_time()
            sums[tuple(rest)] = sums.get(tuple(rest), 0) + part * known[last]
        parts = {key: part % field.modulus for key, part in sums.items()}
    return field.element(parts[()])


def enclosure(f: Polynomial, balls: Mapping[int, arb]) -> arb:
    """A ball around every value of f on a box, at the current precision."""
    terms = (
        c * math.prod(balls[x] ** k for x, k in enumerate(powers) if k) for powers, c in f.terms()
    )
    return sum(terms, arb(0))
