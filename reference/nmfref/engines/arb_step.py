"""The MWU step on FLINT's ball matrices: the fast path for long runs at high precision."""

from contextlib import AbstractContextManager
from typing import Any

import numpy as np
from flint import arb, arb_mat, ctx, fmpq
from mpmath import MPContext

from nmfref.engines.engine import GUARD_DIGITS, Array, Engine, State, leaves_simplex
from nmfref.ground.numbers import to_fraction

midpoints = np.frompyfunc(arb.mid, 1, 1)


def balls(rows: Any) -> Array:
    """Floats or Fractions as balls that hold them, at FLINT's working precision."""
    exact = [[to_fraction(x) for x in row] for row in rows]
    return np.array([[arb(fmpq(*x.as_integer_ratio())) for x in row] for row in exact], object)


def as_arb_mat(x: Array) -> arb_mat:
    return arb_mat(x.tolist())


def as_array(matrix: arb_mat) -> Array:
    return np.fromiter(matrix.entries(), object).reshape(matrix.nrows(), matrix.ncols())


def gradient(U: arb_mat, W: Array, H: Array) -> tuple[Array, Array, arb_mat]:
    """Balls that hold ∂F/∂W and ∂F/∂H, and the residual WH − U that they come from."""
    A, B = as_arb_mat(W), as_arb_mat(H)
    R = A * B - U
    return as_array(R * (B.transpose() * 2)), as_array((A.transpose() * 2) * R), R


class ArbEngine(Engine):
    """Arb as floating point: each step keeps the midpoints. `enclosure` keeps the radii too."""

    def __init__(self, U: Any, digits: int, guard: int = GUARD_DIGITS) -> None:
        self.mp = MPContext()
        self.mp.dps = digits + guard
        self._bits = self.mp.prec
        self.roundoff = self.mp.eps  # Arb rounds midpoints down, not to nearest
        self.U = self.array(U)
        self._U = as_arb_mat(self.U)
        with self.working():
            self.norm = (self.U * self.U).sum().sqrt().mid()

    def working(self) -> AbstractContextManager[Any]:
        return ctx.workprec(self._bits)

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
        with self.working():
            dW, dH, R = gradient(self._U, W, H)
            row = arb_mat(1, self.U.size, R.entries())
            return State(W, H, dW, dH, self.real((row * row.transpose())[0, 0]))

    def step(self, state: State, epsilon: Any) -> tuple[Array, Array]:
        with self.working():
            one = arb(1)
            W, H = state.W * (one - state.dW * epsilon), state.H * (one - state.dH * epsilon)
            Z = (W.sum() + H.sum()).mid()
            if Z.is_zero():
                raise leaves_simplex(state, epsilon)
            scale = 1 / Z
            W, H = midpoints(W * scale), midpoints(H * scale)
            if min(W.min(), H.min()) < 0:
                raise leaves_simplex(state, epsilon)
            return W, H
