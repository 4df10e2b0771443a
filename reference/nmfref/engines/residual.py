"""How far a point is from the KKT conditions, in units that no rescaling changes.

Setting one entry of W to its best value, with all else held, moves it by min(x, g / 2‖H_k‖²) and
moves WH by ‖H_k‖ times that; likewise for H. The residual is the Euclidean norm of these moves of
WH, over ‖U‖. It is 0 exactly at KKT points, and small for an entry that is only on its way to 0.
Every function here also takes stacks of points, along leading axes.
"""

from typing import Any

import numpy as np

from nmfref.engines.engine import Array, State


def kkt_residual(state: State, norm: Any) -> Any:
    return _residual(state.W, state.H, state.dW, state.dH, norm)


def fixed_point_residual(state: State, norm: Any, on_simplex: bool) -> Any:
    """The same for the entries that can still move, and against the simplex's multiplier."""
    W, H, dW, dH = state[:4]
    if on_simplex:
        mean = (W * dW).sum((-2, -1), keepdims=True) + (H * dH).sum((-2, -1), keepdims=True)
        dW, dH = dW - mean, dH - mean
    return _residual(W, H, np.where(W > 0, dW, W), np.where(H > 0, dH, H), norm)


def _residual(W: Array, H: Array, dW: Array, dH: Array, norm: Any) -> Any:
    squares = _squared_moves(W, dW, H) + _squared_moves(H.mT, dH.mT, W.mT)
    if hasattr(squares, "mid"):  # at a fixed point an Arb ball reaches below 0, and has no root
        squares = squares.mid()
    return abs(squares) ** 0.5 / (norm if norm > 0 else 1)


def _squared_moves(W: Array, dW: Array, H: Array) -> Any:
    squares = (H * H).sum(-1)[..., None, :]
    squares = np.where(squares > 0, squares, 1)  # with H_k = 0 the gradient is 0 at any scale
    moves = np.minimum(W * squares, dW / 2)
    return (moves * (moves / squares)).sum((-2, -1))
