"""Raising a verdict's rigor: to exact where the input allows it, or else to interval."""

from dataclasses import replace

import numpy as np
from flint import arb, fmpq

from nmfref.core.precision import flint_precision
from nmfref.landscape.descent import escape
from nmfref.landscape.exact import RationalPoint, to_fractions
from nmfref.landscape.pairs import Witness
from nmfref.landscape.point import RESIDUAL_NOISE
from nmfref.landscape.proofs.face import Unproved
from nmfref.tools.certify import interval, numerical
from nmfref.tools.certify.case import Case
from nmfref.tools.certify.certificate import Certificate, with_note


def judge_exactly(case: Case) -> Certificate:
    """For input that is small enough, and whose residual floats cannot tell from the tolerance."""
    exact = RationalPoint.of(case.inputs)
    strict = case.tol <= RESIDUAL_NOISE
    if (strict and exact.exceeds(case.tol)) or (
        case.line_above_tolerance is not None and not exact.is_stationary
    ):
        return case.certificate(
            "not-stationary",
            "exact",
            case.gradient_reason,
            local_minimum=False,
            kkt_residual=_root(exact.squared_residual),
            witness=_witness(case, exact, exact.stepped()),
        )
    found = _at_stationary_point(case, exact) if exact.is_stationary else None
    found = found or judge_with_balls(case, within_tolerance=True)
    found = replace(found, _stationary=True)
    if strict or exact.is_stationary:
        return replace(found, kkt_residual=_root(exact.squared_residual))
    return found


def judge_with_balls(case: Case, within_tolerance: bool = False) -> Certificate:
    found, point = numerical.judge(case, within_tolerance)
    if found.verdict == "not-stationary":
        return numerical.with_proof_of_descent(case, found)
    if found.verdict == "saddle":
        return with_note(found, "The witness is proved, but the curvature was found in floats.")
    if case.line_above_tolerance is not None or (
        case.point.residual > case.tol and not within_tolerance
    ):
        return found
    if found._plateau and not case.explains(case.given, point):
        return found
    proved = interval.with_proof(case, found, point)
    if found._plateau and (minimum := proved.refined):
        # A true minimum overrules the descent, which left its basin. But the input must be at it.
        x = case.frame.from_user_units(minimum.W.astype(float), minimum.H.astype(float))
        return proved if case.explains(point, point.at(x)) else found
    return proved


def _at_stationary_point(case: Case, exact: RationalPoint) -> Certificate | None:
    second_order, below = exact.second_order()
    if below is not None:
        reason = "The point is exactly stationary, but a feasible direction has negative curvature."
        better = _witness(case, exact, below)
        return case.certificate("saddle", "exact", reason, local_minimum=False, witness=better)
    best = exact.attains_svd_bound()
    if not second_order and not best:
        return None
    reason = "The point is exactly stationary, with no negative curvature on the critical cone."
    if best:
        reason = "WH equals V exactly." if not exact.F else "F equals the SVD bound exactly."
        reason += " No matrix of this rank does better."
    proved = True if best else None
    found = case.certificate(
        "second-order", "exact", reason, local_minimum=proved, global_minimum=proved
    )
    if not exact.F:  # floats leave an error of their own
        found = replace(found, relative_error=0.0, svd_bound=0.0, svd_gap=0.0, objective_value=0.0)
    if best and not case.digits:
        return found
    support = np.vstack(case.frame.orient(*map(to_fractions, (exact.W, exact.H)))) != 0
    try:
        refined = interval.prove(case, case.given, support, at_input=True)
    except Unproved as failure:
        return found if best else with_note(found, interval.no_proof(found, failure))
    found = replace(found, local_minimum=True, refined=refined)
    reason = "Its Hessian is definite once the symmetries are fixed, so it is a local minimum."
    return found if best else with_note(found, reason)


def _witness(case: Case, exact: RationalPoint, below: RationalPoint) -> Witness:
    """A witness in floats, which descent has taken further, or else this exact one."""
    W, H = to_fractions(below.W), to_fractions(below.H)
    if max(W.max(), H.max()) < 1e300:
        with np.errstate(over="ignore"):
            x = case.frame.from_user_units(W.astype(float), H.astype(float))
        if x.max() < 1e30:
            step = x - case.given.x
            start = escape.line_search(case.given, step) if abs(step).max() > 1e-14 else None
            if better := case.search.witness_from(start or case.given.at(x)):
                return better
    square = exact.squared_norm_of_V
    error = _root(below.F / square) if square else None
    return replace(case.search.checked(W, H, error), rigor="exact")


def _root(value: fmpq) -> float:
    with flint_precision(64):
        return float(arb(value).sqrt())
