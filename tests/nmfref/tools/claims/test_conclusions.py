"""From the points of one matrix to the conclusions on it, with lists that are right and wrong."""

from dataclasses import replace

import pytest
from flint import arb, fmpq

import nmfref
from nmfref.tools.claims.conclusions import Conclusion, InstancePoints, results_of
from nmfref.tools.claims.conclusions import tested as result_of
from nmfref.tools.claims.enumeration import ExactSample, PointList, enumeration
from nmfref.tools.lemmas.checking import has_value
from nmfsym.algebraic import Enclosed
from nmfsym.deadline import until
from support.kkt import Inline

LEMMAS = ["lemma-1", "lemma-2", "lemma-4", "theorem-2", "main-theorem"]


def points_of(V, rank, C):
    free, held = (nmfref.kkt(V, rank, simplex=own, executor=Inline()) for own in (None, C))
    return InstancePoints(held._problem, enumeration(free, fmpq(C)), enumeration(held, fmpq(C)))


@pytest.fixture(scope="module")
def instance():
    """A minimum, a saddle with c = 0, the origin, and a point with c > 0."""
    return points_of([[2, 0], [0, 1]], 1, 9)


def letters(instance, *names):
    """One letter a conclusion: passed, failed or undecided."""
    return " ".join(
        "".join(r.outcome[0] for r in results_of(name, instance)) for name in names or LEMMAS
    )


def with_verdicts(instance, **fields):
    def wrong(family):
        part = replace(family._part, verdict=replace(family._part.verdict, **fields))
        return ExactSample(replace(family, _part=part), instance.problem.C)

    samples = tuple(map(wrong, instance.simplex.listed.families))
    return replace(instance, simplex=replace(instance.simplex, samples=samples))


def test_at_rank_one_every_pass_is_for_whole_families(instance):
    assert letters(instance) == "fpp pp pp ppp pp"
    results = [r for name in LEMMAS for r in results_of(name, instance)]
    assert {(r.scope, r.rigor, r.vacuous) for r in results} == {("this instance", "exact", False)}


@pytest.mark.parametrize(
    ("fields", "name", "expected"),
    [
        ({"second_order": True}, "lemma-2", "fp"),
        ({"second_order": True}, "theorem-2", "pf"),
        ({"second_order": None}, "lemma-2", "up"),
        ({"second_order": None}, "theorem-2", "pu"),
        ({"c": fmpq(1)}, "lemma-4", "fp"),
        ({"c": fmpq(-1)}, "main-theorem", "pf"),
        ({"weakly_second_order": True}, "main-theorem", "fp"),
    ],
)
def test_each_conclusion_rejects_a_wrong_list(instance, fields, name, expected):
    assert letters(with_verdicts(instance, **fields), name).startswith(expected)


def test_a_value_that_the_simplex_lacks_is_noticed(instance):
    held = instance.simplex
    listed = replace(held.listed, families=held.listed.families[1:])
    lacking = replace(instance, simplex=replace(held, samples=held.samples[1:], listed=listed))
    assert letters(lacking, "lemma-1", "theorem-2") == "ffp fpp"


def test_an_incomplete_list_is_never_a_pass(instance):
    listed = instance.simplex.listed
    nothing = replace(listed, families=(), undecided=(listed.families[0].pattern,))
    assert (
        letters(replace(instance, simplex=PointList((), False, listed=nothing)))
        == "uup uu up uuu uu"
    )
    no_orthant = replace(instance, orthant=replace(instance.orthant, finished=False))
    assert letters(no_orthant) == "fuu pp pp upp pp"


def test_no_conclusion_lets_the_deadline_escape():
    late = points_of([[1, 2], [3, 4]], 1, 14)  # its irrational numbers look at the clock
    with until(0):
        assert letters(late, *LEMMAS, "lemma-3") == "uuu uu up puu uu u"


def test_a_pass_at_the_samples_alone_is_sampled(instance):
    small = nmfref.lemma(at="kkt")(lambda p: p.W[0, 0] < 1000)
    found = result_of(Conclusion(small), instance)
    assert (found.outcome, found.scope) == ("passed", "sampled")


@pytest.mark.parametrize(
    ("bound", "outcome", "vacuous"), [(-1, "passed", True), (1000, "undecided", False)]
)
def test_only_a_hypothesis_that_no_point_meets_is_vacuous(instance, bound, outcome, vacuous):
    def statement(p):
        hypothesis = p.W[0, 0] > bound if bound > 0 else p.W[0, 0] < bound
        return hypothesis >> (p.F > 9)

    found = result_of(Conclusion(nmfref.lemma(at="kkt")(statement)), instance)
    assert (found.outcome, found.vacuous) == (outcome, vacuous)


def test_an_enclosed_value_is_never_taken_for_an_equal_one(instance):
    values = fmpq(1), fmpq(2), Enclosed(arb(1, 1e-99)), Enclosed(arb(2, 1e-99))
    assert [has_value(instance.simplex.listed, x) for x in values] == [True, False, None, False]
