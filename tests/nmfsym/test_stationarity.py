"""The tests of one point, on examples that can be worked out on paper."""

import pytest
import sympy
from sympy import Matrix, Rational, eye, ones, sqrt, zeros
from sympy.abc import t

from nmfsym.stationarity import classify

V = Matrix([[1, 9, 13, 1, 6], [13, 1, 2, 9, 8], [3, 3, 9, 7, 26]])
W = Matrix([[1, 0], [0, 1], [1, 1]])
H = Matrix([[0, 6, 11, 0, 10], [8, 0, 0, 8, 12]])


def scalar(w, h, C=None, v=1):
    return classify(Matrix([v]), Matrix([w]), Matrix([h]), C)


def assert_descends(V, W, H, direction):
    """Along the direction F has no linear term and a negative quadratic one; zeros only grow."""
    dW, dH = direction
    F = sympy.expand(sum(e**2 for e in V - (W + t * dW) * (H + t * dH)))
    assert F.coeff(t, 1) == 0 and F.coeff(t, 2) < 0
    assert all(step >= 0 for entry, step in zip([*W, *H], [*dW, *dH], strict=True) if entry == 0)


def test_a_saddle_that_eigenvalues_on_the_support_miss():
    result = classify(V, W, H)
    assert result.stationary and result.weakly_second_order and result.second_order is False
    assert result.c is None
    assert_descends(V, W, H, result.direction)


def test_the_same_saddle_on_a_simplex():
    result = classify(V, W / 2, 2 * H, 112)
    assert result.c == 0 and result.weakly_second_order and result.second_order is False
    assert_descends(V, W / 2, 2 * H, result.direction)
    assert sum(map(sum, result.direction)) == 0


def test_a_zero_with_a_positive_gradient_stays_out_of_the_cone():
    result = classify(Matrix([[1, 0], [0, 0]]), Matrix([1, 0]), Matrix([[1, 0]]), 2)
    assert result.second_order and result.direction is None
    corner = classify(Matrix([[9, 0], [0, 10]]), Matrix([1, 0]), Matrix([[1, 0]]), 2)
    assert corner.c == -16 and corner.second_order  # moving to V₂₂ would curve down, but costs


def test_the_xy_example():
    assert scalar(2, Rational(1, 2)).second_order
    assert scalar(0, 0).weakly_second_order and scalar(0, 0).second_order is False
    assert scalar(0, 0, v=0).second_order
    half = scalar(Rational(1, 2), Rational(1, 2), 1)
    assert half.second_order and half.c == Rational(-3, 4)
    top = scalar(2, 2, 4)
    assert top.c == 12 and not top.weakly_second_order and sum(map(sum, top.direction)) == 0
    assert scalar(2 + sqrt(3), 2 - sqrt(3), 4).second_order


@pytest.mark.parametrize(
    ("w", "h", "C", "feasible"),
    [
        (1, 2, None, True),
        (3, 0, None, True),
        (4, 0, 4, True),
        (3, 1, 4, True),
        (2, 2, None, True),
        (sqrt(2), 1 / sqrt(2) + Rational(1, 10**60), None, True),
        (-1, -1, None, False),
        (1, 1, 4, False),
    ],
)
def test_points_that_are_not_stationary(w, h, C, feasible):
    result = scalar(w, h, C)
    assert result.feasible is feasible
    assert not (result.stationary or result.second_order or result.weakly_second_order)


def test_duplicated_and_dead_components():
    duplicated = classify(eye(2), ones(2, 2) / 2, ones(2, 2) / 2)
    assert duplicated.stationary and not duplicated.weakly_second_order
    assert_descends(eye(2), ones(2, 2) / 2, ones(2, 2) / 2, duplicated.direction)
    dead = classify(eye(2), zeros(2, 2), zeros(2, 2))
    assert_descends(eye(2), zeros(2, 2), zeros(2, 2), dead.direction)


def test_bad_arguments():
    with pytest.raises(ValueError, match="shapes"):
        classify(V, W, H.T)
    with pytest.raises(ValueError, match="not a rational"):
        scalar(0.5, 2)
    with pytest.raises(ValueError, match="above 0"):
        scalar(0, 0, 0)
