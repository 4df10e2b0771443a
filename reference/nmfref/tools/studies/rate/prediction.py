"""The fixed point that a run is heading for, and the eigenvalues there, with the digits that hold.

Each prediction is computed twice, from different guesses and with different finite-difference
steps. Only the digits on which the two agree are kept.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from nmfref.engines.update_rules.rule import UndefinedStepError
from nmfref.landscape.dynamics.linearisation import (
    RESPONSES,
    BlackBox,
    Eigenvalue,
    NoLinearisationError,
    spectral_radius,
)
from nmfref.landscape.dynamics.sequences import HELD_BACK, extrapolated_limits
from nmfref.landscape.simplex import spectrum
from nmfref.landscape.simplex.objective import SimplexObjective, Vector
from nmfref.tools.studies.parts.long_run import Checkpoint, observed_exponent, vanishing_entries

REFINED_MODES = 60  # past this many, only the slowest mode of Algorithm 1 gets every digit
NUDGE = 1e-6  # relative: how far away a neighbouring fixed point is sought
MOST_EXTRAPOLATED = 120
HIDDEN_STATE = "the rule moves away when it is restarted there with an empty memory"


class FixedPoint(NamedTuple):
    """Without `eigenvalues`, `obstacle` says why the rule cannot be linearised there."""

    x: Vector
    eigenvalues: list[Eigenvalue] | None
    obstacle: str = ""


Polish = Callable[[Vector, Vector, int], FixedPoint | None]
"""From a guess, the entries that seem to vanish, and a variant, which changes only the errors."""


@dataclass(frozen=True, eq=False)
class Prediction:
    """`second` is the other estimate. `locked` are eigenvalues of zeros that the run never left.

    The neighbour is the fixed point that is found after a small random change of the limit. If
    there is none, both facts about it are None.
    """

    limit: Vector
    eigenvalues: list[Eigenvalue]
    locked: list[Eigenvalue]
    second: list[Eigenvalue]
    second_limit: Vector | None
    neighbour_has_other_rate: bool | None
    neighbour_is_rescaling: bool | None

    @property
    def rate(self) -> Any:
        return spectral_radius(self.eigenvalues)

    def error_of(self, value: Any) -> Any:
        return min((abs(abs(one.value) - abs(value)) for one in self.second), default=np.inf)


def polish_mwu(objective: SimplexObjective, epsilon: Any, digits: int) -> Polish:
    """By the formulas of `spectrum`, which share nothing with the run."""

    def polish(guess: Vector, vanishing: Vector, variant: int) -> FixedPoint | None:
        guess = np.where(vanishing | (guess < 0), objective.mp.zero, guess)
        if not guess.any() or (x := spectrum.refine(objective, guess)) is None:
            return None
        modes, eta = spectrum.modes(objective, x), spectrum.effective_step(objective, x, epsilon)
        moving = [mode for mode in modes if mode.curvature]
        slowest = max(moving, key=lambda mode: abs(1 - eta * mode.curvature), default=None)

        def value(mode: spectrum.Mode) -> Any:
            if not mode.curvature:
                return objective.mp.one
            if len(modes) <= REFINED_MODES or mode is slowest:
                return spectrum.eigenvalue(objective, x, mode, epsilon, modes, digits + 10)
            return 1 - eta * mode.curvature * (1 + variant * 1e-13)  # so it claims a float's digits

        return FixedPoint(x, [Eigenvalue(value(mode), mode.kind, mode.entry) for mode in modes])

    return polish


def polish_rule(box: BlackBox) -> Polish:
    def polish(guess: Vector, vanishing: Vector, variant: int) -> FixedPoint | None:
        x = np.where(vanishing, box.mp.zero, guess)
        try:
            if (found := box.fixed_point(x)) is None:
                return None
            x = found
            if box.has_memory and box.move(x, RESPONSES) > box.tiny(0.6):
                return FixedPoint(x, None, HIDDEN_STATE)
            return FixedPoint(x, box.linearise(x, variant).eigenvalues)
        except NoLinearisationError as error:
            return FixedPoint(x, None, str(error))
        except UndefinedStepError as error:
            return FixedPoint(
                x, None, f"the rule is undefined there (in a run started nearby, {error})"
            )

    return polish


def predict(
    objective: SimplexObjective, polish: Polish, run: list[Checkpoint], even: int, is_mwu: bool
) -> Prediction | FixedPoint | None:
    """A FixedPoint if it has no linearisation. The last `even` checkpoints are evenly spaced."""
    last, exponent = run[-1], observed_exponent(run)
    vanishing = vanishing_entries(objective, last)
    if not is_mwu and not (exponent and exponent < 3):  # Newton's method finds the other zeros
        vanishing = np.zeros(len(last.x), bool)
    found = polish(last.x if last.decay is not None else last.x + last.move, vanishing, 0)
    if found is None or found.eigenvalues is None:
        return found
    nudges = 1 + NUDGE * np.random.default_rng(0).uniform(-1, 1, len(last.x))
    second = polish(found.x * nudges, vanishing, 1)

    def rate_at(point: FixedPoint | None) -> Any:
        if point is None or point.eigenvalues is None:
            return None
        return spectral_radius(_split(point.eigenvalues, last.x)[0])

    depends, rate, nearby = None, rate_at(found), rate_at(second)
    is_rescaling = None
    if second is not None and nearby is not None:
        here, there = objective.balanced(found.x), objective.balanced(second.x)
        is_rescaling = bool(objective.norm(here - there) < NUDGE**2 * objective.norm(here))
        # An eigenvalue 0 that is multiple is known to few digits.
        depends = bool(abs(rate - nearby) > 1e-18 and rate > 1e-6)
    if depends is not False:
        guesses = _guesses(objective, run, even)
        best, second = (polish(x, vanishing, variant) for variant, x in enumerate(guesses))
        found = best if best is not None and best.eigenvalues is not None else found
    assert found.eigenvalues is not None
    if depends is False:  # but the limit itself, and its other eigenvalues, may well depend on it
        earlier = polish(_guesses(objective, run, 0)[1], vanishing, 1)
        second = earlier if rate_at(earlier) is not None else second
    others = (second and second.eigenvalues) or []
    values, locked = _split(found.eigenvalues, last.x)
    return Prediction(found.x, values, locked, others, second and second.x, depends, is_rescaling)


def _split(values: list[Eigenvalue], x: Vector) -> tuple[list[Eigenvalue], list[Eigenvalue]]:
    """An entry that is exactly 0 stays there, so its mode is never stirred."""
    locked = [one for one in values if one.entry is not None and x[one.entry] == 0 and one.value]
    return [one for one in values if one not in locked], locked


def _earlier(run: list[Checkpoint]) -> Checkpoint:
    """One that is clearly farther from the limit than the last."""
    return next((one for one in run[::-1] if one.length > 10 * run[-1].length), run[0])


def _guesses(
    objective: SimplexObjective, run: list[Checkpoint], even: int
) -> tuple[Vector, Vector]:
    """The best guess at the run's own limit, and a worse one."""
    last = run[-1]
    if last.decay is None:  # it has arrived
        return last.x + last.move, last.x + last.move
    guesses = [(last.x, _earlier(run).x)]
    if even > 2 * HELD_BACK:
        points = [one.x for one in run[-min(even, MOST_EXTRAPOLATED) :]]
        guesses.append(extrapolated_limits(objective.mp, points))
    return min(guesses, key=lambda pair: objective.norm(pair[0] - pair[1]))
