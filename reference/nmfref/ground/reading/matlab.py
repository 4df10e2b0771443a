"""MATLAB's .mat files up to version 7, through SciPy."""

import struct
import warnings
import zlib
from collections.abc import Iterator

from nmfref.ground import limits
from nmfref.ground.matrix import InputMatrix
from nmfref.ground.reading.arrays import checked_sparse
from nmfref.ground.reading.request import Request, listed, shown
from nmfref.ground.reading.source import Source, check_size, parsing

_NUMERIC = {"double", "single", "logical", "sparse"} | {
    f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)
}
_COMPRESSED = 15  # the type of a data element


def is_matlab(head: bytes) -> bool:
    return head[124:128] in (b"\0\1IM", b"\1\0MI") or _is_version_4(head)


def _is_version_4(head: bytes) -> bool:
    """It has no signature, only five small integers: type, rows, columns, complex, name length."""
    for order in "<>" if len(head) > 20 else "":
        kind, _, _, imaginary, length = struct.unpack_from(f"{order}5I", head)
        if kind % 1000 < 53 and kind < 2000 and imaginary < 2 and 1 < length < 66:
            return head[19 + length : 20 + length] == b"\0" and head[20:21].isalpha()
    return False


def read_matlab(source: Source, request: Request) -> InputMatrix:
    from scipy.io import loadmat, whosmat

    request.heed_only("a .mat file", "variable")
    with parsing(".mat file", request), warnings.catch_warnings(action="ignore"):
        if not _is_version_4(source.head(128)):
            check_size(max(_declared_sizes(source), default=0), request)
        source.head(0)
        contents = whosmat(source.file)
        name = _choose(contents, request)
        shape, kind = next((shape, kind) for key, shape, kind in contents if key == name)
        # SciPy calls a sparse matrix of truth values logical, as it does a full one.
        limits.check_shape(shape, request.title, 0 if kind in ("sparse", "logical") else None)
        source.head(0)
        value = loadmat(source.file, variable_names=[name], spmatrix=False)[name]
        return checked_sparse(value, request)


def _choose(contents: list[tuple[str, tuple[int, ...], str]], request: Request) -> str:
    numeric = {name: shape for name, shape, kind in contents if kind in _NUMERIC}
    if contents and not numeric:
        raise request.error(
            f"none of its variables is a matrix ({listed(name for name, _, _ in contents)}). "
            "Save the matrix itself, outside any struct, cell or table"
        )
    names = list(numeric)
    if request.options.variable is None and request.name not in numeric:
        names = [name for name in names if numeric[name] != (1, 1)] or names  # not a rank or a seed
    name = request.choose("variable", names)
    if len(names) == 1 < len(contents):
        request.note(f"took {shown(name)}, the only matrix in it")
    return name


def _declared_sizes(source: Source) -> Iterator[int]:
    """The bytes that each variable will unpack to. A sparse one's shape does not tell."""
    tag = "<2I" if source.head(128).endswith(b"IM") else ">2I"
    position = 128
    while position + 8 <= source.size:
        source.file.seek(position)
        kind, size = struct.unpack(tag, source.file.read(8))
        position += 8 + size
        if position > source.size + 8:  # the last may lack its padding
            raise EOFError("it is cut short")
        if kind == _COMPRESSED:
            size = struct.unpack(tag, zlib.decompressobj().decompress(source.file.read(1024), 8))[1]
        yield size
