"""MATLAB's .mat files up to version 7, through SciPy."""

import io
import struct
import warnings
import zlib

from nmfref.files.reading.formats.format import Format, Glance
from nmfref.files.reading.request import Request, listed, shown
from nmfref.files.reading.source.checks import check_size, checked_sparse, parsing
from nmfref.files.reading.source.opening import Source
from nmfref.ground import limits
from nmfref.ground.matrix import InputMatrix

_NUMERIC = {"double", "single", "logical", "sparse"} | {
    f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)
}
# The types of a data element: integers, floats and UTF-8, or a packed variable.
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16}
_COMPRESSED = 15


def _recognises(file: Glance) -> bool:
    return file.head[124:128] in (b"\0\1IM", b"\1\0MI") or _is_version_4(file.head)


def _is_version_4(head: bytes) -> bool:
    """It has no signature, only five small integers: type, rows, columns, complex, name length."""
    for order in "<>" if len(head) > 20 else "":
        kind, _, _, imaginary, length = struct.unpack_from(f"{order}5I", head)
        if kind % 1000 < 53 and kind < 2000 and imaginary < 2 and 1 < length < 66:
            return head[19 + length : 20 + length] == b"\0" and head[20:21].isalpha()
    return False


def _read(source: Source, request: Request) -> InputMatrix:
    from scipy.io import loadmat, whosmat

    request.heed_only("a .mat file", "variable")
    with parsing(".mat file", request), warnings.catch_warnings(action="ignore"):
        head = source.head(128)
        contents = whosmat(source.file)
        name = _choose(contents, request)
        index = [key for key, _, _ in contents].index(name)
        _, shape, kind = contents[index]
        # SciPy calls a sparse matrix of truth values logical, as it does a full one.
        limits.check_shape(shape, request.title, 0 if kind in ("sparse", "logical") else None)
        file = source.file if _is_version_4(head) else _file_of_one(source, index, request)
        file.seek(0)
        return checked_sparse(loadmat(file, variable_names=[name], spmatrix=False)[name], request)


def _choose(contents: list[tuple[str, tuple[int, ...], str]], request: Request) -> str:
    contents = [item for item in contents if not item[0].startswith("__")]  # MATLAB's own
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


def _file_of_one(source: Source, index: int, request: Request) -> io.BytesIO:
    """A file with that variable alone, unpacked within the limit and with its parts checked."""
    head = source.head(128)
    tag = struct.Struct("<2I" if head.endswith(b"IM") else ">2I")
    size = len(head)
    for _ in range(index + 1):
        source.file.seek(size, io.SEEK_CUR)
        kind, size = tag.unpack(source.file.read(tag.size))
    content = source.file.read(min(size, source.size))
    if kind == _COMPRESSED:
        unpacker = zlib.decompressobj()
        kind, size = tag.unpack(unpacker.decompress(content, tag.size))
        content = unpacker.decompress(unpacker.unconsumed_tail, check_size(size, request) + 8)
        if not unpacker.eof:  # and so its checksum has not been met
            raise ValueError("a packed variable does not end where it should")
    _check_parts(content, tag)
    return io.BytesIO(b"".join((head, tag.pack(kind, size), content)))


def _check_parts(content: bytes, tag: struct.Struct) -> None:
    """SciPy believes the length of each part, and a wrong type crashes the whole process."""
    position = 0
    while position + tag.size <= len(content):
        kind, size = tag.unpack_from(content, position)
        if kind >> 16:  # a small part is packed into its own tag
            kind, size = kind & 0xFFFF, 0
        position += tag.size + size
        if kind not in _PLAIN_TYPES or position > len(content):
            raise ValueError("a variable is damaged or cut short")
        position += -size % 8


FORMAT = Format(_recognises, _read)
