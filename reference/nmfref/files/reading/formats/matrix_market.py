"""Matrix Market files. SciPy's reader gives only floats, and in text 0.1 is exactly 1/10."""

import re
from array import array
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from nmfref.core import limits
from nmfref.core.matrix import InputMatrix, TextCells
from nmfref.core.numbers import parse_float, parse_number, ratio_string
from nmfref.files.reading.cells.entries import Entries
from nmfref.files.reading.cells.kinds import canonical
from nmfref.files.reading.formats.format import Format
from nmfref.files.reading.request import Request, shown
from nmfref.files.reading.source.decoding import Lines, decoded_lines
from nmfref.files.reading.source.opening import Source, count_lines

# Even under a title, its triples must never pass for a table.
_SIGN = re.compile(r'^[^"\n]*%matrixmarket\s', re.IGNORECASE | re.MULTILINE)
_FLOAT_BITS = 3_000  # a fraction of no more is about as cheap as the text of a float
_BANNER = re.compile(
    r"%%?matrixmarket\s+matrix\s+(coordinate|array)\s+"
    r"(real|double|(?:unsigned-)?integer|pattern)\s+"
    r"(general|symmetric|hermitian|skew-symmetric)\s*"
)


_Cells = Iterator[tuple[list[int], str]]  # each with its position, if the file gives one


@dataclass(frozen=True)
class Header:
    sparse: bool
    pattern: bool  # positions only: each entry is 1
    mirror: int  # the sign of the entry across the diagonal, or 0 if that is listed too
    shape: tuple[int, int]
    count: int  # of the entries listed

    @property
    def width(self) -> int:
        """The words in the line of one entry."""
        return 3 - self.pattern if self.sparse else 1


Rows = Iterator[list[str]]
HeaderReader = Callable[[Lines, Request], tuple[Header, Rows]]


def _read(source: Source, request: Request) -> InputMatrix:
    request.heed_only("a Matrix Market file", "encoding")
    return read_listing(source, request, _read_header)


def _read_header(lines: Lines, request: Request) -> tuple[Header, Rows]:
    banner = next(line for line in lines if line.strip())
    rows = (line.split() for line in lines if line.strip() and line.lstrip()[0] != "%")
    return _header(banner, next(rows, []), lines.number, request), rows


def read_listing(source: Source, request: Request, read_header: HeaderReader) -> InputMatrix:
    """A file that lists its entries as Matrix Market does, under any header."""
    count_lines(source, limits.MAX_ENTRIES, request)
    header, values, i, j = _listing(source, request, read_header, {})
    if repeats := _repeats(i, j, header):
        # Only now is it known which cells to add up exactly: floats would lose what cancels.
        request.note("added up the entries that are listed for the same position")
        _, sums, i, j = _listing(source, request, read_header, repeats)
        values = replace(sums, digits=values.digits)
    return _assemble(values, i, j, header, request)


def _listing(
    source: Source, request: Request, read_header: HeaderReader, repeats: dict[int, int]
) -> tuple[Header, InputMatrix, Any, Any]:
    """A column of the values listed, and for a sparse matrix their rows and columns from 0."""
    source.file.seek(0)
    with decoded_lines(source, request) as lines:
        header, rows = read_header(lines, request)
        if 2 * header.count > source.size:
            raise request.error(f"it declares {header.count:,} entries, and is too short for them")
        cells = _cells(rows, header, lines, request)
        entries, positions = Entries(request, [header.width - 1], "."), array("i")
        for position, text in _added_up(cells, repeats, header, request) if repeats else cells:
            positions.extend(position)
            entries.add(lines.number, [text])
    pairs = np.frombuffer(positions, np.intc).reshape(-1, 2)
    return header, entries.matrix(), pairs[:, 0], pairs[:, 1]


