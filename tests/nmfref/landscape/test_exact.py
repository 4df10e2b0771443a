"""The rational tests, each on its own: thresholds, limits, and the steps to a better point."""

from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from nmfref.landscape import exact
from nmfref.landscape.exact import RationalPoint, to_flint, to_fractions
from nmfsym import copositivity, stationarity
from support.certify import exact_F, exactly


def point(*matrices):
    return RationalPoint(*(to_flint(exactly(M)) for M in matrices))


def value(point):
    return exact_F(*map(to_fractions, (point.V, point.W, point.H)))


def is_power_of_two(x):
    return (x.numerator * x.denominator).bit_count() == 1


def test_a_residual_exceeds_only_a_smaller_tolerance():
    off = point([[3, 4]], [[1]], [[3, 0]])  # only H[1,2] can move: by 4, and ‖V‖ is 5
    assert off.exceeds(0.79) and not off.exceeds(0.81)
    assert not point([[0]], [[0]], [[0]]).exceeds(0.0)


@pytest.mark.parametrize("best", [Fraction(k, 7) for k in (1, 5, 8, 9, 20, 700)])
def test_the_worst_entry_goes_at_least_a_quarter_of_the_way_and_never_past(best):
    new = point([[best]], [[1]], [[1]]).stepped()
    move = (to_fractions(new.W) + to_fractions(new.H))[0, 0] - 2
    assert Fraction(1, 4) < move / (best - 1) < 1 and is_power_of_two(move)


def test_an_exact_fit_is_second_order_and_a_saddle_comes_with_a_lower_point():
    assert point([[6]], [[2]], [[3]]).second_order() == (True, None)
    holds, lower = point([[3]], [[0]], [[0]]).second_order()
    assert holds is False and value(lower) < 9


@pytest.mark.parametrize("scale", [Fraction(1, 1000), 1, 1000])
def test_a_step_along_negative_curvature_is_feasible_and_keeps_half_its_gain(scale):
    tried = 0
    for v, p, q, size in product([2, 50, 9000], [-60, -3, 0, 1, 40], [1, 7], [Fraction(1, 99), 9]):
        V, W = exactly([[1, 0], [0, v]]) * scale**2, exactly([[1], [0]]) * scale
        dW, dH = exactly([[p], [q]]) * size, exactly([[Fraction(p, 2), q]]) * size
        linear, square = dW @ W.T + W @ dH, dW @ dH
        a = np.sum(linear**2 + 2 * (W @ W.T - V) * square)
        if a >= 0:
            continue
        new = point(V, W, W.T)._along(to_flint(dW), to_flint(dH))
        t = to_fractions(new.W)[1, 0] / dW[1, 0]
        assert is_power_of_two(t) and min(new.W.entries() + new.H.entries()) >= 0
        assert value(new) - exact_F(V, W, W.T) <= a * t**2 / 2
        # The share of each limit that the step uses up. It is not needlessly short.
        b, c = 2 * np.sum(linear * square), np.sum(square**2)
        shares = [-t * dW[0, 0] / scale, 4 * b * t / -a, float(4 * c * t**2 / -a) ** 0.5]
        assert 1 / 8 < max(shares) < 1
        tried += 1
    assert tried > 30


@pytest.mark.parametrize(
    ("n", "m", "r", "verdict"), [(16, 14, 2, True), (31, 30, 1, None), (16, 15, 2, None)]
)
def test_second_order_is_tested_up_to_60_variables(n, m, r, verdict, monkeypatch):
    found = stationarity.Classification(True, True, second_order=True)
    monkeypatch.setattr(stationarity, "classify", lambda *matrices: found)
    V, W, H = np.eye(n, m, dtype=int), np.eye(n, r, dtype=int), np.eye(r, m, dtype=int)
    assert point(V, W, H).second_order() == (verdict, None)


@pytest.mark.parametrize(
    ("n", "m", "r", "proved"),
    [(31, 30, 2, True), (30, 31, 2, True), (31, 31, 2, False), (61, 61, 1, False)],
)
def test_the_svd_bound_is_proved_up_to_60_variables_on_the_shorter_side(n, m, r, proved):
    V, W, H = np.eye(n, m, dtype=int), np.eye(n, r, dtype=int), np.eye(r, m, dtype=int)
    assert point(V, W, H).attains_svd_bound() is proved


def test_copositivity_of_floats(monkeypatch):
    assert exact.copositive(np.array([[1.0, 2], [2, 1]])) == (True, None)
    form = np.array([[1, -3.001], [-3.001, 9]])
    decided, x = exact.copositive(form)
    assert decided and x @ form @ x < 0 and x.min() > 0 and x.max() == 1
    monkeypatch.setattr(copositivity, "MAX_SUBMATRICES", 0)
    horn = np.array([np.roll([1.0, -1, 1, 1, -1], k) for k in range(5)])
    assert exact.copositive(horn) == (False, None)
