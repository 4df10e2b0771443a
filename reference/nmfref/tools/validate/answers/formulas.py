"""What each kind of function should return. The arrays hold floats or Arb balls."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from nmfref.tools.validate.kinds import Array, Pair, entrywise


def gradient(V: Array, W: Array, H: Array) -> Pair:
    R = W @ H - V
    return 2 * (R @ H.T), 2 * (W.T @ R)


def hessian(V: Array, W: Array, H: Array, dW: Array, dH: Array) -> Pair:
    """The gradient's derivative along (dW, dH), which may be a stack of directions."""
    R, dR = W @ H - V, dW @ H + W @ dH
    return 2 * (dR @ H.T + R @ dH.mT), 2 * (W.T @ dR + dW.mT @ R)


def step(U: Array, W: Array, H: Array, epsilon: Any) -> Pair:
    dW, dH = gradient(U, W, H)
    Z = 1 - epsilon * ((W * dW).sum() + (H * dH).sum())
    return W * (1 - epsilon * dW) / Z, H * (1 - epsilon * dH) / Z


def constant(V: Array, r: int) -> Any:
    """Algorithm 1's C = 4r (nm)^¼ √‖V‖."""
    return 4 * r * np.sqrt(np.sqrt(V.size * (V * V).sum()))


def run(V: Array, W: Array, H: Array, epsilon: Any, steps: int) -> Pair:
    C = constant(V, len(H))
    U = V / (C * C)
    for _ in range(steps):
        W, H = step(U, W, H, epsilon)
    return C * W, C * H


def at_least(x: Array, floor: Any) -> Array:
    """max(x, floor) on balls, whose order is not always known."""
    return entrywise(lambda entry: entry.max(floor), x)


@dataclass(frozen=True)
class Guard:
    """How a Lee–Seung update keeps clear of zero. The default is the bare formula."""

    delta: Any = 0
    form: str = "add"  # or "max", or "add-both" when the numerator gets δ too
    floor: Any = 0  # on the entries of the result

    def update(self, x: Array, numerator: Array, denominator: Array) -> Array:
        if self.form == "add-both":
            numerator = numerator + self.delta
        guarded = self.form == "max"
        denominator = at_least(denominator, self.delta) if guarded else denominator + self.delta
        x = x * numerator / denominator
        return at_least(x, self.floor) if self.floor else x


@dataclass(frozen=True)
class AnyGuard(Guard):
    """Encloses every guard at once, when δ is a ball around zero."""

    def update(self, x: Array, numerator: Array, denominator: Array) -> Array:
        d = self.delta
        return (x + d) * (numerator + d) / (denominator + d) + d


BARE = Guard()


def next_W(V: Array, W: Array, H: Array, guard: Guard = BARE) -> Array:
    return guard.update(W, V @ H.T, W @ (H @ H.T))


def next_H(V: Array, W: Array, H: Array, guard: Guard = BARE) -> Array:
    return guard.update(H, W.T @ V, (W.T @ W) @ H)


def lee_seung(V: Array, W: Array, H: Array, first: str = "W", guard: Guard = BARE) -> Pair:
    if first == "W":
        W = next_W(V, W, H, guard)
        return W, next_H(V, W, H, guard)
    H = next_H(V, W, H, guard)
    return next_W(V, W, H, guard), H
