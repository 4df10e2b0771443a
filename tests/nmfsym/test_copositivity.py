"""The cone test, on matrices whose answer is known, and against z3's decision procedure."""

import random

import pytest
import z3
from sympy import Matrix, Rational, diag, eye, sqrt

from nmfsym import copositivity
from nmfsym.copositivity import nonnegative_on_cone

# Copositive, yet not a semidefinite matrix plus a non-negative one.
HORN = Matrix(5, 5, lambda i, j: [1, -1, 1, 1, -1][(i - j) % 5])


def verdict(A, free=(), nonnegative=None):
    """The answer, once its witness has been checked."""
    test = nonnegative_on_cone(A, free, nonnegative)
    assert (test.witness is None) == (test.holds is not False)
    if test.witness:
        x = Matrix(test.witness)
        assert (x.T * A * x)[0] < 0
        for i in set(range(A.rows)) - set(free):
            assert x[i] >= 0 if nonnegative is None or i in nonnegative else x[i] == 0
    return test.holds


def test_the_horn_matrix_is_on_the_very_edge():
    assert verdict(HORN) is True
    assert verdict(HORN - eye(5) / 10**30) is False
    assert verdict(HORN, free=[0]) is False


def test_a_witness_that_needs_three_coordinates():
    A = Matrix([[5, -3, -3, 1], [-3, 5, -3, 1], [-3, -3, 5, 1], [1, 1, 1, 9]])
    A[0, 3] = A[3, 0] = -1
    A[0, 1] = A[1, 0] = Rational(-5, 2)
    assert verdict(A, nonnegative=[0, 1, 3]) is True
    assert verdict(A) is False


def test_a_zero_pivot():
    A = Matrix([[0, 1], [1, 7]])
    assert verdict(A) is True
    assert verdict(A, free=[0]) is False
    assert verdict(A, free=[1]) is False
    assert verdict(A, free=[0], nonnegative=[]) is True


def test_algebraic_entries_on_and_just_past_the_edge():
    for nudge, expected in [(0, True), (Rational(1, 10**40), False)]:
        off = -sqrt(6) - nudge
        assert verdict(Matrix([[2, off], [off, 3]])) is expected


@pytest.mark.parametrize("seed", range(60))
def test_z3_agrees(seed):
    rng = random.Random(seed)
    size = rng.choice([3, 4, 4])
    A = Matrix(size, size, lambda i, j: rng.randint(0, 3) if i == j else rng.randint(-2, 2))
    A = A.upper_triangular()
    A, free = A + A.T, range(rng.choice([0, 0, 1, 2]))
    # A minimiser of xᵀAx over the cone within the unit cube has x_i (Ax)_i ≤ 0 for every i. So
    # there is a witness just if that can hold with one strict term, which is a linear question.
    x = z3.RealVector("x", size)
    y = [z3.Sum([int(A[i, j]) * x[j] for j in range(size)]) for i in range(size)]
    opposed = [z3.Or(z3.And(a > 0, b < 0), z3.And(a < 0, b > 0)) for a, b in zip(x, y, strict=True)]
    solver = z3.Solver()
    solver.add(z3.Or(opposed), *(x[i] >= 0 for i in range(size) if i not in free))
    solver.add(*(z3.Or(opposed[i], x[i] == 0, y[i] == 0) for i in range(size)))
    assert verdict(A, free) is (solver.check() == z3.unsat)


def test_too_large_a_search_is_undecided_unless_another_part_has_a_witness(monkeypatch):
    monkeypatch.setattr(copositivity, "MAX_SUBMATRICES", 3)
    assert verdict(HORN) is None
    assert verdict(diag(HORN, HORN - eye(5) / 2)) is False


def test_an_unsymmetric_matrix_is_refused():
    with pytest.raises(ValueError, match="symmetric"):
        nonnegative_on_cone(Matrix([[1, 2], [3, 4]]))
