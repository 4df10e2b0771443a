"""Make a counterexample small: first its shape, and then its entries. Each step is checked."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain, product

from flint import fmpq

from nmfref.tools.lemmas.checking import Candidate, Checker, is_rational
from nmfref.tools.lemmas.definition import Shape, by_size
from nmfref.tools.lemmas.float_search import FloatSearch
from nmfref.tools.lemmas.search import rescaled
from nmfsym.algebraic import ONE, ZERO, Number, approximate
from nmfsym.deadline import UnsettledError, within
from nmfsym.kkt import within_reach
from nmfsym.linear import Vector
from nmfsym.proofs.point import ExactPoint
from nmfsym.statements.domain import parameters
from nmfsym.statements.evaluation import Truth

CheckerFor = Callable[[Shape], Checker | None]
"""None for a shape that the lemma is not about."""


def _length(numbers: Vector) -> float:
    """About the digits that they take. An irrational number is longer than any rational one."""
    return sum(
        math.log(abs(int(x.p)) + 2 * int(x.q) - 1) if isinstance(x, fmpq) else 1000 for x in numbers
    )


def _size(candidate: Candidate) -> tuple[object, ...]:
    point = candidate.point
    rest = [*point.x, point.C, *candidate.parameters.values()]
    return by_size(point.shape)[0], round(_length(point.V), 9), round(_length(rest), 9)


def _simpler(x: Number) -> list[fmpq]:
    if not x:
        return []
    near, side = abs(approximate(x, 60)), 1 if x > 0 else -1
    unit = fmpq(10) ** math.floor(math.log10(int(near.p)) - math.log10(int(near.q)))
    options = [
        *map(fmpq, range(4)),
        ONE / 2,
        unit,
        unit * 10,
        near - 1,
        near / 2,
        fmpq((near / 2).floor()),
    ]
    for step in (ONE, ONE / 2, ONE / 10, unit, *(unit / 10**digits for digits in (1, 2, 4, 8))):
        options += [(near / step).floor() * step, (near / step).ceil() * step]
    shorter = {y * side for y in options if y >= 0 and _length([y]) < _length([x])}
    return sorted(shorter, key=lambda y: (_length([y]), y))


def _changed(numbers: Vector) -> Iterator[Vector]:
    """With one entry simpler, or all that share a value."""
    for x in {repr(x): x for x in numbers if numbers.count(x) > 1}.values():
        yield from ([y if own == x else own for own in numbers] for y in _simpler(x))
    for k, x in enumerate(numbers):
        yield from ([*numbers[:k], y, *numbers[k + 1 :]] for y in _simpler(x))


def _units(numbers: Vector) -> list[fmpq]:
    """Factors that may make all of them simpler at once."""
    if not is_rational(numbers) or not any(numbers):
        return []
    whole = fmpq(math.lcm(*(int(x.q) for x in numbers)), math.gcd(*(int(x.p) for x in numbers)))
    return [
        t for t in dict.fromkeys([whole, 1 / max(numbers), ONE / 2, ONE / 10, ONE * 10]) if t != 1
    ]


def _without_a_line(point: ExactPoint) -> Iterator[tuple[Shape, Vector, Vector]]:
    """Without one row, one column or one component."""
    n, m, r = point.shape
    for axis, size in enumerate(point.shape):
        for dropped in range(size if size > 1 else 0):
            rows, columns, ranks = (
                [k for k in range(own) if (which, k) != (axis, dropped)]
                for which, own in enumerate(point.shape)
            )
            x = [point.x[i * r + k] for i, k in product(rows, ranks)]
            x += [point.x[n * r + k * m + j] for k, j in product(ranks, columns)]
            yield (
                (len(rows), len(columns), len(ranks)),
                [point.V[i * m + j] for i, j in product(rows, columns)],
                x,
            )


class _Shrinker:
    def __init__(self, best: Candidate, checker_for: CheckerFor, seed: str) -> None:
        self.best, self._checker_for, self._seed = best, checker_for, seed

    @property
    def search(self) -> FloatSearch:
        checker = self._checker_for(self.best.point.shape)
        assert checker is not None
        return FloatSearch(checker, self._seed)

    def improve(self, candidates: Iterator[Candidate]) -> bool:
        size = _size(self.best)
        for candidate in candidates:
            checker = self._checker_for(candidate.point.shape)
            if checker and _size(candidate) < size and checker.truth(candidate) == Truth.FALSE:
                self.best = candidate
                return True
        return False

    def smaller_shapes(self) -> Iterator[Candidate]:
        for shape, V, x in _without_a_line(self.best.point):
            if checker := self._checker_for(shape):
                search = FloatSearch(checker, self._seed)
                own = {s: self.best.parameters.get(s, ONE) for s in parameters(checker.statement)}
                yield Candidate(search.placed(V, x), own)
                if checker.domain.implies("kkt") and is_rational(V) and _is_cheap(search):
                    yield from search.of_matrix(V)

    def direct_moves(self) -> Iterator[Candidate]:
        """Those that need no new list of KKT points."""
        search, best = self.search, self.best
        point, size = best.point, best.point.shape[0] * best.point.shape[2]
        points = chain(
            (
                (_times(point.V, t), _times(point.x[:size], t) + point.x[size:])
                for t in _units(point.V)
            ),
            ((_times(point.V, t * t), _times(point.x, t)) for t in _units(point.x)),
            ((point.V, moved.x) for moved in _rescalings(point)),
            ((V, point.x) for V in _changed(point.V)),
            ((point.V, x) for x in _changed(point.x)),
        )
        for V, x in points:
            C = sum(x) if search.domain.on_simplex else point.C
            yield replace(best, point=ExactPoint(point.shape, V, x, C))
            if search.checker.needs_sum and is_rational([*V, *x]):
                yield replace(best, point=search.placed(V, x))
        if search.checker.matrix is None and search.domain.implies("kkt"):
            for x in (
                _changed(point.x) if point.product == point.V else ()
            ):  # an exact fit stays one
                moved = ExactPoint(
                    point.shape, point.V, x, sum(x) if search.domain.on_simplex else point.C
                )
                yield replace(best, point=replace(moved, V=moved.product))
        for C in () if search.domain.on_simplex else _simpler(point.C):
            yield replace(best, point=replace(point, C=C))
        for values in _changed(list(best.parameters.values())):
            yield replace(best, parameters=dict(zip(best.parameters, values, strict=True)))

    def simpler_matrices(self) -> Iterator[Candidate]:
        """The KKT points of a simpler V. Where its list is dear, floats choose the V."""
        search, V = self.search, self.best.point.V
        if search.checker.matrix or not search.domain.implies("kkt") or not is_rational(V):
            return
        if _is_cheap(search):
            for other in _neighbours(V, search):
                yield from search.of_matrix(other)
        elif within_reach(*search.shape, on_simplex=False) and not search.domain.on_simplex:
            path = [V]
            while (others := _neighbours(path[-1], search)) and (
                found := search.suspects(others, 24)
            ):
                path.append(others[min(place for place, _ in found)])
            for other in path[:0:-1][:4]:
                yield from search.of_matrix(other, 0)


def _times(numbers: Vector, t: Number) -> Vector:
    return [x * t for x in numbers]


def _rescalings(point: ExactPoint) -> Iterator[ExactPoint]:
    for k in range(point.shape[2]):
        w, h = ([point.x[i] for i in places] for places in point.places(k))
        yield from (rescaled(point, k, t) for t in [*_units(w), *(1 / t for t in _units(h))])
        yield from (rescaled(point, k, y / x) for x in w if x for y in _simpler(x) if y != ZERO)
        yield from (rescaled(point, k, x / y) for x in h if x for y in _simpler(x) if y != ZERO)


def _neighbours(V: Vector, search: FloatSearch) -> list[Vector]:
    """The simplest first."""
    rounded = (
        [fmpq((x * t + ONE / 2).floor()) or ONE * bool(x) for x in V]
        for t in (*_units(V), fmpq(2, 3))
    )
    every = {
        tuple(other) for other in chain(rounded, _changed(V)) if _length(other) < _length(V) - 1e-9
    }
    allowed = (list(other) for other in every if (all if search.domain.positive else any)(other))
    return sorted(allowed, key=lambda other: (_length(other), other))


def _is_cheap(search: FloatSearch) -> bool:
    n, m, r = search.shape
    return n * m * r <= 4 if search.domain.on_simplex else r == 1 or (n * m <= 6 and r == 2)


def shrunk(
    counterexample: Candidate, checker_for: CheckerFor, seed: str, seconds: float
) -> Candidate:
    shrinker = _Shrinker(counterexample, checker_for, seed)
    moves = shrinker.smaller_shapes, shrinker.direct_moves, shrinker.simpler_matrices
    with suppress(UnsettledError), within(seconds):
        while any(shrinker.improve(move()) for move in moves):
            pass
    return shrinker.best
