"""The reference: Algorithm 1 of arXiv:2002.11323, entry by entry, to be read beside the paper."""

from fractions import Fraction
from typing import Any

import numpy as np

from nmfref.core.numbers import to_fraction
from nmfref.core.precision import mpmath_context
from nmfref.engines.engine import GUARD_DIGITS, Array, Engine, State, leaves_simplex


class MpmathEngine(Engine):
    def __init__(self, U: Any, digits: int, guard: int = GUARD_DIGITS) -> None:
        self.mp = mpmath_context(digits + guard)
        self.U = self.array(U)
        self.norm = self.mp.norm(self.U.flat)
        self.roundoff = self.mp.eps / 2

    def array(self, rows: Any) -> Array:
        return np.array([[self._round(to_fraction(x)) for x in row] for row in rows], dtype=object)

    def _round(self, value: Fraction) -> Any:
        return self.mp.fdiv(value.numerator, value.denominator)

    def real(self, number: Any) -> Any:
        return self.mp.mpf(number)

    def evaluate(self, W: Array, H: Array, UHt: Array | None = None) -> State:
        U, Σ = self.U, self.mp.fsum
        rows, columns, components = range(U.shape[0]), range(U.shape[1]), range(W.shape[1])
        # R_ij = U_ij − Σ_ℓ W_iℓ H_ℓj
        R = [[U[i, j] - Σ(W[i, l] * H[l, j] for l in components) for j in columns] for i in rows]
        # ∂F/∂W_ik = −2 Σ_j R_ij H_kj
        dW = [[-2 * Σ(R[i][j] * H[k, j] for j in columns) for k in components] for i in rows]
        # ∂F/∂H_kj = −2 Σ_i R_ij W_ik
        dH = [[-2 * Σ(R[i][j] * W[i, k] for i in rows) for j in columns] for k in components]
        F = Σ(R[i][j] * R[i][j] for i in rows for j in columns)
        return State(W, H, np.array(dW, dtype=object), np.array(dH, dtype=object), F)

    def step(self, state: State, epsilon: Any) -> tuple[Array, Array, Any]:
        W, H, dW, dH, Σ = state.W, state.H, state.dW, state.dH, self.mp.fsum
        (n, r), m = W.shape, H.shape[1]
        # The paper's 1 is written as the sum of the entries, or rounding could drift off the
        # simplex by a factor 1/Z at every step.
        one = Σ(W.flat) + Σ(H.flat) + state.slack
        Z = one - epsilon * (
            Σ(W[i, k] * dW[i, k] for i in range(n) for k in range(r))
            + Σ(H[k, j] * dH[k, j] for k in range(r) for j in range(m))
        )
        if Z == 0:
            raise leaves_simplex(state, epsilon)
        next_W = [[W[i, k] * (1 - epsilon * dW[i, k]) / Z for k in range(r)] for i in range(n)]
        next_H = [[H[k, j] * (1 - epsilon * dH[k, j]) / Z for j in range(m)] for k in range(r)]
        slack = state.slack / Z  # not in the paper, where it is 0
        if slack < 0 or any(x < 0 for row in (*next_W, *next_H) for x in row):
            raise leaves_simplex(state, epsilon)
        return np.array(next_W, dtype=object), np.array(next_H, dtype=object), slack
