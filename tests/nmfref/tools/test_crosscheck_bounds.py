"""The tolerances of `crosscheck`: the counts behind them, and the errors that just fail."""

import math

import numpy as np
import pytest

from nmfref.algorithm1 import random_start
from nmfref.engines.engine import Engine
from nmfref.engines.mpmath_engine import MpmathEngine
from nmfref.tools.crosscheck import algebra
from nmfref.tools.crosscheck.result import Check
from nmfsym import closed_forms
from support.engines import exact_gradient, fractions

U, SHAPE = np.array([[1 / 64, 3 / 64]]), (1, 2, 1)


def test_the_bound_of_several_steps_follows_its_recurrence():
    error = 0
    for steps in range(1, 5):
        error = 5 * error + (2 + 3 + 4 + 3) + 2 * 20 + 16  # 20 unknowns
        bound = algebra.step_bound((2, 3, 4), steps)
        assert isinstance(bound, int) and bound == error


@pytest.mark.parametrize(
    ("shape", "reason"),
    [
        ((6, 142, 1), None),  # 852 + 148 symbols
        ((2, 333, 1), "F has 1,001 symbols, and the limit is 1,000"),
        ((10, 10, 14), None),  # the square of 15 terms has 120
        ((10, 10, 15), "F has 13,600 terms, and the limit is 12,000"),
    ],
)
def test_the_limits_of_the_algebra(shape, reason):
    assert algebra.too_large_to_derive(*shape) == reason


def test_each_formula_is_reported_by_name(monkeypatch):
    monkeypatch.setattr(closed_forms, "hessian_holds", lambda derivation: False)
    same = "passed", "exact", "the same polynomials"
    expected = [
        Check("gradient", "gradient: derived = the paper's", *same),
        Check(
            "hessian", "Hessian: derived = the paper's", "failed", "exact", "the polynomials differ"
        ),
        Check("lemma-3", "Lemma 3 (rescaling a component)", *same),
    ]
    assert list(algebra.formula_checks((1, 1, 1))) == expected
    reason = algebra.too_large_to_derive(40, 40, 1)
    skipped = [Check(check.id, check.name, "skipped", None, reason) for check in expected]
    assert list(algebra.formula_checks((40, 40, 1))) == skipped


class Spoilt(MpmathEngine):
    """Far more precise than it claims, but for one error of a known size."""

    mwu_states = Engine.mwu_states  # the loop that goes through `evaluate`

    def __init__(self, gradient=(0, 0), last_step=0):
        super().__init__(U, 30)
        self.roundoff, self.errors, self.last_step = 2.0**-53, gradient, last_step
        self.points = []

    def evaluate(self, W, H, UHt=None):
        self.points.append((fractions(W), fractions(H)))
        if len(self.points) == 4:
            H = H * (1 + self.real(self.last_step * self.roundoff))
        state = super().evaluate(W, H)
        if len(self.points) > 1:
            return state
        sizes = exact_gradient(-fractions(U), *self.points[0])
        dW, dH = (
            g + self.array(G) * (error * self.roundoff)
            for g, G, error in zip(state[2:4], sizes, self.errors, strict=True)
        )
        return state._replace(dW=dW, dH=dH)


def checks(engine, seed=0):
    engines = {"Spoilt": engine, "mpmath": MpmathEngine(U, 30)}
    return list(algebra.engine_checks(U, SHAPE, engines, seed))[:2]


@pytest.mark.parametrize(("share", "status"), [(0.99, "passed"), (1.01, "failed")])
def test_an_error_fails_from_its_bound_on(share, status):
    gradient, steps = 2 * 7, (7 + 6 + 16) * (1 + 5 + 25)  # in roundoffs, with k = 7
    assert checks(Spoilt((share * gradient, 0)))[0].status == status
    assert checks(Spoilt((0, -share * gradient)))[0].status == status
    assert checks(Spoilt(last_step=share * steps))[1].status == status


@pytest.mark.parametrize(("limit", "judge"), [(1000, "exact"), (0, "mpmath")])
def test_the_judge_is_named_and_no_digit_is_claimed_past_the_roundoff(limit, judge, monkeypatch):
    monkeypatch.setattr("nmfsym.derivatives.MAX_SYMBOLS", limit)
    digits = round(53 * math.log10(2), 1)
    assert [(check.id, check.name, check.digits) for check in checks(Spoilt())] == [
        ("gradient-spoilt", f"gradient: Spoilt = {judge}", digits),
        ("steps-spoilt", f"3 update steps: Spoilt = {judge}", digits),
    ]


def test_the_start_is_the_seeds_and_exactly_on_the_simplex():
    checks(engine := Spoilt(), seed=5)
    for shape, point in ((SHAPE, engine.points[0]), ((3, 2, 2), algebra.grid_point((3, 2, 2), 5))):
        start, drawn = np.append(*point), np.append(*random_start(shape, 5))
        assert start.sum() == 1
        assert abs(start - drawn / drawn.sum()).max() <= len(start) * 2.0**-40


def test_the_slack_method_starts_from_half_of_that_point():
    checks(plain := Spoilt(), seed=5)
    list(algebra.engine_checks(U, SHAPE, {"Spoilt": (slack := Spoilt())}, 5, slack=True))
    assert np.array_equal(2 * np.append(*slack.points[0]), np.append(*plain.points[0]))
