from fractions import Fraction

import flint
import pytest

import nmfref
from nmfref.core.numbers import to_fraction
from nmfref.engines import enclosure
from nmfref.engines.enclosure import enclose_along
from nmfref.engines.engine import StepError
from support.engines import dyadic_point, exact_step, fractions

HALF = Fraction(1, 2)


def enclose(U, W, H, epsilon, steps, digits, **options):
    """The enclosure at one checkpoint, or None if it was out of reach."""
    return next(iter(enclose_along(U, W, H, epsilon, [steps], digits, **options)), None)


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


@pytest.mark.slow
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


def test_algorithm_1_divides_by_c_squared_and_multiplies_back():
    V, (_, W, H) = fractions([[1, 2], [2, 4]]) * 5 / 2, dyadic_point(2, 2, 3)
    C = 4 * 3 * 5  # (nm)^¼ √‖V‖ is √2 √(25/2)
    for U, scale, options in ((V / C**2, C, {"algorithm_1": True}), (V, 1, {})):
        (result,) = enclose_along(V, W, H, HALF, [1], 30, **options)
        for balls, values in zip((result.W, result.H), exact_step(U, W, H, HALF), strict=True):
            for (low, high), value in zip(map(ends, balls.flat), values.flat, strict=True):
                assert low <= scale * value <= high
    assert enclose(V, W, H, HALF, 0, 30, algorithm_1=True).W[0, 0] > 59 * float(W[0, 0])


def test_progress_is_told_and_a_zero_stays_an_exact_zero():
    told = []
    case = [[0.03, 0.02], [0.01, 0.02]], [[1], [0]], [[2, 0]], HALF, 130, 30
    result = enclose(*case, progress=lambda *now: told.append(now))
    assert told[-3:] == [(f"enclosing at {result.bits} bits", done, 130) for done in (0, 64, 128)]
    assert result.digits == 30 and result.W[1, 0].is_zero() and result.H[0, 1].is_zero()


def test_a_later_step_off_the_simplex_is_named():
    U, W, H = (fractions([[x]]) for x in (Fraction(1, 16), Fraction(15, 16), Fraction(1, 16)))
    step = 0
    while min(W.min(), H.min()) >= 0:
        (W, H), step = exact_step(U, W, H, 60), step + 1
    with pytest.raises(StepError, match=f"at step {step}, ε = 60 would leave"):
        enclose(U, [[15]], [[1]], 60, 9, 20)
    assert step > 1


@pytest.mark.parametrize(("W", "H", "name"), [(3, 1, "H"), (1, 3, "W")])
def test_the_entry_that_leaves_the_simplex_is_named(W, H, name):
    with pytest.raises(
        StepError, match=f"at step 1, ε = 8 .* is -0.5 at row 1, column 1 of {name}"
    ):
        enclose([[Fraction(1, 16)]], [[W]], [[H]], 8, 2, 20)


@pytest.mark.parametrize("v", [2, 3, 5])
def test_every_checkpoint_has_its_digits_wherever_the_precision_runs_out(v):
    found = enclose_along([[v]], [[9]], [[1]], 5, range(250), 20, algorithm_1=True)
    assert len(found) == 250 and found[0].bits < found[-1].bits
    for low, high in (ends(x[0, 0]) for result in found for x in (result.W, result.H)):
        assert high - low < 2 * low / 10**20


def test_a_start_of_zeros_has_no_enclosure():
    assert enclose([[1]], [[0]], [[0]], HALF, 1, 20) is None
