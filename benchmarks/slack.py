"""The slack method beside scikit-learn's `mu` and `cd`: `python benchmarks/slack.py [NAME ...]`.

All three take the same five starts, and run until ‖V − WH‖ is within 1% of the best that long runs
of `cd` reach from them. A figure is a geometric mean over the starts. A run that does not get there
counts as the most steps allowed. Times are CPU times, with one thread. The name `finish` times
`factor --finish`, and the descent in `certify`.
"""

import sys
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from statistics import geometric_mean
from typing import Any

import numpy as np
import scipy.sparse
from measuring import CPU, best_times, print_table, timed
from sklearn import datasets
from sklearn.decomposition import NMF, non_negative_factorization

import nmfref
from nmfref.core.matrix import Floats
from nmfref.core.problem import as_problem
from nmfref.engines.driver import drive
from nmfref.engines.mwu import damped_steps
from nmfref.engines.numpy_engine import FloatEngine
from nmfref.engines.slack import balanced_start, with_slack

Pair = tuple[Floats, Floats]
SEEDS = range(5)
METHODS = ("slack", "mu", "cd")


def counts(words: int, skew: float) -> Any:
    """2,000 documents of about 60 words from 10 topics. Word j's share goes like j^−skew."""
    generator = np.random.default_rng(0)
    topics = generator.gamma(0.2, size=(10, words)) / np.arange(1, words + 1) ** skew
    lengths = generator.lognormal(np.log(60), 0.4, (2000, 1))
    mixtures = generator.dirichlet(np.full(10, 0.3), 2000) * lengths
    rates = mixtures @ (topics / topics.sum(1, keepdims=True))
    return scipy.sparse.csr_array(generator.poisson(rates).astype(float))


def planted(n: int, r: int) -> Floats:
    """A product of exponential factors, each entry then changed by up to 30%."""
    generator = np.random.default_rng(0)
    product = generator.exponential(size=(n, r)) @ generator.exponential(size=(r, n))
    return product * generator.uniform(0.7, 1.3, (n, n))


# The matrix, the rank, the most steps, and the steps of the long runs.
PROBLEMS: dict[str, tuple[Callable[[], Any], int, int, int]] = {
    "planted 10×10": (partial(planted, 10, 3), 3, 20_000, 5000),
    "iris": (lambda: datasets.load_iris().data, 2, 20_000, 5000),
    "wine": (lambda: datasets.load_wine().data, 3, 20_000, 20_000),
    "digits": (lambda: datasets.load_digits().data, 10, 2000, 500),
    "even counts": (partial(counts, 3000, 0), 10, 2000, 100),
    "skewed counts": (partial(counts, 3000, 0.7), 10, 2000, 100),
    "planted 2000×2000": (partial(planted, 2000, 20), 20, 2000, 200),
}


def peer(solver: str, U: Any, pair: Pair, steps: int) -> Pair:
    W, H, _ = non_negative_factorization(
        U, *(x.copy() for x in pair), len(pair[1]), init="custom", solver=solver, tol=0,
        max_iter=steps,
    )  # fmt: skip
    return W, H


def ours(U: Any, pair: Pair, steps: int) -> None:
    """Through the driver, with its tests for stopping and its trace."""
    engine = FloatEngine(U)
    drive(engine, damped_steps(engine, with_slack(engine, *pair)), steps, 1e-300, on_simplex=False)


