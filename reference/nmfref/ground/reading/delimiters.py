"""Cutting lines into cells, and finding the sign at which to cut."""

import csv
import re
from collections.abc import Iterable
from itertools import chain

from nmfref.ground.reading.cells import Kind, kind_of
from nmfref.ground.reading.request import Request, shown

# On a tie the earlier wins: a comma may be a decimal mark, and a space may be part of a label.
_CANDIDATES = "\t;|, "
_GLANCE = 600  # characters of each line
_BLANKS = re.compile(r"[ \t\f\v\r\n]+")
_RUN_TOGETHER = re.compile(r"[-+\d.eE/]*[\s,;|][-+\d\s,;|.eE/]*")
_PADDED = re.compile(r"(?m)^\s*[+-]?\d{1,3}(?:,\d+)*,0\d+\s*$")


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
    scores = {
        sign: sum(
            _fits(line, sign) for line in starts if sign != "," or not decimal_comma or '"' in line
        )
        for sign in _CANDIDATES
    }
    best = max(scores, key=lambda sign: scores[sign])
    alone = sum(
        kind_of(line.strip().strip('"')) is Kind.NUMBER for line in starts if "," not in line
    )
    if scores[best] < alone or not scores[best]:
        # One column, or a mess that is best reported as the cells of its likeliest delimiter.
        present = [s for s in _CANDIDATES[:-1] if starts and not alone and s in starts[-1]]
        best = (present or [","])[0]
        return ";" if best == "," and decimal_comma else best
    if best == "," and not request.options.decimal:
        _check_commas(lines, request)
    return best


def _start(line: str) -> str:
    """As much of a line as is needed, which must reach past its first number."""
    if len(line) > _GLANCE and (end := re.compile(r"[\t;|, ]").search(line, _GLANCE)):
        following = re.compile(r"[^\t;|, ]*").match(line, end.end())
        return line[: following.end() if following else None]
    return line


def _fits(line: str, sign: str) -> bool:
    try:
        cells = split(line + '"' * (line.count('"') % 2), sign)
    except csv.Error:
        return False
    if len(cells) < 2:
        return False
    kinds = [kind_of(cell) for cell in cells]
    return Kind.NUMBER in kinds and not any(
        kind is not Kind.NUMBER
        and f'"{cell}"' not in line
        and _RUN_TOGETHER.fullmatch(cell.strip())
        for cell, kind in zip(cells, kinds, strict=True)
    )


def _check_commas(lines: list[tuple[int, str]], request: Request) -> None:
    """No one writes the entry 05, so 1,05 or 1,000 alone on its line is likely one number."""
    for number, line in lines:
        if len(line) < 40 and _PADDED.match(line):
            raise request.error(
                f"{shown(line)} may be one number or several. Give "
                f"{request.option('decimal', 'comma')} if the comma is a decimal mark, or "
                f"{request.option('delimiter', 'comma')} if it divides cells",
                number,
            )
