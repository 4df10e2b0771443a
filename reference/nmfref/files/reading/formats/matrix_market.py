"""Matrix Market files. SciPy's reader gives only floats, and in text 0.1 is exactly 1/10."""

import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from nmfref.files.reading.cells.entries import Entries
from nmfref.files.reading.formats.format import Format
from nmfref.files.reading.request import Request, shown
from nmfref.files.reading.source.decoding import Lines, decoded_lines
from nmfref.files.reading.source.opening import Source, count_lines
from nmfref.ground import limits
from nmfref.ground.matrix import InputMatrix, TextCells
from nmfref.ground.numbers import parse_number, ratio_string

# Even under a title, its triples must never pass for a table.
_SIGN = re.compile(r'^[^"\n]*%matrixmarket\s', re.IGNORECASE | re.MULTILINE)
_BANNER = re.compile(
    r"%%?matrixmarket\s+matrix\s+(coordinate|array)\s+"
    r"(real|double|(?:unsigned-)?integer|pattern)\s+(general|symmetric|skew-symmetric)\s*"
)


@dataclass(frozen=True)
class _Header:
    sparse: bool
    pattern: bool  # positions only: each entry is 1
    mirror: int  # the sign of the entry across the diagonal, or 0 if that is listed too
    shape: tuple[int, int]
    count: int  # of the entries listed


def _read(source: Source, request: Request) -> InputMatrix:
    request.heed_only("a Matrix Market file", "encoding")
    count_lines(source, limits.MAX_ENTRIES, request)
    with decoded_lines(source, request) as lines:
        banner = next(line for line in lines if line.strip())
        rows = (line.split() for line in lines if line.strip() and line.lstrip()[0] != "%")
        header = _header(banner, next(rows, []), lines.number, request)
        if 2 * header.count > source.size:
            raise request.error(f"it declares {header.count:,} entries, and is too short for them")
        values, i, j = _entries(rows, header, lines, request)
    return _assemble(values, i, j, header, request)


def _header(banner: str, sizes: list[str], line: int, request: Request) -> _Header:
    match = _BANNER.fullmatch(banner.strip().lower())
    if not match or match.group(1, 2) == ("array", "pattern"):
        raise request.error(f"{shown(banner, 70)} does not announce a real matrix", 1)
    sparse, mirror = match[1] == "coordinate", {"general": 0, "symmetric": 1}.get(match[3], -1)
    if len(sizes) != 2 + sparse or not all(re.fullmatch("[0-9]{1,30}", size) for size in sizes):
        wanted = "rows, columns and entries" if sparse else "rows and columns"
        raise request.error(f"expected the numbers of {wanted}, not {shown(' '.join(sizes))}", line)
    n, m, *listed = map(int, sizes)
    limits.check_shape((n, m), request.title, listed[0] if sparse else None)
    if mirror and n != m:
        raise request.error(f"it is {n}×{m}, and so cannot be {match[3]}", line)
    count = listed[0] if sparse else n * (n + mirror) // 2 if mirror else n * m
    return _Header(sparse, match[2] == "pattern", mirror, (n, m), count)


def _entries(
    rows: Iterator[list[str]], header: _Header, lines: Lines, request: Request
) -> tuple[InputMatrix, Any, Any]:
    """A column of the values listed, and for a sparse matrix their rows and columns from 0."""
    width = 3 - header.pattern if header.sparse else 1
    entries = Entries(request, [width - 1], ".")
    positions, count = array("i"), 0
    for cells in rows:
        if len(cells) != width or "," in cells[-1]:
            wanted = ("one number", "a row and a column", "a row, a column and a number")[width - 1]
            raise request.error(f"expected {wanted}, not {shown(' '.join(cells))}", lines.number)
        if (count := count + 1) > header.count:
            raise request.error(f"it declares only {header.count:,} entries", lines.number)
        if header.sparse:
            positions.extend(_position(cells, header.shape, lines.number, request))
        entries.add(lines.number, ["1"] if header.pattern else cells[-1:])
    if count < header.count:
        raise request.error(f"it declares {header.count:,} entries, but has {count:,}")
    pairs = np.frombuffer(positions, np.intc).reshape(-1, 2)
    return entries.matrix(), pairs[:, 0], pairs[:, 1]


def _position(cells: list[str], shape: tuple[int, int], line: int, request: Request) -> list[int]:
    try:
        i, j = int(cells[0]), int(cells[1])
    except ValueError:
        i = j = 0
    if not (0 < i <= shape[0] and 0 < j <= shape[1]):
        raise request.error(
            f"{shown(' '.join(cells[:2]))} is no position in a {shape[0]}×{shape[1]} matrix, "
            "whose rows and columns count from 1",
            line,
        )
    return [i - 1, j - 1]


def _assemble(
    values: InputMatrix, i: Any, j: Any, header: _Header, request: Request
) -> InputMatrix:
    from scipy.sparse import coo_array

    (n, m), data = header.shape, values.floats[:, 0]
    if not header.sparse and not header.mirror and n * m > limits.MAX_EXACT_ENTRIES:
        return replace(values, floats=data.reshape(m, n).T, cells=None)
    if not header.sparse:  # listed column by column
        j, i = (
            np.triu_indices(n, int(header.mirror < 0))
            if header.mirror
            else np.divmod(np.arange(n * m), n)
        )
    cells = _exact_cells(values, i, j, header) if n * m <= limits.MAX_EXACT_ENTRIES else None
    if header.mirror:
        if (i < j).any() and (i > j).any():
            raise request.error("it is symmetric, but lists entries on both sides of the diagonal")
        off = i != j
        i, j, data = np.r_[i, j[off]], np.r_[j, i[off]], np.r_[data, header.mirror * data[off]]
    floats = coo_array((data, (i, j)), shape=(n, m)).tocsr()
    if floats.nnz < len(data):
        request.note("added up the entries that are listed for the same position")
    return replace(values, floats=floats if header.sparse else floats.toarray(), cells=cells)


def _exact_cells(values: InputMatrix, i: Any, j: Any, header: _Header) -> TextCells | None:
    if values.cells is None or not len(i) or not np.isfinite(values.floats).all():
        return None
    n, m = header.shape
    cells = ["0"] * (n * m)
    for row, column, (text,) in zip(i.tolist(), j.tolist(), values.cells, strict=True):
        if (earlier := cells[row * m + column]) != "0":
            text = ratio_string(parse_number(earlier) + parse_number(text))
        cells[row * m + column] = text
        if header.mirror and row != column:
            opposite = text[1:] if text[0] == "-" else "-" + text.removeprefix("+")
            cells[column * m + row] = text if header.mirror > 0 else opposite
    return TextCells("\n".join(cells), m)


FORMAT = Format(lambda file: _SIGN.search(file.text[:1000]), _read)
