"""A matrix as the user gave it, seen as floats or as exact fractions."""

import math
import sys
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nmfref.ground.errors import InputError
from nmfref.ground.limits import MAX_ENTRIES, MAX_EXACT_ENTRIES, MAX_SIDE
from nmfref.ground.numbers import to_fraction

Floats = NDArray[np.floating[Any]]
Fractions = list[list[Fraction]]


@dataclass(frozen=True, eq=False)
class InputMatrix:
    """A real matrix with at least one entry. It may still hold negative or non-finite ones.

    `floats` is a float64 array, or a SciPy CSR array for sparse input. It may share memory with
    the caller's array, so it is never written to. `cells` holds the exact entries, as text or as
    rationals, where the floats only round them. `roundoff` is the relative precision of the type
    that the entries came in, and is 0 for integers, rationals and text. `digits` is the largest
    number of significant digits among decimal cells, when there are any.
    """

    name: str
    floats: Any
    cells: Any = None
    roundoff: float = 0.0
    digits: int | None = None
    row_labels: tuple[str, ...] | None = None
    column_labels: tuple[str, ...] | None = None
    notes: tuple[str, ...] = ()  # what a reader took as a header or as labels

    @property
    def shape(self) -> tuple[int, int]:
        return self.floats.shape

    @property
    def is_sparse(self) -> bool:
        return not isinstance(self.floats, np.ndarray)

    def dense(self) -> Floats:
        """The floats as an array, for work that is known to be small."""
        return self.floats.toarray() if self.is_sparse else self.floats

    @cached_property
    def fractions(self) -> Fractions:
        """The exact entries."""
        n, m = self.shape
        if n * m > MAX_EXACT_ENTRIES:
            raise InputError(
                f"{self.name} is {n}×{m}, and exact or high-precision work is limited to "
                f"{MAX_EXACT_ENTRIES:,} entries"
            )
        rows = self.dense().tolist() if self.cells is None else self.cells
        return [[to_fraction(cell) for cell in row] for row in rows]

    def first_fault(self) -> str | None:
        """Where the first negative or non-finite entry is, in words, if there is one."""
        values = self.floats.data if self.is_sparse else self.floats
        bad = ~np.isfinite(values) | (values < 0)
        if self.cells is not None:  # a tiny negative number rounds to −0.0
            for i, j in np.argwhere((values == 0) & np.signbit(values)):
                bad[i, j] = to_fraction(self.cells[i][j]) < 0
        if not bad.any():
            return None
        index = int(np.argmax(bad))
        if self.is_sparse:
            i = np.searchsorted(self.floats.indptr, index, side="right") - 1
            j = self.floats.indices[index]
        else:
            i, j = divmod(index, self.shape[1])
        return f"{self.name} has {_describe(values.flat[index])} at row {i + 1}, column {j + 1}"

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.array(self.dense(), dtype=dtype)


def _describe(value: float) -> str:
    if math.isnan(value):
        return "NaN"
    if math.isinf(value):
        return "an infinite entry (or one past 1.8e308)"
    return f"a negative entry ({value:g})"


def as_nonnegative(value: Any, name: str) -> InputMatrix:
    """`as_matrix`, refusing negative and non-finite entries."""
    matrix = as_matrix(value, name)
    if fault := matrix.first_fault():
        raise InputError(f"{fault}: every entry must be finite and at least 0")
    return matrix


def as_matrix(value: Any, name: str) -> InputMatrix:
    """Take an array, nested lists, a pandas frame, or a SciPy, SymPy or mpmath matrix."""
    if isinstance(value, InputMatrix):
        return value if value.name == name else replace(value, name=name)
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(value):
        return _from_sparse(value, name)
    if hasattr(value, "to_numpy") and hasattr(value, "columns"):
        return _from_frame(value, name)
    if isinstance(value, np.ndarray) and value.dtype.kind not in "OU":
        return _from_array(value, name)
    return _from_rows(value.tolist() if hasattr(value, "tolist") else value, name)


