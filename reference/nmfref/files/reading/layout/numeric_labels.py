"""Numbers that may be labels: 0, 1, 2 from pandas, 1, 2, 3 from R, years, wavelengths."""

import re
from collections.abc import Sequence
from enum import IntEnum
from itertools import pairwise

SAMPLE = 100  # records are enough to judge a table by
_BARE = re.compile(r"0|[1-9][0-9]{0,17}")


class Suspicion(IntEnum):
    NONE = 0
    SLIGHT = 1  # read as data, with a note
    STRONG = 2  # the user must say
    CERTAIN = 3  # read as labels, with a note


def integers(cells: Sequence[str]) -> list[int] | None:
    """The cells as numbers, if all are written as an index is: digits, and nothing else."""
    bare = all(_BARE.fullmatch(cell.strip()) for cell in cells)
    return list(map(int, cells)) if bare and cells else None


def counts_from(start: int, cells: Sequence[str]) -> bool:
    return integers(cells) == list(range(start, start + len(cells)))


def is_count(cells: Sequence[str]) -> bool:
    return counts_from(0, cells) or counts_from(1, cells)


def suspicion(line: Sequence[str], others: Sequence[Sequence[str]]) -> Suspicion:
    """How much a first row or column looks like labels, beside the rows or columns after it."""
    values = integers(line)
    if not values or not others:
        return Suspicion.NONE
    if counts_from(0, line):
        return _of_counting(len(values), [cell for other in others for cell in other])
    steps = {b - a for a, b in pairwise(values)}
    if not steps or min(steps) <= 0:
        return Suspicion.NONE
    if _are_years(values) and not _are_years(integers(others[0]) or [0]):
        return Suspicion.STRONG
    if len(values) >= 8:
        return Suspicion.STRONG if len(steps) == 1 else Suspicion.SLIGHT
    return Suspicion.SLIGHT if len(steps) == 1 and len(values) >= 4 else Suspicion.NONE


def _of_counting(length: int, others: list[str]) -> Suspicion:
    # pandas writes every float with a point or an exponent, and its labels with neither.
    if not any(_BARE.fullmatch(cell.strip()) or "/" in cell for cell in others):
        return Suspicion.CERTAIN if _is_ample(length, len(others)) else Suspicion.STRONG
    if length >= 3:
        return Suspicion.STRONG
    return Suspicion.SLIGHT if len(others) > 2 else Suspicion.NONE  # 0 1; 1 0 is a matrix


def _is_ample(length: int, others: int) -> bool:
    """Whether there is too much of the pattern for it to have been typed by chance."""
    return (length >= 3 and others >= 6) or (length == 2 and others >= 20)


def _are_years(values: list[int]) -> bool:
    return min(values) >= 1900 and max(values) <= 2100
