"""From arrays, frames and lists in memory to an InputMatrix."""

import math
import sys
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from itertools import chain, compress
from typing import Any

import numpy as np

from nmfref.core.errors import InputError
from nmfref.core.labels import MISSING, given_labels
from nmfref.core.limits import (
    MAX_EXACT_ENTRIES,
    check_shape,
)
from nmfref.core.matrix.input_matrix import InputMatrix, exact_entry
from nmfref.core.numbers import TINIEST, keeps_subnormals, most_digits, parse_float, to_float


def as_nonnegative(value: Any, name: str) -> InputMatrix:
    """`as_matrix`, refusing negative and non-finite entries."""
    matrix = as_matrix(value, name)
    if fault := matrix.first_fault():
        raise InputError(f"{fault}: every entry must be finite and at least 0")
    return matrix


def as_matrix(value: Any, name: str, *, gaps: bool = False) -> InputMatrix:
    """Take an array, nested lists, a pandas frame, or a SciPy, SymPy or mpmath matrix.

    With `gaps`, a cell that is masked, None, NA or empty becomes NaN, and is no error.
    """
    if isinstance(value, InputMatrix):
        return value if value.name == name else replace(value, name=name)
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(value):
        return _from_sparse(value, name)
    if hasattr(value, "to_numpy") and hasattr(value, "columns"):
        return _from_frame(value, name, gaps)
    if hasattr(value, "shape"):
        check_shape(tuple(value.shape), name)
    if hasattr(value, "__array__"):
        value = np.asanyarray(value)
        if value.dtype.kind not in "OUT":
            return _from_array(value, name, gaps)
    return _from_rows(value.tolist() if hasattr(value, "tolist") else value, name, gaps)


def _roundoff(dtype: np.dtype[Any], name: str) -> float:
    if dtype.kind not in "biuf":
        raise InputError(f"{name} must hold real numbers, not {dtype}")
    return float(np.finfo(dtype).eps) / 2 if dtype.kind == "f" else 0.0


def _may_round(values: Any) -> bool:
    """Whether float64 is too narrow for some of these."""
    if values.dtype.kind in "iu" and values.size:
        return max(int(values.max()), -int(values.min())) > 2**53
    return values.dtype.itemsize > 8


def _from_array(array: Any, name: str, gaps: bool) -> InputMatrix:
    roundoff = _roundoff(array.dtype, name)
    mask = array.mask if np.ma.is_masked(array) else None
    if mask is not None and not gaps:
        i, j = np.argwhere(mask)[0]
        raise InputError(f"{name} has a masked entry at row {i + 1}, column {j + 1}")
    array = np.asarray(array)
    floats = _widened(array).view()
    if wide := _may_round(array):
        floats[(floats == 0) & (array < 0)] = -TINIEST
    if mask is not None:
        floats = np.where(mask, math.nan, floats)
    floats.flags.writeable = False
    if not wide:
        return InputMatrix(name, floats, None, roundoff, is_binary=True)
    underflows = bool(np.any((floats == 0) & (array != 0)))
    return InputMatrix(name, floats, array, roundoff, underflows=underflows)


def _widened(values: Any) -> Any:
    """As float64."""
    with np.errstate(over="ignore", under="ignore", invalid="ignore"):
        floats = values.astype(np.float64, copy=False)
    if values.dtype.kind != "f" or values.dtype.itemsize != 4 or keeps_subnormals():
        return floats
    bits = values.astype("=f4").view(np.uint32) & 0x7FFFFFFF
    return np.where(bits < 2**23, np.copysign(bits * 2.0**-149, floats), floats)


def _from_sparse(matrix: Any, name: str) -> InputMatrix:
    from scipy.sparse import csr_array

    check_shape(matrix.shape, name, matrix.nnz)
    roundoff = _roundoff(matrix.dtype, name)
    if wide := _may_round(matrix.tocoo().data):  # add up repeats first: rounded, they may cancel
        matrix = csr_array(matrix, copy=True)
        matrix.sum_duplicates()
    listed = matrix.tocoo()
    floats = csr_array((_widened(listed.data), (listed.row, listed.col)), shape=matrix.shape)
    floats.sum_duplicates()
    exact = wide and math.prod(matrix.shape) <= MAX_EXACT_ENTRIES
    underflows = bool(wide and np.count_nonzero(floats.data) < np.count_nonzero(listed.data))
    cells = matrix.toarray() if exact else None
    return InputMatrix(name, floats, cells, roundoff, underflows=underflows, is_binary=not wide)


