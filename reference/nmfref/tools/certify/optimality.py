"""The proved lower bound on F: when it is tried, and how it is worded."""

import math
from dataclasses import replace
from fractions import Fraction

from nmfref.landscape.optimality import bound
from nmfref.landscape.proofs.prover import OUT_OF_REACH
from nmfref.tools.certify.case import Case
from nmfref.tools.certify.certificate import Certificate, share, with_remark

CLOSED = 1e-6
CLOSE_FIT = 1e-4


def with_bound(case: Case, found: Certificate) -> Certificate:
    """`found`, with `lower_bound` and `optimality_gap`. A second-order point gets a sentence."""
    V, rank = case.inputs.V, case.inputs.shape[2]
    if case.prove is False or not case.inputs.objective.is_plain:
        return found
    if not case.prove and not bound.is_quick(V.shape, rank):
        return with_remark(found, "At this size a lower bound on F is proved only with --prove.")
    if (least := bound.lower_bound(case.prover, case.progress)) is None:
        return with_remark(found, f"No lower bound on F is proved, because {OUT_OF_REACH}.")
    gap = 0.0 if found.global_minimum else least.gap(case.prover, case.frame, case.given)
    found = replace(found, lower_bound=least.as_float, optimality_gap=gap, _bound=least)
    return found if found.global_minimum else with_remark(found, _sentence(case, found, least, gap))


def _sentence(case: Case, found: Certificate, least: bound.LowerBound, gap: float) -> str:
    if gap > 0.99 and case.given.error <= CLOSE_FIT:
        return "F is already close to 0, and the lower bound does not rule out an exact fit."
    sentence = (
        "It is proved that no factorization of this rank fits better by more than "
        f"{share(gap)} of F."
        if gap <= 0.99
        else "The lower bound on F does not rule out a far closer fit at this rank."
    )
    if gap <= CLOSED:
        return sentence
    if _refined_meets(case, found, least):
        return f"{sentence} The refined pair attains the bound, so it is better by that much."
    sentence += " A gap does not show that a better fit exists: the bound may not be attained."
    if least.is_split:
        return f"{sentence} V is so large that it was bounded in blocks, which weakens the bound."
    return sentence + " A longer search (--prove) may raise the bound." * least.is_cut_short


def _refined_meets(case: Case, found: Certificate, least: bound.LowerBound) -> bool:
    """Under a loose tolerance, the gap may be only the input's distance from its own minimum."""
    if (pair := found.refined) is None:
        return False
    x = case.frame.from_user_units(pair.W.astype(float), pair.H.astype(float))
    value = case.given.at(x).value * (1 - CLOSED / 2)
    return math.isfinite(value) and Fraction(value) * case.frame.objective_scale <= least.value
