"""Excel's .xlsx, through openpyxl. A number is the shortest decimal that the cell holds."""

import io
import re
import warnings
import zipfile
from collections.abc import Container, Iterator, Sequence
from contextlib import ExitStack, closing
from functools import cached_property
from itertools import islice
from typing import Any

from nmfref.core import limits
from nmfref.core.errors import InputError
from nmfref.core.labels import TOTAL
from nmfref.core.matrix import InputMatrix
from nmfref.files.reading.cells.kinds import Kind, Record, kind_of
from nmfref.files.reading.formats.format import Format
from nmfref.files.reading.layout.table import TABLE_OPTIONS, read_table
from nmfref.files.reading.request import Request, listed, shown
from nmfref.files.reading.source.checks import check_size, parsing, unpacked_size
from nmfref.files.reading.source.opening import Source

_WORKBOOK = "xl/workbook.xml"
_LAST_ROW = 1_048_576  # of any sheet
# Strict Open XML has the same cells under other namespaces, which openpyxl does not know.
_STRICT = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": (
        b"http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    ),
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": (
        b"http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    ),
}
_CALCULATION = re.compile(rb"<(?:\w++:)?(?:calcPr|sheetCalcPr)\b[^<>]*+>")
_ON_LOAD = re.compile(rb"""fullCalcOnLoad\s*=\s*["'](?:1|true)""")
_MANUAL = re.compile(rb"""calcMode\s*=\s*["']manual""")
_NOT_ON_SAVE = re.compile(rb"""calcOnSave\s*=\s*["'](?:0|false)""")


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
        source = _transitional(archive) or source
        book = _open(source, stack, results=False)
        sheet = book[_choose(book, request)]
        return read_table(
            _records(sheet, _Results(sheet, source, stack, request), request), request
        )


def _transitional(archive: zipfile.ZipFile) -> Source | None:
    """A Strict workbook as an ordinary one, or None if it is not Strict."""
    workbook = archive.read(_WORKBOOK)
    if not any(namespace in workbook for namespace in _STRICT):
        return None
    with zipfile.ZipFile(file := io.BytesIO(), "w") as copy:
        for name in archive.namelist():
            part = archive.read(name)
            for strict, ordinary in _STRICT.items():
                part = part.replace(strict, ordinary)
            copy.writestr(name, part)
    return Source(file, file.tell())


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


class _Results:
    """The saved results of a sheet's formulas, asked for row after row."""

    def __init__(self, sheet: Any, source: Source, stack: ExitStack, request: Request) -> None:
        self.sheet, self.source, self.stack, self.request = sheet, source, stack, request

    @cached_property
    def _rows(self) -> Iterator[tuple[int, tuple[Any, ...]]]:
        return enumerate(_rows(_open(self.source, self.stack, results=True)[self.sheet.title]), 1)

    @cached_property
    def _are_stale(self) -> bool:
        """From the XML itself, since openpyxl takes an absent fullCalcOnLoad to be true."""
        with zipfile.ZipFile(self.source.file) as archive:
            parts = map(archive.read, (_WORKBOOK, self.sheet._worksheet_path))
            tags = b"".join(tag for part in parts for tag in _CALCULATION.findall(part))
        return bool(_ON_LOAD.search(tags) or (_MANUAL.search(tags) and _NOT_ON_SAVE.search(tags)))

    def row(self, number: int, row: tuple[Any, ...], unneeded: Container[int]) -> list[Any]:
        """The row with results for formulas. One that is unknown and unneeded stays a formula."""
        results = list(next(cells for i, cells in self._rows if i == number))
        for j, (value, result) in enumerate(zip(row, results, strict=True)):
            if not _is_formula(value) or value == result:  # text may start with = too
                continue
            if result is None or self._are_stale:
                results[j] = str(getattr(value, "text", value))
                if j not in unneeded:
                    raise self._unknown(results[j], result, number, j)
        return results

    def _unknown(self, formula: str, result: Any, number: int, j: int) -> InputError:
        cause = "has no saved result"
        if result is not None:
            cause = (
                f"is saved as {shown(str(result))}, but the workbook says that its formulas are "
                "yet to be calculated (XlsxWriter and pandas save a placeholder)"
            )
        return self.request.error(
            f"the formula {shown(formula)} {cause}. Recalculate the workbook in a spreadsheet and "
            "save it, or write the number",
            number,
            j,
        )


def _records(sheet: Any, results: _Results, request: Request) -> Iterator[Record]:
    totals: set[int] = set()  # columns that will be left out or asked about, as such rows will
    for number, row in enumerate(_rows(sheet), 1):
        if number > _LAST_ROW:
            raise request.error(f"no sheet has more than {_LAST_ROW:,} rows")
        if number <= (request.options.skip or 0) or row.count(None) == len(row):
            continue
        named = {j for j, value in enumerate(row) if _is_total(value, request)}
        values: Sequence[Any] = row
        if any(map(_is_formula, row)):
            values = results.row(number, row, range(min(named), len(row)) if named else totals)
        totals |= named
        record = Record(number, [_text(value, request) for value in values])
        record.span = len(record.cells)
        yield record


def _is_total(value: Any, request: Request) -> bool:
    keep = request.options.totals == "keep"
    return isinstance(value, str) and not keep and bool(TOTAL.fullmatch(value.strip()))


def _is_formula(value: Any) -> bool:
    return hasattr(value, "ref") or (isinstance(value, str) and value.startswith("="))


def _text(value: Any, request: Request) -> str:
    if not isinstance(value, float):
        return "" if value is None else str(value)
    text = repr(value).removesuffix(".0")
    if request.options.decimal == ",":  # that is for the cells of text
        return text.replace(".", ",")
    # The exponent shows that this point is no mark between thousands.
    return text + "e0" if text[-4:-3] == "." and "e" not in text else text


FORMAT = Format(lambda file: _WORKBOOK in (file.members or ()), _read)
