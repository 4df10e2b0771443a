"""For the study `step-size`: the runs of any rule that takes an ε, one start at a time."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from nmfref.engines.driver import Run
from nmfref.engines.engine import StepError
from nmfref.engines.largest_step import perturbed
from nmfref.engines.update_rules.rule import UndefinedStepError
from nmfref.engines.update_rules.states import descends, smallest_trial_step
from nmfref.tools.studies.framework.settings import Settings
from nmfref.tools.studies.parts import any_rule, fixed_points

TOL = 1e-10  # the KKT residual at which a run has converged
NEAR = 1e-4  # the residual below which a run's last point stands for its limit
SWEEP_STEPS, LIMIT_STEPS = 100, 2_000
OCTAVES = 26


def grid(settings: Settings) -> Any:
    """Round step sizes, four to an octave."""
    return (
        np.outer(2.0 ** np.arange(OCTAVES), [4, 5, 6, 7]).ravel()
        * smallest_trial_step(settings.problem.V.dense())
        / 4
    )


def sweep(settings: Settings, indices: range) -> list[list[int]]:
    """For each start and ε: 0 if F never rises, 1 if it does, and 2 if the rule fails first."""
    V, steps = settings.problem.V.dense(), min(SWEEP_STEPS, settings.steps)
    rows: list[list[int]] = [[] for _ in indices]
    for row, index in zip(rows, indices, strict=True):
        start = any_rule.start_of(settings, index)
        for epsilon in grid(settings):
            outcome = descends(settings.rule, V, epsilon, start, steps)
            row.append({True: 0, False: 1, None: 2}[outcome])
    return rows


def _run_of_rule(settings: Settings, epsilon: float) -> tuple[Run, Any]:
    start = any_rule.start_of(settings, 0)
    setup = any_rule.prepared_run(replace(settings, tol=TOL), settings.rule, epsilon, start)
    return setup.drive(), setup.arithmetic


def follow(settings: Settings, epsilon: float) -> dict[str, Any]:
    try:
        run, arithmetic = _run_of_rule(settings, epsilon)
    except (UndefinedStepError, StepError):
        return {"status": "undefined", "rises": None, "trace": []}
    norm = float(arithmetic.engine.norm)
    trace = [[t, math.sqrt(F) / norm, residual] for t, F, residual in run.trace if np.inf > F]
    return {"status": run.status, "rises": run.rises, "trace": trace}


def largest_step_at_limit(settings: Settings, epsilon: float) -> dict[str, float | None]:
    """The largest monotone ε beside a limit, by trial, and the largest stable one."""
    nothing: dict[str, float | None] = {"observed": None, "predicted": None}
    try:
        run, arithmetic = _run_of_rule(settings, epsilon)
    except (UndefinedStepError, StepError):
        return nothing
    W, H = arithmetic.factors(run.state)
    if run.last.kkt_residual > NEAR or W.size + H.size > any_rule.MAX_UNKNOWNS:
        return nothing
    rule = fixed_points.precise_rule(replace(settings, digits=20), Fraction(epsilon))
    try:
        x = rule.black_box.fixed_point(rule.point((W, H)))
    except UndefinedStepError:
        return nothing
    predicted = None if x is None else fixed_points.largest_stable_step(rule, x, Fraction(epsilon))
    V, pair, low, high = settings.problem.V.dense(), perturbed(W, H), 0.0, 4 * (predicted or 0)
    for _ in range(12 if predicted else 0):
        is_monotone = descends(settings.rule, V, middle := (low + high) / 2, pair, LIMIT_STEPS)
        low, high = (middle, high) if is_monotone else (low, middle)
    return {"observed": low, "predicted": predicted} if low else nothing
