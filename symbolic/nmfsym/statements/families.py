"""A statement on whole families of KKT points, one cell of the enumeration at a time.

On a cell the zero pattern and F are constant. Many relations keep their sign there for a plain
reason, and then one point decides. The rest go to z3, with the cell's equations.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from itertools import permutations, product
from typing import Any

from sympy import Symbol

from nmfsym.algebraic import ONE, ZERO, Enclosed, Number
from nmfsym.deadline import UnsettledError, check_time
from nmfsym.kkt.model import Cell, RationalProblem
from nmfsym.linear import Vector
from nmfsym.proofs.point import ExactPoint
from nmfsym.statements.domain import MULTIPLIER, OPTIMUM, SUM, Domain, Fact, parameters, unknowns
from nmfsym.statements.evaluation import Truth, truth_of
from nmfsym.statements.formula import (
    Node,
    Property,
    Relation,
    Statement,
    leaves,
    requirements,
)
from nmfsym.statements.one_shape import Attempt, attempt, parameter_facts, shape_facts
from nmfsym.statements.points import ExactValues
from nmfsym.statements.solver import Polynomial, Polynomials

Verdicts = Mapping[str, bool]
"""The properties that are proved for a whole family, or proved to fail there."""


def orderings(cell: Cell) -> Iterator[Vector]:
    """The cell's sample with its components in every order, since a list shows only one."""
    for order in permutations(cell.components):
        yield [
            *(w[i] for i in range(len(order[0][0])) for w, _ in order),
            *(e for _, h in order for e in h),
        ]


def point_of(problem: RationalProblem, x: Vector, C: Number) -> ExactPoint:
    return ExactPoint(problem.shape, [entry for row in problem.V for entry in row], x, C)


def constant_properties(
    cell: Cell, values: ExactValues, verdicts: Verdicts
) -> Callable[[Property], Truth]:
    """The truth of a property all over the cell, or UNKNOWN."""

    def truth(leaf: Property) -> Truth:
        name = leaf.name
        if name in verdicts or (name == "second_order" and cell.saddles):
            return truth_of(verdicts.get(name, False), leaf.wanted)
        is_constant = {
            "second_order": cell.uniform_verdict,
            "weakly_second_order": cell.uniform_verdict,
            "second_order_for_nmf": cell.is_orbit,
            "value_is_on_simplex": True,
        }
        return values.has(leaf) if not cell.dimension or is_constant.get(name) else Truth.UNKNOWN

    return truth


class Invariance:
    """Which relations of a statement keep their truth on a cell of this problem."""

    def __init__(self, statement: Statement, problem: RationalProblem) -> None:
        self._x, self._has_parameters = unknowns(*problem.shape), bool(parameters(statement))
        self._objective = Relation(self._x.objective, "==")
        given = dict(zip(self._x.V, (entry for row in problem.V for entry in row), strict=True))
        self._ring = Polynomials(
            [statement.formula, self._objective, Relation(MULTIPLIER, "==")], given
        )
        self._place = {symbol: k for k, symbol in enumerate(self._ring.symbols)}
        self._gaps: dict[Relation, list[_Gap]] = {}

    def truth(self, node: Node, cell: Cell, values: ExactValues, verdicts: Verdicts) -> Truth:
        """TRUE only if the node holds at every point of the cell that is ordered as `values` is."""
        of_property = constant_properties(cell, values, verdicts)

        def of_leaf(leaf: Any) -> Truth:
            check_time()
            if isinstance(leaf, Property):
                return of_property(leaf)
            if leaf not in self._gaps:
                needed = (*requirements(leaf), leaf)
                self._gaps[leaf] = [_Gap(self._ring.gap(part), self) for part in needed]
            is_constant = all(gap.keeps_its_sign(cell, values) for gap in self._gaps[leaf])
            return values.of_leaf(leaf) if is_constant else Truth.UNKNOWN

        return values.truth(node, of_leaf)


class _Gap:
    """The polynomial of one relation."""

    def __init__(self, polynomial: Polynomial, owner: Invariance) -> None:
        self._polynomial, self._owner, (_, W, H) = polynomial, owner, owner._x
        self._W, self._H = ([[owner._place[s] for s in row] for row in A.tolist()] for A in (W, H))
        self._entries = [k for row in (*self._W, *self._H) for k in row]
        self._used = {k for k, degree in enumerate(polynomial.degrees()) if degree > 0}
        self._c = owner._place[MULTIPLIER]
        constants = {owner._place.get(symbol) for symbol in (SUM, OPTIMUM)}
        self._others = self._used - {*self._entries, self._c, *constants}

    def keeps_its_sign(self, cell: Cell, values: ExactValues) -> bool:
        if self._others:  # roots, maxima, or the statement's own symbols
            return not (cell.dimension or self._owner._has_parameters)
        if not cell.dimension:
            return True
        if self._c in self._used and values.multiplier:  # c is not 0 on the cell, but may vary
            return self._used == {self._c} and len(self._polynomial) == 1
        return (
            (cell.has_one_product and self._depends_on_product_alone)
            or (cell.is_orbit and self._is_homogeneous)
            or self._is_affine_in_objective
            or self._has_terms_of_one_sign(values.point.x)
        )

    @cached_property
    def _depends_on_product_alone(self) -> bool:
        """A polynomial that no mixing (WE, −EH) changes is a polynomial in the entries of WH."""
        f, x, r = self._polynomial, self._polynomial.context().gens(), len(self._H)
        return all(
            sum(x[row[k]] * f.derivative(row[l]) for row in self._W)
            == sum(x[b] * f.derivative(a) for a, b in zip(self._H[k], self._H[l], strict=True))
            for k, l in product(range(r), repeat=2)
        )

    @cached_property
    def _is_homogeneous(self) -> bool:
        """Whether rescaling a component multiplies every term by the same power."""

        def degrees(powers: Any) -> tuple[int, ...]:
            pairs = zip(zip(*self._W, strict=True), self._H, strict=True)
            return tuple(sum(powers[a] for a in w) - sum(powers[b] for b in h) for w, h in pairs)

        return len(set(map(degrees, self._polynomial.monoms()))) <= 1

    @cached_property
    def _is_affine_in_objective(self) -> bool:
        F = self._owner._ring.gap(self._owner._objective)
        powers, lead = F.monoms()[0], F.coeffs()[0]
        rest = self._polynomial - F * (self._polynomial[powers] / lead)
        return all(rest.degrees()[k] <= 0 for k in self._entries)

    def _has_terms_of_one_sign(self, x: Vector) -> bool:
        zeros = [k for k, entry in zip(self._entries, x, strict=True) if not entry]
        terms = self._polynomial.terms()
        signs = {c > 0 for powers, c in terms if not any(powers[k] for k in zeros)}
        return len(signs) <= 1 and self._used <= set(self._entries)


