"""The step and the witness check, as Coq computes them."""

from fractions import Fraction

import numpy as np
import pytest

import nmfref
from nmfref.tools.kernel import step, witness
from nmfref.tools.kernel.integers import common_denominator
from nmfref.tools.kernel.result import Kernel
from nmfref.workers import coq

HALF = Fraction(1, 2)


def test_a_denominator_past_the_limit_is_not_sent():
    rows = [[Fraction(1, 6), Fraction(3, 4)]]
    assert (common_denominator([rows], 4), common_denominator([rows], 3)) == (12, None)
    tiny = [[Fraction(1, 2**witness.MAX_BITS)]]
    found = witness.check(tiny, (tiny, tiny), (tiny, tiny))
    assert (found.status, found.outcome) == ("not-run", "undecided")


@pytest.mark.coq
def test_coq_takes_the_step_that_was_worked_by_hand():
    # The gradient is (1/16, 3/16), and Z = 61/64.
    point = [[Fraction(3, 4)]], [[Fraction(1, 4)]]
    found, after = step.steps([[Fraction(1, 16)]], [point], HALF)
    assert (found.status, after) == ("checked", [[Fraction(93, 122), Fraction(29, 122)]])


@pytest.mark.coq
@pytest.mark.parametrize(
    ("W", "H", "status"),
    [
        (1, 1 + Fraction(1, 10**5000), "checked"),
        (HALF, 2, "failed"),  # the same F
        (-1, -2, "failed"),  # an exact fit, but not feasible
    ],
)
def test_a_witness_must_be_feasible_and_strictly_better(W, H, status):
    assert witness.check([[2]], ([[1]], [[1]]), ([[W]], [[H]])).status == status


@pytest.mark.coq
def test_certify_has_coq_check_its_witness(cli):
    outcome = cli("certify", "2 0; 0 0.1", "0; 1", "0 0.1", "--kernel", "--json")
    assert (outcome.status, outcome.json["verdict"]) == (1, "saddle")
    assert outcome.json["kernel"]["status"] == "checked"


@pytest.mark.coq
@pytest.mark.slow
def test_a_witness_of_200_by_50_in_floats():
    V, W, H = map(np.random.default_rng(0).random, ((200, 50), (200, 10), (10, 50)))
    found = nmfref.certify(V, W, H, kernel=True)
    assert (found.verdict, found.kernel.status) == ("not-stationary", "checked")


@pytest.mark.parametrize(("status", "verdict"), [("failed", "undecided"), ("not-run", "saddle")])
def test_only_a_rejection_withdraws_the_verdict(monkeypatch, status, verdict):
    monkeypatch.setattr(coq, "require_coq", lambda: None)
    monkeypatch.setattr(witness, "check", lambda *_: Kernel(status, detail="a reason"))
    found = nmfref.certify([[2, 0], [0, 1]], [[0], [1]], [[0, 1]], kernel=True)
    assert (found.verdict, found.kernel.status) == (verdict, status)
    assert "a reason" in str(found) and "Coq has proved" not in str(found)


def test_what_the_kernel_cannot_take(monkeypatch):
    monkeypatch.setattr(coq, "require_coq", lambda: None)
    assert nmfref.certify([[2]], [[2]], [[1]], kernel=True).kernel.status == "none"
    with pytest.raises(nmfref.InputError, match="60,000 entries"):
        nmfref.certify(np.ones((300, 300)), np.ones((300, 1)), np.ones((1, 300)), kernel=True)
    with pytest.raises(nmfref.InputError, match="kernel"):
        nmfref.certify([[2]], [[1]], [[1]], kernel=True, loss="kl")
