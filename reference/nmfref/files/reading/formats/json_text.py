"""JSON: a list of rows, named matrices (as `--json` prints W and H), or a pandas frame."""

import json
import re
from collections import Counter
from dataclasses import replace
from typing import Any

from nmfref.core import limits
from nmfref.core.labels import given_labels
from nmfref.core.matrix import InputMatrix
from nmfref.files.reading.cells.entries import matrix_of_rows
from nmfref.files.reading.cells.kinds import Kind, Record, kind_of
from nmfref.files.reading.formats.format import Format, without_remarks
from nmfref.files.reading.layout.table import read_table
from nmfref.files.reading.request import Request, listed, shown
from nmfref.files.reading.source.checks import check_size
from nmfref.files.reading.source.decoding import decoded_lines
from nmfref.files.reading.source.opening import Source

_START = re.compile(r'\s*(?:\{\s*["}]|\[\s*[\[\]{"\d-])')
_NEWEST_VERSION = 1  # of the objects that the commands print


def _read(source: Source, request: Request) -> InputMatrix:
    request.heed_only("JSON", "variable", "encoding", "row_names", "totals", "decimal")
    check_size(source.size, request, limits.MAX_DOCUMENT_BYTES)
    with decoded_lines(source, request) as lines:
        value = _parse(without_remarks(lines.glance(source.size)), request)
    request.unit = "row"
    if isinstance(value, dict):
        return _from_object(value, request)
    if value and all(isinstance(row, dict) for row in value):
        return _from_records(value, request)
    return _from_rows(value, request)


def _parse(text: str, request: Request) -> Any:
    """Numbers stay text, and so stay exact. Several values in a row (JSON Lines) make a list."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(value := dict(pairs)) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise request.error(f"the key {shown(key)} occurs twice in one object")
        return value

    decoder = json.JSONDecoder(
        parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=unique
    )
    values, end = [], 0
    try:
        while (start := _after_spaces(text, end)) < len(text):
            value, end = decoder.raw_decode(text, start)
            values.append(value)
    except json.JSONDecodeError as error:
        raise request.error(f"not JSON: {error.msg}", error.lineno, error.colno - 1) from None
    except RecursionError:
        raise request.error("its lists are nested far deeper than a matrix's") from None
    return values[0] if len(values) == 1 else values


def _after_spaces(text: str, position: int) -> int:
    while position < len(text) and text[position].isspace():
        position += 1
    return position


def _from_object(value: dict[str, Any], request: Request) -> InputMatrix:
    if str(value.get("format")).isdecimal() and float(value["format"]) > _NEWEST_VERSION:
        raise request.error(f"its format is {value['format']}, which needs a newer nmfref")
    if value.keys() >= {"columns", "data"} and not request.options.variable:
        return _labelled(value["data"], value.get("index"), value["columns"], request)
    if value.keys() == {"schema", "data"} and isinstance(value["data"], list):
        return _from_schema(value["schema"], value["data"], request)
    tables = [key for key, item in value.items() if _is_rows(item)]
    if tables or request.options.variable or not value:
        return _from_rows(value[request.choose("variable", tables)], request)
    return _from_columns(value, request)


def _is_rows(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], list)


def _from_rows(rows: Any, request: Request) -> InputMatrix:
    if not isinstance(rows, list) or not all(isinstance(row, list) for row in rows):
        raise request.error("a matrix in JSON is a list of rows, such as [[1, 2], [3, 4]]")
    cells = [[_text(cell) for cell in row] for row in rows]
    return matrix_of_rows(cells, request.options.decimal or ".", request)


def _text(cell: Any) -> str:
    if isinstance(cell, list | dict):
        return "[...]" if isinstance(cell, list) else "{...}"
    return cell if isinstance(cell, str) else json.dumps(cell)


def _labelled(rows: Any, index: Any, columns: Any, request: Request) -> InputMatrix:
    matrix = _from_rows(rows, request)
    for labels, length in zip((index, columns), matrix.shape, strict=True):
        if labels is not None and (not isinstance(labels, list) or len(labels) != length):
            raise request.error(
                f"its labels do not fit its {matrix.shape[0]}×{matrix.shape[1]} data"
            )
    return replace(
        matrix, row_labels=given_labels(index or ()), column_labels=given_labels(columns or ())
    )


def _from_columns(columns: dict[str, Any], request: Request) -> InputMatrix:
    """What pandas writes by default. Its `index` layout is the same but for being transposed."""
    if not all(isinstance(column, list | dict) for column in columns.values()):
        raise request.error(f"there is no matrix among its keys ({listed(columns, 12)})")
    keyed = {
        name: column if isinstance(column, dict) else {str(i): x for i, x in enumerate(column)}
        for name, column in columns.items()
    }
    index = _common_keys(list(keyed.values()), "column", request)
    request.note(f"took each outer key as a column, not as a row ({listed(columns)})")
    matrix = _from_records([{name: keyed[name][i] for name in keyed} for i in index], request)
    return replace(matrix, row_labels=matrix.row_labels or given_labels(index))


def _from_schema(schema: Any, rows: list[Any], request: Request) -> InputMatrix:
    """pandas' `table` layout, whose primary key is the index."""
    names = _common_keys(rows, "row", request)
    keys = schema.get("primaryKey") if isinstance(schema, dict) else None
    if not keys:
        _check_repeated_index(names[0], [_text(row[names[0]]) for row in rows], request)
        return _from_records(rows, request)
    keys = list(dict.fromkeys(map(_text, keys if isinstance(keys, list) else [keys])))
    if absent := [key for key in keys if key not in names]:
        raise request.error(f"its rows lack the primary key {listed(absent)}")
    request.declared_row_names = len(keys)
    return _from_records([dict.fromkeys(keys) | row for row in rows], request)


def _check_repeated_index(name: str, cells: list[str], request: Request) -> None:
    """pandas names no primary key for an index with repeats, just as for no index at all."""
    if request.options.row_names is not None or len(set(cells)) == len(cells):
        return
    if all(kind_of(cell) is Kind.NUMBER for cell in cells):
        doubt = f"it has no primary key, so {shown(name)} may be an index with repeats"
        if name in ("index", "level_0"):  # what pandas calls an index that has no name
            raise request.error(f"{doubt}. {request.either('row_names')}")
        request.note(f"{doubt}; took it as data, or else give {request.option('row_names', True)}")


def _from_records(rows: list[Any], request: Request) -> InputMatrix:
    """Objects with the same keys. Their fields of text are row names, as in any table."""
    names = _common_keys(rows, "row", request)
    header = Record(0, [name or "'" for name in names])
    records = [Record(i, [_text(row[name]) for name in names]) for i, row in enumerate(rows, 1)]
    options = request.options
    request.options = replace(options, header=1, skip=0, decimal=options.decimal or ".")
    return read_table([header, *records], request)


def _common_keys(objects: list[Any], what: str, request: Request) -> list[str]:
    if not objects or not all(isinstance(item, dict) and item for item in objects):
        raise request.error(f"it has no {what}s, or one of them is empty")
    for number, item in enumerate(objects, 1):
        if odd := item.keys() ^ objects[0].keys():
            raise request.error(f"only one of {what}s 1 and {number} has {listed(sorted(odd))}")
    return list(objects[0])


FORMAT = Format(lambda file: _START.match(without_remarks(file.text)), _read)
