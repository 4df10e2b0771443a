"""The structural cases against the raw KKT equations of every pattern, and the check on samples."""

import math
from functools import partial
from itertools import combinations_with_replacement, product

import numpy as np
import pytest
from flint import fmpq

from nmfsym.algebraic import Enclosed, identify
from nmfsym.kkt import (
    Pattern,
    RationalProblem,
    Subproblem,
    different_supports,
    direct,
    equal_supports,
    merge,
    plan,
    rank_two,
    solve_subproblem,
)
from nmfsym.kkt.cones import faces
from nmfsym.kkt.model import Cell
from nmfsym.stationarity import examine
from support.families import families, rows
from support.kkt import equations, fits


def by_raw_equations(problem, wanted=None):
    n, m, r = problem.shape
    vectors = [["".join(signs) for signs in product("0+", repeat=size)] for size in (n, m)]
    patterns = map(Pattern.of, combinations_with_replacement(list(product(*vectors)), r))
    patterns = filter(wanted, patterns)
    return families(
        problem, [Subproblem((), lambda p=p: direct.on_orthant(problem.V, p)) for p in patterns]
    )


@pytest.mark.parametrize(
    ("V", "r"),
    [
        ("1 2; 3 4", 2),
        ("1 0; 0 1", 2),
        ("1 1; 1 1", 2),
        ("1 0; 0 0", 2),
        ("1 1; 0 1", 2),
        ("1 0; 1 1; 0 1", 2),
        ("1 0 2", 2),
        ("1; 2", 3),
        ("3 4 0; 0 0 5; 0 0 0", 1),
        ("2 1 0; 1 0 0; 0 0 2", 1),  # the bounds on the two Perron values overlap
        pytest.param("1 0 0; 0 1 0; 0 0 1", 2, marks=pytest.mark.slow),
    ],
)
def test_patterns_values_and_dimensions_agree_with_the_raw_equations(V, r):
    problem = RationalProblem(rows(V), r)
    assert families(problem, plan(problem)) == by_raw_equations(problem)


@pytest.mark.slow
def test_rank_three_agrees_with_the_raw_equations_where_they_can_be_solved():
    def sparse(pattern):
        return str(pattern).count("0") >= 3

    problem = RationalProblem(rows("1 2; 3 4"), 3)
    listed = {key: d for key, d in families(problem, plan(problem)).items() if sparse(key[0])}
    assert listed == by_raw_equations(problem, sparse)


@pytest.mark.parametrize("V", ["1 3 2; 2 1 5", "1 2 0 0; 2 4 1 0", "2 1; 0 3"])
def test_mixing_and_the_order_of_directions_give_the_same_exact_fits(V):
    problem = RationalProblem(rows(V), 2)
    listed = families(problem, plan(problem))
    exact_fits = {
        key: dimension for key, dimension in listed.items() if key[1] == identify(fmpq(0))
    }
    assert families(problem, rank_two.cases(problem.V)) == exact_fits


@pytest.mark.parametrize(("V", "r", "C"), [("1 1 0; 0 1 1; 1 0 1", 2, None), ("1 1; 1 1", 2, 9)])
def test_every_cell_is_a_kkt_point_and_fits_the_patterns_of_its_case(V, r, C):
    problem = RationalProblem(rows(V), r, C and fmpq(C))
    for case in plan(problem):
        for cell in case.cells():
            x = [entry for row in cell.W + cell.H for entry in row]
            assert examine(problem.shape, [v for row in problem.V for v in row], x, problem.C)
            assert any(fits(cell.pattern.components, pattern) for pattern in case.patterns)


def test_a_sample_that_is_no_kkt_point_is_caught():
    wrong = Subproblem((), lambda: [Cell([([fmpq(1)], [fmpq(2)])], 1)])
    with pytest.raises(AssertionError, match="no KKT point"):
        solve_subproblem(RationalProblem(rows("1"), 1), wrong, math.inf)


def test_a_minimum_that_is_called_a_saddle_is_caught():
    wrong = Subproblem((), lambda: [Cell([([fmpq(1)], [fmpq(1)])], 1, saddles=True)])
    with pytest.raises(AssertionError, match="second-order"):
        solve_subproblem(RationalProblem(rows("1"), 1), wrong, math.inf)


