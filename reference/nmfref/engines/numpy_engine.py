"""The float engine: `nmfref.numpy_step`, with F, and with care for subnormal numbers."""

from typing import Any

import numpy as np

from nmfref import numpy_step
from nmfref.engines.engine import Array, Engine, State, simplex_error

LARGE = 100_000  # stored entries of U from which a product with it outweighs the rest of a step
BLOCK = 1_000_000  # entries of WH that are formed at a time


class FloatEngine(Engine):
    def __init__(self, U: Any, dtype: type[np.floating[Any]] = np.float64) -> None:
        self._sparse = hasattr(U, "nnz")
        self.U = U.astype(dtype) if self._sparse else np.asarray(U, dtype=dtype)
        entries = self.U.data if self._sparse else self.U
        self._norm_squared = np.vdot(entries, entries)
        self.norm = np.sqrt(self._norm_squared)
        self.roundoff = float(np.finfo(dtype).eps) / 2
        self._large = entries.size >= LARGE
        self._smallest = np.finfo(dtype).smallest_normal

    def array(self, rows: Any) -> Array:
        return np.array(rows, dtype=self.U.dtype)

    def real(self, number: Any) -> float:
        return float(number)

    def evaluate(self, W: Array, H: Array, UHt: Array | None = None) -> State:
        A, B = (
            (self.without_tiny_entries(W), self.without_tiny_entries(H)) if self._large else (W, H)
        )
        if UHt is None:
            UHt = self.U_times_transpose(B)
        dW, dH = numpy_step.gradient(self.U, A, B, UHt)
        # ⟨W, ∂F/∂W⟩ = 2‖WH‖² − 2⟨U, WH⟩
        F = self._norm_squared - np.vdot(A, UHt) + np.vdot(A, dW) / 2
        return State(W, H, dW, dH, float(F), UHt=UHt if self._large else None)

    def inner(self, a: Array, b: Array) -> Any:
        return np.vdot(a, b) if self._large else (a * b).sum()

    def without_tiny_entries(self, x: Array) -> Array:
        """Without the entries whose products would be subnormal, which BLAS is slow at.

        They are far below the rounding of 1 − ε ∂F/∂x, and they stay in the iterate.
        """
        least = np.sqrt(self._smallest)
        return x * (x > least) if self._large and x.min() <= least else x

    def step(self, state: State, epsilon: Any) -> tuple[Array, Array, Any]:
        try:
            W, H, slack = numpy_step.step(
                state.W, state.H, state.dW, state.dH, epsilon, state.slack
            )
        except FloatingPointError:
            raise simplex_error(state, epsilon) from None
        least = min(W.min(), H.min())
        if least < 0 or state.slack > 0 > slack:
            raise simplex_error(state, epsilon)
        if least < self._smallest:
            W, H = self.as_stored(W), self.as_stored(H)
        return W, H, slack

    def as_stored(self, x: Array) -> Array:
        """A subnormal entry would stick, and slow every later step. The driver reports these."""
        return np.where(x < self._smallest, 0, x)

    def objective_for_trace(self, state: State) -> float:
        """On a large U the residual costs as much as a step, so 9 digits or so will do."""
        rough = self._large and self._norm_squared / 10**6 < state.F
        return state.F if rough else self.objective(state)

    def objective(self, state: State) -> float:
        if self._norm_squared / 100 < state.F:
            return state.F
        # Near a fit the Gram form is a difference of large terms: square the residual itself.
        W, H = self.without_tiny_entries(state.W), self.without_tiny_entries(state.H)
        n, m = self.U.shape
        rows, F = max(1, BLOCK // m), 0.0
        for i in range(0, n, rows):
            block = self.U[i : i + rows]
            residual = W[i : i + rows] @ H
            residual -= block.toarray() if self._sparse else block
            F += float(np.vdot(residual, residual))
        return F
