"""What a file format must provide, and what it may look at to recognise a file."""

import re
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from nmfref.core.matrix import InputMatrix
from nmfref.files.reading.request import Request
from nmfref.files.reading.source.checks import parsing
from nmfref.files.reading.source.decoding import decoded_lines
from nmfref.files.reading.source.opening import Source

_GLANCE = 100_000  # characters
_REMARKS = re.compile(r"(?:\s*+(?:#|//|```)[^\r\n]*+)+")


@dataclass(frozen=True)
class Glance:
    """The start of a file. Each view is made when a format first asks for it."""

    source: Source
    request: Request

    @cached_property
    def head(self) -> bytes:
        return self.source.head(512)

    @cached_property
    def members(self) -> list[str] | None:
        """The names in a zip archive, or None if it is none."""
        if not self.head.startswith((b"PK\3\4", b"PK\5\6")):
            return None
        with parsing("zip archive", self.request), zipfile.ZipFile(self.source.file) as archive:
            return archive.namelist()

    @cached_property
    def text(self) -> str:
        """The first characters. Asking for them refuses a binary file."""
        if self.members is not None:
            raise self.request.error(
                "it is a zip archive, but neither .xlsx nor .npz: unpack it, or save it as .xlsx "
                "or CSV"
            )
        with decoded_lines(self.source, self.request) as lines:
            return lines.glance(_GLANCE)

    @property
    def is_whole(self) -> bool:
        """Whether `text` is all of the file."""
        return len(self.text) < _GLANCE - 1


@dataclass(frozen=True)
class Format:
    recognises: Callable[[Glance], object]  # true for a file of this format
    read: Callable[[Source, Request], InputMatrix]


def without_remarks(text: str) -> str:
    """Blank the comment lines at the top, and a code fence. Each line keeps its number."""
    end = match.end() if (match := _REMARKS.match(text)) else 0
    return "\n" * text.count("\n", 0, end) + text[end:].rstrip().removesuffix("```")
