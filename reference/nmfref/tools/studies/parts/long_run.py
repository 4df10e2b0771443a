"""Following one high-precision run in segments, each of which is stored, and finding its limit.

What is observed needs no limit. With s_t the length of step t, let δ_t = 1 − s_{t+1}/s_t. Under
linear convergence δ_t tends to 1 − λ. If the distance falls like 1/(t + t₀)ᵖ, then 1/δ_t grows
like t/(p + 1), whatever t₀ is.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from nmfref.core.problem import Problem
from nmfref.engines.driver import Stepper
from nmfref.engines.engine import on_simplex
from nmfref.engines.mwu import constant_steps
from nmfref.landscape.simplex import spectrum
from nmfref.landscape.simplex.objective import SimplexObjective, Vector
from nmfref.tools.studies.framework.runs import Runs
from nmfref.tools.studies.framework.settings import Settings
from nmfref.tools.studies.parts import high_precision
from nmfref.tools.studies.parts.starts import StartAndStep

LONGEST_SEGMENT = 20_000  # steps: the most that an interruption loses


@dataclass(frozen=True, eq=False)
class Checkpoint:
    """An iterate, the step from it, and that step's δ (None once the run stands still)."""

    step: int
    x: Vector
    move: Vector
    length: Any
    decay: Any


def segment(
    problem: Problem,
    digits: int,
    point: high_precision.Packed,
    epsilon: Fraction,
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


def follow(
    settings: Settings, runs: Runs, objective: SimplexObjective, start: StartAndStep
) -> tuple[list[Checkpoint], int]:
    """Checkpoints, until the run is 10^−digits from its limit or out of steps, and F's rises."""
    mp = objective.mp
    engine = high_precision.engine_for(settings.problem, mp.dps)
    point = high_precision.pack(
        high_precision.point_of(engine, on_simplex(engine, start.W, start.H))
    )
    checkpoints: list[Checkpoint] = []
    t = steps = rises = 0
    while True:
        job = partial(segment, settings.problem, mp.dps, point, start.epsilon, t, steps)
        t += steps
        result = runs.one(f"step-{t}", job)
        point, rises = result["points"][0], rises + result["rises"]
        checkpoints.append(last := _checkpoint(objective, t, result["points"]))
        steps = min(t // 8 + 1, LONGEST_SEGMENT, settings.steps - t)
        if last.decay is not None and 0 < last.decay < 1:
            decades_left = mp.log10(last.length / last.decay) + settings.digits
            steps = min(steps, int(mp.ceil(decades_left / -mp.log10(1 - last.decay))))
            reached = min(settings.digits, max(0, int(settings.digits - decades_left)))
            runs.progress(f"digits reached by step {t:,}", reached, settings.digits)
        if steps <= 0 or last.decay is None:
            return checkpoints, rises


def _checkpoint(
    objective: SimplexObjective, t: int, points: list[high_precision.Packed]
) -> Checkpoint:
    x, second, third = (high_precision.unpack(objective, point) for point in points)
    length, following = objective.norm(second - x), objective.norm(third - second)
    moving = min(length, following) > objective.mp.eps * 10**20
    return Checkpoint(t, x, second - x, length, 1 - following / length if moving else None)


def limit_of(objective: SimplexObjective, last: Checkpoint) -> Vector | None:
    """The fixed point that the run is heading for, refined by Newton's method."""
    if last.decay is None:
        vanishing = last.x < objective.mp.sqrt(objective.mp.eps)
    elif last.decay > 0:
        # An entry has about move/δ still to go: all of itself if it vanishes linearly, and at
        # least half if it vanishes like 1/t. One with a positive limit has ever less.
        vanishing = -last.move > last.x * last.decay / 4
    else:
        return None
    guess = np.where(vanishing, objective.mp.zero, last.x)
    return spectrum.refine(objective, guess) if guess.any() else None


def observed_exponent(checkpoints: list[Checkpoint]) -> float | None:
    """The p of a distance that falls like 1/tᵖ, from the last two checkpoints."""
    if len(checkpoints) < 2 or not all(checkpoint.decay for checkpoint in checkpoints[-2:]):
        return None
    before, last = checkpoints[-2:]
    slope = (1 / last.decay - 1 / before.decay) / (last.step - before.step)
    return float(1 / slope - 1) if slope > 1e-6 else None
