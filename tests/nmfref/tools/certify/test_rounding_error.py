"""When factors count as rounded to a fixed number of places, and so as off by half of the last."""

import pytest

from nmfref.tools.certify.inputs import read_inputs


def blur(W, H="1"):
    """Of a column W and a row H, each given as its entries with spaces between."""
    W, H = [[x] for x in W.split()], [H.split()]
    found = read_inputs([[1] * len(H[0])] * len(W), W, H).rounding_error
    return tuple(M[0, 0] for M in found)


@pytest.mark.parametrize(
    ("W", "half"),
    [
        ("1234.5 0.1", 0.05),
        ("123.45 0.01 0 0 0", 0.005),  # zeros say nothing
        ("0.123456789012345 0.000000000000001", 5e-16),
        ("12.345678901234 0.000000000001", 5e-13),
        ("12.345678901234 0.00000000000001 1.00000000000001", 0),  # floats cannot tell
        ("12.345 1.234 0.5", 5e-4),
        ("12.345 1.235 0.5", 0),  # alike in size, so they may have so many digits each
        ("12.345 1.234 0.5 0.5", 0),  # only half of them end there
        ("12.345 0.001 0.0001 0.002", 0),  # one is longer
        ("12.34 0.01", 0),  # short enough to be meant exactly
        ("123456.0 1.0", 0),
        ("12345.5 0.5 3 4 5", 0),
    ],
)
def test_entries_that_end_at_one_place(W, half):
    assert blur(W) == (pytest.approx(half, rel=1e-12, abs=0), 0)


@pytest.mark.parametrize(
    ("H", "half"), [("1.234 0.001", 5e-4), ("12.34 0.01", 0), (".123 .001", 0)]
)
def test_four_digits_count_as_rounded_beside_longer_ones_that_end_at_the_same_place(H, half):
    assert blur("12.345 0.001", H) == pytest.approx((5e-4, half), rel=1e-12, abs=0)
