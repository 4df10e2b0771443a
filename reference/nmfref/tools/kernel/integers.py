"""Numbers as Coq reads them: a matrix is a table of integers over one denominator.

Only digits are written, so nothing of a user's text reaches Coq.
"""

import math
from collections.abc import Iterable, Mapping
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from fractions import Fraction
from typing import Any

from gmpy2 import mpz

from nmfref.core.numbers import to_decimal

Rows = Any
"""Rows of integers, of Fractions or of FLINT's rationals."""

MAX_BITS = 20_000
TOO_LONG = f"the entries have no common denominator of {MAX_BITS:,} bits or fewer"
WORD_BITS = 63


def common_denominator(matrices: Iterable[Rows], most_bits: int) -> int | None:
    """None if it has more bits than that."""
    common = 1
    for denominator in {x.denominator for rows in matrices for row in rows for x in row}:
        if (common := math.lcm(common, int(denominator))).bit_length() > most_bits:
            return None
    return common


def words(integer: Any) -> int:
    """The machine words in which Coq holds it. Bignums takes a power of two."""
    return 1 << (max(1, math.ceil(int(integer).bit_length() / WORD_BITS)) - 1).bit_length()


def literal(integer: Any) -> str:
    digits = str(mpz(int(integer)))  # Python itself refuses to print more than 4,300 digits
    return f"({digits})" if integer < 0 else digits


def listed(items: Iterable[str]) -> str:
    """Not in brackets, because Bignums gives [a] another meaning."""
    return f"({' :: '.join([*items, 'nil'])})"


def table(rows: Rows, D: Any = 1) -> str:
    """D times the rows, which must be integers."""
    return listed(listed(literal(x * D) for x in row) for row in rows) + "%bigZ"


def factors(x: Any, n: int, D: Any = 1) -> str:
    """D times the pair x = [W; Hᵀ]."""
    return f"({table(x[:n], D)}, {table(x[n:].T, D)})"


def definitions(D: int, matrices: Mapping[str, Rows]) -> str:
    """Coq's `D`, and under each name the table of D times that matrix."""
    tables = (f"Definition {name} : table := {table(rows, D)}." for name, rows in matrices.items())
    return "\n".join([f"Definition D := {literal(D)}%bigZ.", *tables])


def decimal_bound(value: float, is_upper: bool) -> Decimal:
    """The shortest decimal that reads back as this float, and is no tighter a bound."""
    rounding = ROUND_CEILING if is_upper else ROUND_FLOOR
    candidates = (to_decimal(Fraction(value), digits, rounding) for digits in range(1, 20))
    return next(decimal for decimal in candidates if float(decimal) == value)


def real(value: Decimal) -> str:
    """As a number of Coq's R."""
    return f"{value:f}" if -5 <= value.adjusted() < 16 else f"{value:e}".replace("e+", "e")


def ratio(value: Decimal) -> str:
    """As a number of Coq's Q."""
    return "(QArith_base.Qmake {} {})".format(*map(literal, value.as_integer_ratio()))


def in_module(name: str, program: str, *lines: str) -> str:
    """The import ends with the module, so axioms are still printed with their full names."""
    head = f"From NMF Require {program}. Module {name}. Import {program}."
    return "\n".join([head, *lines, f"End {name}."])
