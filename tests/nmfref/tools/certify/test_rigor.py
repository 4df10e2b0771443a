"""The exact tests, the rounding bounds and the interval proof. Each must also refuse."""

from decimal import Decimal
from fractions import Fraction

import flint
import numpy as np
import pytest
from mpmath import MPContext

from nmfref import certify
from nmfref.landscape import exact
from nmfref.landscape.objective import rounding
from nmfref.landscape.proofs.minimum import SLACK
from nmfref.tools.certify import interval
from support.certify import (
    HIDDEN_SADDLE,
    check_witness,
    exact_F,
    exactly,
    minimum,
    point_of,
    singular_pair,
    with_islands,
)

TINY = Fraction(1, 10**40)


@pytest.mark.parametrize(
    ("given", "verdict", "local", "best"),
    [
        (HIDDEN_SADDLE, "saddle", False, None),
        ([M.astype(float) for M in HIDDEN_SADDLE], "saddle", False, None),
        (([[1, 2], [3, 4]], [[1, 2], [3, 4]], [[1, 0], [0, 1]]), "second-order", True, True),
        (([[1, 0], [0, 1]], [[1], [0]], [[1, 0]]), "second-order", True, True),
        (([[2, 1], [1, 2]], [["1/3"], ["1/3"]], [["4.5", "4.5"]]), "second-order", True, True),
        (with_islands(1), "second-order", True, True),
        (with_islands(2), "second-order", None, None),
        (([[1, 0], [0, 1 + TINY]], [[1], [0]], [[1, 0]]), "saddle", False, None),
        (([[1, 0], [0, TINY]], [[1, 0], [0, 0]], [[1, 0], [0, 0]]), "saddle", False, None),
        (([[1]], [[1 + TINY]], [[1]]), "not-stationary", False, None),
        (([[1, TINY]], [[1]], [[1, 0]]), "not-stationary", False, None),
        (([[1, 0]], [[1]], [[1, TINY]]), "not-stationary", False, None),
    ],
)
def test_exact_verdicts_see_what_floats_cannot(given, verdict, local, best):
    found = certify(*given)
    assert (found.verdict, found.rigor) == (verdict, "exact")
    assert (found.local_minimum, found.global_minimum) == (local, best)
    assert (found.kkt_residual > 0) == (verdict == "not-stationary")
    if local is False:
        check_witness(found, *given)


def test_an_exact_point_that_is_non_degenerate_is_a_local_minimum():
    V = np.array([[23, 2, 37], [0, 14, 10], [24, 0, 12]])
    W, H = np.array([[3, 1], [0, 2], [2, 0]]), np.array([[9, 0, 9], [0, 6, 6]])
    assert np.array_equal(np.sign((W @ H - V) @ H.T), W == 0)
    assert np.array_equal(np.sign(W.T @ (W @ H - V)), H == 0)
    found = certify(V, W, H)
    assert (found.rigor, found.local_minimum, found.global_minimum) == ("exact", True, None)
    assert found.refined.distance < 1e-40
    assert np.array_equal(found.refined.W, W) and np.array_equal(found.refined.H, H)


def test_the_exact_residual_is_the_float_one():
    given = [[3, 1], [0, 2]], [[1, 0], [1, 2]], [[1, 2], [1, 0]]
    assert certify(*given).kkt_residual == pytest.approx(certify(*given, prove=False).kkt_residual)


def test_an_exact_test_out_of_time_falls_back_on_floats(monkeypatch):
    monkeypatch.setattr(exact, "MAX_SECONDS", -1)
    found = certify(*HIDDEN_SADDLE)
    assert (found.verdict, found.rigor, found.kkt_residual) == ("saddle", "numerical", 0)
    assert exact.copositive(np.eye(2)) == (False, None)


@pytest.mark.parametrize("size", [1e-2, 1e-5, 1e-9, 1e-14, 1e-16, 0])
def test_the_proved_decrease_is_a_lower_bound_and_a_close_one(size):
    rng = np.random.default_rng(0)
    old = point_of(*minimum())
    for _ in range(5):
        new = old.at(old.x * (1 + size * rng.standard_normal(old.x.shape)))
        for a, b in (old, new), (new, old):
            truth = exact_F(a.V, a.W, a.Ht.T) - exact_F(a.V, b.W, b.Ht.T)
            assert 0 < truth - Fraction(rounding.proved_decrease(a, b, 0)) < 1e-11 * (size + 1e-13)


