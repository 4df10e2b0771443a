"""The reasons say when the digits of the factors may have decided the verdict."""

from functools import cache

import numpy as np
import pytest

from nmfref import certify, read_matrix
from support.certify import solve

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


@pytest.mark.parametrize(
    "factors", [("3; 7", "0.4 0.6"), ("1; 1", "2 3"), ("3.01; 7.01", "0.405 0.6")]
)
def test_no_cause_is_stated_that_was_not_tested(factors):
    text = " ".join(certify(V, *map(read_matrix, factors)).reasons)
    assert "digits" not in text and "Run longer" not in text and "run stopped" not in text


def test_the_distance_from_the_svd_bound_can_be_checked_by_subtraction():
    """‖V‖² is 10, F is 5, and the second singular value is 1."""
    text = str(certify([[2, 1], [1, 2]], [[1], [0]], [[2, 1]]))
    assert "relative error  0.707107" in text and "0.316228 (the error is larger by 0.39)" in text


def test_an_exact_fit_has_no_error_from_floats():
    found = certify([[5, 4], [4, 5]], [[2, 1], [1, 2]], [[2, 1], [1, 2]])
    assert found.relative_error == found.svd_gap == 0 and "larger by" not in str(found)


@cache
def wine_minimum(rank):
    from sklearn.datasets import load_wine

    data, W, H = solve(load_wine().data, rank)
    end = certify(data, W, H, finish=True).witness
    assert certify(data, end.W, end.H).local_minimum
    return data, end.W, end.H


def to_six_places(*factors):
    return [[[f"{x:.6f}" for x in row] for row in factor] for factor in factors]


@pytest.mark.parametrize(("rank", "scale"), [(3, 1), (3, 0.01), (2, 1e4)])
def test_a_minimum_passes_at_a_fixed_number_of_places(rank, scale):
    """The largest entries have many more digits than the rest. At 1e4, H has only four."""
    data, W, H = wine_minimum(rank)
    found = certify(data, *to_six_places(W * scale, H / scale), prove=False)
    assert found.verdict == "second-order" and "the input is rounded" in " ".join(found.reasons)


def test_the_places_excuse_no_more_than_their_rounding():
    data, W, H = wine_minimum(3)
    one_row = W.copy()
    one_row[5] *= 1 + 1e-4
    for spoilt in W * (1 + 1e-5), one_row:
        assert certify(data, *to_six_places(spoilt, H), prove=False).verdict == "not-stationary"
    asked = certify(data, *to_six_places(W, H), tol=1e-7, prove=False)
    assert (asked.verdict, asked.tolerance) == ("not-stationary", 1e-7)
