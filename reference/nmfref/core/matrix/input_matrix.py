"""A matrix as the user gave it, seen as floats or as exact fractions."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nmfref.core.errors import InputError
from nmfref.core.limits import (
    MAX_ENTRIES,
    MAX_EXACT_ENTRIES,
    MAX_EXPONENT_SUM,
)
from nmfref.core.numbers import TINIEST, keeps_subnormals, to_fraction
from nmfref.core.printable import printable

Floats = NDArray[np.floating[Any]]
Fractions = list[list[Fraction]]

NEGATIVE_ZERO = -(2**63)  # its bits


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
    when some cells are decimals. `missing` is True at each cell that the user had us pass over,
    where the floats hold NaN. It is sparse if they are, and None if there is no such cell.
    `underflows` says that some entry is not zero, though its float is. `is_binary` says that the
    entries came as machine numbers, each of which its float equals.
    """

    name: str
    floats: Any
    cells: Any = None
    roundoff: float = 0.0
    digits: int | None = None
    row_labels: tuple[str, ...] | None = None
    column_labels: tuple[str, ...] | None = None
    notes: tuple[str, ...] = ()  # what a reader took as a header or as labels
    missing: Any = None
    underflows: bool = False
    is_binary: bool = False

    @property
    def shape(self) -> tuple[int, int]:
        return self.floats.shape

    @property
    def labels(self) -> tuple[tuple[str, ...] | None, tuple[str, ...] | None]:
        return self.row_labels, self.column_labels

    @property
    def is_sparse(self) -> bool:
        return not isinstance(self.floats, np.ndarray)

    @property
    def stored(self) -> Floats:
        """The floats, without the zeros that a sparse matrix leaves out."""
        return self.floats.data if self.is_sparse else self.floats

    def dense(self) -> Floats:
        """The floats as an array, for work that is known to be small."""
        if not self.is_sparse:
            return self.floats
        self._check_size(MAX_ENTRIES, "work on a dense copy")
        if keeps_subnormals():
            return self.floats.toarray()
        entries, dense = self.floats.tocoo(), np.zeros(self.shape)
        dense[entries.row, entries.col] = entries.data  # `toarray` adds, and so would flush
        return dense

    @cached_property
    def has_fractions(self) -> bool:
        """Whether the matrix is within the limits on exact work."""
        try:
            self._check_size(MAX_EXACT_ENTRIES, "exact work")
            return self.cells is None or bool(self.fractions)
        except InputError:
            return False

    @cached_property
    def fractions(self) -> Fractions:
        """The exact entries."""
        self._check_size(MAX_EXACT_ENTRIES, "exact or high-precision work")
        if self.missing is not None:
            raise InputError(f"{self.name} has missing entries, which are no fractions")
        if isinstance(self.cells, TextCells) and self.cells.exponent_sum() > MAX_EXPONENT_SUM:
            raise InputError(
                f"the exponents in {self.name} add up to more than {MAX_EXPONENT_SUM:,}, the limit "
                "for exact or high-precision work"
            )
        rows = self.dense().tolist() if self.cells is None else self.cells
        return [
            [exact_entry(cell, self.name, i, j) for j, cell in enumerate(row)]
            for i, row in enumerate(rows)
        ]

    def _check_size(self, limit: int, work: str) -> None:
        n, m = self.shape
        if n * m > limit:
            raise InputError(f"{self.name} is {n}×{m}, and {work} is limited to {limit:,} entries")

    def first_fault(self) -> str | None:
        """Where the first negative or non-finite entry is, in words, if there is one."""
        values = self.stored
        bits = values.view(np.int64)  # a comparison of floats may take a subnormal for zero
        if not values.size or (bits.min() >= 0 and values.max() < math.inf):
            return None
        faults = ~np.isfinite(values) | ((bits < 0) & (bits != NEGATIVE_ZERO))
        if not faults.any():
            return None
        index = int(faults.argmax())
        gap = self.missing is not None and math.isnan(values.flat[index])
        what = "a missing entry" if gap else _describe(float(values.flat[index]))
        return f"{self.name} has {what} at {self.place(index)}"

    def place(self, index: int) -> str:
        """The row and column of one of the `stored` values, in words."""
        if self.is_sparse:
            i = int(np.searchsorted(self.floats.indptr, index, side="right")) - 1
            j = int(self.floats.indices[index])
        else:
            i, j = divmod(index, self.shape[1])
        return f"row {_position(i, self.row_labels)}, column {_position(j, self.column_labels)}"

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.array(self.dense(), dtype=dtype)

    def __repr__(self) -> str:
        n, m = self.shape
        title = f"{self.name}: {n}×{m}{', sparse' if self.is_sparse else ''}"
        entries = [] if self.is_sparse else [str(self.floats)]
        return printable("\n".join([title, *self.notes, *entries]))


def exact_entry(value: Any, name: str, i: int, j: int) -> Fraction:
    try:
        return to_fraction(value)
    except InputError as error:
        raise InputError(f"{name}, row {i + 1}, column {j + 1}: {error}") from None


def _position(index: int, labels: tuple[str, ...] | None) -> str:
    return f"{index + 1} ({labels[index][:40]!r})" if labels else f"{index + 1}"


def _describe(value: float) -> str:
    if math.isnan(value):
        return "NaN"
    if math.isinf(value):
        return "an infinite entry (or one past 1.8e308)"
    return "a tiny negative entry" if value == -TINIEST else f"a negative entry ({value:g})"
