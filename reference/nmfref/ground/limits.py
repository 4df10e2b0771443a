"""The limits on input, and the checks on scalar options. Past a limit we refuse at once."""

import math
from numbers import Integral, Real

from nmfref.ground.errors import InputError

MAX_SIDE = 10_000_000
MAX_ENTRIES = 100_000_000  # stored entries of one matrix: 800 MB of float64
MAX_EXACT_ENTRIES = 1_000_000  # entries that we will hold as fractions
MAX_RANK = 1_000
MAX_DIGITS = 10_000
MAX_EXPONENT = 100_000  # of ten, in text; a long run at high precision writes such entries
MAX_STEPS = 10**10


def whole_number(value: object, name: str, least: int, most: int | None = None) -> int:
    """The value as an int, or an InputError that gives the range."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{name} must be a whole number, not {value!r}")
    number = int(value)
    if number < least:
        raise InputError(f"{name} must be at least {least:,}, not {number:,}")
    if most is not None and number > most:
        raise InputError(f"{name} must be at most {most:,}, not {number:,}")
    return number


def real_number(value: object, name: str, *, positive: bool = False) -> float:
    """The value as a finite float that is not negative (or is positive), or an InputError."""
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}")
    number = float(value)
    if number < 0 or (positive and number == 0):
        raise InputError(f"{name} must be {'above' if positive else 'at least'} 0, not {value}")
    return number
