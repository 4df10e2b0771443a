"""The second-order tests at an enclosed point. Floats suggest, and balls prove."""

from dataclasses import dataclass

import numpy as np

from nmfref.landscape.stationary.calculus import (
    Array,
    array,
    balls,
    directions,
    join,
    matrix,
    split,
)
from nmfref.landscape.stationary.enclosure import Enclosure


@dataclass(frozen=True, eq=False)
class Curvature:
    """None is "not proved either way". `direction` is in the critical cone, and curves down."""

    second_order: bool | None
    weakly_second_order: bool | None
    direction: Array = None


def judge(point: Enclosure, *, zero_sum: bool) -> Curvature:
    """On the orthant, or with `zero_sum` on the simplex."""
    on = point.support
    Q, basis = point.hessian[np.ix_(on, on)], np.eye(on.sum())
    if zero_sum:
        basis = np.linalg.svd(np.ones((1, on.sum())))[2][1:].T
    values, vectors = np.linalg.eigh(basis.T @ directions(Q) @ basis)
    T = balls(basis @ vectors)
    if zero_sum:
        T[0] = -T[1:].sum(axis=0)
    if len(values) and values[0] < 0:
        down = balls(np.zeros(len(on)))
        down[on] = T[:, 0]
        if point.curvature(down) < 0:
            return Curvature(False, False, down)
    # If Q is definite on as many directions as are not known to be flat, it is semidefinite.
    flat = point.flat if not zero_sum or abs(point.c) > 0 else 0
    weakly = _is_definite(matrix(Q), matrix(T[:, flat:])) or None
    if not zero_sum and (down := _revival(point)) is not None:
        return Curvature(False, weakly, down)
    return Curvature((weakly and _cone_is_a_subspace(point)) or None, weakly)


def _is_definite(Q: Array, T: Array) -> bool:
    """TᵀQT is nearly diagonal, so Gershgorin's discs are small."""
    A = array(T.transpose() * Q * T)
    return all(2 * row[k] > abs(row).sum() for k, row in enumerate(A))


def _cone_is_a_subspace(point: Enclosure) -> bool:
    """An entry on a zero line of V may have no slack, since with c = 0 raising it only costs."""
    (W, H), filled = split(point.V, point.x), point.V != 0
    empty = join(
        np.broadcast_to(~filled.any(1)[:, None], W.shape), np.broadcast_to(~filled.any(0), H.shape)
    )
    return bool(np.all(point.slack[~point.support & ~(empty & point.c.is_zero())] > 0))


def _revival(point: Enclosure) -> Array:
    """Raise one entry of each half of a zero component, where WH falls most short of V."""
    W, H = split(point.V, point.support)
    i, j = np.unravel_index(directions(point.V - point.product).argmax(), point.V.shape)
    for k in np.flatnonzero(~W.any(axis=0) & ~H.any(axis=1))[:1]:
        dW, dH = np.zeros(W.shape), np.zeros(H.shape)
        dW[i, k] = dH[k, j] = 1
        if point.curvature(down := balls(join(dW, dH))) < 0:
            return down
    return None
