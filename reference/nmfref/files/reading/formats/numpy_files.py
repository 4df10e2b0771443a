"""NumPy's .npy and .npz, and the .npz of `scipy.sparse.save_npz`. Nothing is unpickled."""

import math
import zipfile
from typing import Any

import numpy as np
from numpy.lib import format as npy

from nmfref.core import limits
from nmfref.core.matrix import InputMatrix, as_matrix
from nmfref.files.reading.formats.format import Format, Glance
from nmfref.files.reading.request import Request, shown
from nmfref.files.reading.source.checks import check_size, checked_sparse, parsing, unpacked_size
from nmfref.files.reading.source.opening import Source


def _recognises(file: Glance) -> bool:
    if file.members is None:
        return file.head.startswith(npy.MAGIC_PREFIX)
    return all(name.endswith(".npy") for name in file.members)


def _read(source: Source, request: Request) -> InputMatrix:
    if source.head(len(npy.MAGIC_PREFIX)) != npy.MAGIC_PREFIX:
        with parsing("zip archive", request), zipfile.ZipFile(source.file) as archive:
            return _read_npz(archive, request)
    request.heed_only("a .npy file")
    with parsing(".npy file", request):
        return _read_array(source.file, source.size, request)


def _read_npz(archive: zipfile.ZipFile, request: Request) -> InputMatrix:
    request.heed_only("a .npz file", "variable")
    shapes = {}
    for member in archive.infolist():
        with archive.open(member) as file:
            shapes[member.filename[:-4]] = _declared(file, member.file_size)[0]
    if shapes.keys() >= {"format", "shape", "data"}:
        return _read_sparse(archive, shapes, request)
    matrices = [name for name, shape in shapes.items() if len(shape) == 2] or list(shapes)
    name = request.choose("variable", matrices)
    if len(matrices) == 1 < len(shapes):
        request.note(f"took {shown(name)}, the only matrix in it")
    with archive.open(f"{name}.npy") as file:
        return _read_array(file, archive.getinfo(f"{name}.npy").file_size, request)


def _declared(file: Any, size: int) -> tuple[tuple[int, ...], np.dtype[Any], int]:
    """The shape and type in a header, and how many of the bytes that they call for are missing."""
    read = (
        npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
    )
    shape, _, dtype = read(file)
    return shape, dtype, math.prod(shape) * dtype.itemsize - (size - file.tell())


def _read_array(file: Any, size: int, request: Request) -> InputMatrix:
    shape, dtype, missing = _declared(file, size)
    if dtype.kind not in "biufU":
        kind = "pickled objects, which could run code" if dtype.hasobject else shown(str(dtype))
        raise request.error(f"it must hold real numbers, not {kind}")
    limits.check_shape(shape, request.title)
    check_size(size, request)
    if missing:
        what = f"lacks {missing:,} bytes of" if missing > 0 else f"has {-missing:,} bytes after"
        raise request.error(f"it {what} its {shape[0]}×{shape[1]} array")
    file.seek(0)
    return as_matrix(npy.read_array(file, allow_pickle=False), request.title)


def _read_sparse(
    archive: zipfile.ZipFile, shapes: dict[str, tuple[int, ...]], request: Request
) -> InputMatrix:
    from scipy.sparse import load_npz

    check_size(unpacked_size(archive), request)
    for member in archive.infolist():
        with archive.open(member) as file:
            if _declared(file, member.file_size)[2] > 0:
                raise request.error(f"its array {shown(member.filename)} is cut short")
    if math.prod(shapes["shape"]) > 32:
        raise request.error("its shape is not that of a matrix")
    with archive.open("shape.npy") as file:
        shape = tuple(npy.read_array(file, allow_pickle=False).tolist())
    limits.check_shape(shape, request.title, math.prod(shapes["data"]))
    archive.fp.seek(0)  # type: ignore[union-attr]
    return checked_sparse(load_npz(archive.fp), request)


FORMAT = Format(_recognises, _read)
