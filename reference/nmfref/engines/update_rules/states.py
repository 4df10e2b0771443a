"""A rule's run as the driver's states, and the start and the step size that it gets by default."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from itertools import islice
from typing import Any, cast

import numpy as np

from nmfref.algorithm1 import random_start
from nmfref.core.problem import Problem
from nmfref.engines.engine import Engine, State
from nmfref.engines.update_rules.rule import Rule, RuleError, UndefinedStepError
from nmfref.engines.update_rules.runner import Pair, Runner

TRIAL_STEPS = 100
MOST_DOUBLINGS = 60


class _LazyState:
    """A State whose gradient and F are computed when first read: a rule has no need of them."""

    def __init__(self, engine: Engine, runner: Runner, pair: Pair) -> None:
        if runner.precision is not None:
            pair = cast(Pair, [engine.array(runner.precision.to_mpmath(x)) for x in pair])
        self._engine, (self.W, self.H) = engine, pair

    @cached_property
    def _state(self) -> State:
        return self._engine.evaluate(self.W, self.H)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._state, name)

    def __getitem__(self, index: Any) -> Any:
        return self._state[index]


def rule_states(engine: Engine, runner: Runner, W: Any, H: Any) -> Iterator[State]:
    """The start, and then each step. The engine has the runner's V, and only evaluates."""
    yield cast(State, _LazyState(engine, runner, (runner.array(W), runner.array(H))))
    for pair in runner.steps(W, H):
        yield cast(State, _LazyState(engine, runner, pair))


def scaled_start(problem: Problem, seed: Any) -> Pair:
    """Algorithm 1's random draws, in V's units, scaled so that WH is expected to have V's mean."""
    W, H = random_start(problem.shape, seed)
    mean = (problem.V.stored / problem.largest).sum() / math.prod(problem.shape)
    scale = math.sqrt(mean) * math.sqrt(problem.largest)
    return W * scale, H * scale


def descends(
    rule: Rule, V: Any, epsilon: float, start: Pair, steps: int, may_ripple: bool = False
) -> bool | None:
    """Whether F never rises beyond rounding in a float run. None if the rule fails on the way.

    With `may_ripple`, a rule with memory may rise by a tenth of what F has fallen so far.
    """
    runner, rounding = Runner(rule, V, Fraction(epsilon)), 8 * (V.size + len(start[1])) * 2.0**-52
    norm_squared, first = np.vdot(V, V), np.sum((V - start[0] @ start[1]) ** 2)
    least = first
    try:
        with np.errstate(all="ignore"):
            for W, H in islice(runner.steps(*start), steps):
                F = np.sum((V - W @ H) ** 2)
                ripple = (first - least) / 10 if may_ripple and runner.has_memory else 0
                if not F - least <= ripple + rounding * (norm_squared + least):
                    return False
                least = min(least, F)
    except UndefinedStepError:
        return None
    return True


def smallest_trial_step(V: Any) -> float:
    """A power of two far below both 1/‖V‖, a gradient step's scale, and 1, a relative step's."""
    return 2.0 ** (math.floor(-math.log2(max(1.0, float(np.linalg.norm(V))))) - 8)


def step_by_trial(rule: Rule, V: Any, start: Any) -> Fraction:
    """Half of the power of two up to which F never rises in the first steps from this start."""
    start, least = tuple(np.array(x, float) for x in start), smallest_trial_step(V)
    next(Runner(rule, V, Fraction(least)).steps(*start))  # a fault of its own says more
    sizes = (least * 2**k for k in range(MOST_DOUBLINGS))
    failing = next((s for s in sizes if not descends(rule, V, s, start, TRIAL_STEPS, True)), None)
    if failing in (None, least):
        raise RuleError(f"no step size for the rule {rule.name} was found by trial: give a step")
    return Fraction(failing) / 4
