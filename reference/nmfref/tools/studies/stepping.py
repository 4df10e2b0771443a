"""Choosing a large constant step, and watching its descent."""

import math
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from nmfref.engines.batch import run_batch
from nmfref.engines.engine import Array, Engine, State, StepError, on_simplex
from nmfref.engines.mwu import SAFE, constant_steps, searched_steps
from nmfref.engines.numpy_step import FloatEngine
from nmfref.engines.residual import kkt_residual
from nmfref.ground.matrix import Fractions
from nmfref.ground.numbers import ratio_string, to_fraction
from nmfref.ground.problem import random_start
from nmfref.tools.studies.runs import Runs
from nmfref.tools.studies.settings import Settings

RULES = ("paper", "safe", "constant", "search")  # `constant` is a large step, found by trial
WARM_UP = 10  # `search` steps. A random start overshoots V, and allows only a small constant step
WARM_ENOUGH = 0.05  # a KKT residual
TRIAL = 50  # float steps for which every step size is tried
LONGEST_TRIAL = 50_000


def random_starts(settings: Settings, indices: range) -> tuple[Array, Array]:
    """Stacks of uniform starts. Each has a seed of its own, so no grouping can change it."""
    pairs = [random_start(settings.problem.shape, [settings.seed, index]) for index in indices]
    return np.array([W for W, _ in pairs]), np.array([H for _, H in pairs])


def monotone(U: Array, W: Array, H: Array, epsilons: Array, steps: int) -> Array:
    """For each ε, whether the run from (W, H) stays on the simplex with F never rising."""
    W, H = (np.broadcast_to(x, (len(epsilons), *x.shape)) for x in (W, H))
    batch = run_batch(U, W, H, epsilons, steps)
    return ~(batch.stopped | batch.rose)


def ladder(U: Array) -> Array:
    """Round step sizes, four to an octave, from the safe one to far past any that descends."""
    top = math.ceil(math.log2(256 / np.linalg.norm(U)))
    return np.outer(2.0 ** np.arange(-3, top - 2), [4, 5, 6, 7]).ravel()


def large_step(U: Array, W: Array, H: Array, steps: int) -> float:
    """An ε about 0.7 of the largest that descends from (W, H), tried out for that many steps."""
    engine, epsilons, pair = FloatEngine(U), ladder(U), nudged(W, H)
    descending = np.cumprod(monotone(U, *pair, epsilons, TRIAL)).sum()
    # The curvature can still grow as the run goes on, which only a longer trial shows.
    for epsilon in epsilons[: max(0, descending - 2)][::-2]:
        with suppress(StepError):
            watch = Watch(engine, constant_steps(engine, on_simplex(engine, *pair), epsilon))
            while watch.step < steps and not watch.rises:
                if kkt_residual(watch.advance(TRIAL), engine.norm) < 1e-7:
                    break
            if not watch.rises:
                return float(epsilon)
    return float(SAFE)


def nudged(W: Array, H: Array) -> tuple[Array, Array]:
    """A pair close by. Exactly on a fixed point, or a symmetry, any step would seem stable."""
    noise = np.random.default_rng(0)
    return W * noise.uniform(0.999, 1.001, W.shape), H * noise.uniform(0.999, 1.001, H.shape)


def warmed_up(U: Array, W: Any, H: Any) -> tuple[Array, Array, int]:
    """The point after a few `search` steps, and how many. They leave most of the run to do."""
    engine = FloatEngine(U)
    watch = Watch(engine, searched_steps(engine, on_simplex(engine, W, H)))
    while watch.step < WARM_UP and kkt_residual(watch.state, engine.norm) > WARM_ENOUGH:
        watch.advance()
    return watch.state.W, watch.state.H, watch.step


class Launch(NamedTuple):
    """The exact start (before it is divided by its sum) and step of one constant-step run."""

    W: Fractions
    H: Fractions
    epsilon: Fraction
    warm_up: int

    def summary(self) -> dict[str, Any]:
        start = [[[ratio_string(x) for x in row] for row in factor] for factor in (self.W, self.H)]
        return {"step": ratio_string(self.epsilon), "warm_up_steps": self.warm_up, "start": start}

    def __str__(self) -> str:
        after = f" after a {self.warm_up}-step search" if self.warm_up else ""
        return f"ε = {float(self.epsilon):g}{after}"


def launch(settings: Settings, runs: Runs) -> Launch:
    """The user's step from the start itself, or else a warm-up and then a large step."""
    W, H = settings.start or random_start(settings.problem.shape, settings.seed)
    epsilon, warm_up = settings.step, 0
    if epsilon is None:
        W, H, warm_up, epsilon = runs.one("launch", partial(_warm_launch, settings, W, H))
    W, H = ([[to_fraction(x) for x in row] for row in factor] for factor in (W, H))
    return Launch(W, H, Fraction(epsilon), warm_up)


def _warm_launch(settings: Settings, W: Any, H: Any) -> list[Any]:
    U = settings.problem.dense_U()
    W, H, steps = warmed_up(U, W, H)
    return [W.tolist(), H.tolist(), steps, large_step(U, W, H, min(settings.steps, LONGEST_TRIAL))]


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
