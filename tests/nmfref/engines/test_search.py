from fractions import Fraction

import numpy as np
import pytest

from nmfref.engines import search as searching
from nmfref.engines.engine import on_simplex
from nmfref.engines.search import BITS, minimise_quartic, search
from support.engines import ENGINES, dyadic_point, exact_gradient, exact_objective


@pytest.mark.parametrize(
    ("higher", "limit", "best"),
    [
        ([0.25, 0, 0], 100, 2),
        ([0.25, 0, 0], 1, 1),
        ([0.25, 0, 0], 3, 2),
        ([1.5, 0, 0], 1, 171 / 512),  # a third, to eight bits
        ([-1, 0, 0], 3, 3),
        ([0, 0, 1 / 32], 100, 2),
        ([0, 1 / 12, 0], 100, 2),
        # The slope is (η − 1)(η − 2)(η − 8)/16, so the far minimum is the lower.
        ([13 / 16, -11 / 48, 1 / 64], 100, 8),
        ([13 / 16, -11 / 48, 1 / 64], 2.25, 1),
        ([0.25, 1e-200, 1e-300], 1e30, 2),
    ],
)
def test_quartics_with_known_minima(higher, limit, best):
    assert minimise_quartic(higher, limit) == best


@pytest.mark.parametrize("name", ["float64", "mpmath", "arb"])
@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("near", [False, True])
def test_no_point_of_an_exact_scan_does_better(name, seed, near):
    U, W, H = dyadic_point(3, 2, 2, seed)
    if near:  # the minimum is then inside the allowed range, where otherwise it is at the end
        U = W @ H * Fraction(7, 8) + U / 2
    dW, dH = exact_gradient(U, W, H)
    mean = (W * dW).sum() + (H * dH).sum()
    reach = 1 / (max(dW.max(), dH.max(), 0) - mean) / 2

    def fall(eta):
        moved = W * (1 - eta * (dW - mean)), H * (1 - eta * (dH - mean))
        return exact_objective(U, W, H) - exact_objective(U, *moved)

    engine = ENGINES[name](U)
    with engine.working():
        choice = search(engine, on_simplex(engine, W, H))
    eta = Fraction(float(choice.eta))
    assert 0 < eta <= reach * (1 + Fraction(1, 2**BITS))
    assert float(choice.epsilon) == pytest.approx(float(eta / (1 + eta * mean)), rel=1e-12)
    best = max(fall(reach * k / 64) for k in range(1, 65))
    assert fall(eta) >= best * (1 - Fraction(2, 2**BITS))


def test_epsilon_stays_positive_when_every_slope_is_negative():
    engine = ENGINES["float64"]([[100.0]])
    choice = search(engine, on_simplex(engine, [[0.501]], [[0.499]]))
    assert 0 < choice.epsilon < np.inf


def test_a_zero_entry_does_not_limit_the_step():
    engine = ENGINES["float64"]([[0.1, 0.1]])
    state = on_simplex(engine, [[0.7]], [[0.3, 0.0]])
    steep = state._replace(dH=state.dH + np.array([[0, 1000]]))
    assert search(engine, steep).eta == search(engine, state).eta
    engine = ENGINES["float64"]([[0.1], [0.1]])
    state = on_simplex(engine, [[0.3], [0.0]], [[0.7]])
    steep = state._replace(dW=state.dW + np.array([[0], [1000]]))
    assert search(engine, steep).eta == search(engine, state).eta


def test_the_quartic_is_f_along_the_step(monkeypatch):
    U, W, H = dyadic_point(3, 4, 2)
    dW, dH = exact_gradient(U, W, H)
    mean = (W * dW).sum() + (H * dH).sum()
    DW, DH = W * (mean - dW), H * (mean - dH)
    asked = []
    monkeypatch.setattr(searching, "minimise_quartic", lambda higher, _: asked.extend(higher) or 1)
    engine = ENGINES["float64"](U)
    choice = search(engine, on_simplex(engine, W, H))
    np.testing.assert_allclose(choice.UDt, (U @ DH.T).astype(float), rtol=1e-12)
    R, linear, square = W @ H - U, DW @ H + W @ DH, DW @ DH
    terms = [linear**2 + 2 * R * square, 2 * linear * square, square**2]
    expected = [float(term.sum() / (-2 * R * linear).sum()) for term in terms]
    assert asked == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize(("U", "eta"), [(1 / 16, 1 / 2), (1 / 4, 1 / 2), (9 / 4, 1 / 4)])
def test_a_fixed_point_gets_a_step_size_that_keeps_it_fixed(U, eta):
    engine = ENGINES["float64"]([[U]])  # both slopes are ¼ − U, and ḡ is too
    state = on_simplex(engine, [[1]], [[1]])
    choice = search(engine, state)
    assert choice.eta == eta and 0 < choice.epsilon < np.inf
    assert engine.step(state, choice.epsilon) == (0.5, 0.5)


def test_z_stays_above_a_thousandth_on_the_way_off_a_maximum():
    engine = ENGINES["float64"]([[1 / 16]])  # ḡ is 3/16 at the centre
    choice = search(engine, on_simplex(engine, [[1 + 1e-9]], [[1]]))
    assert 1 - choice.epsilon * 3 / 16 == pytest.approx(1 / 1025, rel=2.0**-BITS)


def test_a_step_is_never_longer_than_1e30():
    engine = ENGINES["float64"]([[1.0]])
    choice = search(engine, on_simplex(engine, [[1e-80]], [[1]]))
    assert choice.eta == pytest.approx(1e30, rel=2.0**-BITS)
