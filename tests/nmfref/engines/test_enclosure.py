from fractions import Fraction

import flint
import pytest

import nmfref
from nmfref.engines import enclosure
from nmfref.engines.enclosure import enclose
from nmfref.engines.engine import StepError
from nmfref.ground.numbers import to_fraction
from support.engines import dyadic_point, exact_step

HALF = Fraction(1, 2)


def ends(ball):
    centre, radius = (
        int(mantissa) * Fraction(2) ** int(exponent)
        for mantissa, exponent in (ball.mid().man_exp(), ball.rad().man_exp())
    )
    return centre - radius, centre + radius


def test_the_balls_hold_the_exact_iterate_and_are_narrow():
    U, W, H = dyadic_point(2, 3, 2)
    before = flint.ctx.prec
    result = enclose(U, 5 * W, 5 * H, Fraction(1, 3), 3, 40)
    assert flint.ctx.prec == before
    for _ in range(3):
        W, H = exact_step(U, W, H, Fraction(1, 3))
    for ball, value in zip([*result.W.flat, *result.H.flat], [*W.flat, *H.flat], strict=True):
        low, high = ends(ball)
        assert low <= value <= high
        assert high - low < value / 10**40


def test_ten_thousand_steps_hold_the_mpmath_run_within_1e_50():
    V, W, H = [[5, 1, 2], [1, 4, 1], [3, 1, 6]], [[1, 2], [3, 1], [2, 2]], [[1, 4, 2], [3, 1, 1]]
    result = enclose(V, W, H, HALF, 10_000, 52, algorithm_1=True)
    run = nmfref.factor(V, 2, step="safe", start=(W, H), steps=10_000, tol=0, digits=100)
    pairs = zip([*result.W.flat, *result.H.flat], [*run.W.flat, *run.H.flat], strict=True)
    for ball, value in pairs:
        low, high = ends(ball)
        assert low <= to_fraction(value) <= high
        assert high - low < Fraction(1, 10**50)


def test_the_precision_rises_by_itself_and_gives_up_honestly(monkeypatch):
    case = ([[Fraction(1, 16)]], [[9]], [[1]], 5, 400, 20)
    result = enclose(*case)
    assert result.bits > 200
    low, high = ends(result.W[0, 0])
    assert high - low < Fraction(1, 10**20)
    monkeypatch.setattr(enclosure, "MAX_BITS", 150)
    assert enclose(*case) is None


@pytest.mark.parametrize(("W", "H"), [(3, 1), (1, 3)])
def test_a_step_off_the_simplex_is_an_error(W, H):
    with pytest.raises(StepError, match="at step 1, ε = 8 would leave"):
        enclose([[Fraction(1, 16)]], [[W]], [[H]], 8, 2, 20)
