"""The MWU step on FLINT's ball matrices: the fast path for long runs at high precision."""

from contextlib import AbstractContextManager
from typing import Any

import numpy as np
from flint import arb

from nmfref.core.balls import as_arb_mat, as_array, ball, midpoints
from nmfref.core.precision import flint_precision, mpmath_context
from nmfref.engines.engine import GUARD_DIGITS, Array, Engine, State, simplex_error


def _ball(x: Any) -> arb:
    """An mpmath number goes by its exponent, which may be too large for a fraction."""
    if hasattr(x, "man_exp"):
        return arb((int(x.man) * (-1 if x < 0 else 1), int(x.exp)))
    return ball(x)


class ArbEngine(Engine):
    """Arb as floating point: each step keeps the midpoints. `enclosure` keeps the radii too."""

    def __init__(self, U: Any, digits: int, guard: int = GUARD_DIGITS) -> None:
        self.mp = mpmath_context(digits + guard)
        self._bits = self.mp.prec
        self.roundoff = self.mp.eps  # Arb rounds midpoints down, not to nearest
        self.U = self.array(U)
        with self.working_precision():
            self._twice_U = as_arb_mat(self.U) * 2
            self._norm_squared = (self.U * self.U).sum()
            self.norm = self._norm_squared.sqrt().mid()

    def working_precision(self) -> AbstractContextManager[Any]:
        return flint_precision(self._bits)

    def array(self, rows: Any) -> Array:
        with self.working_precision():
            return midpoints(np.frompyfunc(_ball, 1, 1)(np.array(rows, dtype=object)))

    def real(self, number: Any) -> Any:
        with self.working_precision():
            mantissa, exponent = arb(number).mid().man_exp()
        return self.mp.mpf((int(mantissa), int(exponent)))

    def as_stored(self, x: Array) -> Array:
        return midpoints(x)

    def evaluate(self, W: Array, H: Array, UHt: Array | None = None) -> State:
        """In Gram form, which has two products of U's size where the residual has three."""
        with self.working_precision():
            A, B = as_arb_mat(W), as_arb_mat(H)
            At, Bt = A.transpose(), B.transpose()
            WtW, twice_HHt = At * A, B * Bt * 2
            dW = as_array(A * twice_HHt - self._twice_U * Bt)
            dH = WtW * 2 * B - At * self._twice_U
            # ⟨H, ∂F/∂H⟩ = 2‖WH‖² − 2⟨U, WH⟩
            F = self._norm_squared + (dH * Bt).trace() - (WtW * twice_HHt).trace() / 2
            return State(W, H, dW, as_array(dH), self.real(F))

    def objective(self, state: State) -> Any:
        with self.working_precision():
            residual = as_array(as_arb_mat(state.W) * as_arb_mat(state.H)) - self.U
            return self.real((residual * residual).sum())

    def step(self, state: State, epsilon: Any) -> tuple[Array, Array, Any]:
        with self.working_precision():
            # x (1/ε − g) saves a pass over the entries, and its factor ε cancels with Z's.
            inverse = 1 / epsilon
            W, H = state.W * (inverse - state.dW), state.H * (inverse - state.dH)
            slack = state.slack * inverse
            Z = (W.sum() + H.sum() + slack).mid()
            if Z.is_zero():
                raise simplex_error(state, epsilon)
            scale = 1 / Z
            W, H, slack = midpoints(W * scale), midpoints(H * scale), (slack * scale).mid()
            if min(W.min(), H.min(), slack) < 0:
                raise simplex_error(state, epsilon)
            return W, H, slack
