"""A matrix that is typed out: `1 2; 3 4`, `[1, 2; 3, 4]` or `[[1, 2], [3, 4]]`."""

import re

from nmfref.core.matrix import InputMatrix
from nmfref.files.reading.cells.entries import matrix_of_rows
from nmfref.files.reading.cells.kinds import canonical
from nmfref.files.reading.formats.format import Format, Glance, without_remarks
from nmfref.files.reading.request import Request, shown
from nmfref.files.reading.source.opening import Source

_FILE_NAME = re.compile(r".*\.[A-Za-z][A-Za-z0-9]{1,4}")
# Python and MATLAB print matrices in brackets too, and a literal may come through a pipe.
_TYPED = re.compile(r"\s*(?:\[[-+\d\s.,;/eE\[\]]*\]|[-+\d./eE]+ +\d[-+\d ./eE]*;[-+\d .;/eE]*)\s*")
_INNER_ROW = re.compile(r"\[([^\[\]]*)\]")


def is_literal(text: str) -> bool:
    """Whether an argument that names no file was meant as a matrix."""
    words = text.replace(",", " ").split()
    if not words or all(canonical(word, ".") for word in words):
        return True
    if "\n" in text.strip() or ";" in text or text.lstrip().startswith("["):
        return not _FILE_NAME.fullmatch(text) or bool(canonical(words[-1], "."))
    return len(words) > 1 and bool(canonical(words[0], ".")) and not _FILE_NAME.fullmatch(text)


def read_literal(text: str, request: Request) -> InputMatrix:
    """Rows end at a semicolon or a line end. There are no labels, so nothing is guessed."""
    request.heed_only("a matrix that is typed out", "decimal", "encoding")
    request.unit = "row"
    mark = request.options.decimal or "."
    rows = [_cells(row, mark, i, request) for i, row in enumerate(_rows(text.strip(), request), 1)]
    return matrix_of_rows(rows, mark, request)


def _rows(text: str, request: Request) -> list[str]:
    if text.startswith("[") and text.endswith("]"):
        for rows in (text[1:-1], text):
            if "[" in text[1:] and not _INNER_ROW.sub("", rows).strip(",; \t\r\n"):
                return _INNER_ROW.findall(rows)
        text = text[1:-1].strip()
    if "[" in text or "]" in text:
        raise request.error("its brackets do not enclose the rows of a matrix")
    text = re.sub(r";[ \t]*[\r\n]+|[\r\n]+", ";", text)
    return text.removesuffix(";").split(";") if text else []


def _cells(row: str, mark: str, number: int, request: Request) -> list[str]:
    row = row.strip()
    if mark == "," or not row:
        return row.split()
    if re.search(r"\d,\d", row) and re.search(r"\d\s+[-+\d]", row):
        raise request.error(
            f"{shown(row)} divides its entries with both commas and spaces. Keep to one, or give "
            f"{request.option('decimal', 'comma')} if the commas are decimal marks",
            number,
        )
    return re.split(r"\s*,\s*|\s+", row.removesuffix(",").rstrip())


def _recognises(file: Glance) -> object:
    typed = file.is_whole and _TYPED.fullmatch(without_remarks(file.text))
    return typed and not file.request.options.delimiter


def _read(source: Source, request: Request) -> InputMatrix:
    return read_literal(without_remarks(Glance(source, request).text), request)


FORMAT = Format(_recognises, _read)
