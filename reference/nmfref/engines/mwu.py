"""The concurrent MWU as a generator of states, the start first, with either kind of step size."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import count

from nmfref.engines.engine import Engine, State
from nmfref.engines.search import search

SAFE = Fraction(1, 2)  # F never rises for ε up to this, whatever V is
REFRESH = 8  # steps for which UHᵀ is carried along, before its rounding errors are thrown away


def constant_steps(engine: Engine, state: State, epsilon: float | Fraction) -> Iterator[State]:
    size = engine.number(epsilon)
    while True:
        yield state
        state = engine.evaluate(*engine.step(state, size))._replace(epsilon=size)


def searched_steps(engine: Engine, state: State) -> Iterator[State]:
    for t in count(1):
        yield state
        with engine.working():
            epsilon, eta, UDt = search(engine, state)
        # The search has paid for a product with U, and the next gradient can reuse it.
        UHt = state.UHt + eta * UDt if state.UHt is not None and t % REFRESH else None
        state = engine.evaluate(*engine.step(state, epsilon), UHt)._replace(epsilon=epsilon)
