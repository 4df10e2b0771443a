"""The checks as cases in a user's own suite."""

import os

import pytest

from nmfref.testing import validation_cases
from support import validate as ours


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
