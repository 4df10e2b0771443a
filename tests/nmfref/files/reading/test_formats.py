"""Literals, JSON, NumPy, Matrix Market, MATLAB and Excel, each written by its own library."""

import gzip
import json
import pickle

import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from nmfref import InputError, read_matrix
from support.reading import assert_holds, edited, notes, read, refusal, saved

A = np.array([[0.5, 0, 3], [4, 5.25, 0]])
VALUES = "0.5 0 3; 4 5.25 0"
BANNER = "%%MatrixMarket matrix "


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


@pytest.mark.parametrize(
    "text",
    [
        "0.1 2; 1/3 4",
        "0.1,2;1/3,4;",
        "[0.1, 2; 1/3, 4]",
        "[[0.1, 2], [1/3, 4]]",
        "[[1e-1,2],[1/3,4]]",
        "0.1 2\n1/3 4",
        "[0.1 2;\n 1/3 4]",
    ],
)
def test_a_literal(text):
    assert_holds(read_matrix(text), "0.1 2; 1/3 4")


def test_a_literal_has_no_labels_and_no_thousands():
    assert_holds(read_matrix("0 1 2; 1 5 6; 2 7 8"), "0 1 2; 1 5 6; 2 7 8")
    assert_holds(read_matrix("1,234;5,678"), "1 234; 5 678")
    assert_holds(read_matrix("1,5 2,5; 3 4", decimal=","), "1.5 2.5; 3 4")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "is empty"),
        ("[]", "is empty"),
        ("1 2; 3", "ragged: row 2 has 1 entry, and row 1 has 2"),
        ("1 2;; 3 4", "ragged: row 2 has 0 entries"),
        ("a b; 3 4", "row 1, column 1: 'a' is not a number"),
        ("1,,2", "row 1, column 2: the cell is empty"),
        ("1,5 2,5; 3,5 4,5", "decimal='comma'"),
        ("[[1, 2], [3, 4]", "brackets"),
        ("1e999999999", "exponent"),
        ("absent.csv", "No such file"),
        ("2024 results.csv", "No such file"),
        ("a\0b", "no file has such a name"),
        (".", "directory"),
    ],
)
def test_a_bad_argument(text, words):
    with pytest.raises(InputError, match=words):
        read_matrix(text)


DENSE = {
    "npy": lambda: saved(np.save, A),
    "npy, Fortran order, big-endian": lambda: saved(np.save, np.asfortranarray(A, ">f4")),
    "npy, gzip": lambda: gzip.compress(saved(np.save, A)),
    "npz": lambda: saved(np.savez, A),
    "npz, with a seed": lambda: saved(np.savez_compressed, X=A, seed=3, names=["a", "b"]),
    "mat": lambda: saved(scipy.io.savemat, {"X": A, "rank": 2, "title": "x"}),
    "mat, compressed": lambda: saved(scipy.io.savemat, {"X": A}, do_compression=True),
    "mat, version 4": lambda: saved(scipy.io.savemat, {"X": A}, format="4"),
    "mtx": lambda: saved(scipy.io.mmwrite, A),
    "xlsx": lambda: workbook(Data=A.tolist()),
    "xlsx, numbers as text": lambda: workbook(Data=A.astype(str).tolist()),
    "JSON": lambda: json.dumps(A.tolist(), indent=2).encode("utf-16"),
    "xlsx, with a sheet of remarks": lambda: workbook(About=[["Run 3"]], Data=A.tolist()),
    "JSON, copied from a page": lambda: "```json\n// V\n" + json.dumps({"X": A.tolist()}) + "\n```",
    "JSON Lines": lambda: "\n".join(map(json.dumps, A.tolist())),
    "JSON, strings": lambda: json.dumps({"format": 1, "X": A.astype(str).tolist()}),
}
SPARSE = {
    "mtx": lambda S: saved(scipy.io.mmwrite, S),
    "mtx, gzip": lambda S: gzip.compress(saved(scipy.io.mmwrite, S)),
    "mat": lambda S: saved(scipy.io.savemat, {"S": S}, do_compression=True),
    "npz, CSR": lambda S: saved(scipy.sparse.save_npz, S.tocsr()),
    "npz, CSC": lambda S: saved(scipy.sparse.save_npz, S.tocsc()),
    "npz, COO": lambda S: saved(scipy.sparse.save_npz, S),
}


@pytest.mark.parametrize("make", DENSE.values(), ids=DENSE)
def test_a_dense_format(tmp_path, make):
    matrix = read(tmp_path, make())
    assert_holds(matrix, VALUES)
    assert not matrix.is_sparse


