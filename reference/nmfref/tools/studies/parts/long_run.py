"""Following one high-precision run from checkpoint to checkpoint.

What is observed needs no limit. With s_t the length of step t, let δ_t = 1 − s_{t+1}/s_t. Under
linear convergence δ_t tends to 1 − λ. If the distance falls like 1/(t + t₀)ᵖ, then 1/δ_t grows
like t/(p + 1), whatever t₀ is.
"""

from collections import deque
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from nmfref.core.problem import Problem
from nmfref.engines.driver import Stepper
from nmfref.engines.engine import on_simplex
from nmfref.engines.mwu import constant_steps
from nmfref.engines.update_rules.runner import Pair
from nmfref.landscape.dynamics.sequences import rate_of_recurrence
from nmfref.landscape.simplex.objective import SimplexObjective, Vector
from nmfref.tools.studies.framework.runs import Runs
from nmfref.tools.studies.framework.settings import Settings
from nmfref.tools.studies.parts import high_precision
from nmfref.tools.studies.parts.any_rule import PreciseRule
from nmfref.tools.studies.parts.starts import StartAndStep

LONGEST_SEGMENT = 20_000  # steps: the most that an interruption loses
LONGEST_RECURRENCE = 60
EVEN_POINTS = 32


@dataclass(frozen=True, eq=False)
class Checkpoint:
    """An iterate, the step from it, and that step's δ (None once the run stands still)."""

    step: int
    x: Vector
    move: Vector
    length: Any
    decay: Any

    @property
    def log10_remaining(self) -> float | None:
        """The distance still to go at the present rate, if the steps are shrinking."""
        if self.decay is None or not 0 < self.decay < 1:
            return None
        return high_precision.log10(self.length / self.decay)


class LongRun:
    """The checkpoints so far, the start first, and the steps on which F rose."""

    def __init__(self, objective: SimplexObjective) -> None:
        self.objective, self.rises = objective, 0
        self.checkpoints: list[Checkpoint] = []

    def advance(self, steps: int, is_even: bool = False) -> Checkpoint:
        """To a new checkpoint. `is_even` tells the evenly spaced ones from the others."""
        t = steps + (self.checkpoints[-1].step if self.checkpoints else 0)
        x, second, third = self._points(t, steps, is_even)
        length, following = self.objective.norm(second - x), self.objective.norm(third - second)
        moving = min(length, following) > self.objective.mp.eps * 10**20
        decay = 1 - following / length if moving else None
        self.checkpoints.append(Checkpoint(t, x, second - x, length, decay))
        return self.checkpoints[-1]

    def _points(self, t: int, steps: int, is_even: bool) -> list[Vector]:
        """Iterate t, which is `steps` past the last checkpoint, and the two after it."""
        raise NotImplementedError

    def is_stored(self, steps: int) -> bool:
        """Whether the folder already holds the run that much further."""
        return False

    def fitted_rate(self, tolerance: Any) -> Any:
        """The rate by a recurrence among late iterates, which can tell several modes apart."""
        raise NotImplementedError


class MwuRun(LongRun):
    """Algorithm 1 in Arb. Each segment is a job, and is stored."""

    def __init__(
        self, settings: Settings, runs: Runs, objective: SimplexObjective, start: StartAndStep
    ) -> None:
        super().__init__(objective)
        engine = high_precision.engine_for(settings.problem, objective.mp.dps)
        first = high_precision.point_of(engine, on_simplex(engine, start.W, start.H))
        self._point, self._runs = high_precision.pack(first), runs
        self._even: list[tuple[int, Vector]] = []
        self._job = partial(segment, settings.problem, objective.mp.dps, start.epsilon)

    def _points(self, t: int, steps: int, is_even: bool) -> list[Vector]:
        key = f"even-step-{t}" if is_even else f"step-{t}"
        result = self._runs.one(key, partial(self._job, self._point, t - steps, steps))
        self._point, self.rises = result["points"][0], self.rises + result["rises"]
        points = [high_precision.unpack(self.objective, point) for point in result["points"]]
        is_next = is_even and all(steps == stride for stride, _ in self._even)
        self._even = [*self._even[-EVEN_POINTS:], (steps, points[0])] if is_next else []
        return points

    def fitted_rate(self, tolerance: Any) -> Any:
        if len(self._even) < 4:
            return None
        rate = rate_of_recurrence(self.objective.mp, [x for _, x in self._even], tolerance)
        return rate and self.objective.mp.root(rate, self._even[0][0])

    def is_stored(self, steps: int) -> bool:
        return self._runs.is_stored(f"step-{self.checkpoints[-1].step + steps}")


