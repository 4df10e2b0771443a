"""The verdict in floats. A verdict against the input stands only with a proved witness."""

from dataclasses import replace

import numpy as np

from nmfref.checkers import Rejected
from nmfref.landscape.components import dead_components
from nmfref.landscape.curvature import cone
from nmfref.landscape.descent import escape, inert, newton, plateau
from nmfref.landscape.descent.coordinate import WORK_PER_SECOND, descend, sweep_cost
from nmfref.landscape.objective import rounding
from nmfref.landscape.pairs import Refinement
from nmfref.landscape.point import RESIDUAL_NOISE, Point, norm
from nmfref.landscape.proofs.prover import OUT_OF_REACH
from nmfref.tools.certify.case import Case
from nmfref.tools.certify.certificate import Certificate, with_note

WITHIN = "The input is stationary to within the tolerance"
SHALLOW = (
    " The direction raises a zero whose gradient is positive but within the tolerance, so strictly "
    "this may be a minimum with a very shallow basin."
)


def judge(case: Case, within_tolerance: bool = False) -> tuple[Certificate, Point]:
    """The verdict, and the point at which its curvature was read."""
    if case.line_above_tolerance is not None or (
        case.point.residual > case.tol and not within_tolerance
    ):
        return not_stationary(case), case.point
    case.announce("polishing", 0)
    point = newton.polish(case.point, newton.polish_radius(case.tol))
    case.announce("testing the curvature", 1)
    critical = cone.critical_cone(point, case.tol)
    if case.margin.is_exact_fit(case.given):
        what = "F cannot fall below 0" if case.name == "F" else "the objective cannot fall below 0"
        reason = f"WH equals V to within the tolerance, in every row and column, and {what}."
        found = case.certificate("second-order", "numerical", reason)
    else:
        found = _second_order(case, point, critical)
        if found.verdict != "saddle":
            found = _on_plateau(case, point) or found
    inert_zeros = (
        point.movable & (point.sensitivity == 0) & (point.x == 0) & ~point.empty_lines[:, None]
    )
    found = replace(found, degenerate_zeros=int(np.sum(critical.degenerate | inert_zeros)))
    if point.residual > RESIDUAL_NOISE:
        note = f"Newton's method brought the residual no lower than {point.residual:.2g}."
        return with_note(found, note), point
    if found.verdict == "second-order" and (pair := case.search.user_factors(point)):
        W, H = (M.astype(float) for M in pair)
        found = replace(found, refined=Refinement(W, H, "numerical"))
    return found, point


def not_stationary(case: Case, reason: str | None = None) -> Certificate:
    case.announce("looking for a witness", 2)
    if better := case.search.witness_from(case.point):
        reason = reason or case.gradient_reason
        return case.certificate("not-stationary", "numerical", reason, witness=better)
    why = "The gain may be too small for floats."
    if not case.search.proof:
        why = f"That is because {OUT_OF_REACH}."
    reason = f"The residual is above the tolerance, but no pair was proved to lower {case.name}."
    return case.certificate("undecided", "numerical", f"{reason} {why}")


def with_proof_of_descent(case: Case, found: Certificate) -> Certificate:
    """`not-stationary` is `interval` once the gradient certainly violates the KKT conditions."""
    if case.prove is False or not (proof := case.prover.choose(2 * case.prover.seconds_a_pass)):
        return found
    if proof == "floats" and not rounding.proves_descent(case.given, case.frame.underflow):
        return found
    if proof == "checker":
        from nmfref.checkers.first_order import check_not_stationary

        try:
            check_not_stationary(case.inputs.exact_objective, case.inputs.exact_x)
        except Rejected as rejection:
            reason = (
                f"Floats found the point not stationary, but the exact check did not: {rejection}."
            )
            return replace(found, verdict="undecided", reasons=(reason,))
    return replace(found, rigor="interval", local_minimum=False, _proof=proof)


def _on_plateau(case: Case, point: Point) -> Certificate | None:
    """Descent may have left a true minimum's basin, so this refutes nothing."""
    lower: Point | None = point
    if case.explains(case.given, point):
        lower = next(
            (end for end in plateau.trial_descents(point) if not case.explains(point, end)), None
        )
    if lower is None:
        return None
    lower = descend(lower, min(WORK_PER_SECOND, 100 * sweep_cost(lower, solve=True)))
    better = case.search.witness_from(lower)
    share = -case.given.change(lower.x) / case.given.value
    reason = (
        f"{WITHIN}, but descent from here lowers {case.name} by {_percent(share)}, which is more "
        "than the tolerance or rounding can explain. This may be a plateau, too flat for "
        "the test of curvature."
    ) + " Restart from the witness." * bool(better)
    return case.certificate("undecided", "numerical", reason, witness=better, _plateau=True)


