"""The rarer paths of the exact tests: each field of a verdict, each shortcut and each limit."""

import pytest
from sympy import Matrix, Rational, diag, ones

from nmfsym import copositivity, exact_step
from nmfsym.algebraic import from_sympy
from nmfsym.copositivity import ConeTest, nonnegative_on_cone
from nmfsym.stationarity import Classification, classify, examine


def cycle(size, diagonal, neighbours, others):
    entries = {0: diagonal, 1: neighbours, size - 1: neighbours}
    return Matrix(size, size, lambda i, j: entries.get(abs(i - j), others))


def assert_refuted(A, **cone):
    test = nonnegative_on_cone(A, **cone)
    x = Matrix(test.witness)
    assert test.holds is False and (x.T * A * x)[0] < 0
    assert all(entry >= 0 or i in cone.get("free", ()) for i, entry in enumerate(x))
    return test.witness


def test_every_field_of_a_classification():
    one = Matrix([1])
    assert classify(one, one, one) == Classification(True, True, None, True, True, None)
    assert classify(one, one, 2 * one) == Classification(True, False, None, False, False, None)


def test_the_value_at_a_stationary_point():
    V, x = from_sympy(diag(3, 2)), from_sympy(Matrix([1, 0, 3, 0]))
    assert examine((2, 2, 1), V, x, None).value == 2**2


@pytest.mark.parametrize("shapes", [((2, 2), (2, 1), (2, 2)), ((2, 3), (2, 1), (1, 2))])
def test_each_mismatch_of_shapes_is_refused(shapes):
    with pytest.raises(ValueError, match="do not multiply"):
        classify(*(ones(*shape) for shape in shapes))


def test_a_witness_that_needs_every_coordinate():
    # Each row sums to −2, and each smaller principal submatrix is positive definite.
    A = cycle(5, 100, -60, 9)
    assert A[1:, 1:].is_positive_definite
    assert all(assert_refuted(A))


def test_a_witness_that_only_one_pair_gives():
    assert_refuted(Matrix([[1, -1, 9, 0], [-1, 1, -2, 9], [9, -2, 1, -1], [0, 9, -1, 1]]))


@pytest.mark.parametrize("coupling", [Rational(1, 10), 10])
def test_a_zero_pivot_with_any_coupling(coupling):
    assert_refuted(Matrix([[0, coupling], [coupling, 7]]), free=[0])


def test_a_coordinate_outside_the_cone_is_zero_in_the_witness():
    assert assert_refuted(diag(-1, 0), nonnegative=[0])[1] == 0


def test_what_the_reductions_decide_with_no_search(monkeypatch):
    monkeypatch.setattr(copositivity, "MAX_SUBMATRICES", 0)
    signs = Matrix([1, -1, 1, -1])
    assert nonnegative_on_cone(signs * signs.T).holds  # semidefinite
    assert nonnegative_on_cone(cycle(5, 2, -1, 9)).holds  # a Laplacian plus a non-negative matrix
    assert_refuted(cycle(5, 3, -2, 0))  # no positive entry off the diagonal


def test_one_undecided_part_leaves_the_whole_undecided(monkeypatch):
    monkeypatch.setattr(copositivity, "MAX_SUBMATRICES", 3)
    horn = cycle(5, 1, -1, 1)
    assert nonnegative_on_cone(diag(horn, horn)) == ConeTest(None)


@pytest.mark.parametrize(("size", "holds", "count"), [(13, True, 2**13 - 14), (14, None, 2**13)])
def test_the_search_is_complete_up_to_13_coordinates(size, holds, count, monkeypatch):
    tried = []
    monkeypatch.setattr(copositivity, "kernel", lambda rows, width: tried.append(width) or [])
    assert nonnegative_on_cone(cycle(size, 1, -1, 1)).holds is holds
    assert len(tried) == count


def test_as_many_exact_steps_as_are_offered_can_be_taken(monkeypatch):
    monkeypatch.setattr(exact_step, "MAX_DIGITS", 100)
    point = Matrix([Rational(1, 16)]), Matrix([Rational(3, 4)]), Matrix([Rational(1, 4)])
    # 16 has about 1.5 digits, and 1.5 · 4³ ≤ 100.
    assert len(exact_step.exact_steps(*point, Rational(1, 2), 3)) == 3
    with pytest.raises(exact_step.TooManyDigitsError, match="at most 3 "):
        exact_step.exact_steps(*point, Rational(1, 2), 4)
