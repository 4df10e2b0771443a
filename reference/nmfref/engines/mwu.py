"""The concurrent MWU as a generator of states, the start first, with any of its step sizes.

A state that has a slack gives the slack method: the update is the same.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import count

from nmfref.engines.engine import Engine, State
from nmfref.engines.line import Line, line_at
from nmfref.engines.step_rules import Damped, search

SAFE = Fraction(1, 2)  # F never rises for ε up to this, whatever V is
REFRESH = 8  # steps for which UHᵀ is carried along, before its rounding errors are thrown away


def constant_steps(engine: Engine, state: State, epsilon: float | Fraction) -> Iterator[State]:
    size = engine.number(epsilon)
    while True:
        yield state
        state = engine.after_step(state, size)


def searched_steps(engine: Engine, state: State) -> Iterator[State]:
    return _chosen_steps(engine, state, search)


def damped_steps(engine: Engine, state: State) -> Iterator[State]:
    return _chosen_steps(engine, state, Damped(engine.real(engine.norm)))


def _chosen_steps(engine: Engine, state: State, rule: Callable[[Line], float]) -> Iterator[State]:
    for t in count(1):
        yield state
        with engine.working():
            line = line_at(engine, state)
            eta = engine.number(rule(line))
            epsilon = eta / (1 + eta * line.mean)
        # The line has paid for a product with U, and the next gradient can reuse it.
        UHt = state.UHt + eta * line.UDt if state.UHt is not None and t % REFRESH else None
        state = engine.after_step(state, epsilon, UHt)
