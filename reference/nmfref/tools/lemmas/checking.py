"""The exact judgement of one candidate: that it is a point of the domain, and breaks the lemma.

Every verdict of `false` has passed through `Checker.truth`.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache, partial
from typing import Any

from flint import fmpq, fmpq_mat

from nmfref.tools.kkt import KKTResult
from nmfref.tools.kkt.enumeration import algorithm_constant, list_here
from nmfsym.algebraic import (
    ZERO,
    Enclosed,
    Number,
    compare,
    from_sympy,
    real_roots,
    sign,
    square_root,
)
from nmfsym.deadline import UnsettledError, check_time, within
from nmfsym.kkt import RationalProblem, within_reach
from nmfsym.linear import dot
from nmfsym.proofs.point import ExactPoint
from nmfsym.statements.domain import SUM, Domain, parameters
from nmfsym.statements.evaluation import COMPARISONS, Truth
from nmfsym.statements.formula import Statement, assumptions
from nmfsym.statements.points import ExactValues

_SECONDS_A_LIST = 30


@dataclass(frozen=True, eq=False)
class Candidate:
    point: ExactPoint
    parameters: Mapping[Any, Number] = field(default_factory=dict)


def is_rational(numbers: Any) -> bool:
    return all(isinstance(x, fmpq) for x in numbers)


def problem_of(shape: tuple[int, int, int], V: Any, C: Number = None) -> RationalProblem:
    n, m, r = shape
    if not is_rational([*V, ZERO if C is None else C]):
        raise UnsettledError
    return RationalProblem([list(V[i * m : (i + 1) * m]) for i in range(n)], r, C)


def _is_short(numbers: Any, limit: int) -> bool:
    """No deadline stops a call to FLINT, and with long entries a root of high degree is slow."""
    denominator = math.lcm(*(int(x.q) for x in numbers))
    return bool(max(denominator, max(numbers) * denominator) <= limit)


@lru_cache(maxsize=16)
def kkt_list(shape: tuple[int, int, int], V: tuple[fmpq, ...], C: fmpq | None) -> KKTResult:
    if not within_reach(*shape, on_simplex=C is not None):
        raise UnsettledError
    is_easy = math.prod(shape) <= 2 if C else min(shape[:2]) <= 2
    if not _is_short([*V, C or ZERO], 10**90 if is_easy else 10**5):
        raise UnsettledError
    with within(_SECONDS_A_LIST):
        return list_here(problem_of(shape, V, C))


def _list_for(point: ExactPoint, C: Number) -> KKTResult:
    problem_of(point.shape, point.V, C)  # only rationals have a list, or can be a cache's key
    return kkt_list(point.shape, tuple(point.V), C)


def least_value(listed: KKTResult) -> Number:
    """Only if it is exact, since a counterexample may rest on it."""
    values = [family._part.verdict.value for family in listed.families if family.global_minimum]
    if not values or isinstance(values[0], Enclosed):
        raise UnsettledError
    return values[0]


def has_value(listed: KKTResult, value: Number) -> bool | None:
    """Enclosures can tell two values apart, but cannot show that they are one."""
    near = [x for x in (f._part.verdict.value for f in listed.families) if not compare(x, value)]
    if any(Enclosed not in (type(x), type(value)) for x in near):
        return True
    return False if listed.complete and not near else None


def _is_on_simplex(listed: KKTResult | None, values: ExactValues) -> bool | None:
    """Rescaling a point with WH ≠ 0 reaches every sum above the balanced one, and keeps it KKT."""
    point = values.point
    if listed is None and values.is_exact and any(point.product):
        if all(4 * len(point.sums) ** 2 * w * h <= point.C**2 for w, h in point.sums):
            return True
        beside = [*point.x, point.C]
        for w, h in point.sums:
            beside.append(square_root(w * h, beside))
        if 2 * sum(beside[-len(point.sums) :]) <= point.C:
            return True
    return has_value(listed or _list_for(point, point.C), values.value)


@dataclass(frozen=True, eq=False)
class Checker:
    """With a `matrix`, the domain has only that V, row by row. `least` then holds what is already
    known of its least values of F: under False that of the orthant, and under True of the simplex.
    """

    statement: Statement
    domain: Domain
    matrix: list[fmpq] | None = None
    least: Mapping[bool, Number] = field(default_factory=dict)
    simplex_list: KKTResult | None = None  # of that V, if it is at hand

    @property
    def needs_sum(self) -> bool:
        compares = "value_is_on_simplex" in self.statement.properties
        return self.domain.on_simplex or compares or SUM in self.statement.symbols

    def values(self, candidate: Candidate) -> ExactValues:
        point, on_simplex = candidate.point, self.domain.on_simplex
        return ExactValues(
            point,
            on_simplex,
            candidate.parameters,
            self._least,
            partial(_is_on_simplex, self.simplex_list),
        )

    def truth(self, candidate: Candidate) -> Truth:
        """FALSE or UNDEFINED only at a point that is proved to be in the domain."""
        check_time()
        values = self.values(candidate)
        try:
            if not (values.is_exact and self._is_feasible(candidate)):
                return Truth.UNKNOWN
            is_dear = len(self.statement.properties) or "p.optimum" in map(
                str, self.statement.symbols
            )
            if is_dear and not self._is_stationary(values):
                return Truth.UNKNOWN
            answer = values.truth(self.statement.formula)
            return (
                answer
                if answer > Truth.UNDEFINED or self.contains(candidate, values)
                else Truth.UNKNOWN
            )
        except UnsettledError:
            return Truth.UNKNOWN

    def contains(self, candidate: Candidate, values: ExactValues) -> bool:
        if not (self._is_feasible(candidate) and self._is_stationary(values)):
            return False
        if self.domain.at != "global-minimum" or not values.value:
            return True
        least = self._least(candidate.point, self.domain.on_simplex)
        return compare(values.value, least) == 0

    def _is_feasible(self, candidate: Candidate) -> bool:
        point = candidate.point
        if min(map(sign, point.V)) < int(self.domain.positive) or min(map(sign, point.x)) < 0:
            return False
        if self.matrix is not None and self.matrix != point.V:
            return False
        signs = (rule for symbol in parameters(self.statement) for rule in assumptions(symbol))
        if not all(COMPARISONS[s.operator](sign(candidate.parameters[s.left]), 0) for s in signs):
            return False
        is_on_it = not self.domain.on_simplex or sum(point.x) == point.C
        return is_on_it and (not self.needs_sum or self._allows_sum(point))

    def _allows_sum(self, point: ExactPoint) -> bool:
        (n, m, r), C = point.shape, self.domain.C
        if C == "auto":
            return bool(algorithm_constant(problem_of(point.shape, point.V)) == point.C)
        if not isinstance(C, str):
            return bool(from_sympy([C])[0] == point.C)
        return point.C > 0 and (
            C == "any" or 16 * r**4 * n * m * dot(point.V, point.V) < point.C**4
        )

    def _is_stationary(self, values: ExactValues) -> bool:
        if not self.domain.implies("kkt"):
            return True
        if (verdict := values.verdict) is None:
            return False
        if self.domain.at == "global-minimum":  # its value decides, where copositivity may not
            return verdict.second_order is not False
        needed = {
            "weakly-second-order": verdict.weakly_second_order,
            "second-order": verdict.second_order,
        }
        return bool(needed.get(self.domain.at, True))

    def _least(self, point: ExactPoint, on_simplex: bool = False) -> Number:
        if on_simplex in self.least:
            return self.least[on_simplex]
        n, m, r = point.shape
        # A non-negative matrix of rank 2 or less has a non-negative factorization of that rank.
        if not on_simplex and (
            r >= min(n, m) or fmpq_mat(problem_of(point.shape, point.V).V).rank() <= min(r, 2)
        ):
            return ZERO
        if not on_simplex and r == 1:  # V has non-negative singular vectors for σ₁
            V = fmpq_mat(problem_of(point.shape, point.V).V)
            gram = V * V.transpose() if n <= m else V.transpose() * V
            if min(n, m) <= 2 or _is_short(point.V, 10**12):
                return dot(point.V, point.V) - real_roots(gram.charpoly().coeffs())[-1]
        return least_value(_list_for(point, point.C if on_simplex else None))
