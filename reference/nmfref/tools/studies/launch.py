"""The exact start and constant step of a study that follows one run."""

from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from nmfref.ground.matrix import Fractions
from nmfref.ground.numbers import ratio_string, to_fraction
from nmfref.ground.problem import random_start
from nmfref.tools.studies.runs import Runs
from nmfref.tools.studies.settings import Settings
from nmfref.tools.studies.stepping import large_step, warmed_up

LONGEST_TRIAL = 50_000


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
