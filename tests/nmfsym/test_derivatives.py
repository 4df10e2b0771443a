import pytest
from sympy import Matrix, Rational, sqrt

from nmfsym.closed_forms import (
    gradient_holds,
    hessian_holds,
    lemma_3_holds,
    paper_gradient,
    paper_hessian,
    paper_lemma_3,
)
from nmfsym.derivatives import derive, gradient, hessian, objective
from nmfsym.exact_step import TooManyDigitsError, exact_steps, step

HALF = Rational(1, 2)
POINT = Matrix([Rational(1, 16)]), Matrix([Rational(3, 4)]), Matrix([Rational(1, 4)])


@pytest.mark.parametrize("shape", [(1, 1, 1), (2, 3, 1), (3, 2, 2), (1, 2, 3)])
def test_the_closed_forms_hold(shape):
    d = derive(*shape)
    assert (gradient_holds(d), hessian_holds(d), lemma_3_holds(d)) == (True, True, True)


def test_wrong_closed_forms_are_rejected():
    def last_line_for_every_l(d, first, second):
        if first[0] == second[0]:
            return paper_hessian(d, first, second)
        (_, i, k), (_, l, j) = sorted([first, second], reverse=True)
        return 2 * d.W[i][l] * d.H[k][j]

    d = derive(2, 2, 2)
    assert not gradient_holds(d, lambda d, index: 2 * paper_gradient(d, index))
    assert not hessian_holds(d, last_line_for_every_l)
    assert not lemma_3_holds(d, lambda d, k, index: (1 - 2 * k) * paper_lemma_3(d, k, index))


def test_values_at_an_algebraic_point():
    # F = (3 − wh)², by hand.
    V, W, H = Matrix([3]), Matrix([sqrt(2)]), Matrix([2 * sqrt(2)])
    assert objective(V, W, H) == 1
    assert gradient(V, W, H) == (Matrix([4 * sqrt(2)]), Matrix([2 * sqrt(2)]))
    assert hessian(V, W, H) == Matrix([[16, 10], [10, 4]])


def test_the_known_exact_step():
    assert step(*POINT, HALF) == (Matrix([Rational(93, 122)]), Matrix([Rational(29, 122)]))


def test_exact_steps_follow_a_known_cycle():
    _, W, H = POINT
    assert exact_steps(*POINT, Rational(64, 3), 2) == [(H, W), (W, H)]


def test_too_many_exact_steps_are_refused_at_once():
    with pytest.raises(TooManyDigitsError, match=r"fourfold.* take at most 8 "):
        exact_steps(*POINT, HALF, 50)


def test_z_of_zero_is_an_error():
    with pytest.raises(ZeroDivisionError, match="Z is 0"):
        step(*POINT, Rational(32, 3))
