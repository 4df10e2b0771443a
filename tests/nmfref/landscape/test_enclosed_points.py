"""Enclosing a first-order point, and judging it, at points that are known in closed form."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from flint import arb, ctx, fmpq, fmpq_mat
from scipy.linalg import block_diag

from nmfref.core.balls import as_arb_mat, balls
from nmfref.landscape.stationary import calculus, enclosure, repulsion, second_order
from nmfref.landscape.stationary.calculus import BITS, split
from nmfref.landscape.stationary.enclosure import Enclosure, enclose, first_order_points
from nmfref.landscape.stationary.second_order import second_order_verdict
from support.certify import HIDDEN_SADDLE
from support.kkt import gradient, hessian
from support.landscape import knowing


@pytest.fixture(autouse=True)
def _precise():
    with ctx.workprec(BITS):
        yield


def flat(W, H):
    return np.append(W, H).astype(float)


def at(V, W, H, c=0, **more):
    return Enclosure(balls(np.array(V, float)), balls(flat(W, H)), arb(c), **more)


def enclosed(V, W, H, C=None):
    return enclose(balls(np.array(V, float)), flat(W, H), C and arb(C))


def test_the_hessian_in_balls_is_never_rounded_to_floats():
    Q = calculus.hessian(balls(np.ones((1, 1))), np.array([arb(1) / 3, arb(1) / 7]))
    for entry, true in zip(
        Q.flat, [fmpq(2, 49), fmpq(-38, 21), fmpq(-38, 21), fmpq(2, 9)], strict=True
    ):
        assert abs(entry - true) < 1e-50


def test_directions_are_found_past_the_range_of_floats():
    for unit in (arb(2) ** -2000, arb(2) ** 2000):
        assert calculus.scaled_floats(np.array([-4 * unit, unit])).tolist() == [-1, 0.25]
    assert calculus.scaled_floats(np.array([arb(0, 1)])).tolist() == [0]


def test_what_an_enclosure_knows_of_itself():
    V, W, H = np.array([[1.0, 2], [3, 4]]), [[1], [0]], [[2, 5]]
    point, s = at(V, W, H, c=7), np.array([1.0, -2, 3, 5])
    assert point.support.tolist() == [True, False, True, True] and point.verdict is None
    assert (point.flat, point.fits, point.product.tolist()) == (0, False, [[2, 5], [0, 0]])
    assert point.slack.astype(float) == pytest.approx(gradient(V, flat(W, H), 1) - 7)
    assert float(point.curvature(balls(s))) == pytest.approx(s @ hessian(V, flat(W, H), 1) @ s)


@pytest.mark.parametrize(
    ("W", "H", "on_orthant", "on_simplex"),
    [
        ([[1, 0], [0, 1]], [[1, 2], [2, 1]], 2, 0),  # the two scalings
        ([[1, 1], [0, 1]], [[1, 2], [0, 1]], 3, 0),  # and h₁ can take in h₂
        ([[1, 1], [0, 1]], [[1, 0], [2, 1]], 2, 0),
        ([[1, 2], [2, 1]], [[1, 3], [2, 1]], 4, 1),
        ([[1, 1], [2, 2]], [[1, 1], [1, 1]], 3, 0),  # E = [1 −1; −1 1] does nothing
        ([[1, 1], [2, 2 + 1e-8]], [[1, 1], [1, 1]], 3, 0),
    ],
)
def test_the_mixings_keep_the_zeros_and_on_the_simplex_every_sum(W, H, on_orthant, on_simplex):
    for is_on_simplex, count in enumerate((on_orthant, on_simplex)):
        found = enclosure._symmetries(np.ones((2, 2)), flat(W, H), is_on_simplex)
        assert len(found) == count
        for E in found:
            assert E.dtype == int and not flat(W @ E, E @ H)[flat(W, H) == 0].any()
            assert not is_on_simplex or not flat(E.sum(axis=0), E.sum(axis=1)).any()


def test_a_point_of_the_orthant_is_enclosed_with_its_scaling_fixed():
    point = enclosed([[2, 1], [1, 2], [0, 0]], [[3 + 1e-9], [3], [0]], [[0.5, 0.5]])
    assert (point.flat, point.fits) == (1, False) and point.c.is_zero() and point.x[2].is_zero()
    assert all(y.contains(1.5) and y.rad() < 1e-28 for y in point.product[:2].flat)
    assert point.x.astype(float) == pytest.approx([3, 3, 0, 0.5, 0.5])


def test_a_point_of_the_simplex_is_enclosed_with_its_mixing_fixed():
    """Each line of W and of H sums to 1, so the gradient is level if WH − V is: here it is 1."""
    W = H = np.array([[3, 1], [1, 3]]) / 4
    point = enclosed(W @ H - 1, W + 1e-9, H, C=4)
    assert point.flat == 1 and point.c.contains(2) and point.x.sum().contains(4)
    assert all(y.contains(v) for y, v in zip(point.product.flat, (W @ H).flat, strict=True))


def test_krawczyks_test_refuses_a_box_that_is_too_wide_or_too_narrow(monkeypatch):
    """At V = [2], the image of a box of radius ρ about (√2, √2) has a radius of about 4ρ²."""
    for radius, proved in (2.0**-4, True), (2.0**-1, False), (2.0**-400, False):
        monkeypatch.setattr(enclosure, "_RADIUS", radius)
        assert (enclosed([[2]], [[2**0.5]], [[2**0.5]]) is not None) == proved


def test_an_entry_that_tends_to_zero_is_no_part_of_the_support():
    assert enclosed([[1, 0]], [[1]], [[1, 1e-12]]) is None


@pytest.mark.parametrize("spoilt", [{"c": arb(0)}, {"x": np.ones(8)}, {"x": np.arange(8.0) ** 2}])
def test_an_exact_zero_in_c_in_the_gauge_or_in_the_support_is_refused(spoilt, monkeypatch):
    W = H = np.array([[3, 1], [1, 3]]) / 4
    spoilt = {name: balls(value)[()] for name, value in spoilt.items()}
    monkeypatch.setattr(enclosure, "Enclosure", lambda *given: replace(Enclosure(*given), **spoilt))
    assert enclosed(W @ H - 1, W, H, C=4) is None


@pytest.fixture
def on_the_diagonal(monkeypatch):
    """For the search: the best point of each rank, where V is diagonal or has one entry."""
    told = []

    def candidates(V, rank, C):
        told.append((np.linalg.norm(V), C))
        W = np.sqrt(V)[:, :rank] if C is None else np.full((1, rank), C / 2)
        return [flat(W, W.T)] * (rank <= len(V))

    monkeypatch.setattr(enclosure, "candidates", candidates)
    monkeypatch.setattr(enclosure, "recognised", lambda *_: ())
    return told


def test_a_point_of_lower_rank_is_padded_and_is_split(on_the_diagonal):
    points = list(first_order_points(fmpq_mat([[36, 0], [0, 4]]), 4, None))
    expected = [
        ([[6, 0, 0, 0], [0, 0, 0, 0]], False),
        ([[3, 3, 3, 3], [0, 0, 0, 0]], False),
        ([[6, 0, 0, 0], [0, 2, 0, 0]], True),
        ([[12**0.5] * 3 + [0], [0, 0, 0, 2]], True),
    ]
    for point, (W, fits) in zip(points, expected, strict=True):
        assert point.x.astype(float) == pytest.approx(flat(W, np.transpose(W)))
        assert point.fits is fits and point.c.is_zero() and point.V.tolist() == [[36, 0], [0, 4]]
    assert on_the_diagonal == [(pytest.approx(1), None)] * 4
    assert len(list(first_order_points(fmpq_mat([[36, 0], [0, 4]]), 2, None))) == 3


@pytest.mark.parametrize("v", [0, 3, 5])
def test_on_the_simplex_every_component_is_split_alike(v, on_the_diagonal):
    """With all eight entries 1, WH is 4 and the gradient 2(4 − v)."""
    (point,) = enclosure._on_simplex(fmpq_mat([[v]]), 1, 4, arb(8))
    assert all(entry.contains(1) for entry in point.x) and point.c.contains(2 * (4 - v))
    assert on_the_diagonal == [pytest.approx((v / max(v, 4), 4 / max(v, 4) ** 0.5))]


def test_zero_components_are_added_only_where_the_multiplier_is_negative(on_the_diagonal):
    """At w = h = 1 the gradient is 2(1 − v)."""
    _, padded = first_order_points(fmpq_mat([[5]]) / 4, 2, arb(2))
    assert padded.x.astype(float) == pytest.approx([1, 0, 1, 0]) and padded.c.contains(-0.5)
    assert len(list(first_order_points(fmpq_mat([[9]]), 1, arb(2)))) == 1


@pytest.mark.parametrize(
    ("V", "place"),
    [([[1, 2], [0, 0]], 2), ([[1, 0], [2, 0]], 5), ([[0, 0], [0, 0]], 0), ([[1, 0], [0, 2]], None)],
)
def test_all_of_c_can_lie_on_a_zero_line(V, place):
    point = enclosure.point_on_zero_line(fmpq_mat(V), 2, arb(3))
    assert (point is None) == (place is None)
    if point:
        assert point.x.tolist() == [3 * (k == place) for k in range(8)] and point.c.is_zero()
        assert all(point.slack == 0) and (point.flat, point.fits) == (1, not np.any(V))


@pytest.mark.parametrize("rank", [1, 2])
def test_an_exact_point_comes_back_in_vs_units_with_its_verdict(rank, monkeypatch):
    V, told = fmpq_mat([[36, 0], [0, 27]]), []  # ‖V‖ = 45
    start = flat(W := np.diag([36 / 45, 27 / 45])[:, :rank] ** 0.5, W.T)
    exact = SimpleNamespace(value=2 - rank)

    def recognised(U, points):
        told.append((U.tolist(), points[0][0]))
        return [([fmpq(1), *[fmpq(0)] * (4 * rank - 1)], exact)]

    monkeypatch.setattr(enclosure, "_enclosed_candidates", lambda *_: [(start, None)])
    monkeypatch.setattr(enclosure, "recognised", recognised)
    (point,) = enclosure._on_orthant(V, rank, rank)
    assert told == [([[1, 0], [0, fmpq(3, 4)]], pytest.approx(1))]
    assert point.x[0] == 6 and point.c.is_zero() and point.V.tolist() == V.tolist()
    assert (point.fits, point.verdict) == (rank == 2, exact)
    assert enclosure._with_split_components(point, [1] * rank, 3).verdict is None


@pytest.mark.parametrize(
    ("V", "W", "H", "unconstrained"),
    [
        ([[1, 0], [0, 1e-4]], [[1, 0], [0, 0.5]], [[1, 0], [0, 0]], False),  # H has rank 1
        ([[1, 0], [0, 1e-4]], [[1, 0], [0, 0]], [[1, 0], [0, 0]], False),
        ([[1, 0], [0, 0.25]], [[1, 0], [0, 0.5]], [[1, 0], [0, 0.5]], True),
        ([[1, -1], [0, 1]], [[1, 0], [0, 1]], [[1, 0], [0, 1]], False),  # a zero has slack
    ],
)
def test_a_fit_is_inferred_only_with_no_slack_and_full_rank(V, W, H, unconstrained):
    assert enclosure._is_unconstrained(at(V, W, H)) is unconstrained


def test_the_rank_of_v_alone_makes_no_fit(on_the_diagonal, monkeypatch):
    monkeypatch.setattr(enclosure, "_is_unconstrained", lambda _: False)
    assert [point.fits for point in first_order_points(fmpq_mat([[fmpq(4)]]), 1, None)] == [False]


def verdict(point, **options):
    """Its direction, if it has one, is checked against the Hessian by complex steps."""
    found = second_order_verdict(point, **options)
    assert (found.direction is not None) == (found.second_order is False)
    if found.direction is not None:
        V, x, d = (A.astype(float) for A in (point.V, point.x, found.direction))
        assert d @ hessian(V, x, len(split(V, x)[1])) @ d < 0 and np.all(d[x == 0] >= 0)
        assert not options["zero_sum"] or abs(found.direction.sum()) < 1e-40 * abs(d).max()
    return found.second_order, found.weakly_second_order


TWO = [[2, 1], [1, 2]]
YES, NO, UNKNOWN, DEAD = (True, True), (False, False), (None, None), (False, True)


@pytest.mark.parametrize(
    ("V", "W", "H", "more", "on_orthant", "on_simplex"),
    [
        (TWO, [[3], [3]], [[0.5, 0.5]], {"flat": 1}, YES, YES),
        (TWO, [[3 * 2**40]] * 2, [[2.0**-41] * 2], {"flat": 1}, YES, None),
        (TWO, [[3], [3]], [[0.5, 0.5]], {}, UNKNOWN, YES),
        ([[1]], [[1]], [[1]], {"flat": 1}, YES, UNKNOWN),  # the scaling has the sum 0
        ([[1]], [[1]], [[1]], {"fits": True}, YES, YES),
        ([[1]], [[2]], [[2]], {"c": 12}, NO, NO),
        ([[1]], [[0.5]], [[0.5]], {"c": -0.75}, NO, YES),  # only leaving the simplex gains
        ([[1, 0]], [[0.5]], [[0.5, 0]], {"c": -0.75}, NO, YES),
        ([[1, 0]], [[1]], [[1, 0]], {"flat": 1}, YES, UNKNOWN),  # a zero column needs no slack
        ([[1], [0]], [[1], [0]], [[1]], {"flat": 1}, YES, UNKNOWN),
        ([[4, 0], [0, 1]], [[2], [0]], [[2, 0]], {"flat": 1}, YES, UNKNOWN),
        ([[4, 0], [0, 1]], [[2, 0], [0, 0]], [[2, 0], [0, 0]], {"flat": 1}, DEAD, None),
        ([[4, 0, 0], [0, 0, 1]], [[2, 0], [0, 0]], [[2, 0, 0], [0] * 3], {"flat": 1}, DEAD, None),
        ([[1, 0], [0, 1]], [[1], [0]], [[1, 0]], {"flat": 1}, (None, True), None),  # it can turn
        ([[1, 0], [0, 4]], [[1], [0]], [[1, 0]], {"flat": 1}, (None, True), None),
        ([[4]], [[2, 0]], [[2], [0]], {"flat": 1}, (None, True), None),  # nothing is left to fit
        ([[4, 0], [0, 1]], [[2, 0], [0, 0]], [[2, 0], [1, 0]], {"flat": 1}, (False, None), None),
    ],
)
def test_the_verdicts(V, W, H, more, on_orthant, on_simplex):
    assert verdict(at(V, W, H, **more), zero_sum=False) == on_orthant
    assert on_simplex is None or verdict(at(V, W, H, **more), zero_sum=True) == on_simplex


def test_a_flat_direction_lies_in_the_simplex_only_with_a_multiplier():
    Q = balls(np.array([[1.0, 0, 0], [0, 1, 1], [0, 1, 1]]))  # (0, 1, −1) is flat
    for c, count, expected in (-1, 1, YES), (-1, 0, UNKNOWN), (0, 1, UNKNOWN), (0, 2, YES):
        point = knowing(at([[1, 1]], [[1]], [[1, 1]], c=c, flat=count), hessian=Q)
        assert verdict(point, zero_sum=True) == expected


def test_an_exact_verdict_is_for_the_orthant_alone():
    exact = SimpleNamespace(second_order=False, weakly_second_order=True, direction=[1, fmpq(1, 2)])
    found = second_order_verdict(point := at([[1]], [[1]], [[1]], verdict=exact), zero_sum=False)
    assert (found.second_order, found.weakly_second_order) == DEAD
    assert found.direction.tolist() == [1, 0.5] and verdict(point, zero_sum=True) == UNKNOWN
    exact.direction = None
    assert second_order_verdict(point, zero_sum=False).direction is None


@pytest.mark.parametrize(
    ("rest", "coupling", "copositive"),
    [
        ([[1, -0.9], [-0.9, 1]], 0, True),
        ([[1, -1.1], [-1.1, 1]], 0, False),
        ([[1, 9], [9, 1]], 0, True),  # only a direction of mixed signs curves down
        ([[1, arb(0, 1.1)], [0, 1]], 0, False),
        ([[arb(1, 1.1), 0], [0, 1]], 0, False),
        ([[1, 0], [0, 1]], 1.9, True),
        ([[1, 0], [0, 1]], 2.1, False),  # the support follows, and takes off 2.1²/4
        ([[1, 0], [0, 1]], arb("nan"), False),
    ],
)
def test_zeros_with_no_slack_are_tested_with_the_support_minimised_out(rest, coupling, copositive):
    """The larger entry of W is held for the scaling, and the last zero has slack."""
    Q = np.diag([4, -9, 1, 1, 1, -9]).astype(object)
    Q[3:5, 3:5], Q[0, 3], Q[3, 0] = rest, coupling, coupling
    slack = balls(np.array([0, 0, 0, 0, arb(0, 1), 0.5]))
    point = knowing(at(np.ones((2, 4)), [1, 2], [1, 0, 0, 0]), hessian=balls(Q), slack=slack)
    assert second_order._is_copositive(point) is copositive
    point.hessian[2, 2] = arb(-1)
    assert second_order._is_copositive(point) is False


@pytest.mark.parametrize("transposed", [False, True])
@pytest.mark.parametrize(("beside", "in_cone"), [(0, True), (-1, False)])
def test_half_a_component_is_revived_unless_a_gradient_forbids_it(transposed, beside, in_cone):
    """w₂ = (0, 9, 0) is free to move, and the gradient at H[2,3] is −9·beside."""
    V, W = np.array([[4, 0, 0], [0, 0, beside], [0, 0, 3]]), np.array([[2, 0], [0, 9], [0, 0]])
    H = np.array([[2, 0, 0], [0, 0, 0]])
    point = at(V.T, H.T, W.T) if transposed else at(V, W, H)
    assert verdict(point, zero_sum=False)[0] is (False if in_cone else None)


def test_with_a_multiplier_a_zero_line_of_v_needs_slack_too():
    point = at([[1, 0]], [[1]], [[1, 0]], c=arb(0, 1e-9))
    assert second_order._cone_is_a_subspace(point) is False


@pytest.mark.parametrize("transposed", [False, True])
def test_only_a_zero_line_of_v_needs_no_slack(transposed):
    for corner in (0, 1):
        V, W, H = (
            np.array([[4, 0], [0, corner], [0, 0]]),
            np.array([[2], [0], [0]]),
            np.array([[2, 0]]),
        )
        point = at(V.T, H.T, W.T) if transposed else at(V, W, H)
        assert second_order._cone_is_a_subspace(point) is (not corner)


def test_a_direction_that_is_exactly_flat_is_no_descent_direction():
    for point in at([[1]], [[2]], [[2]]), at([[9]], [[2, 0]], [[2], [0]]):
        found = second_order_verdict(knowing(point, curvature=lambda _: arb(0)), zero_sum=False)
        assert (found.second_order, found.direction) == (None, None)


def test_a_zero_on_the_diagonal_hides_no_descent_direction():
    point = knowing(at([[1]], [[1]], [[1]]), hessian=balls(np.array([[0.0, 1], [1, 1]])))
    assert second_order_verdict(point, zero_sum=False).weakly_second_order is False


def test_a_vertex_of_the_simplex_is_weakly_second_order():
    assert verdict(at([[1]], [[1]], [[0]]), zero_sum=True) == (None, True)


def test_a_small_move_of_a_dead_component_is_held_to_the_slack_at_the_entries_that_it_raises():
    point = at([[4, 0], [0, 0.25]], [[2, 0], [0, 0]], [[2, 0], [0, 0]])
    for raised, revived in (2, True), (3, False):
        knowing(point, slack=balls(np.eye(8)[raised]))
        assert (second_order._dead_component_direction(point) is not None) == revived


def test_each_live_component_has_its_scaling_fixed():
    W, H = np.diag([2, 3]), np.diag([2, 3])
    V = block_diag(W @ H, 1)
    W, H = np.vstack([W, [0, 0]]), np.hstack([H, [[0], [0]]])
    # Between the two components, raising zeros makes only positive terms.
    assert verdict(at(V, W, H, flat=2), zero_sum=False) == YES
    assert second_order._is_copositive(at(V, W * [1, 0], H * [[1], [0]])) is False


def test_a_singular_system_proves_nothing(monkeypatch):
    point = knowing(at([[1, 0]], [[1]], [[1, 0]]), hessian=balls(np.zeros((3, 3))))
    assert second_order._zero_sum_direction(point, balls(np.ones(3))) is None
    monkeypatch.setattr(second_order, "_is_definite", lambda *_: True)
    assert second_order._is_copositive(point) is False


def test_a_descent_direction_is_completed_to_the_least_curved_one_of_sum_zero():
    V, W, H = HIDDEN_SADDLE
    point, x = at(V, 2 * W, H / 2, flat=2), flat(2 * W, H / 2)
    Q, on, rising = hessian(V * 1.0, x, 2), x > 0, np.where(x > 0, 5, np.arange(16) == 9)
    assert verdict(point, zero_sum=True) == (None, True)
    assert verdict(point, zero_sum=True, rising=balls(rising * 1.0)) == (False, True)
    d = second_order_verdict(point, zero_sum=True, rising=balls(rising * 1.0)).direction.astype(
        float
    )
    assert np.array_equal(d[~on], rising[~on]) and np.ptp((Q @ d)[on]) < 1e-9
    assert verdict(point, zero_sum=True, rising=balls(0.0 * rising)) == (None, True)


@pytest.mark.parametrize(("beside", "definite"), [(0.24, True), (0.25, False), (-0.25, False)])
def test_definite_means_a_strictly_dominant_diagonal(beside, definite):
    Q, T = np.array([[1, beside], [beside, 0.25]]), np.eye(2)
    assert second_order._is_definite(as_arb_mat(balls(Q)), as_arb_mat(balls(T))) is definite


def step(U, x, epsilon):
    """Algorithm 1 at rank 1, on the unit simplex."""
    W, H = x[: len(U), None], x[None, len(U) :]
    g = 2 * np.append((W @ H - U) @ H.T, W.T @ (W @ H - U))
    return x * (1 - epsilon * g) / (1 - epsilon * x @ g)


@pytest.mark.parametrize("scale", [1, 100])
def test_the_derivative_of_the_step_agrees_with_a_complex_step(scale):
    V, x, C = scale * np.array([[1.0, 2], [3, 4]]), np.array([0.5, 0, 1, 1.5]), 3
    U, z, on = V / C**2, x / C, x > 0
    epsilon = min(0.5, 0.5 / abs(gradient(U, z, 1)).max())
    expected = np.array([step(U, z + 1e-30j * unit, epsilon).imag * 1e30 for unit in np.eye(4)]).T
    M, Z = repulsion.jacobian_minus_identity(at(V, x[:2], x[2:], c=5), arb(C))
    assert M.astype(float) + np.eye(3) == pytest.approx(expected[np.ix_(on, on)])
    assert float(Z) == pytest.approx(1 - epsilon * z @ gradient(U, z, 1))
    assert (epsilon < 0.5) == (scale > 1)


@pytest.mark.parametrize(
    ("values", "doubt", "flat", "is_unstable"),
    [
        ((-1, -2), 0, 0, False),
        ((-1, 1e-20), 0, 0, True),
        ((-1, 0), 0, 0, None),
        ((-1, 0), 1e-30, 0, None),
        ((-1, 1e-40), 1e-30, 1, None),  # with c = 0, one null direction leaves the simplex
        ((-1, 0), 1e-30, 2, False),
        ((0, 1e-40), 1e-30, 2, None),
        ((0, 0), 1e-30, 3, False),
        ((-0.15, 0), 0.1, 2, None),  # the discs overlap, so they cannot be counted
        ((-1, -0.11), 0.1, 0, False),
        ((-1, -0.09), 0.1, 0, None),
        ((-1, 0.39), 0.1, 0, None),
        ((-1, 0.41), 0.1, 0, True),
    ],
)
@pytest.mark.parametrize("place", [(0, 0), (0, 1)])
def test_discs_decide_only_where_they_clear_one(
    values, doubt, flat, is_unstable, place, monkeypatch
):
    """Along the simplex, J − I is diagonal but for one entry in doubt, and the basis is I."""
    M = balls(np.diag([0.0, *values]))
    M[1:, 1:][place] += arb(0, doubt)
    monkeypatch.setattr(repulsion, "jacobian_minus_identity", lambda *_: (M, None))
    monkeypatch.setattr(np.linalg, "svd", lambda _: (None, None, np.eye(3)))
    monkeypatch.setattr(np.linalg, "eigh", lambda _: (None, np.eye(2)))
    point = replace(at([[1, 1]], [[1]], [[1, 1]]), flat=flat)
    assert repulsion.is_unstable(point, None) is is_unstable


@pytest.mark.parametrize(("top", "C"), [(10, 1), (10, 6), (10, 12), (0.1, 2)])
def test_repulsion_agrees_with_the_eigenvalues_at_an_uneven_point(top, C):
    """With h = C/2 and V a column, the gradient is level where h·w = V + c/2h."""
    h, V = C / 2, np.array([[top], [top + 0.1], [top + 0.125]])
    w = (V - V.mean()) / h + h / 3
    x = flat(w, [[h]])
    J = np.array([step(V / C**2, x / C + 1e-30j * unit, 1e-3).imag * 1e30 for unit in np.eye(4)])
    point = enclosed(V, w, [[h]], C)
    assert repulsion.is_unstable(point, arb(C)) is bool(np.linalg.eigvals(J).real.max() > 1)


def test_a_vertex_does_not_repel_and_an_entry_past_the_floats_is_a_doubt():
    assert repulsion.is_unstable(at([[1]], [[1]], [[0]]), arb(1)) is False
    assert repulsion.is_unstable(at([[1]], [[1]], [[0.9e-200]]), arb(1)) is None


@pytest.mark.parametrize(
    ("direction", "stretched"),
    [([3, -3, 0], True), ([3, -2, 0], False), ([3, -4, 1], False), ([0, 0, 0], False)],
)
def test_a_direction_is_stretched_in_the_metric_of_the_step(direction, stretched, monkeypatch):
    """With x = (1, 8), the form is d₁² − 4d₂²/8."""
    point = at([[1, 0]], [[1]], [[8, 0]])
    answers = {(point, 9): (balls(np.diag([1.0, -4])), None)}
    monkeypatch.setattr(repulsion, "jacobian_minus_identity", lambda *given: answers[given])
    assert repulsion.expands_direction(point, 9, balls(np.array(direction) / 16)) is stretched


def test_the_step_is_safe_for_every_point_of_the_balls():
    point = replace(at([[1]], [[0.5]], [[0.5]]), V=np.array([[arb(0.25, 8)]]))
    assert repulsion.jacobian_minus_identity(point, arb(1))[1] > 0.49


def test_a_singular_basis_decides_nothing(monkeypatch):
    monkeypatch.setattr(np.linalg, "eigh", lambda _: (None, np.zeros((1, 1))))
    assert repulsion.is_unstable(at([[1]], [[2]], [[2]], c=12), arb(4)) is None
