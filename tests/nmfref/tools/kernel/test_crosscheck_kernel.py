"""`crosscheck --kernel`."""

import pytest

import nmfref
from nmfref.tools.crosscheck import kernel_step
from nmfsym.exact_step import exact_steps


@pytest.mark.coq
def test_crosscheck_ties_the_exact_step_to_coqs(cli):
    outcome = cli(
        "crosscheck", "1 2 0; 3 4 5", "--rank", 2, "--method", "slack", "--kernel", "--json"
    )
    line = next(check for check in outcome.json["checks"] if check["id"] == "steps-kernel")
    assert (outcome.status, line["status"], line["rigor"]) == (0, "passed", "exact")


@pytest.mark.coq
def test_crosscheck_fails_when_the_exact_step_is_not_coqs(monkeypatch):
    def with_another_epsilon(U, W, H, epsilon, count):
        return exact_steps(U, W, H, epsilon / 2, count)

    monkeypatch.setattr(kernel_step, "exact_steps", with_another_epsilon)
    result = nmfref.crosscheck([[3]], 1, kernel=True)
    assert [check.id for check in result.checks if check.status == "failed"] == ["steps-kernel"]
