"""Points that Newton's method finds and balls prove, against the exact lists and by hand."""

import numpy as np
import pytest
from flint import arb, ctx, fmpq, fmpq_mat

import nmfref
from nmfref.core.balls import balls
from nmfref.landscape.stationary import calculus, repulsion
from nmfref.landscape.stationary.calculus import BITS, split
from nmfref.landscape.stationary.enclosure import Enclosure, enclose, first_order_points
from nmfref.landscape.stationary.exact_points import recognise
from nmfref.landscape.stationary.second_order import _is_copositive, second_order_verdict
from support.kkt import Inline, family_of, gradient, hessian


@pytest.fixture(autouse=True)
def _precise():
    with ctx.workprec(BITS):
        yield


def test_the_formulas_agree_with_a_complex_step():
    rng = np.random.default_rng(0)
    V, x = rng.random((3, 4)), rng.random((2, 14))
    assert np.allclose(calculus.gradient(V, x), gradient(V, x, 2), rtol=0, atol=1e-13)
    assert np.allclose(calculus.hessian(V, x), hessian(V, x, 2), rtol=0, atol=1e-13)


@pytest.mark.parametrize(
    ("V", "r", "C"),
    [
        ([[7, 0, 2], [1, 9, 0], [0, 3, 8]], 2, None),
        ([[1, 2], [3, 4]], 2, None),
        ([[1, 2], [3, 4]], 2, 28),
        ([[5, 0], [1, 3]], 2, 3),
        ([[5, 0, 0], [0, 4, 1]], 1, 3),
    ],
)
def test_each_proved_point_is_on_the_exact_list_with_its_verdict(V, r, C):
    listed, settled = nmfref.kkt(V, r, simplex=C, executor=Inline()), 0
    for point in first_order_points(fmpq_mat(V), r, C and arb(C)):
        family = family_of(listed, V, *split(point.V, point.x.astype(float)))
        verdict = second_order_verdict(point, zero_sum=C is not None)
        assert verdict.second_order in (None, family.second_order)
        assert verdict.weakly_second_order in (None, family.weakly_second_order)
        assert float(point.c) == pytest.approx(float(family.c or 0))
        settled += verdict.second_order is not None
    assert settled >= 2


@pytest.mark.parametrize(("corner", "fits"), [(4, True), (4 + fmpq(1, 10**80), False)])
def test_an_exact_fit_is_told_from_one_that_is_very_near(corner, fits):
    [point] = first_order_points(fmpq_mat([[1, 2], [2, corner]]), 1, None)
    assert point.fits is fits


def test_the_enclosure_is_tight_and_holds_the_true_point():
    point = enclose(balls(np.array([[1.0]])), np.array([0.5000001, 0.4999999]), arb(1))
    assert all(entry.contains(0.5) and entry.rad() < 1e-29 for entry in point.x)
    assert point.c.contains(-0.75)


@pytest.mark.parametrize(
    ("V", "x"),
    [
        ([[1.0, 1.0]], [1.0, 1.0, 0.0]),  # stationary on its support, but the zero wants to grow
        ([[2.0, -1e-20]], [1.0, 2.0, 1e-9]),  # the solution beside it has a negative entry
        ([[1.0, 0.0], [0.0, 1.0]], [0.6, 0.8, 0.6, 0.8]),  # on a curve that is no mixing
        ([[1.0, 2.0], [3.0, 4.0]], [9.0, 0.1, 0.1, 9.0]),  # near nothing
    ],
)
def test_what_is_not_proved_is_refused(V, x):
    assert enclose(balls(np.array(V)), np.array(x), None) is None


def test_a_point_with_c_zero_is_not_passed_off_as_one_with_a_multiplier():
    assert enclose(balls(np.array([[1.0]])), np.array([2.0, 0.5]), arb(2.5)) is None


@pytest.mark.parametrize(("C", "is_unstable"), [(4, True), (1, False)])
def test_the_middle_of_the_scalar_simplex_repels_only_if_it_overshoots(C, is_unstable):
    half = C / 2
    point = Enclosure(balls(np.ones((1, 1))), balls(np.full(2, half)), arb(C * (half**2 - 1)))
    assert repulsion.is_unstable(point, arb(C)) is is_unstable
    assert second_order_verdict(point, zero_sum=True).weakly_second_order is not is_unstable


def test_a_point_on_a_curve_is_recognised_exactly():
    """The identity's minima at rank 1 are the projections uuᵀ, with F = 1."""
    x, verdict = recognise(fmpq_mat([[1, 0], [0, 1]]), np.array([0.6, 0.8, 0.6, 0.8]))
    (a, b), (c, d) = np.outer(x[:2], x[2:])
    assert (b, a + d, verdict.value, verdict.second_order) == (c, 1, 1, True) and b > 0


@pytest.mark.parametrize(
    ("V", "x"),
    [
        ([[1, 1]], [1.0, 1.0, 0.0]),  # stationary on its support, but the zero wants to grow
        ([[1, 0], [0, 1 + fmpq(1, 10**30)]], [0.6, 0.8, 0.6, 0.8]),  # a curve only in floats
    ],
)
def test_what_is_not_first_order_is_not_recognised(V, x):
    assert recognise(fmpq_mat(V), np.array(x)) is None


@pytest.mark.parametrize(
    ("V", "W", "H", "proved"),
    [
        (np.diag([3, 2, 1]), [[3, 0], [0, 2], [0, 0]], [[1, 0, 0], [0, 1, 0]], True),
        # The main theorem's trap: a saddle that shows only when a zero with no slack is raised.
        (
            [[1, 2, 8], [13, 1, 3], [11, 12, 2]],
            [[1, 0], [0, 1], [1, 1]],
            [[0, 5, 5], [12, 4, 0]],
            False,
        ),
    ],
)
def test_zeros_with_no_slack_are_judged_by_copositivity(V, W, H, proved):
    V, x = balls(np.array(V, float)), balls(calculus.join(np.array(W, float), np.array(H, float)))
    assert _is_copositive(Enclosure(V, x, arb(0), flat=2)) is proved


@pytest.mark.parametrize(("C", "expands_direction"), [(2.0**200, True), (1, False)])
def test_a_step_stretches_the_descent_direction_however_large_the_simplex(C, expands_direction):
    half = arb(C / 2)
    point = Enclosure(balls(np.ones((1, 1))), np.full(2, half), C * (half**2 - 1))
    assert (
        repulsion.expands_direction(point, arb(C), balls(np.array([1.0, -1.0])))
        is expands_direction
    )
    assert not repulsion.expands_direction(point, arb(C), balls(np.array([1.0, 0.0])))


def test_a_point_whose_hessian_is_zero_on_its_support_is_judged():
    """With W = 0 and H on V's zero column, F is flat until W grows."""
    point = Enclosure(balls(np.array([[2.0, 0, 0]])), balls(np.array([0.0, 0, 1, 1])), arb(0))
    assert second_order_verdict(point, zero_sum=False).second_order is False
    assert not calculus.scaled_floats(np.zeros(3)).any()
