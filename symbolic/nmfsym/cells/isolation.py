"""A proof that a box holds one solution at most, and Newton's method to find its digits."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from flint import arb, arb_mat, fmpq

from nmfsym.algebraic import Number
from nmfsym.algebraic.field import precision
from nmfsym.cells.charts import Chart
from nmfsym.cells.polynomials import Polynomial
from nmfsym.deadline import check_time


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
        return all(abs(a - b) <= self.radius for a, b in zip(x, self.centre, strict=True))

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
    """Krawczyk's test in exact rationals, around where Newton's method goes from the start.

    With x = centre + radius·t, let g(t) be Y times the equations, for any matrix Y. If t − g(t)
    is below ¼ at 0 and its derivative below ½ on the unit cube, it is a contraction of that cube.
    """
    size, centre = len(start), list(map(_dyadic, start))
    slopes = [[f.derivative(x) for x in range(size)] for f in equations]
    for _ in range(3):
        check_time()
        rows = [[g(*centre) for g in (*row, f)] for f, row in zip(equations, slopes, strict=True)]
        units = [max(map(abs, row)) or fmpq(1) for row in rows]
        A = np.array([[float(e / u) for e in row] for row, u in zip(rows, units, strict=True)])
        Y = np.linalg.pinv(A[:, :-1])
        if not abs(step := Y @ A[:, -1]).max() < 4 * radius:
            return None
        centre = [_dyadic(float(x) - move) for x, move in zip(centre, step, strict=True)]
    r, t = _dyadic(radius), equations[0].context().gens()
    square: tuple[Polynomial, ...] = tuple(
        sum(_dyadic(y / float(u / _near(u))) / _near(u) * f for y, u, f in triples)
        for triples in (zip(row, units, equations, strict=True) for row in Y)
    )
    for f, own in zip(square, t, strict=True):
        check_time()
        moved = own - f.compose(*(x + r * s for x, s in zip(centre, t, strict=True))) / r
        slope = sum(abs(c) * sum(powers) for powers, c in moved.terms())
        if not (4 * abs(moved(*[0] * size)) < 1 and 2 * slope < 1):
            return None
    return Root(chart, tuple(centre), r, equations, square)


def _near(x: fmpq) -> fmpq:
    """A power of 2 near x."""
    return fmpq(2) ** (x.p.bit_length() - x.q.bit_length())
