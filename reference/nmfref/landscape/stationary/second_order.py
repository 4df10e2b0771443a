"""The second-order tests at an enclosed point. Floats suggest, and balls prove."""

from dataclasses import dataclass

import numpy as np
from flint import arb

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


def judge(point: Enclosure, *, zero_sum: bool, rising: Array = None) -> Curvature:
    """On the orthant, or with `zero_sum` on the simplex.

    `rising` is a direction of the orthant's critical cone. On the simplex, its values at the zeros
    are tried for a way down.
    """
    if point.fits:  # no point is lower
        return Curvature(True, True)
    on = point.support
    Q, basis = point.hessian[np.ix_(on, on)], np.eye(on.sum())
    # In these units the diagonal is 1, however the components are scaled.
    units = np.array([1 / q.sqrt().mid() if q > 0 else arb(1) for q in balls(np.diag(Q))])
    if zero_sum:
        basis = np.linalg.svd(directions(units)[None])[2][1:].T
    values, vectors = np.linalg.eigh(basis.T @ directions(Q * np.outer(units, units)) @ basis)
    T = units[:, None] * balls(basis @ vectors)
    if zero_sum:
        largest = directions(units).argmax()
        T[largest] = -np.delete(T, largest, axis=0).sum(axis=0)
    if len(values) and values[0] < 0:
        down = balls(np.zeros(len(on)))
        down[on] = T[:, 0]
        if point.curvature(down) < 0:
            return Curvature(False, False, down)
    # If Q is definite on as many directions as are not known to be flat, it is semidefinite.
    flat = max(0, point.flat - (zero_sum and point.c.is_zero()))
    weakly = _is_definite(matrix(Q), matrix(T[:, flat:])) or None
    if (down := _completed(point, rising) if zero_sum else _revival(point)) is not None:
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


def _completed(point: Enclosure, rising: Array) -> Array:
    """The least curved direction of sum 0 with these values at the zeros, if it curves down."""
    if rising is None:
        return None
    on, down = point.support, np.where(point.support, arb(0), rising)
    x = point.x[on]
    Q, pull = point.hessian[np.ix_(on, on)] * np.outer(x, x), x * (point.hessian[on] @ down)
    ridge = np.eye(len(x)) * (np.trace(Q).mid() * 2.0**-80)  # the mixings make Q singular
    bordered = np.block([[Q + ridge, x[:, None]], [x[None], np.zeros((1, 1))]])
    right = matrix(-np.append(pull, down.sum())[:, None])
    moves = matrix(bordered).mid().solve(right.mid(), nonstop=True, algorithm="approx").entries()
    down[on] = x * np.array([move.mid() for move in moves[:-1]])
    down[np.flatnonzero(on)[0]] = arb(0)
    down[np.flatnonzero(on)[0]] = -down.sum()
    return down if point.curvature(down) < 0 else None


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
