"""Bernstein coefficients against those of blossoms in rationals, and the limits of the bound."""

from fractions import Fraction
from itertools import combinations, product
from math import prod

import numpy as np
import pytest
from flint import fmpq

from nmfsym.cells import charts, unknowns
from nmfsym.cells.bernstein import Bounds, bounds

_, (t,) = unknowns(1)
_, (x, y) = unknowns(2)
YES, NO = np.array([True]), np.array([False])


def blossom(power, arguments):
    """The symmetric function that is linear in each argument, and t^power where they are all t."""
    choices = list(combinations(arguments, power))
    return Fraction(sum(map(prod, choices)), len(choices))


def coefficients(terms, box, degrees):
    """Those of f + γ|f|, with f's largest term scaled to 2^900."""
    scale = Fraction(2**900, max(map(abs, terms.values())))
    raised = {powers: scale * (c + Fraction(abs(c), 2**40)) for powers, c in terms.items()}
    corners = [
        [[low] * (d - k) + [high] * k for k in range(d + 1)]
        for (low, high), d in zip(box, degrees, strict=True)
    ]
    return [
        float(sum(c * prod(map(blossom, powers, at)) for powers, c in raised.items()))
        for at in product(*corners)
    ]


def test_the_coefficients_on_a_cube_and_on_its_parts():
    terms = {(0, 0): 3, (1, 0): -5, (2, 1): 7, (0, 3): -2, (1, 2): 1}
    f = sum(c * x**i * y**j for (i, j), c in terms.items())
    half, close = Fraction(1, 2), {"rel": 0, "abs": 2.0 ** (900 - 48)}
    whole = bounds([f], charts((1, 1)), equations=True).of(slice(1))
    quarters = whole.halves(NO, YES).halves(YES, YES)
    assert (whole.equations, quarters.equations, quarters.shape) == (True, True, (3, 4))
    for row, sign in enumerate([1, -1]):
        signed = {powers: sign * c for powers, c in terms.items()}
        for values, box in [
            (whole.values[0], [(0, 1), (0, 1)]),
            (quarters.values[0], [(half, 1), (0, half)]),
            (quarters.values[1], [(half, 1), (half, 1)]),
        ]:
            assert values[row] == pytest.approx(coefficients(signed, box, (2, 3)), **close)


def may_hold(*rows, equations):
    rows = np.array(rows, dtype=float)
    values = np.vstack([rows, -rows]) if equations else rows
    return Bounds(values[None], rows.shape[1:], equations).may_hold().tolist()


def test_one_inequality_with_no_positive_coefficient_refutes_a_box():
    assert may_hold([1e-300, -1], [-1, 1e-300], equations=False) == [True]
    assert may_hold([1, 1], [-1, 0], equations=False) == [False]
    assert may_hold([1, -2], [-2, 1], equations=False) == [True]  # no sum is tried


@pytest.mark.parametrize("sizes", [(1, 1), (1e-200, 1e50), (2.0**900, -(2.0**900)), (-3, -1e-9)])
def test_equations_that_vanish_apart_are_refuted_by_a_combination(sizes):
    a, b = sizes
    assert may_hold([a, -2 * a], [-2 * b, b], equations=True) == [False]  # at 1/3 and at 2/3
    assert may_hold([a, -2 * a], [-b, 2 * b], equations=True) == [True]  # both at 1/3


def test_a_combination_that_may_have_underflowed_refutes_nothing():
    for size, possible in (2.0**-999.5, False), (2.0**-1000.5, True):
        assert may_hold([size, -2 * size], [-2 * size, size], equations=True) == [possible]


@pytest.mark.parametrize("degree", [1, 20, 59])
def test_no_bound_is_given_where_thirty_halvings_could_underflow(degree):
    room = 900 + 950 - 31 * degree
    assert bounds([t**degree - fmpq(1, 2 ** (room - 1))], charts((1,)), False) is not None
    assert bounds([t**degree - fmpq(1, 2**room)], charts((1,)), False) is None


def test_no_bound_is_given_past_the_degree_and_the_axes_that_it_was_derived_for():
    assert bounds([t**101 - 1], charts((1,)), False) is None
    assert bounds([t**100 - 1], charts((1,)), False) is None  # 3,100 bits could be lost
    for count, is_bounded in (8, True), (9, False):
        f = sum(unknowns(count)[1]) - 1
        assert (bounds([f], charts((count,)), False) is not None) == is_bounded


def test_each_box_is_decided_on_its_own():
    apart, together = np.array([[1, -2, -2], [-2, 1, -2]]), [[1, -2, 1], [-1, 2, -1]]
    nearly = [[1, -1, 0], [-1.001, 0.999, -0.001]]  # their sum is −0.001 throughout
    rows = np.array([together, nearly, *(apart * 2.0**power for power in (900, -900, 1022))])
    with np.errstate(over="ignore"):
        found = Bounds(np.hstack([rows, -rows]), (3,), True).may_hold()
    assert found.tolist() == [True, False, False, False, True]  # the last overflows
