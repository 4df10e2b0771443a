"""Single numbers: from text or any library to a Fraction, and back to text. Nothing is evaluated."""

import re
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction
from numbers import Rational
from typing import Any

from nmfref.ground.errors import InputError
from nmfref.ground.limits import MAX_DIGITS, MAX_EXPONENT

_DECIMAL = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE]([+-]?[0-9]+))?")
_RATIO = re.compile(r"([+-]?[0-9]+) ?/ ?([0-9]+)")
_LONGEST = 2 * MAX_DIGITS + 100  # a ratio of two numbers with all their digits


def parse_number(text: str) -> Fraction:
    """The exact value of `3`, `0.1`, `2.5e-7` or `1/3`."""
    text = text.strip()
    if len(text) > _LONGEST:
        raise InputError(f"a number of {len(text):,} characters is past the limit of {_LONGEST:,}")
    if match := _DECIMAL.fullmatch(text):
        if abs(Decimal(match[1] or 0)) > MAX_EXPONENT:
            raise InputError(f"the exponent of {text[:40]} is past the limit of ±{MAX_EXPONENT:,}")
        return Fraction(Decimal(text))  # Decimal, unlike int, reads any number of digits
    if match := _RATIO.fullmatch(text):
        if not Decimal(match[2]):
            raise InputError(f"{text[:40]} divides by zero")
        return Fraction(int(Decimal(match[1])), int(Decimal(match[2])))
    raise InputError(f"{text[:40]!r} is not a number")


def to_fraction(value: Any) -> Fraction:
    """The rational that a finite number of any common type holds exactly."""
    if isinstance(value, str | Decimal):
        return parse_number(str(value))
    if isinstance(value, Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if hasattr(value, "_mpf_") and (not hasattr(value, "is_Float") or value.is_Float):
        return _from_mpf(*value._mpf_)
    try:
        return Fraction(*map(int, value.as_integer_ratio()))
    except (AttributeError, OverflowError, ValueError):
        raise InputError(f"{str(value)[:40]} is not a finite rational number") from None


def _from_mpf(sign: int, mantissa: int, exponent: int, _bits: int) -> Fraction:
    if not mantissa and exponent:  # how mpmath spells NaN and the infinities
        raise InputError("the number is not finite")
    if abs(exponent) > 4 * (MAX_EXPONENT + MAX_DIGITS):
        raise InputError(f"the exponent is past the limit of ±{MAX_EXPONENT:,}")
    return (-1 if sign else 1) * int(mantissa) * Fraction(2) ** int(exponent)


def decimal_string(value: Fraction, digits: int) -> str:
    """The value, correctly rounded to that many significant digits."""
    context = Context(prec=digits, Emin=MIN_EMIN, Emax=MAX_EMAX)
    return str(context.divide(Decimal(value.numerator), Decimal(value.denominator))).lower()