def _percent(share: float) -> str:
    return f"{min(share, 1):.1%}" if share >= 0.001 else f"{share:.2g} of its value"


def _second_order(case: Case, point: Point, critical: cone.Cone) -> Certificate:
    there = _where(case, point)
    if point.value <= 1e-24 and case.margin.is_exact_fit(point):
        reason = f"{WITHIN}, and Newton's method leads from it to an exact fit."
        return case.certificate("second-order", "numerical", reason)
    if case.inputs.objective.is_convex:
        reason = (
            f"{WITHIN}. With a factor fixed the objective is convex, so an exactly stationary "
            "point is a global minimum."
        )
        return case.certificate("second-order", "numerical", reason)
    for k in dead_components(point):
        if found := _revive(case, point, critical, k):
            return found
    if coupling := inert.negative_coupling(point, critical, case.tol):
        return _from_coupling(case, point, critical, coupling)
    curvature = cone.find_negative_curvature(point, critical, thorough=case.prove is not False)
    found = _from_curvature(case, point, curvature, there)
    leads_nowhere = curvature.direction is not None and found.witness is None
    if leads_nowhere and (narrower := cone.without_positive_gradients(point, critical)):
        return _second_order(case, point, narrower)
    return replace(
        found, zero_eigenvalues=curvature.zero_eigenvalues, spectral_gap=curvature.spectral_gap
    )


def _where(case: Case, point: Point) -> str:
    """The start of a sentence about the polished point, which is not quite the input."""
    moved = norm(point.x - case.given.x)
    if not moved:
        return f"{WITHIN}, and"
    share = moved / norm(case.given.x)
    return f"{WITHIN}. Newton's method moved the factors by {share:.2g} of their size, and there"


def _revive(case: Case, point: Point, critical: cone.Cone, k: int) -> Certificate | None:
    start, there = escape.revive_component(point, critical, k), _where(case, point)
    if start is None and not escape.is_zero_and_unpenalised(point, k):
        return None
    if start and (better := case.search.witness_from(start)):
        reason = f"{there} {case.name} has negative curvature as component {k + 1} grows from zero."
        return case.certificate("saddle", "numerical", reason, witness=better)
    reason = f"{there} component {k + 1} is dead. No witness shows that using it would help."
    return case.certificate("undecided", "numerical", reason)


def _from_coupling(
    case: Case, point: Point, critical: cone.Cone, coupling: inert.NegativeCoupling
) -> Certificate:
    start, there = coupling.escape_step(point), _where(case, point)
    free = f"part of component {coupling.place[1] + 1} can move at no cost"
    if start and (better := case.search.witness_from(start)):
        reason = (
            f"{there} {free}, and {case.name} has negative curvature if a zero "
            "of its other factor rises too. Restart from the witness."
        )
        raised = start.x > point.x
        reason += SHALLOW * bool(
            np.any(point.scaled_gradient[raised] > cone.curvature_tolerance(point))
        )
        return case.certificate("saddle", "numerical", reason, witness=better)
    if narrower := cone.without_positive_gradients(point, critical):
        return _second_order(case, point, narrower)
    reason = f"{there} {free}. No witness shows that moving it would help."
    return case.certificate("undecided", "numerical", reason)


def _from_curvature(case: Case, point: Point, found: cone.Curvature, there: str) -> Certificate:
    if found.direction is not None:
        value = point.curvature(found.direction)
        start = (
            escape.line_search(point, found.direction)
            if value < -cone.curvature_tolerance(point)
            else None
        )
        if start and (better := case.search.witness_from(start)):
            reason = (
                f"{there} a feasible direction has curvature {value:.2g}. Restart from the witness."
            )
            if np.vdot(point.gradient, found.direction) > cone.curvature_tolerance(point) * norm(
                found.direction
            ):
                reason += SHALLOW
            return case.certificate("saddle", "numerical", reason, witness=better)
        found = cone.Curvature(doubt=f"a curvature of {value:.2g} may be due to the residual alone")
    if found.doubt:
        return case.certificate("undecided", "numerical", f"{there} {found.doubt}.")
    reason = (
        f"{there} no direction of the critical cone has curvature below "
        f"{-min(cone.curvature_tolerance(point), cone.MOST_SHIFT):.2g}."
    )
    if found.spectral_gap is not None:
        count, r = found.zero_eigenvalues, point.x.shape[1]
        scalings = f" (rescaling accounts for {r})" * (point.symmetries != "none")
        reason += (
            f" The Hessian on the positive entries has {count} zero eigenvalue{'s' * (count != 1)}"
            f"{scalings}, and the next is {found.spectral_gap:.2g}."
        )
    return case.certificate("second-order", "numerical", reason)
