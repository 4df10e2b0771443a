"""From the records of a text file or a sheet to a matrix. Nothing is left out without a note."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain

from nmfref.core import limits
from nmfref.core.labels import given_labels, unguard
from nmfref.core.matrix import InputMatrix
from nmfref.core.report import counted
from nmfref.files.reading.cells.entries import Entries
from nmfref.files.reading.cells.kinds import Kind, Record, kind_of
from nmfref.files.reading.layout.columns import Columns, drops_total, split_columns
from nmfref.files.reading.layout.header import split_header
from nmfref.files.reading.layout.numeric_labels import SAMPLE
from nmfref.files.reading.layout.sample import Sample, first_records, measure
from nmfref.files.reading.layout.titles import without_titles
from nmfref.files.reading.request import Request, Skipped, listed, shown

TABLE_OPTIONS = ("header", "row_names", "skip", "totals", "decimal")


def read_table(records: Iterable[Record], request: Request, expected_rows: int = 0) -> InputMatrix:
    """The layout is judged from the first records, and every later one must keep to it."""
    bare: dict[int, None] = {}  # the lines that hold only delimiters, in order
    stream = _filled(records, bare, request)
    sample = without_titles(measure(first_records(stream, request), request), request)
    header, body = split_header(sample, request)
    columns = split_columns(header, body, request)
    _note_margins(body, request)
    if expected_rows * len(columns.data) > limits.MAX_ENTRIES + SAMPLE * len(columns.data):
        limits.check_shape((expected_rows, len(columns.data)), f"{request.title}, by its lines,")
    rows: Iterable[Record] = chain(body.records, stream)
    if request.options.missing and not columns.labels:
        rows = _with_empty_rows(rows, header, body, bare, request)
    matrix, row_names = _read_rows(rows, body, columns, request)
    skipped = Skipped("with only empty cells", request)
    for line in bare:
        skipped.add(line)
    skipped.note()
    return replace(matrix, row_labels=_labels(row_names), column_labels=_labels(columns.names))


def _filled(records: Iterable[Record], bare: dict[int, None], request: Request) -> Iterator[Record]:
    for record in records:
        if record.cells:
            yield record
        elif record.span == 1 and record.quoted:  # how pandas writes a gap in a single column
            if not request.options.missing:
                raise request.error(request.gap(), record.line, 0)
            yield Record(record.line, ["nan"])
        elif record.span > 1:
            bare[record.line] = None


def _with_empty_rows(
    rows: Iterable[Record],
    header: list[Record],
    body: Sample,
    bare: dict[int, None],
    request: Request,
) -> Iterator[Record]:
    """An empty row inside the table is a row of missing entries. At either end it is padding."""
    last = header[-1].line if header else body.records[0].line
    for row in rows:
        for line in range(last + 1, row.line):
            if line in bare or request.delimiter is None:
                bare.pop(line, None)
                yield Record(line, [""] * body.margin + ["nan"] * (body.width - body.margin))
        last = row.line
        yield row


def _note_margins(body: Sample, request: Request) -> None:
    if body.margin:
        request.note(f"skipped {counted(body.margin, 'empty column')} at the left")
    if all(record.span > body.width for record in body.records):
        request.note(f"skipped the empty cells after column {body.width}")


def _read_rows(
    rows: Iterable[Record], body: Sample, columns: Columns, request: Request
) -> tuple[InputMatrix, list[str] | None]:
    data, width = columns.data, body.width
    entries = Entries(request, data, request.options.decimal)
    block = slice(data[0], data[-1] + 1) if data[-1] - data[0] + 1 == len(data) else None
    most = min(limits.MAX_SIDE, limits.MAX_ENTRIES // len(data))
    names, count, nameless = [], 0, 0
    for row in _single_cells(rows, request) if width - body.margin == 1 else rows:
        cells = _fitted(row, body, request) if len(row.cells) != width or body.margin else row.cells
        lead = cells[columns.labels[0] if columns.labels else data[0]]
        if not lead[-1:].isdigit() and drops_total(lead, request, row.line):
            continue
        if columns.labels:
            names.append(_name(row, columns, request))
            nameless = nameless if names[-1] else row.line
        entries.add(row.line, cells[block] if block else [cells[j] for j in data])
        if (count := count + 1) > most:
            limits.check_shape((count, len(data)), f"{request.title}, up to line {row.line},")
    limits.check_shape((count, len(data)), request.title)
    if nameless:  # a row of sums often has no name
        request.note(f"took {request.unit} {nameless} as data, though it has no name")
    return entries.matrix(), names or None


def _single_cells(rows: Iterable[Record], request: Request) -> Iterator[Record]:
    """In a table of one column, an empty cell looks just like a blank line."""
    blank, expected = Skipped("with no entry", request), 0
    for row in rows:
        if 0 < expected < row.line:
            if request.delimiter is None:
                raise request.error(request.gap(), expected, row.indent)
            blank.add(expected, row.line - expected)
        expected = row.line + 1
        yield row
    blank.note()


def _fitted(row: Record, body: Sample, request: Request) -> list[str]:
    """The row's cells, if all that it lacks are empty cells at its end."""
    width = body.width
    if row.indent < body.margin:
        cell = shown(row.cells[row.indent])
        raise request.error(f"{cell} stands outside the table", row.line, row.indent)
    if len(row.cells) == width:
        return row.cells
    in_sheet = request.delimiter is None  # whose rows have no end
    is_row = row.count(Kind.NUMBER) or request.options.missing
    if len(row.cells) < width and (row.span >= width or in_sheet) and is_row:
        return row.cells + [""] * (width - len(row.cells))
    if not row.count(Kind.NUMBER):
        advice = "" if in_sheet else ". If it is a remark, start it with #"
        raise request.error(f"there is no number in it ({listed(row.filled)}){advice}", row.line)
    advice = ""
    if row is body.records[0]:
        advice = f". If it is a title, give {request.option('skip', row.line)}"
    elif request.delimiter == "," and {width, len(row.cells)} == {1, 2}:
        advice = f". If the commas are decimal marks, give {request.option('decimal', 'comma')}"
    raise request.error(
        f"the table is ragged: {request.unit} {row.line} has {counted(len(row.cells), 'cell')}, "
        f"where others have {width}{advice}"
    )


def _name(row: Record, columns: Columns, request: Request) -> str:
    for j in columns.only_text:
        cell = row.cell(j).strip()
        if not cell[:1].isalpha() and kind_of(cell) is Kind.NUMBER:
            leading = columns.labels == list(range(columns.labels[0], j + 1))
            option = request.option("row_names", j + 1 - columns.labels[0])
            raise request.error(
                f"{shown(cell)} is a number, in a column that has held only text"
                + f". Give {option} if it is a row name" * leading,
                row.line,
                j,
            )
    return " ".join(filter(str.strip, map(row.cell, columns.labels)))


def _labels(cells: list[str] | None) -> tuple[str, ...] | None:
    if cells is None or given_labels(map(str.strip, cells)) is None:
        return None
    return tuple(map(unguard, cells))
