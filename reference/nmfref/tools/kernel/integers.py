"""Rational matrices as Coq's tables of integers, over one denominator. Only digits are written."""

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from gmpy2 import mpz

Rows = Sequence[Sequence[Fraction]]

MAX_BITS = 20_000
TOO_LONG = f"the entries have no common denominator of {MAX_BITS:,} bits or fewer"


def common_denominator(matrices: Iterable[Rows], most_bits: int) -> int | None:
    """None if it has more bits than that."""
    common = 1
    for denominator in {x.denominator for rows in matrices for row in rows for x in row}:
        if (common := math.lcm(common, denominator)).bit_length() > most_bits:
            return None
    return common


def literal(integer: int) -> str:
    return f"({mpz(integer)})"  # Python itself refuses to print more than 4,300 digits


def definitions(D: int, matrices: Mapping[str, Rows]) -> str:
    """Coq's `D`, and under each name the table of D times that matrix."""
    lines = [f"Definition D := {literal(D)}%bigZ."]
    for name, rows in matrices.items():
        cells = _list(_list(literal(int(x * D)) for x in row) for row in rows)
        lines.append(f"Definition {name} : table := {cells}%bigZ.")
    return "\n".join(lines)


def _list(items: Iterable[str]) -> str:
    """Not in brackets, because Bignums gives [a] another meaning."""
    return f"({' :: '.join([*items, 'nil'])})"


def in_module(name: str, program: str, *lines: str) -> str:
    """The import ends with the module, so axioms are still printed with their full names."""
    head = f"From NMF Require {program}. Module {name}. Import {program}."
    return "\n".join([head, *lines, f"End {name}."])