@pytest.mark.parametrize("make", SPARSE.values(), ids=SPARSE)
def test_a_sparse_format_stays_sparse(tmp_path, make):
    assert_holds(read(tmp_path, make(scipy.sparse.coo_array(A))), VALUES)
    huge = scipy.sparse.coo_array(([7.0], ([99_999], [5])), shape=(100_000, 50_000))
    matrix = read(tmp_path, make(huge))
    assert (matrix.shape, matrix.floats.nnz, matrix.floats[99_999, 5]) == (huge.shape, 1, 7)
    assert read(tmp_path, make(scipy.sparse.coo_array((2, 2)))).fractions == [[0, 0], [0, 0]]


@pytest.mark.parametrize("make", DENSE.values(), ids=DENSE)
def test_a_file_that_is_cut_short_is_refused(tmp_path, make):
    content = make()
    assert refusal(tmp_path, content[: len(content) * 5 // 6]).startswith("V (")


def test_single_precision_is_remembered(tmp_path):
    single = A.astype(np.float32)
    for content in (saved(np.save, single), saved(scipy.io.savemat, {"X": single})):
        assert read(tmp_path, content).roundoff == 2.0**-24


@pytest.mark.parametrize(
    ("make", "key"),
    [
        (lambda both: saved(np.savez, **both), "variable"),
        (lambda both: saved(scipy.io.savemat, both), "variable"),
        (lambda both: json.dumps({k: x.tolist() for k, x in both.items()}), "variable"),
        (lambda both: workbook(**{k: x.tolist() for k, x in both.items()}), "sheet"),
    ],
)
def test_of_several_matrices_one_must_be_named(tmp_path, make, key):
    content = make({"W": A.T, "H": A})
    assert f"('W', 'H'). Choose one with {key}=" in refusal(tmp_path, content)
    assert f"no {key} 'X'" in refusal(tmp_path, content, **{key: "X"})
    assert_holds(read(tmp_path, content, **{key: "H"}), VALUES)
    by_name = read(tmp_path, content, name="H")
    assert_holds(by_name, VALUES)
    assert f"took the {key} 'H'" in notes(by_name)


@pytest.mark.parametrize("orient", ["columns", "split", "records", "table", "values"])
def test_json_from_pandas(tmp_path, orient):
    frame = pd.DataFrame(A, index=["p", "q"], columns=["a", "b", "c"])
    matrix = read(tmp_path, frame.to_json(orient=orient))
    assert_holds(matrix, VALUES)
    assert matrix.column_labels == (None if orient == "values" else ("a", "b", "c"))
    assert matrix.row_labels == (None if orient in ("values", "records") else ("p", "q"))


def test_decimals_are_exact_in_every_format_that_people_type(tmp_path):
    market = BANNER + "coordinate real general\n1 2 2\n1 2 0.7\n1 1 0.1\n"
    for content in ('[[0.1, "7/10"]]', market, workbook(Data=[[0.1, 0.7]])):
        assert_holds(read(tmp_path, content), "1/10 7/10")


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("coordinate pattern general\n% c\n\n2 2 1\n1 2\n", "0 1; 0 0"),
        ("coordinate integer symmetric\n2 2 2\n1 1 3\n2 1 5\n", "3 5; 5 0"),
        ("coordinate real skew-symmetric\n2 2 1\n2 1 0.1\n", "0 -0.1; 0.1 0"),
        ("coordinate real general\n1 1 2\n1 1 0.5\n1 1 0.25\n", "0.75"),
        ("array real symmetric\n3 3\n1\n2\n3\n4\n5\n6\n", "1 2 3; 2 4 5; 3 5 6"),
        ("array real skew-symmetric\n3 3\n1\n-2\n3\n", "0 -1 2; 1 0 -3; -2 3 0"),
    ],
)
def test_the_kinds_of_matrix_market(tmp_path, text, values):
    assert_holds(read(tmp_path, BANNER + text), values)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (BANNER + "coordinate complex general\n1 1 1\n1 1 1 0\n", "a real matrix"),
        ("Title\n" + BANNER + "coordinate real general\n2 2 1\n1 1 5\n", "a real matrix"),
        (BANNER + "coordinate real general\n2 2\n", "line 2: expected the numbers"),
        (BANNER + "coordinate real general\n2 2 2\n1 1 5\n", "declares 2 entries, but has 1"),
        (BANNER + "coordinate real general\n2 2 1\n1 1 5\n2 2 5\n", "line 4: it declares only 1"),
        (BANNER + "coordinate real general\n2 2 1\n0 1 5\n", "line 3: '0 1' is no position"),
        (BANNER + "coordinate real general\n2 2 1\n1 3 5\n", "line 3: '1 3' is no position"),
        (BANNER + "coordinate real general\n2 2 1\n1 1 1,500\n", "line 3: expected"),
        (BANNER + "coordinate real symmetric\n2 2 2\n1 2 5\n2 1 5\n", "both sides"),
        (BANNER + "array real symmetric\n1 2\n5\n", "cannot be symmetric"),
        ('[["1", null]]', "row 1, column 2: 'null' marks a gap"),
        ("[[1, true]]", "'true' is not a number"),
        ('[["1"], [2, 3]]', "ragged"),
        ('["1", 2]', "a list of rows"),
        ('[["1", 2],\n [3, 4}', "line 2, column 7: not JSON"),
        ('{"V": [[1]], "V": [[2]]}', "'V' occurs twice"),
        ('{"format": 2, "V": [[1]]}', "a newer nmfref"),
        ('{"rank": 2}', "no matrix among its keys"),
        ('[{"a": 1}, {"a": 2, "b": 3}]', "only one of rows 1 and 2 has 'b'"),
        ('{"a": [1, 2], "b": [3]}', "only one of columns 1 and 2"),
        ('{"columns": ["a"], "data": [[1, 2]]}', "labels do not fit"),
        pytest.param("[" * 200_000, "nested", id="deep JSON"),
    ],
)
def test_a_faulty_document(tmp_path, content, words):
    assert words in refusal(tmp_path, content)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: saved(np.save, A.astype(object)), "pickled objects"),
        (lambda: pickle.dumps(A), "a Python pickle"),
        (lambda: saved(np.save, A * 1j), "real numbers"),
        (lambda: saved(np.save, A[0]), "its shape is (3,)"),
        (lambda: saved(np.save, A[:0]), "is empty (0×3)"),
        (lambda: saved(np.save, A) * 2, "bytes after its 2×3 array"),
        (lambda: saved(scipy.io.savemat, {"s": {"X": A}}), "none of its variables is a matrix"),
        (lambda: b"MATLAB 7.3 MAT-file" + bytes(200), "-v7"),
        (lambda: edited(saved(np.savez, A), b"NUMPY", b"OTHER"), "not a readable"),
        (lambda: workbook(S=[[5], [], [7]]), "row 2, column 1: the cell is empty"),
        (lambda: workbook(), "no matrix in it"),
        (lambda: workbook(S=[[1, 2], [3, None], [5, 6]]), "row 2, column 2: the cell is empty"),
        (lambda: workbook(S=[[1, "=A1"], [3, "=A2"]]), "row 1, column 2: the formula '=A1'"),
    ],
)
def test_a_faulty_binary_file(tmp_path, make, words):
    assert words in refusal(tmp_path, make())


