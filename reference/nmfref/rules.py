"""The built-in update rules, written as you would write your own.

A rule takes non-negative arrays V (n×m), W (n×r) and H (r×m), and returns the next (W, H). One with
a step size takes `epsilon` too, and one with memory is a generator. These leave their arguments as
they are. Pass one as `method=`, by itself or by its name:

>>> import nmfref
>>> round(nmfref.factor([[1, 2], [3, 4]], 1, method=hals).objective, 10)
0.1339312527

`factor` runs `mwu` and `slack` in the engines, which can also choose ε at each step. The functions
here are those two methods with a constant ε, for the studies that linearise a rule.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

__all__ = ["hals", "lee_seung", "lee_seung_concurrent", "momentum", "mwu", "slack"]

Matrix = NDArray[Any]
Pair = tuple[Matrix, Matrix]


def lee_seung(V: Matrix, W: Matrix, H: Matrix) -> Pair:
    """Lee and Seung's multiplicative update: W first, and then H from the new W."""
    W = _times_ratio(W, V @ H.T, W @ (H @ H.T))
    return W, _times_ratio(H, W.T @ V, (W.T @ W) @ H)


def lee_seung_concurrent(V: Matrix, W: Matrix, H: Matrix) -> Pair:
    """The same with both factors from the old pair. It can oscillate for ever."""
    return _times_ratio(W, V @ H.T, W @ (H @ H.T)), _times_ratio(H, W.T @ V, (W.T @ W) @ H)


def _times_ratio(x: Matrix, numerator: Matrix, denominator: Matrix) -> Matrix:
    """A zero denominator means that x is 0, or that F does not depend on it: x then stays."""
    return np.divide(x * numerator, denominator, out=x.copy(), where=denominator != 0)


def hals(V: Matrix, W: Matrix, H: Matrix) -> Pair:
    """Hierarchical alternating least squares: each column of W at its best, then each row of H."""
    W = _best_columns(W, V @ H.T, H @ H.T)
    return W, _best_columns(H.T, V.T @ W, W.T @ W).T


def _best_columns(W: Matrix, VHt: Matrix, HHt: Matrix) -> Matrix:
    W = W.copy(order="F")
    for k in range(W.shape[1]):
        if HHt[k, k] > 0:  # otherwise F does not depend on this column
            W[:, k] = np.maximum(0, W[:, k] + (VHt[:, k] - W @ HHt[:, k]) / HHt[k, k])
    return W


def momentum(V: Matrix, W: Matrix, H: Matrix) -> Iterator[Pair]:
    """A concurrent multiplicative update with momentum, under which F never rises.

    x stacks W and Hᵀ, and ∂F/∂x = 2(D − N). The factors m follow a heavy ball on N/D. If they do
    not lower F, the step is (N/D)^¼, which proofs_notes/momentum.md proves to be safe.
    """
    n = len(W)
    here = _Gradient(V, np.concatenate([W, H.T]), n)
    m: Any = 1
    k, floor = 0, 0.0
    while True:
        x, N, D = here.x, here.N, here.D
        ratio = _ratio(N, D)
        # A row's common scale allows only a short step, and the rest one about twice as long.
        common = _ratio(np.einsum("ik,ik->i", x, N), np.einsum("ik,ik->i", x, D))[:, None]
        beta = k / (k + 3)
        shared = 1 - beta - (1 + beta) * (1.05 * common + 0.95)
        m = (2 * (1 + beta) * ratio + beta * m + shared).clip(0.25, 4)
        lowest = np.minimum(x, floor)
        there, k = _Gradient(V, np.maximum(x * m, lowest), n), k + 1
        if not (fall := here.fall_to(there)) > 0:
            safe = np.sqrt(np.sqrt(ratio.clip(1 / 16, 16)))
            there, k = _Gradient(V, np.maximum(x * safe, lowest), n), 0
            fall = here.fall_to(there)
        # An entry that shrinks far ahead of the others' progress is slow to grow back.
        fit = np.vdot(there.WtW, there.HHt)  # ‖WH‖²
        here, floor = there, x.sum() / x.size * (abs(fall) / fit) ** 0.5 if fit else 0
        yield here.x[:n], here.x[n:].T


def _ratio(N: Matrix, D: Matrix) -> Matrix:
    return N / D if D.min() > 0 else np.divide(N, D, out=np.ones_like(N), where=D > 0)


class _Gradient:
    """The parts N = (VHᵀ, VᵀW) and D = (WHHᵀ, HᵀWᵀW) of the gradient at x = (W, Hᵀ)."""

    def __init__(self, V: Matrix, x: Matrix, n: int) -> None:
        W, Ht = x[:n], x[n:]
        self.x, self.n, self.WtW, self.HHt = x, n, W.T @ W, Ht.T @ Ht
        self.N, self.D = np.concatenate([V @ Ht, V.T @ W]), np.empty_like(x)
        np.matmul(W, self.HHt, out=self.D[:n])
        np.matmul(Ht, self.WtW, out=self.D[n:])

    def fall_to(self, other: "_Gradient") -> Any:
        """F here less F there, as W moves and then H. Two values of F would cancel near a limit."""
        n, move = self.n, other.x - self.x
        dW, dHt = move[:n], move[n:]
        slopes = np.vdot(dW, self.D[:n] - self.N[:n]) + np.vdot(dHt, other.D[n:] - other.N[n:])
        return np.vdot(dHt.T @ dHt, other.WtW) - np.vdot(dW.T @ dW, self.HHt) - 2 * slopes


def mwu(V: Matrix, W: Matrix, H: Matrix, epsilon: Any) -> Pair:
    """Algorithm 1's step in V's units, where the entries of W and H sum to C."""
    C, total = _constant(V, len(H)), W.sum() + H.sum()
    W, H = _weighted(V / C**2, W / total, H / total, epsilon)
    Z = W.sum() + H.sum()
    return C * W / Z, C * H / Z


def slack(V: Matrix, W: Matrix, H: Matrix, epsilon: Any) -> Pair:
    """The same, with one more coordinate that takes up what W and H leave of C."""
    C = _constant(V, len(H))
    rest = 1 - (W.sum() + H.sum()) / C
    W, H = _weighted(V / C**2, W / C, H / C, epsilon)
    Z = W.sum() + H.sum() + rest
    return C * W / Z, C * H / Z


def _constant(V: Matrix, r: int) -> Any:
    return 4 * r * (V.size * (V * V).sum()) ** 0.25


def _weighted(U: Matrix, W: Matrix, H: Matrix, epsilon: Any) -> Pair:
    """x (1 − ε ∂F/∂x), for each entry x."""
    R = 2 * epsilon * (W @ H - U)
    return W * (1 - R @ H.T), H * (1 - W.T @ R)
