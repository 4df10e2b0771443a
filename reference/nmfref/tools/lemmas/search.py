"""Points that might break a lemma. Nothing rests on them, since `checking` judges each exactly."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, product
from random import Random
from typing import Any

from flint import fmpq

from nmfref.landscape.stationary import sampling
from nmfref.tools.kkt import KKTResult
from nmfref.tools.kkt.enumeration import algorithm_constant
from nmfref.tools.lemmas.checking import Candidate, Checker, is_rational, kkt_list, problem_of
from nmfsym.algebraic import ONE, ZERO, Enclosed, Number, from_sympy, real_roots
from nmfsym.deadline import UnsettledError, check_time
from nmfsym.kkt import within_reach
from nmfsym.linear import Vector, transpose
from nmfsym.proofs.point import ExactPoint
from nmfsym.statements.domain import parameters
from nmfsym.statements.families import orderings
from nmfsym.statements.formula import subexpressions


def rescaled(point: ExactPoint, k: int, t: Number) -> ExactPoint:
    column, row = point.places(k)
    x = [e * t if i in column else e / t if i in row else e for i, e in enumerate(point.x)]
    return replace(point, x=x)


def mixed(point: ExactPoint, k: int, other: int, s: Number) -> ExactPoint:
    """The same product, with s times column k of W added to the other."""
    (w, h), (other_w, other_h), x = point.places(k), point.places(other), list(point.x)
    for a, b in zip(w, other_w, strict=True):
        x[b] += s * x[a]
    for a, b in zip(h, other_h, strict=True):
        x[a] -= s * x[b]
    return replace(point, x=x)


class Search:
    """The ways to draw candidates for one statement. Most are endless."""

    def __init__(self, checker: Checker, seed: str) -> None:
        self.checker, self.domain, self.shape = checker, checker.domain, checker.statement.shape
        self.random = Random(seed)
        self._parameters = parameters(checker.statement)
        parts = subexpressions(checker.statement.formula)
        self._constants = sorted(
            {abs(fmpq(int(e.p), int(e.q))) for e in parts if e.is_Rational and e}
        )

    def number(self) -> fmpq:
        """Positive: small, a fraction, skewed, extreme, or beside a constant of the statement."""
        draw, kind = self.random, self.random.randrange(8)
        if kind < 2:
            return fmpq(draw.randint(1, 4))
        if kind < 4:
            return fmpq(draw.randint(1, 12), draw.choice((2, 3, 4, 10)))
        if kind < 6:
            return fmpq(round(math.exp(draw.uniform(0, math.log(40)))))
        if kind == 6 or not self._constants:
            return fmpq(10) ** draw.choice((-40, -12, -6, -3, -2, 2, 3, 6, 12, 40))
        return (draw.choice(self._constants) * draw.choice((1, 1, 2, ONE / 2))) ** draw.choice(
            (1, 1, -1)
        )

    def entries(self, count: int, positive: bool = False) -> Vector:
        """Of one style, so that a matrix may be all small, all ties, nearly tied, or skewed."""
        draw, style = self.random, self.random.randrange(6)
        pool = [self.number() for _ in range(2 if style == 2 else count + 1)]
        if style < 2:
            pool = [fmpq(k) for k in range(1, 3 + 4 * style)]
        elif style == 3:
            pool = [fmpq(round(math.exp(draw.uniform(0, math.log(30))))) for _ in pool]
        elif style == 4 and draw.random() < 0.3:
            pool = [pool[0], pool[0] * (1 + fmpq(1, 10 ** draw.choice((1, 3, 40))))]
        zeros = 0 if positive else draw.choice((0, 0.15, 0.3, 0.6))
        return [ZERO if draw.random() < zeros else draw.choice(pool) for _ in range(count)]

    def matrix(self) -> Vector:
        """Some are symmetric, banded or circulant, whose singular values tie."""
        (n, m, _), draw, positive = self.shape, self.random, self.domain.positive
        V, kind = self.checker.matrix or self.entries(n * m, positive), draw.randrange(10)
        places = list(product(range(n), range(m)))
        if self.checker.matrix or kind > 2:
            return V
        if kind == 0:
            return [V[j * m + i] if j < i < m else V[i * m + j] for i, j in places]
        line = V if kind == 1 else [ONE * (k < draw.choice((1, 1, 2))) for k in range(n * m)]
        shift, floor = draw.randrange(m), fmpq(positive, 10 ** draw.choice((1, 3, 40)))
        return [line[(j - i + shift) % max(n, m)] or floor for i, j in places]

    def with_parameters(self, point: ExactPoint) -> Candidate:
        def value(symbol: Any, size: fmpq) -> fmpq:
            is_negative = symbol.is_nonpositive or (
                not symbol.is_nonnegative and self.random.random() < 0.4
            )
            return (size or ONE * bool(symbol.is_nonzero)) * (-1 if is_negative else 1)

        sizes = self.entries(len(self._parameters))
        return Candidate(
            point, {s: value(s, x) for s, x in zip(self._parameters, sizes, strict=True)}
        )

    def sum_for(self, V: Vector) -> Number:
        """A C that the domain allows."""
        if not self.checker.needs_sum:
            return ZERO
        if not isinstance(self.domain.C, str):
            return from_sympy([self.domain.C])[0]
        if self.domain.C == "any":
            return self.number()
        twice = algorithm_constant(problem_of(self.shape, V))
        shares = (ONE, fmpq(51, 100), fmpq(3, 4), fmpq(10))
        return twice if self.domain.C == "auto" else twice * self.random.choice(shares)

    def placed(self, V: Vector, x: Vector) -> ExactPoint:
        """With a C, and on its simplex if need be. A KKT point of the orthant stays a KKT point."""
        if not self.domain.on_simplex or not any(x):
            return ExactPoint(self.shape, V, x, self.sum_for(V))
        point = ExactPoint(self.shape, V, x, sum(x))
        if self.domain.C == "any":
            return point
        C, size = self.sum_for(V), self.shape[0] * self.shape[2]
        if not self.domain.implies("kkt"):
            return replace(point, x=[entry * C / point.C for entry in x], C=C)
        a, b = sum(x[:size]), sum(x[size:])
        if self.domain.C == "above-threshold":  # any larger sum will do, so no root is needed
            t = fmpq((C / fmpq(*float(a or b).as_integer_ratio())).ceil()) ** (1 if a else -1)
        else:
            t = self.random.choice([t for t in real_roots([b, -C, a], x) if t > 0] or [ONE])
        x = [entry * t for entry in x[:size]] + [entry / t for entry in x[size:]]
        return replace(point, x=x, C=sum(x))

    def variations(self, point: ExactPoint, count: int) -> Iterator[Candidate]:
        """The point, and then others with the same product."""
        yield self.with_parameters(point)
        r, is_held = (
            self.shape[2],
            self.domain.on_simplex and self.domain.C not in ("any", "above-threshold"),
        )
        for _ in range(count * (not is_held or bool(self._parameters))):
            moved = point
            if r > 1 and not is_held and self.random.random() < 0.4:
                s = self.number() / self.random.choice((1, -1, 10, -10))
                moved = mixed(moved, *self.random.sample(range(r), 2), s)  # type: ignore[call-arg]
            for k in range(0 if is_held else r):
                moved = rescaled(moved, k, self.number() ** self.random.choice((1, -1)))
            yield self.with_parameters(
                replace(moved, C=sum(moved.x)) if self.domain.on_simplex else moved
            )

    def of_list(self, listed: KKTResult, V: Vector, count: int = 2) -> Iterator[Candidate]:
        """Each cell's sample, in each order, with `count` variations."""
        C = listed._problem.C or self.sum_for(V)
        families = [
            f for f in listed.families if f.global_minimum or self.domain.at != "global-minimum"
        ]
        for family in families:
            if (
                family.second_order is False
                and family.verdict_for == "family"
                and self.domain.implies("second-order")
            ):
                continue
            for x in (x for cell in family._part.cells for x in islice(orderings(cell), 6)):
                if Enclosed not in map(type, x):
                    yield from self.variations(ExactPoint(self.shape, V, x, C), count)

    def of_matrix(self, V: Vector, count: int = 2) -> Iterator[Candidate]:
        """From its exact list, if that can be had. This one ends."""
        try:
            listed = kkt_list(
                self.shape, tuple(V), self.sum_for(V) if self.domain.on_simplex else None
            )
        except UnsettledError:
            check_time()
            return
        yield from self.of_list(listed, V, count)

    def smallest_matrices(self) -> Iterator[Candidate]:
        """The lists of all matrices of the three least entries, by their sum. This ends."""
        entries = [fmpq(k + self.domain.positive) for k in range(3)]
        for V in sorted(
            product(entries, repeat=self.shape[0] * self.shape[1]),
            key=lambda V: (not any(V), sum(V)),
        ):
            yield from self.of_matrix(list(V))

    def random_matrices(self) -> Iterator[Candidate]:
        while True:
            yield from self.of_matrix(self.matrix())

    def feasible_points(self) -> Iterator[Candidate]:
        n, m, r = self.shape
        while True:
            x = self.entries(r * (n + m), self.random.random() < 0.3)
            point = self.placed(self.matrix(), x)
            yield self.with_parameters(point)
            if (
                self.checker.matrix is None and self.random.random() < 0.2
            ):  # an exact fit is a thin set
                yield self.with_parameters(self.placed(point.product, point.x))

    def constructed_points(self) -> Iterator[Candidate]:
        """Rational factors, with a V that makes them a KKT point."""
        (n, m, r), draw = self.shape, self.random
        while True:
            is_dense = draw.random() < 0.5
            columns, H = ([self.entries(size, is_dense) for _ in range(r)] for size in (n, m))
            if is_dense and min(n, m, r) > 1 and draw.random() < 0.7:  # such zeros stop the mixings
                columns[0][0] = columns[1][1] = H[0][0] = H[1][1] = ZERO
            is_balanced = self.domain.on_simplex and self.domain.C != "auto" and draw.random() < 0.5
            if is_balanced:  # as it must be for c ≠ 0
                H = [
                    [e * sum(w) / (sum(h) or 1) for e in h] for w, h in zip(columns, H, strict=True)
                ]
            V = sampling.matrix_for(transpose(columns), H, draw, with_multiplier=is_balanced)
            x = [entry for row in transpose(columns) + H for entry in row]
            if is_balanced and any(x):
                s = ONE if isinstance(self.domain.C, str) else self.sum_for(V) / sum(x)
                point = ExactPoint(
                    self.shape, [v * s * s for v in V], [e * s for e in x], sum(x) * s
                )
            else:
                point = self.placed(V, x)
            yield from self.variations(point, 1)

    def points_of_lower_rank(self) -> Iterator[Candidate]:
        """For a V that has no list: those of rank 1, with zero components. This ends."""
        (n, m, r), V = self.shape, self.matrix()
        samples = [[ZERO] * (n + m)]
        if within_reach(n, m, 1, on_simplex=False) and is_rational(V):
            samples += [f._part.sample.x for f in kkt_list((n, m, 1), tuple(V), None).families]
        for x in samples:
            padded = (
                [e for w in x[:n] for e in (w, *[ZERO] * (r - 1))] + x[n:] + [ZERO] * (m * (r - 1))
            )
            yield from self.variations(self.placed(V, padded), 4)
