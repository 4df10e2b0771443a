"""Single numbers: from text or any library to a Fraction, and back. Nothing is evaluated."""

import math
import re
import struct
import sys
from decimal import MAX_EMAX, MIN_EMIN, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from numbers import Rational
from typing import Any

from nmfref.core.errors import InputError
from nmfref.core.limits import MAX_EXPONENT, MAX_NUMBER_LENGTH

_DECIMAL = re.compile(r"[+-]?([0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][+-]?([0-9]+))?")
_RATIO = re.compile(r"([+-]?[0-9]++) ?/ ?([0-9]+)")
_NOT_FINITE = re.compile(r"[+-]?(?:nan|inf|infinity)", re.IGNORECASE | re.ASCII)
TINIEST: float = struct.unpack("<d", struct.pack("<q", 1))[0]  # arithmetic might flush it to zero


def keeps_subnormals() -> bool:
    """False once some library, such as one built with -ffast-math, has set flush-to-zero."""
    return sys.float_info.min / 2 * 2 == sys.float_info.min


def parse_number(text: str) -> Fraction:
    """The exact value of `3`, `0.1`, `2.5e-7` or `1/3`."""
    text = text.strip()
    if _match_decimal(text):
        return Fraction(Decimal(text))  # Decimal, unlike int, reads any number of digits
    if match := _RATIO.fullmatch(text):
        if not Decimal(match[2]):
            raise InputError(f"{text[:40]} divides by zero")
        return Fraction(int(Decimal(match[1])), int(Decimal(match[2])))
    raise InputError(f"{text[:40]!r} is not a number")


def parse_float(text: str) -> float:
    """`to_float(parse_number(text))` without the cost of a fraction. It reads nan and inf too."""
    text = text.strip()
    if _NOT_FINITE.fullmatch(text):
        return float(text)
    if match := _match_decimal(text):
        value = float(text)
        return -TINIEST if value == 0 and text[0] == "-" and match[1].strip("0.") else value
    return to_float(parse_number(text))


def spells_zero(text: str) -> bool:
    """Whether a number is exactly 0, and not merely too small for a float."""
    return not re.match(r"[^eE/]*?[1-9]", text)


def _match_decimal(text: str) -> re.Match[str] | None:
    if len(text) > MAX_NUMBER_LENGTH:
        raise InputError(
            f"a number of {len(text):,} characters is past the limit of {MAX_NUMBER_LENGTH:,}"
        )
    match = _DECIMAL.fullmatch(text)
    if match and match[2] and Decimal(match[2]) > MAX_EXPONENT:
        raise InputError(f"the exponent of {text[:40]} is past the limit of ±{MAX_EXPONENT:,}")
    return match


def to_float(value: Fraction) -> float:
    """The nearest float, except that a negative number stays negative, however small."""
    try:
        return float(value) or (-TINIEST if value < 0 else 0.0)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def to_fraction(value: Any) -> Fraction:
    """The rational that a finite number of any common type holds exactly."""
    if isinstance(value, float) and abs(value) < sys.float_info.min:
        (bits,) = struct.unpack("<Q", struct.pack("<d", value))  # which no processor flushes
        return Fraction((-1) ** (bits >> 63) * (bits % 2**52), 2**1074) if bits else Fraction(0)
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


def _from_mpf(sign: int, mantissa: int, exponent: int, bits: int) -> Fraction:
    if not mantissa and exponent:  # how mpmath spells NaN and the infinities
        raise InputError("the number is not finite")
    if abs(exponent + bits) > 4 * MAX_EXPONENT:  # a bit is more than a quarter of a digit
        raise InputError(f"the exponent is past the limit of ±{MAX_EXPONENT:,}")
    return (-1 if sign else 1) * int(mantissa) * Fraction(2) ** int(exponent)


def decimal_context(digits: int, rounding: str = ROUND_HALF_EVEN) -> Context:
    """Arithmetic to that many significant digits, with no limit on the exponent."""
    return Context(digits, rounding, MIN_EMIN, MAX_EMAX, traps=[])


def to_decimal(value: Fraction, digits: int, rounding: str = ROUND_HALF_EVEN) -> Decimal:
    """The value, correctly rounded to that many significant digits."""
    context = decimal_context(digits, rounding)
    return context.divide(Decimal(value.numerator), Decimal(value.denominator))


def decimal_string(value: Fraction, digits: int) -> str:
    """`to_decimal`, with an exponent spelled as a float's is."""
    return str(to_decimal(value, digits)).lower()


def ratio_string(value: Fraction) -> str:
    """`str(value)`, which Python itself refuses past 4,300 digits."""
    top, bottom = Decimal(value.numerator), Decimal(value.denominator)
    return f"{top}" if bottom == 1 else f"{top}/{bottom}"


def most_digits(numbers: str, least: int = 1) -> int:
    """The most significant digits among numbers written one to a line, ratios aside."""
    figures = "\n" + numbers.replace(".", "")
    # One search passes over all the numbers that set no record, which is nearly all of them.
    while match := re.search(rf"\n[+-]?+0*+([0-9]{{{least + 1},}}+)(?! ?/)", figures):
        least, figures = len(match[1]), figures[match.end() :]
    return least
