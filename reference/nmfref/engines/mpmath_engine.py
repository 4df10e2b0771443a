"""The reference engine. It only adapts `nmfref.algorithm1` to the driver."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from nmfref import algorithm1
from nmfref.core.numbers import to_fraction
from nmfref.core.precision import mpmath_context
from nmfref.engines.engine import GUARD_DIGITS, Array, Engine, State, StepSize, simplex_error


def mpmath_array(mp: Any, rows: Any) -> Array:
    """Floats, Fractions or mpmath numbers, each rounded once."""

    def rounded(x: Any) -> Any:
        return mp.mpf(x) if hasattr(x, "_mpf_") else mp.fdiv(*to_fraction(x).as_integer_ratio())

    return np.array([[rounded(x) for x in row] for row in rows], dtype=object)


class MpmathEngine(Engine):
    def __init__(self, U: Any, digits: int, guard: int = GUARD_DIGITS) -> None:
        self.mp = mpmath_context(digits + guard)
        self.U = self.array(U)
        self.norm = self.mp.norm(self.U.flat)
        self.roundoff = self.mp.eps / 2

    def array(self, rows: Any) -> Array:
        return mpmath_array(self.mp, rows)

    def real(self, number: Any) -> Any:
        return self.mp.mpf(number)

    def normalise(self, W: Array, H: Array) -> tuple[Array, Array]:
        return algorithm1.normalise(self.mp, W, H)

    def evaluate(self, W: Array, H: Array, UHt: Array | None = None) -> State:
        return State(W, H, *algorithm1.gradient(self.mp, self.U, W, H))

    def step(self, state: State, epsilon: Any) -> tuple[Array, Array, Any]:
        W, H, dW, dH = state[:4]
        try:
            return algorithm1.step(self.mp, W, H, dW, dH, epsilon, state.slack)
        except algorithm1.LeavesSimplexError:
            raise simplex_error(state, epsilon) from None

    def mwu_states(self, state: State, step_size: StepSize) -> Iterator[State]:
        def epsilon_at(point: algorithm1.Evaluation) -> Any:
            return step_size(State(**point._asdict()))[0]

        points = algorithm1.iterate(self.mp, self.U, state.W, state.H, epsilon_at, state.slack)
        try:
            for point in points:
                yield (state := State(**point._asdict()))
        except algorithm1.LeavesSimplexError as error:
            raise simplex_error(state, error.epsilon) from None
