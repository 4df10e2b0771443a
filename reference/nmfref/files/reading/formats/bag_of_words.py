"""The UCI bag-of-words format: three counts, and then a line `document word count` an entry."""

import re
from itertools import islice

from nmfref.core import limits
from nmfref.core.matrix import InputMatrix
from nmfref.files.reading.formats.format import Format, Glance
from nmfref.files.reading.formats.matrix_market import Header, Rows, read_listing
from nmfref.files.reading.request import Request
from nmfref.files.reading.source.decoding import Lines
from nmfref.files.reading.source.opening import Source

_COUNT, _END = r"[ \t]*+([0-9]{1,30})", r"[ \t]*+(?:[\r\n]\s*+|\Z)"
_START = re.compile(rf"\s*+(?:{_COUNT}{_END}){{3}}(?:[0-9]++[ \t]++){{2}}[0-9][^\s,]*+{_END}")


def _recognises(file: Glance) -> bool:
    """A table under three numeric titles can still be had with `skip`, unless they fit it."""
    if not _START.match(file.text):
        return False
    words = file.text.split()
    entries = (len(words) - 3) / 3
    is_whole = entries == int(words[2]) if file.is_whole else entries <= int(words[2])
    return is_whole or file.request.options.skip is None


def _header(lines: Lines, request: Request) -> tuple[Header, Rows]:
    rows = (line.split() for line in lines if line.strip())
    documents, words, count = (int(row[0]) for row in islice(rows, 3))
    limits.check_shape((documents, words), request.title, count)
    return Header(True, False, 0, (documents, words), count), rows


def _read(source: Source, request: Request) -> InputMatrix:
    request.heed_only("a bag-of-words file", "encoding")
    request.origin += ", as a bag of words"
    matrix = read_listing(source, request, _header)
    request.note("took {:,} documents as rows, and {:,} words as columns".format(*matrix.shape))
    return matrix


FORMAT = Format(_recognises, _read)
