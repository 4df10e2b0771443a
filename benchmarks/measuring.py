"""What the benchmarks share: a clock, a gauge of memory, and a Markdown table."""

import time
import tracemalloc
from collections.abc import Callable, Iterable, Sequence
from typing import Any

Work = Callable[[], Any]
Clock = Callable[[], float]
WALL, CPU = time.perf_counter, time.process_time


def timed(work: Work, clock: Clock = WALL) -> tuple[Any, float]:
    """The work's result, and its seconds."""
    begun = clock()
    return work(), clock() - begun


def best_times(*works: Work, turns: int = 5, clock: Clock = WALL) -> list[float]:
    """The least seconds of each. They take turns, so that a busy spell slows them all."""
    rounds = [[timed(work, clock)[1] for work in works] for _ in range(turns)]
    return [min(times) for times in zip(*rounds, strict=True)]


def peak_memory(work: Work) -> int:
    """The most bytes that Python and NumPy hold for the work. Tracing slows it: time it apart."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Each row is shown as soon as it is measured."""
    print(f"| {' | '.join(header)} |\n{'|---' * len(header)}|", flush=True)
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
