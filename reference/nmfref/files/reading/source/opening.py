"""Opening a file or a pipe as bytes that can be read twice, unpacked and within the limit."""

import bz2
import gzip
import lzma
import os
import stat
import sys
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, NamedTuple

from nmfref.core import limits
from nmfref.files.reading.request import Request
from nmfref.files.reading.source.checks import check_size

_CHUNK = 1 << 20
_ABOVE_THE_DATA = 100  # lines allowed for titles, comments and a header
_PACKED: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"\xfd7zXZ\0": lzma}
_PACKED |= {b"BZh%d1AY&SY" % level: bz2 for level in range(1, 10)}


class Source(NamedTuple):
    file: Any  # binary and seekable
    size: int

    def head(self, size: int) -> bytes:
        """The first bytes. The file is left at its start."""
        self.file.seek(0)
        data = self.file.read(size)
        self.file.seek(0)
        return data


@contextmanager
def open_source(path: str | None, request: Request) -> Iterator[Source]:
    """The file at the path, or standard input for None."""
    try:
        with ExitStack() as stack:
            file = _standard_input() if path is None else stack.enter_context(open(path, "rb"))
            if path is not None and stat.S_ISREG((status := os.fstat(file.fileno())).st_mode):
                source = Source(file, check_size(status.st_size, request))
            else:
                copy = stack.enter_context(tempfile.SpooledTemporaryFile(32 * _CHUNK))
                source = Source(copy, sum(map(copy.write, _chunks(file, request))))
            head = source.head(10)
            for magic, module in _PACKED.items():
                if head.startswith(magic):
                    # No header tells the unpacked size reliably, so a first pass only counts.
                    file = stack.enter_context(module.open(source.file, "rb"))
                    source = Source(file, sum(map(len, _chunks(file, request))))
            yield source
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        reason = getattr(error, "strerror", None) or f"it is damaged or cut short ({error})"
        raise request.error(f"cannot read it: {reason}") from None


def _standard_input() -> Any:
    if sys.stdin is None:
        raise OSError(0, "it is closed")
    return sys.stdin.buffer


def _chunks(file: Any, request: Request) -> Iterator[bytes]:
    size = 0
    while chunk := file.read(_CHUNK):
        size = check_size(size + len(chunk), request)
        yield chunk


def count_lines(source: Source, limit: int, request: Request) -> int:
    """Refuse far too many lines before any is parsed. A file too small to matter counts as 0."""
    if source.size < min(limit, limits.MAX_ENTRIES):
        return 0
    source.file.seek(0)
    feeds = returns = 0
    for chunk in _chunks(source.file, request):
        feeds, returns = feeds + chunk.count(b"\n"), returns + chunk.count(b"\r")
    if (lines := max(feeds, returns)) > limit + _ABOVE_THE_DATA:
        raise request.error(f"it has {lines:,} lines, past the limit of {limit:,}")
    return lines