def steps_to(goal: float, method: str, U: Any, pair: Pair, most: int) -> int:
    """F is looked at after every step at first, and then each time the steps have grown by 3%."""
    engine, done = FloatEngine(U), 0
    states = islice(damped_steps(engine, with_slack(engine, *pair)), 1, None)
    while done < most:
        more = min(1 + done // 32, most - done)
        if method == "slack":
            state = next(islice(states, more - 1, None))
        else:
            state = engine.evaluate(*(pair := peer(method, U, pair, more)))
        done += more
        if goal >= state.F:
            break
    return done


def race(name: str) -> tuple[dict[str, list[int]], dict[str, list[float]]]:
    make, rank, most, long = PROBLEMS[name]
    U = as_problem(make(), rank).U()
    starts = [balanced_start(U, rank, seed) for seed in SEEDS]
    best = min(FloatEngine(U).evaluate(*peer("cd", U, pair, long)).F for pair in starts)
    steps = {m: [steps_to(1.01**2 * best, m, U, pair, most) for pair in starts] for m in METHODS}
    runs = {"slack": ours, "mu": partial(peer, "mu"), "cd": partial(peer, "cd")}
    times = [
        best_times(*(partial(runs[m], U, pair, steps[m][i]) for m in METHODS), turns=1, clock=CPU)
        for i, pair in enumerate(starts)
    ]
    return steps, dict(zip(METHODS, map(list, zip(*times, strict=True)), strict=True))


def rows(names: list[str]) -> Iterator[list[str]]:
    every: dict[str, list[int]] = {method: [] for method in METHODS}
    for name in names:
        (steps, times), (_, rank, most, _) = race(name), PROBLEMS[name]
        cells = [f"{name}, rank {rank}"]
        for method in METHODS:
            every[method] += steps[method]
            short = steps[method].count(most)
            cells.append(f"{geometric_mean(steps[method]):,.0f}" + f" ({short} cut)" * bool(short))
        seconds = {method: geometric_mean(times[method]) for method in METHODS}
        ratios = (f"{seconds['slack'] / seconds[method]:.2f}" for method in METHODS[1:])
        yield [*cells, f"{seconds['slack']:.3f} s", *ratios]
    yield ["all", *(f"{geometric_mean(every[method]):,.0f}" for method in METHODS), "", "", ""]


def finishes() -> Iterator[list[str]]:
    iris, wine, digits = (PROBLEMS[name][0]() for name in ("iris", "wine", "digits"))
    cases = ("iris", iris, 2), ("iris", iris, 3), ("wine", wine, 3), ("digits", digits, 10)
    for name, V, rank in (*cases, ("3×3 identity", np.eye(3), 2)):
        run = partial(nmfref.factor, V, rank, method="slack", finish=True)
        results, seconds = zip(*(timed(partial(run, seed=s), CPU) for s in SEEDS), strict=True)
        passed = sum(result.verdict == "second-order" for result in results)
        yield [f"{name}, rank {rank}", f"{passed} of {len(SEEDS)}", f"{max(seconds):.2f} s"]


def descents() -> Iterator[list[str]]:
    """`certify` on scikit-learn's default fits."""
    for name in ("wine", "digits", "skewed counts", "planted 2000×2000"):
        V, model = PROBLEMS[name][0](), NMF(PROBLEMS[name][1], random_state=0)
        W, fit = timed(partial(model.fit_transform, V), CPU)
        check = partial(nmfref.certify, V, W, model.components_)
        (found, seconds), (_, bare) = timed(check, CPU), timed(partial(check, prove=False), CPU)
        end = f"{found.descent.fall:.2g}", found.descent.verdict
        yield [name, *(f"{x:.2f} s" for x in (fit, bare, seconds)), *end]


def main() -> None:
    warnings.filterwarnings("ignore", module="sklearn")  # it is stopped early on purpose
    header = "Steps of `slack`", "of `mu`", "of `cd`", "Time of `slack`", "over `mu`'s", "`cd`'s"
    parts = sys.argv[1:] or [*PROBLEMS, "finish"]
    if names := [name for name in parts if name != "finish"]:
        print_table(("Problem", *header), rows(names))
    if "finish" in parts:
        print_table(("`--method slack --finish`", "Second-order", "Longest time"), finishes())
        times = "Default fit", "`certify --no-prove`", "`certify`"
        print_table(("Problem", *times, "Share of F lost", "Verdict on the end"), descents())


if __name__ == "__main__":
    main()
