"""The formats that are known and not read. Each refusal says what to do instead."""

import re
from typing import NoReturn

from nmfref.files.reading.formats.format import Format
from nmfref.files.reading.request import Request
from nmfref.files.reading.source.opening import Source

_UNREAD = {
    # Some say 7.0 in their text, so the version after it is read too.
    rb"(?s)MATLAB (?:7\.3|.{117}(?:\x00\x02IM|\x02\x00MI))": (
        "a MATLAB 7.3 file: save it again with save(..., '-v7')"
    ),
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


def _advice(head: bytes) -> str | None:
    return next((what for start, what in _UNREAD.items() if re.match(start, head)), None)


def _refuse(source: Source, request: Request) -> NoReturn:
    raise request.error(f"it is {_advice(source.head(512))}")


FORMAT = Format(lambda file: _advice(file.head), _refuse)