def segment(
    problem: Problem,
    digits: int,
    epsilon: Fraction,
    point: high_precision.Packed,
    first: int,
    steps: int,
) -> dict[str, Any]:
    """The iterate `steps` further on, and the two after it."""
    engine = high_precision.engine_for(problem, digits)
    objective = SimplexObjective(problem.V.fractions, problem.rank, digits)
    start = high_precision.state_at(engine, objective, high_precision.unpack(objective, point))
    stepper = Stepper(engine, constant_steps(engine, start, epsilon), first)
    end, rises = stepper.advance(steps), stepper.rises
    states = (end, stepper.advance(), stepper.advance())
    return {
        "rises": rises,
        "points": [high_precision.pack(high_precision.point_of(engine, s)) for s in states],
    }


class RuleRun(LongRun):
    """Any rule, in this process: a generator's memory cannot be stored."""

    def __init__(self, rule: PreciseRule, start: StartAndStep) -> None:
        super().__init__(rule.objective)
        self._rule, self._pairs = rule, rule.runner.steps(start.W, start.H)
        first = rule.runner.array(start.W), rule.runner.array(start.H)
        longest = min(3 * (first[0].size + first[1].size), LONGEST_RECURRENCE)
        self._recent = deque([first], maxlen=2 * longest + 2)
        self._taken, self._F = 0, self._value(first)
        size = (rule.runner.V**2).sum()
        self._rounding = (size + self._F) * rule.runner.array(rule.objective.mp.eps * 2**20)

    def _value(self, pair: Pair) -> Any:
        R = self._rule.runner.V - pair[0] @ pair[1]
        return (R * R).sum()

    def _points(self, t: int, steps: int, is_even: bool) -> list[Vector]:
        while self._taken < t + 2:
            self._recent.append(pair := next(self._pairs))
            self._taken, before, self._F = self._taken + 1, self._F, self._value(pair)
            self.rises += bool(self._F - before > self._rounding)
        return [self._rule.point(self._recent[k]) for k in (-3, -2, -1)]

    def fitted_rate(self, tolerance: Any) -> Any:
        points = [self._rule.point(pair) for pair in self._recent]
        return rate_of_recurrence(self.objective.mp, points, tolerance)


def vanishing_entries(objective: SimplexObjective, last: Checkpoint) -> Vector:
    """Which entries seem to tend to 0."""
    if last.decay is None or last.decay <= 0:
        return last.x < objective.mp.sqrt(objective.mp.eps)
    # An entry has about move/δ still to go: all of itself if it vanishes linearly, and at least
    # half if it vanishes like 1/t. One with a positive limit has ever less.
    return np.asarray(-last.move > last.x * last.decay / 4)


def observed_exponent(checkpoints: list[Checkpoint]) -> float | None:
    """The p of a distance that falls like 1/tᵖ, from the last two checkpoints."""
    if len(checkpoints) < 2 or not all(checkpoint.decay for checkpoint in checkpoints[-2:]):
        return None
    before, last = checkpoints[-2:]
    slope = (1 / last.decay - 1 / before.decay) / (last.step - before.step)
    return float(1 / slope - 1) if slope > 1e-6 else None
