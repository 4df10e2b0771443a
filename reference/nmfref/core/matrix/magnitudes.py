"""The sizes of a non-negative matrix's exact entries, where its floats alone might mislead.

Text can hold numbers that no float can, and a processor may be set to read subnormals as zero. So
floats are compared here by their bits, which rise with their value.
"""

import math
import sys
from fractions import Fraction
from typing import Any

import numpy as np

from nmfref.core.matrix.input_matrix import InputMatrix

SMALL = 1e-280  # beside an entry above this, what a subnormal loses is far below one rounding


def is_positive(floats: Any) -> Any:
    return floats.view(np.int64) > 0


def smallest(matrix: InputMatrix) -> float:
    """The least positive entry: 0 if no float can hold it, and ∞ if there is none."""
    if matrix.underflows:
        return 0.0
    bits = matrix.stored.view(np.int64)
    least = np.min(bits, where=bits > 0, initial=np.float64(math.inf).view(np.int64))
    return float(least.view(np.float64))


def largest(matrix: InputMatrix) -> float:
    return float(matrix.stored.view(np.int64).max(initial=0).view(np.float64))


def support(matrix: InputMatrix) -> Any:
    """Where the exact entries are positive, or None if that is past the limits of exact work."""
    if not matrix.underflows:
        return is_positive(matrix.dense())
    return np.array(matrix.fractions) > 0 if matrix.has_fractions else None


def with_full_precision(matrix: InputMatrix, axis: int | None = None) -> tuple[Any, Any]:
    """Floats and exponents e, such that the matrix is floats · 2^e.

    With `axis` 0 there is an e for each column, and with 1 for each row. They are 0 unless even
    the largest entry is so small that its float has lost digits, or those beside it have.
    """
    floats = matrix.floats if axis is None else matrix.dense()
    tops = floats.max(axis=axis)
    is_safe = np.min(tops) > SMALL or smallest(matrix) >= sys.float_info.min
    if is_safe or not matrix.has_fractions:
        return floats, np.zeros(np.shape(tops), dtype=int)
    exact = np.array(matrix.fractions)
    exponents = np.frompyfunc(_exponent, 1, 1)(exact.max(axis=axis, keepdims=True))
    scaled = (exact / np.frompyfunc(Fraction(2).__pow__, 1, 1)(exponents)).astype(float)
    kept = scaled if isinstance(floats, np.ndarray) else type(floats)(scaled)
    return kept, exponents.astype(int).squeeze(axis)


def _exponent(value: Fraction) -> int:
    return value.numerator.bit_length() - value.denominator.bit_length() if value else 0
