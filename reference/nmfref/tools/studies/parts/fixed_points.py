"""Whether a rule attracts or repels at one point, and up to which ε; and a search for others."""

from fractions import Fraction
from typing import Any

import numpy as np
from scipy.optimize import brentq

from nmfref.engines.update_rules.rule import UndefinedStepError
from nmfref.landscape.dynamics.linearisation import (
    NOT_SMOOTH,
    RESPONSES,
    BlackBox,
    NoLinearisationError,
    spectral_radius,
)
from nmfref.landscape.simplex.objective import SimplexObjective, Vector, flatten
from nmfref.tools.studies.framework.settings import Settings
from nmfref.tools.studies.parts import any_rule
from nmfref.tools.studies.parts.any_rule import PreciseRule

NEARBY = 1e-6  # relative: a rule with a floor or a guard has its fixed point this close
RESCALINGS = 3  # steps in which a rule may bring the components to its own scale
MOST_DOUBLINGS = 40
ZEROED = 1 / 3  # the share of a start's entries, for every second start of the search
STABLE = ("attracts", "neither")


def precise_rule(settings: Settings, epsilon: Fraction | None) -> PreciseRule:
    objective = settings.objective(any_rule.linearisation_digits(settings.digits))
    rule = PreciseRule(settings, objective, epsilon)
    rule.probe()
    return rule


def balanced_or_on_simplex(
    settings: Settings, objective: SimplexObjective, x: Vector
) -> Vector | None:
    """A KKT point with its components balanced, or for Algorithm 1 rescaled onto the simplex."""
    W, H = objective.factors(objective.balanced(x))
    typical = objective.mp.sqrt(objective.norm(objective.U))
    for column, row in zip(W.T, H, strict=True):
        if column.any() != row.any():  # half of a dead component, whose size is free
            half = column if column.any() else row
            half *= typical / half.sum()
    w, h = W.sum(), H.sum()
    if not settings.is_mwu:
        return flatten(W, H)
    if not (w and h):
        return flatten(W, H) / (w + h) if w + h else None
    t = (1 + objective.mp.sqrt(1 - 4 * w * h)) / (2 * w)
    return flatten(W * t, H / t)


def fixed_point_beside(objective: SimplexObjective, box: BlackBox, x: Vector) -> Vector | None:
    """x, or the rule's own scaling of it, or a fixed point very close by."""
    for steps in (0, RESCALINGS):
        y = box.orbit(x, steps)[-1] if steps else x
        if box.move(y) < NEARBY and _same_product(objective, x, y):
            found = box.fixed_point(y)
            if found is not None and _same_product(objective, x, found):
                return found
    return None


def _same_product(objective: SimplexObjective, x: Vector, y: Vector) -> bool:
    (W, H), (A, B) = objective.factors(x), objective.factors(y)
    return objective.norm(W @ H - A @ B) <= NEARBY * objective.norm(objective.U)


def behaviour_at(rule: PreciseRule, x: Vector, dimension: int, digits: int) -> dict[str, Any]:
    """`dimension` is that of the set of such points, which accounts for as many eigenvalues 1."""
    box, row = rule.black_box, dict[str, Any](fixed_point=None, behaviour="undefined")
    row |= dict.fromkeys(("spectral_radius", "neutral_directions", "degenerate_zeros", "reason"))
    try:
        if (found := fixed_point_beside(rule.objective, box, x)) is None:
            return row | _not_fixed(rule, x)
        if box.has_memory and box.move(found, RESPONSES) > box.tiny(0.6):
            return row | {"behaviour": "undecided", "reason": _FRESH_MEMORY}
        row["fixed_point"] = True
        values, others = (box.linearise(found, variant).eigenvalues for variant in range(2))
    except UndefinedStepError as error:
        return row | {"reason": "in a run started nearby, " * bool(row["fixed_point"]) + str(error)}
    except NoLinearisationError as error:
        kind = "not-smooth" if str(error) == NOT_SMOOTH else "undecided"
        return row | {"behaviour": kind, "reason": str(error)}
    radius = box.mp.mpf(spectral_radius(values))
    known = any_rule.digits_that_hold(radius, abs(radius - spectral_radius(others)), digits)
    neutral, degenerate = (sum(x.kind == k for x in values) for k in ("neutral", "degenerate"))
    is_critical = degenerate or neutral > dimension or abs(radius - 1) < box.tiny(0.2)
    kind = "repels" if radius > 1 + box.tiny(0.2) else "neither" if is_critical else "attracts"
    shown = box.mp.nstr(radius, known) if known else "0"
    # With every eigenvalue 1 none is left to be the largest, and 0 would read as strong attraction.
    shown = "1" if neutral + degenerate == len(values) else shown
    row |= {"behaviour": kind, "spectral_radius": shown}
    return row | {"neutral_directions": neutral, "degenerate_zeros": degenerate}


