"""From the text of cells to numbers, a block at a time, under one decimal mark."""

import re
from array import array
from collections.abc import Sequence

import numpy as np

from nmfref.core import limits
from nmfref.core.errors import InputError
from nmfref.core.labels import MISSING
from nmfref.core.matrix import Floats, InputMatrix, TextCells
from nmfref.core.numbers import most_digits, parse_float, spells_zero
from nmfref.core.report import counted
from nmfref.files.reading.cells.kinds import Kind, canonical, kind_of
from nmfref.files.reading.request import Request, shown

_BLOCK = 16_384  # cells
_FLOAT_SIGNS = b"0123456789.eE+- \nnaifNAIF"  # over these, `float` and `parse_float` agree
_GAP = re.compile(rf"^[^\S\n]*+({MISSING.pattern})[^\S\n]*+$", re.MULTILINE | re.IGNORECASE)
_MARKED = re.compile(r"^.*[.,．，].*$", re.MULTILINE)
# 1,234 and 1.234 are numbers under both marks. Any other cell with a mark in it tells which.
_TELLING = re.compile(r"^(?! *[+-]?[1-9][0-9]{0,2}[.,][0-9]{3} *$).*[.,．，].*$", re.MULTILINE)


class Entries:
    """Collects rows of cells. `columns` says where in the file each cell of a row stood."""

    def __init__(self, request: Request, columns: Sequence[int], mark: str | None) -> None:
        self.request, self.columns, self.mark = request, columns, mark
        self._texts: list[str] | None = []  # kept while exact work is possible
        self._floats = array("d")
        self._digits, self._has_decimals, self._underflows = 1, False, False
        self._spellings = {""}  # of a missing entry, that need no further note
        self._cells: list[str] = []
        self._lines = array("q")
        self._waiting: list[tuple[Sequence[int], str]] = []  # blocks read before the mark is known

    def add(self, line: int, cells: Sequence[str]) -> None:
        self._cells += cells
        self._lines.append(line)
        if len(self._cells) >= _BLOCK:
            self._close_block()

    def matrix(self) -> InputMatrix:
        self._close_block()
        if self._waiting:
            self._assume_mark()
        width = len(self.columns)
        floats = np.frombuffer(self._floats).reshape(-1, width)
        floats.flags.writeable = False
        cells = None if self._texts is None else TextCells("\n".join(self._texts), width)
        digits = self._digits if self._has_decimals else None
        name = self.request.name
        return InputMatrix(name, floats, cells, digits=digits, underflows=self._underflows)

    def _close_block(self) -> None:
        if not self._cells:
            return
        text = "\n".join(self._cells)
        if text.count("\n") >= len(self._cells):
            text = "\n".join(cell.replace("\n", "\v") for cell in self._cells)
        if self.request.options.missing:  # first, or the point of `n.a.` would tell the mark
            text = _GAP.sub(self._missing, text)
        self._waiting.append((self._lines, text))
        self._cells, self._lines = [], array("q")
        marked = "." in text or "," in text or not text.isascii()
        if not self.mark and marked and (telling := _TELLING.search(text)):
            only_comma = canonical(telling[0], ",") and not canonical(telling[0], ".")
            self.mark = "," if only_comma else "."
            if only_comma:
                self.request.note(f"took the comma as the decimal mark, as in {shown(telling[0])}")
        if self.mark or (len(self._waiting) == 1 and not marked):
            self._convert_waiting()

    def _missing(self, cell: re.Match[str]) -> str:
        if cell[1] not in self._spellings:  # a dash may have been meant as zero
            self._spellings.add(cell[1])
            self.request.note(f"took {shown(cell[1])} to mark a missing entry")
        return "nan"

    def _assume_mark(self) -> None:
        """No cell has told the mark. A point is decimal, unless semicolons hint at a comma."""
        for lines, text in self._waiting:
            if ("," in text or self.request.delimiter == ";") and (match := _MARKED.search(text)):
                match = re.search("(?m)^.*,.*$", text) or match
                cell = match[0].strip()
                readings = f"{canonical(cell, '.')} or {canonical(cell, ',')}"
                index = text.count("\n", 0, match.start())
                raise self._error(f"{shown(cell)} may be {readings}. {self._settle}", lines, index)
        self._convert_waiting()

    @property
    def _settle(self) -> str:
        point, comma = (self.request.option("decimal", word) for word in ("point", "comma"))
        return f"Give {point} or {comma} to say which is the decimal mark"

    def _convert_waiting(self) -> None:
        while self._waiting:
            lines, text = self._waiting.pop(0)
            text, floats = _convert_plain(text, self.mark) or self._convert_each(lines, text)
            self._floats.frombytes(floats.tobytes())
            self._digits = most_digits(text, self._digits)
            self._has_decimals = self._has_decimals or any(sign in text for sign in ".eE")
            if self._texts is not None and len(self._floats) <= limits.MAX_EXACT_ENTRIES:
                self._texts.append(text)
            else:
                self._texts = None

    def _convert_each(self, lines: Sequence[int], text: str) -> tuple[str, Floats]:
        numbers, floats = [], []
        for index, cell in enumerate(text.split("\n")):
            try:
                numbers.append(self._number(cell))
                floats.append(parse_float(numbers[-1]))
            except InputError as error:
                raise self._error(str(error), lines, index) from None
            self._underflows |= floats[-1] == 0 and not spells_zero(numbers[-1])
        return "\n".join(numbers), np.array(floats)

    def _number(self, cell: str) -> str:
        mark, other = (",", ".") if self.mark == "," else (".", ",")
        if number := canonical(cell, mark):
            if other in cell and not any("thousands" in note for note in self.request.notes):
                self.request.note(f"took {other!r} to group thousands: {shown(cell)} is {number}")
            return number
        kind = kind_of(cell)
        if kind in (Kind.EMPTY, Kind.MISSING):
            what = "the cell is empty" if kind is Kind.EMPTY else f"{shown(cell)} marks a gap"
            advice = self.request.gap(what)
            if kind is Kind.EMPTY and self.request.delimiter == "\t":
                option = self.request.option("delimiter", "space")
                advice += f". Give {option} if the tabs only align the columns"
            raise InputError(advice)
        if kind is Kind.NUMBER:
            raise InputError(
                f"{shown(cell)} is not a number when {mark!r} is the decimal mark, and a file "
                f"must keep to one. {self._settle}"
            )
        raise InputError(f"{shown(cell)} is not a number")

    def _error(self, text: str, lines: Sequence[int], index: int) -> InputError:
        row, column = divmod(index, len(self.columns))
        return self.request.error(text, lines[row], self.columns[column])