def _from_frame(frame: Any, name: str, gaps: bool) -> InputMatrix:
    check_shape(frame.shape, name, stored=0)
    types = set(frame.dtypes)
    if all(getattr(kind, "fill_value", None) == 0 for kind in types):
        matrix = _from_sparse(frame.sparse.to_coo(), name)
    else:
        check_shape(frame.shape, name)
        matrix = as_matrix(frame.to_numpy(), name, gaps=gaps)
        if len(types) > 1 and matrix.roundoff and (np.abs(matrix.floats) >= 2**53).any():
            # A common float type may have rounded a column of integers.
            matrix = as_matrix(frame.astype(object).to_numpy(), name, gaps=gaps)
    # A nullable column, such as Float32, comes out as Python's floats.
    nullable = [_roundoff(kind.numpy_dtype, name) for kind in types if _is_nullable(kind)]
    return replace(
        matrix,
        roundoff=max([matrix.roundoff, *nullable]),
        row_labels=given_labels(getattr(frame, "index", ())),
        column_labels=given_labels(frame.columns),
    )


def _is_nullable(kind: Any) -> bool:
    return hasattr(kind, "numpy_dtype") and kind.numpy_dtype.kind == "f"


def _from_rows(rows: Any, name: str, gaps: bool) -> InputMatrix:
    _check_rectangle(rows, name)
    kinds = {type(x) for row in rows for x in row}
    if len(kinds) == 1 and issubclass(next(iter(kinds)), float | np.number | np.bool_):
        return _from_array(np.array(rows), name, gaps)
    cells = [[_cell(x, name, i, j, gaps) for j, x in enumerate(row)] for i, row in enumerate(rows)]
    floats = np.array([[x if isinstance(x, float) else to_float(x) for x in row] for row in cells])
    floats.flags.writeable = False
    # A NaN among whole numbers says nothing of their precision.
    numbers = list(compress(chain.from_iterable(rows), ~np.isnan(floats).ravel()))
    binary = [np.dtype(t) for t in set(map(type, numbers)) if issubclass(t, float | np.floating)]
    roundoff = max((_roundoff(kind, name) for kind in binary if kind.kind == "f"), default=0.0)
    underflows = any(cells[i][j] for i, j in np.argwhere(floats == 0).tolist())
    return InputMatrix(name, floats, cells, roundoff, _digits(numbers), underflows=underflows)


def _check_rectangle(rows: Any, name: str) -> None:
    if not isinstance(rows, list | tuple):
        raise InputError(
            f"{name} must be an array or a list of rows, not {type(rows).__name__} "
            "(nmfref.read_matrix reads files and text)"
        )
    for i, row in enumerate(rows):
        if not isinstance(row, list | tuple) and np.ndim(row) != 1:
            raise InputError(f"{name} must be a list of rows, but row {i + 1} is {str(row)[:40]}")
        if len(row) != len(rows[0]):
            raise InputError(
                f"{name} is ragged: row {i + 1} has {len(row)} entries, and row 1 has "
                f"{len(rows[0])}"
            )
    check_shape((len(rows), len(rows[0]) if rows else 0), name)


def _cell(value: Any, name: str, i: int, j: int, gaps: bool) -> Fraction | float:
    """An entry as a fraction, or as a float where it is NaN or infinite."""
    try:
        return exact_entry(bool(value) if isinstance(value, np.bool_) else value, name, i, j)
    except InputError:
        text = str(value).strip()
        if text.lstrip("+-").lower() in ("nan", "inf", "infinity"):
            return parse_float(text)
        if gaps and MISSING.fullmatch(text):  # None, pandas' NA and NumPy's masked print so too
            return math.nan
        raise


def _digits(entries: list[Any]) -> int | None:
    counts = [x.context.dps for x in entries if hasattr(x, "_mpf_") and hasattr(x, "context")]
    counts += [int(x._prec * math.log10(2)) for x in entries if getattr(x, "is_Float", False)]
    text = "\n".join(str(x).strip() for x in entries if isinstance(x, str | Decimal))
    if any(mark in text for mark in ".eE"):
        counts.append(most_digits(text))
    return max(counts, default=None)
