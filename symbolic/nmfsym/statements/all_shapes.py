"""A proof for all shapes, of a formula in the normal form of `any_shape`.

An identity is reduced by complementary slackness. For anything else each sum becomes a real
unknown, and z3 is asked whether the facts that we know about those sums imply the formula.
"""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import product
from typing import Any

import sympy
from sympy import Expr

from nmfsym.any_shape.matrices import AnyIndex, ForAll, inner, total_of
from nmfsym.any_shape.sums import (
    SIZES,
    Index,
    IndexSum,
    NonnegativeSum,
    Position,
    free_indices,
    fresh,
    recording,
    substituted,
)
from nmfsym.deadline import UnsettledError
from nmfsym.statements import sum_facts
from nmfsym.statements.domain import (
    MULTIPLIER,
    Domain,
    Fact,
    Unknowns,
    domain_facts,
    proved_theorems,
)
from nmfsym.statements.formula import (
    AllOf,
    AnyOf,
    Node,
    Property,
    Relation,
    assumptions,
    check_terms,
    leaves,
    requirements,
    subexpressions,
    tree,
    with_cancelled,
)
from nmfsym.statements.solver import Method, Polynomials, implies

_MOST_SUMS = 150


def prove(
    formula: Any,
    divisors: Sequence[Expr],
    nonnegative: list[NonnegativeSum],
    x: Unknowns,
    domain: Domain,
    seconds: float,
    cancelled: Collection[Expr] = (),
) -> list[str] | None:
    """The steps of a proof in words, or None. z3 gets `seconds` for each of a few questions.

    `divisors`, `nonnegative` and `cancelled` are what was noted while the formula was written down.
    """
    goal = with_cancelled(formula, divisors, cancelled, quantifier=_Instances(formula, divisors))
    check_terms(goal)
    steps = _by_reduction(goal, x, domain)
    if steps is None:
        try:
            steps = _by_facts(goal, x, domain, nonnegative, seconds)
        except UnsettledError:
            return None
    return None if steps is None else _renumbered(steps)


class _Instances:
    """Removes quantifiers. What is claimed for every index is shown for an arbitrary one; what is
    assumed for every index is used at the first, and at those arbitrary ones.
    """

    def __init__(self, formula: Any, divisors: Sequence[Expr]) -> None:
        self._names = sorted({index for each in formula.atoms(ForAll) for index in each.indices})
        self._unused, self._depth = set(self._names), 0
        if isinstance(formula, sympy.Implies):
            # A divisor must be nonzero at every index, and not just at one that the hypothesis has.
            self._unused -= free_indices(formula.args[0]) & free_indices(sympy.Tuple(*divisors))

    def __call__(self, each: ForAll, wanted: bool) -> Node:
        if wanted:
            # An arbitrary index must be new, and not one that an outer choice was made from.
            is_new = not self._depth and self._unused.issuperset(each.indices)
            self._unused.difference_update(each.indices)
            names = {} if is_new else {index: fresh(index.letter) for index in each.indices}
            return tree(self._instance(each, names), True, self)
        self._depth += 1
        choices = [[0, *(x for x in self._names if x.letter == i.letter)] for i in each.indices]
        instances = (dict(zip(each.indices, at, strict=True)) for at in product(*choices))
        parts = tuple(tree(self._instance(each, names), False, self) for names in instances)
        self._depth -= 1
        return AnyOf(parts)

    @staticmethod
    def _instance(each: ForAll, names: dict[Index, Any]) -> Any:
        """Inner quantifiers get new names first, so that they capture none of these."""
        return substituted(_with_new_names(each.args[0]) if names else each.args[0], names)


def _with_new_names(formula: Any) -> Any:
    if isinstance(formula, ForAll):
        names = {index: fresh(index.letter) for index in formula.indices}
        return ForAll.of(substituted(_with_new_names(formula.args[0]), names), [*names.values()])
    return formula.func(*map(_with_new_names, formula.args)) if formula.has(ForAll) else formula


def _multiplier(domain: Domain) -> Expr:
    return MULTIPLIER if domain.on_simplex else sympy.S.Zero


