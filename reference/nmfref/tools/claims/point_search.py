"""The points to test where `kkt` has no list for the simplex: whatever can be found and proved."""

from collections.abc import Iterator
from itertools import accumulate, chain

import numpy as np
from flint import arb, arb_mat, fmpq, fmpq_mat

from nmfref.core.balls import as_array
from nmfref.core.report import Progress
from nmfref.landscape.stationary.enclosure import first_order_points, point_on_zero_line
from nmfref.landscape.stationary.second_order import second_order_verdict
from nmfref.tools.claims.enumeration import PointList, ProvedFacts
from nmfref.tools.claims.in_balls import EnclosedSample
from nmfref.tools.kkt import KKTResult
from nmfsym.deadline import OutOfTimeError, check_time
from nmfsym.kkt import RationalProblem


def proved_points(
    problem: RationalProblem, listed: KKTResult | None, progress: Progress | None
) -> tuple[PointList, PointList]:
    """Points of the orthant and of the simplex."""
    V, C = fmpq_mat(problem.V), arb(problem.C)
    free, in_time = _gathered(_on_orthant(V, problem.rank, C, listed), "NMF", progress)
    every, finished = _gathered(_on_simplex(V, problem.rank, C, free), "S-NMF", progress)
    held = tuple(filter(_is_judged, every))
    orthant = ProvedFacts(
        why_no_product="" if V.rank() else "V is 0, so WH is 0 at first-order points"
    )
    simplex = ProvedFacts(
        why_no_saddle=_why_no_saddle(V, listed), floor=simplex_lower_bound(V, problem.C)
    )
    return (
        PointList(free, in_time, True, orthant),
        PointList(held, in_time and finished, True, simplex, len(every) - len(held)),
    )


def _why_no_saddle(V: fmpq_mat, listed: KKTResult | None) -> str:
    """A saddle of S-NMF with c = 0 is one of NMF, other than the origin."""
    if not V.rank():
        return "V is 0, so each point with c = 0 fits it exactly"
    if not all(map(any, [*V.tolist(), *V.transpose().tolist()])):
        return ""  # only on a zero line can WH be 0 off the origin, and there it is a saddle
    # Each row of WH is the nearest point of a cone to a row of V, and so is each column. So at
    # rank 1, WH is a multiple of V; and ⟨V − WH, WH⟩ = 0.
    if V.rank() == 1:
        return "V has rank 1, so each point with c = 0 fits it exactly"
    if listed is None or not listed.complete:
        return ""
    others = [f for f in listed.families if not (f.second_order and f.verdict_for == "family")]
    only_origin = all(family.dimension == 0 for family in others)  # a point off it can be scaled
    return "the complete list for NMF has no saddle but the origin" * only_origin


def simplex_lower_bound(V: fmpq_mat, C: fmpq) -> fmpq:
    """A lower bound on F on the simplex, where the entries of WH sum to C²/4 at most.

    The nearest such matrix to V takes one amount off each entry, as far as the entry goes.
    """
    sums = accumulate(sorted(V.entries(), reverse=True))
    amount = max(fmpq(0), *((total - C * C / 4) / count for count, total in enumerate(sums, 1)))
    return sum((min(entry, amount) ** 2 for entry in V.entries()), fmpq(0))


def _is_judged(sample: EnclosedSample) -> bool:
    """The tests on the simplex need both verdicts, and those on the orthant neither.

    A lifted point goes by its verdicts for NMF. So a saddle of NMF that shows no descent direction
    on the simplex stays, and leaves Theorem 2 undecided.
    """
    verdict = sample.free or sample.verdict
    return None not in (verdict.second_order, verdict.weakly_second_order)


def _gathered(
    samples: Iterator[EnclosedSample], name: str, progress: Progress | None
) -> tuple[tuple[EnclosedSample, ...], bool]:
    """All of them, and whether the search ended in time."""
    kept = []
    try:
        for sample in samples:
            kept.append(sample)
            if progress:
                progress(f"proving points of {name}", len(kept), len(kept) + 1)
    except OutOfTimeError:
        return tuple(kept), False
    return tuple(kept), True


def _on_orthant(
    V: fmpq_mat, rank: int, C: arb, listed: KKTResult | None
) -> Iterator[EnclosedSample]:
    for family in listed.families if listed else ():
        check_time()
        yield EnclosedSample.of(as_array(arb_mat(V)), C, family)
    if listed is None or not listed.complete:
        for point in filter(
            None, chain(first_order_points(V, rank, None), [point_on_zero_line(V, rank, C)])
        ):
            verdict = second_order_verdict(point, zero_sum=False)
            yield EnclosedSample(point, C, verdict, verdict)


def _on_simplex(
    V: fmpq_mat, rank: int, C: arb, free: tuple[EnclosedSample, ...]
) -> Iterator[EnclosedSample]:
    for point in first_order_points(V, rank, C):
        yield EnclosedSample(point, C, second_order_verdict(point, zero_sum=True), None)
    if idle := point_on_zero_line(V, rank, C):  # it has no product, so it is the lift of nothing
        verdict = second_order_verdict(idle, zero_sum=False)
        yield EnclosedSample(
            idle, C, second_order_verdict(idle, zero_sum=True, rising=verdict.direction), verdict
        )
    for sample in free:
        check_time()
        # Where the lift drops half a component, it reaches the lift of another point.
        if sample.lifted and np.all(sample.lifted.point.support == sample.point.support):
            yield sample.lifted
