"""For the study `escape`: any rule's saddle, its unstable eigenvalue, and a run that leaves it."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from nmfref.engines.update_rules.rule import UndefinedStepError
from nmfref.landscape.dynamics.linearisation import NoLinearisationError
from nmfref.landscape.simplex.objective import SimplexObjective, Vector, flatten
from nmfref.tools.studies.framework.runs import UnfitSettingsError
from nmfref.tools.studies.framework.settings import Settings
from nmfref.tools.studies.parts import any_rule, high_precision
from nmfref.tools.studies.parts.any_rule import PreciseRule

ROUNDED_ZERO = 1e-9  # a guess's entry is taken for 0 below this share of the largest


def _guess(settings: Settings) -> Vector:
    """The user's saddle, or the best rank-one fit, shared equally among the components."""
    if settings.saddle:
        return flatten(*(np.array(factor, float) for factor in settings.saddle))
    if settings.rank == 1:
        raise UnfitSettingsError("at rank 1, give the saddle to leave, such as `kkt` lists")
    u, s, vt = np.linalg.svd(settings.problem.V.dense(), full_matrices=False)
    share = np.full(settings.rank, np.sqrt(s[0] / settings.rank))
    return flatten(np.outer(abs(u[:, 0]), share), np.outer(share, abs(vt[0])))


def linearised_saddle(settings: Settings, epsilon: Fraction | None) -> dict[str, Any]:
    """The saddle to every digit, its eigenvalue λ, and lim (Jᵗ/λᵗ), by which a start is felt."""
    any_rule.check_size(settings)
    objective = settings.objective(high_precision.working_digits(settings.digits))
    (rule := PreciseRule(settings, objective, epsilon)).probe()
    guess = _guess(settings) / float(objective.C)
    guess = objective.vector(np.where(guess > ROUNDED_ZERO * guess.max(), guess, 0))
    name = settings.rule.name
    try:
        x = rule.black_box.fixed_point(guess)
        if x is None or abs(x - guess).max() > 1e-2 * guess.max():
            raise UnfitSettingsError(f"{name} has no fixed point near that saddle")
        found = rule.black_box.linearise(x)
    except (NoLinearisationError, UndefinedStepError) as error:
        raise UnfitSettingsError(f"{name} has no Jacobian at that saddle: {error}") from None
    growth = max((one.value for one in found.eigenvalues), key=abs)
    if abs(growth) <= 1 or growth.imag or growth.real < 0:
        raise UnfitSettingsError(
            f"at that saddle, the largest eigenvalue of {name} in size is "
            f"{objective.mp.nstr(growth, 6)}, and this study needs one that is real and above 1"
        )
    matrix, into, out = (x.astype(float) for x in (found.matrix, found.input, found.output))
    limit = out @ high_power(matrix, float(growth)) @ into / float(growth) ** found.delay
    return {"saddle": high_precision.pack(x), "growth": str(growth), "limit": limit.tolist()}


def high_power(matrix: Vector, growth: float) -> Vector:
    """lim (matrix/λ)ᵏ. A slower mode that survives would be as fast to six digits."""
    return np.linalg.matrix_power(matrix / growth, min(10**12, round(1e7 / np.log(growth))))


def distances(
    settings: Settings, objective: SimplexObjective, epsilon: Any, centre: Vector, start: Vector
) -> Iterator[tuple[Any, int]]:
    """After each step, the squared distance from the centre, and the rises of F so far."""
    rule = PreciseRule(settings, objective, epsilon)
    runner, rises = rule.runner, 0
    origin, unit = [runner.array(x) for x in rule.pair(centre)], objective.C**2
    before, rounding = None, (runner.V**2).sum() * runner.array(objective.mp.eps * 2**20)
    for W, H in runner.steps(*rule.pair(start)):
        F = ((runner.V - W @ H) ** 2).sum()
        rises, before = rises + bool(before is not None and F - before > rounding), F
        squared = ((W - origin[0]) ** 2).sum() + ((H - origin[1]) ** 2).sum()
        yield runner.precision.to_mpmath(squared) / unit, rises
