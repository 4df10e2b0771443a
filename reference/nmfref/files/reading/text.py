"""Tables in text: comma-, tab-, semicolon- or space-separated, with comments and blank lines."""

import csv
import re
from collections.abc import Iterator
from itertools import islice

from nmfref.files.reading.cells import Record
from nmfref.files.reading.comments import COMMENT, SEPARATOR_LINE, Comments
from nmfref.files.reading.decoding import Lines, decoded_lines
from nmfref.files.reading.delimiters import find_delimiter, split
from nmfref.files.reading.request import Request
from nmfref.files.reading.runs import SAMPLE
from nmfref.files.reading.source import Source, count_lines
from nmfref.files.reading.table import TABLE_OPTIONS, read_table
from nmfref.ground import limits
from nmfref.ground.matrix import InputMatrix
from nmfref.ground.report import counted

_OPENING_QUOTE = re.compile(r'(?:^|[\t;|, ])"')


def read_text(source: Source, request: Request) -> InputMatrix:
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
            if lines.number == 1 and (declared := SEPARATOR_LINE.fullmatch(line)):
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
    comments = Comments(delimiter, request)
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
