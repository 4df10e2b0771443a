"""Whether a formula for all shapes, at one real shape, implies the formula written for that shape.

Truth values would not tell: two different formulas can both be true at almost every point. So a
relation is known by the values of left − right at a few random points, and the implication must
follow from the and and or of those relations alone.
"""

import math
import random
from collections.abc import Mapping
from itertools import product
from typing import Any, NamedTuple

from flint import arb
from sympy import Expr, Symbol

from nmfsym.algebraic.precision import precision
from nmfsym.any_shape.sums import SIZES, Index, IndexSum, summed
from nmfsym.deadline import check_time
from nmfsym.statements.domain import unknowns
from nmfsym.statements.evaluation import COMPARISONS, Balls
from nmfsym.statements.formula import AllOf, AnyOf, Node, Property, Relation, tree

_BITS, _DIGITS = 2048, 60
_SCALES = (0, 40, -40)  # powers of 2, so that a Max or a Min takes each of its branches
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!="}


class _Clause(NamedTuple):
    """An and, or an or, without order, repeats or parts of its own kind."""

    is_all: bool
    parts: frozenset[Any]


class _TotalBalls(Balls):
    """Defined everywhere, since a random point need not meet the guards of a formula."""

    def inverse(self, x: Any, e: Expr) -> Any:
        return arb(0) if x.contains(0) else 1 / x

    def root(self, x: Any, degree: int, e: Expr) -> Any:
        return arb(0) if x.contains(0) else abs(x).root(degree)


class _RandomPoint:
    def __init__(self, shape: tuple[int, int, int], scale: int) -> None:
        self._sizes, self._scale = dict(zip("ijk", shape, strict=True)), scale
        self._random = random.Random(scale)
        self._values = {SIZES[letter]: arb(size) for letter, size in self._sizes.items()}
        self._values |= {entry: self._draw() for A in unknowns(*shape) for entry in A}
        self._sums: dict[Any, arb] = {}
        self._balls: dict[Any, Balls] = {}
        n, m, r = shape
        sides = {"V": (n, m), "W": (n, r), "H": (r, m), "dW": (n, r), "dH": (r, m)}
        self._matrices = {
            name: [
                [self._of_symbol(Symbol(f"{name}_{i}_{j}", real=True)) for j in range(columns)]
                for i in range(rows)
            ]
            for name, (rows, columns) in sides.items()
        }

    def _draw(self) -> arb:
        return arb(1 + self._random.getrandbits(64)) * arb(2) ** (self._scale - 62)

    def _of_symbol(self, symbol: Any) -> arb:
        if symbol not in self._values:
            is_negative = symbol.is_nonpositive or (self._scale > 0 and not symbol.is_nonnegative)
            self._values[symbol] = -self._draw() if is_negative else self._draw()
        return self._values[symbol]

    def _of_sum(self, own: IndexSum, at: Mapping[Any, int]) -> arb:
        entries = tuple((name, at.get(i, i), at.get(j, j)) for name, i, j in own.entries)
        if entries not in self._sums:
            over, total = summed(own.entries), arb(0)
            for choice in product(*(range(self._sizes[index.letter]) for index in over)):
                check_time()
                to: dict[Any, Any] = dict(zip(over, choice, strict=True))
                total += math.prod(
                    self._matrices[name][to.get(i, i)][to.get(j, j)] for name, i, j in entries
                )
            self._sums[entries] = total
        return self._sums[entries]

    def gap(self, relation: Relation, at: Mapping[Index, int]) -> arb:
        """left − right, with these values of the free indices."""
        if (key := frozenset(at.items())) not in self._balls:
            self._balls[key] = _TotalBalls(
                lambda s: self._of_sum(s, at) if isinstance(s, IndexSum) else self._of_symbol(s)
            )
        gap = self._balls[key](relation.left) - self._balls[key](relation.right)
        return arb(0) if gap.contains(0) else gap


def implies_at_shape(general: Any, written: Any, shape: tuple[int, int, int]) -> bool:
    """For two SymPy formulas: the first in sums over indices, the second in the shape's entries."""
    sizes = dict(zip("ijk", shape, strict=True))

    def of_formula(formula: Any, wanted: bool, at: dict[Index, int]) -> Any:
        return of_node(tree(formula, wanted, lambda *quantified: quantified), at)

    def of_node(node: Node, at: dict[Index, int]) -> Any:
        check_time()
        if isinstance(node, Property):
            return node
        if isinstance(node, Relation):
            return _known_by([point.gap(node, at) for point in points], node.operator)
        if isinstance(node, AllOf | AnyOf):
            return _joined(isinstance(node, AllOf), [of_node(part, at) for part in node.parts])
        each, wanted = node
        choices = product(*(range(sizes[index.letter]) for index in each.indices))
        places = (at | dict(zip(each.indices, choice, strict=True)) for choice in choices)
        return _joined(wanted, [of_formula(each.args[0], wanted, place) for place in places])

    with precision(_BITS):
        points = [_RandomPoint(shape, scale) for scale in _SCALES]
        return _entails(of_formula(general, True, {}), of_formula(written, True, {}))


def _known_by(gaps: list[arb], operator: str) -> Any:
    """SymPy may exchange the sides of a relation, and decides one between two numbers."""
    if next((gap < 0 for gap in gaps if not gap.is_zero()), False):
        gaps, operator = [-gap for gap in gaps], _MIRRORED[operator]
    digits = [gap.mid().str(_DIGITS, radius=False) for gap in gaps]
    if len(set(digits)) == 1:
        return _Clause(COMPARISONS[operator](int(gaps[0] > 0), 0), frozenset())
    return (operator, *digits)


def _joined(is_all: bool, parts: list[Any]) -> Any:
    flat: set[Any] = set()
    for part in parts:
        flat |= part.parts if isinstance(part, _Clause) and part.is_all == is_all else {part}
    if (decisive := _Clause(not is_all, frozenset())) in flat:
        return decisive
    return flat.pop() if len(flat) == 1 else _Clause(is_all, frozenset(flat))


def _entails(given: Any, goal: Any) -> bool:
    check_time()
    if given == goal:
        return True
    if isinstance(goal, _Clause) and goal.is_all:
        return all(_entails(given, part) for part in goal.parts)
    if isinstance(given, _Clause) and not given.is_all:
        return all(_entails(part, goal) for part in given.parts)
    return (isinstance(given, _Clause) and any(_entails(part, goal) for part in given.parts)) or (
        isinstance(goal, _Clause) and any(_entails(given, part) for part in goal.parts)
    )
