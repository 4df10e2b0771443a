"""CLUTO's sparse matrices, which are recognised so that they never pass for a table."""

import re
from typing import NoReturn

from nmfref.files.reading.formats.format import Format, Glance
from nmfref.files.reading.request import Request
from nmfref.files.reading.source.opening import Source

_SIZES = re.compile(r"[ \t]*+([0-9]{1,30})[ \t]++([0-9]{1,30})[ \t]++([0-9]{1,30})[ \t]*+[\r\n]")


def _recognises(file: Glance) -> bool:
    """The numbers of rows, columns and entries, and then a line of `column value` pairs a row."""
    if not (sizes := _SIZES.match(file.text)):
        return False
    columns, count = int(sizes[2]), int(sizes[3])
    rows = [line.split() for line in file.text.splitlines()[1:]]
    if not file.is_whole:  # the last line may have been cut anywhere
        rows[-1] = rows[-1][: (len(rows[-1]) - 1) // 2 * 2]
    places = [cell for row in rows for cell in row[::2]]
    return (
        (0 < len(places) == count if file.is_whole else 0 < len(places) <= count)
        and all(len(row) % 2 == 0 for row in rows)
        and all(x.isdecimal() and len(x) <= 30 and 0 < int(x) <= columns for x in places)
    )


def _refuse(source: Source, request: Request) -> NoReturn:
    raise request.error(
        "it is a sparse matrix in CLUTO's format: convert it to Matrix Market. Put the line "
        "`%%MatrixMarket matrix coordinate real general` above its first, and write each pair of "
        "the later lines on a line of its own, as `row column value`"
    )


FORMAT = Format(_recognises, _refuse)
