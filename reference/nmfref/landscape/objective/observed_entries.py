"""From the user's V and weights to the entries that a loss is summed over."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from nmfref.core.errors import InputError
from nmfref.landscape.objective.entries import Entries
from nmfref.landscape.objective.entrywise import EntrywisePoint
from nmfref.landscape.objective.losses import FROBENIUS
from nmfref.landscape.objective.penalised import PenalisedPoint
from nmfref.landscape.objective.terms import Objective
from nmfref.landscape.point import Array, Mask, Point, dense, line_sums

TAIL = 1e-100  # of the frame: under KL a smaller entry of V is 0, unless its weight tells
LEAST_ENTRY = 1e-45


def stays_sparse(V: Any, objective: Objective) -> bool:
    """Sparse weights list all that counts. Without weights, V's zeros need no list under KL."""
    if objective.weights is not None:
        return objective.weights.is_sparse
    return not isinstance(V, np.ndarray) and objective.loss.has_pole and objective.loss.takes_zeros


def observed(V: Any, objective: Objective, transposed: bool) -> tuple[Any, Entries]:
    """V with 0 wherever it has no weight, and its entries, both turned as the frame is."""
    sparse = stays_sparse(V, objective)
    weights = objective.rounded_weights[0]
    V, weights, gaps = (
        M.T if transposed and M is not None else M for M in (V, weights, objective.gaps)
    )
    if not sparse:
        V, M = np.ascontiguousarray(dense(V)), 1.0 if weights is None else dense(weights)
        if objective.is_weighted:
            M = np.ascontiguousarray(M if gaps is None else M * ~dense(gaps))
            V = np.where(M > 0, V, 0)
        return V, Entries(V, M)
    listed = V if gaps is None else V + gaps
    pattern = (listed if weights is None else weights).tocsr(copy=True)
    pattern.sum_duplicates()
    pattern.eliminate_zeros()
    M = 1.0 if weights is None else pattern.data
    if gaps is not None:
        M = M * ~_on(pattern, gaps)
    entries = Entries(_on(pattern, V) * (M > 0), M, pattern, float(weights is None))
    return entries.matrix(entries.v), entries


def _on(pattern: Any, matrix: Any) -> Array:
    if not pattern.nnz:
        return np.zeros(0, dtype=matrix.dtype)
    places = pattern.tocoo()
    return (matrix if isinstance(matrix, np.ndarray) else matrix.tocsr())[places.row, places.col]


def entry_by_entry(point: Point) -> EntrywisePoint:
    """F at the same point, without the Gram forms."""
    V = dense(point.V)
    return EntrywisePoint(V, point.x, FROBENIUS, Entries(V, 1.0))


def misfit_of(point: Point) -> Point:
    """The sum of the losses alone."""
    return point.misfit if isinstance(point, PenalisedPoint) else point


def pole(V: Any, objective: Objective, in_W: Mask, in_H: Mask) -> tuple[int, int] | None:
    """A row and column where V is positive and has a weight, but these supports make WH zero.

    The product counts terms, so it has no rounding.
    """
    _, entries = observed(V, objective, transposed=False)
    poles = (entries.v > 0) & (entries.product(in_W * 1.0, in_H.T * 1.0) == 0)
    return entries.place(poles) if poles.any() else None


def away_from_poles(point: Point, least: float = LEAST_ENTRY) -> Point:
    """The point, with its tiniest entries raised wherever WH is far below a positive V.

    Floats cannot hold the loss's derivatives there, and the residual hardly depends on how tiny.
    """
    misfit = misfit_of(point)
    assert isinstance(misfit, EntrywisePoint)
    near = (misfit.entries.v > 0) & (misfit.fit < LEAST_ENTRY**2)
    lines = line_sums(misfit.entries.matrix(near * 1.0)) > 0
    return point.at(np.maximum(point.x, least * lines[:, None]))


def entrywise_point(
    V: Any, x: Array, objective: Objective, entries: Entries
) -> tuple[EntrywisePoint, Fraction]:
    """The point, and what the weights were divided by so that the larger of V and WH has size 1."""
    loss, given = objective.loss, entries.v
    entries = replace(entries, v=V if entries.pattern is None else V.data)
    heaviest = float(np.max(entries.weights, initial=entries.background)) or 1.0
    shares = entries.weights / heaviest
    W, Ht = x[: V.shape[0]], x[V.shape[0] :]
    sizes = [float(np.sum(shares * loss.size(y))) for y in (entries.v, entries.product(W, Ht))]
    if entries.background:
        sizes.append(float(loss.size(W.sum(axis=0) @ Ht.sum(axis=0))))
    # The frame is sized by all of WH, so the part that counts can underflow in it.
    if max(sizes) < 1e-290 and np.any(shares * (given + entries.product(np.sign(W), np.sign(Ht)))):
        raise InputError(
            "where there is weight, V and WH are too small for floats beside the rest of WH"
        )
    size = max(sizes) or 1.0
    if loss.has_pole and loss.takes_zeros:  # V is the frame's own copy
        entries.v[(entries.v < TAIL) & (shares * entries.v < TAIL * size)] = 0
    background = entries.background / heaviest / size
    entries = replace(entries, weights=shares / size, background=background)
    divisor = Fraction(heaviest) * Fraction(size) * Fraction(2) ** objective.rounded_weights[1]
    return EntrywisePoint(V, x, loss, entries), divisor
