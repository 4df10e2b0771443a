"""A proof for every point of one shape, or of a part of it that the caller describes."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import sympy

from nmfsym.algebraic import ZERO, Number
from nmfsym.deadline import UnsettledError, check_time
from nmfsym.statements.domain import (
    MULTIPLIER,
    OPTIMUM,
    Domain,
    Fact,
    Unknowns,
    domain_facts,
    parameters,
    unknowns,
)
from nmfsym.statements.formula import Node, Relation, Statement, all_of, any_of, assumptions, leaves
from nmfsym.statements.solver import Polynomials, Sign, implies

Monomial = tuple[int, ...]
_MOST_MULTIPLES, _MOST_SQUARES = 1500, 300
_SIGNS, _SQUARES = "the signs of the entries", "a square is not negative"


class Attempt(NamedTuple):
    """The `reasons` of a proof; or the values of the symbols at a point that may break it."""

    reasons: list[str] | None = None
    candidate: dict[Any, Number] | None = None


def shape_facts(statement: Statement, domain: Domain) -> Iterator[Fact]:
    """All that we can say of the domain in polynomials. Second order gives only some conditions."""
    x, (n, m, r) = unknowns(*statement.shape), statement.shape
    yield from (Fact(_SIGNS, Relation(v, ">" if domain.positive else ">=")) for v in x.V)
    yield from (Fact(_SIGNS, Relation(entry, ">=")) for entry in (*x.W, *x.H))
    yield from parameter_facts(statement)
    if domain.implies("kkt"):
        c, (dW, dH) = MULTIPLIER if domain.on_simplex else 0, x.gradient
        for entry, g in zip((*x.W, *x.H), (*dW, *dH), strict=True):
            yield Fact("the first-order inequalities", Relation(g - c, ">="))
            yield Fact("complementary slackness", Relation(entry * (g - c), "=="))
    used = statement.symbols | statement.properties
    yield from domain_facts(domain, x, used, [list(range(size)) for size in (n, m, r)])
    entries = (Relation(entry, "==") for entry in x.V - x.W * x.H)
    yield Fact("F = 0 only if V = WH", any_of(Relation(x.objective, ">"), all_of(*entries)))
    has_optimum = OPTIMUM in used or domain.at == "global-minimum"
    if has_optimum and r >= min(n, m):
        yield Fact("V factors exactly at this rank", Relation(OPTIMUM, "=="))
    elif OPTIMUM in used and r == 1 and min(n, m) <= 3:
        yield from _rank_one_optimum(x)


def parameter_facts(statement: Statement) -> list[Fact]:
    return [Fact("", sign) for symbol in parameters(statement) for sign in assumptions(symbol)]


def _rank_one_optimum(x: Unknowns) -> Iterator[Fact]:
    """It is ‖V‖² − σ₁², since V has non-negative singular vectors for σ₁."""
    gram = x.V * x.V.T if x.V.rows <= x.V.cols else x.V.T * x.V
    shifted = (gram.trace() - OPTIMUM) * sympy.eye(gram.rows) - gram  # semidefinite, and singular
    for size in range(1, gram.rows + 1):
        subsets = map(list, combinations(range(gram.rows), size))
        minors = sum(shifted[rows, rows].det(method="berkowitz") for rows in subsets)
        relation = Relation(minors, "==" if size == gram.rows else ">=")
        yield Fact("at rank 1 the optimum is ‖V‖² − σ₁²", relation)


def attempt(
    statement: Statement,
    facts: Iterable[Fact],
    given: Mapping[Any, Any],
    seconds: float,
    *,
    linear: bool,
) -> Attempt:
    """Whether the facts imply the statement, with `given` in place of some symbols.

    The `linear` way is quick, and finds only proofs: it looks for a combination of multiples of
    the facts. The other is a complete decision procedure, and seldom ends past ten unknowns.
    """
    x, facts = unknowns(*statement.shape), list(facts)
    if linear:
        facts += [Fact(_SQUARES, Relation(entry**2, ">=")) for entry in x.V - x.W * x.H]
    try:
        ring = Polynomials([statement.formula, *(fact.node for fact in facts)], given)
        goal = ring.signs(statement.formula)
        known = ring.facts(facts)
        if linear:
            return Attempt(_by_combination(known, goal, ring.context, seconds))
        answer = implies(known, goal, "nlsat", seconds)
    except UnsettledError:
        return Attempt()
    if answer.model is None:
        return Attempt(answer.reasons)
    return Attempt(None, {s: answer.model.get(k, ZERO) for k, s in enumerate(ring.symbols)})


def _by_combination(
    facts: list[Fact], goal: Node, context: Any, seconds: float
) -> list[str] | None:
    """Each round adds the multiples of the facts that share a monomial with what we have."""
    plain = [fact for fact in facts if isinstance(fact.node, Sign)]
    signs = _signs_of_variables([fact.node for fact in plain])
    plain = [f for f in plain if len(f.node.polynomial) > 1 or f.node.operator == "=="]
    seen = _monomials([goal])
    multiples: dict[tuple[int, Monomial], Fact] = {}
    for _ in range(4):
        known = [*facts, *multiples.values()]
        every = _monomials([goal, *(fact.node for fact in known)])
        known += _monomial_facts(every, signs, context)
        if (reasons := implies(known, goal, "linear", seconds).reasons) is not None:
            return reasons
        before = len(multiples)
        _add_multiples(multiples, plain, seen, signs)
        if len(multiples) == before and seen >= every:
            break
        seen |= every | _monomials(fact.node for fact in multiples.values())
    return None


def _monomials(nodes: Iterable[Node]) -> set[Monomial]:
    signs = (leaf for node in nodes for leaf in leaves(node) if isinstance(leaf, Sign))
    return {tuple(map(int, powers)) for sign in signs for powers in sign.polynomial.monoms()}


def _signs_of_variables(facts: Sequence[Sign]) -> dict[int, str]:
    """For each variable that is known not to be negative, > or >=."""
    signs: dict[int, str] = {}
    for polynomial, operator in facts:
        if operator in (">", ">=") and len(polynomial) == polynomial.total_degree() == 1:
            place = list(polynomial.monoms()[0]).index(1)
            if polynomial.coeffs()[0] > 0 and signs.get(place) != ">":
                signs[place] = operator
    return signs


def _is_nonnegative(monomial: Monomial, signs: dict[int, str]) -> bool:
    return all(k in signs for k, power in enumerate(monomial) if power % 2)


def _monomial_facts(
    monomials: set[Monomial], signs: dict[int, str], context: Any
) -> Iterator[Fact]:
    for monomial in sorted(monomials):
        if _is_nonnegative(monomial, signs):
            is_strict = all(signs.get(k) == ">" for k, power in enumerate(monomial) if power)
            yield Fact(_SIGNS, Sign(context.term(1, monomial), ">" if is_strict else ">="))
    even = [own for own in sorted(monomials) if not any(power % 2 for power in own)]
    roots = [tuple(power // 2 for power in own) for own in even[:_MOST_SQUARES]]
    for a, b in combinations(roots, 2):
        if tuple(map(sum, zip(a, b, strict=True))) in monomials:
            for sign in (1, -1):
                yield Fact(_SQUARES, Sign((context.term(1, a) + context.term(sign, b)) ** 2, ">="))


def _add_multiples(
    multiples: dict[tuple[int, Monomial], Fact],
    facts: list[Fact],
    monomials: set[Monomial],
    signs: dict[int, str],
) -> None:
    by_variables = [(_variable_bitmask(own), own) for own in sorted(monomials)]
    # Equations come first, since an identity needs nothing else.
    for place, fact in sorted(enumerate(facts), key=lambda pair: pair[1].node.operator != "=="):
        polynomial, operator = fact.node
        weak = {">": ">=", "<": "<="}.get(operator, operator)
        for term in sorted(_monomials([fact.node])) if operator != "!=" else ():
            check_time()
            needed = _variable_bitmask(term)
            for own in (own for variables, own in by_variables if needed & variables == needed):
                factor = tuple(a - b for a, b in zip(own, term, strict=True))
                if len(multiples) >= _MOST_MULTIPLES:
                    return
                is_allowed = operator == "==" or _is_nonnegative(factor, signs)
                if needed and any(factor) and min(factor) >= 0 and is_allowed:
                    product = polynomial * polynomial.context().term(1, factor)
                    multiples[place, factor] = Fact(fact.reason, Sign(product, weak))


def _variable_bitmask(monomial: Monomial) -> int:
    """As bits, which rule out most divisions at once."""
    return sum(1 << k for k, power in enumerate(monomial) if power)
