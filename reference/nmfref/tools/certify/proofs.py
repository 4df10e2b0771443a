"""Raising a verdict's rigor: to exact where the input allows it, or else to interval."""

from dataclasses import replace
from typing import Any

import numpy as np
from flint import arb, ctx, fmpq

from nmfref.ground.limits import MAX_EXACT_ENTRIES
from nmfref.tools.certify import newton, numerical, rounding, schur, witness
from nmfref.tools.certify.case import Case
from nmfref.tools.certify.certificate import Certificate, Refinement, Witness, noting
from nmfref.tools.certify.exact import ExactPoint, to_fractions
from nmfref.tools.certify.krawczyk import Unproved, prove_minimum
from nmfref.tools.certify.point import RESIDUAL_NOISE, Mask, Point

QUICK_BALLS = 200_000  # the balls that a proof makes one by one; about a second's worth


def judge_exactly(case: Case) -> Certificate:
    """For input that is small enough, and whose residual floats cannot tell from the tolerance."""
    exact = ExactPoint.of(case.inputs)
    strict = case.tol <= RESIDUAL_NOISE
    if strict and exact.exceeds(case.tol):
        return case.certificate(
            "not-stationary",
            "exact",
            numerical.NOT_STATIONARY,
            local_minimum=False,
            kkt_residual=_root(exact.squared_residual),
            witness=_witness(case, exact, exact.stepped()),
        )
    found = _at_stationary_point(case, exact) if exact.is_stationary else None
    found = found or judge_with_balls(case, within_tolerance=True)
    if strict or exact.is_stationary:
        return replace(found, kkt_residual=_root(exact.squared_residual))
    return found


def judge_with_balls(case: Case, within_tolerance: bool = False) -> Certificate:
    found, point = numerical.judge(case, within_tolerance)
    if found.verdict == "not-stationary":
        if rounding.proves_descent(case.given, case.underflow):
            return replace(found, rigor="interval", local_minimum=False)
        return found
    if found.verdict == "saddle":
        return noting(found, "The witness is proved, but the curvature was found in floats.")
    if case.point.residual > case.tol and not within_tolerance:
        return found
    try:
        refined = _prove(case, point, newton.support(point))
    except Unproved as failure:
        return noting(found, _no_proof(found, failure))
    reason = (
        f"A true local minimum is proved to lie within {_up(refined.distance)} of the input "
        f"({_up(refined.relative_distance)} of each component's size)."
    )
    kept = found.reasons if found.verdict == "second-order" else ()  # the proof settles any doubt
    proved = replace(found, verdict="second-order", rigor="interval", reasons=(reason, *kept))
    return replace(proved, local_minimum=True, refined=refined, witness=None)


def _at_stationary_point(case: Case, exact: ExactPoint) -> Certificate | None:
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
    if best and not case.digits:
        return found
    support = np.vstack(case.frame.orient(*map(to_fractions, (exact.W, exact.H)))) != 0
    try:
        refined = _prove(case, case.given, support, at_input=True)
    except Unproved as failure:
        return found if best else noting(found, _no_proof(found, failure))
    found = replace(found, local_minimum=True, refined=refined)
    return found if best else noting(found, "It is non-degenerate, so it is a local minimum.")


def _prove(case: Case, point: Point, support: Mask, at_input: bool = False) -> Refinement:
    n, m, _ = case.inputs.shape
    if not (support[: point.n].any(axis=0) & support[point.n :].any(axis=0)).all():
        raise Unproved("a component is dead")
    if n * m > MAX_EXACT_ENTRIES or not schur.is_affordable(point, support):
        raise Unproved("the problem is too large for ball arithmetic")
    balls = point.W.size * int(support[point.n :].sum()) + 10 * n * m
    if balls > QUICK_BALLS and not case.prove:
        raise Unproved("at this size it is tried only on request: use --prove, or prove=True")
    if not case.inputs.have_fractions:
        raise Unproved("the entries are past the limits of exact arithmetic")
    return prove_minimum(
        case.inputs,
        case.frame,
        point,
        support,
        digits=case.digits,
        at_input=at_input,
        progress=case.progress,
    )


def _no_proof(found: Certificate, failure: Unproved) -> str:
    note = f"No proof of a local minimum, because {failure}."
    if found.refined and (count := found.degenerate_zeros):
        note += f" The point is degenerate: the gradient is zero at {count:,} of its zeros."
    return note


def _witness(case: Case, exact: ExactPoint, below: ExactPoint) -> Witness:
    """A witness in floats, which descent has taken further, or else this exact one."""
    if not below.F < exact.F:
        raise AssertionError("an exact step failed to lower F")
    W, H = to_fractions(below.W), to_fractions(below.H)
    if max(W.max(), H.max()) < 1e300:
        with np.errstate(over="ignore"):
            x = case.frame.enter(W.astype(float), H.astype(float))
        if x.max() < 1e30:
            step = x - case.given.x
            start = witness.along(case.given, step) if abs(step).max() > 1e-14 else None
            if better := case.challenger.witness_from(start or case.given.at(x)):
                return better
    square = exact.squared_norm_of_V
    decrease = np.nextafter(_root((exact.F - below.F) / exact.scale) ** 2 * (1 - 1e-9), 0)
    return Witness(W, H, _root(below.F / square) if square else None, float(decrease), "exact")


def _root(value: fmpq) -> float:
    with ctx.workprec(64):
        return float(arb(value).sqrt())


def _up(bound: Any) -> str:
    """Two digits that are still an upper bound."""
    return f"{bound * 1.05:.2g}"
