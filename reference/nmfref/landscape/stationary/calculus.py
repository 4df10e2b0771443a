"""The gradient and Hessian of F, for a stack of float points or for one point in balls."""

from typing import Any

import numpy as np
from flint import arb_mat

from nmfref.core.balls import as_arb_mat, as_array, balls, midpoints

Array = Any
"""Of floats, or of Arb's balls."""

BITS = 192


def split(V: Array, x: Array) -> tuple[Array, Array]:
    """W and H."""
    (n, m), stack = V.shape, x.shape[:-1]
    r = x.shape[-1] // (n + m)
    return x[..., : n * r].reshape(*stack, n, r), x[..., n * r :].reshape(*stack, r, m)


def join(W: Array, H: Array) -> Array:
    return np.concatenate([A.reshape(*A.shape[:-2], -1) for A in (W, H)], axis=-1)


def gradient(V: Array, x: Array) -> Array:
    W, H = split(V, x)
    E = W @ H - V
    return 2 * join(E @ H.mT, W.mT @ E)


def hessian(V: Array, x: Array) -> Array:
    W, H = split(V, x)
    (n, r), m, stack = W.shape[-2:], V.shape[1], x.shape[:-1]
    WW, HH = np.zeros((*stack, n, r, n, r), x.dtype), np.zeros((*stack, r, m, r, m), x.dtype)
    WH = W[..., :, None, :, None] * H[..., None, :, None, :]
    right, left, E = H @ H.mT, W.mT @ W, W @ H - V
    for i in range(n):
        WW[..., i, :, i, :] = right
    for j in range(m):
        HH[..., :, j, :, j] = left
    for k in range(r):
        WH[..., :, k, k, :] += E
    WW, WH = WW.reshape(*stack, n * r, -1), WH.reshape(*stack, n * r, -1)
    return 2 * np.block([[WW, WH], [WH.mT, HH.reshape(*stack, r * m, -1)]])


def mixing(V: Array, x: Array, E: Array) -> Array:
    """The direction (WE, −EH), along which WH is still to first order."""
    W, H = split(V, x)
    return join(W @ E, -(E @ H))


def chord_step(z: Array, inverse: arb_mat, residual: Array) -> Array:
    """Newton's step with a fixed approximate inverse of the Jacobian. It proves nothing."""
    return midpoints(z - as_array(inverse * as_arb_mat(residual[:, None]))[:, 0])


def scaled_floats(A: Array) -> Array:
    """Floats proportional to the midpoints, whatever their range."""
    A = midpoints(balls(A))
    largest = abs(A).max()
    return (A if largest == 0 else A / largest).astype(float)


def may_vanish(A: Array) -> bool:
    """False if some entry is proved not to be 0."""
    return all(entry.contains(0) for entry in balls(A).flat)
