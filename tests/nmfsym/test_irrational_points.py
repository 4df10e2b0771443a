"""The second-order tests at points whose entries are irrational, or known only by enclosures."""

import numpy as np
from flint import arb, fmpq

from nmfsym import copositivity, stationarity
from nmfsym.algebraic import Enclosed, square_root
from nmfsym.copositivity import ConeTest, decide

ROOT, ONE, ZERO = square_root(fmpq(2)), fmpq(1), fmpq(0)


def test_enclosures_decide_an_irrational_form_with_no_exact_search(monkeypatch):
    monkeypatch.setattr(copositivity, "_search", None)
    assert decide([[ONE, ROOT], [ROOT, 3 * ONE]], [0, 1], []) == ConeTest(True)
    found = decide([[ONE, ROOT], [ROOT, ONE]], [0, 1], [])
    s, t = found.witness
    assert found.holds is False and s * s + 2 * 2**0.5 * s * t + t * t < 0
    # A fit of rank 1, whose Hessian is singular along the scaling.
    assert stationarity.examine((1, 1, 1), [ONE], [ROOT + 1, ROOT - 1], None).second_order


def test_an_enclosed_point_is_judged_without_its_scalings():
    about_one, V = Enclosed(arb(1, 1e-30)), [2 * ONE, ZERO, ZERO, ONE]
    first, second = [2 * about_one, ZERO, about_one, ZERO], [ZERO, about_one, ZERO, about_one]
    assert stationarity.examine((2, 2, 1), V, first, None).second_order is True
    assert stationarity.examine((2, 2, 1), V, second, None).second_order is False
    assert stationarity.examine((2, 2, 1), V, [about_one, ZERO, about_one, ZERO], None) is None


def test_on_the_simplex_a_scaling_is_not_left_out():
    half = Enclosed(arb(0.5, 1e-30))  # on w + h = 1, (wh − 1/16)² has a maximum at the centre
    assert stationarity.examine((1, 1, 1), [ONE / 16], [half, half], ONE).second_order is False


def test_a_scaling_takes_a_pass_from_its_exact_point_and_finds_its_own_descent_direction():
    V, t, C = [2 * ONE, ZERO, ZERO, ONE], Enclosed(arb(2, 1e-30)), 5 * ONE / 2

    def examine(x, unscaled, C):
        return stationarity.examine((2, 2, 1), V, x, C, unscaled)

    best = examine([t, ZERO, 2 / t, ZERO], [ONE, ZERO, 2 * ONE, ZERO], 3 * ONE)
    assert (best.value, best.c, best.second_order) == (1, 0, True)
    assert examine([t, ZERO, 2 / t, ZERO], [ONE, ZERO, 2 * ONE, ZERO], C) is None
    assert examine([t, ZERO, 1 / t, ZERO], [ONE, ZERO, ONE, ZERO], C) is None
    # For V = [2 1; 1 2]·3, the components repeat the Perron pair, which leaves F = 9.
    V, unscaled = [6 * ONE, 3 * ONE, 3 * ONE, 6 * ONE], [ONE] * 4 + [9 * ONE / 4] * 4
    x = [t] * 4 + [9 / (4 * t)] * 4
    saddle = stationarity.examine((2, 2, 2), V, x, 25 * ONE / 2, unscaled)
    assert (saddle.value, saddle.c, saddle.second_order) == (9, 0, False)
    assert sum(saddle.direction) == 0


def test_one_entry_of_each_column_of_w_is_held():
    positive = [0, 3, 4, 5]  # W is 2×2 and diagonal, and H is 2×1
    assert stationarity._without_scalings((2, 1, 2), positive) == [4, 5]
    assert len(stationarity._without_scalings((2, 1, 2), range(6))) == 4


def test_the_mixings_keep_the_product_to_first_order():
    W, H = np.arange(1, 7).reshape(3, 2), np.arange(7, 15).reshape(2, 4)
    found = stationarity._mixings((3, 4, 2), [*W.ravel().tolist(), *H.ravel().tolist()])
    units = np.eye(4, dtype=int).reshape(4, 2, 2)
    assert found == [np.append(W @ E, -E @ H).tolist() for E in units]
