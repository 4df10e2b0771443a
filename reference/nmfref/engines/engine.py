"""What the driver and the methods ask of an arithmetic."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nmfref.core.errors import InputError

Array = NDArray[Any]
"""A NumPy array of an engine's numbers: floats, or mpmath or Arb objects."""

Real = Any
"""A float, or an mpmath number from a high-precision engine."""

GUARD_DIGITS = 30


class State(NamedTuple):
    """A point with its gradient, and the ε of the step that led to it.

    F is good to the rounding of ‖U‖² + F; `Engine.objective` is better near an exact fit. `UHt`
    is the product UHᵀ, kept only where it is costly. `slack` is the simplex's extra coordinate in
    the slack method. Its gradient is 0, and Algorithm 1 is the case in which it is 0.
    """

    W: Array
    H: Array
    dW: Array
    dH: Array
    F: Real
    epsilon: Any = None
    UHt: Array | None = None
    slack: Any = 0


StepSize = Callable[[State], tuple[Any, Array | None]]
"""Gives ε at a state, and UHᵀ after that step if it has come by that cheaply."""


class StepError(InputError):
    """A step would leave the simplex."""


class Engine(ABC):
    """The gradient and the MWU step for one matrix U, in one arithmetic."""

    U: Any
    norm: Any  # ‖U‖, in the engine's numbers
    roundoff: Real

    @abstractmethod
    def array(self, rows: Any) -> Array:
        """Floats or Fractions, rounded to the engine's numbers."""

    @abstractmethod
    def evaluate(self, W: Array, H: Array, UHt: Array | None = None) -> State:
        """The gradient and F at a point. UHᵀ is for an engine that keeps it in its states."""

    @abstractmethod
    def step(self, state: State, epsilon: Any) -> tuple[Array, Array, Any]:
        """x ← x (1 − ε ∂F/∂x) / Z for W, H and the slack, or a StepError.

        ε is one of the engine's numbers.
        """

    @abstractmethod
    def real(self, number: Any) -> Real:
        """One of the engine's numbers, as one that is safe to keep and to compare."""

    def mwu_states(self, state: State, step_size: StepSize) -> Iterator[State]:
        """The MWU's loop: this state, and then each step."""
        while True:
            yield state
            epsilon, UHt = step_size(state)
            W, H, slack = self.step(state, epsilon)
            state = self.evaluate(W, H, UHt)._replace(epsilon=epsilon, slack=slack)

    def normalise(self, W: Array, H: Array) -> tuple[Array, Array]:
        """The pair over the sum of its entries."""
        largest = max(W.max(), H.max())  # first, so that the sum cannot overflow
        W, H = W / largest, H / largest
        total = W.sum() + H.sum()
        return W / total, H / total

    def number(self, value: float | Fraction) -> Any:
        return self.array([[value]])[0, 0]

    def U_times_transpose(self, H: Array) -> Array:
        return self.U @ H.T

    def inner(self, a: Array, b: Array) -> Any:
        return (a * b).sum()

    def without_tiny_entries(self, x: Array) -> Array:
        """A factor for use in matrix products, less any entries that would slow them down."""
        return x

    def as_stored(self, x: Array) -> Array:
        """A new factor as the engine stores it: with no subnormal entry, and with no radius."""
        return x

    def objective(self, state: State) -> Real:
        return state.F

    def objective_for_trace(self, state: State) -> Real:
        return self.objective(state)

    def working_precision(self) -> AbstractContextManager[Any]:
        """The context in which to do arithmetic on the engine's numbers."""
        return nullcontext()


def on_simplex(engine: Engine, W: Any, H: Any) -> State:
    """The state at (W, H) divided by the sum of its entries."""
    with engine.working_precision():
        return engine.evaluate(*engine.normalise(engine.array(W), engine.array(H)))


def simplex_error(state: State, epsilon: Any) -> StepError:
    """The error for a step that an engine found it could not take, with its cause."""
    slopes = [
        (np.where(x > 0, g, 0).astype(float), name)
        for name, x, g in (("W", state.W, state.dW), ("H", state.H, state.dH))
    ]
    slope, name = max(slopes, key=lambda pair: pair[0].max())
    if slope.max() <= 0:
        return StepError(f"ε = {float(epsilon):.6g} overflows the step: take a smaller one")
    i, j = np.unravel_index(slope.argmax(), slope.shape)
    return StepError(
        f"ε = {float(epsilon):.6g} would leave the simplex: 1 − ε ∂F/∂x is "
        f"{1 - float(epsilon) * slope.max():.3g} at row {i + 1}, column {j + 1} of {name}. "
        f"Here ε must be below {1 / slope.max():.6g}; the rules `safe`, `search` and `damped` "
        "never fail"
    )
