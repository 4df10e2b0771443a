"""From bytes to lines of text, whatever the encoding and the line ends."""

import codecs
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager

from nmfref.core import limits
from nmfref.files.reading.request import Request
from nmfref.files.reading.source.opening import Source

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark begins it
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_UNDECODED = re.compile("[\udc80-\udcff]")
_CONTROL = re.compile("[\0-\x08\x0e-\x19]")


class Lines:
    """An iterator over lines, with their ends. `number` is that of the last one given."""

    def __init__(self, text: io.TextIOWrapper, request: Request) -> None:
        self._text, self._request = text, request
        self.number = 0

    def __iter__(self) -> "Lines":
        return self

    def __next__(self) -> str:
        line = self._text.readline(limits.MAX_LINE + 1)
        if not line:
            raise StopIteration
        self.number += 1
        if len(line) > limits.MAX_LINE:
            limit = f"{limits.MAX_LINE:,} characters"
            raise self._request.error(f"it is longer than the limit of {limit}", self.number)
        return line if line.isascii() else self._mended(line)

    def _mended(self, line: str) -> str:
        if _UNDECODED.search(line):
            # Digits are the same in every code page, so a wrong guess can only garble labels.
            self._request.note(
                "it is not UTF-8, so took it as Windows-1252; if the labels come out wrong, "
                f"give {self._request.option('encoding', 'NAME')}"
            )
            line = line.encode(errors="surrogateescape").decode("cp1252", errors="replace")
        return line.removeprefix("\ufeff")

    def glance(self, size: int) -> str:
        """The first characters, enough to tell the format."""
        start = self._text.read(size).removeprefix("\ufeff")
        if _is_binary(start):
            raise self._request.error(
                "it is not text, nor a .npy, .npz, .mat or .xlsx file. If it is text, give "
                + self._request.option("encoding", "NAME")
            )
        return start


def _is_binary(start: str) -> bool:
    """NULs alone do not tell, for fixed-width exports leave them in text."""
    start = start[:10_000]
    controls, nuls = len(_CONTROL.findall(start)), start.count("\0")
    if controls <= 2 + len(start) / 20:
        return False
    return bool(_UNDECODED.search(start)) or 0 < nuls < controls or nuls == len(start)


@contextmanager
def decoded_lines(source: Source, request: Request) -> Iterator[Lines]:
    """The lines of the file from its start. The file stays open."""
    encoding = _marked_encoding(source.head(400)) or request.options.encoding
    lenient = not request.options.encoding and encoding in (None, "utf-8")
    errors = "surrogateescape" if lenient else "strict"
    text = io.TextIOWrapper(source.file, encoding or "utf-8", errors, newline="")
    try:
        yield Lines(text, request)
    except UnicodeError as error:
        raise request.error(
            f"it is not valid {encoding} ({getattr(error, 'reason', error)}). Give its encoding "
            f"with {request.option('encoding', 'NAME')}"
        ) from None
    finally:
        text.detach()


def _marked_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    # UTF-16 without its mark: every other byte of digits and Latin letters is zero.
    for encoding, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if head[high::2].count(0) > len(head) / 4 + 10 * head[low::2].count(0):
            return encoding
    return None
