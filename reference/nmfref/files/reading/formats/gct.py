"""GenePattern's .gct, versions 1.2 and 1.3. Its line of counts gives the layout.

After the version come the counts n, m, a and b, of which 1.2 leaves out a = 1 and b = 0. Then come
a header, b lines of column annotations, and n rows of an id, a annotations and m entries.
"""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from nmfref.core import limits
from nmfref.core.labels import given_labels
from nmfref.core.matrix import InputMatrix
from nmfref.core.report import counted
from nmfref.files.reading.cells.delimiters import split
from nmfref.files.reading.cells.entries import Entries
from nmfref.files.reading.cells.kinds import COMMENT, TEXT, kind_of
from nmfref.files.reading.formats.format import Format, Glance
from nmfref.files.reading.request import Request, Skipped, listed, shown
from nmfref.files.reading.source.decoding import Lines, decoded_lines
from nmfref.files.reading.source.opening import Source

_DELIMITERS = "\t,;| "
_PADDING = _DELIMITERS + '"\u00a0\0\r\n'  # what a spreadsheet leaves around a short line
_VERSION = re.compile(r"#1[.,][23]")
_MOST_TITLES = 20  # lines above the version


def _recognises(file: Glance) -> bool:
    """A plain matrix may have the comment `#1.2` too, but not with a header on its second line."""
    if file.request.options.skip:  # the user reads it as a plain table, and counts its lines
        return False
    filled = filter(None, (line.strip(_PADDING) for line in file.text.splitlines()))
    lines = list(islice(filled, _MOST_TITLES + 3))
    return any(
        _VERSION.fullmatch(version)
        and _words(counts)[0].isdecimal()
        and kind_of(_words(header[:100])[0]) in TEXT
        for version, counts, header in zip(lines, lines[1:], lines[2:], strict=False)
    )


def _words(line: str) -> list[str]:
    return re.split(f"[{_PADDING}]+", line.strip(_PADDING))


def _read(source: Source, request: Request) -> InputMatrix:
    request.heed_only("a .gct file", "delimiter", "decimal", "encoding")
    with decoded_lines(source, request) as lines:
        filled = (line.replace("\0", "") for line in lines if line.strip(_PADDING))
        for line in filled:
            if _VERSION.fullmatch(line.strip(_PADDING)):
                break
            request.note(f"skipped line {lines.number} as a title ({shown(line)})")
        n, m, a, b = _counts(next(filled, ""), lines.number, request)
        header = next(filled, "")
        request.delimiter = request.options.delimiter or _delimiter(header, 1 + a + m)
        names = _cells(header, 1 + a, m, lines.number, request)
        request.note(f"read it as .gct, with row names under {shown(names[0])}")
        if a:
            request.note(f"left out the annotations of its rows ({listed(names[1 : 1 + a])})")
        if b:
            request.note(f"left out {counted(b, 'line')} of annotations under the header")
        entries = Entries(request, range(1 + a, 1 + a + m), request.options.decimal)
        ids: list[str] = []
        for cells in islice(_rows(filled, lines, 1 + a, m, request), b, None):
            if len(ids) == n:
                raise request.error(f"it declares only {counted(n, 'row')}", lines.number)
            ids.append(cells[0].strip())
            entries.add(lines.number, cells[1 + a :])
    if len(ids) < n:
        raise request.error(f"it declares {counted(n, 'row')}, but has {len(ids):,}")
    columns = given_labels(map(str.strip, names[1 + a :]))
    return replace(entries.matrix(), row_labels=given_labels(ids), column_labels=columns)


def _counts(line: str, number: int, request: Request) -> list[int]:
    words = _words(line)
    if len(words) not in (2, 4) or not all(re.fullmatch("[0-9]{1,9}", word) for word in words):
        raise request.error(
            "expected the numbers of rows and columns of a .gct file, and in version 1.3 of their "
            f"annotations, not {shown(line)}",
            number,
        )
    counts = [*map(int, words), 1, 0][:4]
    limits.check_shape((counts[0], counts[1]), request.title)
    return counts


def _delimiter(header: str, width: int) -> str:
    """A tab, unless a spreadsheet has saved the file again with something else."""
    signs = "\t" if "\t" in header else _DELIMITERS
    return next((sign for sign in signs if _split(header, sign, width)), "\t")


def _split(line: str, delimiter: str, width: int) -> list[str] | None:
    """The cells, if there are that many. A quote may enclose a cell, or be part of its text."""
    readings = [line.rstrip("\r\n").split(delimiter)] * (delimiter == "\t")
    if '"' in line or not readings:
        with suppress(csv.Error):
            readings.insert(0, split(line, delimiter))
    fitting = (c for c in readings if len(c) >= width and not "".join(c[width:]).strip())
    return next((cells[:width] for cells in fitting), None)


def _cells(line: str, labels: int, m: int, number: int, request: Request) -> list[str]:
    delimiter = request.delimiter or "\t"
    if cells := _split(line, delimiter, labels + m):
        return cells
    raise request.error(
        f"it has {counted(line.count(delimiter) + 1, 'cell')}, but the counts of this .gct file "
        f"call for {labels + m:,}: {labels:,} of labels and {m:,} of data",
        number,
    )


def _rows(
    filled: Iterator[str], lines: Lines, labels: int, m: int, request: Request
) -> Iterator[list[str]]:
    comments = Skipped("marked as comment", request)
    for line in filled:
        if COMMENT.match(line) and not _split(line, request.delimiter or "\t", labels + m):
            comments.add(lines.number)
        else:
            yield _cells(line, labels, m, lines.number, request)
    comments.note()


FORMAT = Format(_recognises, _read)