def _by_reduction(node: Node, x: Unknowns, domain: Domain) -> list[str] | None:
    if isinstance(node, AllOf | AnyOf):
        proofs = [_by_reduction(part, x, domain) for part in node.parts]
        if isinstance(node, AnyOf):
            return next((proof for proof in proofs if proof is not None), None)
        steps = [step for proof in proofs for step in proof or ()]
        return (
            None
            if None in proofs
            else list(dict.fromkeys(steps)) or ["expanding the sums and collecting terms proves it"]
        )
    if not isinstance(node, Relation) or "=" not in node.operator or node.operator == "!=":
        return None
    if requirements(node):
        return None
    gap, terms = sympy.expand(node.left - node.right), []
    while domain.implies("kkt") and (step := _slack_in(gap, x, _multiplier(domain))):
        own, slack = step
        reduced = sympy.expand(gap.xreplace({own: own + slack.value / 2}))
        terms.append(f"({sympy.cancel((gap - reduced) / slack.value)}) × {slack.text}")
        gap = reduced
    if gap != 0:
        return None
    if not terms:
        return ["both sides expand to the same sums over the entries"]
    return [f"left − right = {' + '.join(terms)}, which is 0 by complementary slackness"]


def _slack_in(gap: Expr, x: Unknowns, c: Expr) -> tuple[IndexSum, sum_facts.Slack] | None:
    """A sum that an equation can replace by sums with fewer factors of V."""
    if gap.is_polynomial():
        for own in sorted(gap.atoms(IndexSum), key=str):
            for slack in sum_facts.slacks(own, x, c):
                if slack.operator == "==" and slack.value.coeff(own) == -2:
                    return own, slack
    return None


def _sums(nodes: Iterable[Node]) -> set[IndexSum]:
    sums = {e for e in subexpressions(*nodes) if isinstance(e, IndexSum)}
    if len(sums) > _MOST_SUMS:
        raise UnsettledError
    return sums


def _positions(goal: Node, x: Unknowns) -> dict[str, list[Position]]:
    letters = {"V": "ij", "W": "ik", "H": "kj", "dW": "ik", "dH": "kj"}
    found: dict[str, dict[Position, None]] = {letter: {} for letter in SIZES}
    for own in sorted(_sums([goal]), key=str):
        for name, *place in own.entries:
            for letter, at in zip(letters[name], place, strict=True):
                if isinstance(at, int) or at.number > 0:
                    found[letter][at] = None
    if isinstance(x.W.cols, int):
        found["k"] = dict.fromkeys(range(x.W.cols))
    return {letter: list(own) for letter, own in found.items()}


def _key(at: Position) -> Any:
    return AnyIndex(at) if isinstance(at, Index) else at


def _usual_sums(x: Unknowns, at: sum_facts.Positions) -> Iterator[Expr]:
    """The squared errors of the fit and of its parts, which most proofs pass through."""
    V, W, H = x
    rows, columns, components = ([*map(_key, at[letter])] for letter in "ijk")
    pairs = [(V, W * H), *((V, W[:, k] * H[k, :]) for k in components)]
    pairs += [(V[i, :], W[i, :] * H) for i in rows] + [(V[:, j], W * H[:, j]) for j in columns]
    yield from (inner(A - B, A - B) for A, B in pairs)
    yield from (x.gradient[0][i, k] for i, k in product(rows, components))
    yield from (x.gradient[1][k, j] for k, j in product(components, columns))
    yield from (total_of(W[:, k]) + total_of(H[k, :]) for k in components)


def _gradient_bounds(goal: Node, x: Unknowns) -> Iterator[Fact]:
    """‖∂F/∂W‖² ≤ 4F ‖H‖², and likewise for H, if the goal has those norms."""
    for gradient, other in zip(x.gradient, (x.H, x.W), strict=True):
        if (norm := inner(gradient, gradient)).atoms(IndexSum) <= _sums([goal]):
            bound = 4 * x.objective * inner(other, other)
            yield Fact(
                "the norm of a product is at most the product of the norms",
                Relation(norm, "<=", bound),
            )


