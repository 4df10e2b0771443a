"""Boxes, bounds and guessed numbers, against elimination and against exact evaluation."""

import operator

import numpy as np
import pytest
from flint import arb, fmpq

from nmfsym.algebraic import Enclosed, identify, square_root
from nmfsym.algebraic.field import ball, precision
from nmfsym.algebraic.recognition import guess
from nmfsym.cells import (
    System,
    charts,
    lifting,
    solve,
    solve_by_boxes,
    solving,
    subdivision,
    unknowns,
)
from nmfsym.cells.bernstein import bounds
from nmfsym.cells.charts import Chart
from nmfsym.cells.isolation import Root, isolate
from nmfsym.cells.subdivision import roots
from nmfsym.copositivity import by_enclosures, decide
from nmfsym.deadline import UnsettledError

_, (x, y) = unknowns(2)
_, (a, b, c) = unknowns(3)
PLANE, SPACE = charts((1, 1)), charts((1, 1, 1))
CIRCLE = (x - 2) ** 2 + (y - 2) ** 2 - 2


def centres(found):
    points = (root.chart.point(root.centre) for root in found)
    return {tuple(round(float(point[k]), 5) for k in sorted(point)) for point in points}


def keys(cells):
    return {(*(identify(point[k]) for k in sorted(point)), d) for point, d in cells}


@pytest.mark.parametrize("groups", [(1, 1), (2,)])
def test_solutions_are_found_in_every_chart_and_on_their_borders(groups):
    pair = [x**2 + y**2 - 5, x * y - 1]
    assert centres(roots(charts(groups), pair, [])) == {(0.45685, 2.1889), (2.1889, 0.45685)}
    assert centres(roots(charts(groups), pair, [x - y])) == {(2.1889, 0.45685)}
    assert centres(roots(charts(groups), [CIRCLE, x - y], [])) == {(1, 1), (3, 3)}
    assert roots(charts(groups), [CIRCLE, x + y - 7], []) == []


@pytest.mark.parametrize("batch", [2**7, 2**17])
def test_each_solution_is_found_once_however_the_boxes_are_batched(batch, monkeypatch):
    monkeypatch.setattr(subdivision, "_BATCH", batch)
    grid = [(4 * x - 1) * (2 * x - 1) * (3 * x - 2), (4 * y - 1) * (4 * y - 3)]
    found = roots(PLANE, grid, [])
    assert len(found) == 6
    assert centres(found) == {(p, q) for p in (0.25, 0.5, 0.66667) for q in (0.25, 0.75)}


def test_the_work_is_bounded(monkeypatch):
    monkeypatch.setattr(subdivision, "_WORK", 500)
    assert roots(PLANE, [CIRCLE, x - y], []) is None
    assert roots(PLANE, [], []) is None


@pytest.mark.parametrize("side", [1, -1])
def test_a_box_is_accounted_for_only_well_inside_a_cube_of_its_own_chart(side):
    width, root = 1 / 64, Root(PLANE[1], (fmpq(1, 2), fmpq(1, 2)), fmpq(1, 8), [], [])
    reaches = np.array([0.98, 0.995, 1.1, 0.98]) / 8  # from the centre to the far side of the box
    corners = [[0.5, 0.5 + side * (reach - width / 2) - width / 2] for reach in reaches]
    boxes = subdivision._Boxes(np.array([1, 1, 1, 0]), np.array(corners), 12, [])
    assert subdivision._within(boxes, width, root, PLANE).tolist() == [True, False, False, False]


def test_what_is_not_isolated_or_not_regular_is_not_called_empty():
    assert roots(PLANE, [CIRCLE, x + y - 6], []) is None  # a tangent
    assert roots(PLANE, [CIRCLE], [x + y - 6]) is None
    assert roots(PLANE, [], [-CIRCLE, 10**30 * (x + y - 6) + 1]) is None  # a very thin region
    assert roots(PLANE, [x - fmpq(1, 10**500), y - 1], []) != []


@pytest.mark.parametrize("seed", range(20))
def test_a_planted_solution_survives_rounding(seed):
    """It is at a corner of the boxes, where each equation and each inequality is exactly 0."""
    rng = np.random.default_rng(seed)
    p, q = fmpq(int(rng.integers(1, 16)), 16), fmpq(int(rng.integers(1, 16)), 16)

    def through_it():
        terms = ((int(rng.integers(-(10**17), 10**17)), *rng.integers(0, 4, 2)) for _ in range(9))
        f = sum(k * x ** int(i) * y ** int(j) for k, i, j in terms) / 3
        return f - f(p, q)

    found = roots(PLANE, [through_it(), through_it()], [through_it(), -((x - p) ** 2)])
    assert found is None or any(root.contains([p, q]) for root in found)


