"""The interval proof of a local minimum: when it is tried, on which face, and how it is worded."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from nmfref.checkers.arrays import tall
from nmfref.checkers.objective import by_line
from nmfref.core.limits import MAX_EXACT_ENTRIES
from nmfref.landscape.curvature import schur
from nmfref.landscape.descent import newton
from nmfref.landscape.descent.coordinate import WORK_PER_SECOND
from nmfref.landscape.descent.finishing import finish
from nmfref.landscape.mixing.inward import LEAST_RESIDUAL, moved_inward
from nmfref.landscape.pairs import Refinement
from nmfref.landscape.point import RESIDUAL_NOISE, Mask, Point, norm
from nmfref.landscape.proofs.face import Face, Unproved, structural_zeros
from nmfref.landscape.proofs.minimum import MinimumSearch, seconds_to_check
from nmfref.tools.certify.case import Case
from nmfref.tools.certify.certificate import Certificate, printed_bound, with_note

QUICK_WORK = 60_000_000_000  # in BLAS's multiplications; about three seconds' worth
QUICK_SECONDS = 3.0
CLOSE_FIT = 1e-4

ON_THE_EDGE = (
    " Some zeros of the input can be made positive without "
    "changing WH, and they are positive at that minimum."
)
EXACT_FIT = " There WH equals V exactly, so it is a global minimum."


def with_proof(case: Case, found: Certificate, point: Point) -> Certificate:
    """`found`, with a proof of a minimum beside the polished point, or why there is none."""
    try:
        refined, remark = _prove_nearby(case, point)
    except Unproved as failure:
        return with_note(found, no_proof(found, failure))
    distance, relative = (
        printed_bound(x or 0) for x in (refined.distance, refined.relative_distance)
    )
    each = "each" if np.all((refined.W.max(0) > 0) & (refined.H.max(1) > 0)) else "each live"
    reason = (
        f"A local minimum is proved to lie within {distance} of the input ({relative} of {each} "
        f"component's size).{remark}"
    )
    kept = found.reasons if found.verdict == "second-order" else ()  # the proof settles any doubt
    proved = replace(found, verdict="second-order", rigor="interval", reasons=(reason, *kept))
    return replace(proved, local_minimum=True, refined=refined, witness=None)


def prove(case: Case, point: Point, support: Mask, at_input: bool = False) -> Refinement:
    """A minimum with this support. With `at_input`, it is the exactly stationary input."""
    _check_size(case, point, support)
    return _on_face(
        case, point, Face.of(point, support, _degenerate(case, support, at_input)), at_input
    )


def _prove_nearby(case: Case, point: Point) -> tuple[Refinement, str]:
    _check_size(case, point, newton.support(point))
    point = _after_descent(case, point)
    support = newton.support(point)
    for start, face, remark in _other_faces(case, point, support):
        with suppress(Unproved):
            return _on_face(case, start, face), remark
    return prove(case, point, support), ""


def _after_descent(case: Case, point: Point) -> Point:
    """Where polishing has stalled in a narrow valley, a short descent may reach its floor."""
    if point.residual <= RESIDUAL_NOISE or point.error <= CLOSE_FIT:
        return point
    end, escapes = finish(point, WORK_PER_SECOND / 2)
    is_near = norm(end.x - case.given.x) <= newton.polish_radius(case.tol)
    is_same = is_near and not escapes and case.explains(case.given, end)
    return end if is_same and end.residual <= RESIDUAL_NOISE else point


def _other_faces(case: Case, point: Point, support: Mask) -> Iterator[tuple[Point, Face, str]]:
    """Where to look first if some zeros have no gradient to hold them."""
    if case.inputs.objective.is_plain and point.error <= CLOSE_FIT:
        for positive in _supports_of_fit(point):
            if face := Face.of_fit(point, positive):
                yield point, face, EXACT_FIT
    if point.symmetries != "mixings":
        return
    for start, inside in moved_inward(point, support):
        if not np.array_equal(inside, support) or not np.allclose(start.x, point.x, 1e-3, 0):
            with suppress(Unproved):
                face = Face.of(start, inside, _degenerate(case, inside))
                yield start, face, ON_THE_EDGE * bool(np.any(start.x > 2 * point.x))


def _supports_of_fit(point: Point) -> Iterator[Mask]:
    """With every positive entry, and then without those that may be on their way to zero."""
    positive = (point.x > 0) & ~point.empty_lines[:, None]
    yield positive
    firm = positive & (point.scaled_x > 100 * max(point.error, LEAST_RESIDUAL))
    if not np.array_equal(firm, positive):
        yield firm


def _degenerate(case: Case, support: Mask, at_input: bool = False) -> Mask | None:
    """The zeros whose gradient is exactly zero, outside V's zero rows and columns."""
    if not case.inputs.objective.is_plain:
        return None
    f, (n, m, _) = case.inputs.exact_objective, case.inputs.shape
    filled = f.filled.T if n < m else f.filled
    if not at_input:
        return structural_zeros(support, filled)
    return (tall(f.gradient(case.inputs.exact_x), n)[0] == 0) & ~support & by_line(filled)


def _on_face(case: Case, point: Point, face: Face, at_input: bool = False) -> Refinement:
    _check_size(case, point, face.free)
    search = MinimumSearch(case.prover, case.frame, case.digits, case.progress)
    return search.prove(point, face, at_input)


def _check_size(case: Case, point: Point, free: Mask) -> None:
    inputs, (n, m, _) = case.inputs, case.inputs.shape
    if max(n * m, point.x.size) > MAX_EXACT_ENTRIES or not schur.is_affordable(point, free):
        raise Unproved("the problem is too large for ball arithmetic")
    if not case.prove and not _is_quick(case, point, free):
        raise Unproved("at this size it is tried only on request: use --prove, or prove=True")
    if not inputs.has_exact_entries:
        raise Unproved("the entries are past the limits of exact arithmetic")


def _is_quick(case: Case, point: Point, free: Mask) -> bool:
    if not case.inputs.objective.is_plain or not case.prover.floats_are_sound:
        return seconds_to_check(point, free) <= QUICK_SECONDS
    (n, m, r), side = case.inputs.shape, int(free[point.n :].sum())
    in_floats = point.W.size * side * (side + 500) + 10 * side**3
    in_balls = 1_000_000 * point.x.size + (20_000 + 2_000 * r) * n * m
    return in_floats + in_balls <= QUICK_WORK


def no_proof(found: Certificate, failure: Unproved) -> str:
    note = f"No proof of a local minimum, because {failure}."
    if found.refined and (count := found.degenerate_zeros):
        note += f" The point is degenerate: the gradient is zero at {count:,} of its zeros."
    return note
