import decimal
import math
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy

from nmfref import InputError
from nmfref.core.numbers import (
    decimal_string,
    parse_float,
    parse_number,
    ratio_string,
    to_float,
    to_fraction,
)


@pytest.mark.parametrize(
    ("value", "top", "bottom"),
    [
        ("0.1", 1, 10),
        (" -2.5E-3 ", -1, 400),
        ("6 / 4", 3, 2),
        (Decimal("0.1"), 1, 10),
        (0.1, 3602879701896397, 2**55),
        (np.float32(0.1), 13421773, 2**27),
        (np.uint64(2**64 - 1), 2**64 - 1, 1),
        (sympy.Rational(1, 3), 1, 3),
        (sympy.Float(0.75), 3, 4),
        (mpmath.mpf(-0.375), -3, 8),
    ],
)
def test_a_number_is_the_rational_that_it_holds(value, top, bottom):
    assert to_fraction(value) == Fraction(top, bottom)


@pytest.mark.parametrize(
    "value",
    [
        *("", "1e", "1_0", "0x10", "1/0", "1/2/3", "2**3", "٣", "nan", "1e100001", "1e-100001"),
        *(math.inf, mpmath.nan, mpmath.mpf(2) ** 10**9, sympy.sqrt(2), 1j, None),
    ],
)
def test_what_is_no_rational_or_is_past_the_limits_is_refused(value):
    with pytest.raises(InputError):
        to_fraction(value)


def test_floats_keep_the_sign_at_both_ends_of_their_range():
    cases = {"-1e-400": -5e-324, "1e-400": 0, "-0.0e5": 0, "-1e400": -math.inf, "1e400": math.inf}
    for text, expected in cases.items():
        assert parse_float(text) == to_float(parse_number(text)) == expected


def test_long_numbers_pass_pythons_limit_on_digits():
    value = Fraction(10**9_999 + 1, 10**9_999)
    assert ratio_string(value) == f"1{'0' * 9_998}1/1{'0' * 9_999}"
    assert decimal_string(value, 10_000) == f"1.{'0' * 9_998}1"
    assert parse_number(ratio_string(value)) == parse_number(decimal_string(value, 10_000)) == value


def test_rounding_ignores_the_callers_decimal_context():
    with decimal.localcontext(prec=2, rounding=decimal.ROUND_DOWN):
        assert decimal_string(Fraction(2, 3), 4) == "0.6667"
        assert parse_number("1.2345e100000") == 12345 * 10**99_996
