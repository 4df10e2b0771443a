import math
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
import sympy

from nmfref import InputError
from nmfref.core.matrix import as_matrix, as_nonnegative
from support.reading import assert_holds

A = np.array([[0.5, 0], [3, 4]])


@pytest.mark.parametrize(
    "value",
    [
        A,
        A.astype(np.float16),
        A.astype(np.longdouble),
        A.astype(str),
        A.tolist(),
        list(A),
        [[Fraction(1, 2), np.False_], ["3", Decimal(4)]],
        sympy.Matrix([[sympy.Rational(1, 2), 0], [3, 4]]),
        mpmath.matrix(A.tolist()),
        scipy.sparse.csc_matrix(A),
        scipy.sparse.coo_array(([0.25, 0.25, 3, 4], ([0, 0, 1, 1], [0, 0, 0, 1]))),
        pd.DataFrame(A),
        pd.DataFrame(A).convert_dtypes(),
    ],
    ids=lambda value: type(value).__name__,
)
def test_every_kind_of_matrix_is_the_same_one(value):
    assert_holds(as_nonnegative(value, "V"), "0.5 0; 3 4")


def test_integers_too_long_for_floats_stay_exact():
    long = np.array([[2**53 + 1, 1]])
    frame = pd.DataFrame({"a": long[:, 0], "b": [1.0]})
    for value in (long, long.tolist(), scipy.sparse.csr_array(long), frame):
        assert as_matrix(value, "V").fractions == [[2**53 + 1, 1]]


def test_the_precision_of_the_input_is_remembered():
    single = A.astype(np.float32)
    for value in (single, list(single), scipy.sparse.csr_array(single), pd.DataFrame(single)):
        assert as_matrix(value, "V").roundoff == 2.0**-24
    assert as_matrix([[1, 0.5]], "V").roundoff == 2.0**-53
    assert as_matrix([[1, Fraction(1, 2)]], "V").roundoff == 0
    assert as_matrix([["0.0125", 3]], "V").digits == 3
    assert as_matrix(sympy.Matrix([[sympy.Float("0.1", 40)]]), "V").digits in (40, 41)


def test_a_frame_keeps_its_labels_and_its_sparsity():
    frame = pd.DataFrame(A, columns=[2019, "b"])
    matrix = as_matrix(frame, "V")
    assert (matrix.row_labels, matrix.column_labels) == (None, ("2019", "b"))
    sparse = as_matrix(frame.astype(pd.SparseDtype(float, 0)), "V")
    assert sparse.is_sparse
    assert_holds(sparse, "0.5 0; 3 4")
    gaps = pd.DataFrame([[math.nan, 1]]).astype(pd.SparseDtype(float, math.nan))
    assert "NaN" in as_matrix(gaps, "V").first_fault()


def test_the_callers_array_is_left_alone():
    array = A.copy()
    assert not as_matrix(array, "V").floats.flags.writeable
    assert array.flags.writeable


@pytest.mark.parametrize("kind", [np.array, list, scipy.sparse.csr_array])
@pytest.mark.parametrize(
    ("entry", "words"),
    [(-2, r"a negative entry \(-2\)"), (math.nan, "NaN"), (math.inf, "an infinite entry.*")],
)
def test_a_fault_is_named_with_its_row_and_column(kind, entry, words):
    value = kind([[0, 0, 0], [1, 0, entry], [-1, 0, 0]])
    with pytest.raises(InputError, match=f"^W has {words} at row 2, column 3"):
        as_nonnegative(value, "W")


@pytest.mark.parametrize(
    ("value", "words"),
    [
        ([], "is empty"),
        ([[]], "is empty"),
        ([1, 2], "list of rows"),
        ([[1, 2], [3]], "ragged: row 2"),
        ([[1, None]], "row 1, column 2"),
        ([[1, Fraction(-1, 10**400)]], "tiny negative entry at row 1, column 2"),
        ("1 2; 3 4", "read_matrix"),
        (np.ones(3), r"shape is \(3,\)"),
        (A * 1j, "real numbers"),
        (np.ma.masked_equal(A, 3), "masked entry at row 2, column 1"),
        (sympy.Matrix([[sympy.sqrt(2)]]), "not a finite rational"),
        (pd.DataFrame({"a": [1], "b": ["x"]}), "row 1, column 2: 'x'"),
        (np.broadcast_to(1.0, (10**6, 10**6)), "past the limit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_matrix_is_refused(value, words):
    with pytest.raises(InputError, match=words):
        as_nonnegative(value, "V")


def test_a_large_sparse_matrix_is_not_made_dense_or_exact():
    matrix = as_nonnegative(scipy.sparse.csr_array((10**5, 10**5)), "V")
    with pytest.raises(InputError, match="limited to 1,000,000 entries"):
        _ = matrix.fractions
    with pytest.raises(InputError, match="limited to 100,000,000 entries"):
        matrix.dense()
