"""The search for Λ, in floats. Any Λ ≥ 0 gives a true bound, so nothing here need be trusted.

With X the best approximation of V + Λ at rank r, the bound is ‖V − X‖² − 2⟨Λ, X⟩. It is concave in
Λ, with gradient −2X. Accelerated ascent is quick where that exists, but stalls at a kink, where
σ_r = σ_{r+1}. The Douglas–Rachford method takes over there.
"""

from collections.abc import Iterator
from itertools import count

import numpy as np

from nmfref.core.report import Progress
from nmfref.landscape.point import Array

PATIENCE = 20  # a method is given up after this many steps with no gain, or a fifth of all
NOISE = 1e-14  # of the bound
PENALTY, RELAXATION, STRIDE = 2.0, 1.6, 5  # of Douglas–Rachford; it is judged once in a stride

Trial = tuple[float, Array] | None


def step_work(n: int, m: int, r: int) -> float:
    """The time of one step, in BLAS's multiplications."""
    return n * m * (m + 2 * r + 200) + 6 * m**3 + 2_000 * m**2 + 1e6


def search(V: Array, r: int, steps: int, progress: Progress | None = None) -> tuple[Array, bool]:
    """The best Λ in this many steps, and whether they sufficed. V has n ≥ m > r, and is near 1."""
    best, multipliers, taken = -np.inf, np.zeros_like(V), 0
    for method in (_ascent, _splitting):
        gained = taken
        for trial in method(V, r, multipliers):
            if progress:
                progress("bounding F from below", taken, steps)
            taken += 1
            if trial and trial[0] - best > NOISE * abs(trial[0]):
                (best, multipliers), gained = trial, taken
            if taken >= steps:
                return multipliers, False
            if taken - gained >= max(PATIENCE, steps // 5):
                break
        else:
            break  # it has converged
    return multipliers, True


def _truncated(V: Array, r: int, multipliers: Array) -> tuple[float, Array]:
    """The bound, and X."""
    M = V + multipliers
    leading = np.linalg.eigh(M.T @ M)[1][:, -r:]
    X = (M @ leading) @ leading.T
    np.subtract(V, X, out=M)
    return float(np.vdot(M, M) - 2 * np.vdot(multipliers, X)), X


def _ascent(V: Array, r: int, start: Array) -> Iterator[Trial]:
    """Nesterov's projected gradient, whose momentum is dropped when it points the wrong way."""
    last, ahead, run, rounding = start, start, 0, 1e-30 * np.vdot(V, V)
    while True:
        value, X = _truncated(V, r, ahead)
        yield value, ahead
        fall = np.minimum(X, ahead, out=X)
        if np.vdot(fall, fall) <= 1e-20 * value + rounding:
            return
        now = ahead - fall
        move = now - last
        run = 0 if np.vdot(fall, move) > 0 else run + 1
        move *= run / (run + 3)
        move += now
        last, ahead = now, np.maximum(move, 0, out=move)


def _splitting(V: Array, r: int, start: Array) -> Iterator[Trial]:
    """Minimise Σ_{i≤r} σᵢ(M)² over M ≥ V, by turns of a proximal step and a projection."""
    Z = V + start + PENALTY * _truncated(V, r, start)[1]
    for step in count(1):
        squares, vectors = np.linalg.eigh(Z.T @ Z)
        values = np.sqrt(np.maximum(squares, 1e-100))
        M = Z @ ((vectors * (_shrunk(values, r) / values)) @ vectors.T)
        multipliers = np.maximum(2 * M - Z - V, 0)
        Z += RELAXATION * (V + multipliers - M)
        yield None if step % STRIDE else (_truncated(V, r, multipliers)[0], multipliers)


def _shrunk(values: Array, r: int) -> Array:
    """The y that minimises ‖y − values‖² + PENALTY Σ(the r largest y²), for rising values.

    The r largest shrink by a constant factor. Where that would upset the order, they meet the rest
    at one level, at which the pulls from both sides balance.
    """
    low, high = values[:-r], values[-r:] / (1 + PENALTY)
    if low[-1] > high[0]:
        knots = np.sort(np.concatenate([low, high]))[:, None]
        pull = (1 + PENALTY) * np.maximum(knots - high, 0).sum(1) - np.maximum(low - knots, 0).sum(
            1
        )
        level = np.interp(0, pull, knots[:, 0])
        low, high = np.minimum(low, level), np.maximum(high, level)
    return np.concatenate([low, high])
