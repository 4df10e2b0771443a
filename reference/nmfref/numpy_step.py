"""The step of Algorithm 1 in NumPy, by matrix products, to be fast.

It shares no arithmetic with `algorithm1.py`, so each tests the other. U may be sparse.

>>> U, W, H = np.array([[1 / 16]]), np.array([[3 / 4]]), np.array([[1 / 4]])
>>> W, H, _ = step(W, H, *gradient(U, W, H), epsilon=0.5)
>>> W.item() == 93 / 122
True
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[Any]


def gradient(U: Any, W: Matrix, H: Matrix, UHt: Matrix | None = None) -> tuple[Matrix, Matrix]:
    """∂F/∂W = 2(W HHᵀ − UHᵀ) and ∂F/∂H = 2(WᵀW H − WᵀU). The caller may know UHᵀ already.

    WH is never formed: U is met twice, and only in products.
    """
    dW, dH = W @ (H @ H.T), (W.T @ W) @ H
    dW -= U @ H.T if UHt is None else UHt
    dH -= W.T @ U
    dW *= 2
    dH *= 2
    return dW, dH


def step(
    W: Matrix, H: Matrix, dW: Matrix, dH: Matrix, epsilon: float, slack: float = 0
) -> tuple[Matrix, Matrix, float]:
    """x ← x (1 − ε ∂F/∂x) / Z for W, H and the slack, which is 0 in Algorithm 1.

    The caller checks that no entry is negative.
    """
    next_W, next_H = -epsilon * dW, -epsilon * dH
    for new, x in ((next_W, W), (next_H, H)):  # in place, to spare the temporary arrays
        new += 1
        new *= x
    # This is 1 − ε⟨x, ∂F/∂x⟩, and with it rounding cannot drift off the simplex.
    Z = next_W.sum() + next_H.sum() + slack
    if not 0 < abs(Z) < np.inf:
        raise FloatingPointError(f"Z is {Z}")
    next_W /= Z
    next_H /= Z
    return next_W, next_H, slack / Z
