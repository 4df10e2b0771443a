"""The derivatives, the MWU step and Algorithm 1. The arrays hold floats or Arb balls."""

from typing import Any

import numpy as np

from nmfref.tools.validate.answers.losses import FROBENIUS
from nmfref.tools.validate.kinds import Array, Pair


def gradient(V: Array, W: Array, H: Array, loss: Any = FROBENIUS) -> Pair:
    """`loss` has the slope and the curvature of a `Loss`."""
    G = loss.slope(V, W @ H)
    return G @ H.mT, W.mT @ G


def hessian(V: Array, W: Array, H: Array, dW: Array, dH: Array, loss: Any = FROBENIUS) -> Pair:
    """The gradient's derivative along (dW, dH), which may be a stack of directions."""
    P = W @ H
    G, dG = loss.slope(V, P), loss.curvature(V, P) * (dW @ H + W @ dH)
    return dG @ H.mT + G @ dH.mT, W.mT @ dG + dW.mT @ G


def step(U: Array, W: Array, H: Array, epsilon: Any) -> Pair:
    dW, dH = gradient(U, W, H)
    Z = 1 - epsilon * ((W * dW).sum() + (H * dH).sum())
    return W * (1 - epsilon * dW) / Z, H * (1 - epsilon * dH) / Z


def scaling_constant(V: Array, r: int) -> Any:
    """Algorithm 1's C = 4r (nm)^¼ √‖V‖."""
    return 4 * r * np.sqrt(np.sqrt(V.size * (V * V).sum()))


def run(V: Array, W: Array, H: Array, epsilon: Any, steps: int) -> Pair:
    C = scaling_constant(V, len(H))
    U = V / (C * C)
    for _ in range(steps):
        W, H = step(U, W, H, epsilon)
    return C * W, C * H
