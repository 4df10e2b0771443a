"""The SVD bound: no matrix of rank r, of any sign, is closer to V than its truncated SVD."""

from typing import Any

import numpy as np

from nmfref.landscape.point import BLOCK, Array, Point, dense


def svd_bound(point: Point) -> tuple[float | None, float | None]:
    """The least relative error at rank r, and how far F/‖V‖² lies above its square."""
    if point.norm_of_V <= 1e-150:
        return (None, None) if point.error else (0.0, 0.0)
    tail = _tail(point)
    if tail is None:
        return None, None
    # WH has rank r too. A tail from the Gram matrix can be above its error by rounding alone.
    square, tail = point.norm_of_V**2, min(tail, point.error**2)
    return float(np.sqrt(tail / square)), max(0.0, (point.error**2 - tail) / square)


def _tail(point: Point) -> float | None:
    """The sum of the squares of V's singular values after the r-th."""
    V, (n, m), r = point.V, point.V.shape, point.x.shape[1]
    if r >= m:
        return 0.0
    if n * m * m <= 200_000_000 and (not point.is_sparse or (m <= 200 and n * m <= BLOCK)):
        return float(np.sum(np.linalg.svd(dense(V), compute_uv=False)[r:] ** 2))
    if m <= max(200, 2 * r):
        gram = (V.T @ V).toarray() if point.is_sparse else V.T @ V
        return max(0.0, float(np.linalg.eigvalsh(gram)[:-r].sum()))
    from scipy.sparse.linalg import ArpackError

    try:
        return max(0.0, point.norm_of_V**2 * (1 - _leading_share(V, point.norm_of_V, r)))
    except ArpackError:
        return None


def _leading_share(V: Any, size: float, r: int) -> float:
    """The share of ‖V‖² in the r largest singular values, by Lanczos's method.

    It can miss a copy of a repeated value, so it is asked again outside the vectors found.
    """
    from scipy.sparse.linalg import LinearOperator, eigsh

    m, rng = V.shape[1], np.random.default_rng(0)
    values, vectors = np.zeros(0), np.zeros((m, 0))

    def times(v: Array) -> Array:  # adding v keeps the operator from vanishing at low rank
        return v + V.T @ (V @ (v / size)) / size - vectors @ (values * (v @ vectors))

    operator = LinearOperator((m, m), times, dtype=float)
    while True:
        found, more = eigsh(operator, 1 if len(values) else r, maxiter=200, v0=rng.normal(size=m))
        if len(values) and found[0] - 1 <= np.sort(values)[-r] + 1e-14:
            return float(np.sort(values)[-r:].sum())
        values, vectors = np.append(values, found - 1), np.hstack([vectors, more])
