"""A proof for all shapes must be of the statement that the function returns for real ones."""

from collections import Counter

import pytest
import sympy
from sympy import And, Eq, Implies, Max, Ne, Or, sqrt

import nmfref
from nmfref import lemma
from nmfref.tools.lemmas.calling import SymbolicLemmaBuilder
from nmfsym.any_shape.matrices import total_of
from nmfsym.statements.agreement import implies_at_shape
from nmfsym.statements.domain import unknowns, unknowns_of_any_shape
from support.kkt import Inline

CALLS = Counter()


def spends_a_generator_in_a_comprehension(p):
    entries = (v for v in p.V)
    return Eq(sum(sum(entries) for _ in range(p.n)), p.n * sum(p.V))


def spends_a_short_generator(p):
    weights = (k for k in (1, 2))
    return Eq(sum(v * k for v in p.V for k in weights), 3 * sum(p.V))


def changes_what_a_generator_will_read(p):
    weight = 0
    entries = (weight * v for v in p.V)
    weight = 1
    return Ne(sum(entries), 1234567)  # true at almost every point


def names_an_entry(p):
    return Eq(p.F.diff(sympy.Symbol("W_0_0", real=True)), 0)


def counts_in_a_helper(p):
    def weight():
        CALLS["weight"] += 1
        return CALLS["weight"] // 1000

    CALLS.clear()
    return Eq(sum(weight() * v for v in p.V), 0)


@pytest.mark.parametrize(
    ("function", "reason"),
    [
        (spends_a_generator_in_a_comprehension, "another statement"),
        (spends_a_short_generator, "another statement"),
        (changes_what_a_generator_will_read, "another statement"),
        (names_an_entry, "another statement"),
        (lambda p: p.F >= 0 if sum(p.V).is_Symbol else Ne(p.F, 1234567), "another statement"),
        (lambda p: Ne(p.F, 1234567) if p.n is [5][0] else p.F >= 0, "a 5×1 V"),
        (counts_in_a_helper, "may change something"),
    ],
)
def test_a_function_that_means_something_else_at_real_sizes_is_not_proved(function, reason):
    statement = lemma(function)
    assert reason in SymbolicLemmaBuilder(statement).prove_for_all_shapes(statement.domain, None, 2)


def test_relations_are_told_apart_by_their_sides_and_not_by_their_truth():
    general, written = total_of(unknowns_of_any_shape(None).V), sum(unknowns(2, 3, 1).V)

    def implies(first, second):
        return implies_at_shape(first(general), second(written), (2, 3, 1))

    assert implies(lambda s: s >= 1, lambda s: -s <= -1)
    assert implies(lambda s: And(s > 1, s < 9), lambda s: Or(s > 1, Eq(s, 0)))
    assert not implies(lambda s: Or(s > 1, Eq(s, 0)), lambda s: s > 1)
    assert not implies(lambda s: s >= 0, lambda s: s > 0)
    assert not implies(lambda s: s >= 0, lambda s: s >= sympy.Rational(1, 10**30))
    assert not implies(lambda s: sympy.true, lambda s: Eq(Max(s, 10**6), 10**6))


@pytest.mark.parametrize(
    "function",
    [
        lambda p: Implies(p.W[0, 0] >= 1, sqrt(p.W[0, 0] - 1) ** 2 >= 0),
        lambda p: Implies(p.W[0, 0] >= 1, sympy.Abs(sqrt(p.W[0, 0] - 1)) >= 0),
        lambda p: Implies(p.W[0, 0] > 0, Eq(p.W[0, 0] / p.W[0, 0], 1)),
        lambda p: Eq(sqrt(p.F) ** 2 + sqrt(sum(p.V)) ** 2, p.F + sum(p.V)),
        lambda p: Eq((p.V - p.W * p.H).norm() ** 2, p.F),
        lambda p: (p.W * p.H).norm() ** 2 <= p.W.norm() ** 2 * p.H.norm() ** 2,
        lambda p: Implies(And(*[v > 1 for v in p.V]), Or(*[v > 0 for v in p.V])),
    ],
)
def test_what_is_defined_and_means_the_same_still_holds(function):
    [claim] = nmfref.verify(lemma(function), timeout=60, executor=Inline()).claims
    assert (claim.verdict, claim.scope) == ("holds", "all shapes")


def test_with_a_matrix_the_one_sum_that_is_covered_is_named():
    statement = lemma(lambda p: p.simplex_sum < 100)  # false of a larger sum
    [claim] = nmfref.verify(statement, matrix=[[1]], rank=1, simplex=7, executor=Inline()).claims
    assert claim.verdict == "holds" and claim.domain.endswith("only for simplex_sum = 7")
