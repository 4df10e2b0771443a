"""A matrix as the user gave it, seen as floats or as exact fractions."""

import math
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nmfref.ground.errors import InputError
from nmfref.ground.labels import given_labels
from nmfref.ground.limits import (
    MAX_ENTRIES,
    MAX_EXACT_ENTRIES,
    MAX_EXPONENT_SUM,
    check_shape,
)
from nmfref.ground.numbers import TINIEST, most_digits, parse_float, to_float, to_fraction

Floats = NDArray[np.floating[Any]]
Fractions = list[list[Fraction]]


@dataclass(frozen=True)
class TextCells:
    """Rows of numbers as text. One string, a number to a line, is a fifth the size of lists."""

    text: str
    width: int

    def __iter__(self) -> Iterator[list[str]]:
        cells = self.text.split("\n")
        return (cells[start : start + self.width] for start in range(0, len(cells), self.width))

    def exponent_sum(self) -> int:
        """The sum of the exponents that are far outside the range of floats."""
        return sum(map(int, re.findall(r"[eE][+-]?+0*+([0-9]{4,})", self.text)))


@dataclass(frozen=True, eq=False, repr=False)
class InputMatrix:
    """A real matrix with at least one entry. It may still hold negative or non-finite ones.

    `floats` is a float64 array, or a SciPy CSR array for sparse input. It may share memory with
    the caller's array, so it is never written to. `cells` yields the rows of exact entries, as
    text or as rationals, where the floats may only round them and `fractions` is within its limit.
    `roundoff` is the relative precision of the type that the entries came in, and is 0 for
    integers, rationals and text. `digits` is the largest number of significant digits in a cell,
    when some cells are decimals.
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
        if not self.is_sparse:
            return self.floats
        self._check_size(MAX_ENTRIES, "work on a dense copy")
        return self.floats.toarray()

    @cached_property
    def fractions(self) -> Fractions:
        """The exact entries."""
        self._check_size(MAX_EXACT_ENTRIES, "exact or high-precision work")
        if isinstance(self.cells, TextCells) and self.cells.exponent_sum() > MAX_EXPONENT_SUM:
            raise InputError(
                f"the exponents in {self.name} add up to more than {MAX_EXPONENT_SUM:,}, the limit "
                "for exact or high-precision work"
            )
        rows = self.dense().tolist() if self.cells is None else self.cells
        return [
            [_exact(cell, self.name, i, j) for j, cell in enumerate(row)]
            for i, row in enumerate(rows)
        ]

    def _check_size(self, limit: int, work: str) -> None:
        n, m = self.shape
        if n * m > limit:
            raise InputError(f"{self.name} is {n}×{m}, and {work} is limited to {limit:,} entries")

    def first_fault(self) -> str | None:
        """Where the first negative or non-finite entry is, in words, if there is one."""
        values = self.floats.data if self.is_sparse else self.floats
        if not values.size or (values.min() >= 0 and values.max() < math.inf):
            return None
        index = int(np.argmax(~np.isfinite(values) | (values < 0)))
        if self.is_sparse:
            i = int(np.searchsorted(self.floats.indptr, index, side="right")) - 1
            j = int(self.floats.indices[index])
        else:
            i, j = divmod(index, self.shape[1])
        row, column = _position(i, self.row_labels), _position(j, self.column_labels)
        return f"{self.name} has {_describe(values.flat[index])} at row {row}, column {column}"

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.array(self.dense(), dtype=dtype)

    def __repr__(self) -> str:
        n, m = self.shape
        title = f"{self.name}: {n}×{m}{', sparse' if self.is_sparse else ''}"
        return "\n".join([title, *self.notes, *([] if self.is_sparse else [str(self.floats)])])


def _position(index: int, labels: tuple[str, ...] | None) -> str:
    return f"{index + 1} ({labels[index][:40]!r})" if labels else f"{index + 1}"


def _describe(value: float) -> str:
    if math.isnan(value):
        return "NaN"
    if math.isinf(value):
        return "an infinite entry (or one past 1.8e308)"
    return "a tiny negative entry" if value == -TINIEST else f"a negative entry ({value:g})"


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
    if hasattr(value, "shape"):
        check_shape(tuple(value.shape), name)
    if hasattr(value, "__array__"):
        value = np.asanyarray(value)
        if value.dtype.kind not in "OUT":
            return _from_array(value, name)
    return _from_rows(value.tolist() if hasattr(value, "tolist") else value, name)


def _roundoff(dtype: np.dtype[Any], name: str) -> float:
    if dtype.kind not in "biuf":
        raise InputError(f"{name} must hold real numbers, not {dtype}")
    return float(np.finfo(dtype).eps) / 2 if dtype.kind == "f" else 0.0


def _may_round(values: Any) -> bool:
    """Whether float64 is too narrow for some of these."""
    if values.dtype.kind in "iu" and values.size:
        return max(int(values.max()), -int(values.min())) > 2**53
    return values.dtype.itemsize > 8


def _from_array(array: Any, name: str) -> InputMatrix:
    roundoff = _roundoff(array.dtype, name)
    if np.ma.is_masked(array):
        i, j = np.argwhere(array.mask)[0]
        raise InputError(f"{name} has a masked entry at row {i + 1}, column {j + 1}")
    array = np.asarray(array)
    with np.errstate(over="ignore", under="ignore", invalid="ignore"):
        floats = array.astype(np.float64, copy=False).view()
    if wide := _may_round(array):
        floats[(floats == 0) & (array < 0)] = -TINIEST
    floats.flags.writeable = False
    return InputMatrix(name, floats, array if wide else None, roundoff)


def _from_sparse(matrix: Any, name: str) -> InputMatrix:
    from scipy.sparse import csr_array

    check_shape(matrix.shape, name, matrix.nnz)
    roundoff = _roundoff(matrix.dtype, name)
    floats = csr_array(matrix.astype(np.float64, copy=True))
    floats.sum_duplicates()
    exact = math.prod(matrix.shape) <= MAX_EXACT_ENTRIES and _may_round(matrix.tocoo().data)
    return InputMatrix(name, floats, matrix.toarray() if exact else None, roundoff)


def _from_frame(frame: Any, name: str) -> InputMatrix:
    check_shape(frame.shape, name, stored=0)
    types = set(frame.dtypes)
    if all(getattr(kind, "fill_value", None) == 0 for kind in types):
        matrix = _from_sparse(frame.sparse.to_coo(), name)
    else:
        check_shape(frame.shape, name)
        matrix = as_matrix(frame.to_numpy(), name)
        if len(types) > 1 and matrix.roundoff and np.abs(matrix.floats).max() >= 2**53:
            # A common float type may have rounded a column of integers.
            matrix = as_matrix(frame.astype(object).to_numpy(), name)
    return replace(
        matrix,
        row_labels=given_labels(getattr(frame, "index", ())),
        column_labels=given_labels(frame.columns),
    )


def _from_rows(rows: Any, name: str) -> InputMatrix:
    _check_rectangle(rows, name)
    kinds = {type(x) for row in rows for x in row}
    if len(kinds) == 1 and issubclass(next(iter(kinds)), float | np.number | np.bool_):
        return _from_array(np.array(rows), name)
    cells = [[_cell(x, name, i, j) for j, x in enumerate(row)] for i, row in enumerate(rows)]
    floats = np.array([[x if isinstance(x, float) else to_float(x) for x in row] for row in cells])
    floats.flags.writeable = False
    binary = [np.dtype(kind) for kind in kinds if issubclass(kind, float | np.floating)]
    roundoff = max((_roundoff(kind, name) for kind in binary if kind.kind == "f"), default=0.0)
    return InputMatrix(name, floats, cells, roundoff, _digits([x for row in rows for x in row]))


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


def _cell(value: Any, name: str, i: int, j: int) -> Fraction | float:
    """An entry as a fraction, or as a float where it is NaN or infinite."""
    try:
        return _exact(bool(value) if isinstance(value, np.bool_) else value, name, i, j)
    except InputError:
        if str(value).strip().lstrip("+-").lower() in ("nan", "inf", "infinity"):
            return parse_float(str(value))
        raise


def _exact(value: Any, name: str, i: int, j: int) -> Fraction:
    try:
        return to_fraction(value)
    except InputError as error:
        raise InputError(f"{name}, row {i + 1}, column {j + 1}: {error}") from None


def _digits(entries: list[Any]) -> int | None:
    counts = [x.context.dps for x in entries if hasattr(x, "_mpf_") and hasattr(x, "context")]
    counts += [int(x._prec * math.log10(2)) for x in entries if getattr(x, "is_Float", False)]
    text = "\n".join(str(x).strip() for x in entries if isinstance(x, str | Decimal))
    if any(mark in text for mark in ".eE"):
        counts.append(most_digits(text))
    return max(counts, default=None)
