"""Telling what an argument is. A file's content decides, whatever its name."""

import os
import re
import zipfile
from dataclasses import replace

import numpy as np

from nmfref.files.reading.arrays import read_npy, read_npz
from nmfref.files.reading.decoding import decoded_lines
from nmfref.files.reading.json_file import read_json, without_remarks
from nmfref.files.reading.literal import is_literal, read_literal
from nmfref.files.reading.market import read_market
from nmfref.files.reading.matlab import is_matlab, read_matlab
from nmfref.files.reading.request import Request, shown
from nmfref.files.reading.source import Source, open_source, parsing
from nmfref.files.reading.text import read_text
from nmfref.files.reading.workbook import read_workbook
from nmfref.ground.errors import InputError
from nmfref.ground.matrix import InputMatrix
from nmfref.ground.matrix.missing import with_missing_marked
from nmfref.ground.report import counted

_UNREAD = {
    rb"MATLAB 7\.3": "a MATLAB 7.3 file: save it again with save(..., '-v7')",
    rb"\x89HDF": "an HDF5 file: save the matrix as .npy, .mtx or CSV",
    rb"\xd0\xcf\x11\xe0": "an old or password-protected workbook: save it as .xlsx or CSV",
    rb"PAR1\x15|ARROW1": "a Parquet or Arrow file: save the matrix as .npy or CSV",
    rb"\x80[\x02-\x05]": "a Python pickle, which could run code: save it with numpy.save",
    rb"RD[AX][23]\n|X\n\0\0": "an R data file: save the matrix with write.csv or writeMM",
    rb"(?s).{257}ustar[\0 ]": "a tar archive: unpack it first",
    rb"%PDF-": "a PDF document: save the table as CSV",
    rb"(?i)\s*<(?:!doctype|html|\?xml)": "an HTML or XML page: save the table as CSV",
    rb"version https://git-lfs": "a Git LFS pointer: fetch the file with git lfs pull",
}
_MARKET = re.compile(r'^[^"\n]*%matrixmarket\s', re.IGNORECASE | re.MULTILINE)
_JSON = re.compile(r'\s*(?:\{\s*["}]|\[\s*[\[\]{"\d-])')
# Python and MATLAB print matrices in brackets too, and a literal may come through a pipe.
_TYPED = re.compile(r"\s*(?:\[[-+\d\s.,;/eE\[\]]*\]|[-+\d./eE]+ +\d[-+\d ./eE]*;[-+\d .;/eE]*)\s*")
_GLANCE = 100_000


def read(argument: str | os.PathLike[str], request: Request) -> InputMatrix:
    """The matrix in a file, on standard input, or in the argument itself."""
    if not isinstance(argument, str | os.PathLike):
        raise InputError(f"{request.name} must be a path or text, not {type(argument).__name__}")
    text = os.fsdecode(argument)
    try:
        if isinstance(argument, str) and is_literal(text) and not os.path.isfile(text):
            matrix = read_literal(text, request)
        else:
            path = None if argument == "-" else os.path.expanduser(text)
            request.origin = text if text.isprintable() and len(text) < 300 else shown(text)
            request.origin = "standard input" if path is None else request.origin
            if "\0" in text:
                raise request.error("no file has such a name")
            with open_source(path, request) as source:
                matrix = _read_file(source, request)
    except MemoryError:
        raise request.error("there is not enough memory to read it") from None
    matrix = replace(matrix, name=request.name)
    if request.options.missing and (matrix := with_missing_marked(matrix)).missing is not None:
        first = matrix.place(int(np.isnan(matrix.stored).argmax()))
        count = counted(int(matrix.missing.sum()), "entry", "entries")
        request.note(f"took {count} as missing, the first at {first} of the matrix")
    return replace(matrix, notes=tuple(request.notes))


def _read_file(source: Source, request: Request) -> InputMatrix:
    head = source.head(512)
    for signature, what in _UNREAD.items():
        if re.match(signature, head):
            raise request.error(f"it is {what}")
    if head.startswith(b"\x93NUMPY"):
        return read_npy(source, request)
    if head.startswith((b"PK\3\4", b"PK\5\6")):
        return _read_archive(source, request)
    if is_matlab(head):
        return read_matlab(source, request)
    with decoded_lines(source, request) as lines:
        start = lines.glance(_GLANCE)
    if _MARKET.search(start[:1000]):  # its triples must never pass for a table
        return read_market(source, request)
    whole, start = len(start) < _GLANCE - 1, without_remarks(start)
    if whole and _TYPED.fullmatch(start) and not request.options.delimiter:
        return read_literal(start, request)
    if _JSON.match(start):
        return read_json(source, request)
    return read_text(source, request)


def _read_archive(source: Source, request: Request) -> InputMatrix:
    with parsing("zip archive", request), zipfile.ZipFile(source.file) as archive:
        names = archive.namelist()
        if "xl/workbook.xml" in names:
            return read_workbook(source, archive, request)
        if all(name.endswith(".npy") for name in names):
            return read_npz(archive, request)
    raise request.error(
        "it is a zip archive, but neither .xlsx nor .npz: unpack it, or save it as .xlsx or CSV"
    )