def test_sparse_indices_outside_the_matrix_are_refused(tmp_path):
    parts = {"format": b"csr", "shape": (1, 2), "data": [1.0], "indptr": [0, 1]}
    assert_holds(read(tmp_path, saved(np.savez, indices=[1], **parts)), "0 1")
    assert "not a readable" in refusal(tmp_path, saved(np.savez, indices=[10**9], **parts))
    parts |= {"shape": (2, 2), "indptr": [0, 10**9, 0]}
    assert "out of order" in refusal(tmp_path, saved(np.savez, indices=[1], **parts))


def test_a_mat_file_that_would_crash_scipy_is_refused(tmp_path):
    content = bytearray(saved(scipy.io.savemat, {"X": A}))
    content[-A.nbytes - 8] = 255  # the type of the entries
    assert "damaged" in refusal(tmp_path, content)


def test_a_sheet_is_laid_out_as_a_text_file_is(tmp_path):
    rows = [["Yields"], [], [None, None, "a", "b"], [None, "p", 1.234, 2], [None, "q", "3,5", 4]]
    assert "must keep to one" in refusal(tmp_path, workbook(Data=rows))
    matrix = read(tmp_path, workbook(Notes=[["x"]], Data=rows), sheet=3, decimal=",")
    assert_holds(matrix, "1.234 2; 3.5 4")
    assert (matrix.row_labels, matrix.column_labels) == (("p", "q"), ("a", "b"))


def test_a_sheet_from_pandas(tmp_path):
    assert_holds(read(tmp_path, saved(pd.DataFrame(A).to_excel)), VALUES)


def test_a_formula_counts_as_its_saved_result(tmp_path):
    content = edited(workbook(Data=[[5, 2], [3, "=A2+1"], [7, 1]]), b'fullCalcOnLoad="1"', b"")
    assert_holds(read(tmp_path, edited(content, b"<v />", b"<v>4</v>")), "5 2; 3 4; 7 1")


def test_a_sheet_that_declares_too_few_cells_loses_none(tmp_path):
    content = edited(workbook(Data=A.tolist()), b'ref="A1:C2"', b'ref="A1:B1"')
    assert_holds(read(tmp_path, content), VALUES)


def test_an_option_that_cannot_apply_is_not_silently_ignored(tmp_path):
    assert "header option does not apply" in notes(read(tmp_path, saved(np.save, A), header=True))
