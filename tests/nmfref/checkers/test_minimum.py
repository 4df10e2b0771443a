"""Certificates of a minimum, worked out by hand and then spoiled."""

from dataclasses import replace

import numpy as np
import pytest
from flint import arb, fmpq

from nmfref import certify
from nmfref.checkers import Rejected
from nmfref.checkers.arrays import balls, rationals, stacked
from nmfref.checkers.minimum import (
    Minimum,
    MinimumCertificate,
    _check_held_entries,
    check_entries,
    check_minimum,
    distances,
)
from nmfref.core.precision import flint_precision
from support.certify import minimum, with_islands
from support.checkers import BEST, TINY, changed, exact, rejected


def by_hand(x, places, **more):
    """For a point with no zeros, with units of 1."""
    mask = np.zeros(x.shape, bool)
    mask[places] = True
    ones = np.full(x.shape, fmpq(1))
    found = MinimumCertificate(x, ~mask, mask, ones, fmpq(1, 10**9), fmpq(1, 100), False, 128)
    return replace(found, **more)


def test_a_minimum_by_hand_with_its_distance_and_digits():
    f, x = exact(*BEST)
    given = changed(x, (0, 0), fmpq(3, 1000))
    found = check_minimum(f, given, by_hand(x, (3, 0)))
    assert found.is_isolated and not found.is_global
    distance, relative = distances(found, given, 2)
    assert 0.003 < distance < 0.003 + 1e-8 and 0.0014127 < relative < 0.0014129
    check_entries(found, np.array([["1.5000"], ["1.5001"], ["1.0000"], ["1.0000"]]), 4)
    with rejected("digits"):
        check_entries(found, np.array([["1.5000"], ["1.5002"], ["1.0000"], ["1.0000"]]), 5)
    with rejected("digits"):  # the box is too wide to vouch for a float
        check_entries(found, x.astype(float), None)


@pytest.mark.parametrize(
    ("change", "why"),
    [
        ({"curvature": fmpq(4)}, "positive definite"),
        ({"curvature": fmpq(0)}, "not positive"),
        ({"radius": fmpq(2)}, "support"),
        ({"radius": fmpq(-1, 10**9)}, "radius"),
        ({"exact_fit": True}, "equal to V"),
        ({"free": np.ones((4, 1), bool), "held": np.zeros((4, 1), bool)}, "positive definite"),
        ({"free": np.arange(4)[:, None] < 2}, "gradient at a zero"),
        ({"free": np.arange(4)[:, None] < 2, "held": np.arange(4)[:, None] > 1}, "mixings"),
        ({"free": np.arange(4)[:, None] > 0, "held": np.arange(4)[:, None] == 0}, "no symmetry"),
    ],
)
def test_a_minimum_is_rejected_for_each_reason(change, why):
    f, x = exact(*BEST)
    with rejected(why):
        check_minimum(f, x, by_hand(x, (3, 0), **change))


def test_nothing_may_be_held_under_a_penalty():
    f, x = exact([[3]], [[1]], [[2]], l2_W=2, l2_H=1)  # the best w for this h, but not the best h
    with rejected("no symmetry"):
        check_minimum(f, x, by_hand(x, (1, 0)))


def test_an_exact_centre_needs_no_radius_but_must_be_exactly_stationary():
    f, x = exact(*BEST)
    assert check_minimum(f, x, by_hand(x, (3, 0), radius=fmpq(0))).is_isolated
    with rejected("exactly stationary"):
        check_minimum(f, x, by_hand(changed(x, (0, 0), TINY), (3, 0), radius=fmpq(0)))


def test_a_saddle_gets_no_certificate():
    """It is a strict minimum among the pairs with its zeros, and the gradient at those is 0."""
    f, x = exact([[2, 0], [0, 1]], [[0], [1]], [[0, 1]])
    for free, why in ([0, 1, 0, 0], "gradient at a zero"), ([1, 1, 1, 0], "positive definite"):
        with rejected(why):
            check_minimum(f, x, by_hand(x, (3, 0), free=np.array([free]).T > 0, radius=fmpq(0)))


@pytest.mark.parametrize("transpose", [False, True])
def test_a_found_minimum_is_rejected_with_any_one_entry_changed(transpose):
    V, W, H = minimum(6, 4, 2)
    given = (V.T, H.T, W.T) if transpose else (V, W, H)
    (f, x), right = exact(*given), certify(*given).refined._certificate
    assert check_minimum(f, x, right).box.astype(float) == pytest.approx(x.astype(float), abs=1e-6)
    slight = fmpq(1, 10**30)
    for place in np.ndindex(x.shape):
        with rejected("."):
            check_minimum(f, x, replace(right, centre=changed(right.centre, place, slight)))
    for place in map(tuple, np.argwhere(given[1] @ given[2] > 0)):
        with rejected("."):
            check_minimum(replace(f, V=changed(f.V, place, slight)), x, right)