def attempt_on_cell(
    statement: Statement,
    domain: Domain,
    cell: Cell,
    values: ExactValues,
    verdicts: Verdicts,
    seconds: float,
) -> Attempt:
    """By z3, on a set that holds the cell. A candidate has a value for every entry."""
    x, point = unknowns(*statement.shape), values.point
    if Enclosed in map(type, point.x):
        return Attempt()
    given: dict[Any, Any] = {**dict(zip(x.V, point.V, strict=True)), SUM: point.C}
    try:
        if OPTIMUM in statement.symbols:
            given[OPTIMUM] = values.number(OPTIMUM)
        facts = list(_property_facts(statement, constant_properties(cell, values, verdicts)))
    except UnsettledError:
        return Attempt()
    if not (values.multiplier and cell.dimension):
        given[MULTIPLIER] = values.multiplier
    if cell.is_orbit or not cell.dimension:
        return _on_orbit(statement, cell, values, facts, given, seconds)
    entries = dict(zip((*x.W, *x.H), point.x, strict=True))
    given |= {symbol: ZERO for symbol, entry in entries.items() if not entry}
    facts += [Fact("the zero pattern", Relation(s, ">")) for s, e in entries.items() if e]
    constants = [(x.objective, values.value)]
    if cell.has_one_product:
        constants = list(zip(x.W * x.H, point.product, strict=True))
    for k, (expression, value) in enumerate(constants):
        given[name := Symbol(f"p.constant_{k}", real=True)] = value
        facts.append(Fact("F or WH is constant on the family", Relation(expression, "==", name)))
    if MULTIPLIER not in given:
        facts.append(Fact("", Relation(MULTIPLIER, ">" if values.multiplier > 0 else "<")))
    # An exact fit meets the first-order conditions, so they would only slow z3 down.
    is_exact_fit = cell.has_one_product and not values.value
    level = Domain("feasible" if is_exact_fit else "kkt", False, domain.on_simplex, "any")
    facts += shape_facts(statement, level)
    found = attempt(statement, facts, given, seconds, linear=True)
    found = (
        found
        if found.reasons is not None
        else attempt(statement, facts, given, seconds, linear=False)
    )
    return found._replace(candidate=found.candidate and {**given, **found.candidate})


def _property_facts(statement: Statement, truth: Callable[[Property], Truth]) -> Iterator[Fact]:
    for name in sorted(
        {leaf.name for leaf in leaves(statement.formula) if isinstance(leaf, Property)}
    ):
        if (answer := truth(Property(name))) in (Truth.TRUE, Truth.FALSE):
            yield Fact("the family's verdict", Property(name, answer == Truth.TRUE))


def _on_orbit(
    statement: Statement,
    cell: Cell,
    values: ExactValues,
    facts: list[Fact],
    given: dict[Any, Any],
    seconds: float,
) -> Attempt:
    """The unknowns are one scale for each component, and the statement's own symbols."""
    x, (n, m, r) = unknowns(*statement.shape), statement.shape
    scales = [Symbol(f"p.scale_{k}", real=True) for k in range(r)]
    powers = [(k, 1) for _ in range(n) for k in range(r)] + [
        (k, -1) for k in range(r) for _ in range(m)
    ]
    entries = list(zip((*x.W, *x.H), values.point.x, powers, strict=True))
    for symbol, entry, (k, power) in entries:
        given[name := Symbol(f"p.sample_{symbol}", real=True)] = entry
        given[symbol] = name * scales[k] ** power
    given |= {} if cell.dimension else dict.fromkeys(scales, ONE)
    facts += [*parameter_facts(statement), *(Fact("", Relation(scale, ">")) for scale in scales)]
    if values.on_simplex:
        facts.append(Fact("ΣW + ΣH = C", Relation(sum(x.W) + sum(x.H), "==", SUM)))
    found = attempt(statement, facts, given, seconds, linear=False)
    if (model := found.candidate) is None:
        return found
    try:
        moved = {s: e * model.get(scales[k], ONE) ** power for s, e, (k, power) in entries}
    except TypeError:  # irrational scales, in a field that is not the sample's
        return Attempt()
    return Attempt(None, {**given, **model, **moved})
