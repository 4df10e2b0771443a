"""The limits on input, and the checks on scalar options. Past a limit we refuse at once."""

import math
from decimal import Decimal
from numbers import Integral, Real

from nmfref.core.errors import InputError

MAX_SIDE = 10_000_000
MAX_ENTRIES = 100_000_000  # stored entries of one matrix: 800 MB of float64
MAX_EXACT_ENTRIES = 1_000_000  # entries that we will hold as fractions
MAX_RANK = 1_000
MAX_DIGITS = 10_000
MAX_EXPONENT = 100_000  # of ten, in text; a long run at high precision writes such entries
MAX_EXPONENT_SUM = 10**8  # over the entries made exact: 1e-100000 takes 40 kB as a fraction
MAX_STEPS = 10**10
MAX_FILE_BYTES = 2_000_000_000  # once unpacked
MAX_DOCUMENT_BYTES = 250_000_000  # of JSON or an unpacked workbook, whose parsers are hungrier
MAX_LINE = 50_000_000  # characters
MAX_NUMBER_LENGTH = 2 * MAX_DIGITS + 100  # a ratio of two numbers with all their digits


def whole_number(value: object, name: str, least: int, most: int | None = None) -> int:
    """The value as an int, or an InputError that gives the range."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{name} must be a whole number, not {value!r}")
    number = int(value)
    if number < least:
        raise InputError(f"{name} must be at least {least:,}, not {_brief(number)}")
    if most is not None and number > most:
        raise InputError(f"{name} must be at most {most:,}, not {_brief(number)}")
    return number


def real_number(value: object, name: str, *, positive: bool = False) -> float:
    """The value as a finite float that is not negative (or is positive), or an InputError."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{name} must be a finite number, not {value!r}")
    try:
        number = float(value)
    except OverflowError:
        raise InputError(f"{name} must be a finite number, below 1.8e308 in size") from None
    if not math.isfinite(number):
        raise InputError(f"{name} must be a finite number, not {number}")
    if number < 0 or (positive and number == 0):
        raise InputError(f"{name} must be {'above' if positive else 'at least'} 0, not {number:g}")
    return number


def ignores_missing(value: object) -> bool:
    """What the option `missing` asks for."""
    if value is not None and not (isinstance(value, str) and value == "ignore"):
        raise InputError(f"missing must be 'ignore', or not be given, not {value!r:.40}")
    return value is not None


def check_shape(shape: tuple[int, ...], name: str, stored: int | None = None) -> None:
    """Refuse a shape that is no matrix, is empty or is too large, before memory is spent."""
    if len(shape) != 2:
        raise InputError(f"{name} must have rows and columns, but its shape is {tuple(shape)}")
    n, m = map(int, shape)  # NumPy's integers would overflow in the product
    if min(n, m) <= 0:
        raise InputError(f"{name} is empty ({n}×{m})")
    if max(n, m) > MAX_SIDE or (n * m if stored is None else stored) > MAX_ENTRIES:
        raise InputError(
            f"{name} is {_brief(n)}×{_brief(m)}, past the limit of {MAX_SIDE:,} rows or columns "
            f"and {MAX_ENTRIES:,} stored entries"
        )


def _brief(number: int) -> str:
    return f"{number:,}" if abs(number) < 10**18 else f"{Decimal(number):.2e}"
