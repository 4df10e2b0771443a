"""Formulas as signs of polynomials, and z3's answer on whether some facts imply one."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, NamedTuple

import z3
from flint import fmpq, fmpq_mpoly_ctx
from sympy import Expr, Symbol

from nmfsym.algebraic import Algebraic, Enclosed, Number, between, real_roots
from nmfsym.algebraic.field import Field
from nmfsym.deadline import UnsettledError, check_time, seconds_left
from nmfsym.statements.domain import Fact
from nmfsym.statements.evaluation import Arithmetic
from nmfsym.statements.formula import (
    PIECEWISE,
    AllOf,
    AnyOf,
    Node,
    Property,
    Relation,
    all_of,
    any_of,
    leaves,
    requirements,
    subexpressions,
)

Polynomial = Any
Method = Literal["linear", "smt", "nlsat"]
_MOST_PRODUCTS, _MOST_TERMS = 2_000_000, 30_000


class Sign(NamedTuple):
    """A leaf: the polynomial stands in this relation to 0."""

    polynomial: Polynomial
    operator: str


def _times(a: Polynomial, b: Polynomial) -> Polynomial:
    check_time()
    if len(a) * len(b) > _MOST_PRODUCTS:
        raise UnsettledError
    return a * b


@dataclass(frozen=True)
class _Ratio:
    top: Polynomial
    bottom: Polynomial

    def __add__(self, other: "_Ratio") -> "_Ratio":
        if self.bottom == other.bottom:
            return _Ratio(self.top + other.top, self.bottom)
        if self.bottom.is_zero() or other.bottom.is_zero():
            raise UnsettledError
        shared = self.bottom.gcd(other.bottom)
        ours, theirs = self.bottom / shared, other.bottom / shared
        return _Ratio(
            _times(self.top, theirs) + _times(other.top, ours), _times(self.bottom, theirs)
        )

    def __mul__(self, other: "_Ratio") -> "_Ratio":
        return _Ratio(_times(self.top, other.top), _times(self.bottom, other.bottom))

    def __pow__(self, power: int) -> "_Ratio":
        return math.prod([self] * (power - 1), start=self)


class Polynomials(Arithmetic):
    """Translates these nodes, with `given` expressions or Numbers in place of some symbols.

    A root, a maximum and the generator of a number field each become one more variable, which
    `definitions` pins down wherever it has a value.
    """

    def __init__(self, nodes: Sequence[Node], given: Mapping[Any, Any] | None = None) -> None:
        super().__init__(self._of_symbol)
        self._given = given or {}
        more = [Relation(e, "==") for e in self._given.values() if isinstance(e, Expr)]
        parts = subexpressions(*nodes, *more)
        self.symbols = sorted((e for e in parts if e.is_Symbol and e not in self._given), key=str)
        extra = sum(isinstance(e, PIECEWISE) or (e.is_Pow and not e.exp.is_Integer) for e in parts)
        extra += len({x.field for x in self._given.values() if isinstance(x, Algebraic)})
        self.context = fmpq_mpoly_ctx.get(("x", len(self.symbols) + extra + 1), "lex")
        self._unused = iter(self.context.gens())
        self.variables = {symbol: next(self._unused) for symbol in self.symbols}
        self.definitions: list[Node] = []
        self._fields: dict[Field, tuple[Polynomial, Polynomial]] = {}
        self._roots: dict[tuple[Expr, int], _Ratio] = {}

    def _whole(self, polynomial: Any) -> _Ratio:
        one = self.context.constant(1)
        return _Ratio(one * polynomial, one)

    def _of_symbol(self, symbol: Symbol) -> _Ratio:
        x = self._given.get(symbol)
        if isinstance(x, Enclosed):
            raise UnsettledError
        if isinstance(x, Algebraic):
            theta = self._generator(x.field)
            return self._whole(sum(c * theta**k for k, c in enumerate(x.polynomial.coeffs())))
        if isinstance(x, Expr):
            return self(x)
        return self._whole(self.variables[symbol] if x is None else x)

    def _generator(self, field: Field) -> Polynomial:
        if field not in self._fields:
            theta, roots = next(self._unused), [None, *real_roots(field.modulus.coeffs()), None]
            minimal = sum(c * theta**k for k, c in enumerate(field.minimal))
            low, high = (between(*roots[k : k + 2]) for k in (field.index, field.index + 1))
            self.definitions += [
                Sign(minimal, "=="),
                Sign(theta - low, ">"),
                Sign(theta - high, "<"),
            ]
            self._fields[field] = theta, minimal
        return self._fields[field][0]

    def rational(self, x: fmpq) -> Any:
        return self._whole(x)

    def inverse(self, x: Any, e: Expr) -> Any:
        return _Ratio(x.bottom, x.top)

    def root(self, x: Any, degree: int, e: Expr) -> Any:
        if (e.base, degree) not in self._roots:
            y = next(self._unused)
            is_root = Sign(y**degree * x.bottom - x.top, "==")
            has_none = any_of(Sign(x.bottom, "=="), Sign(_times(x.top, x.bottom), "<"))
            self.definitions += [Sign(y, ">="), any_of(is_root, has_none)]
            self._roots[e.base, degree] = self._whole(y)
        return self._roots[e.base, degree]

    def largest(self, parts: list[Any]) -> Any:
        y = next(self._unused)
        gaps = [_times(y * x.bottom - x.top, x.bottom) for x in parts]
        self.definitions += [Sign(gap, ">=") for gap in gaps]
        self.definitions.append(any_of(*(Sign(gap, "==") for gap in gaps)))
        return self._whole(y)

    def gap(self, relation: Relation) -> Polynomial:
        """A polynomial with the sign of left − right, wherever both are defined."""
        difference = self(relation.left) + self._whole(-1) * self(relation.right)
        gap = difference.top
        if relation.operator not in ("==", "!="):
            lead, factors = difference.bottom.factor_squarefree()
            for factor in (factor for factor, power in factors if power % 2):
                gap = _times(gap, factor)
            gap = gap * lead
        for _, minimal in self._fields.values():
            gap %= minimal
        return gap

    def signs(self, node: Node) -> Node:
        """The condition for the node to be true, which includes that it is defined."""
        if isinstance(node, AllOf | AnyOf):
            return type(node)(tuple(map(self.signs, node.parts)))
        if isinstance(node, Property):
            return node
        parts = [Sign(self.gap(r), r.operator) for r in (*requirements(node), node)]
        return parts[0] if len(parts) == 1 else all_of(*parts)

    def facts(self, facts: Iterable[Fact]) -> list[Fact]:
        """With the definitions, so translate the goal first."""
        translated = [Fact(reason, self.signs(node)) for reason, node in facts]
        return translated + [Fact("", node) for node in self.definitions]


class Answer(NamedTuple):
    """`reasons` are those of the facts that a proof used. With a `model`, the facts hold and the
    goal does not; it maps a variable's place to its value. With neither, z3 gave up.
    """

    reasons: list[str] | None = None
    model: dict[int, Number] | None = None


def implies(facts: Sequence[Fact], goal: Node, method: Method, seconds: float) -> Answer:
    """For translated nodes. The "linear" method takes each monomial for an unknown of its own."""
    nodes = [goal, *(fact.node for fact in facts)]
    signs = [leaf for node in nodes for leaf in leaves(node) if isinstance(leaf, Sign)]
    if sum(len(sign.polynomial) for sign in signs) > _MOST_TERMS:
        return Answer()
    script, context = _Script(method == "linear"), z3.Context()  # a context is for one thread
    formulas = [f"(not {script.of(goal)})", *map(script.of, nodes[1:])]
    text = "".join(f"(declare-const {name} {sort})" for name, sort in script.sorts.items())
    negation, *given = z3.parse_smt2_string(
        text + "".join(f"(assert {f})" for f in formulas), ctx=context
    )
    is_complete = method == "nlsat"
    solver = z3.Tactic("qfnra-nlsat", context).solver() if is_complete else z3.SimpleSolver(context)
    check_time()
    solver.set(timeout=max(1, int(1000 * min(seconds, seconds_left()))), ctrl_c=False)
    labels = [] if is_complete else [z3.Bool(str(k), context) for k in range(len(given))]
    solver.add(negation, *(given if is_complete else map(z3.Implies, labels, given)))
    outcome = solver.check(*labels)
    if outcome == z3.unsat:  # nlsat does not say which facts it needed
        used = (
            range(len(facts))
            if is_complete
            else sorted(int(x.decl().name()) for x in solver.unsat_core())
        )
        return Answer([*filter(None, dict.fromkeys(facts[k].reason for k in used))])
    return (
        Answer(model=_numbers(solver.model()))
        if outcome == z3.sat and method != "linear"
        else Answer()
    )


class _Script:
    """SMT-LIB text of our own making, which z3 reads far faster than it is built term by term."""

    def __init__(self, is_linear: bool) -> None:
        self._is_linear = is_linear
        self.sorts: dict[str, str] = {}

    def of(self, node: Node) -> str:
        if isinstance(node, AllOf | AnyOf):
            start = "and true" if isinstance(node, AllOf) else "or false"
            return f"({start} {' '.join(map(self.of, node.parts))})"
        if isinstance(node, Property):
            self.sorts[node.name] = "Bool"
            return node.name if node.wanted else f"(not {node.name})"
        terms = " ".join(self._term(powers, c) for powers, c in node.polynomial.terms())
        operator = {"==": "=", "!=": "distinct"}.get(node.operator, node.operator)
        return f"({operator} (+ 0.0 {terms}) 0.0)"

    def _term(self, powers: Sequence[int], c: fmpq) -> str:
        names = [f"x{k}" for k, power in enumerate(powers) if power for _ in range(power)]
        names = ["".join(names)] if self._is_linear and names else names
        self.sorts.update(dict.fromkeys(names, "Real"))
        size = f"(/ {abs(c.p)}.0 {c.q}.0)"
        return f"(* {size if c > 0 else f'(- {size})'} {' '.join(names)})"


def _numbers(model: Any) -> dict[int, Number]:
    """Irrational values go into one field, while its degree stays low. The others are rounded: a
    model is only ever a candidate.
    """
    numbers: dict[int, Number] = {}
    degree = 1
    for name in (name for name in model if name.name().startswith("x")):
        value, place = model[name], int(name.name()[1:])
        is_irrational = z3.is_algebraic_value(value)
        near = Fraction((value.approx(40) if is_irrational else value).as_fraction())
        numbers[place] = fmpq(near.numerator, near.denominator)
        if is_irrational and degree * (len(value.poly()) - 1) <= 32:
            coefficients = [fmpq(*c.as_fraction().as_integer_ratio()) for c in value.poly()]
            roots = real_roots(coefficients, list(numbers.values()))
            numbers[place] = root = min(roots, key=lambda x: abs(float(x - numbers[place])))
            degree = max(degree, root.field.modulus.degree() if isinstance(root, Algebraic) else 1)
    return numbers
