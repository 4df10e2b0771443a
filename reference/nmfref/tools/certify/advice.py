"""Why a point may not be stationary. A cause is stated only if it was tested."""

import numpy as np

from nmfref.landscape.components import dead_components
from nmfref.landscape.descent import newton
from nmfref.landscape.point import RESIDUAL_NOISE, norm
from nmfref.tools.certify import other_objectives, special_cases
from nmfref.tools.certify.case import Case
from nmfref.tools.certify.certificate import Certificate, with_note
from nmfref.tools.certify.diagnosis import listed

FEWEST_DIGITS = 3  # almost any pair of shorter decimals is the rounding of some stationary point
LOCKED = "A multiplicative update cannot leave zero: {}, start from positive factors."
STOPPED_EARLY = (
    "The run may have stopped early: if so, go on from the witness, with a tighter stopping rule."
)


def explained(case: Case, found: Certificate) -> Certificate:
    """With the best tested cause: another objective, this one's form, or the point itself."""
    return with_causes(
        case, special_cases.with_remarks(case, other_objectives.with_stationary_for(case, found))
    )


def with_causes(case: Case, found: Certificate) -> Certificate:
    if found.verdict != "not-stationary" or found._explained or found.stationary_for:
        return found
    return with_note(found, cause) if (cause := _cause(case)) else found


def _cause(case: Case) -> str | None:
    """One cause: those that can be tested come first."""
    if halves := _dead_components_still_penalised(case):
        return (
            f"The residual is all in the dead component{'s' * (len(halves) > 1)} {listed(halves)}, "
            "whose other column or row only adds to the penalty. Set it to zero."
        )
    if _is_rounding(case):
        return (
            f"The factors have only {case.inputs.factor_digits} digits, and a stationary point "
            "lies within their rounding. If they were rounded, save every digit, or raise the "
            "tolerance."
        )
    solver = case.inputs.solver
    if case.diagnosis.mostly_locked and solver != "cd":  # coordinate descent does leave a zero
        return LOCKED.format("as the model uses one" if solver == "mu" else "if the run used one")
    if case.point.residual > max(case.tol, RESIDUAL_NOISE) or case.line_above_tolerance is not None:
        return STOPPED_EARLY
    return None


def _dead_components_still_penalised(case: Case) -> list[int]:
    """Coordinate descent skips a half once the other is zero, though a penalty is on it."""
    point = case.point
    dead = [k for k in dead_components(point) if np.any(point.violation[:, k] > 0)]
    rest = np.maximum(-point.violation[:, dead], 0), np.delete(point.violation, dead, axis=1)
    if not any(case.inputs.objective.penalised) or max(map(norm, rest)) > case.tol:
        return []
    return [k + 1 for k in dead]


def _is_rounding(case: Case) -> bool:
    """Is there a stationary point that agrees with the factors to their last digit?"""
    digits, given = case.inputs.factor_digits or 0, case.given
    unit = 10.0 ** (1 - digits)
    if digits < FEWEST_DIGITS or not RESIDUAL_NOISE < given.line_residuals.max() <= 10 * unit:
        return False
    point = newton.polish(case.point, radius=10 * unit)
    is_near = norm(point.x - given.x) <= unit * norm(given.x) / 2
    return is_near and point.residual <= given.residual / 1000
