"""Matrices with cells that have no value."""

from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from nmfref.core.errors import InputError
from nmfref.core.limits import MAX_EXACT_ENTRIES, ignores_missing
from nmfref.core.matrix.conversion import as_matrix, as_nonnegative
from nmfref.core.matrix.input_matrix import InputMatrix, TextCells


def as_observed(value: Any, name: str, missing: object = None) -> tuple[InputMatrix, Any]:
    """`as_nonnegative` with 0 in each missing cell, and the mask that is True at those cells.

    The mask is sparse if the matrix is, and None if no cell is missing. A missing cell is an error
    unless `missing` is "ignore", here or when the matrix was read.
    """
    ignore = ignores_missing(missing)
    matrix = as_matrix(value, name, gaps=True)
    if not ignore and matrix.missing is None:
        refuse_missing(matrix, "missing='ignore'")
        return as_nonnegative(matrix, name), None
    matrix = with_missing_marked(matrix)
    return as_nonnegative(_filled(matrix), name), matrix.missing


def refuse_missing(matrix: InputMatrix, option: str) -> None:
    """Stop at the first NaN, and name the option as the caller would write it."""
    if (gaps := np.isnan(matrix.stored)).any():
        raise InputError(
            f"{matrix.name} has NaN at {matrix.place(int(gaps.argmax()))}, or no value there. "
            f"Give {option} to leave such cells out"
        )


def with_missing_marked(matrix: InputMatrix) -> InputMatrix:
    """The matrix, with each NaN noted as missing."""
    gaps = np.isnan(matrix.stored)
    if not gaps.any():
        return matrix
    if gaps.sum() == matrix.shape[0] * matrix.shape[1]:
        raise InputError(f"every entry of {matrix.name} is missing")
    if not matrix.is_sparse:
        gaps.flags.writeable = False
        return replace(matrix, missing=gaps)
    mask = matrix.floats.copy()
    mask.data = gaps
    mask.eliminate_zeros()
    return replace(matrix, missing=mask)


def _filled(matrix: InputMatrix) -> InputMatrix:
    if matrix.missing is None:
        return matrix
    floats = matrix.floats.copy()
    stored = floats.data if matrix.is_sparse else floats
    stored[np.isnan(stored)] = 0
    if not matrix.is_sparse:
        floats.flags.writeable = False
    return replace(matrix, floats=floats, cells=_filled_cells(matrix), missing=None)


def _filled_cells(matrix: InputMatrix) -> Any:
    n, m = matrix.shape
    if matrix.cells is None or n * m > MAX_EXACT_ENTRIES:
        return None
    rows = [
        ["0" if gap else cell for cell, gap in zip(row, gaps, strict=True)]
        for row, gaps in zip(matrix.cells, np.isnan(matrix.dense()).tolist(), strict=True)
    ]
    if isinstance(matrix.cells, TextCells):
        return TextCells("\n".join(chain.from_iterable(rows)), m)
    return rows
