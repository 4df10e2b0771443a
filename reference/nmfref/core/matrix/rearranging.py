"""Transposing, reordering and scaling a matrix, with its exact entries and its labels."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain
from typing import Any

import numpy as np

from nmfref.core.matrix.input_matrix import InputMatrix, TextCells, exact_entry
from nmfref.core.matrix.magnitudes import is_positive
from nmfref.core.numbers import to_float


def transposed(matrix: InputMatrix) -> InputMatrix:
    swapped = replace(matrix, row_labels=matrix.column_labels, column_labels=matrix.row_labels)
    return _rearranged(swapped, lambda array: array.T)


def reordered(matrix: InputMatrix, axis: int, order: Sequence[int]) -> InputMatrix:
    """Row i of the result is row order[i] of the matrix. With `axis` 1, the same for columns."""
    index, labels = np.array(order), list(matrix.labels)
    if names := labels[axis]:
        labels[axis] = tuple(names[i] for i in order)
    relabelled = replace(matrix, row_labels=labels[0], column_labels=labels[1])
    return _rearranged(relabelled, lambda array: array[:, index] if axis else array[index])


def _rearranged(matrix: InputMatrix, move: Any) -> InputMatrix:
    """`move` takes a dense or sparse array to one with the same entries in other places."""

    def moved(array: Any) -> Any:
        if isinstance(array, np.ndarray):
            array = np.ascontiguousarray(move(array))  # sums then round as for the array given so
            array.flags.writeable = False
            return array
        return None if array is None else move(array).tocsr().sorted_indices()

    cells = matrix.cells
    if cells is None or isinstance(cells, np.ndarray):
        cells = moved(cells)
    else:
        rows = move(np.array(list(cells), dtype=object)).tolist()
        is_text = isinstance(cells, TextCells)
        cells = TextCells("\n".join(chain.from_iterable(rows)), len(rows[0])) if is_text else rows
    return replace(matrix, floats=moved(matrix.floats), cells=cells, missing=moved(matrix.missing))


def scaled(matrix: InputMatrix, axis: int, scale: Sequence[Fraction]) -> InputMatrix:
    """Each row times its number in `scale`, exactly. With `axis` 1, each column.

    The matrix must be finite and non-negative, and must have kept its exact entries. Each float of
    the result is the nearest to the exact product, as if that product had been typed.
    """
    cells, numbers = _Products(matrix, axis, scale), [to_float(x) for x in scale]
    if matrix.cells is None and numbers == list(scale):
        with np.errstate(over="ignore", under="ignore"):
            floats = matrix.dense() * np.expand_dims(numbers, 1 - axis)
    else:
        floats = np.array([np.array([to_float(x) for x in row]) for row in cells])
    floats.flags.writeable = False
    positive = is_positive(matrix.dense()) & np.expand_dims([x > 0 for x in scale], 1 - axis)
    underflows = matrix.underflows or bool(np.any(positive & (floats == 0)))
    return replace(matrix, floats=floats, cells=cells, underflows=underflows, is_binary=False)


@dataclass(frozen=True)
class _Products:
    """The rows of a scaled matrix, which are only multiplied out when they are asked for."""

    matrix: InputMatrix
    axis: int
    scale: Sequence[Fraction]

    def __iter__(self) -> Iterator[list[Fraction]]:
        matrix = self.matrix
        for i, row in enumerate(matrix.dense() if matrix.cells is None else matrix.fractions):
            yield [
                exact_entry(entry, matrix.name, i, j) * self.scale[j if self.axis else i]
                for j, entry in enumerate(row)
            ]
