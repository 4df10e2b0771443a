"""Each way of saving work at rank 2, against the route that does without it."""

import math

import numpy as np
import pytest
from flint import fmpq

from nmfsym.algebraic import compare, identify
from nmfsym.kkt import (
    Pattern,
    RationalProblem,
    crosswise,
    different_supports,
    directions,
    plan,
    rank_two,
    simplex,
    solve_subproblem,
)
from nmfsym.kkt.crosswise import crosswise_points
from nmfsym.kkt.reduced import reduced_points
from nmfsym.kkt.symmetry import by_orbits
from support.families import families, rows
from support.kkt import equations, fits

CONNECTED = ["4 1 0; 1 5 1; 0 2 3", "1 2 8; 13 1 3; 11 12 2", "9 0 1; 0 7 5; 4 6 0"]
IN_BLOCKS = [
    "2 0 0; 0 2 0; 0 0 3",
    "2 1 0; 1 2 0; 0 0 3",
    "2 1 0; 1 2 0; 0 0 1",
    "1 2 0; 3 1 0; 0 0 9",
]
PARALLEL = ["1 2 0; 2 4 0; 0 1 3", "1 2 1; 3 6 0; 0 0 2", "1 2 0; 2 4 0; 0 0 5"]


def of_rank_two(V):
    problem = RationalProblem(rows(V), 2)
    return families(problem, rank_two.cases(problem.V))


@pytest.mark.parametrize("V", CONNECTED + IN_BLOCKS + PARALLEL)
def test_both_choices_of_unknowns_give_the_same_points(V, monkeypatch):
    expected, asked = of_rank_two(V), []

    def points(V, W, H):
        if H[0] == H[1]:
            return reduced_points(V, W, H)
        asked.append(W)
        order = 1 if set(H[0]) - set(H[1]) else -1
        return crosswise_points(V, W[::order], H[::order])

    monkeypatch.setattr(rank_two, "_points", points)
    assert of_rank_two(V) == expected != {}
    assert asked


@pytest.mark.parametrize("V", IN_BLOCKS + PARALLEL)
def test_the_rules_for_blocks_and_parallel_lines_lose_nothing(V, monkeypatch):
    expected = of_rank_two(V)
    for module in (directions, rank_two):
        monkeypatch.setattr(
            module, "first_parallel_rows", lambda A: [(i, fmpq(1)) for i in range(len(A))]
        )
    monkeypatch.setattr(rank_two, "_blocks_allow", lambda *_: True)
    monkeypatch.setattr(rank_two, "_points", reduced_points)
    assert of_rank_two(V) == expected != {}


@pytest.mark.parametrize(
    ("V", "C", "order"),
    [
        ("1 1 0; 0 1 1; 1 0 1", None, 6),
        ("1 2 3; 3 1 2; 2 3 1", None, 3),
        ("2 0 1; 0 2 1; 1 1 0", None, 2),
        ("0 3 1; 1 1 0; 3 0 1", None, 2),
        ("1 1 0; 1 1 0; 0 1 2", None, 1),  # equal rows are alike in every pattern
        ("2 1 0; 1 2 1; 0 1 3", None, 1),  # one entry away from a symmetry
        ("1 0; 0 1", 3, 2),
    ],
)
def test_one_pattern_of_each_orbit_gives_the_points_of_all(V, C, order):
    problem = RationalProblem(rows(V), 2, C and fmpq(C))
    cases = list(different_supports.cases(problem.V, problem.C) if C else rank_two.cases(problem.V))
    orbits = list(by_orbits(problem.V, cases))
    assert families(problem, orbits) == families(problem, cases) != {}
    assert max(len(orbit.patterns) for orbit in orbits) == order

    # A case that runs out of time is reported by its patterns, so they must hold all its cells.
    def patterns(cases):
        return sorted(pattern for case in cases for pattern in case.patterns)

    assert patterns(orbits) == patterns(cases)
    for orbit in orbits:
        for cell in orbit.cells():
            assert any(fits(cell.pattern.components, pattern) for pattern in orbit.patterns)


def on_simplex(V, pattern, C):
    """The cells with c = 0 that have this pattern."""
    problem = RationalProblem(rows(V), len(pattern), fmpq(C))
    free = plan(RationalProblem(problem.V, len(pattern)))
    [case] = [case for case in free if Pattern.of(pattern) in case.patterns]
    found = solve_subproblem(problem, next(simplex.cases(problem, [case])), math.inf)
    return [f for f in found if f.sample.pattern == Pattern.of(pattern)]


@pytest.mark.parametrize(
    ("V", "pattern"),
    [
        ("3 1; 1 2", [("++", "++")]),
        ("3 1 0; 1 2 0; 0 0 1", [("++0", "++0"), ("00+", "00+")]),
    ],
)
def test_an_enclosed_scaling_agrees_with_the_exact_one(V, pattern, monkeypatch):
    expected = on_simplex(V, pattern, 20)
    monkeypatch.setattr(simplex, "_MOST_EXACT", 1)
    assert len(expected) == 3 - len(pattern)  # at rank 1 the two scales are separate cells
    for ours, exact in zip(on_simplex(V, pattern, 20), expected, strict=True):
        assert ours.sample.unscaled and not exact.sample.unscaled
        assert not any(map(compare, ours.sample.x, exact.sample.x))
        assert all(x.ball.rad() < 1e-100 for x in ours.sample.x if x)
        assert identify(ours.verdict.value) == identify(exact.verdict.value)
        assert (ours.dimension, ours.all_second_order) == (exact.dimension, exact.all_second_order)


def test_a_point_of_degree_24_is_scaled_onto_the_simplex():
    V = "9 0 1; 0 7 5; 4 6 0"
    [first] = on_simplex(V, [("+0+", "++0"), ("0++", "0++")], 53)
    assert first.verdict.second_order and len(identify(first.verdict.value)[0]) == 25
    x = np.array(list(map(float, first.sample.x)))
    residual, _, slack = equations(np.array(rows(V), dtype=float), x, x > 0, 2, 53)
    assert abs(residual).max() < 1e-10 and slack.min() > -1e-10


def test_crosswise_points_are_enclosed_only_where_they_cannot_be_mixed(monkeypatch):
    V, asked = rows("4 1 0; 1 5 1; 0 2 3"), []
    monkeypatch.setattr(crosswise, "solve_by_boxes", lambda *a, **k: asked.append((a[0], k)) or ())
    for H in ((0, 1), (1, 2)), ((0, 1, 2), (1, 2)):
        assert not list(crosswise_points(V, ((0, 1), (1, 2)), H))
    (rigid, may), (nested, may_not) = asked
    assert (may, may_not) == ({"may_enclose": True}, {"may_enclose": False})
    # The last minor is 0 just where the columns 1 and 2 of H are parallel, as if V's were.
    parallel = rows("4 1 2; 1 5 10; 0 2 4")
    monkeypatch.setattr(
        directions, "first_parallel_rows", lambda A: [(i, fmpq(1)) for i in range(len(A))]
    )
    list(crosswise_points(parallel, ((0, 1), (1, 2)), ((0, 1, 2), (1, 2))))
    minor = asked[-1][0].watched[-1]
    assert minor(fmpq(3), fmpq(2)) == 0 != minor(fmpq(3), fmpq(1))
    assert (len(rigid.watched), len(nested.watched)) == (0, 3)
