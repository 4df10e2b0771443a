"""Checks on what a file declares, and on what another library's parser makes of it."""

import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from nmfref.core import limits
from nmfref.core.errors import InputError
from nmfref.core.matrix import InputMatrix, as_matrix
from nmfref.files.reading.request import Request


def check_size(size: int, request: Request, limit: int | None = None) -> int:
    limit = limit or limits.MAX_FILE_BYTES
    if size > limit:
        raise request.error(f"it holds more than {limit:,} bytes, the limit for such a file")
    return size


def unpacked_size(archive: zipfile.ZipFile) -> int:
    """What the archive declares. `zipfile` never unpacks more than that."""
    return sum(member.file_size for member in archive.infolist())


@contextmanager
def parsing(what: str, request: Request) -> Iterator[None]:
    """Around another library's parser, which on a damaged file may raise anything at all."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        reason = " ".join(str(error).split())[:100] or type(error).__name__
        raise request.error(f"it is not a readable {what} ({reason!r})") from None


def checked_sparse(matrix: Any, request: Request) -> InputMatrix:
    """SciPy trusts the indices in a file, and would write outside its arrays for wrong ones."""
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
        if (matrix.indptr[1:] < matrix.indptr[:-1]).any():  # unchecked where the last is 0
            raise request.error("its sparse indices are out of order")
    return as_matrix(matrix, request.title)
