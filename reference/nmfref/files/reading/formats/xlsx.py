"""Excel's .xlsx, through openpyxl. A number is the shortest decimal that the cell holds."""

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, closing
from itertools import islice
from typing import Any

from nmfref.files.reading.cells.kinds import Kind, Record, kind_of
from nmfref.files.reading.formats.format import Format
from nmfref.files.reading.layout.table import TABLE_OPTIONS, read_table
from nmfref.files.reading.request import Request, listed, shown
from nmfref.files.reading.source.checks import check_size, parsing, unpacked_size
from nmfref.files.reading.source.opening import Source
from nmfref.ground import limits
from nmfref.ground.matrix import InputMatrix

_LAST_ROW = 1_048_576  # of any sheet


def _read(source: Source, request: Request) -> InputMatrix:
    request.heed_only("a workbook", *TABLE_OPTIONS, "sheet")
    request.unit = "row"
    # openpyxl warns of each feature that it could not save again, and we save nothing.
    with (
        parsing("workbook", request),
        warnings.catch_warnings(action="ignore"),
        ExitStack() as stack,
    ):
        archive = stack.enter_context(zipfile.ZipFile(source.file))
        check_size(unpacked_size(archive), request, limits.MAX_DOCUMENT_BYTES)
        book = _open(source, stack, results=False)
        name = _choose(book, request)
        return read_table(_records(book[name], source, stack, request), request)


def _open(source: Source, stack: ExitStack, *, results: bool) -> Any:
    """The workbook, with either the formulas in its cells or their saved results."""
    from openpyxl import load_workbook

    book = load_workbook(source.file, read_only=True, data_only=results, keep_links=False)
    return stack.enter_context(closing(book))


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # some programs declare too few, and the rest would be lost
    return sheet.iter_rows(values_only=True)


def _choose(book: Any, request: Request) -> str:
    names, wanted = [sheet.title for sheet in book.worksheets], request.options.sheet
    if wanted is None:
        if others := [name for name in names if not _has_number(book[name])]:
            request.note(f"passed over the sheets with no number in them ({listed(others)})")
        names = [name for name in names if name not in others]
    elif wanted not in names and wanted in map(str, range(1, len(names) + 1)):
        return names[int(wanted) - 1]
    return request.choose("sheet", names)


def _has_number(sheet: Any) -> bool:
    rows = (row for row in islice(_rows(sheet), _LAST_ROW) if row.count(None) < len(row))
    values = (value for row in rows for value in row if value is not None)
    return any(_is_formula(value) or kind_of(str(value)) is Kind.NUMBER for value in values)


def _records(sheet: Any, source: Source, stack: ExitStack, request: Request) -> Iterator[Record]:
    results = None
    for number, row in enumerate(_rows(sheet), 1):
        if number > _LAST_ROW:
            raise request.error(f"no sheet has more than {_LAST_ROW:,} rows")
        if number <= (request.options.skip or 0) or row.count(None) == len(row):
            continue
        if any(map(_is_formula, row)):
            results = results or enumerate(
                _rows(_open(source, stack, results=True)[sheet.title]), 1
            )
            row = _with_results(row, next(r for i, r in results if i == number), number, request)
        record = Record(number, [_text(value, request) for value in row])
        record.span = len(record.cells)
        yield record


def _is_formula(value: Any) -> bool:
    return hasattr(value, "ref") or (isinstance(value, str) and value.startswith("="))


def _with_results(row: Any, results: Any, number: int, request: Request) -> tuple[Any, ...]:
    for j, (value, result) in enumerate(zip(row, results, strict=True)):
        if result is None and value is not None:
            raise request.error(
                f"the formula {shown(str(getattr(value, 'text', value)))} has no saved result. "
                "Open the workbook in a spreadsheet and save it, or write the number",
                number,
                j,
            )
    return results


def _text(value: Any, request: Request) -> str:
    if not isinstance(value, float):
        return "" if value is None else str(value)
    text = repr(value).removesuffix(".0")
    if request.options.decimal == ",":  # that is for the cells of text
        return text.replace(".", ",")
    # The exponent shows that this point is no mark between thousands.
    return text + "e0" if text[-4:-3] == "." and "e" not in text else text


FORMAT = Format(lambda file: "xl/workbook.xml" in (file.members or ()), _read)