def test_a_negative_polynomial_is_refuted_even_where_it_tends_to_0():
    assert not bounds([-x * y - x**3], PLANE, equations=False).may_hold().any()
    assert bounds([-((x - 1) ** 2)], PLANE, equations=False).may_hold().all()


def test_a_cube_with_two_solutions_is_not_isolating():
    pair = [(2 * x - 1) * (100 * x - 51), 2 * y - 1]
    assert isolate(PLANE[0], pair, [0.4999, 0.5], 2.0**-12)
    assert isolate(PLANE[0], pair, [0.4999, 0.5], 2.0**-5) is None


SPHERE = (a - 2) ** 2 + (b - 2) ** 2 + (c - 2) ** 2 - 3


@pytest.mark.parametrize(
    "system",
    [
        System(3, zero=[SPHERE, a * b - 3, a + c**2 - 4]),
        System(3, zero=[SPHERE, a - 1, b - c**2], positive=[c - 1]),  # one is on the edge
        System(3, zero=[SPHERE, a - 1, b - c**2], nonnegative=[1 - c]),
        System(3, zero=[a - 2, b**2 - 2, c**2 - 3]),  # no one number generates the field
        System(3, zero=[SPHERE, a + b + c - 8]),  # a curve
    ],
)
def test_boxes_and_elimination_agree(system):
    expected = keys(solve(system))
    assert expected and keys(solve_by_boxes(system, SPACE, [], [])) == expected


def split_charts():
    return charts((2, 1), ((1, 0, 1), (0, 0, 0), (1, 1, 0), (-1, 0, 1)))


def test_split_charts_cover_every_point_once_and_keep_signs():
    atlas = split_charts()
    assert {(1, 0, 1), (1, 1, 0), (-1, 0, 1)} < {ray for chart in atlas for ray in chart.rays}
    rng, f = np.random.default_rng(0), a * b - c**2 + a - 2
    for _ in range(200):  # no two products of these sizes are equal, so none is on a border
        point = {
            k: fmpq(int(rng.integers(1, 10**6)), 10**6) ** int(rng.choice([-1, 1]))
            for k in range(3)
        }
        [chart] = [chart for chart in atlas if max(chart.coordinates(point)) <= 1]
        own = chart.coordinates(point)
        assert chart.point(own) == point
        assert (chart.polynomial(f)(*own) > 0) == (f(*point.values()) > 0)


def test_a_chart_drops_a_monomial_factor_and_splits_along_a_sum_of_its_rays():
    unit = Chart(((1, 0), (0, 1)))
    assert unit.polynomial(x**3 * y - x**2 * y**2) == x - y
    assert unit.split((1, 1)) == [Chart(((1, 1), (0, 1))), Chart(((1, 1), (1, 0)))]
    assert unit.split((2, 1)) == unit.split((-1, 1)) == [unit]


def test_split_charts_give_the_same_solutions():
    system = System(3, zero=[SPHERE, a * b - 3, a + c**2 - 4])
    assert keys(solve_by_boxes(system, split_charts(), [], [])) == keys(solve(system)) != set()


@pytest.mark.parametrize(
    "system",
    [
        System(2, zero=[x**4 - 5 * x**2 + 3, y - x**2]),
        System(2, zero=[x**4 - 5 * x**2 + 3, y - x**2], positive=[x - 1]),  # this is not even
        System(2, zero=[x**3 - 2, y - 3]),
        System(2, zero=[x**2 - 2, y**2 - 3]),  # the square is rational, and y is not
        System(2, zero=[x**2 - y**2 - 1, y**3 - 2], nonnegative=[x**2 - 2]),
    ],
)
def test_solving_for_a_square_gives_the_same_solutions(system):
    for chart in PLANE:
        found = list(solving._eliminated(system, chart))
        assert keys(found) == keys(solve(system)) != set()
        assert all(point[0] * point[1] > 0 for point, _ in found)  # they lie in one field


@pytest.mark.parametrize(
    "system",
    [
        System(2, zero=[x**2 + y**2 - 5, x * y - 1], positive=[x - y]),
        System(2, zero=[y**2 - 2, x**2 - y - 1], nonnegative=[x**2 - y - 1, y**2 - 2]),
        System(2, zero=[y**2 - 2, (x - y) ** 2 + (y**2 - 2) * x]),  # a double root above
        System(2, zero=[y**2 - 2, (y**2 - 2) * x**2 + x - y]),  # the leading coefficient is 0
        System(3, zero=[SPHERE, a * b - 3, a + c**2 - 4], nonzero=[a - b]),
    ],
)
def test_lifting_in_balls_drops_no_solution(system, monkeypatch):
    found = keys(solve(system))
    monkeypatch.setattr(lifting, "_may_lift", lambda *_: True)
    assert found == keys(solve(system)) != set()


