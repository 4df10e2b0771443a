"""The interval proof of a local minimum: when it is tried, and how it is worded."""

from dataclasses import replace
from typing import Any

from nmfref.ground.limits import MAX_EXACT_ENTRIES
from nmfref.landscape.curvature import schur
from nmfref.landscape.descent import newton
from nmfref.landscape.pairs import Refinement
from nmfref.landscape.point import Mask, Point
from nmfref.landscape.proofs.krawczyk import Unproved, prove_minimum
from nmfref.tools.certify.case import Case
from nmfref.tools.certify.certificate import Certificate, noting

QUICK_BALLS = 200_000  # the balls that a proof makes one by one; about a second's worth


def with_proof(case: Case, found: Certificate, point: Point) -> Certificate:
    """`found`, with a proof of a minimum beside the polished point, or why there is none."""
    try:
        refined = prove(case, point, newton.support(point))
    except Unproved as failure:
        return noting(found, no_proof(found, failure))
    reason = (
        f"A true local minimum is proved to lie within {_up(refined.distance)} of the input "
        f"({_up(refined.relative_distance)} of each component's size)."
    )
    kept = found.reasons if found.verdict == "second-order" else ()  # the proof settles any doubt
    proved = replace(found, verdict="second-order", rigor="interval", reasons=(reason, *kept))
    return replace(proved, local_minimum=True, refined=refined, witness=None)


def prove(case: Case, point: Point, support: Mask, at_input: bool = False) -> Refinement:
    n, m, _ = case.inputs.shape
    live = support[: point.n].any(axis=0) & support[point.n :].any(axis=0)
    if not (support.any() if point.symmetries == "none" else live.all()):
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


def no_proof(found: Certificate, failure: Unproved) -> str:
    note = f"No proof of a local minimum, because {failure}."
    if found.refined and (count := found.degenerate_zeros):
        note += f" The point is degenerate: the gradient is zero at {count:,} of its zeros."
    return note


def _up(bound: Any) -> str:
    """Two digits that are still an upper bound."""
    return f"{bound * 1.05:.2g}"
