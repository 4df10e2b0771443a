"""Recorded iterates."""

import json
from functools import partial

import numpy as np
import pytest

import nmfref
from support import validate as ours

V = np.array([[1.0, 2, 5], [3, 4, 1]])
U = V / ours.constant(V, 2) ** 2
START = ours.normalised(np.array([[1.0, 2], [3, 1]]), np.array([[2.0, 1, 0], [1, 3, 2]]))


@pytest.fixture
def recorded(tmp_path):
    """recorded(steps) writes the trace of those step functions, one after another."""

    def record(steps, epsilon=10.0, start=START, matrix=U, **header):
        header = {"format": 1, "U": U.tolist(), "V": V.tolist(), "epsilon": epsilon, **header}
        iterates = [start]
        for step in steps:
            iterates.append(step(matrix, *iterates[-1], epsilon))
        lines = [header, *({"W": W.tolist(), "H": H.tolist()} for W, H in iterates)]
        path = tmp_path / "trace.jsonl"
        path.write_text("".join(json.dumps(line) + "\n" for line in lines))
        return path

    return record


@pytest.mark.parametrize("kind", ["step", "run"])
@pytest.mark.parametrize("step", [ours.step, ours.formula_step, ours.increment_step])
def test_a_right_trace_passes(recorded, kind, step):
    result = nmfref.validate(kind, trace=recorded([step] * 60))
    assert (result.passed, result.first_departure) == (True, None)
    assert [check.name for check in result.checks] == ["steps-1-to-60"]


def test_a_float32_trace_says_so_and_may_underflow(recorded):
    W, H = START[0], START[1] + [[0, 0, 3e-44], [0, 0, 0]]
    steps = [ours.single(ours.step)] * 30
    assert nmfref.validate("step", trace=recorded(steps, start=(W, H), precision="float32")).passed
    assert nmfref.validate("step", trace=recorded(steps), float32=True).passed
    assert nmfref.validate("step", trace=recorded(steps)).first_departure == 1


def test_the_first_wrong_step_is_named(recorded):
    steps = [ours.step] * 16 + [ours.scaled(ours.step, 1 + 1e-9)] + [ours.step] * 5
    result = nmfref.validate("step", trace=recorded(steps))
    assert (result.first_departure, result.diagnosis) == (17, "unrecognised")
    assert [(x.name, x.status) for x in result.checks] == [
        ("steps-1-to-16", "passed"),
        ("step-17", "failed"),
    ]
    assert "The first step that is wrong (step-17)" in str(result)


@pytest.mark.parametrize(
    ("step", "diagnosis"),
    [
        (ours.alternating_step, "alternating-updates"),
        (ours.exponential_step, "exponential-weights"),
        (ours.numerators, "missing-Z"),
        (ours.remembering_step(), "stale-Z"),
        (partial(ours.floored_step, floor=1e-9), "floor-on-entries"),
    ],
)
def test_a_mistake_is_named_even_in_short_steps(recorded, step, diagnosis):
    assert nmfref.validate("step", trace=recorded([step] * 6, 0.5)).diagnosis == diagnosis


def test_one_step_cannot_tell_a_missing_Z_from_a_stale_one(recorded):
    result = nmfref.validate("step", trace=recorded([ours.numerators]))
    assert result.diagnosis == "unrecognised"
    assert "cannot tell stale-Z from missing-Z" in result.advice


def test_a_wrong_rescaling_is_recognised_in_the_trace_of_a_run(recorded):
    halved = nmfref.validate("run", trace=recorded([ours.step] * 5, matrix=4 * U))
    assert (halved.diagnosis, halved.advice[-24:]) == ("wrong-C", "Its C is 0.5 times that.")
    raw = nmfref.validate("run", trace=recorded([ours.step] * 5, 0.5, matrix=V))
    assert raw.diagnosis == "V-not-rescaled"


def test_a_step_may_have_its_own_epsilon(recorded):
    path = recorded([ours.step, lambda U, W, H, epsilon: ours.step(U, W, H, 3.0)])
    assert nmfref.validate("step", trace=path).first_departure == 2
    path.write_text(path.read_text()[:-2] + ', "epsilon": 3}\n')
    assert nmfref.validate("step", trace=path).passed


def test_too_large_a_step_or_too_little_movement_is_undecided(recorded):
    for epsilon, problem in [(1e-13, "too-little-movement"), (150.0, "epsilon-too-large")]:
        result = nmfref.validate("step", trace=recorded([ours.step] * 3, epsilon))
        assert (result.passed, result.exit_status, result.checks[-1].problem) == (False, 3, problem)


def test_a_start_off_the_simplex_and_a_NaN_fail(recorded):
    off = nmfref.validate("step", trace=recorded([ours.step], start=(START[0] * 1.001, START[1])))
    assert (off.first_departure, off.diagnosis) == (0, "off-the-simplex")
    nan = nmfref.validate(
        "step", trace=recorded([ours.step, *[ours.scaled(ours.step, np.nan)] * 2])
    )
    assert (nan.first_departure, nan.failures[0].problem) == (2, "not-finite")


HEADER = '{"format": 1, "U": [[0.0625]], "epsilon": 0.5}\n'
FIRST = '{"W": [[0.75]], "H": [[0.25]]}\n'


def test_fractions_are_exact(tmp_path):
    (path := tmp_path / "t").write_text(HEADER + FIRST + '{"W": [["93/122"]], "H": [["29/122"]]}')
    assert nmfref.validate("step", trace=path, digits=200).passed


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "ends before the header"),
        (FIRST, 'line 1: a trace begins with a header that holds "format": 1'),
        ('{"format": 2}', "has format 2, and this nmfref reads format 1"),
        ('{"format": 1, "kind": "run"}', "of kind run, not step"),
        ('{"format": 1}', 'there is no "U"'),
        ('{"format": 1, "precision": "half"}', '"precision" must be'),
        ('{"format": 1, "digits": 1.5}', '"digits" must be a whole number'),
        ('{"format": 1, "U": [[-1]]}', "every entry of U must lie between 0 and 1e60"),
        ('{"format": 1, "U": [[1], [1, 2]]}', "rows of equal length"),
        (HEADER + FIRST, "has one iterate"),
        (HEADER + FIRST + FIRST[:12], "line 3: each line of a trace must be one whole JSON object"),
        (HEADER + FIRST + '{"W": [[1, 0]], "H": [[0]]}', "line 3: W is 1×2, and should be 1×1"),
        (HEADER.replace("0.5", "0") + FIRST * 2, "epsilon must be above 0"),
        (HEADER.replace("epsilon", "eps") + FIRST * 2, 'there is no "epsilon"'),
    ],
)
def test_a_bad_trace_is_refused(tmp_path, text, words):
    (path := tmp_path / "t").write_text(text)
    with pytest.raises(nmfref.InputError, match=words):
        nmfref.validate("step", trace=path)


def test_a_trace_says_how_far_it_agrees_and_what_else_to_check(tmp_path):
    trace = tmp_path / "trace.jsonl"
    trace.write_text(
        '{"format": 1, "U": [[0.0625]], "epsilon": 0.5}\n{"W": [[0.75]], "H": [[0.25]]}\n'
        '{"W": [["93/122"]], "H": [["29/122"]]}\n{"W": [[0.8]], "H": [[0.2]]}'
    )
    result = nmfref.validate("step", trace=trace)
    assert "Step 1 agrees." in str(result)
    assert "leaves out no iterate" in result.advice
    with pytest.raises(nmfref.InputError, match='"U" goes with `validate step`'):
        nmfref.validate("run", trace=trace)
