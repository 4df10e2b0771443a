"""`momentum` beside scikit-learn's `mu` and `cd`: `python benchmarks/momentum.py [NAME ...]`.

The problems, the five starts and the goal are those of `slack.py`. A time is that of the whole
call, `nmfref.factor` or `non_negative_factorization`, for the steps that reach the goal, in CPU
seconds on one thread. On the largest matrix a run is timed for 100 steps, and scaled.
"""

import sys
import warnings
from collections.abc import Iterator
from functools import partial
from itertools import islice
from statistics import geometric_mean
from typing import Any

from measuring import CPU, best_times, print_table
from slack import PROBLEMS, SEEDS, Pair, peer, steps_to

import nmfref
from nmfref import rules
from nmfref.engines.numpy_engine import FloatEngine
from nmfref.engines.slack import balanced_start

METHODS = ("momentum", "mu", "cd")
LARGE, TIMED_STEPS = 10**6, 100


def ours(V: Any, pair: Pair, steps: int) -> None:
    """With its tests for stopping and its trace. The verdict is not read."""
    nmfref.factor(V, len(pair[1]), method="momentum", start=pair, steps=steps, tol=1e-300)


def steps_of(method: str, goal: float, V: Any, pair: Pair, most: int) -> int:
    if method != "momentum":
        return steps_to(goal, method, V, pair, most)
    engine, pairs = FloatEngine(V), enumerate(islice(rules.momentum(V, *pair), most), 1)
    return next((t for t, (W, H) in pairs if goal >= engine.evaluate(W, H).F), most)


def race(name: str) -> tuple[dict[str, list[int]], dict[str, float]]:
    make, rank, most, long = PROBLEMS[name]
    V = make()
    starts = [balanced_start(V, rank, seed) for seed in SEEDS]
    goal = 1.01**2 * min(FloatEngine(V).evaluate(*peer("cd", V, x, long)).F for x in starts)
    steps = {m: [steps_of(m, goal, V, pair, most) for pair in starts] for m in METHODS}
    runs = {"momentum": ours, "mu": partial(peer, "mu"), "cd": partial(peer, "cd")}
    times: dict[str, list[float]] = {method: [] for method in METHODS}
    for i, pair in enumerate(starts):
        timed = {m: min(steps[m][i], TIMED_STEPS if V.size > LARGE else most) for m in METHODS}
        turns = 3 if max(timed.values()) < 1000 and V.size < LARGE else 1
        works = (partial(runs[m], V, pair, timed[m]) for m in METHODS)
        for m, seconds in zip(METHODS, best_times(*works, turns=turns, clock=CPU), strict=True):
            times[m].append(seconds * steps[m][i] / timed[m])
    return steps, {method: geometric_mean(times[method]) for method in METHODS}


def rows(names: list[str]) -> Iterator[list[str]]:
    every = []
    for name in names:
        (steps, seconds), (_, rank, most, _) = race(name), PROBLEMS[name]
        cuts = {m: f" ({cut} cut)" if (cut := steps[m].count(most)) else "" for m in METHODS}
        counts = (f"{geometric_mean(steps[m]):,.0f}{cuts[m]}" for m in METHODS)
        every.append([seconds["momentum"] / seconds[m] for m in METHODS[1:]])
        yield [f"{name}, rank {rank}", *counts, *(f"{ratio:.2f}" for ratio in every[-1])]
    yield ["all", "", "", "", *(f"{geometric_mean(x):.2f}" for x in zip(*every, strict=True))]


if __name__ == "__main__":
    warnings.filterwarnings("ignore", module="sklearn")  # it is stopped early on purpose
    header = (
        "Problem",
        "Steps of `momentum`",
        "of `mu`",
        "of `cd`",
        "Time over `mu`'s",
        "over `cd`'s",
    )
    print_table(header, rows(sys.argv[1:] or list(PROBLEMS)))
