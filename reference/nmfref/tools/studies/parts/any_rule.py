"""A rule as the studies see it: its start and step, and its orbits in units of C."""

from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from nmfref.engines.update_rules.rule import Rule, UndefinedStepError
from nmfref.engines.update_rules.runner import Pair, Runner
from nmfref.engines.update_rules.states import scaled_start, step_by_trial
from nmfref.landscape.dynamics.linearisation import BlackBox
from nmfref.landscape.simplex.objective import SimplexObjective, Vector, flatten
from nmfref.tools.factor.options import PreparedRun, prepare_run
from nmfref.tools.studies.framework.runs import Runs, UnfitSettingsError
from nmfref.tools.studies.framework.settings import Settings
from nmfref.tools.studies.parts.high_precision import log10

GUARD_DIGITS = 30
MAX_UNKNOWNS = 100  # a linearisation takes a step for each, and then every eigenvalue
PROBE_STEPS = 24


def linearisation_digits(digits: int) -> int:
    """Finite differences keep half of the digits."""
    return 2 * (digits + GUARD_DIGITS)


def digits_that_hold(value: Any, error: Any, most: int) -> int:
    """Significant digits, with one to spare."""
    if not error:
        return most
    return 0 if error >= abs(value) else max(0, min(most, int(log10(abs(value) / error) or 0) - 1))


def check_size(settings: Settings) -> None:
    n, m, r = settings.problem.shape
    if (n + m) * r > MAX_UNKNOWNS:
        raise UnfitSettingsError(
            f"W and H have {(n + m) * r:,} entries, and a rule is linearised in at most "
            f"{MAX_UNKNOWNS}"
        )


def start_of(settings: Settings, index: int | None = None) -> Any:
    """The user's start or `factor`'s, or else one of many, in V's units."""
    seed = settings.seed if index is None else [settings.seed, index]
    return settings.start or scaled_start(settings.problem, seed)


def step_of(settings: Settings, runs: Runs, rule: Rule, key: str = "step") -> Fraction | None:
    """The user's ε, or the rule's default, or one by trial. None for a rule that takes none."""
    if not rule.has_step:
        return None
    if epsilon := settings.step or rule.default_step:
        return epsilon
    return Fraction(runs.one(key, partial(_trial, settings, rule)))


def _trial(settings: Settings, rule: Rule) -> float:
    return float(step_by_trial(rule, settings.problem.V.dense(), start_of(settings)))


def prepared_run(settings: Settings, rule: Rule, step: Any, start: Any) -> PreparedRun:
    """`factor`'s float run, to the study's `tol` and `steps`."""
    options = {"steps": settings.steps, "tol": settings.tol, "seed": settings.seed}
    method = rule.name if rule.is_mwu_or_slack else rule
    return prepare_run(
        settings.V,
        settings.rank,
        method=method,
        step=step,
        start=start,
        digits=None,
        engine=None,
        **options,
    )


def float_runner(
    settings: Settings, rule: Rule, epsilon: Fraction | None, dtype: Any = np.float64
) -> Runner:
    return Runner(rule, settings.problem.V.dense(), epsilon, dtype=dtype)


class PreciseRule:
    """The rule at the objective's precision. It runs in V's units, and points are in units of C.

    If `is_balanced` is set, a point is the iterate with its components balanced.
    """

    def __init__(
        self, settings: Settings, objective: SimplexObjective, epsilon: Fraction | None
    ) -> None:
        self.objective, self._settings, self.is_balanced = objective, settings, False
        self.runner = Runner(settings.rule, settings.problem.V.fractions, epsilon, objective.mp)

    def point(self, pair: Any) -> Vector:
        x = flatten(*map(self.runner.precision.to_mpmath, pair)) / self.objective.C
        return self.objective.balanced(x) if self.is_balanced else x

    def pair(self, x: Vector) -> Pair:
        return self.objective.factors(x * self.objective.C)

    def with_step(self, epsilon: Fraction) -> "PreciseRule":
        other = PreciseRule(self._settings, self.objective, epsilon)
        other.runner.has_memory = self.runner.has_memory
        return other

    def orbit(self, x: Vector, steps: int) -> list[Vector]:
        return [self.point(pair) for pair in self.runner.orbit(*self.pair(x), steps)]

    def probe(self) -> None:
        """Refuse a faulty rule by its first steps from an ordinary start, and see its memory."""
        with suppress(UndefinedStepError):  # it may be this start, or this ε
            list(islice(self.runner.steps(*start_of(self._settings)), PROBE_STEPS))

    @property
    def black_box(self) -> BlackBox:
        """Once the rule has taken a step."""
        return BlackBox(self.objective.mp, self.orbit, self.runner.has_memory)

    def constants_note(self) -> str:
        """A sentence on the floats in the rule that are not what they look like."""
        constants = sorted(self.runner.precision.rounded_constants, key=lambda x: (len(repr(x)), x))
        if not constants or self.runner.rule.uses_built_in_rule:
            return ""
        return (
            f" Floats in the rule, such as {constants[0]!r}, are used with their exact binary "
            "values, which differ from the written decimals after about 16 digits."
        )
