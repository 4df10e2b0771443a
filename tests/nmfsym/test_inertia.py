"""The sign of a form from enclosures, on matrices whose inertia is known by construction."""

import numpy as np
import pytest
from flint import fmpq

from nmfsym.copositivity import by_enclosures

# Unimodular, so BᵀDB has the inertia of a diagonal D, and the columns of B⁻¹ are its axes.
B = np.array([[1, 2, -1, 3], [0, 1, 4, -2], [0, 0, 1, 5], [0, 0, 0, 1]])
AXES = [[1, 0, 0, 0], [-2, 1, 0, 0], [9, -4, 1, 0], [-52, 22, -5, 1]]
EVERY = [0, 1, 2, 3]
PROVED, NOTHING = (True, None), (False, None)


def rationals(rows):
    return [[fmpq(int(entry)) for entry in row] for row in rows]


def form(*diagonal):
    return rationals(B.T @ np.diag(diagonal) @ B)


def test_a_definite_form_needs_no_kernel():
    assert by_enclosures(form(3, 1, 2, 1), [0, 1], [2, 3], []) == PROVED
    assert by_enclosures([[fmpq(1, 7)]], [0], [], []) == PROVED


@pytest.mark.parametrize("zeros", [[0], [3], [1, 2], [0, 2, 3]])
def test_the_whole_kernel_must_be_known(zeros):
    A = form(*(0 if k in zeros else 3 for k in EVERY))
    null, other = rationals(AXES[k] for k in zeros), rationals([[1, 1, 1, 1], [0, 0, 0, 0]])
    assert by_enclosures(A, EVERY, [], null) == PROVED
    assert by_enclosures(A, EVERY, [], other + null + null) == PROVED
    assert by_enclosures(A, EVERY, [], null[1:]) == NOTHING
    assert by_enclosures(A, EVERY, [], null[1:] * 2 + other) == NOTHING


@pytest.mark.parametrize("negative", EVERY)
@pytest.mark.parametrize("rest", [0, 3])
def test_a_descent_direction_is_given_on_the_free_coordinates_only(negative, rest):
    A = form(*(-1 if k == negative else rest for k in EVERY))
    null = rationals(AXES)
    proved, x = by_enclosures(A, EVERY[: negative + 1], EVERY[negative + 1 :], null)
    assert proved is False and not any(x[negative + 1 :])
    assert sum(x[i] * A[i][j] * x[j] for i in EVERY for j in EVERY) < 0
    assert by_enclosures(A, EVERY[:negative], EVERY[negative:], null) == NOTHING


def test_coordinates_that_are_not_named_stay_at_zero():
    A = rationals([[1, 1, 0], [1, 1, 0], [0, 0, -1]])
    assert by_enclosures(A, [2], [], []) == (False, [0, 0, 1])
    assert by_enclosures(A, [1], [0], rationals([[1, -1, 0]])) == PROVED
    assert by_enclosures(A, [0], [2], rationals([[1, -1, 0]])) == NOTHING


@pytest.mark.parametrize("beside", [fmpq(1), fmpq(-1), fmpq(1, 8), fmpq(-8)])
@pytest.mark.parametrize("corner", [0, 1, 100])
def test_a_pivot_of_zero_is_a_descent_direction_if_its_row_is_not_zero(beside, corner):
    A = [[fmpq(0), beside], [beside, fmpq(corner)]]
    proved, (x, y) = by_enclosures(A, [0, 1], [], [])
    assert not proved and 2 * beside * x * y + corner * y * y < 0
