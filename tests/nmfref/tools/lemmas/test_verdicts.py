"""Lemmas whose truth is known by hand. Each counterexample is checked again, in plain SymPy."""

import json
import pickle
import shlex
from pathlib import Path
from types import SimpleNamespace

import pytest
import sympy
from flint import fmpq
from sympy import Eq, Implies, Matrix, Ne, Rational

import nmfref
import nmfsym
from nmfref import lemma
from nmfref.tools.lemmas.calling import SymbolicLemmaBuilder
from nmfref.tools.lemmas.checking import Candidate, Checker, kkt_list
from nmfsym.deadline import UnsettledError
from nmfsym.proofs.point import ExactPoint
from support.kkt import Inline

EXAMPLES = Path(__file__).parents[4] / "examples" / "lemmas.py"
TINY, EPSILON = Rational(1, 10**30), sympy.Symbol("epsilon", positive=True)
slow = pytest.mark.slow


def squares(A):
    return sum(x**2 for x in A)


def decided(statement, timeout=120, **options):
    [claim] = nmfref.verify(statement, timeout=timeout, executor=Inline(), **options).claims
    return claim


@pytest.mark.parametrize("name", ["orthogonal", "radial_curvature"])
def test_the_identities_hold_for_all_shapes(name, cli):
    outcome = cli("verify", f"{EXAMPLES}:{name}", "--json")
    [claim] = outcome.json["claims"]
    assert (outcome.status, claim["verdict"], claim["scope"], claim["rigor"]) == (
        0,
        "holds",
        "all shapes",
        "exact",
    )
    page = (EXAMPLES.parents[1] / "docs" / "lemmas.md").read_text("utf-8")
    assert all(f"`{key}`" in page for key in claim)


def test_a_substitution_for_an_entry_is_refuted_for_one_matrix():
    ignores_an_entry = lemma(lambda p: Eq(p.F.subs(p.W[0, 0], 0), p.F), at="kkt")
    found = decided(ignores_an_entry, matrix=[[1, 2], [2, 4]], rank=1).counterexample
    assert found.W[0, 0] > 0 and found.W * found.H == found.V


def by_a_loop(p):
    total = 0
    for x in p.W * p.H:
        total += x**2
    return total <= squares(p.V)


def test_a_loop_is_proved_for_listed_shapes_and_stays_open_for_all():
    listed = decided(lemma(by_a_loop, at="kkt", shapes=[(2, 2)]))
    assert (listed.verdict, listed.scope, listed.shapes) == (
        "holds",
        "these shapes",
        ((2, 2, 1), (2, 2, 2)),
    )
    result = nmfref.verify(lemma(by_a_loop, at="kkt"), timeout=1.5, executor=Inline())
    [claim] = result.claims
    assert (claim.verdict, claim.scope, claim.rigor, result.exit_status) == (
        "open",
        "sampled",
        "numerical",
        3,
    )
    assert "A search with seed 0" in claim.tried[-1]


def breaks(function, example):
    V, W, H = example.V, example.W, example.H
    point = SimpleNamespace(V=V, W=W, H=H, F=squares(V - W * H), C=example.C)
    answer = function(point).subs(EPSILON, example.parameters.get("epsilon", 1))
    return min(*V, *W, *H) >= 0 and sympy.simplify(answer) is sympy.false


@pytest.mark.parametrize(
    ("options", "function", "shape"),
    [
        ({"at": "kkt"}, lambda p: Implies(p.F > 0, p.F > TINY), (1, 1)),
        ({"at": "kkt"}, lambda p: Eq(p.F, squares(p.V) - squares(p.W * p.H) + TINY), (1, 1)),
        ({}, lambda p: Ne(p.W[0, 0] ** 2, 2), (1, 1)),
        ({}, lambda p: Implies(EPSILON < 1, EPSILON * p.F <= 9), (1, 1)),
        ({"at": "kkt", "simplex": 4}, lambda p: p.F < 9, (1, 1)),
        pytest.param(
            {"at": "kkt", "rank": 1}, lambda p: sum(p.W * p.H) <= sum(p.V), (2, 2), marks=slow
        ),
        pytest.param(
            {"at": "kkt", "shapes": [(3, 3, 2)]},
            lambda p: Ne(p.F, Rational(355, 113)),
            (3, 3),
            marks=slow,
        ),
    ],
)
def test_a_false_lemma_gets_a_small_exact_counterexample(options, function, shape):
    claim = decided(lemma(function, **options))
    example = claim.counterexample
    assert (claim.verdict, claim.rigor, example.V.shape) == ("false", "exact", shape)
    assert breaks(function, example)
    assert (
        "at" not in options
        or nmfsym.classify(example.V, example.W, example.H, example.C).stationary
    )


def test_tied_singular_values_are_tried():
    quarter = lemma(lambda p: p.optimum <= 3 * squares(p.V) / 4, shapes=[(5, 5, 1)])
    V = decided(quarter).counterexample.V
    assert max((V * V.T).eigenvals()) < squares(V) / 4


def test_lemma_1_as_printed_fails_at_the_origin():
    example = decided(lemma(lambda p: p.value_is_on_simplex, at="kkt")).counterexample
    assert (
        Matrix([1]),
        Matrix([0]),
        Matrix([0]),
    ) == (example.V, example.W, example.H) and example.C > 2


