"""`validate` as an assertion, and as cases, in a user's own suite."""

import os
import subprocess
import sys
import threading

import pytest

from nmfref import InputError
from nmfref.testing import assert_step, validation_cases
from support import validate as ours


def step(U, W, H, epsilon, factor=2):
    R = factor * (W @ H - U)
    W, H = W * (1 - epsilon * R @ H.T), H * (1 - epsilon * W.T @ R)
    return W / (W.sum() + H.sum()), H / (W.sum() + H.sum())


def closure_with(factor):
    lock = threading.Lock()  # which no pickle can carry

    def locked_step(*arguments):
        with lock:
            return step(*arguments, factor)

    return locked_step


@pytest.mark.parametrize("function", [step, closure_with(2)])
def test_assert_step_passes_a_right_step(function):
    assert assert_step(function).passed


def test_assert_step_gives_the_diagnosis_first_and_then_the_failing_input():
    with pytest.raises(AssertionError) as failure:
        assert_step(closure_with(1))
    first, *rest = str(failure.value).splitlines()
    assert first.endswith("The diagnosis is lost-factor-2")
    assert any(line.startswith("The smallest failing input") for line in rest)


def test_assert_step_survives_a_function_that_exits():
    with pytest.raises(AssertionError, match="The diagnosis is exits"):
        assert_step(lambda *arguments: os._exit(0))


def test_assert_step_takes_the_options_of_validate():
    with pytest.raises(AssertionError, match="slack-ignored"):
        assert_step(step, method="slack")
    with pytest.raises(InputError, match="the target must be"):
        assert_step(3)


def test_assert_step_takes_a_function_that_has_no_file_as_in_a_notebook():
    cell = "from nmfref.testing import assert_step\nassert_step(lambda U, W, H, epsilon: (W, H))"
    run = subprocess.run([sys.executable, "-O", "-c", cell], capture_output=True, text=True)
    assert "AssertionError: this is not Algorithm 1's step" in run.stderr
    assert "The diagnosis is unchanged" in run.stderr


@pytest.mark.parametrize("check", validation_cases("step", ours.step))
def test_used_as_the_manual_shows(check):
    check()


def outcomes(*arguments, **options):
    def outcome(check):
        try:
            check()
        except pytest.fail.Exception as failure:
            return str(failure)
        except pytest.skip.Exception:
            return "skipped"
        return "passed"

    return {case.id: outcome(*case.values) for case in validation_cases(*arguments, **options)}


def test_only_the_failing_cases_fail_and_they_give_the_diagnosis():
    found = outcomes("step", ours.floored_step)
    assert found["3x2-rank-2"] == "passed"
    assert "Diagnosis: floor-on-entries" in found["vertex"]


def test_a_case_beyond_float32_is_skipped_but_one_after_an_exit_is_not():
    assert outcomes("step", ours.single(ours.step))["V-times-2^200"] == "skipped"
    assert "had stopped answering" in outcomes("step", lambda *a: os._exit(1))["vertex"]


def test_a_required_property_is_a_case():
    found = outcomes("solver", lambda *a: ours.hals(*a, sweeps=12), require="stationary")
    assert [name for name, outcome in found.items() if outcome != "passed"] == ["stationary"]


def test_a_z_that_sums_over_one_factor_is_told_so():
    def step_with_half_of_z(U, W, H, epsilon):
        dW, dH = 2 * (W @ H - U) @ H.T, 2 * W.T @ (W @ H - U)
        Z = 1 - epsilon * (W * dW).sum()
        return W * (1 - epsilon * dW) / Z, H * (1 - epsilon * dH) / Z

    with pytest.raises(AssertionError, match=r"sums\s+over\s+only\s+W\s+or\s+only\s+H"):
        assert_step(step_with_half_of_z)


def test_a_guard_that_was_not_looked_for_is_skipped():
    cases = validation_cases("lee-seung", lambda V, W, H: (2 * W, H))
    (check,) = next(case.values for case in cases if case.id == "guard")
    with pytest.raises(pytest.skip.Exception):
        check()
