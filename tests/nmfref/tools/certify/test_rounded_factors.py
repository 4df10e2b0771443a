"""The reasons say when the digits of the factors may have decided the verdict."""

import numpy as np
import pytest

from nmfref import certify

V = np.array([[1.0, 2.0], [3.0, 4.0]])


def reasons(digits, **options):
    left, values, right = np.linalg.svd(V)
    best = abs(left[:, :1]) * values[0], abs(right[:1])
    W, H = ([[f"{x:.{digits}g}" for x in row] for row in factor] for factor in best)
    found = certify(V, W, H, **options)
    return found.verdict, " ".join(found.reasons)


def test_a_pass_at_a_loosened_tolerance_says_so():
    verdict, text = reasons(5)
    assert verdict == "second-order"
    assert "The tolerance is 0.0005, and not 1e-07" in text


@pytest.mark.parametrize(("digits", "options"), [(17, {}), (5, {"tol": 1e-3})])
def test_other_passes_do_not(digits, options):
    assert "is rounded" not in reasons(digits, **options)[1]


def test_a_failure_that_rounding_can_explain_says_so():
    verdict, text = reasons(3)
    assert verdict == "not-stationary"
    assert "only 3 digits" in text
    assert "digits" not in " ".join(certify(V, [["1.25"], ["1.25"]], [["1.25", "1.25"]]).reasons)
