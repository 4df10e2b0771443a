"""Ordinary files in which the obvious reading is wrong."""

import io
import json
import struct
import zlib

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
import xlsxwriter

import nmfref
from nmfref.core import limits
from support.reading import assert_holds, edited, notes, read, refusal, saved

MARKET = "%%MatrixMarket matrix "
FLAG = b'fullCalcOnLoad="1"'


def xlsx(rows, mode="auto", array=False):
    with xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True}) as book:
        book.set_calc_mode(mode)
        sheet = book.add_worksheet()
        for i, row in enumerate(rows):
            for j, cell in enumerate(row):
                sheet.write(i, j, *(cell if isinstance(cell, tuple) else [cell]))
        if array:
            sheet.write_array_formula("B1:B2", "{=2*A1:A2}")
    return file.getvalue()


SUM = [[5, "=A1+1"], [3, 4]]
UNCALCULATED = {
    "XlsxWriter": lambda: xlsx(SUM),
    "pandas": lambda: saved(
        pd.DataFrame(SUM).to_excel, engine="xlsxwriter", header=False, index=False
    ),
    "manual": lambda: xlsx(SUM, "manual"),
    "array": lambda: xlsx([[5], [3]], array=True),
    "stale": lambda: xlsx([[5, ("=A1+1", None, 9)], [3, 4]]),
    "spelled out": lambda: edited(xlsx(SUM), FLAG, b"fullCalcOnLoad='true'"),
    "one sheet": lambda: edited(
        edited(xlsx(SUM), FLAG, b""), b"</sheetData>", b"</sheetData><sheetCalcPr %s/>" % FLAG
    ),
}


@pytest.mark.parametrize("make", UNCALCULATED.values(), ids=UNCALCULATED)
def test_a_formula_that_was_never_calculated_is_refused(tmp_path, make):
    message = refusal(tmp_path, make())
    assert "row 1, column 2: the formula" in message
    assert "yet to be calculated" in message


def test_a_calculated_zero_and_a_workbook_without_formulas_are_read(tmp_path):
    for flag in (b"", b'fullCalcOnLoad="0"'):
        assert_holds(read(tmp_path, edited(xlsx([[5, "=A1-5"], [3, 4]]), FLAG, flag)), "5 0; 3 4")
    assert_holds(read(tmp_path, xlsx([[5, 0], [3, 4]])), "5 0; 3 4")


def test_totals_that_are_left_out_need_no_result(tmp_path):
    rows = [["", "a", "b", "Total"], ["p", 5, 2, "=B2+C2"], ["q", 3, 4, "=B3+C3"]]
    content = xlsx([*rows, ["Total", "=B2+B3", "=C2+C3", "=D2+D3"]])
    assert_holds(read(tmp_path, content, totals="drop"), "5 2; 3 4")
    assert "looks like a total" in refusal(tmp_path, content)
    assert "yet to be calculated" in refusal(tmp_path, content, totals="keep")


def test_a_strict_workbook(tmp_path):
    content = xlsx([["", "a", "b"], ["p", 0.1, 2], ["q", 3, ("=B3+1", None, 4)]])
    for old, new in {
        b"spreadsheetml/2006/main": b"spreadsheetml/main",
        b"officeDocument/2006/relationships": b"officeDocument/relationships",
    }.items():
        ordinary, strict = b"http://schemas.openxmlformats.org/", b"http://purl.oclc.org/ooxml/"
        content = edited(content, ordinary + old, strict + new)
    content = edited(content, b"<workbook ", b'<workbook conformance="strict" ')
    assert "yet to be calculated" in refusal(tmp_path, content)
    matrix = read(tmp_path, edited(content, FLAG, b""))
    assert_holds(matrix, "0.1 2; 3 4")
    assert (matrix.row_labels, matrix.column_labels) == (("p", "q"), ("a", "b"))


def table(labels, **options):
    frame = pd.DataFrame([[5, 2], [3, 4], [9, 1]], index=labels, columns=["a", "b"])
    return frame.to_json(orient="table", **options)


@pytest.mark.parametrize(
    ("index", "labels"),
    [
        (pd.Index([0.5, 1.5, 4]), ("0.5", "1.5", "4.0")),
        (pd.Index([30, 7, 12]), ("30", "7", "12")),
        (pd.Index([30, 7, 12], name="dose"), ("30", "7", "12")),
        (pd.MultiIndex.from_tuples([(1, 7), (1, 8), (2, 7)]), ("1 7", "1 8", "2 7")),
        (None, None),
    ],
)
def test_the_primary_key_of_a_json_table_is_its_index(tmp_path, index, labels):
    matrix = read(tmp_path, table(index))
    assert_holds(matrix, "5 2; 3 4; 9 1")
    assert (matrix.row_labels, matrix.column_labels) == (labels, ("a", "b"))


