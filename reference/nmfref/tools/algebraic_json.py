"""An exact real algebraic number for output: as a decimal, and in JSON with its exact text."""

from decimal import Decimal
from fractions import Fraction
from typing import Any

from nmfref.core.numbers import decimal_string, to_decimal
from nmfsym.algebraic import Enclosed, Number, approximate
from nmfsym.algebraic.convert import from_sympy, to_text

DIGITS = 40


def as_fraction(x: Number) -> Fraction:
    """A rational as it is, and any other number to 60 digits."""
    near = approximate(x, 200)
    return Fraction(int(near.p), int(near.q))


def as_decimal(x: Number, digits: int = 10) -> str:
    """For people to read."""
    return decimal_string(as_fraction(x), digits)


def algebraic_json(x: Any) -> dict[str, str | None]:
    """For a SymPy number, or a Number of `nmfsym.algebraic`."""
    number = from_sympy([x])[0] if hasattr(x, "free_symbols") else x
    sign, digits, exponent = to_decimal(as_fraction(number), DIGITS).as_tuple()
    padding = DIGITS - len(digits)  # so that a reader sees how many digits are good
    padded = Decimal((sign, digits + (0,) * padding, int(exponent) - padding))
    decimal = str(padded).lower() if number else f"{padded:f}"
    return {"exact": None if isinstance(number, Enclosed) else to_text(number), "decimal": decimal}