_FRESH_MEMORY = "with an empty memory the rule moves away, but with another it might stay"


def _not_fixed(rule: PreciseRule, x: Vector) -> dict[str, Any]:
    box = rule.black_box
    if box.has_memory:
        return {"behaviour": "undecided", "reason": _FRESH_MEMORY}
    move, (after,) = float(box.move(x)), box.orbit(x, 1)
    # Across a jump, the rounding of x alone could have moved it.
    nudges = np.random.default_rng(0).uniform(0, 1, (3, len(x))) * x.max() * box.tiny(0.3)
    if any(abs(box.orbit(x + nudge, 1)[0] - after).max() > NEARBY * x.max() for nudge in nudges):
        return {"behaviour": "not-smooth", "reason": "the rule is not continuous there"}
    if _same_product(rule.objective, x, after):
        reason = f"WH barely moves, while W and H move by {move:.1e} of their size"
        return {"behaviour": "undecided", "reason": reason}
    reason = f"a step moves it by {move:.1e} of its size"
    return {"fixed_point": False, "behaviour": "not-fixed", "reason": reason}


def largest_stable_step(rule: PreciseRule, x: Vector, epsilon: Fraction) -> float | None:
    """The ε near this one at which an eigenvalue leaves the unit disc, or the rule fails."""

    def excess(size: float) -> float:
        box = rule.with_step(Fraction(size)).black_box
        try:
            if (found := fixed_point_beside(rule.objective, box, x)) is None:
                return 1.0
            return float(min(spectral_radius(box.linearise(found).eigenvalues) - 1, 1))
        except (UndefinedStepError, NoLinearisationError):
            return 1.0

    size = float(epsilon)
    is_stable = excess(size) < 0
    for _ in range(MOST_DOUBLINGS if is_stable else MOST_DOUBLINGS // 4):
        size, before = size * (2 if is_stable else 0.5), size
        if (excess(size) < 0) != is_stable:
            edge = brentq(excess, before, size, xtol=1e-300, rtol=1e-9)
            return float(f"{edge:.8g}")
    return None


def search(settings: Settings, epsilon: Fraction | None, index: int) -> dict[str, Any]:
    """A fixed point that is not a KKT point, if a run ends near one. Otherwise nothing.

    Some starts have zeros, which a multiplicative rule keeps. The first has equal entries and takes
    no steps, so that Newton's method can find a point that repels.
    """
    rule = precise_rule(settings, epsilon)
    objective, box = rule.objective, rule.black_box
    W, H = any_rule.start_of(settings, index)
    draws = np.random.default_rng([settings.seed, index, 1])
    if index % 2:
        W, H = _with_zeros(W, draws), _with_zeros(H.T, draws).T
    try:
        if index:
            has_own_step = settings.rule.is_mwu_or_slack
            step = None if has_own_step else epsilon
            setup = any_rule.prepared_run(settings, settings.rule, step, (W, H))
            if (run := setup.drive()).status == "converged":
                return {}
            W, H = setup.arithmetic.factors(run.state)
        else:
            W, H = (np.full(x.shape, 1 / (2 * x.size)) * settings.problem.C for x in (W, H))
        x = box.fixed_point(rule.point((W, H)))
    except UndefinedStepError:
        return {}
    if x is None or objective.is_kkt_point(x):
        return {}
    W, H = objective.factors(x)
    found = behaviour_at(rule, x, int((W.any(0) & H.any(1)).sum()) - settings.is_mwu, 8)
    if not found["fixed_point"]:
        return {}
    zeros = x <= NEARBY**2 * x.max()
    locked = int((zeros & (objective.gradient(x) < 0)).sum())
    point = {"objective": float(objective.value(x) * objective.C**4), "locked_zeros": locked}
    point |= {key: found[key] for key in ("behaviour", "spectral_radius")}
    return point | dict(zip("WH", map(_text, objective.factors(x * objective.C)), strict=True))


def _with_zeros(W: Vector, draws: np.random.Generator) -> Vector:
    """Past rank 1 each row keeps its largest entry, since an empty row gives many rules 0/0."""
    largest = W.max(1, keepdims=True) if W.shape[1] > 1 else W.max()
    return W * ((draws.random(W.shape) > ZEROED) | (largest == W))


def _text(matrix: Vector) -> str:
    return "; ".join(" ".join(f"{float(x):.10g}" for x in row) for row in matrix)
