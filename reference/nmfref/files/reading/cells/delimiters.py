"""Cutting lines into cells, and finding the sign at which to cut."""

import csv
import re
from collections.abc import Iterable
from itertools import chain

from nmfref.files.reading.cells.kinds import Kind, kind_of
from nmfref.files.reading.request import Request, shown

# On a tie the earlier wins: a comma may be a decimal mark, and a space may be part of a label.
_CANDIDATES = "\t;|, "
_GLANCE = 600  # characters of each line
_NEXT_CELL = re.compile(r"[^\t;|, ]*+[\t;|, ]++[^\t;|, ]*+")
_AFTER_QUOTES = re.compile(r'\s*"[^"]*" +\d')  # only a space divides these two cells
_BLANKS = re.compile(r"[ \t\f\v\r\n]+")
_RUN_TOGETHER = re.compile(r"[-+\d.eE/]*[\s,;|][-+\d\s,;|.eE/]*")
# No one writes the entry 05 or 25e-08, but 1,05 and 1,000 and 1,25e-08 are common numbers.
_ONE_NUMBER = re.compile(r"\s*[+-]?(?:\d+,0\d+|\d{1,3}(?:,\d{3})*,0\d\d|\d,\d\d+[eE][+-]\d+)\s*")


def split(line: str, delimiter: str, following: Iterable[str] = ()) -> list[str]:
    """The cells of a line. A cell in quotes may run on into the following lines."""
    if delimiter == " ":
        if '"' not in line:
            return line.split() if line.isascii() else _BLANKS.split(line.strip())
        line = line.replace("\t", " ").strip(" \r\n") + "\n"
    elif '"' not in line:
        return line.rstrip("\r\n").split(delimiter)
    # Left to be lenient, a stray quote would swallow the rows after it.
    unclosed = line.count('"') % 2 == 1
    lines = chain([line], following if unclosed else ())
    return next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=unclosed))


def find_delimiter(lines: list[tuple[int, str]], request: Request) -> str:
    """The sign that cuts most of these lines into whole numbers and labels."""
    starts = [_start(line) for _, line in lines]
    decimal_comma = request.options.decimal == ","
    fits = {sign: [_fits(line, sign) for line in starts] for sign in _CANDIDATES}
    if decimal_comma:  # a comma can then divide only cells in quotes
        fits[","] = [fit and '"' in line for fit, line in zip(fits[","], starts, strict=True)]
    best = _best(fits)
    bare = [line.strip().strip('"') for line in starts]
    alone = sum("," not in line and kind_of(line) is Kind.NUMBER for line in bare)
    if sum(fits[best]) < max(alone, 1):
        # One column, or a mess that is best reported in cells of its likeliest delimiter.
        present = (sign for sign in _CANDIDATES[:-1] if bare and not alone and sign in bare[-1])
        best = next(present, ",")
        return ";" if best == "," and decimal_comma else best
    if best == "," and not request.options.decimal:
        _check_commas(lines, request)
    return best


def _best(fits: dict[str, list[bool]]) -> str:
    sign = max(_CANDIDATES[:-1], key=lambda sign: sum(fits[sign]))
    # Spaces also cut `Run 1` out of a title or a header, so they must win on the later lines too.
    later = max(len(fits[sign]) // 2, fits[sign].index(True)) if any(fits[sign]) else 0
    spaces = all(sum(fits[" "][start:]) > sum(fits[sign][start:]) for start in (0, later))
    return " " if spaces else sign


def _start(line: str) -> str:
    """The beginning of a long line, up to the end of a cell that is not its first."""
    match = _NEXT_CELL.match(line, _GLANCE)
    return line[: match.end()] if match else line


def _fits(line: str, sign: str) -> bool:
    try:
        cells = split(line + '"' * (line.count('"') % 2), sign)
    except csv.Error:
        return False
    if len(cells) < 2 or (sign not in " \t" and _AFTER_QUOTES.match(line)):
        return False
    kinds = [kind_of(cell) for cell in cells]
    return Kind.NUMBER in kinds and not any(
        kind is not Kind.NUMBER
        and f'"{cell}"' not in line
        and _RUN_TOGETHER.fullmatch(cell.strip())
        for cell, kind in zip(cells, kinds, strict=True)
    )


def _check_commas(lines: list[tuple[int, str]], request: Request) -> None:
    for number, line in lines:
        if _ONE_NUMBER.fullmatch(line):
            raise request.error(
                f"{shown(line)} may be one number or several. Give "
                f"{request.option('decimal', 'comma')} if the comma is a decimal mark, or "
                f"{request.option('delimiter', 'comma')} if it divides cells",
                number,
            )