def test_one_cell_without_a_verdict_leaves_no_verdict_for_the_family():
    problem = RationalProblem(rows("1"), 1, fmpq(4))
    cell = Cell([([fmpq(2)], [fmpq(2)])], 0, uniform_verdict=True)
    [sure] = solve_subproblem(problem, Subproblem((), lambda: [cell]), math.inf)
    [unsure] = solve_subproblem(
        problem, Subproblem((), lambda: [cell, Cell(cell.components, 1)]), math.inf
    )
    assert (sure.all_second_order, sure.all_weakly) == (False, False)
    [[[merged]]] = merge([sure, unsure])
    assert (merged.all_second_order, merged.all_weakly, merged.dimension) == (None, None, 1)


def test_a_case_past_its_deadline_is_not_reported_empty():
    problem = RationalProblem(rows("1"), 1)
    assert solve_subproblem(problem, plan(problem)[0], 0) is None


def test_a_rank_that_the_argument_does_not_cover_is_refused():
    with pytest.raises(ValueError, match="above rank 2"):
        plan(RationalProblem(rows("1 0 0; 0 1 0; 0 0 1"), 3))


def test_the_faces_of_a_cone_over_a_square():
    dimensions = sorted(dimension for _, dimension in faces(rows("1 1 -1 -1"), 4))
    assert dimensions == [0, 1, 1, 1, 1, 2, 2, 2, 2, 3]


@pytest.mark.parametrize(
    ("V", "C"),
    [
        ("1 2; 3 4", 28),
        ("1 0; 0 1", 3),
        ("1 0 2", 4),
        ("5 0; 1 3", 3),
        *(
            pytest.param(*case, marks=pytest.mark.slow)
            for case in [("1 2; 3 4", 7), ("1 1; 1 1", 9), ("5 0; 1 3", 7), ("4 0; 0 0", 2)]
        ),
    ],
)
def test_two_live_components_with_a_multiplier_agree_with_the_raw_equations(V, C):
    problem = RationalProblem(rows(V), 2, fmpq(C))
    vectors = [["".join(s) for s in product("0+", repeat=size)][1:] for size in problem.shape[:2]]
    patterns = map(Pattern.of, combinations_with_replacement(list(product(*vectors)), 2))
    raw = [
        Subproblem((), partial(direct.with_multiplier, problem.V, p, problem.C)) for p in patterns
    ]
    ours = [
        *equal_supports.cases(problem.V, problem.C),
        *different_supports.cases(problem.V, problem.C),
    ]
    assert families(problem, ours) == families(problem, raw) != {}


def test_the_bound_on_the_multiplier_holds_and_is_sharp_for_the_zero_matrix():
    # For V = 0 and C = 8, each entry of W and H is 1, so the gradient is 2·(2 + 2) = 8.
    assert fmpq(399, 100) < different_supports.least_multiplier(rows("0 0; 0 0"), fmpq(8)) <= 4
    assert different_supports.least_multiplier(rows("9 9; 9 9"), fmpq(8)) == 0


@pytest.mark.parametrize(("last", "count"), [("3", 1), ("2", 0)])
def test_a_block_that_both_components_fill_must_be_the_largest(last, count):
    # With V = diag(2, 2, d), the shared row of W has the squares d − 2.
    V = rows(f"2 0 0; 0 2 0; 0 0 {last}")
    pattern = Pattern.of([("+0+", "+0+"), ("0++", "0++")])
    cases = [case for case in rank_two.cases(V) if case.patterns == (pattern,)]
    assert (
        len(families(RationalProblem(V, 2), cases))
        == count
        == len(list(direct.on_orthant(V, pattern)))
    )


def test_an_enclosed_point_of_the_simplex_keeps_its_zeros():
    problem = RationalProblem(rows("9 1 2; 1 8 3; 2 4 7"), 2, fmpq(12))
    pattern = Pattern.of([("+++", "+++"), ("+00", "+00")])
    [case] = [c for c in different_supports.cases(problem.V, problem.C) if c.patterns == (pattern,)]
    found = solve_subproblem(problem, case, math.inf)
    assert found and all(finding.sample.pattern == pattern for finding in found)
    for finding in found:
        x = np.array([float(entry) for row in finding.sample.W + finding.sample.H for entry in row])
        residual, _, slack = equations(np.array(problem.V, dtype=float), x, x > 0, 2, 12)
        assert isinstance(finding.verdict.value, Enclosed)
        assert abs(residual).max() < 1e-11 and slack.min() > -1e-11
