"""The step and the witness check, as Coq computes them."""

from fractions import Fraction

import pytest

from nmfref.tools.kernel import step, witness
from nmfref.tools.kernel.integers import common_denominator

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
