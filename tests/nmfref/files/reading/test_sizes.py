"""A size past a limit is refused before the memory is spent."""

import gzip
import io
import struct
import tracemalloc
import zipfile
import zlib

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from nmfref import InputError
from nmfref.core import limits
from support.reading import read, refusal


def npy_header(shape, kind="<f8"):
    file = io.BytesIO()
    header = {"descr": kind, "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(file, header)
    return file.getvalue()


def zipped(**members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def sparse_npz(shape):
    file = io.BytesIO()
    np.savez(file, format=b"coo", shape=shape, data=[1.0], row=[0], col=[0])
    return file.getvalue()


def mat(*, shape=(2, 3), unpacked=None):
    file = io.BytesIO()
    scipy.io.savemat(file, {"V": np.ones((2, 3))})
    head, element = file.getvalue()[:128], file.getvalue()[128:]
    element = element.replace(struct.pack("2i", 2, 3), struct.pack("2i", *shape))
    packed = zlib.compress(struct.pack("2I", 14, unpacked or len(element) - 8) + element[8:])
    return head + struct.pack("2I", 15, len(packed)) + packed


MARKET = "%%MatrixMarket matrix {} real general\n{}\n1 1 1\n"
DECLARED = {
    "npy, too large": (npy_header((10**6, 10**6)), "past the limit"),
    "npy, not there": (npy_header((10**4, 10**4)), "lacks 800,000,000 bytes"),
    "npy, long strings": (npy_header((2, 2), "<U100000000"), "lacks"),
    "npz": (zipped(**{"V.npy": npy_header((10**6, 10**6))}), "past the limit"),
    "sparse npz": (sparse_npz((10**10, 2)), "past the limit"),
    "mat, shape": (mat(shape=(10**6, 10**6)), "past the limit"),
    "mat, bytes": (mat(unpacked=4 * 10**9), "the limit"),
    "mtx, shape": (MARKET.format("coordinate", "9999999999 2 1"), "past the limit"),
    "mtx, entries": (MARKET.format("coordinate", "9 9 99999999"), "too short"),
    "mtx, array": (MARKET.format("array", "10000 10000"), "too short"),
}


@pytest.mark.parametrize(("content", "words"), DECLARED.values(), ids=DECLARED)
def test_a_declared_size_is_not_believed(tmp_path, content, words):
    tracemalloc.start()
    try:
        assert words in refusal(tmp_path, content)
        assert tracemalloc.get_traced_memory()[1] < 30e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("limit", "content", "words"),
    [
        ("MAX_FILE_BYTES", "7,7\n" * 300, "more than 1,000 bytes"),
        ("MAX_FILE_BYTES", gzip.compress(b"7,7\n" * 300), "more than 1,000 bytes"),
        ("MAX_DOCUMENT_BYTES", '[["7"]' + ",[7]" * 300 + "]", "more than 1,000 bytes"),
        ("MAX_DOCUMENT_BYTES", zipped(**{"xl/workbook.xml": " " * 1001}), "more than 1,000 bytes"),
        ("MAX_LINE", "7," * 600, "line 1: it is longer than the limit"),
        ("MAX_SIDE", "7\n" * 2000, "it has 2,000 lines"),
        ("MAX_SIDE", "7\n" * 1001, "past the limit"),
        ("MAX_SIDE", "7," * 1001, "past the limit"),
        ("MAX_ENTRIES", "7,7\n" * 501, "up to line 501"),
        ("MAX_ENTRIES", "7,7\n" * 5000, "by its lines"),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_each_limit_is_kept(tmp_path, monkeypatch, limit, content, words):
    monkeypatch.setattr(limits, limit, 1000)
    assert words in refusal(tmp_path, content)
    assert read(tmp_path, "7,7\n" * 200).shape == (200, 2)


def test_exponents_that_would_fill_the_memory_stop_only_exact_work(tmp_path):
    matrix = read(tmp_path, "1e-100000,1\n" * 1001)
    assert matrix.floats.sum() == 1001
    with pytest.raises(InputError, match="exponents in V add up"):
        _ = matrix.fractions


def test_text_too_large_for_exact_work_is_not_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_EXACT_ENTRIES", 3)
    for content in (
        "1,2\n3,-1e-400\n",
        "%%MatrixMarket matrix array real general\n2 2\n1\n3\n2\n-1e-400",
    ):
        matrix = read(tmp_path, content)
        assert matrix.cells is None
        assert matrix.floats.tolist() == [[1, 2], [3, -5e-324]]
