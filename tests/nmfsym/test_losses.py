"""The general objective, against F's own derivation and against optima that are known by hand."""

import pytest
from sympy import Matrix, Rational, log, oo

from nmfsym import derivatives
from nmfsym.losses import LOSSES, Objective, at_zero, derivative, v, y

V, W, H = Matrix([[1, 2], [3, 4]]), Matrix([[3], [7]]), Matrix([[2, 3]]) / 5


def test_the_default_is_F():
    objective = Objective(V, 1)
    assert objective.value_at(W, H) == derivatives.objective(V, W, H)
    assert objective.gradient_at(W, H) == derivatives.gradient(V, W, H)
    assert objective.hessian_at(W, H) == derivatives.hessian(V, W, H)


@pytest.mark.parametrize("loss", LOSSES)
def test_a_loss_has_its_strict_minimum_of_zero_at_the_data(loss):
    assert LOSSES[loss].subs(y, v) == derivative(loss).subs(y, v) == 0
    assert derivative(loss, 2).subs(y, v).simplify().is_positive


@pytest.mark.parametrize("loss", LOSSES)
def test_the_product_of_the_margins_is_stationary_for_kl_alone(loss):
    gradient = Objective(V, 1, loss).gradient_at(W, H)
    assert all(part.is_zero_matrix for part in gradient) == (loss == "kl")


def test_zeros_weights_and_penalties():
    assert (at_zero("frobenius"), at_zero("kl"), at_zero("itakura-saito")) == (y**2, y, oo)
    objective = Objective(Matrix([[0, 2, 5]]), 1, "kl", Matrix([[3, 1, 0]]), 1, 10, 100, 1000)
    half = Rational(1, 2)
    expected = 3 + (2 * log(2) - 1) + 2 + 10 + 400 + 500
    assert objective.value_at(Matrix([[2]]), Matrix([[half, half, 0]])) == expected
