"""The expected values against the algebra and the enclosures, and the design of the cases."""

import math
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from flint import ctx
from sympy import Matrix, Rational

import nmfsym
from nmfref.engines.enclosure import enclose_along
from nmfref.tools.validate.answers.expected import ExpectedResult, expected_result, to_ball
from nmfref.tools.validate.answers.losses import LOSSES
from nmfref.tools.validate.cases.recipes import FLAGS, RECIPES, cases_for
from nmfref.tools.validate.diagnosis.diagnose import catalogue_for
from nmfref.tools.validate.diagnosis.mistakes.solver import SOLVER
from nmfref.tools.validate.kinds import (
    FLOAT64,
    WITH_LOSS,
    ValidationCase,
    decimal_precision,
    flatten,
)
from nmfsym.losses import Objective
from support import validate as ours

FIFTY = decimal_precision(50)


def small(kind):
    return [case for case in cases_for(kind, 0) if case.shape in ((2, 3, 2), (3, 2, 2), (2, 2, 1))]


def rational(x):
    return Matrix(x.tolist()).applyfunc(Rational) if np.ndim(x) else Rational(x)


def assert_agrees(case, exact):
    for value, truth in zip(expected_result(case, FIFTY).values, exact, strict=True):
        truth = Fraction(int(truth.p), int(truth.q))
        assert abs(value - truth) <= abs(truth) / 10**60 + Fraction(1, 10**90), case.name


def test_the_gradient_and_hessian_are_those_derived_from_F():
    for case in small("hessian"):
        V, W, H, dW, dH = map(rational, case.arguments)
        assert_agrees(case, list(nmfsym.hessian(V, W, H) * Matrix([*dW, *dH])))
        at_point = ValidationCase("gradient", case.name, "", case.arguments[:3])
        assert_agrees(at_point, [x for A in nmfsym.gradient(V, W, H) for x in A])


@pytest.mark.parametrize("loss", ["kl", "itakura-saito"])
def test_the_derivatives_of_each_loss_are_those_that_SymPy_derives(loss):
    cases = {case.name: case for case in cases_for("hessian", 0, LOSSES[loss])}
    for case in (cases["2x2-rank-1"], cases["zeros-2x2"]):
        V, W, H, dW, dH = map(rational, case.arguments)
        objective = Objective(V, H.rows, loss)
        assert_agrees(case, list(objective.hessian_at(W, H) * Matrix([*dW, *dH])))
        at_point = ValidationCase("gradient", case.name, "", case.arguments[:3], loss=loss)
        assert_agrees(at_point, [x for A in objective.gradient_at(W, H) for x in A])


def test_one_sweep_of_hals_by_hand():
    # w₁ = (2 − 1, max(0, 0 − 1)), and w₂ = ((2 + 3) − 1, 0 + 4)/2. So WᵀW = [1 2; 2 8] and
    # WᵀV = [2 3; 4 14], which give h₁ = (max(0, 2 − 2), 3 − 2), and h₂ = (4 − 0, 14 − 2)/8.
    arguments = np.array([[2.0, 3], [0, 4]]), np.ones((2, 2)), np.array([[1.0, 0], [1, 1]])
    values = expected_result(ValidationCase("hals", "", "", arguments), FLOAT64).values
    assert list(values) == [1, 2, 0, 2, 0, 1, 1 / 2, 3 / 2]


def test_a_step_is_the_exact_step():
    for case in small("step"):
        assert_agrees(case, [x for A in nmfsym.step(*map(rational, case.arguments)) for x in A])


def test_a_run_agrees_with_its_enclosure():
    for case in small("run"):
        *problem, steps = case.arguments
        [found] = enclose_along(*problem, [steps], 70, algorithm_1=True)
        with ctx.workprec(400):
            for value, truth in zip(
                expected_result(case, FIFTY).values, flatten((found.W, found.H)), strict=True
            ):
                assert abs(to_ball(value) - truth) <= abs(truth) * 1e-60, case.name


def test_one_lee_seung_update_by_hand():
    # W = (1·5/2, 1·7/2), and then H = (5/2·1 + 7/2·3, 5/2·4 + 7/2·4) / (74/4).
    arguments = np.array([[1.0, 4], [3, 4]]), np.ones((2, 1)), np.ones((1, 2))
    values = expected_result(ValidationCase("lee-seung", "", "", arguments), FLOAT64).values
    assert list(map(float, values)) == [5 / 2, 7 / 2, 26 / 37, 48 / 37]


@pytest.mark.parametrize("kind", ["step", "run"])
def test_every_tolerance_is_below_one_part_in_a_billion_and_a_zero_has_none(kind):
    for case in cases_for(kind, 0):
        expected = expected_result(case, FLOAT64)
        assert (expected.tolerances <= expected.values / (5 * 10**9)).all(), case.name


def test_an_error_equal_to_the_tolerance_passes_and_NaN_or_infinity_fails():
    expected = ExpectedResult(np.array([Fraction(1)] * 5), np.array([Fraction(1, 4)] * 5))
    actual = np.array([Fraction(5, 4), Fraction(2, 3), math.nan, Fraction(3), Fraction(3, 4)])
    assert expected.wrong_entries(actual) == [2, 3, 1]


@pytest.mark.parametrize("kind", ["step", "run"])
def test_each_start_is_exactly_on_the_simplex(kind):
    for case in cases_for(kind, 3):
        assert sum(map(Fraction, flatten(case.arguments[1:3]))) == 1, case.name


def test_most_steps_move_far_enough_for_a_mistake_to_show():
    def move(case):
        x = flatten(case.arguments[1:3])
        return np.max(abs(flatten(ours.step(*case.arguments)) - x) / np.where(x, x, 1))

    assert np.median([move(case) for case in cases_for("step", 0)]) > 0.5


def test_every_flag_and_mistake_is_explained():
    assert {recipe.flag for recipes in RECIPES.values() for recipe in recipes} == set(FLAGS)
    cases = [
        ValidationCase(kind, "", "", (), loss=loss, method="slack")
        for kind in RECIPES
        for loss in (LOSSES if kind in WITH_LOSS else ["frobenius"])
    ]
    manual = (Path(__file__).parents[4] / "docs" / "mistakes.md").read_text("utf-8")
    names = {*SOLVER, *(name for case in cases for name in catalogue_for(case))}
    assert {name for name in names if f"`{name}`" not in manual} == set()
