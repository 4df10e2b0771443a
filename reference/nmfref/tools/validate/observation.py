"""One answered call, as the evidence that a diagnosis must account for."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from flint import arb

from nmfref.tools.validate import bounds
from nmfref.tools.validate.expected import Expected, ball, ball_arguments
from nmfref.tools.validate.kinds import Array, Case, Precision, entrywise


@dataclass(frozen=True, eq=False)
class Observation:
    """The balls among these properties are made at the precision in force."""

    case: Case
    precision: Precision
    expected: Expected
    actual: Array
    previous: Case | None = None  # the call before it

    @cached_property
    def departures(self) -> list[int]:
        return self.expected.departures(self.actual)

    @cached_property
    def blur(self) -> arb:
        roundings = 2 * bounds.step_roundings(*self.case.arguments[1:3])
        return arb(1, ball(roundings * self.precision.roundoff))

    @cached_property
    def arguments(self) -> tuple[Any, ...]:
        return ball_arguments(self.case, self.blur)

    @cached_property
    def balls(self) -> Array:
        return entrywise(ball, self.actual)
