"""The lines of a text file that are no part of its table."""

import re

from nmfref.files.reading.cells import TEXT, Kind, Record
from nmfref.files.reading.delimiters import split
from nmfref.files.reading.request import Request, Skipped, shown
from nmfref.ground.labels import MISSING

COMMENT = re.compile(r"\s*(?:#(?![,;]\w)|%(?![,;]\w)|//)")
_DECORATION = re.compile(r"\s*+(?:```.*+|[|+: ]*+[-=]{4}[-=|+: ]*+|\|[: ]*+--[-|: ]*+|\x1a)\s*+")
SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[\s,;]*', re.IGNORECASE)  # for Excel
_OCTAVE = re.compile(r"# (name: |type: (?:sparse|diagonal|permutation)|ndims: )")


class Comments:
    """Finds comment lines. In a table with row names, `#tag,1,2` may be a row instead."""

    def __init__(self, delimiter: str, request: Request) -> None:
        self.delimiter, self.request = delimiter, request
        self.skipped = Skipped("marked as comment or decoration", request)
        self._row_like: dict[int, Record] = {}  # comments that would make a named row, by width
        self._last: Record | None = None
        self._variables = 0

    def skips(self, line: str, number: int) -> bool:
        if _DECORATION.fullmatch(line) or (number == 1 and SEPARATOR_LINE.fullmatch(line)):
            self.skipped.add(number)
            return True
        if self.request.options.comments is False or not COMMENT.match(line):
            return False
        self._check_octave(line, number)
        record = Record(number, split(line.replace('"', ""), self.delimiter))
        if self.request.options.comments is None and record.cells:
            first = record.cells[0].strip()
            hashes = first.startswith("###") and self.delimiter != " " and record.count(Kind.NUMBER)
            if MISSING.fullmatch(first) and (first.strip("#") or hashes):
                return False  # a spreadsheet's #N/A or ####, in a row's first cell
            if 2 * record.count(Kind.NUMBER) >= len(record.cells) and first.strip("#%/"):
                self._row_like.setdefault(len(record.cells), record)
                self.check_beside(self._last)
        self.skipped.add(number)
        return True

    def check_beside(self, row: Record | None) -> None:
        self._last = row if row and row.cells else self._last
        if not (self._row_like and row and (comment := self._row_like.get(len(row.cells)))):
            return
        if row.kind(0) in TEXT and row.count(Kind.NUMBER):
            yes, no = (self.request.option("comments", answer) for answer in (True, False))
            raise self.request.error(
                f"cannot tell whether this is a comment or a row named {shown(comment.cells[0])}. "
                f"Give {yes} if it is a comment, or {no} if it is a row",
                comment.line,
            )
        if row.count(Kind.NUMBER):
            del self._row_like[len(row.cells)]

    def _check_octave(self, line: str, number: int) -> None:
        """Octave's own text format reads as a table only when it holds one full matrix."""
        if match := _OCTAVE.match(line):
            self._variables += match[1] == "name: "
            if match[1] != "name: " or (self._variables > 1 and self._last):
                raise self.request.error(
                    "this is Octave's text format, with more than one plain matrix: save it "
                    "again with save -v7",
                    number,
                )
