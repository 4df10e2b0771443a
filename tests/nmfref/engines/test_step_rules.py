from fractions import Fraction
from itertools import islice

import numpy as np
import pytest

from nmfref.engines.engine import on_simplex
from nmfref.engines.line_search import BITS, Line, Quartic, _least_on_support, line_at
from nmfref.engines.mwu import (
    Damped,
    damped_steps,
    first_critical_point,
    minimise_quartic,
    search,
    searched_steps,
)
from support.engines import ENGINES, dyadic_point, exact_gradient, exact_objective


def searched(engine, state):
    with engine.working_precision():
        return search(line_at(engine, state))


def first_step(engine, state, method=searched_steps):
    return next(islice(method(engine, state), 1, None))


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
    assert minimise_quartic(Quartic(*higher), limit) == best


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
    state = on_simplex(engine, W, H)
    eta, choice = Fraction(searched(engine, state)), first_step(engine, state)
    assert 0 < eta <= reach * (1 + Fraction(1, 2**BITS))
    assert float(choice.epsilon) == pytest.approx(float(eta / (1 + eta * mean)), rel=1e-12)
    best = max(fall(reach * k / 64) for k in range(1, 65))
    assert fall(eta) >= best * (1 - Fraction(2, 2**BITS))


def test_epsilon_stays_positive_when_every_slope_is_negative():
    engine = ENGINES["float64"]([[100.0]])
    choice = first_step(engine, on_simplex(engine, [[0.501]], [[0.499]]))
    assert 0 < choice.epsilon < np.inf


def test_a_zero_entry_does_not_limit_the_step():
    engine = ENGINES["float64"]([[0.1, 0.1]])
    state = on_simplex(engine, [[0.7]], [[0.3, 0.0]])
    steep = state._replace(dH=state.dH + np.array([[0, 1000]]))
    assert searched(engine, steep) == searched(engine, state)
    engine = ENGINES["float64"]([[0.1], [0.1]])
    state = on_simplex(engine, [[0.3], [0.0]], [[0.7]])
    steep = state._replace(dW=state.dW + np.array([[0], [1000]]))
    assert searched(engine, steep) == searched(engine, state)


def test_the_quartic_is_f_along_the_step():
    U, W, H = dyadic_point(3, 4, 2)
    dW, dH = exact_gradient(U, W, H)
    mean = (W * dW).sum() + (H * dH).sum()
    DW, DH = W * (mean - dW), H * (mean - dH)
    engine = ENGINES["float64"](U)
    line = line_at(engine, on_simplex(engine, W, H))
    np.testing.assert_allclose(line.UDt, (U @ DH.T).astype(float), rtol=1e-12)
    R, linear, square = W @ H - U, DW @ H + W @ DH, DW @ DH
    terms = [linear**2 + 2 * R * square, 2 * linear * square, square**2]
    expected = [float(term.sum() / (-2 * R * linear).sum()) for term in terms]
    assert list(line.quartic) == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize(("U", "eta"), [(1 / 16, 1 / 2), (1 / 4, 1 / 2), (9 / 4, 1 / 4)])
def test_a_fixed_point_gets_a_step_size_that_keeps_it_fixed(U, eta):
    engine = ENGINES["float64"]([[U]])  # both slopes are ¼ − U, and ḡ is too
    state = on_simplex(engine, [[1]], [[1]])
    assert searched(engine, state) == eta
    for method in (searched_steps, damped_steps):
        moved = first_step(engine, state, method)
        assert moved[:2] == (0.5, 0.5) and 0 < moved.epsilon < np.inf


def test_z_stays_above_a_thousandth_on_the_way_off_a_maximum():
    engine = ENGINES["float64"]([[1 / 16]])  # ḡ is 3/16 at the centre
    choice = first_step(engine, on_simplex(engine, [[1 + 1e-9]], [[1]]))
    assert 1 - choice.epsilon * 3 / 16 == pytest.approx(1 / 1025, rel=2.0**-BITS)


def test_a_step_is_never_longer_than_1e30():
    engine = ENGINES["float64"]([[1.0]])
    eta = searched(engine, on_simplex(engine, [[1e-80]], [[1]]))
    assert eta == pytest.approx(1e30, rel=2.0**-BITS)


@pytest.mark.parametrize(
    ("higher", "limit", "stop"),
    [
        ([0.25, 0, 0], 100, 2),
        ([0.25, 0, 0], 1, 1),
        ([-1, 0, 0], 3, 3),
        ([13 / 16, -11 / 48, 1 / 64], 100, 1),  # the near minimum, though the far one is lower
        ([9 / 16, -5 / 24, 1 / 64], 100, 8),  # the slope is (η − 8)(η² − 2η + 2)/16
    ],
)
def test_the_first_critical_point_of_known_quartics(higher, limit, stop):
    assert first_critical_point(Quartic(*higher), limit) == pytest.approx(stop, rel=1e-12)


def parabola(lowest, variance=1.0, steepest=0.0):
    return Line(0.0, variance, Quartic(1 / (2 * lowest), 0, 0), steepest, None)


def test_a_damped_step_is_four_fifths_rounded_down():
    assert Damped(1.0)(parabola(1)) == 204 / 256  # 204.8 would round up
    assert Damped(1.0)(parabola(100, steepest=1 / 4)) == 204 / 64


def test_eta_rises_only_after_f_has_fallen_by_delta():
    rule, small = Damped(2.0**32), 204 / 256  # δ is 1
    assert rule(parabola(2, variance=0.5)) == 2 * small  # F falls by 0.479
    assert rule(parabola(1)) == small  # and by 0.479 again
    assert rule(parabola(8, variance=0.04)) == small  # 0.989 in all
    assert rule(parabola(8, variance=0.04)) == small  # 1.019
    assert rule(parabola(8, variance=0.04)) == 8 * small  # and the count begins again
    assert rule(parabola(16)) == 8 * small
    assert rule(parabola(16)) == 16 * small


SMALL = 204 / 256  # 0.8, rounded down to eight bits


def line_with_minimum_at(lowest, variance=0.0):
    return Line(0.0, variance, Quartic(1 / (2 * lowest), 0, 0), 0.0, None)


def test_a_critical_point_just_inside_the_limit_comes_first():
    assert first_critical_point(line_with_minimum_at(2).quartic, 2.01) == 2


def test_eta_may_rise_after_a_decrease_of_exactly_delta():
    rule = Damped(2.0**32)  # δ is 1
    assert rule(line_with_minimum_at(1)) == SMALL
    rule.decrease = 1.0
    assert (rule(line_with_minimum_at(1)), rule(line_with_minimum_at(2))) == (SMALL, 2 * SMALL)


def test_a_fixed_point_has_no_variance_and_no_slope():
    engine = ENGINES["float64"]([[1 / 16]])  # both slopes are 3/16
    line = line_at(engine, on_simplex(engine, [[1]], [[1]]))
    assert (*line[:4], line.UDt.tolist()) == (3 / 16, 0, None, 0, [[0]])


def test_the_slack_limits_a_step_even_where_the_steepest_entry_is_zero():
    assert _least_on_support(np.array([-5.0, 3]), np.array([0.0, 1]), 1) == 1