def check_shape(shape: tuple[int, ...], name: str, stored: int | None = None) -> None:
    """Refuse a shape that is no matrix, is empty or is too large, before memory is spent."""
    if len(shape) != 2:
        raise InputError(f"{name} must have rows and columns, but its shape is {tuple(shape)}")
    n, m = shape
    if n == 0 or m == 0:
        raise InputError(f"{name} is empty ({n}×{m})")
    if max(n, m) > MAX_SIDE or (n * m if stored is None else stored) > MAX_ENTRIES:
        raise InputError(
            f"{name} is {n:,}×{m:,}, past the limit of {MAX_SIDE:,} rows or columns and "
            f"{MAX_ENTRIES:,} stored entries"
        )


def _roundoff(dtype: np.dtype[Any], name: str) -> float:
    if dtype.kind not in "biuf":
        raise InputError(f"{name} must hold real numbers, not {dtype}")
    return float(np.finfo(dtype).eps) / 2 if dtype.kind == "f" else 0.0


def _from_array(array: Any, name: str) -> InputMatrix:
    check_shape(array.shape, name)
    roundoff = _roundoff(array.dtype, name)
    if np.ma.is_masked(array):
        i, j = np.argwhere(array.mask)[0]
        raise InputError(f"{name} has a masked entry at row {i + 1}, column {j + 1}")
    floats = np.asarray(array, dtype=np.float64).view()
    floats.flags.writeable = False
    wide = array.dtype.itemsize > 8 or (array.dtype.kind in "iu" and abs(floats).max() >= 2**53)
    return InputMatrix(name, floats, np.asarray(array) if wide else None, roundoff)


def _from_sparse(matrix: Any, name: str) -> InputMatrix:
    from scipy.sparse import csr_array

    check_shape(matrix.shape, name, matrix.nnz)
    roundoff = _roundoff(matrix.dtype, name)
    floats = csr_array(matrix.astype(np.float64, copy=True))
    floats.sum_duplicates()
    return InputMatrix(name, floats, None, roundoff)


def _from_frame(frame: Any, name: str) -> InputMatrix:
    def labels(index: Any) -> tuple[str, ...] | None:
        texts = tuple(map(str, index))
        return None if texts == tuple(map(str, range(len(texts)))) else texts

    return replace(
        as_matrix(frame.to_numpy(), name),
        row_labels=labels(getattr(frame, "index", ())),
        column_labels=labels(frame.columns),
    )


def _from_rows(rows: Any, name: str) -> InputMatrix:
    if not isinstance(rows, list | tuple):
        raise InputError(
            f"{name} must be an array or a list of rows, not {type(rows).__name__} "
            "(nmfref.read_matrix reads files and text)"
        )
    _check_rectangle(rows, name)
    cells = [[_cell(x, name, i, j) for j, x in enumerate(row)] for i, row in enumerate(rows)]
    floats = np.array([[_round(cell) for cell in row] for row in cells])
    floats.flags.writeable = False
    entries = [x for row in rows for x in row]
    kinds = {type(x) for x in entries if isinstance(x, float | np.floating)}
    roundoff = max((_roundoff(np.dtype(kind), name) for kind in kinds), default=0.0)
    digits = max(filter(None, map(_significant_digits, entries)), default=None)
    return InputMatrix(name, floats, cells, roundoff, digits)


def _check_rectangle(rows: Any, name: str) -> None:
    for i, row in enumerate(rows):
        if not isinstance(row, list | tuple) and np.ndim(row) != 1:
            raise InputError(f"{name} must be a list of rows, but row {i + 1} is {str(row)[:40]}")
        if len(row) != len(rows[0]):
            raise InputError(
                f"{name} is ragged: row {i + 1} has {len(row)} entries, and row 1 has "
                f"{len(rows[0])}"
            )
    check_shape((len(rows), len(rows[0]) if rows else 0), name)


def _cell(value: Any, name: str, i: int, j: int) -> Fraction | float:
    if isinstance(value, float | np.floating) and not np.isfinite(value):
        return float(value)
    try:
        return to_fraction(value)
    except InputError as error:
        raise InputError(f"{name}, row {i + 1}, column {j + 1}: {error}") from None


def _round(cell: Fraction | float) -> float:
    try:
        return float(cell)
    except OverflowError:
        return math.inf


def _significant_digits(value: Any) -> int | None:
    if hasattr(value, "_mpf_") and hasattr(value, "context"):
        return int(value.context.dps)
    if isinstance(value, str | Decimal) and any(mark in str(value) for mark in ".eE"):
        return len(Decimal(value).as_tuple().digits)
    return None
