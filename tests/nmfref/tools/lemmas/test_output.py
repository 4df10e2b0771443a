"""What the search reaches first, and what the answer tells the reader."""

import time

import pytest
from sympy import And, Eq, Implies

import nmfref
from nmfref import lemma
from nmfref.tools.lemmas.deciding import Decision
from nmfref.tools.lemmas.settings import Settings
from nmfref.tools.lemmas.tasks import ShapeTask
from support.kkt import Inline


def verified(lemmas, timeout=120, **options):
    return nmfref.verify(lemmas, timeout=timeout, executor=Inline(), **options)


def words(result):
    return " ".join(str(result).split())


@lemma(at="kkt")
def less_mass(p):
    return sum(p.W * p.H) <= sum(p.V)


@lemma
def not_negative(p):
    return p.F >= 0


@lemma(positive=True)
def first_is_positive(p):
    return p.V[0, 0] > 0


@lemma
def small(p):
    return p.W[0, 0] < 2


def test_two_by_two_is_searched_before_any_proof_but_that_of_one_by_one(monkeypatch):
    attempts = []
    monkeypatch.setattr(ShapeTask, "_solve", lambda t, *_: attempts.append(t.checker.statement))
    monkeypatch.setattr(Decision, "prove_in_general", lambda _: pytest.fail("a proof came first"))
    example = verified(less_mass).claims[0].counterexample
    assert [statement.shape for statement in attempts] == [(1, 1, 1)]
    assert example.V.shape == (2, 2) and float(sum(example.W * example.H) - sum(example.V)) > 0


def test_shapes_with_one_row_or_column_take_turns_with_the_others():
    shapes = Decision(less_mass, Settings(1)).shapes
    assert [min(shape[:2]) > 1 for shape in shapes[3:13]] == [True, False] * 5
    assert len(set(shapes)) == len(shapes)


def test_an_open_verdict_says_what_to_try():
    result = verified(less_mass, timeout=1e-6)
    assert result.exit_status == 3
    assert "--timeout longer than" in words(result) and "shapes=[(2, 2)]" in words(result)


def test_a_point_that_time_did_not_reach_is_said_to_be_unchecked(monkeypatch):
    options = {"matrix": [[1]], "rank": 1, "point": ([[3]], [[1]])}
    [claim] = verified(small, timeout=1e-6, **options).claims
    assert claim.verdict == "open"
    assert claim.tried[-1] == "Time ran out before the given point was checked."

    def too_slow(work):
        time.sleep(max(0, work.deadline - time.time()))

    monkeypatch.setattr(Decision, "prove_in_general", too_slow)
    monkeypatch.setattr(Decision, "work_here", lambda *_: None)
    [claim] = verified(not_negative, timeout=1, **options).claims
    assert claim.verdict == "open" and "given point" not in " ".join(claim.tried)


def test_the_table_gives_the_rigor_and_the_shape_of_a_counterexample():
    text = words(verified([not_negative, small]))
    assert "not_negative holds exact for all shapes" in text
    assert "small false exact counterexample below, for a 1×1 V at rank 1" in text
    assert "instance" not in text


def test_a_lemma_that_does_not_apply_neither_holds_nor_stops_the_others():
    result = verified([first_is_positive, not_negative], matrix=[[1, 0]], rank=1)
    assert str(result).startswith("For V = [1 0] at rank 1:")
    assert "does not apply it is claimed only for a positive V, and V has a zero" in words(result)
    claims = result.to_json()["claims"]
    assert [(c["verdict"], c["applies"]) for c in claims] == [("open", False), ("holds", True)]
    assert (result.passed, result.exit_status) == (False, 3)


def test_nor_does_a_lemma_whose_hypothesis_the_point_misses():
    result = verified([less_mass, small], matrix=[[1]], rank=1, point=([[3]], [[1]]))
    assert result["less_mass"].note == "the given point is not a KKT point"
    assert (result["small"].verdict, result.exit_status) == ("false", 1)


def test_the_table_gives_each_rank_if_they_differ():
    one, two = lemma(lambda p: p.F >= 0, rank=1), lemma(lambda p: p.F >= -1, rank=2)
    text = words(verified([one, two], matrix=[[1]]))
    assert "1 holds exact" in text and "2 holds exact" in text


@pytest.mark.parametrize(
    ("function", "clause"),
    [
        (lambda p: And(*[x < 3 for x in p.V]), "V[0,1] < 3"),
        (lambda p: Implies(p.F > 0, And(p.V[0, 0] > 1, p.W[0] > 0)), "the conclusion: V[0,0] > 1"),
        (lambda p: Eq(p.V, p.H), "entry [0,1] of the matrices: V[0,1] = H[0,1]"),
    ],
)
def test_a_counterexample_names_the_clause_that_fails(function, clause):
    result = verified(lemma(function), matrix=[[1, 5]], rank=1, point=([[1]], [[1, 2]]))
    assert result.to_json()["claims"][0]["counterexample"]["clause"] == clause
    assert f"What fails: {clause}" in str(result)
