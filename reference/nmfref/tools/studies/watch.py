"""Taking a method's steps a few at a time, and counting those that raise F."""

from collections.abc import Iterator

from nmfref.engines.engine import Engine, State, StepError


class Watch:
    """A method's states after its start, counting the steps and those that raised F."""

    def __init__(self, engine: Engine, states: Iterator[State], step: int = 0) -> None:
        self.state, self.step, self.rises = next(states), step, 0
        self._states = states
        (n, r), m = self.state.W.shape, self.state.H.shape[1]
        # F's rounding, at the largest value that it takes on a descending run.
        scale = engine.real(engine.norm) ** 2 + self.state.F
        self._noise = 16 * (n + m + r) * r * engine.roundoff * scale

    def advance(self, steps: int = 1) -> State:
        for _ in range(steps):
            self.step += 1
            try:
                before, self.state = self.state.F, next(self._states)
            except StepError as error:
                raise StepError(f"at step {self.step}, {error}") from None
            self.rises += bool(self.state.F - before > self._noise)
        return self.state


def descent_note(rises: int) -> str:
    """A sentence to append to a finding, if the step was too large to descend."""
    return f" F rose at {rises:,} steps: take a smaller step." if rises else ""
