"""The verdict in floats. A verdict against the input stands only with a proved witness."""

from dataclasses import replace

import numpy as np

from nmfref.landscape.components import dead_components
from nmfref.landscape.curvature import cone
from nmfref.landscape.descent import escape, newton, plateau
from nmfref.landscape.pairs import Refinement
from nmfref.landscape.point import RESIDUAL_NOISE, Point, norm
from nmfref.tools.certify.case import Case
from nmfref.tools.certify.certificate import Certificate, noting

NOT_STATIONARY = "The gradient does not vanish where it should, so a small step lowers F."


def judge(case: Case, within_tolerance: bool = False) -> tuple[Certificate, Point]:
    """The verdict, and the point at which its curvature was read."""
    if case.point.residual > case.tol and not within_tolerance:
        return _not_stationary(case), case.point
    case.announce("polishing", 0)
    # Beside a point where F is flat to fourth order, the distance is the residual's cube root.
    point = newton.polish(case.point, reach=float(np.clip(case.tol, 1e-9, 1e-3)) ** (1 / 3))
    case.announce("testing the curvature", 1)
    found = _second_order(case, point)
    if found.verdict != "saddle" and (lower := plateau.way_down(point, case.tol)):
        found = _on_plateau(case, point, lower, found)
    if point.residual > RESIDUAL_NOISE:
        note = f"Newton's method brought the residual no lower than {point.residual:.2g}."
        return noting(found, note), point
    if found.verdict == "second-order":
        W, H = case.frame.with_room().leave(point.x)
        found = replace(found, refined=Refinement(W, H, "numerical"))
    return found, point


def _not_stationary(case: Case) -> Certificate:
    case.announce("looking for a witness", 2)
    if better := case.challenger.witness_from(case.point):
        return case.certificate("not-stationary", "numerical", NOT_STATIONARY, witness=better)
    return case.certificate(
        "undecided",
        "numerical",
        "The residual is above the tolerance, but too small for floats to prove that F can fall. "
        "Raise the tolerance.",
    )


def _on_plateau(case: Case, point: Point, lower: Point, found: Certificate) -> Certificate:
    """Descent may have left a true minimum's basin, so this refutes nothing."""
    better = case.challenger.witness_from(lower)
    reason = (
        "The residual is within the tolerance, but descent from here lowers F by "
        f"{1 - (lower.error / point.error) ** 2:.1%}. This looks like a plateau, too flat for the "
        "test of curvature, as when components are nearly dependent."
    ) + " Restart from the witness." * bool(better)
    return case.certificate(
        "undecided", "numerical", reason, witness=better, degenerate_zeros=found.degenerate_zeros
    )


def _second_order(case: Case, point: Point) -> Certificate:
    critical = cone.critical_cone(point, case.tol)
    zeros = int(critical.degenerate.sum())
    if point.error <= np.clip(case.tol, 1e-14, 1e-4):
        reason = "WH equals V to within the tolerance, and F cannot fall below 0."
        return case.certificate("second-order", "numerical", reason, degenerate_zeros=zeros)
    for k in dead_components(point):
        if found := _revive(case, point, critical, k):
            return replace(found, degenerate_zeros=zeros)
    curvature = cone.examine(point, critical, thorough=case.prove is not False)
    return replace(
        _from_curvature(case, point, curvature),
        degenerate_zeros=zeros,
        zero_eigenvalues=curvature.zero_eigenvalues,
        spectral_gap=curvature.spectral_gap,
    )


def _revive(case: Case, point: Point, critical: cone.Cone, k: int) -> Certificate | None:
    start = escape.revived(point, critical, k)
    if start is None and not escape.is_free_everywhere(point, k):
        return None
    if start and (better := case.challenger.witness_from(start)):
        reason = f"The point is stationary, but F curves down as component {k + 1} comes to life."
        return case.certificate("saddle", "numerical", reason, witness=better)
    reason = f"Component {k + 1} is dead, but floats could not prove that using it lowers F."
    return case.certificate("undecided", "numerical", reason)


def _from_curvature(case: Case, point: Point, found: cone.Curvature) -> Certificate:
    if found.direction is not None:
        value = point.curvature(found.direction)
        start = escape.along(point, found.direction) if value < -cone.noise(point) else None
        if start and (better := case.challenger.witness_from(start)):
            reason = (
                f"The point is stationary, but a feasible direction has curvature {value:.2g}. "
                "Restart from the witness."
            )
            if np.vdot(point.gradient, found.direction) > cone.noise(point) * norm(found.direction):
                reason += (
                    " The direction raises a zero whose gradient is positive but within the "
                    "tolerance, so strictly this may be a minimum with a very shallow basin."
                )
            return case.certificate("saddle", "numerical", reason, witness=better)
        found = cone.Curvature(doubt=f"a curvature of {value:.2g} may be due to the residual alone")
    if found.doubt:
        reason = f"The point is stationary to within the tolerance, but {found.doubt}."
        return case.certificate("undecided", "numerical", reason)
    reason = (
        "The point is stationary to within the tolerance, and no direction of the critical cone "
        f"has curvature below {-min(cone.noise(point), cone.MOST_SHIFT):.2g}."
    )
    if found.spectral_gap is not None:
        count = found.zero_eigenvalues
        reason += (
            f" On the support, the reduced Hessian has {count} zero eigenvalue{'s' * (count != 1)} "
            "(one for each component's scaling, and one for each way to mix components), "
            f"then a gap to {found.spectral_gap:.2g}."
        )
    return case.certificate("second-order", "numerical", reason)