def test_an_exact_fit_needs_as_many_free_entries_as_equations():
    f, x = exact([[2, 4]], [[2]], [[1, 2]])
    x = x[[1, 2, 0]]  # the certificate is for Vᵀ
    assert check_minimum(f.transposed, x, by_hand(x, (2, 0), exact_fit=True)).is_global
    with rejected("equal to V"):
        check_minimum(f.transposed, x, by_hand(x, ([0, 2], 0), exact_fit=True))


def test_a_second_order_point_that_is_no_minimum_gets_no_certificate():
    f, x = exact(*with_islands(5))
    held = np.zeros(x.shape, bool)
    held[3:5] = True
    certificate = replace(by_hand(x, (3, 0), radius=fmpq(0)), held=held)
    for free in (x > 0) & ~held, ~held:
        with rejected("."):
            check_minimum(f, x, replace(certificate, free=free))


def all_free(x, rows, **more):
    """With these rows of x free, and none held."""
    free = np.zeros(x.shape, bool)
    free[rows] = True
    return replace(by_hand(x, [], **more), free=free)


def test_lengths_are_in_the_units():
    """f = (w − 1/2)², so in units of 1/4 the curvature is 1/8, and a slope of 2δ is δ/2."""
    f, best = exact([["1/2"]], [["1/2"]], [[1]], fixed="H")
    x, units = changed(best, (0, 0), fmpq(1, 100)), np.full((2, 1), fmpq(1, 4))
    right = all_free(x, [0], units=units, curvature=fmpq(124, 1000), radius=fmpq(41, 1000))
    found = check_minimum(f, x, right)
    assert float(found.box[0, 0].rad()) == pytest.approx(0.041 / 4) and found.box[1, 0].is_exact()
    assert found.is_global is True and found.is_isolated is False
    for change, why in [
        ({"curvature": fmpq(126, 1000)}, "definite"),
        ({"radius": fmpq(40, 1000)}, "radius"),
        ({"radius": fmpq(3)}, "support"),
        ({"units": 0 * units}, "unit"),
        ({"free": np.ones((2, 1), bool)}, "fixed entry"),
        ({"held": np.array([[True], [False]])}, "fixed entry"),
    ]:
        with rejected(why):
            check_minimum(f, x, replace(right, **change))


@pytest.mark.parametrize(("loss", "is_global"), [("kl", True), ("itakura-saito", False)])
def test_only_a_convex_loss_makes_it_global_and_a_wide_v_is_transposed(loss, is_global):
    """With the weights 1 and 3 the slope at w = 7/4 is 0."""
    f, x = exact([[1, 2]], [["7/4"]], [[1, 1]], weights=[[1, 3]], fixed="H", loss=loss)
    found = check_minimum(f, x, all_free(x[[1, 2, 0]], [2]))
    assert found.is_global is is_global and found.is_isolated is False
    assert found.box.astype(float).tolist() == [[1.75], [1], [1]]


def test_the_penalties_are_transposed_with_v():
    """2(w − 3) + 2(w − 3) + 2 + 2·3w vanishes at w = 1."""
    f, x = exact([[3, 3]], [[1]], [[1, 1]], fixed="H", l1_W=2, l2_W=3)
    assert check_minimum(f, x, all_free(x[[1, 2, 0]], [2])).is_global


def test_an_entry_with_no_weight_may_stay_unless_it_is_penalised():
    given, weights = ([[1], [1]], [[1], [1]], [[1]]), [[1], [0]]
    f, x = exact(*given, weights=weights, fixed="H")
    check_minimum(f, x, all_free(x, [0]))
    for penalty in "l1_W", "l2_W":
        f, x = exact(*given, weights=weights, fixed="H", **{penalty: 1e-30})
        with rejected("gradient at a zero"):
            check_minimum(f, x, all_free(x, [0]))


def test_a_free_zero_must_have_no_gradient_anywhere_in_the_box():
    f, x = exact([[2, 0], [0, 0]], [[2, 0], [0, 0]], np.eye(2), fixed="H")
    assert check_minimum(f, x, all_free(x, [0, 1])).box[0, 1].is_zero()
    f, x = exact([[2, 0], [0, 0]], [[2, 0], [0, 0]], [[1, 0], [1, 1]], fixed="H")
    with rejected("free zero"):
        check_minimum(f, x, all_free(x, [0, 1]))


def exact_fit(W, H, held):
    f, x = exact(np.array(W) @ np.array(H), W, H)
    certificate = by_hand(x, held, radius=fmpq(0), curvature=fmpq(1, 10**6))
    return f, x, certificate


def test_a_mixing_needs_both_supports_and_then_the_minimum_is_not_isolated():
    f, x, right = exact_fit([[2, 1], [1, 2]], [[2, 1], [1, 2]], [2, 3])
    assert check_minimum(f, x, right).is_isolated is False
    f, x, wrong = exact_fit([[2, 1], [1, 2]], [[1, 1], [1, 1]], [2, 3])
    with rejected("independent"):
        check_minimum(f, x, wrong)
    # With zeros in W only scaling is left, but here those zeros have no gradient to hold them.
    f, x, right = exact_fit([[0.5, 0], [0, 0.5]], [[2, 1], [1, 2]], ([2, 3], [0, 1]))
    with rejected("gradient at a zero"):
        check_minimum(f, x, replace(right, free=right.free & (x > 0)))