def _monomials(nodes: Iterable[Node]) -> list[Expr]:
    """The products of sums that occur, with each sum by itself."""
    relations = [leaf for node in nodes for leaf in leaves(node) if isinstance(leaf, Relation)]
    found: set[Expr] = set(_sums(relations))
    for side in (side for relation in relations for side in (relation.left, relation.right)):
        for term in sympy.Add.make_args(sympy.expand(side)):
            powers = term.as_powers_dict().items()
            own = [b**e for b, e in powers if isinstance(b, IndexSum) and e.is_Integer and e > 0]
            found |= {sympy.Mul(*own)} if own else set()
    return sorted(found, key=str)


def _fact_sets(
    goal: Node, x: Unknowns, domain: Domain, nonnegative: list[NonnegativeSum]
) -> Iterator[list[Fact]]:
    """First those that are cheap to find, and then with the inequalities between sums."""
    at, nonnegative = _positions(goal, x), list(nonnegative)
    used = {e for e in subexpressions(goal) if e.is_Symbol}
    named = {leaf.name for leaf in leaves(goal) if isinstance(leaf, Property)}
    with recording(nonnegative):
        usual = [Relation(e, ">=") for e in _usual_sums(x, at)]
        facts = list(domain_facts(domain, x, used | named, [[*map(_key, at[k])] for k in "ijk"]))
    facts += [*proved_theorems(domain, x, named), *_gradient_bounds(goal, x)]
    facts += [Fact("", sign) for symbol in sorted(used, key=str) for sign in assumptions(symbol)]
    facts += [Fact("", Relation(size, ">=", sympy.S.One)) for size in SIZES.values()]
    sums = sorted(_sums([goal, *usual, *(fact.node for fact in facts)]), key=str)
    facts += sum_facts.exact_fit_facts(sorted(_sums([goal]), key=str), x)
    if domain.implies("kkt"):
        facts += sum_facts.first_order_facts(sums, x, _multiplier(domain))
    known = _sums([goal, *usual, *(fact.node for fact in facts)])
    of_sums = sum_facts.facts_of_nonnegative_sums(dict.fromkeys(nonnegative), at)
    # A fact with a divisor would also assert that the divisor is not 0.
    facts += [f for f in of_sums if _sums([f.node]) <= known and not requirements(f.node)]
    facts += sum_facts.sign_facts(sorted(known, key=str), domain.positive)
    yield list(facts)
    products = list(sum_facts.cauchy_schwarz_facts(known))
    wholes = [goal, *(Relation(own, ">") for own in known)]
    wholes += [Relation(own**2, ">") for own in _sums([goal]) if len(own.entries) <= 2]
    if domain.on_simplex:  # the sum bounds WH
        bound = total_of(x.W) * total_of(x.H)
        wholes += [Relation(bound, ">"), Relation(bound**2, ">")]
    facts += sum_facts.part_facts(_monomials(wholes), known, at)
    facts = list(dict.fromkeys(facts + products))
    yield facts


def _by_facts(
    goal: Node, x: Unknowns, domain: Domain, nonnegative: list[NonnegativeSum], seconds: float
) -> list[str] | None:
    sets = _fact_sets(goal, x, domain, nonnegative)
    for facts, method in _questions(sets):
        ring = Polynomials([goal, *(fact.node for fact in facts)])
        signs = ring.signs(goal)
        reasons = implies(ring.facts(facts), signs, method, seconds).reasons
        if reasons is not None:
            return [f"z3 derives it from: {'; '.join(reasons) or 'arithmetic alone'}"]
    return None


def _questions(sets: Iterator[list[Fact]]) -> Iterator[tuple[list[Fact], Method]]:
    """The quickest first. Products of facts slow z3 down, so it also gets a try without them."""
    yield next(sets), "linear"
    facts = next(sets)
    yield facts, "linear"
    yield [fact for fact in facts if "Cauchy" not in fact.reason], "smt"
    yield facts, "smt"
    yield facts, "nlsat"


def _renumbered(steps: list[str]) -> list[str]:
    """Arbitrary indices are shown as i₁, i₂, and so on."""
    seen: dict[str, list[str]] = {letter: [] for letter in SIZES}

    def short(found: re.Match[str]) -> str:
        own = seen[found[1]]
        own += [found[2]] * (found[2] not in own)
        return found[1] + chr(ord("₁") + min(own.index(found[2]), 8))

    return [re.sub(r"(?<=[\[,])([ijk])(\d+)", short, step).replace("p.", "") for step in steps]
