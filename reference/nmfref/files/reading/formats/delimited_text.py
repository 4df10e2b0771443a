"""Tables in text: comma-, tab-, semicolon- or space-separated, with comments and blank lines."""

import csv
import re
from collections.abc import Iterator
from itertools import islice

from nmfref.core import limits
from nmfref.core.labels import MISSING
from nmfref.core.matrix import InputMatrix
from nmfref.core.report import counted
from nmfref.files.reading.cells.delimiters import find_delimiter, split
from nmfref.files.reading.cells.kinds import COMMENT, TEXT, Kind, Record
from nmfref.files.reading.formats.format import Format
from nmfref.files.reading.layout.numeric_labels import SAMPLE
from nmfref.files.reading.layout.table import TABLE_OPTIONS, read_table
from nmfref.files.reading.request import Request, Skipped, shown
from nmfref.files.reading.source.decoding import Lines, decoded_lines
from nmfref.files.reading.source.opening import Source, count_lines

_DECORATION = re.compile(r"\s*+(?:```.*+|[|+: ]*+[-=]{4}[-=|+: ]*+|\|[: ]*+--[-|: ]*+|\x1a)\s*+")
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[\s,;]*', re.IGNORECASE)  # for Excel
_OCTAVE = re.compile(r"# (name: |type: (?:sparse|diagonal|permutation)|ndims: )")
_OPENING_QUOTE = re.compile(r'(?:^|[\t;|, ])"')


def _read(source: Source, request: Request) -> InputMatrix:
    request.heed_only("text", *TABLE_OPTIONS, "comments", "delimiter", "encoding")
    rows = count_lines(source, limits.MAX_SIDE, request)
    if source.size < 2 * limits.MAX_ENTRIES:
        rows = 0  # whatever its lines, the file is too short to pass the limit on entries
    request.delimiter = request.options.delimiter or _guess_delimiter(source, request)
    with decoded_lines(source, request) as lines:
        matrix = read_table(_records(lines, request.delimiter, request), request, rows)
    if request.delimiter == "," and not (request.options.delimiter or request.options.decimal):
        _note_two_columns(matrix, request)
    return matrix


def _guess_delimiter(source: Source, request: Request) -> str:
    sample: list[tuple[int, str]] = []
    size = 0
    with decoded_lines(source, request) as lines:
        for line in islice(lines, request.options.skip, None):
            if lines.number == 1 and (declared := _SEPARATOR_LINE.fullmatch(line)):
                return declared[1]
            if line.strip() and (request.options.comments is False or not COMMENT.match(line)):
                number, line = lines.number, _with_quotes_closed(line, lines)
                sample.append((number, line[: 4 * limits.MAX_NUMBER_LENGTH]))
                size += len(line)
            if len(sample) == SAMPLE or size > limits.MAX_LINE:
                break
    return find_delimiter(sample, request)


def _with_quotes_closed(line: str, lines: Lines) -> str:
    """A label in quotes may hold a few line breaks."""
    for _ in range(20):
        if line.count('"') % 2 == 0 or not _OPENING_QUOTE.search(line):
            break
        line += next(lines, "")
    return line


def _records(lines: Lines, delimiter: str, request: Request) -> Iterator[Record]:
    comments = _Comments(delimiter, request)
    if skip := request.options.skip:
        request.note(f"skipped the first {counted(skip, 'line')}")
    for line in islice(lines, skip, None):
        number = lines.number
        if "\0" in line:
            line = line.replace("\0", "")
        if not line[:1].isdigit() and comments.skips(line, number):
            continue
        try:
            cells = split(line, delimiter, lines)
        except csv.Error as error:
            cause = "a quote is opened and not closed" if '"' in line else str(error)
            raise request.error(cause, number) from None
        if lines.number > number:
            request.note(f"took lines {number} to {lines.number} as one row, joined by quotes")
        record = Record(number, cells, _quoting(line, len(cells)) if '"' in line else "")
        comments.check_beside(record)
        yield record
    comments.skipped.note()


def _quoting(line: str, cells: int) -> str:
    if not line.lstrip().startswith('"'):
        return ""
    return "all" if line.count('"') >= 2 * cells and line.rstrip().endswith('"') else "first"


def _note_two_columns(matrix: InputMatrix, request: Request) -> None:
    """Whole numbers in two columns, `1,5`, look just like one column with decimal commas."""
    titled = any("as a title" in note for note in request.notes)
    bare = matrix.digits is None and not matrix.column_labels and not matrix.row_labels
    if bare and matrix.shape[1] == 2 and (titled or matrix.shape[0] > 4):
        request.note(
            "took the commas to divide two columns; if they are decimal marks, give "
            + request.option("decimal", "comma")
        )


class _Comments:
    """Finds comment lines. In a table with row names, `#tag,1,2` may be a row instead."""

    def __init__(self, delimiter: str, request: Request) -> None:
        self.delimiter, self.request = delimiter, request
        self.skipped = Skipped("marked as comment or decoration", request)
        self._row_like: dict[int, Record] = {}  # comments that would make a named row, by width
        self._last: Record | None = None
        self._variables = 0

    def skips(self, line: str, number: int) -> bool:
        if _DECORATION.fullmatch(line) or (number == 1 and _SEPARATOR_LINE.fullmatch(line)):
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


FORMAT = Format(lambda file: True, _read)
