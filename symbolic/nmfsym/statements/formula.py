"""A formula as a tree of and and or, with every negation pushed into its leaves."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any

import sympy
from sympy import Expr, Symbol
from sympy.core.relational import Relational

from nmfsym.any_shape.matrices import ForAll

OPPOSITE = {"==": "!=", "!=": "==", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}
PIECEWISE = (sympy.Abs, sympy.Max, sympy.Min)
MAX_POWER = 200


class FormulaError(ValueError):
    """`culprit` is the part that no statement may hold."""

    def __init__(self, message: str, culprit: Any) -> None:
        super().__init__(message)
        self.culprit = culprit


@dataclass(frozen=True)
class Relation:
    """It is neither true nor false where a side divides by 0, or has a negative radicand.

    `entry` is its row and column, if it comes from a relation between matrices.
    """

    left: Expr
    operator: str
    right: Expr = sympy.S.Zero
    entry: tuple[int, int] | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Property:
    """That the point has a property which no relation states, such as second order; or has not."""

    name: str
    wanted: bool = True


@dataclass(frozen=True)
class AllOf:
    parts: tuple[Any, ...]


@dataclass(frozen=True)
class AnyOf:
    parts: tuple[Any, ...]


Node = Any
"""One of the four classes above."""


def any_of(*parts: Node) -> AnyOf:
    return AnyOf(parts)


def all_of(*parts: Node) -> AllOf:
    return AllOf(parts)


def tree(e: Any, wanted: bool = True, quantifier: Callable[..., Node] | None = None) -> Node:
    """The tree of a SymPy formula, or of its negation if it is not `wanted`."""
    both, either = (AllOf, AnyOf) if wanted else (AnyOf, AllOf)

    def each(formulas: Iterable[Any]) -> tuple[Node, ...]:
        return tuple(tree(part, wanted, quantifier) for part in formulas)

    if e is sympy.true or e is sympy.false:
        return both(()) if e else either(())
    if isinstance(e, sympy.And | sympy.Or):
        return (both if isinstance(e, sympy.And) else either)(each(e.args))
    if isinstance(e, sympy.Not):
        return tree(e.args[0], not wanted, quantifier)
    if isinstance(e, sympy.Implies):
        return either((tree(e.args[0], not wanted, quantifier), *each(e.args[1:])))
    if isinstance(e, sympy.Equivalent):
        cycle = pairwise([*e.args, e.args[0]])
        return both(each(sympy.Implies(a, b, evaluate=False) for a, b in cycle))
    if isinstance(e, ForAll) and quantifier:
        return quantifier(e, wanted)
    return _leaf(e, wanted)


def _leaf(e: Any, wanted: bool) -> Node:
    if isinstance(e, Symbol) and e.name.startswith("p.") and not e.is_real:
        return Property(e.name[2:], wanted)
    if not isinstance(e, Relational):
        raise FormulaError(f"{str(e)[:60]} is not a relation, nor And, Or, Not or Implies", e)
    operator = e.rel_op if wanted else OPPOSITE[e.rel_op]
    if isinstance(e.lhs, sympy.MatrixBase) and isinstance(e.rhs, sympy.MatrixBase):
        pairs = enumerate(zip(e.lhs, e.rhs, strict=True))
        entries = (Relation(a, operator, b, divmod(k, e.lhs.cols)) for k, (a, b) in pairs)
        return (AllOf if operator == "==" else AnyOf)(tuple(entries))
    return Relation(e.lhs, operator, e.rhs)


def negation(node: Node) -> Node:
    if isinstance(node, AllOf | AnyOf):
        return (AnyOf if isinstance(node, AllOf) else AllOf)(tuple(map(negation, node.parts)))
    if isinstance(node, Property):
        return Property(node.name, not node.wanted)
    return Relation(node.left, OPPOSITE[node.operator], node.right)


def leaves(node: Node) -> Iterator[Any]:
    if isinstance(node, AllOf | AnyOf):
        for part in node.parts:
            yield from leaves(part)
    else:
        yield node


def subexpressions(*nodes: Node) -> list[Expr]:
    """Each once, however often it is shared."""
    relations = (leaf for node in nodes for leaf in leaves(node) if isinstance(leaf, Relation))
    waiting = [side for relation in relations for side in (relation.left, relation.right)]
    seen: dict[Expr, None] = {}
    while waiting:
        if (e := waiting.pop()) not in seen:
            seen[e] = None
            waiting += e.args[:1] if isinstance(e, sympy.Pow) else e.args
    return list(seen)


def requirements(node: Node) -> list[Relation]:
    """What must hold for every side to be a real number."""
    powers = [e for e in subexpressions(node) if e.is_Pow]
    divisors = [Relation(e.base, "!=") for e in powers if e.exp < 0]
    return divisors + [Relation(e.base, ">=") for e in powers if not e.exp.is_Integer]


def check_terms(node: Node) -> None:
    for e in subexpressions(node):
        if isinstance(e, sympy.Float) or (isinstance(e, sympy.Pow) and e.exp.is_Float):
            raise FormulaError("it holds a float, which is not exact: use sympy.Rational", e)
        if isinstance(e, Symbol):
            _check_symbol(e)
        elif isinstance(e, sympy.Pow) and e.exp.is_Rational:
            if max(abs(e.exp.p), e.exp.q) > MAX_POWER:
                raise FormulaError(f"it has a power or a root above {MAX_POWER}", e)
        elif not isinstance(e, (sympy.Rational, sympy.Add, sympy.Mul, *PIECEWISE)) or e.is_Matrix:
            allowed = "rational numbers, + − × /, powers, roots, Abs, Max and Min"
            raise FormulaError(f"it holds {str(e)[:60]}, and may hold only {allowed}", e)


def _check_symbol(symbol: Symbol) -> None:
    """Only assumptions on the sign are kept to, so no other may be made."""
    signs = {name: True for name in ("real", *SIGNS) if symbol.assumptions0.get(name)}
    if symbol.assumptions0 != Symbol("x", **signs).assumptions0:
        raise FormulaError(
            f"the symbol {symbol} may assume only that it is real, or a sign", symbol
        )
    if symbol.name.startswith("p.") and not symbol.is_real:
        raise FormulaError(f"{symbol} is true or false, and not a number", symbol)


SIGNS = {
    "positive": ">",
    "nonnegative": ">=",
    "negative": "<",
    "nonpositive": "<=",
    "nonzero": "!=",
}


def assumptions(symbol: Symbol) -> list[Relation]:
    return [Relation(symbol, op) for name, op in SIGNS.items() if symbol.assumptions0.get(name)]


@dataclass(frozen=True)
class Statement:
    """A statement for one shape (n, m, r). `hypothesis` is that of an outermost Implies."""

    shape: tuple[int, int, int]
    formula: Node
    hypothesis: Node

    @cached_property
    def symbols(self) -> set[Symbol]:
        return {e for e in subexpressions(self.formula) if e.is_Symbol}

    @cached_property
    def properties(self) -> set[str]:
        return {leaf.name for leaf in leaves(self.formula) if isinstance(leaf, Property)}


def factors_of(divisors: Iterable[Expr]) -> list[Expr]:
    """Each once, and without its exponent."""
    factors = (f.as_base_exp()[0] for d in divisors for f in sympy.Mul.make_args(d))
    return list(dict.fromkeys(factors))


def with_cancelled(
    formula: Any, divisors: Iterable[Expr], cancelled: Collection[Expr] = (), **options: Any
) -> Node:
    """The tree, made undefined where one of the `divisors` is 0 that SymPy has cancelled from it.

    SymPy turns x/x into 1. The hypothesis of an outermost Implies may still exclude x = 0.
    A factor that is known to be `cancelled` in one place counts even if another place keeps it.
    """
    is_guarded = isinstance(formula, sympy.Implies)
    guard = tree(formula.args[0], False, **options) if is_guarded else any_of()
    conclusion = tree(formula.args[1] if is_guarded else formula, **options)
    kept = {need.left for need in requirements(any_of(guard, conclusion)) if need.operator == "!="}
    kept.difference_update(cancelled)
    lost = [f for f in factors_of(divisors) if f not in kept and (f.free_symbols or f.is_zero)]
    inverses = [sympy.Pow(factor, -1, evaluate=False) for factor in lost]
    if inverses:  # an inverse is never 0, so these relations change only where it is undefined
        conclusion = any_of(*(Relation(x, "==") for x in inverses), conclusion)
        conclusion = all_of(*(Relation(x, "!=") for x in inverses), conclusion)
    return any_of(guard, conclusion) if is_guarded else conclusion
