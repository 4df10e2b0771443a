"""The points to test where `kkt` has no list for the simplex: whatever can be found and proved."""

from collections.abc import Iterator

import numpy as np
from flint import arb, arb_mat, fmpq_mat

from nmfref.ground.report import Progress
from nmfref.landscape.stationary.calculus import array
from nmfref.landscape.stationary.enclosure import first_order_points
from nmfref.landscape.stationary.second_order import judge
from nmfref.tools.claims.enumeration import Enumeration
from nmfref.tools.claims.in_balls import BallSample
from nmfref.tools.kkt import KKTResult
from nmfsym.deadline import OutOfTimeError, check_time
from nmfsym.kkt import Problem

MAX_RANK, MAX_ENTRIES = 8, 100  # of W and H together


def found(
    problem: Problem, listed: KKTResult | None, progress: Progress | None
) -> tuple[Enumeration, Enumeration]:
    """Points of the orthant and of the simplex."""
    V, C = fmpq_mat(problem.V), arb(problem.C)
    free, in_time = _gathered(_on_orthant(V, problem.rank, C, listed), "NMF", progress)
    every, finished = _gathered(_on_simplex(V, problem.rank, C, free), "S-NMF", progress)
    held = tuple(filter(_is_judged, every))
    from_list = listed is not None and listed.complete
    return (
        Enumeration(free, in_time, enclosed=True, from_list=from_list),
        Enumeration(held, in_time and finished, enclosed=True, left_out=len(every) - len(held)),
    )


def _is_judged(sample: BallSample) -> bool:
    """The tests on the simplex need both verdicts, and those on the orthant neither.

    A lifted point goes by its verdicts for NMF. So a saddle of NMF that shows no way down on the
    simplex stays, and leaves Theorem 2 undecided.
    """
    verdict = sample.free or sample.verdict
    return None not in (verdict.second_order, verdict.weakly_second_order)


def _gathered(
    samples: Iterator[BallSample], name: str, progress: Progress | None
) -> tuple[tuple[BallSample, ...], bool]:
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


def _on_orthant(V: fmpq_mat, rank: int, C: arb, listed: KKTResult | None) -> Iterator[BallSample]:
    for family in listed.families if listed else ():
        check_time()
        yield BallSample.of(array(arb_mat(V)), C, family)
    if listed is None or not listed.complete:
        for point in first_order_points(V, rank, None):
            verdict = judge(point, zero_sum=False)
            yield BallSample(point, C, verdict, verdict)


def _on_simplex(
    V: fmpq_mat, rank: int, C: arb, free: tuple[BallSample, ...]
) -> Iterator[BallSample]:
    for point in first_order_points(V, rank, C):
        yield BallSample(point, C, judge(point, zero_sum=True), None)
    for sample in free:
        check_time()
        # Where the lift drops half a component, it reaches the lift of another point.
        if sample.lifted and np.all(sample.lifted.point.support == sample.point.support):
            yield sample.lifted
