"""Cells with no value, in files and in memory."""

import io
import itertools
import json
import math
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
import typer

import nmfref
from nmfref import InputError, read_matrix
from nmfref.cli.loading import reads_matrices
from nmfref.core.matrix import as_observed
from support.reading import assert_holds, notes, read, refusal, saved

A = np.array([[0.5, math.nan, 3], [4, 5.25, math.nan]])
FRAME = pd.DataFrame(A, index=["p", "q"], columns=["a", "b", "c"])
MASK = [[False, True, False], [False, False, True]]


def assert_observed(value, text, mask, missing=None):
    matrix, gaps = as_observed(value, "V", missing)
    assert_holds(matrix, text)
    assert (gaps.toarray() if matrix.is_sparse else gaps).tolist() == mask


IN_MEMORY = {
    "array": A,
    "masked": np.ma.array([[0.5, -1, 3], [4, 5.25, math.inf]], mask=MASK),
    "masked rows": list(np.ma.array([[0.5, 9, 3], [4, 5.25, 9]], mask=MASK)),
    "frame": FRAME,
    "nullable frame": FRAME.convert_dtypes(),
    "sparse frame": FRAME.astype(pd.SparseDtype(float, 0)),
    "sparse": scipy.sparse.csr_array(A),
    "None": [[0.5, None, 3], [4, 5.25, pd.NA]],
    "text": [["1/2", "", 3], [4, "5.25", "NA"]],
}


@pytest.mark.parametrize("value", IN_MEMORY.values(), ids=IN_MEMORY)
def test_in_memory(value):
    before = repr(value)
    assert_observed(value, "0.5 0 3; 4 5.25 0", MASK, "ignore")
    assert repr(value) == before
    with pytest.raises(InputError, match=r"row 1.*, column 2.*missing='ignore'"):
        as_observed(value, "V")
    with pytest.raises(InputError, match=r"row 1.*, column 2") as caught:
        nmfref.factor(value, 1)
    assert "ignore" not in str(caught.value)


def test_the_other_cells_keep_their_exact_values_and_their_precision():
    long = np.ma.array([[2**53 + 1, 7]], mask=[[0, 1]])
    frame = pd.DataFrame({"a": [2**53 + 1], "b": [math.nan]})
    for value in (long, frame, [[2**53 + 1, math.nan]], [[2**53 + 1, "none"]]):
        matrix, _ = as_observed(value, "V", "ignore")
        assert (matrix.fractions, matrix.roundoff, matrix.digits) == ([[2**53 + 1, 0]], 0, None)
    assert as_observed(FRAME.astype("Float32"), "V", "ignore")[0].roundoff == 2.0**-24


@pytest.mark.parametrize(
    ("value", "missing", "words"),
    [
        ([[None, -1]], "ignore", "negative entry"),
        ([[None, math.inf]], "ignore", "infinite entry"),
        ([[None, "x"]], "ignore", "'x' is not a number"),
        ([[None, math.nan]], "ignore", "every entry of V is missing"),
        ([[1]], "drop", "missing must be 'ignore'"),
    ],
)
def test_only_missing_cells_are_ignored(value, missing, words):
    with pytest.raises(InputError, match=words):
        as_observed(value, "V", missing)


FILES = {
    "csv": lambda: FRAME.to_csv(),
    "from R": lambda: '"a" "b" "c"\n"p" 0.5 NA 3\n"q" 4 5.25 NA\n',
    "decimal commas": lambda: "0,5;n.a.;3\n4;5,25;#N/A\n",
    "xlsx": lambda: saved(FRAME.to_excel),
    "JSON rows": lambda: FRAME.to_json(orient="values"),
    "JSON columns": lambda: FRAME.to_json(),
    "JSON with NaN": lambda: json.dumps(A.tolist()),
    "npy": lambda: saved(np.save, A),
    "mat": lambda: saved(scipy.io.savemat, {"V": A}),
    "mtx": lambda: saved(scipy.io.mmwrite, scipy.sparse.coo_array(A)),
}


@pytest.mark.parametrize("make", FILES.values(), ids=FILES)
def test_in_a_file(tmp_path, make):
    matrix = read(tmp_path, make(), missing="ignore")
    assert np.array_equal(matrix, A, equal_nan=True)
    assert "took 2 entries as missing" in notes(matrix)
    assert_observed(matrix, "0.5 0 3; 4 5.25 0", MASK)
    with pytest.raises(InputError, match="missing='ignore'"):
        as_observed(read(tmp_path, make()), "V")


