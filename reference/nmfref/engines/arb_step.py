"""The MWU step on FLINT's ball matrices: the fast path for long runs at high precision."""

from contextlib import AbstractContextManager
from typing import Any

import numpy as np
from flint import arb, arb_mat, fmpq

from nmfref.core.numbers import to_fraction
from nmfref.core.precision import flint_precision, mpmath_context
from nmfref.engines.engine import GUARD_DIGITS, Array, Engine, State, leaves_simplex

midpoints = np.frompyfunc(arb.mid, 1, 1)


def balls(rows: Any) -> Array:
    """Floats or Fractions as balls that hold them, at FLINT's working precision."""
    exact = [[to_fraction(x) for x in row] for row in rows]
    return np.array([[arb(fmpq(*x.as_integer_ratio())) for x in row] for row in exact], object)


def as_arb_mat(x: Array) -> arb_mat:
    return arb_mat(x.tolist())


def as_array(matrix: arb_mat) -> Array:
    return np.fromiter(matrix.entries(), object).reshape(matrix.nrows(), matrix.ncols())


class ArbEngine(Engine):
    """Arb as floating point: each step keeps the midpoints. `enclosure` keeps the radii too."""

    def __init__(self, U: Any, digits: int, guard: int = GUARD_DIGITS) -> None:
        self.mp = mpmath_context(digits + guard)
        self._bits = self.mp.prec
        self.roundoff = self.mp.eps  # Arb rounds midpoints down, not to nearest
        self.U = self.array(U)
        with self.working():
            self._twice_U = as_arb_mat(self.U) * 2
            self._norm_squared = (self.U * self.U).sum()
            self.norm = self._norm_squared.sqrt().mid()

    def working(self) -> AbstractContextManager[Any]:
        return flint_precision(self._bits)

    def array(self, rows: Any) -> Array:
        with self.working():
            return midpoints(balls(rows))

    def real(self, number: Any) -> Any:
        with self.working():
            mantissa, exponent = arb(number).mid().man_exp()
        return self.mp.mpf((int(mantissa), int(exponent)))

    def settled(self, x: Array) -> Array:
        return midpoints(x)

    def evaluate(self, W: Array, H: Array, UHt: Array | None = None) -> State:
        """In Gram form, which has two products of U's size where the residual has three."""
        with self.working():
            A, B = as_arb_mat(W), as_arb_mat(H)
            At, Bt = A.transpose(), B.transpose()
            WtW, twice_HHt = At * A, B * Bt * 2
            dW = as_array(A * twice_HHt - self._twice_U * Bt)
            dH = WtW * 2 * B - At * self._twice_U
            # ⟨H, ∂F/∂H⟩ = 2‖WH‖² − 2⟨U, WH⟩
            F = self._norm_squared + (dH * Bt).trace() - (WtW * twice_HHt).trace() / 2
            return State(W, H, dW, as_array(dH), self.real(F))

    def objective(self, state: State) -> Any:
        with self.working():
            residual = as_array(as_arb_mat(state.W) * as_arb_mat(state.H)) - self.U
            return self.real((residual * residual).sum())

    def step(self, state: State, epsilon: Any) -> tuple[Array, Array, Any]:
        with self.working():
            # x (1/ε − g) saves a pass over the entries, and its factor ε cancels with Z's.
            inverse = 1 / epsilon
            W, H = state.W * (inverse - state.dW), state.H * (inverse - state.dH)
            slack = state.slack * inverse
            Z = (W.sum() + H.sum() + slack).mid()
            if Z.is_zero():
                raise leaves_simplex(state, epsilon)
            scale = 1 / Z
            W, H, slack = midpoints(W * scale), midpoints(H * scale), (slack * scale).mid()
            if min(W.min(), H.min(), slack) < 0:
                raise leaves_simplex(state, epsilon)
            return W, H, slack