def test_a_gain_that_rounding_of_the_input_could_explain_is_not_proved():
    old = point_of([[2.0]], [[1.0]], [[1.0]])
    slight, clear = old.at(old.x * (1 + 2.0**-51)), old.at(old.x * (1 + 1e-13))
    assert old.change(slight.x) < 0
    assert rounding.proved_decrease(old, slight, 0) < 0 < rounding.proved_decrease(old, clear, 0)
    assert rounding.proved_decrease(old, clear, underflow=1e-13) < 0


@pytest.mark.parametrize(
    ("given", "descends"),
    [
        (HIDDEN_SADDLE, False),
        (([[1]], [[1 + 1e-12]], [[1]]), True),
        (([[1]], [[1 - 1e-12]], [[1]]), True),
        (([[1]], [[1 + 1e-15]], [[1]]), False),
    ],
)
def test_a_gradient_is_proved_non_zero_only_beyond_its_rounding(given, descends):
    assert rounding.proves_descent(point_of(*given), 0) is descends


def test_an_entry_of_V_that_underflows_is_not_taken_for_a_zero_row():
    found = certify([[2, 1], [1, 2], ["1e-400", 0]], [[1.0], [1.0], [0.0]], [[1.5, 1.5]])
    assert (found.verdict, found.local_minimum) == ("second-order", None)


@pytest.mark.parametrize("digits", [5, 60, 400])
def test_refinement_gives_the_singular_pair_to_every_digit(digits):
    mp = MPContext()
    mp.dps = digits + 20
    before = flint.ctx.prec
    found = certify(*singular_pair(np.array([[1, 2], [3, 4]]), 0), digits=digits)
    U, S, Vt = mp.svd_r(mp.matrix([[1, 2], [3, 4]]))
    W, H = found.refined.W, found.refined.H
    for i, j in np.ndindex(2, 2):
        ratio = mp.mpf(str(W[i, 0])) * mp.mpf(str(H[0, j])) / (U[i, 0] * S[0] * Vt[0, j])
        assert abs(ratio - 1) < 1.1 * mp.mpf(10) ** (1 - digits)
    assert isinstance(W[0, 0], Decimal) and len(W[0, 0].as_tuple().digits) == digits
    assert (found.refined.digits, flint.ctx.prec) == (digits, before)


@pytest.mark.parametrize("transpose", [False, True])
def test_the_stated_distance_is_true_and_tight(transpose):
    V, W, H = minimum()
    V, W, H = 1e3 * V, 1e5 * W * (1 + 1e-8 * np.cos(W)), H / 100
    V, W, H = (V.T, H.T, W.T) if transpose else (V, W, H)
    found = certify(V, W, H, digits=40)
    assert (found.verdict, found.rigor, found.local_minimum) == ("second-order", "interval", True)
    refined = found.refined
    best_W, best_H = exactly(refined.W), exactly(refined.H)
    assert abs(best_W * ((best_W @ best_H - exactly(V)) @ best_H.T)).max() < 1e-30
    dW, dH = (best_W - exactly(W)).astype(float), (best_H - exactly(H)).astype(float)
    length = np.linalg.norm
    assert refined.distance == pytest.approx(SLACK * np.hypot(length(dW), length(dH)), rel=1e-12)
    shares = [*length(dW, axis=0) / length(W, axis=0), *length(dH, axis=1) / length(H, axis=1)]
    assert refined.relative_distance == pytest.approx(SLACK * max(shares), rel=1e-12)


def test_a_minimum_whose_components_can_mix_is_proved():
    V = np.array([[9.0, 5, 2], [5, 5, 4], [2, 4, 9], [6, 5, 3]])
    left, values, right = np.linalg.svd(V)
    best = left[:, :2] * values[:2] @ right[:2]
    H = best[[0, 2]] - 0.05 * best[[2, 0]]
    found = certify(V, best @ np.linalg.pinv(H), H)
    assert (found.rigor, found.local_minimum, found.zero_eigenvalues) == ("interval", True, 4)


def test_a_long_proof_waits_to_be_asked(monkeypatch):
    monkeypatch.setattr(interval, "QUICK_WORK", 0)
    found = certify(*minimum())
    assert (found.rigor, found.refined.rigor) == ("numerical", "numerical")
    assert "--prove" in found.reasons[-1]
    assert certify(*minimum(), prove=True).local_minimum
    assert certify(*minimum(), digits=20).local_minimum


def test_digits_that_cannot_be_given_are_said_to_be_missing():
    assert "Nothing was refined to 30 digits" in certify(*HIDDEN_SADDLE, digits=30).reasons[-1]