def test_no_other_tool_takes_the_gaps_for_zeros():
    matrix = read_matrix("0.1,,3; 4,-,6", missing="ignore")
    assert "took '-' to mark a missing entry" in "".join(matrix.notes)
    assert as_observed(matrix, "V")[0].fractions[0] == [Fraction(1, 10), 0, 3]
    for tool in (nmfref.factor, nmfref.kkt):
        with pytest.raises(InputError, match="a missing entry at row 1, column 2"):
            tool(matrix, 1)
    assert read_matrix("1 2", missing="ignore").missing is None


def written(frame, kind, header, index):
    if kind == "xlsx":
        return saved(frame.to_excel, header=header, index=index)
    text = io.StringIO()
    frame.to_csv(text, header=header, index=index, na_rep=kind)
    return text.getvalue()


def patterns_of_gaps():
    """Every 3×3 pattern that leaves an entry in each outer row and column."""
    for bits in itertools.product((False, True), repeat=9):
        mask = np.reshape(bits, (3, 3))
        if not any(edge.all() for edge in (mask[0], mask[-1], mask[:, 0], mask[:, -1])):
            yield mask


@pytest.mark.parametrize(
    ("kind", "step"),
    [("", 3), ("NA", 3), ("xlsx", 41), pytest.param("xlsx", 1, marks=pytest.mark.slow)],
)
@pytest.mark.parametrize(("header", "index"), list(itertools.product((False, True), repeat=2)))
def test_gaps_anywhere_move_no_cell(tmp_path, kind, step, header, index):
    for mask in list(patterns_of_gaps())[::step]:
        values = np.where(mask, math.nan, np.arange(9).reshape(3, 3) + 0.5)
        frame = pd.DataFrame(values, index=["p", "q", "r"], columns=["a", "b", "c"])
        content = written(frame, kind, header, index)
        try:
            matrix = read(tmp_path, content, missing="ignore")
        except InputError as error:
            assert "header=" in str(error), mask
            matrix = read(tmp_path, content, missing="ignore", header=header)
        assert np.array_equal(matrix, values, equal_nan=True), mask


@pytest.mark.parametrize("kind", ["", "NA", "xlsx"])
def test_a_label_keeps_a_row_or_column_that_has_no_entry(tmp_path, kind):
    for cell in itertools.product(range(3), repeat=2):
        values = np.full((3, 3), math.nan)
        values[cell] = 0.5
        frame = pd.DataFrame(values, index=["p", "q", "r"], columns=["a", "b", "c"])
        matrix = read(tmp_path, written(frame, kind, True, True), missing="ignore")
        assert np.array_equal(matrix, values, equal_nan=True), cell


def test_a_first_row_with_a_name_and_one_entry_is_no_title(tmp_path):
    values = [[math.nan, 1.5, math.nan], [3.5, 4.5, 5.5]]
    content = written(pd.DataFrame(values, index=["p", "q"]), "xlsx", False, True)
    assert np.array_equal(read(tmp_path, content, missing="ignore"), values, equal_nan=True)


def test_padding_under_a_table_is_no_row(tmp_path):
    matrix = read(tmp_path, "5,2\n,\n3,4\n,\n", missing="ignore")
    assert_observed(matrix, "5 2; 0 0; 3 4", [[False] * 2, [True] * 2, [False] * 2])
    assert "skipped line 4" in notes(matrix)
    assert "ragged" in refusal(tmp_path, "5,2,1\n3,4\n7,8,9\n", missing="ignore")


@reads_matrices
def count(load, v: str, missing: str | None = None):
    matrix = load(v, "V", missing=missing)
    print(matrix.missing.sum())


@pytest.mark.parametrize("text", ["1,NA;3,4", "1,nan;3,4"])
def test_an_error_names_the_flag_only_where_the_command_has_it(cli, capsys, text):
    app = typer.Typer()
    app.command()(count)
    app([text, "--missing", "ignore"], standalone_mode=False)
    assert capsys.readouterr().out == "1\n"
    with pytest.raises(InputError, match=r"row 1, column 2.*--missing ignore"):
        app([text], standalone_mode=False)
    outcome = cli("factor", text, "--rank", 1)
    assert (outcome.status, "ignore" in outcome.err) == (2, False)
