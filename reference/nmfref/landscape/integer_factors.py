"""Undoing a rounding to integers: the most nearly stationary pair that rounds to the given one."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from nmfref.core.matrix import InputMatrix
from nmfref.landscape.descent.coordinate import WORK_PER_SECOND, sweep, sweep_cost
from nmfref.landscape.descent.finishing import finish, is_settled
from nmfref.landscape.frame import Triple, balance
from nmfref.landscape.point import Array

MOST_SWEEPS = 40
FIRST_SWEEPS = 4  # after these, a factor that is far from its integers will not come back
LINEARISATIONS = 3
MAX_COEFFICIENTS = 200_000  # of the linear program, which then takes seconds
TWO_DIGITS = 10  # almost any pair of smaller integers is the rounding of some stationary point
NEAR, FAR = 0.6, 3.0  # from the integers; a run that is not quite converged can pass ½


def unrounded_pairs(inputs: Triple) -> Iterator[tuple[str, Array, Array]]:
    """The names of the factors that were changed, and W and H. No entry has moved by more than ½.

    These are candidates: the caller tests whether they are stationary.
    """
    factors = inputs.W, inputs.H
    sides = [i for i in (0, 1) if not inputs.objective.fixed[i] and _is_integral(factors[i])]
    has_digits = [factor.stored.max(initial=0) >= TWO_DIGITS for factor in factors]
    if len(sides) == 2:
        sides = [side for side in sides if has_digits[side]]
    for side in sides:
        if pair := _with_one_solved(inputs, side):
            yield "WH"[side], *pair
    if len(sides) == 2 and (pair := _with_both_solved(inputs)):
        yield "W and H", *pair


def _is_integral(factor: InputMatrix) -> bool:
    entries = factor.stored
    return bool(np.all(entries == np.round(entries)) and 0 < entries.max(initial=0) < 2**52)


def _within_rounding(found: Array, given: Array) -> Array:
    return np.clip(found, given - 0.5, given + 0.5)


def _with_one_solved(inputs: Triple, side: int) -> tuple[Array, Array] | None:
    """The other factor is exact, so this one can only be the rounding of its best value."""
    held = replace(inputs.objective, fixed=(side == 1, side == 0))
    frame, point = balance(replace(inputs, objective=held))
    pair = [inputs.W.dense(), inputs.H.dense()]
    for count in range(1, MOST_SWEEPS + 1):
        point = sweep(point, 2, solve=True)
        best = frame.to_user_units(point.x)[side]
        distance = abs(best - pair[side]).max()
        if is_settled(point) or (count >= FIRST_SWEEPS and not distance <= FAR):
            break
    if not distance <= NEAR:
        return None
    pair[side] = _within_rounding(best, pair[side])
    return pair[0], pair[1]


def _with_both_solved(inputs: Triple) -> tuple[Array, Array] | None:
    """Descend, and of the pairs with the product that is reached, take the nearest."""
    frame, point = balance(inputs)
    W, H, rank = inputs.W.dense(), inputs.H.dense(), inputs.shape[2]
    work = max(WORK_PER_SECOND / 4, MOST_SWEEPS * sweep_cost(point))
    if point.x.size * rank > MAX_COEFFICIENTS:
        return None
    left, right = frame.to_user_units(finish(point, work)[0].x)
    for _ in range(LINEARISATIONS * inputs.objective.is_symmetric):
        if (mixing := _nearest_mixing(left, right, W, H)) is None:
            return None
        left, right = np.maximum(left @ mixing, 0), np.maximum(np.linalg.solve(mixing, right), 0)
    if not max(abs(left - W).max(), abs(right - H).max()) <= NEAR:
        return None
    return _within_rounding(left, W), _within_rounding(right, H)


def _nearest_mixing(left: Array, right: Array, W: Array, H: Array) -> Array | None:
    """I + A, for which left (I + A) and (I − A) right are non-negative, and nearest to W and H.

    It is a linear program in A and the largest distance. I − A is the inverse to first order.
    """
    from scipy import sparse
    from scipy.optimize import linprog

    identity = np.eye(len(right))
    change = sparse.vstack([sparse.kron(left, identity), -sparse.kron(identity, right.T)])
    now, given = (np.concatenate([A.ravel(), B.ravel()]) for A, B in ((left, right), (W, H)))
    ones, most = np.ones((len(now), 1)), 0.5 / len(right)  # so I + A is invertible
    result = linprog(
        [0] * identity.size + [1],
        sparse.bmat([[change, -ones], [-change, -ones], [-change, None]]),
        np.concatenate([given - now, now - given, now]),
        bounds=[(-most, most)] * identity.size + [(0, FAR)],
    )
    return identity + result.x[:-1].reshape(identity.shape) if result.success else None