def test_an_enclosed_solution_with_a_coordinate_that_may_be_0_is_not_ruled_out():
    root = isolate(PLANE[0], [2 * x - 1, 2 * y - 1], [0.5, 0.5], 2.0**-12)
    with pytest.raises(UnsettledError):
        solving._if_allowed(root, System(2), [Enclosed(arb(-1, 0.1)), Enclosed(arb(0, 0.1))])


def test_no_unknowns_and_a_solution_at_0():
    zero, _ = unknowns(0)
    assert list(solve_by_boxes(System(0, positive=[zero + 1]), (), [], [])) == [({}, 0)]
    assert not list(solve_by_boxes(System(3, zero=[a + b - 1, b - 1, c - 2]), SPACE, [], []))


def test_a_regular_solution_in_three_unknowns_needs_no_elimination(monkeypatch):
    system = System(3, zero=[a - 2, b**2 - 2, c - b - 1])
    expected = keys(solve(system))
    monkeypatch.setattr(solving, "solve", None)
    for may_enclose in (False, True):
        assert keys(solve_by_boxes(system, SPACE, [], [], may_enclose=may_enclose)) == expected


def test_a_guess_outside_the_cube_is_not_accepted(monkeypatch):
    pair = [(2 * x - 1) * (4 * x - 1), 2 * y - 1]
    root = isolate(PLANE[0], pair, [0.5, 0.5], 2.0**-12)
    monkeypatch.setattr(solving, "guess", lambda *_: [fmpq(1, 4), fmpq(1, 2)])
    assert solving._exact(root, System(2), 4, [128]) is None


def test_a_wrong_guess_is_not_accepted(monkeypatch):
    system = System(3, zero=[a - 2, b**2 - 2, c - 3])
    monkeypatch.setattr(solving, "_THOROUGH", (4, [128]))
    monkeypatch.setattr(solving, "guess", lambda x, *_: [e.mid().fmpq() for e in x])
    assert keys(solve_by_boxes(system, SPACE, [], [])) == keys(solve(system))


def test_digits_of_a_transcendental_number_give_no_guess():
    with precision(600):
        assert guess([arb.pi()], 256, 8) is None
    [found] = guess([ball(square_root(fmpq(2)) + 1, 600)], 256, 8)
    assert identify(found) == ((-1, -2, 1), 1)


def test_a_kernel_is_checked_before_it_proves_a_form_semidefinite():
    root, one = square_root(fmpq(2)), fmpq(1)
    null = [[root, -one]]
    assert by_enclosures([[one, root], [root, 2 * one]], [0, 1], [], null) == (True, None)
    barely = [[one, root], [root, 2 - fmpq(1, 10**80)]]
    assert by_enclosures(barely, [0, 1], [], null) == (False, None)
    assert decide(barely, [0, 1], [], null).holds is False
    # Two copies of one null vector do not account for two missing pivots.
    wide = [[*row, 0 * one] for row in ([one, root], [root, 2 * one])]
    wide.append([0 * one, 0 * one, -one])
    assert by_enclosures(wide, [0, 1], [2], [[root, -one, 0 * one]] * 2) == (False, None)


def test_an_enclosed_solution_is_listed_once_and_only_where_its_conditions_are_strict(monkeypatch):
    monkeypatch.setattr(solving, "_BRIEF", (1, []))
    equations = [a - 1, b**2 - 2, c - b**3]  # on the border of two charts

    def solved(**conditions):
        system = System(3, zero=equations, **conditions)
        return [point for point, _ in solve_by_boxes(system, SPACE, [], [], may_enclose=True)]

    [point] = solved()
    assert isinstance(point[1], Enclosed) and point[1].ball.rad() < 1e-100
    assert (point[1] * point[1] - 2).ball.contains(0)
    assert solved(positive=[c - 2 * b]) == solved(positive=[b**2 - 2 - fmpq(1, 10**60)]) == []
    assert not isinstance(solved(nonnegative=[c - 2 * b])[0][1], Enclosed)


def test_an_enclosed_number_settles_no_comparison_that_it_cannot_prove():
    about_one = Enclosed(arb(1, 1e-9))
    assert 0 < about_one < 2 and about_one != 2 and about_one * fmpq(0) == 0
    for compare in (operator.eq, operator.ne, operator.lt, operator.ge):
        with pytest.raises(UnsettledError):
            compare(about_one, 1)
