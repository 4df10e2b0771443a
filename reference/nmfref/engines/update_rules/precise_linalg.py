"""The functions of `np.linalg` for `precise` arrays, by mpmath. NumPy's own are for floats.

Each takes a `precise.Precision`, and then NumPy's arguments.
"""

from typing import Any

import numpy as np


def _to_matrix(precision: Any, A: Any) -> Any:
    if np.ndim(A) != 2:
        raise TypeError("at high precision, np.linalg takes one matrix at a time")
    if not np.isfinite(precision.array(A)).all():
        raise np.linalg.LinAlgError("the matrix holds NaN or infinity")
    return precision.mp.matrix(precision.to_mpmath(A).tolist())


def _to_array(precision: Any, matrix: Any) -> Any:
    return precision.array(np.array(matrix.tolist(), dtype=object))


def inv(precision: Any, a: Any) -> Any:
    try:
        return _to_array(precision, precision.mp.inverse(_to_matrix(precision, a)))
    except (
        ZeroDivisionError,
        TypeError,
    ) as error:  # mpmath 1.3 raises the second for a zero column
        if np.ndim(a) != 2:
            raise
        raise np.linalg.LinAlgError("Singular matrix") from error


def solve(precision: Any, a: Any, b: Any) -> Any:
    return inv(precision, a) @ precision.array(b)


def det(precision: Any, a: Any) -> Any:
    return precision.array(precision.mp.det(_to_matrix(precision, a)))


def cholesky(precision: Any, a: Any) -> Any:
    try:
        return _to_array(precision, precision.mp.cholesky(_to_matrix(precision, a)))
    except (ValueError, ZeroDivisionError):
        raise np.linalg.LinAlgError("Matrix is not positive definite") from None


def _symmetric(precision: Any, a: Any) -> Any:
    """NumPy reads the lower triangle only."""
    a = precision.array(a)
    return _to_matrix(precision, np.where(np.tri(len(a), dtype=bool), a, a.T))


def eigh(precision: Any, a: Any) -> tuple[Any, Any]:
    values, vectors = precision.mp.eigsy(_symmetric(precision, a))
    return _to_array(precision, values).ravel(), _to_array(precision, vectors)


def eigvalsh(precision: Any, a: Any) -> Any:
    values = precision.mp.eigsy(_symmetric(precision, a), eigvals_only=True)
    return _to_array(precision, values).ravel()


def svd(precision: Any, a: Any, full_matrices: bool = True, compute_uv: bool = True) -> Any:
    found = precision.mp.svd_r(_to_matrix(precision, a), full_matrices, compute_uv)
    if not compute_uv:
        return _to_array(precision, found).ravel()
    left, values, right = (_to_array(precision, part) for part in found)
    return left, values.ravel(), right


def _pseudoinverse(precision: Any, a: Any, rcond: Any) -> tuple[Any, int, Any]:
    """With the rank and the singular values. The default cut-off follows the precision."""
    left, values, right = svd(precision, a, full_matrices=False)
    if rcond is None or rcond < 0:
        rcond = precision.array(precision.mp.eps * 2**20)
    keep = values > rcond * values.max()
    inverse = np.where(keep, 1 / values, 0)
    return (right.T * inverse) @ left.T, int(keep.sum()), values


def pinv(precision: Any, a: Any, rcond: Any = None, *, rtol: Any = None) -> Any:
    return _pseudoinverse(precision, a, rtol if rcond is None else rcond)[0]


def lstsq(precision: Any, a: Any, b: Any, rcond: Any = None) -> tuple[Any, Any, int, Any]:
    inverse, rank, values = _pseudoinverse(precision, a, rcond)
    x = inverse @ b
    squares = np.atleast_1d(((a @ x - b) ** 2).sum(0))
    return x, squares if rank == len(x) < len(b) else squares[:0], rank, values


def norm(precision: Any, x: Any, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Any:
    x = precision.array(x)
    if ord in (None, "fro") or (ord == 2 and (x.ndim == 1 or isinstance(axis, int))):
        return np.sqrt((x * x).sum(axis, keepdims=keepdims))
    if x.ndim == 2 and axis is None and ord in (2, -2, "nuc"):
        values = svd(precision, x, compute_uv=False)
        size = {2: values.max, -2: values.min, "nuc": values.sum}[ord]()
        return np.reshape(size, (1, 1)) if keepdims else size
    if (x.ndim == 1 or isinstance(axis, int)) and ord not in (0, np.inf, -np.inf):
        power = precision.array(ord)  # or 1/ord would be rounded to a float
        return (abs(x) ** power).sum(axis, keepdims=keepdims) ** (1 / power)
    return precision.array(np.linalg.norm(np.asarray(x), ord, axis, keepdims))


def nan_to_num(
    precision: Any, x: Any, copy: bool = True, nan: Any = 0, posinf: Any = None, neginf: Any = None
) -> Any:
    """Not of `np.linalg`, but NumPy's would pass over an array of objects in silence."""
    largest = np.finfo(float).max
    result = np.where(x == np.inf, largest if posinf is None else posinf, x)
    result = np.where(x == -np.inf, -largest if neginf is None else neginf, result)
    result = np.where(np.isnan(x), nan, result)
    if not copy:
        x[...] = result
    return result if copy else x


FUNCTIONS: dict[Any, Any] = {
    getattr(np.linalg, own.__name__): own
    for own in (inv, solve, det, cholesky, eigh, eigvalsh, svd, pinv, lstsq, norm)
} | {np.nan_to_num: nan_to_num}
