"""The answered calls, and whether a formula accounts for them.

A wrong formula has its own rounding errors, and may be unstable. So it is evaluated on balls whose
radius is that of the rounding. A value outside its ball refutes it. A wide ball refutes nothing and
proves nothing: the evidence must come from failing cases whose balls are narrow.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from flint import arb

from nmfref.tools.validate.answers.expected import ExpectedResult, ball_arguments, to_ball
from nmfref.tools.validate.kinds import (
    FLOAT32,
    Array,
    Pair,
    Precision,
    ValidationCase,
    entrywise,
    flatten,
    unflatten,
)

_CONFIRMATIONS = 3  # failing cases that a mistake must predict sharply, where there are that many


@dataclass(frozen=True, eq=False)
class Observation:
    """The balls among these properties are made at the precision in force."""

    case: ValidationCase
    precision: Precision
    expected: ExpectedResult
    actual: Array
    previous: ValidationCase | None = None  # the call before it

    @cached_property
    def wrong_entries(self) -> list[int]:
        return self.expected.wrong_entries(self.actual)

    @cached_property
    def rounding_factor(self) -> arb:
        return arb(1, to_ball(2 * self.expected.roundings * self.precision.roundoff))

    @cached_property
    def arguments(self) -> tuple[Any, ...]:
        return ball_arguments(self.case, self.rounding_factor)

    @cached_property
    def actual_balls(self) -> Array:
        return entrywise(to_ball, self.actual)


Model = Callable[[Observation], Pair]


def explains(model: Model, observations: Sequence[Observation]) -> bool:
    confirmations = 0
    for seen in observations:
        try:
            pair = model(seen)
        except ValueError:  # it does not apply to this input, so it cannot explain a wrong value
            pair = None
        if pair is None or [A.shape for A in pair] != [A.shape for A in seen.arguments[1:3]]:
            if seen.wrong_entries:
                return False
            continue
        predicted = flatten(pair) * seen.rounding_factor
        if not _encloses(predicted, seen):
            return False
        confirmations += _confirms(predicted, seen)
    return confirmations >= min(
        _CONFIRMATIONS, sum(bool(seen.wrong_entries) for seen in observations)
    )


def _encloses(predicted: Array, seen: Observation) -> bool:
    # A formula that blows up, or sinks to nothing, may leave the range of the target's floats.
    largest = 1e18 if seen.precision == FLOAT32 else 1e150
    if not all(x.is_zero() or 1 / largest**2 < x.abs_upper() < largest for x in predicted):
        return True
    return all(p.contains(x) for p, x in zip(predicted, seen.actual_balls, strict=True))


def _confirms(predicted: Array, seen: Observation) -> bool:
    """Whether the prediction holds, and pins down the departure from the right answer to 2%."""
    if not seen.wrong_entries or not all(map(arb.contains, predicted, seen.actual_balls)):
        return False
    worst = seen.wrong_entries[0]
    error = abs(seen.actual_balls[worst] - to_ball(seen.expected.values[worst]))
    size = max(x.abs_upper() for x in seen.actual_balls)
    return predicted[worst].rad() < error / 50 and all(x.rad() < size / 50 for x in predicted)


def stacked(observations: Sequence[Observation]) -> tuple[list[Array], Pair]:
    """The arguments and the results of calls of one shape, as stacks of floats."""
    arguments = [
        np.stack(x)
        for x in zip(*(seen.case.float_arguments() for seen in observations), strict=True)
    ]
    results = np.array([[float(x) for x in seen.actual_balls] for seen in observations])
    return arguments, unflatten(results, observations[0].case.shape)


def fitted_constant(model: Callable[..., Pair], arguments: list[Array], actual: Pair) -> float:
    """The δ at which model(δ, *arguments) is nearest to the results, in their logarithms.

    It is only a candidate, which `explains` must confirm. Of equally good ones it is the largest,
    because a constant that is too small to show leaves the results alone.
    """
    centre, step = -330.0, 28.0
    for _ in range(8):
        grid = centre + step * np.arange(12, -13, -1)
        predicted = model(np.exp2(grid)[:, None, None, None], *arguments)
        misfit = np.zeros(len(grid))
        for A, B in zip(predicted, actual, strict=True):
            errors = np.nan_to_num(abs(np.log(abs(A / B))), nan=700, posinf=700)
            misfit += np.where(np.isfinite(B) & (B != 0), errors, 0).sum(axis=(-3, -2, -1))
        centre, step = grid[misfit.argmin()], step / 12
    return float(np.exp2(centre))
