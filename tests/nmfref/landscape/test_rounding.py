"""The rounding bounds cover the worst input, and are no wider than their derivation."""

from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from nmfref.landscape.objective import rounding
from nmfref.landscape.objective.gram import GramPoint as Point
from support.certify import exact_F, exactly

u = Fraction(1, 2**53)
W = np.array([[1.0, 2, 1], [3, 1, 2], [2, 2, 1], [1, 4, 3], [2, 1, 1]])
H = np.array([[1.0, 2, 3, 1], [2, 1, 1, 4], [1, 1, 2, 3]])
GAMMA = 77 * u / (1 - 77 * u)  # 5 + 4 rows of x, 4r² = 36, and 32


def point(V, W, H):
    return Point(np.array(V, dtype=float), np.vstack([W, np.transpose(H)]).astype(float))


def exactly_about(value):
    return pytest.approx(float(value), rel=1e-15, abs=0)


def moved_by_the_entries(V, W, H):
    V, W, H = map(exactly, (V, W, H))
    R = W @ H - V
    slopes = np.sum(abs(2 * R @ H.T) * W) + np.sum(abs(2 * W.T @ R) * H)
    return 8 * u * (slopes + 12 * GAMMA * np.sum((V + W @ H) * (W @ H)))


@pytest.mark.parametrize("V", [W @ H, np.arange(20.0).reshape(5, 4)])
@pytest.mark.parametrize("scale", [1, 2])
def test_the_margin_of_a_rescaling_which_leaves_f_alone(V, scale):
    W2, H2 = W * scale, H / scale
    step = exactly(abs(W2 - W) @ H2 + W @ abs(H2 - H))
    evaluation = GAMMA * np.sum(step * exactly(2 * W @ H + 2 * V))
    margin = 2 * (evaluation + moved_by_the_entries(V, W, H) + moved_by_the_entries(V, W2, H2))
    assert rounding.proved_decrease(point(V, W, H), point(V, W2, H2), 0) == exactly_about(-margin)


def test_the_margin_for_underflow():
    old, new = point(W @ H, W, H), point(W @ H, 2 * W, H / 2)
    monomials = 5 * 4 * 4**2
    margin = 2 * 1e9 * 64 * monomials * ((1 + 4) ** 4 + (1 + 8) ** 4)
    assert rounding.proved_decrease(old, new, 1e9) == exactly_about(-margin)


@pytest.mark.parametrize(("entry", "is_bounded"), [(9e69, True), (1e70, False), (1e75, False)])
def test_nothing_is_proved_where_a_fourth_power_could_overflow(entry, is_bounded):
    assert rounding.proves_descent(point([[0]], [[entry]], [[1]]), 1e-300) is is_bounded


@pytest.mark.parametrize(
    ("exponent", "power"), [(500, -1000), (0, -1000), (-1, -999), (-999, -1), (-1070, 0)]
)
def test_underflow_grows_as_the_unit_shrinks(exponent, power):
    assert rounding.underflow_in_frame(exponent) == 2.0**power
    assert rounding.underflow_in_frame() == 2.0**-1000


@pytest.mark.parametrize("gain", [2.0**-k for k in (10, 40, 46, 50)])
def test_the_decrease_holds_for_the_worst_input_that_rounds_to_these_floats(gain):
    old, new = (2.0, 1.0, 1.0), (2.0, 1.0 + gain, 1.0)
    proved = rounding.proved_decrease(*(point(*([[x]] for x in p)) for p in (old, new)), 0)
    for v, *errors in product([1 - 8 * u, 1 + 8 * u], repeat=5):
        a, b, c, d = ([[Fraction(x) * e]] for x, e in zip(old[1:] + new[1:], errors, strict=True))
        assert proved <= exact_F([[2 * v]], a, b) - exact_F([[2 * v]], c, d)


@pytest.mark.parametrize("sign", [1, -1])
def test_descent_is_proved_from_twice_the_error_on(sign):
    # With 38 roundings, twice the error of the gradient 1 − V is 2γ(1 + V), just about 152u.
    for units, proved in ((150, False), (154, True)):
        near = point([[1 + sign * units * 2.0**-53]], [[1]], [[1]])
        assert rounding.proves_descent(near, 0) is proved
    # Underflow adds 2 · 64 · 4 · 2⁴ = 2¹³ times itself.
    off = point([[1 + sign / 2]], [[1]], [[1]])
    assert rounding.proves_descent(off, 0.99 * 2.0**-14)
    assert not rounding.proves_descent(off, 2.0**-14)


def test_a_positive_gradient_is_descent_only_at_a_positive_entry():
    V, H = [[1, 0], [1, 1]], [[1, 1], [2, 0]]
    assert not rounding.proves_descent(point([[0]], [[1]], [[0]]), 0)
    assert rounding.proves_descent(point([[0]], [[0.5]], [[0.5]]), 0)
    assert rounding.proves_descent(point(V, [[0, 0], [0, 0]], H), 0)
    V = [[23, 2, 37], [0, 14, 10], [24, 0, 12]]  # a KKT point, with slopes at its zeros
    assert not rounding.proves_descent(
        point(V, [[3, 1], [0, 2], [2, 0]], [[9, 0, 9], [0, 6, 6]]), 0
    )
