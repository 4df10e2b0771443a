"""The derivatives, the MWU step and Algorithm 1. The arrays hold floats or Arb balls."""

from collections.abc import Callable
from typing import Any

import numpy as np

from nmfref.tools.validate.answers.losses import FROBENIUS
from nmfref.tools.validate.kinds import Array, Pair

Step = Callable[[Array, Array, Array, Any], Pair]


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


def iterates(
    U: Array, W: Array, H: Array, epsilon: Any, steps: int, step: Step = step
) -> list[Pair]:
    """The start, and the pair after each step."""
    pairs = [(W, H)]
    for _ in range(steps):
        pairs.append(step(U, *pairs[-1], epsilon))
    return pairs


def run(V: Array, W: Array, H: Array, epsilon: Any, steps: int) -> Pair:
    C = scaling_constant(V, len(H))
    W, H = iterates(V / (C * C), W, H, epsilon, steps)[-1]
    return C * W, C * H