def _convert_plain(text: str, mark: str | None) -> tuple[str, Floats] | None:
    """The fast way, or None if some cell is more than a plain decimal."""
    if mark == ",":
        if "." in text:
            return None
        text = text.replace(",", ".")
    if not text.isascii() or text.encode().translate(None, _FLOAT_SIGNS):
        return None
    cells = text.split("\n")
    if len(text) > limits.MAX_NUMBER_LENGTH and max(map(len, cells)) > limits.MAX_NUMBER_LENGTH:
        return None
    try:
        floats = np.fromiter(map(float, cells), np.float64, len(cells))
        if "e" in text or "E" in text or "-" in text or "0" * 300 in text:
            # Only a cell that comes out as 0 or infinite can have left the range of floats.
            extreme = np.flatnonzero((floats == 0) | np.isinf(floats)).tolist()
            if not all(parse_float(c) == 0 and spells_zero(c) for c in {cells[i] for i in extreme}):
                return None
    except ValueError:
        return None
    return text.replace(" ", ""), floats


def matrix_of_rows(rows: Sequence[Sequence[str]], mark: str, request: Request) -> InputMatrix:
    """The matrix of rows that hold its entries and nothing else."""
    width = len(rows[0]) if rows else 0
    for number, row in enumerate(rows, 1):
        if len(row) != width:
            raise request.error(
                f"the matrix is ragged: row {number} has {counted(len(row), 'entry', 'entries')}, "
                f"and row 1 has {width}"
            )
    limits.check_shape((len(rows), width), request.title)
    entries = Entries(request, range(width), mark)
    for number, row in enumerate(rows, 1):
        entries.add(number, row)
    return entries.matrix()
