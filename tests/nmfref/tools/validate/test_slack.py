"""A step of the slack method, whose W and H add up to less than 1."""

import json

import numpy as np
import pytest

import nmfref
from nmfref.engines.numpy_engine import FloatEngine
from nmfref.testing import validation_cases
from support import validate as ours


def with_a_coordinate(U, W, H, epsilon):
    slack = 1 - W.sum() - H.sum()
    W, H = ours.numerators(U, W, H, epsilon)
    Z = W.sum() + H.sum() + slack
    return W / Z, H / Z


@pytest.mark.parametrize("step", [ours.formula_step, ours.single(with_a_coordinate)])
def test_a_right_step_passes(step):
    assert nmfref.validate("step", step, method="slack").passed


def test_a_step_that_normalises_by_the_sum_passes_only_without_slack():
    assert nmfref.validate("step", ours.step, method="slack").diagnosis == "slack-ignored"


def test_another_mistake_is_still_named():
    def alternating(U, W, H, epsilon):
        slack, H = 1 - W.sum() - H.sum(), ours.numerators(U, W, H, epsilon)[1]
        W = ours.numerators(U, W, H, epsilon)[0]
        return tuple(A / (W.sum() + H.sum() + slack) for A in (W, H))

    assert nmfref.validate("step", alternating, method="slack").diagnosis == "alternating-updates"


def test_the_engine_s_own_step_passes():
    def step(U, W, H, epsilon):
        engine = FloatEngine(U)
        state = engine.evaluate(W, H)._replace(slack=1 - W.sum() - H.sum())
        return engine.step(state, epsilon)[:2]

    assert nmfref.validate("step", step, method="slack").passed


def test_the_pytest_cases_follow_the_options():
    for kind, function, options in (
        ("step", with_a_coordinate, {"method": "slack"}),
        ("lee-seung", lambda V, W, H: (W, H), {"loss": "itakura-saito"}),
    ):
        names = {case.id for case in validation_cases(kind, function, **options)}
        assert names == {check.name for check in nmfref.validate(kind, function, **options).checks}


@pytest.mark.parametrize(
    ("step", "diagnosis"), [(with_a_coordinate, None), (ours.step, "slack-ignored")]
)
def test_a_trace_with_a_step_size_of_its_own_for_each_step(step, diagnosis, tmp_path):
    U, W, H = (
        np.array([[0.02, 0.01], [0.005, 0.03]]),
        np.array([[0.1], [0.2]]),
        np.array([[0.15, 0.05]]),
    )
    lines = [{"format": 1, "U": U.tolist()}, {"W": W.tolist(), "H": H.tolist()}]
    for epsilon in (2.0, 0.5, 1.25, 1.0):
        W, H = step(U, W, H, epsilon)
        lines.append({"W": W.tolist(), "H": H.tolist(), "epsilon": epsilon})
    (trace := tmp_path / "trace.jsonl").write_text("\n".join(map(json.dumps, lines)))
    result = nmfref.validate("step", trace=trace, method="slack")
    assert (result.passed, result.diagnosis) == (diagnosis is None, diagnosis), result.advice
    assert "give --method slack" in nmfref.validate("step", trace=trace).failures[0].message
