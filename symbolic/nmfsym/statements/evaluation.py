"""The truth of a formula at one point, exactly or in balls; and in floats, how false it looks."""

import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property, reduce
from typing import Any

import numpy as np
import sympy
from flint import arb, fmpq
from sympy import Expr

from nmfsym.algebraic import ONE, ZERO, Enclosed, real_roots, sign
from nmfsym.algebraic.field import tight_ball
from nmfsym.algebraic.precision import precision
from nmfsym.deadline import UnsettledError
from nmfsym.statements.formula import AllOf, AnyOf, Node, Property, Relation

_BITS, _NARROW = 256, 2.0**-60
COMPARISONS = {"==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le}
COMPARISONS |= {">": operator.gt, ">=": operator.ge}


class Truth(IntEnum):
    """In this order, "and" is the least of its parts, and "or" the greatest."""

    FALSE = 0
    UNDEFINED = 1  # it divides by 0
    UNKNOWN = 2
    NUMERICALLY_TRUE = 3  # balls allow an equation, which proves nothing
    TRUE = 4


def truth_of(answer: bool | None, wanted: bool = True) -> Truth:
    return Truth.UNKNOWN if answer is None else Truth.TRUE if answer == wanted else Truth.FALSE


class UndefinedError(ArithmeticError):
    """`culprit` is the power that has no real value."""

    def __init__(self, culprit: Expr) -> None:
        super().__init__()
        self.culprit = culprit


class Arithmetic:
    """Works out expressions, each shared part once. A subclass supplies the numbers."""

    def __init__(self, symbol: Callable[[Any], Any]) -> None:
        self._symbol = symbol
        self.known: dict[Expr, Any] = {}

    def __call__(self, e: Expr) -> Any:
        if e not in self.known:
            self.known[e] = self._worked_out(e)
        return self.known[e]

    def _worked_out(self, e: Expr) -> Any:
        if e.is_Symbol:
            return self._symbol(e)
        if e.is_Rational:
            return self.rational(fmpq(int(e.p), int(e.q)))
        if e.is_Add or e.is_Mul:
            return reduce(operator.add if e.is_Add else operator.mul, map(self, e.args))
        if e.is_Pow:
            base = self(e.base) if e.exp.is_Integer else self.root(self(e.base), int(e.exp.q), e)
            return (self.inverse(base, e) if e.exp < 0 else base) ** abs(int(e.exp.p))
        parts, minus = list(map(self, e.args)), self.rational(-ONE)
        if isinstance(e, sympy.Min):
            return minus * self.largest([minus * part for part in parts])
        return self.largest([*parts, minus * parts[0]] if isinstance(e, sympy.Abs) else parts)

    def rational(self, x: fmpq) -> Any:
        raise NotImplementedError

    def inverse(self, x: Any, e: Expr) -> Any:
        raise NotImplementedError

    def root(self, x: Any, degree: int, e: Expr) -> Any:
        raise NotImplementedError

    def largest(self, parts: list[Any]) -> Any:
        raise NotImplementedError


class Exact(Arithmetic):
    """In the number field of the point, which each root extends."""

    def __init__(self, symbol: Callable[[Any], Any], beside: list[Any]) -> None:
        super().__init__(symbol)
        self._beside = beside

    def rational(self, x: fmpq) -> Any:
        return x

    def inverse(self, x: Any, e: Expr) -> Any:
        if not x:
            raise UndefinedError(e)
        return 1 / x

    def root(self, x: Any, degree: int, e: Expr) -> Any:
        if x < 0:
            raise UndefinedError(e)
        self._beside.append(real_roots([-x, *[ZERO] * (degree - 1), ONE], self._beside)[-1])
        return self._beside[-1]

    def largest(self, parts: list[Any]) -> Any:
        return max(parts)


class Balls(Arithmetic):
    def rational(self, x: fmpq) -> Any:
        return arb(x)

    def inverse(self, x: Any, e: Expr) -> Any:
        if x.contains(0):
            raise UndefinedError(e) if x.is_zero() else UnsettledError
        return 1 / x

    def root(self, x: Any, degree: int, e: Expr) -> Any:
        if not x >= 0:
            raise UndefinedError(e) if x < 0 else UnsettledError
        return x if x.is_zero() else x.root(degree)

    def largest(self, parts: list[Any]) -> Any:
        return reduce(arb.max, parts)


class Values:
    """A point, as a formula sees it. A subclass gives its numbers and its properties."""

    is_exact = False

    @cached_property
    def balls(self) -> Balls:
        return Balls(self._ball)

    def number(self, symbol: Any) -> Any:
        """A Number, or a ball."""
        raise NotImplementedError

    def has(self, leaf: Property) -> Truth:
        raise NotImplementedError

    def exactly(self, e: Expr) -> Any:
        raise NotImplementedError

    def _ball(self, symbol: Any) -> arb:
        x = self.number(symbol)
        if isinstance(x, arb | fmpq):
            return arb(x)
        return x.ball if isinstance(x, Enclosed) else tight_ball(x, _BITS)

    def truth(self, node: Node, leaf_truth: Callable[[Any], Truth] | None = None) -> Truth:
        """`leaf_truth` may take the place of this point's own answer at each leaf."""
        if not isinstance(node, AllOf | AnyOf):
            return (leaf_truth or self.of_leaf)(node)
        is_all = isinstance(node, AllOf)
        answer, decisive = (Truth.TRUE, Truth.FALSE) if is_all else (Truth.FALSE, Truth.TRUE)
        for part in sorted(
            node.parts, key=lambda part: isinstance(part, Property)
        ):  # those are dear
            answer = (min if is_all else max)(answer, self.truth(part, leaf_truth))
            if answer == decisive:
                break
        return answer

    def of_leaf(self, leaf: Any) -> Truth:
        try:
            return self.has(leaf) if isinstance(leaf, Property) else self._of_relation(leaf)
        except UndefinedError:
            return Truth.UNDEFINED

    def _of_relation(self, relation: Relation) -> Truth:
        try:
            with precision(_BITS):
                answer = _in_balls(
                    self.balls(relation.left), relation.operator, self.balls(relation.right)
                )
        except UnsettledError:
            answer = Truth.UNKNOWN
        if answer in (Truth.TRUE, Truth.FALSE) or not self.is_exact:
            return answer
        left, right = self.exactly(relation.left), self.exactly(relation.right)
        return truth_of(COMPARISONS[relation.operator](sign(left - right), 0))


def _in_balls(left: arb, relation: str, right: arb) -> Truth:
    gap, holds = left - right, COMPARISONS[relation]
    possible = [s for s, is_out in ((-1, gap >= 0), (0, gap != 0), (1, gap <= 0)) if not is_out]
    if len(answers := {holds(s, 0) for s in possible}) == 1:
        return truth_of(answers.pop())
    is_narrow = gap.rad() < _NARROW * (1 + abs(left.mid()))
    return Truth.NUMERICALLY_TRUE if is_narrow and holds(0, 0) else Truth.UNKNOWN


@dataclass(frozen=True)
class _Sized:
    """Floats, with the size of the terms that made them. Their error is relative to that."""

    value: Any
    size: Any

    def __add__(self, other: "_Sized") -> "_Sized":
        return _Sized(self.value + other.value, self.size + other.size)

    def __mul__(self, other: "_Sized") -> "_Sized":
        return _Sized(self.value * other.value, self.size * other.size)

    def __pow__(self, power: int) -> "_Sized":
        return _Sized(self.value**power, self.size**power)


class _Floats(Arithmetic):
    def rational(self, x: fmpq) -> Any:
        value = np.float64(float(arb(x)))
        return _Sized(value, abs(value))

    def inverse(self, x: Any, e: Expr) -> Any:
        return _Sized(1 / x.value, 1 / abs(x.value))

    def root(self, x: Any, degree: int, e: Expr) -> Any:
        return _Sized(x.value ** (1 / degree), x.size ** (1 / degree))

    def largest(self, parts: list[Any]) -> Any:
        return _Sized(
            *(reduce(np.maximum, a) for a in zip(*((x.value, x.size) for x in parts), strict=True))
        )


def violations(node: Node, arrays: Mapping[Any, Any], tolerance: float) -> Any:
    """For many points at once: above 0 where the formula looks false, and 0 at a tie.

    This only picks candidates. A property that floats cannot judge looks false.
    """
    floats = _Floats(lambda symbol: _Sized(arrays[symbol], abs(arrays[symbol])))
    shape, looks_false = np.shape(next(iter(arrays.values()))), 1e-3

    def of(node: Node) -> Any:
        if isinstance(node, AllOf):
            return reduce(np.maximum, map(of, node.parts), -1.0)
        if isinstance(node, AnyOf):
            return reduce(np.minimum, map(of, node.parts), 1.0)
        if isinstance(node, Property):
            return looks_false
        left, right = floats(node.left), floats(node.right)
        gap = (left.value - right.value) / (left.size + right.size + 1e-300)
        excess = {"==": abs(gap), "!=": -abs(gap), "<": gap, "<=": gap}.get(node.operator, -gap)
        at_a_tie = 0 if COMPARISONS[node.operator](0, 0) else looks_false
        return np.nan_to_num(np.where(abs(gap) <= tolerance, at_a_tie, excess), nan=-1)

    with np.errstate(all="ignore"):
        return np.broadcast_to(of(node), shape)