def test_lee_seung_is_refuted_and_the_line_reproduces_it(cli):
    result = pickle.loads(pickle.dumps(nmfref.verify(f"{EXAMPLES}:lee_seung_descends")))
    example = result["lee_seung_descends"].counterexample
    [v], [w], [h] = example.V, example.W, example.H
    assert (example.left, example.right) == ((v - v / h * v / w) ** 2, (v - w * h) ** 2)
    assert example.left > example.right and max(v, w, h) <= 3 and result.exit_status == 1
    again = cli(*shlex.split(example.reproduce)[1:], "--json")
    assert again.status == 1
    assert again.json["claims"][0]["counterexample"] == json.loads(json.dumps(example.to_json()))


@slow
@pytest.mark.parametrize("seed", range(10))
def test_a_poor_minimum_is_found(seed):
    example = (
        nmfref.verify(f"{EXAMPLES}:no_poor_minima", seed=seed, timeout=105).claims[0].counterexample
    )
    assert example.V.shape == (3, 3) and min(example.V) > 0
    best = nmfref.factor(example.V, 2, method="slack", finish=True, seed=0)
    assert nmfsym.classify(example.V, example.W, example.H).second_order
    assert (
        float(example.right) < float(example.left) and best.objective > float(example.right) - 1e-9
    )


@slow
def test_a_poor_minimum_is_found_in_the_list_of_a_matrix():
    claim = decided(
        f"{EXAMPLES}:no_poor_minima", matrix=[[4, 9, 17], [9, 27, 2], [19, 4, 1]], timeout=8
    )
    example = claim.counterexample
    assert claim.verdict == "false" and float(example.left) > float(example.right)


@pytest.mark.parametrize(
    ("function", "rank", "verdict"),
    [
        (lambda p: p.W[0, 0] < 1000, 1, "false"),  # true at every sample
        (lambda p: (p.W * p.H)[1, 1] < 5, 2, "holds"),
        (lambda p: p.W[0, 0] * p.H[0, 0] < 2, 1, "holds"),
        (lambda p: Implies(p.W[0, 0] > 0, p.W[0, 0] + p.H[0, 0] > 2), 1, "holds"),  # by AM–GM
        (lambda p: Implies(p.W[0, 0] > 0, p.W[0, 0] + p.H[0, 0] > Rational(23, 10)), 1, "false"),
        (lambda p: Implies(p.W[0, 1] > 0, p.W[0, 0] > 0), 2, "false"),  # in the other order
        pytest.param(
            lambda p: Ne(p.W[0, 0] * p.H[0, 0], Rational(123, 997)), 2, "false", marks=slow
        ),
    ],
)
def test_on_a_matrix_the_whole_of_each_family_counts(function, rank, verdict):
    claim = decided(lemma(function, at="kkt"), matrix=[[1, 2], [3, 4]], rank=rank)
    assert (claim.verdict, claim.scope) == (verdict, "this instance")
    assert verdict == "holds" or breaks(function, claim.counterexample)


def test_past_the_reach_of_the_list_a_pass_is_open():
    V = [[(3 * i + j * j) % 7 + 1 for j in range(5)] for i in range(5)]
    claim = decided(lemma(lambda p: p.F > 1, at="kkt"), matrix=V, rank=2, timeout=1.5)
    assert claim.verdict == "open"


@pytest.mark.parametrize(
    ("options", "V", "x", "C", "counts"),
    [
        ({}, 1, (2, 2), 0, True),
        ({}, 1, (-1, 2), 0, False),
        ({"positive": True}, 0, (2, 2), 0, False),
        ({"at": "kkt"}, 1, (2, 2), 0, False),
        ({"at": "weakly-second-order"}, 1, (0, 0), 0, True),
        ({"at": "second-order"}, 1, (0, 0), 0, False),
        ({"at": "global-minimum"}, 1, (0, 0), 0, False),
        ({"at": "kkt", "simplex": True}, 9, (2, 2), 4, True),
        ({"at": "kkt", "simplex": True}, 9, (2, 2), 5, False),
        ({"at": "kkt", "simplex": 5}, 9, (2, 2), 4, False),
        ({"at": "kkt", "simplex": "above-threshold"}, 9, (3, 3), 6, False),
        ({"at": "kkt", "simplex": "auto"}, 1, (3, 3), 6, False),
    ],
)
def test_only_a_point_that_meets_the_hypothesis_is_a_counterexample(options, V, x, C, counts):
    never = lemma(lambda p: p.F < -1, **options)
    checker = Checker(SymbolicLemmaBuilder(never).statement((1, 1, 1)), never.domain)
    point = ExactPoint((1, 1, 1), [fmpq(V)], list(map(fmpq, x)), fmpq(C))
    assert (checker.truth(Candidate(point)).name == "FALSE") is counts


def test_the_search_asks_for_no_list_that_could_hold_a_worker_for_minutes():
    V = [fmpq(k) for k in (4, 1, 0, 1, 5, 1, 0, 2, 10**40)]
    with pytest.raises(UnsettledError):
        kkt_list((3, 3, 2), tuple(V), None)
