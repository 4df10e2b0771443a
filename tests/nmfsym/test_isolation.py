"""Krawczyk's test at the edges of its bounds, and the digits of what it isolates."""

from dataclasses import replace

import pytest
from flint import arb, ctx, fmpq

from nmfsym.cells import charts, isolation, unknowns
from nmfsym.cells.isolation import isolate

_, (x, y) = unknowns(2)
CHART, HALF, TINY = charts((1, 1))[0], fmpq(1, 2), fmpq(1, 10**9)
PAIR = [2 * x**2 - 1, 3 * x * y**2 - x]  # at 1/√2 and 1/√3
NEAR = [0.7071, 0.5773]


def solution():
    return [1 / arb(2).sqrt(), 1 / arb(3).sqrt()]


@pytest.mark.parametrize("radius", [fmpq(1, 8), fmpq(3)])
@pytest.mark.parametrize(("excess", "holds"), [(-TINY, True), (0, False)])
def test_the_contraction_has_the_bounds_of_its_proof(radius, excess, holds):
    s, t = (x - 2) / radius, (y - 5) / radius

    def contracts(moved):  # each is t − g(t) for one of the two equations
        tests = [[s - moved, t], [s, t - moved]]
        return {isolation._contracts([radius * g for g in pair], [2, 5], radius) for pair in tests}

    for sign in (1, -1):
        assert contracts(sign * (fmpq(1, 4) + excess) + 0 * s) == {holds}
        assert contracts(sign * (HALF + excess) * t) == {holds}
        assert contracts(sign * (fmpq(1, 8) + excess) * s * t**2 - s / 8) == {holds}


def test_the_cube_is_closed_and_holds_the_solution_within_half_its_radius():
    root = isolate(CHART, PAIR, NEAR, 2.0**-10)
    assert (root.chart, root.radius, root.equations) == (CHART, fmpq(1, 2**10), PAIR)
    assert all(abs(e - arb(c)) < 2.0**-11 for e, c in zip(solution(), root.centre, strict=True))
    a, b = root.centre
    for side in (root.radius, -root.radius):
        assert root.contains([a + side, b - side])
        assert not root.contains([a, b + side * (1 + TINY)])


def test_a_start_that_is_far_from_a_solution_gives_no_cube():
    line = [2 * x - 1, 2 * y - 1]
    assert isolate(CHART, line, [0.5, 0.5 + 3.9 / 64], 1 / 64).centre == (HALF, HALF)
    assert isolate(CHART, line, [0.5, 0.5 + 4 / 64], 1 / 64) is None
    assert isolate(CHART, [(2 * x - 1) ** 2, 2 * y - 1], [0.5, 0.5], 1 / 64) is None


def test_one_unknown_is_enough():
    _, (z,) = unknowns(1)
    assert isolate(charts((1,))[0], [2 * z - 1], [0.51], 1 / 64).centre == (HALF,)


@pytest.mark.parametrize("scale", [fmpq(10**400), fmpq(1, 10**400)])
def test_the_size_of_an_equation_does_not_matter(scale):
    assert isolate(CHART, [PAIR[0] * scale, PAIR[1], 0 * x], NEAR, 2.0**-10)


@pytest.mark.parametrize("bits", [40, 300, 5000])
def test_the_digits_are_right_to_about_as_many_bits_as_were_asked(bits):
    digits = isolate(CHART, PAIR, NEAR, 2.0**-10).digits(bits)
    with ctx.workprec(2 * bits):
        assert all(abs(a - b) < arb(2) ** -bits for a, b in zip(digits, solution(), strict=True))


def test_an_enclosure_is_tight_proved_and_inside_the_cube():
    root = isolate(CHART, PAIR, NEAR, 2.0**-10)
    balls = root.enclosure(PAIR)
    with ctx.workprec(2000):
        assert all(ball.contains(e) for ball, e in zip(balls, solution(), strict=True))
        assert all(1 <= ball.rad() * 2**448 < 1.01 for ball in balls)
    assert root.enclosure([PAIR[0] + fmpq(1, 2**440), PAIR[1]]) is None
    a, b = root.centre
    assert replace(root, centre=(a + root.radius / 2, b)).enclosure(PAIR)
    # This cube holds the middle of the enclosure, but not all of it.
    edge = balls[0].mid().fmpq() + root.radius - fmpq(1, 2**449)
    assert replace(root, centre=(edge, b)).enclosure(PAIR) is None
