"""A proof that a box holds one solution at most, and Newton's method to find its digits."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from flint import arb, arb_mat, fmpq

from nmfsym.algebraic import ONE, Number
from nmfsym.algebraic.enclosed import BITS
from nmfsym.algebraic.precision import precision
from nmfsym.cells.charts import Chart
from nmfsym.cells.polynomials import Polynomial
from nmfsym.deadline import check_time
from nmfsym.linear import Rows, dot

_TIGHT = fmpq(1, 2 ** (BITS - 64))


@dataclass(frozen=True)
class Root:
    """In the cube of this centre and radius, the equations have no solution but possibly one.

    That one is the only zero there of `square`, which are combinations of the equations. It is
    within half the radius of the centre. All are in the chart's coordinates.
    """

    chart: Chart
    centre: tuple[fmpq, ...]
    radius: fmpq
    equations: Sequence[Polynomial]
    square: Sequence[Polynomial]

    def contains(self, x: Sequence[Number]) -> bool:
        return all(
            -self.radius <= a - b <= self.radius for a, b in zip(x, self.centre, strict=True)
        )

    @cached_property
    def _digits(self) -> dict[int, list[arb]]:
        return {8: list(map(arb, self.centre))}

    def digits(self, bits: int) -> list[arb]:
        """The zero of `square`, to about that many bits. Nothing about them is proved."""
        known, size = self._digits, len(self.centre)
        slopes = [f.derivative(x) for f in self.square for x in range(size)]
        while (have := max(known)) < bits:
            x, want = known[have], min(2 * have, bits)
            for _ in range(1 if have > 100 else 2):
                check_time()
                with precision(have + 128):
                    inverse = arb_mat(size, size, _values(slopes, x)).mid().inv().mid()
                with precision(want + 128):
                    step = inverse * arb_mat(size, 1, _values(self.square, x))
                    x = [(a - b).mid() for a, b in zip(x, step.entries(), strict=True)]
            known[want] = x
        return known[max(known)]

    def enclosure(self, equations: Sequence[Polynomial]) -> list[arb] | None:
        """Tight balls around a zero of these equations, as many as the unknowns, in this cube."""
        digits = self.digits(BITS)
        with precision(BITS):
            centre = [(+x).mid().fmpq() for x in digits]
            balls = [arb(x) + arb(0, _TIGHT) for x in centre]
        square = _combined(_inverse(equations, centre), equations)
        inside = all(
            abs(a - b) + _TIGHT < self.radius for a, b in zip(centre, self.centre, strict=True)
        )
        return balls if inside and _contracts(square, centre, _TIGHT) else None


def _values(polynomials: Sequence[Polynomial], x: list[arb]) -> list[arb]:
    monomials: dict[tuple[int, ...], arb] = {}

    def monomial(powers: tuple[int, ...]) -> arb:
        if powers not in monomials:
            k = next((k for k, power in enumerate(powers) if power), None)
            monomials[powers] = (
                arb(1)
                if k is None
                else x[k] * monomial((*powers[:k], powers[k] - 1, *powers[k + 1 :]))
            )
        return monomials[powers]

    return [sum((monomial(k) * c for k, c in f.terms()), arb(0)) for f in polynomials]


def _dyadic(x: float) -> fmpq:
    return fmpq(*float(x).as_integer_ratio())


def isolate(
    chart: Chart, equations: Sequence[Polynomial], start: Sequence[float], radius: float
) -> Root | None:
    """The cube around where Newton's method goes from the start, if Krawczyk's test holds on it."""
    centre = list(map(_dyadic, start))
    for _ in range(3):
        Y, values = _inverse(equations, centre), [f(*centre) for f in equations]
        step = [dot(row, values) for row in Y]
        if not max(map(abs, step)) < 4 * _dyadic(radius):
            return None
        centre = [_dyadic(x - move) for x, move in zip(centre, step, strict=True)]
    square = _combined(Y, equations)
    if not _contracts(square, centre, _dyadic(radius)):
        return None
    return Root(chart, tuple(centre), _dyadic(radius), equations, square)


def _inverse(equations: Sequence[Polynomial], x: list[fmpq]) -> Rows:
    """Roughly a left inverse of the Jacobian."""
    check_time()
    rows = [[f.derivative(k)(*x) for k in range(len(x))] for f in equations]
    sizes = [max(*map(abs, row), abs(f(*x))) or ONE for f, row in zip(equations, rows, strict=True)]
    units = [fmpq(2) ** (size.p.bit_length() - size.q.bit_length()) for size in sizes]
    Y = np.linalg.pinv([[float(e / u) for e in row] for row, u in zip(rows, units, strict=True)])
    return [[_dyadic(y) / u for y, u in zip(row, units, strict=True)] for row in Y]


def _combined(Y: Rows, equations: Sequence[Polynomial]) -> list[Polynomial]:
    return [sum(y * f for y, f in zip(row, equations, strict=True)) for row in Y]


def _contracts(square: Sequence[Polynomial], centre: list[fmpq], radius: fmpq) -> bool:
    """Krawczyk's test, in exact rationals.

    Let g(t) = square(centre + radius·t)/radius. If t − g(t) is below ¼ at 0, and its derivative is
    below ½ on the unit cube, then it is a contraction of that cube.
    """
    t = square[0].context().gens()
    for f, own in zip(square, t, strict=True):
        check_time()
        moved = own - f.compose(*(x + radius * s for x, s in zip(centre, t, strict=True))) / radius
        slope = sum(abs(c) * sum(powers) for powers, c in moved.terms())
        if not (4 * abs(moved(*[0] * len(t))) < 1 and 2 * slope < 1):
            return False
    return True