def test_a_minimum_is_isolated_only_if_every_cell_counts():
    given = [[1, 2], [2, 4]], [["1/2"], [1]], [[2, 4]]
    for weights, is_isolated in (None, True), ([[1, 1], [1, 0]], False):
        f, x = exact(*given, weights=weights)
        found = check_minimum(f, x, by_hand(x, (3, 0)))
        assert found.is_isolated is is_isolated


def test_an_exact_fit_must_be_close_and_reach_every_entry_of_v():
    f, x = exact([[2, 0], [0, 1]], [[2], [0]], [[1, 0]])
    with rejected("equal to V"):
        check_minimum(f, x, all_free(x, [0], exact_fit=True))
    f, x = exact([[2]], [[2]], [[1]])
    units = rationals([[3], [5]])
    right = all_free(x, [0], exact_fit=True, units=units, radius=fmpq(1, 100))
    check_minimum(f, x, replace(right, curvature=fmpq(91, 100)))  # 2·15·0.03 = 0.9
    with rejected("equal to V"):
        check_minimum(f, x, replace(right, curvature=fmpq(89, 100)))
    with rejected("F alone"):
        check_minimum(exact([[2]], [[2]], [[1]], fixed="H")[0], x, right)


def test_the_relative_distance_is_the_largest_over_the_halves_that_are_not_zero():
    x = stacked([[4, 1]], [["1/2"], [3]])
    found = Minimum(balls(stacked([[4, 0]], [["1/4"], [3]])), False, False)
    assert float(distances(found, x, 1)[1]) == pytest.approx(0.5)
    assert not distances(found, stacked([[4, 1]], [[0], [3]]), 1)[1].is_finite()


def test_a_printed_zero_must_be_exact_and_a_float_right_to_its_last_place():
    box = balls(rationals([[1 + fmpq(1, 2**52)], [fmpq(1, 10**9)]]))
    check_entries(Minimum(box[:1], False, False), np.array([[1.0]]), None)
    with rejected("digits"):
        check_entries(Minimum(box, False, False), np.array([["1.000"], ["0"]]), 4)
    with rejected("digits"):
        check_entries(
            Minimum(balls(rationals([["1000105"]])), False, False), np.array([["1.0000e6"]]), 5
        )


def test_a_distance_covers_the_whole_box():
    found = Minimum(np.array([[arb(1, 0.25)], [arb(2)]]), False, False)
    assert all(0.25 <= bound < 0.2501 for bound in distances(found, stacked([[1]], [[2]]), 1))
    tenth = Minimum(balls(stacked([["1/3"]], [["1/3"]])), False, False)
    assert distances(tenth, stacked([["1/7"]], [["1/7"]]), 1)[1].fmpq() > fmpq(4, 3)


def test_another_test_of_curvature_is_asked_whichever_side_is_longer():
    def refuses(*_):
        raise Rejected("asked")

    f, x = exact([[2, 4]], [[2]], [[1, 2]])
    with rejected("asked"):
        check_minimum(f, x, by_hand(x[[1, 2, 0]], (2, 0)), refuses)


def with_pattern(x, pattern, held):
    certificate = by_hand(x, held, radius=fmpq(0))
    return replace(certificate, free=np.array(pattern, bool) & ~certificate.held)


@pytest.mark.parametrize("w", [1, 0])
def test_a_mixing_that_only_one_factor_allows_is_no_symmetry(w):
    """All of W is free, but neither row of H lies within the other. With w = 0 one is dead."""
    W = np.array([[1, w], [1, 2 * w], [3, w]])
    f, x = exact(W, W, np.eye(2))
    certificate = with_pattern(x, [[1, 1]] * 3 + [[1, 0], [0, 1]], ([3, 4], [0, 1]))
    with flint_precision(128):
        assert _check_held_entries(f, certificate, balls(x)) is bool(w)


def test_an_exact_fit_leaves_no_entry_of_v_out_and_is_not_called_isolated():
    f, x = exact([[2, 0], [0, "1e-30"]], [[2], [0]], [[1, 0]])
    certificate = replace(all_free(x, [0], exact_fit=True), radius=fmpq(0))
    with rejected("equal to V"):
        check_minimum(f, x, certificate)
    found = check_minimum(exact([[2, 0], [0, 0]], [[2], [0]], [[1, 0]])[0], x, certificate)
    assert found.is_global and found.is_isolated is False


def test_the_units_of_an_exact_fit_pair_up_by_component():
    f, x = exact([[2]], [[1, 1]], [[1], [1]])
    units, free = rationals([[2, 5], [3, 1]]), np.array([[True, False], [False, False]])
    right = replace(all_free(x, [], exact_fit=True), units=units, free=free, radius=fmpq(1, 100))
    check_minimum(f, x, replace(right, curvature=fmpq(25, 100)))  # 2·6·0.02 = 0.24
    with rejected("equal to V"):
        check_minimum(f, x, replace(right, curvature=fmpq(23, 100)))
