"""Taking a method's steps a few at a time, and counting those that raise F."""

from collections.abc import Iterator

from nmfref.engines.driver import advance, rounding_of_F
from nmfref.engines.engine import Engine, State


class Watch:
    """A method's states after its start, counting the steps and those that raised F."""

    def __init__(self, engine: Engine, states: Iterator[State], step: int = 0) -> None:
        self.state, self.step, self.rises = next(states), step, 0
        self._states = states
        # F's rounding, at the largest value that it takes on a descending run.
        scale = engine.real(engine.norm) ** 2 + self.state.F
        self._noise = rounding_of_F(engine, self.state) * scale

    def advance(self, steps: int = 1) -> State:
        for _ in range(steps):
            self.step += 1
            before, self.state = self.state.F, advance(self._states, self.step - 1)
            self.rises += bool(self.state.F - before > self._noise)
        return self.state
