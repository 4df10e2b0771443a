"""MATLAB's .mat files up to version 7, through SciPy."""

import io
import struct
import warnings
import zlib
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from nmfref.core import limits
from nmfref.core.matrix import InputMatrix
from nmfref.files.reading.formats.format import Format, Glance
from nmfref.files.reading.request import Request, listed, shown
from nmfref.files.reading.source.checks import check_size, checked_sparse, parsing
from nmfref.files.reading.source.opening import Source

_NUMERIC = range(5, 16)  # the classes sparse, double, single, and the integers
_SPARSE, _OBJECT = 5, 17
_HEADER_BYTES = 4096  # hold the flags, shape and name of a variable
# The types of a data element: integers, floats and UTF-8, or a packed variable.
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16}
_COMPRESSED = 15


class _Variable(NamedTuple):
    name: str
    kind: str  # "full" or "sparse" for a matrix, or else its class in MATLAB, if it names one
    shape: tuple[int, ...]
    offset: int = 0

    @property
    def is_matrix(self) -> bool:
        return self.kind in ("full", "sparse")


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
    from scipy.io import loadmat

    request.heed_only("a .mat file", "variable")
    with parsing(".mat file", request), warnings.catch_warnings(action="ignore"):
        old = _is_version_4(source.head(128))
        variable = _choose(list(_variables_4(source) if old else _variables(source)), request)
        limits.check_shape(variable.shape, request.title, 0 if variable.kind == "sparse" else None)
        file = source.file if old else _file_of_one(source, variable.offset, request)
        file.seek(0)
        matrix = loadmat(file, variable_names=[variable.name], spmatrix=False)[variable.name]
        return checked_sparse(matrix, request)


def _variables_4(source: Source) -> Iterator[_Variable]:
    from scipy.io import whosmat

    for name, shape, kind in whosmat(source.file):
        yield _Variable(name, {"double": "full", "sparse": "sparse"}.get(kind, ""), shape)


def _variables(source: Source) -> Iterator[_Variable]:
    """SciPy's own list fails at an object, such as a string, datetime or table: it has no shape."""
    tag, offset = _tag(source), 128
    while offset < source.size:
        source.file.seek(offset)
        kind, size = tag.unpack(source.file.read(tag.size))
        if offset + tag.size + size > source.size:
            raise ValueError("a variable is cut short")
        start = source.file.read(min(size, _HEADER_BYTES))
        if kind == _COMPRESSED:
            start = zlib.decompressobj().decompress(start, _HEADER_BYTES)[tag.size :]
        flags, *parts = (part for _, _, part in islice(_parts(start, tag), 4))
        if (code := tag.unpack(flags)[0] & 0xFF) == _OBJECT:
            yield _Variable(str(parts[0], "latin1"), str(parts[2], "latin1"), (), offset)
        elif parts[1]:  # MATLAB keeps the contents of its objects in a variable with no name
            shape = struct.unpack(f"{tag.format[0]}{len(parts[0]) // 4}i", parts[0])
            what = "sparse" if code == _SPARSE else "full" if code in _NUMERIC else ""
            yield _Variable(str(parts[1], "latin1"), what, shape, offset)
        offset += tag.size + size


def _choose(variables: list[_Variable], request: Request) -> _Variable:
    advice = "Save the matrix itself, outside any struct, cell or table"
    variables = [one for one in variables if not one.name.startswith("__")]  # MATLAB's own
    matrices = {one.name: one for one in reversed(variables) if one.is_matrix}
    names = list(reversed(matrices))
    for one in variables:  # another matrix must not stand in for the table that was meant
        if one.name == (request.options.variable or request.name) and not one.shape:
            raise request.error(f"{shown(one.name)} is of class {shown(one.kind)}. {advice}")
    if variables and not matrices:
        others = listed(one.name for one in variables)
        raise request.error(f"none of its variables is a matrix ({others}). {advice}")
    if request.options.variable is None and request.name not in matrices:
        names = [name for name in names if matrices[name].shape != (1, 1)] or names  # not a seed
    name = request.choose("variable", names)
    if len(names) == 1 < len(variables):
        request.note(f"took {shown(name)}, the only matrix in it")
    return matrices[name]


def _tag(source: Source) -> struct.Struct:
    """The type and the length that stand before each part, in the file's byte order."""
    return struct.Struct("<2I" if source.head(128).endswith(b"IM") else ">2I")


def _file_of_one(source: Source, offset: int, request: Request) -> io.BytesIO:
    """A file with that variable alone, unpacked within the limit and with its parts checked."""
    head, tag = source.head(128), _tag(source)
    source.file.seek(offset)
    kind, size = tag.unpack(source.file.read(tag.size))
    content = source.file.read(size)
    if kind == _COMPRESSED:
        unpacker = zlib.decompressobj()
        kind, size = tag.unpack(unpacker.decompress(content, tag.size))
        content = unpacker.decompress(unpacker.unconsumed_tail, check_size(size, request) + 8)
        if not unpacker.eof:  # and so its checksum has not been met
            raise ValueError("a packed variable does not end where it should")
    # SciPy believes the length of each part, and a wrong type crashes the whole process.
    if any(t not in _PLAIN_TYPES or len(part) < n for t, n, part in _parts(content, tag)):
        raise ValueError("a variable is damaged or cut short")
    return io.BytesIO(b"".join((head, tag.pack(kind, size), content)))


def _parts(content: bytes, tag: struct.Struct) -> Iterator[tuple[int, int, memoryview]]:
    """The type, the declared length and the bytes of each part of a variable."""
    position = 0
    while position + tag.size <= len(content):
        kind, size = tag.unpack_from(content, position)
        start, end = position + tag.size, position + tag.size + size + -size % 8
        if kind >> 16:  # a small part is packed into its own tag
            kind, size, start, end = kind & 0xFFFF, kind >> 16, position + 4, start
        yield kind, size, memoryview(content)[start : min(start + size, end)]
        position = end


FORMAT = Format(_recognises, _read)