def _header(banner: str, sizes: list[str], line: int, request: Request) -> Header:
    match = _BANNER.fullmatch(banner.strip().lower())
    if not match or match.group(1, 2) == ("array", "pattern"):
        raise request.error(f"{shown(banner, 70)} does not announce a real matrix", 1)
    sparse, mirror = match[1] == "coordinate", {"general": 0, "skew-symmetric": -1}.get(match[3], 1)
    if len(sizes) != 2 + sparse or not all(re.fullmatch("[0-9]{1,30}", size) for size in sizes):
        wanted = "rows, columns and entries" if sparse else "rows and columns"
        raise request.error(f"expected the numbers of {wanted}, not {shown(' '.join(sizes))}", line)
    n, m, *listed = map(int, sizes)
    limits.check_shape((n, m), request.title, listed[0] if sparse else None)
    if mirror and n != m:
        raise request.error(f"it is {n}×{m}, and so cannot be {match[3]}", line)
    count = listed[0] if sparse else n * (n + mirror) // 2 if mirror else n * m
    return Header(sparse, match[2] == "pattern", mirror, (n, m), count)


def _cells(rows: Rows, header: Header, lines: Lines, request: Request) -> _Cells:
    width, count = header.width, 0
    for cells in rows:
        if len(cells) != width or "," in cells[-1]:
            wanted = ("one number", "a row and a column", "a row, a column and a number")[width - 1]
            raise request.error(f"expected {wanted}, not {shown(' '.join(cells))}", lines.number)
        if (count := count + 1) > header.count:
            raise request.error(f"it declares only {header.count:,} entries", lines.number)
        position = _position(cells, header.shape, lines.number, request) if header.sparse else []
        yield position, "1" if header.pattern else cells[-1]
    if count < header.count:
        raise request.error(f"it declares {header.count:,} entries, but has {count:,}")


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


def _repeats(i: Any, j: Any, header: Header) -> dict[int, int]:
    """How many more times each repeated position is listed, by its index row after row."""
    indices = i.astype(np.int64) * header.shape[1] + j
    indices.sort()
    repeated, counts = np.unique(indices[1:][indices[1:] == indices[:-1]], return_counts=True)
    return dict(zip(repeated.tolist(), counts.tolist(), strict=True))


def _added_up(cells: _Cells, repeats: dict[int, int], header: Header, request: Request) -> _Cells:
    """The cells, with the exact sum of a repeated position at its last mention."""
    sums: dict[int, Fraction | float] = {}
    work = 0
    for position, text in cells:
        if (index := position[0] * header.shape[1] + position[1]) not in repeats:
            yield position, text
            continue
        total = _sum(sums.pop(index, Fraction(0)), canonical(text, ".") or "nan")
        if isinstance(total, Fraction):
            bits = total.numerator.bit_length() + total.denominator.bit_length()
            if (work := work + bits * (bits > _FLOAT_BITS)) > limits.MAX_EXPONENT_SUM:
                raise request.error("the sums of its repeated positions have too many digits")
        repeats[index] -= 1
        if repeats[index] >= 0:
            sums[index] = total
        else:
            yield position, ratio_string(total) if isinstance(total, Fraction) else str(total)


def _sum(total: Fraction | float, text: str) -> Fraction | float:
    """A float only where a term is NaN or infinite, and then no finite term counts."""
    if text[-1].isalpha():
        return parse_float(text) + (total if isinstance(total, float) else 0)
    return total if isinstance(total, float) else total + parse_number(text)


def _assemble(values: InputMatrix, i: Any, j: Any, header: Header, request: Request) -> InputMatrix:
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
    return replace(values, floats=floats if header.sparse else floats.toarray(), cells=cells)


def _exact_cells(values: InputMatrix, i: Any, j: Any, header: Header) -> TextCells | None:
    if values.cells is None or not len(i):
        return None
    n, m = header.shape
    cells = ["0"] * (n * m)
    for row, column, (text,) in zip(i.tolist(), j.tolist(), values.cells, strict=True):
        cells[row * m + column] = text
        if header.mirror and row != column:
            opposite = text[1:] if text[0] == "-" else "-" + text.removeprefix("+")
            cells[column * m + row] = text if header.mirror > 0 else opposite
    return TextCells("\n".join(cells), m)


FORMAT = Format(lambda file: _SIGN.search(file.text[:1000]), _read)
