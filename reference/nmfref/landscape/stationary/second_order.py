"""The second-order tests at an enclosed point. Floats suggest, and balls prove."""

from dataclasses import dataclass

import numpy as np
from flint import arb

from nmfref.core.balls import as_arb_mat, as_array, balls
from nmfref.landscape.stationary.calculus import Array, join, scaled_floats, split
from nmfref.landscape.stationary.enclosure import Enclosure
from nmfsym.stationarity import KKTVerdict


@dataclass(frozen=True, eq=False)
class CurvatureVerdict:
    """None is "not proved either way". `direction` is in the critical cone, and curves down."""

    second_order: bool | None
    weakly_second_order: bool | None
    direction: Array = None

    @classmethod
    def of(cls, exact: KKTVerdict) -> "CurvatureVerdict":
        direction = exact.direction and balls(np.array(exact.direction, dtype=object))
        return cls(exact.second_order, exact.weakly_second_order, direction)


def second_order_verdict(
    point: Enclosure, *, zero_sum: bool, rising: Array = None
) -> CurvatureVerdict:
    """On the orthant, or with `zero_sum` on the simplex.

    `rising` is a direction of the orthant's critical cone. On the simplex, its values at the zeros
    are tried for a descent direction.
    """
    if point.fits:  # no point is lower
        return CurvatureVerdict(True, True)
    if point.verdict and not zero_sum:
        return CurvatureVerdict.of(point.verdict)
    on = point.support
    Q, basis = point.hessian[np.ix_(on, on)], np.eye(on.sum())
    # In these units the diagonal is 1, however the components are scaled.
    units = np.array([1 / q.sqrt().mid() if q > 0 else arb(1) for q in balls(np.diag(Q))])
    if zero_sum:
        basis = np.linalg.svd(scaled_floats(units)[None])[2][1:].T
    values, vectors = np.linalg.eigh(basis.T @ scaled_floats(Q * np.outer(units, units)) @ basis)
    T = units[:, None] * balls(basis @ vectors)
    if zero_sum:
        largest = scaled_floats(units).argmax()
        T[largest] = -np.delete(T, largest, axis=0).sum(axis=0)
    if len(values) and values[0] < 0:
        down = balls(np.zeros(len(on)))
        down[on] = T[:, 0]
        if point.curvature(down) < 0:
            return CurvatureVerdict(False, False, down)
    # If Q is definite on as many directions as are not known to be flat, it is semidefinite.
    flat = max(0, point.flat - (zero_sum and point.c.is_zero()))
    weakly = _is_definite(as_arb_mat(Q), as_arb_mat(T[:, flat:])) or None
    if (
        down := _zero_sum_direction(point, rising) if zero_sum else _dead_component_direction(point)
    ) is not None:
        return CurvatureVerdict(False, weakly, down)
    full = weakly and (_cone_is_a_subspace(point) or (not zero_sum and _is_copositive(point)))
    return CurvatureVerdict(full or None, weakly)


def _is_definite(Q: Array, T: Array) -> bool:
    """TᵀQT is nearly diagonal, so Gershgorin's discs are small."""
    A = as_array(T.transpose() * Q * T)
    return all(2 * row[k] > abs(row).sum() for k, row in enumerate(A))


def _cone_is_a_subspace(point: Enclosure) -> bool:
    """An entry on a zero line of V may have no slack, since with c = 0 raising it only costs."""
    (W, H), filled = split(point.V, point.x), point.V != 0
    empty = join(
        np.broadcast_to(~filled.any(1)[:, None], W.shape), np.broadcast_to(~filled.any(0), H.shape)
    )
    return bool(np.all(point.slack[~point.support & ~(empty & point.c.is_zero())] > 0))


def _is_copositive(point: Enclosure) -> bool:
    """On the orthant, whether every direction curves up that raises zeros with no proved slack.

    A scaling is flat on the critical cone, and brings one entry of its component to 0. The other
    positive entries are minimised out. Positive terms between two zeros can only add curvature.
    """
    free, doubtful = point.support.copy(), ~point.support & ~(point.slack > 0)
    W, _ = split(point.V, free)
    if not W.any(axis=0).all():
        return False
    W[scaled_floats(split(point.V, point.x)[0]).argmax(axis=0), range(W.shape[1])] = False
    A, B, D = (
        point.hessian[np.ix_(*sides)] for sides in ((free, free), (free, doubtful), (doubtful,) * 2)
    )
    if not _is_definite(as_arb_mat(A), _eigenvectors(A)):
        return False
    S = D - as_array(as_arb_mat(B.T) * as_arb_mat(A).solve(as_arb_mat(B), nonstop=True))
    if not all(entry.is_finite() for entry in S.flat):
        return False
    lower = np.vectorize(arb.lower, otypes=[object])(S)
    lower = np.where(np.eye(len(S), dtype=bool), lower, np.minimum(lower, lower.T).clip(max=arb(0)))
    return _is_definite(as_arb_mat(lower), _eigenvectors(lower))


def _eigenvectors(Q: Array) -> Array:
    return as_arb_mat(np.linalg.eigh(scaled_floats(Q))[1])


def _zero_sum_direction(point: Enclosure, rising: Array) -> Array:
    """The least curved direction of sum 0 with these values at the zeros, if it curves down."""
    if rising is None:
        return None
    on, down = point.support, np.where(point.support, arb(0), rising)
    x = point.x[on]
    Q, pull = point.hessian[np.ix_(on, on)] * np.outer(x, x), x * (point.hessian[on] @ down)
    ridge = np.eye(len(x)) * (np.trace(Q).mid() * 2.0**-80)  # the mixings make Q singular
    bordered = np.block([[Q + ridge, x[:, None]], [x[None], np.zeros((1, 1))]])
    right = as_arb_mat(-np.append(pull, down.sum())[:, None])
    moves = (
        as_arb_mat(bordered).mid().solve(right.mid(), nonstop=True, algorithm="approx").entries()
    )
    down[on] = x * np.array([move.mid() for move in moves[:-1]])
    down[np.flatnonzero(on)[0]] = arb(0)
    down[np.flatnonzero(on)[0]] = -down.sum()
    return down if point.curvature(down) < 0 else None


def _dead_component_direction(point: Enclosure) -> Array:
    """Raise one entry of each half of a component with no product, where WH falls most short of V.

    A half that is not zero charges for a move of the other half, so that move is made small.
    """
    (W, H), R = split(point.V, point.x), point.V - point.product
    i, j = np.unravel_index(scaled_floats(R).argmax(), R.shape)
    for k, (w, h) in enumerate(zip(np.sum(W * W, axis=0), np.sum(H * H, axis=1), strict=True)):
        if (w * h).is_zero():
            dW, dH = split(point.V, balls(np.zeros(len(point.x))))
            dW[i, k], dH[k, j] = (R[i, j] + w).mid(), (R[i, j] + h).mid()
            down = join(dW, dH)
            in_cone = R[i, j] > 0 and np.all(point.slack[down > 0] == 0)
            if in_cone and point.curvature(down) < 0:
                return down
    return None
