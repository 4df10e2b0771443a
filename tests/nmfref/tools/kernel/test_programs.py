"""The step and the witness check, each with Coq's sources compiled afresh."""

from fractions import Fraction

import numpy as np
import pytest

import nmfref
from nmfref.tools.kernel import step
from nmfref.tools.kernel.integers import MAX_BITS, common_denominator

HALF = Fraction(1, 2)


def test_a_denominator_past_the_limit_is_not_sent():
    rows = [[Fraction(1, 6), Fraction(3, 4)]]
    assert (common_denominator([rows], 4), common_denominator([rows], 3)) == (12, None)
    tiny = [[Fraction(1, 2**MAX_BITS)]]
    found, after = step.steps(tiny, [(tiny, tiny)], HALF)
    assert (found.status, found.outcome, after) == ("not-run", "undecided", [])


@pytest.mark.coq
def test_coq_takes_the_step_that_was_worked_by_hand():
    # The gradient is (1/16, 3/16), and Z = 61/64.
    point = [[Fraction(3, 4)]], [[Fraction(1, 4)]]
    found, after = step.steps([[Fraction(1, 16)]], [point], HALF)
    assert (found.status, after) == ("checked", [[Fraction(93, 122), Fraction(29, 122)]])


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
    assert (found.verdict, found.kernel.covers) == ("not-stationary", ("witness", "lower_bound"))
