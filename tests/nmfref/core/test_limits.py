import math
from fractions import Fraction

import numpy as np
import pytest

from nmfref import InputError
from nmfref.core.limits import check_shape, real_number, whole_number


def test_the_ends_of_a_range_are_inside_it():
    assert [whole_number(x, "rank", 1, 3) for x in (1, np.int8(3))] == [1, 3]
    assert real_number(0, "tol") == 0
    assert real_number(Fraction(1, 4), "tol", positive=True) == 0.25
    check_shape((10_000_000, 10), "V")
    check_shape((10_000_000, 10_000_000), "V", stored=100_000_000)


@pytest.mark.parametrize("value", [0, 4, 2.0, True, "2", pytest.param(10**5000, id="long")])
def test_a_bad_whole_number(value):
    with pytest.raises(InputError, match=r"^rank must be"):
        whole_number(value, "rank", 1, 3)


@pytest.mark.parametrize("value", [0, -1e-9, math.nan, math.inf, True, "1", 10**400])
def test_a_bad_positive_number(value):
    with pytest.raises(InputError, match=r"^tol must be"):
        real_number(value, "tol", positive=True)


@pytest.mark.parametrize(
    "shape", [(3,), (1, 2, 3), (0, 3), (10_000_001, 1), (10_001, 10_000), np.int32([2**16, 2**16])]
)
def test_a_bad_shape(shape):
    with pytest.raises(InputError):
        check_shape(shape, "V")
