"""Many float starts at once, for a small dense U."""

from typing import Any, NamedTuple

import numpy as np

from nmfref.engines.engine import Array, State
from nmfref.engines.mwu import FRACTION_TO_BOUNDARY

CHUNK = 40_000  # entries of WH that are worked on together, so that they stay in the cache


class Batch(NamedTuple):
    """Where the starts ended: `state` holds stacks, with one start along the first axis.

    `stopped` marks the starts that stayed put because a step would have left the simplex, and
    `rose` those on which a step raised F beyond rounding.
    """

    state: State
    stopped: Array
    rose: Array


def run_batch(
    U: Array, W: Array, H: Array, epsilon: Any, steps: int, *, cap_step: bool = False
) -> Batch:
    """Take MWU steps from each (W[b], H[b]), first divided by its sum.

    `epsilon` is one number, or one for each start. If `cap_step`, a start's ε is lowered
    wherever 1 − ε ∂F/∂x would fall below ½, so that a large ε is usable from far away.
    """
    sizes = np.broadcast_to(np.asarray(epsilon, dtype=float), len(W))
    width = max(1, CHUNK // U.size)
    chunks = (slice(b, b + width) for b in range(0, len(W), width))
    parts = [_run_chunk(U, W[b], H[b], sizes[b], steps, cap_step) for b in chunks]
    W, H, dW, dH, F, stopped, rose = (
        np.moveaxis(np.concatenate(arrays, axis=-1), -1, 0) for arrays in zip(*parts, strict=True)
    )
    return Batch(State(W, H, dW, dH, F), stopped, rose)


def _run_chunk(
    U: Array, W: Array, H: Array, epsilon: Array, steps: int, cap_step: bool
) -> tuple[Array, ...]:
    (starts, n, r), m = W.shape, H.shape[2]
    # One start a column: NumPy's inner loops then run over starts, and not over three entries.
    x = np.concatenate([W.reshape(starts, -1), H.reshape(starts, -1)], axis=1).T.astype(float, "C")
    x /= x.sum(0)
    stopped, rose = np.zeros(starts, bool), np.zeros(starts, bool)
    noise, norm_squared = 8 * (n * m + r) * np.finfo(float).eps, np.vdot(U, U)
    g, F = _evaluate(U, x)
    for _ in range(steps):
        size = epsilon
        if cap_step:
            size = epsilon / np.maximum(1, epsilon * (g * (x > 0)).max(0) / FRACTION_TO_BOUNDARY)
        x, leaves = _step(x, g, size)
        stopped |= leaves
        before, (g, F) = F, _evaluate(U, x)
        rose |= F - before > noise * (norm_squared + before)
    return *_split(x, n, m), *_split(g, n, m), F, stopped, rose


def _split(x: Array, n: int, m: int) -> tuple[Array, Array]:
    r = len(x) // (n + m)
    return x[: n * r].reshape(n, r, -1), x[n * r :].reshape(r, m, -1)


def _evaluate(U: Array, x: Array) -> tuple[Array, Array]:
    g = np.empty_like(x)
    (W, H), (dW, dH) = _split(x, *U.shape), _split(g, *U.shape)
    R = np.einsum("ikb,kjb->ijb", W, H)
    R -= U[:, :, None]
    np.einsum("ijb,kjb->ikb", R, H, out=dW)
    np.einsum("ijb,ikb->kjb", R, W, out=dH)
    g *= 2
    return g, np.einsum("ijb,ijb->b", R, R)


def _step(x: Array, g: Array, epsilon: Array) -> tuple[Array, Array]:
    moved = g * -epsilon
    moved += 1
    moved *= x
    with np.errstate(divide="ignore", invalid="ignore"):
        moved *= 1 / moved.sum(0)
    least = moved.min(0)
    leaves = ~(least >= 0)  # true of NaN too, which is what Z = 0 gives
    if leaves.any():
        moved[:, leaves] = x[:, leaves]
    if (least < (smallest := np.finfo(float).smallest_normal)).any():
        moved *= moved >= smallest
    return moved, leaves
