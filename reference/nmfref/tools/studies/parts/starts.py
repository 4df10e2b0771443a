"""Where a study's runs start, and with which step."""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from nmfref.algorithm1 import random_start
from nmfref.core.matrix import Fractions
from nmfref.core.numbers import ratio_string, to_fraction
from nmfref.core.problem import Problem
from nmfref.drawing import BLUE, GREEN, ORANGE, PINK
from nmfref.engines.engine import Array, Engine, State
from nmfref.engines.largest_step import large_monotone_step, warm_up_by_search
from nmfref.engines.mwu import SAFE, constant_steps, searched_steps
from nmfref.tools.studies.framework.result import StudyResult
from nmfref.tools.studies.framework.runs import Runs
from nmfref.tools.studies.framework.settings import Settings
from nmfref.tools.studies.parts import any_rule

RULES = ("paper", "safe", "constant", "search")  # `constant` is a large step, found by trial
RULE_COLOURS = dict(zip(RULES, (PINK, ORANGE, BLUE, GREEN), strict=True))
LONGEST_TRIAL = 50_000


def rule_sizes(problem: Problem, large: float) -> dict[str, float | None]:
    """The ε of each of RULES. The search has none."""
    return dict(zip(RULES, (problem.C**-2, float(SAFE), large, None), strict=True))


def steps_with(engine: Engine, start: State, epsilon: float | None) -> Iterator[State]:
    """The MWU with that constant ε, or with the search if there is none."""
    return constant_steps(engine, start, epsilon) if epsilon else searched_steps(engine, start)


def groups_of_starts(settings: Settings, size: int) -> list[range]:
    """The numbers of the starts, that many to a job."""
    every = range(settings.starts)
    return [every[first : first + size] for first in every[::size]]


def first_start(settings: Settings) -> tuple[Array, Array]:
    W, H = random_starts(settings, range(1))
    return W[0], H[0]


def random_starts(settings: Settings, indices: range) -> tuple[Array, Array]:
    """Stacks of uniform starts. Each has a seed of its own, so no grouping can change it."""
    pairs = [random_start(settings.problem.shape, [settings.seed, index]) for index in indices]
    return np.array([W for W, _ in pairs]), np.array([H for _, H in pairs])


class StartAndStep(NamedTuple):
    """The exact start and step of one run. Algorithm 1 divides the start by its sum."""

    W: Fractions
    H: Fractions
    epsilon: Any  # a Fraction, or None for a rule that takes no step size
    warm_up: int

    def summary(self) -> dict[str, Any]:
        start = [[[ratio_string(x) for x in row] for row in factor] for factor in (self.W, self.H)]
        step = self.epsilon and ratio_string(self.epsilon)
        return {"step": step, "warm_up_steps": self.warm_up, "start": start}

    def __str__(self) -> str:
        after = f" (after {self.warm_up} warm-up steps with line search)" if self.warm_up else ""
        return f"ε = {float(self.epsilon):g}{after}" if self.epsilon else "no step size"


def choose_start_and_step(settings: Settings, runs: Runs) -> StartAndStep:
    """The user's step from the start itself, or else a warm-up and then a large step."""
    W, H = settings.start or random_start(settings.problem.shape, settings.seed)
    epsilon, warm_up = settings.step, 0
    if not settings.is_mwu:
        (W, H), epsilon = (
            any_rule.start_of(settings),
            any_rule.step_of(settings, runs, settings.rule),
        )
    elif epsilon is None:
        W, H, warm_up, epsilon = runs.one("launch", partial(_warm_start_and_step, settings, W, H))
    W, H = ([[to_fraction(x) for x in row] for row in factor] for factor in (W, H))
    return StartAndStep(W, H, epsilon and Fraction(epsilon), warm_up)


def _warm_start_and_step(settings: Settings, W: Any, H: Any) -> list[Any]:
    U = settings.problem.dense_U()
    W, H, steps = warm_up_by_search(U, W, H)
    return [
        W.tolist(),
        H.tolist(),
        steps,
        large_monotone_step(U, W, H, min(settings.steps, LONGEST_TRIAL)),
    ]


def descent_note(rises: int) -> str:
    """A sentence to append to a finding, if the step was too large to descend."""
    return f" F rose in {rises:,} of the steps: take a smaller step." if rises else ""


def method_label(result: StudyResult) -> str:
    """For a plot's title: the method, unless it is Algorithm 1, and its ε."""
    method, step = result.settings.get("method"), result.summary.get("step")
    name = method["name"] if isinstance(method, dict) else method
    return ", ".join(filter(None, (name, step and f"ε = {float(Fraction(step)):g}")))
