"""What the proofs assume of a domain is true at each sample of the exact lists that lies in it."""

import pytest
from flint import fmpq

import nmfref
from nmfsym.statements.domain import LEVELS, OPTIMUM, Domain, proved_theorems, unknowns
from nmfsym.statements.evaluation import Truth
from nmfsym.statements.families import point_of
from nmfsym.statements.formula import Property, Relation, Statement, all_of
from nmfsym.statements.one_shape import shape_facts
from nmfsym.statements.points import ExactValues
from support.kkt import Inline


def broken(V, rank, C, overrated=0):
    """The reasons of the facts that fail. Each point is taken `overrated` levels too high."""
    free = nmfref.kkt(V, rank, executor=Inline())
    listed = nmfref.kkt(V, rank, simplex=C, executor=Inline()) if C else free
    problem, least = listed._problem, free.families[0]._part.verdict.value
    statement = Statement(
        problem.shape, all_of(Relation(OPTIMUM, ">"), Property("second_order")), all_of()
    )
    for family in listed.families:
        level = (
            1 + family.weakly_second_order + family.second_order + family.global_minimum + overrated
        )
        sums = "above-threshold" if listed.above_threshold else "any"
        domain = Domain(LEVELS[min(level, 4)], min(map(min, V)) > 0, bool(C), sums)
        point = point_of(problem, family._part.sample.x, fmpq(C or 0))
        values = ExactValues(point, bool(C), optimum=lambda _: least)
        facts = [
            *shape_facts(statement, domain),
            *proved_theorems(domain, unknowns(*problem.shape), set()),
        ]
        yield from (fact.reason for fact in facts if values.truth(fact.node) != Truth.TRUE)


@pytest.mark.parametrize(("rank", "C"), [(1, None), (2, None), (1, 2), (1, 20)])
@pytest.mark.parametrize("V", [[[2, 0], [0, 1]], [[2, 1], [1, 2]], [[0, 0], [1, 2]]])
def test_every_fact_holds(V, rank, C):
    assert list(broken(V, rank, C)) == []


def test_the_facts_of_second_order_fail_at_saddles():
    reasons = " ".join([*broken([[2, 0], [0, 1]], 1, None, 1), *broken([[2, 0], [0, 1]], 1, 20, 2)])
    assert all(word in reasons for word in ("components is zero", "rescaling a component"))