def test_a_json_table_with_an_unusual_key_or_none(tmp_path):
    assert_holds(read(tmp_path, table(None, index=False)), "5 2; 3 4; 9 1")
    assert "index with repeats" in refusal(tmp_path, table([0.5, 0.5, 4]))
    assert_holds(read(tmp_path, table([0.5, 0.5, 4]), row_names=True), "5 2; 3 4; 9 1")
    assert "index with repeats" in notes(read(tmp_path, table(pd.Index([7, 7, 4], name="dose"))))
    last = {"schema": {"primaryKey": "k"}, "data": [{"a": 5, "k": 8}, {"a": 3, "k": 6}]}
    assert_holds(read(tmp_path, json.dumps(last)), "5; 3")
    assert "lack the primary key 'z'" in refusal(
        tmp_path, json.dumps(last).replace('"k"', '"z"', 1)
    )


CANCELLING = "2 1 10000000000.09\n2 2 7\n2 1 -10000000000\n"


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("coordinate real general\n2 2 3\n" + CANCELLING, "0 0; 0.09 7"),
        ("coordinate real symmetric\n2 2 3\n" + CANCELLING, "0 0.09; 0.09 7"),
        ("coordinate real general\n1 1 3\n1 1 1e400\n1 1 0.1\n1 1 -1D400\n", "0.1"),
        ("coordinate pattern general\n1 2 3\n1 2\n1 2\n1 2\n", "0 3"),
        ("coordinate real hermitian\n2 2 2\n1 1 3\n2 1 0.1\n", "3 0.1; 0.1 0"),
        ("array real Hermitian\n2 2\n1\n2\n3\n", "1 2; 2 3"),
    ],
)
def test_matrix_market_with_repeats_or_hermitian(tmp_path, text, values):
    assert_holds(read(tmp_path, MARKET + text), values)


def test_repeats_are_added_exactly_at_any_size(tmp_path, monkeypatch):
    large = read(tmp_path, f"{MARKET}coordinate real general\n9000 9000 3\n{CANCELLING}")
    assert large.floats[1, 0] == 0.09
    monkeypatch.setattr(limits, "MAX_EXACT_ENTRIES", 4)
    many = read(tmp_path, f"{MARKET}coordinate real general\n1 1 7\n" + "1 1 0.1\n" * 7)
    assert_holds(many, "0.7")


def test_repeats_that_are_not_finite_or_too_long(tmp_path):
    text = f"{MARKET}coordinate real general\n1 2 4\n1 1 1e400\n1 1 -inf\n1 2 nan\n1 2 1\n"
    assert np.array_equal(read(tmp_path, text), [[-np.inf, np.nan]], equal_nan=True)
    text = f"{MARKET}coordinate real general\n1 1 9000\n1 1 1e-9000\n" + "1 1 1\n" * 8999
    assert "too many digits" in refusal(tmp_path, text)


def test_repeated_integers_of_a_sparse_array_are_added_before_they_are_rounded(tmp_path):
    matrix = scipy.sparse.coo_array(([2**60 + 1, -(2**60)], ([0, 0], [0, 0])))
    assert_holds(read(tmp_path, saved(scipy.sparse.save_npz, matrix)), "1")


def test_an_exact_fit_of_a_matrix_with_repeats_is_a_minimum(tmp_path):
    text = f"{MARKET}coordinate real general\n1 1 2\n1 1 10000000000.09\n1 1 -10000000000\n"
    assert nmfref.certify(read(tmp_path, text), [["0.3"]], [["0.3"]]).verdict == "second-order"


def part(kind, data):
    return struct.pack("<2I", kind, len(data)) + data + bytes(-len(data) % 8)


def mat_with_object(name, kind, packed, first, **matrices):
    """An object as MATLAB saves it: flags, three names and a reference, but no shape."""

    def array(code, data_type, data):
        shape = struct.pack("<2i", len(data) // (4 if code == 13 else 1), 1)
        parts = (6, struct.pack("<2I", code, 0)), (5, shape), (1, b""), (data_type, data)
        return part(14, b"".join(part(*one) for one in parts))

    def stored(element):
        data = zlib.compress(element)
        return struct.pack("<2I", 15, len(data)) + data if packed else element

    names = b"".join(part(1, text.encode()) for text in (name, "MCOS", kind))
    reference = array(13, 6, struct.pack("<6I", 0xDD000000, 2, 1, 1, 1, 1))
    thing = stored(part(14, part(6, struct.pack("<2I", 17, 0)) + names + reference))
    plain = saved(scipy.io.savemat, matrices, do_compression=packed)
    body = thing + plain[128:] if first else plain[128:] + thing
    return plain[:128] + body + stored(array(9, 2, bytes(16)))


@pytest.mark.parametrize("kind", ["string", "datetime", "table"])
@pytest.mark.parametrize(("packed", "first"), [(True, True), (True, False), (False, True)])
def test_a_mat_file_with_an_object_beside_the_matrix(tmp_path, kind, packed, first):
    V = np.array([[1.0, 2], [3, 4]])
    for name in ("V", "counts"):
        content = mat_with_object("about", kind, packed, first, **{name: V})
        assert_holds(read(tmp_path, content), "1 2; 3 4")
    content = mat_with_object("V", kind, packed, first, other=V)
    assert f"'V' is of class '{kind}'" in refusal(tmp_path, content)
    assert_holds(read(tmp_path, content, variable="other"), "1 2; 3 4")
    assert "none of its variables" in refusal(tmp_path, mat_with_object("T", kind, packed, first))
