"""The engines beside their peers: `python benchmarks/engines.py`.

Each time is the best of several turns, and the two sides of a ratio take their turns alternately.
"""

import warnings
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from measuring import CPU, Work, best_times, peak_memory, print_table
from mpmath import MPContext
from sklearn.datasets import load_iris
from sklearn.decomposition import non_negative_factorization

from nmfref.algorithm1 import random_start
from nmfref.core.matrix import Floats, Fractions
from nmfref.core.problem import as_problem
from nmfref.engines.arb_engine import ArbEngine
from nmfref.engines.batch import run_batch
from nmfref.engines.driver import Run, drive
from nmfref.engines.engine import GUARD_DIGITS, Engine, on_simplex
from nmfref.engines.mwu import SAFE, constant_steps, searched_steps
from nmfref.engines.numpy_engine import FloatEngine

Row = tuple[str, str]


def instance(n: int, m: int, r: int) -> tuple[Floats, Floats, Floats]:
    U = as_problem(np.random.default_rng(0).random((n, m)), r).U()
    W, H = random_start((n, m, r), 1)
    total = W.sum() + H.sum()
    return U, W / total, H / total


def ours(
    engine: Engine, W: Floats, H: Floats, steps: int, search: bool = False
) -> Callable[[], Run]:
    """Through the driver, with its tests for stopping and its trace."""
    start = on_simplex(engine, W, H)
    method = searched_steps if search else partial(constant_steps, epsilon=SAFE)
    return lambda: drive(engine, method(engine, start), steps, 1e-300)


def bare(engine: Engine, W: Floats, H: Floats, steps: int) -> Work:
    """The steps alone, each with its gradient and F."""
    start = on_simplex(engine, W, H)

    def work() -> None:
        for _ in zip(range(steps + 1), constant_steps(engine, start, SAFE), strict=False):
            pass

    return work


def plain_mpmath(U: Fractions, W0: Floats, H0: Floats, steps: int) -> Work:
    mp = MPContext()
    mp.dps = 100
    V, half = mp.matrix([[mp.convert(x) for x in row] for row in U]), mp.mpf(0.5)
    start = mp.matrix(W0.tolist()) / mp.sqrt(1.01), mp.matrix(H0.tolist()) / mp.sqrt(1.01)

    def work() -> None:
        W, H = (x.copy() for x in start)
        for _ in range(steps):
            R = W * H - V
            for x, g in ((W, 2 * (R * H.T)), (H, 2 * (W.T * R))):
                for index in np.ndindex(x.rows, x.cols):
                    x[index] *= 1 - half * g[index]
            Z = mp.fsum(W) + mp.fsum(H)
            W, H = W / Z, H / Z

    return work


def scikit_learn(V: Floats, W: Floats, H: Floats, solver: str, steps: int) -> tuple[Floats, Floats]:
    W, H, _ = non_negative_factorization(
        V, W.copy(), H.copy(), len(H), init="custom", solver=solver, tol=0, max_iter=steps
    )
    return W, H


def high_precision() -> Iterator[Row]:
    """Both sides work at 100 digits. Then Arb gets the guard digits that `factor` adds."""
    for n, r, steps in ((10, 3, 50), (30, 5, 10)):
        U, W, H = instance(n, n, r)
        long_U = as_problem(U, r).precise_U(100)  # short mantissas would flatter both sides
        arb = [bare(ArbEngine(long_U, 100, guard), W, H, steps) for guard in (0, GUARD_DIGITS)]
        peer = plain_mpmath(long_U, W, H, steps)
        fast, guarded, plain = best_times(*arb, peer, turns=9, clock=CPU)
        yield (
            f"100-digit Arb step, {n}×{n}, rank {r}, beside a plain `mpmath.matrix` step",
            f"{plain / fast:.0f}× faster ({fast / steps * 1e3:.2f} ms) with no guard digits, and "
            f"{plain / guarded:.0f}× with {GUARD_DIGITS}",
        )


def large() -> Iterator[Row]:
    U, W, H = instance(2000, 2000, 20)
    engine, steps = FloatEngine(U), 200
    works = ours(engine, W, H, steps), ours(engine, W, H, steps, search=True)
    *times, peer = best_times(*works, lambda: scikit_learn(U, W, H, "mu", steps))
    for rule, seconds in zip(("constant", "`search`"), times, strict=True):
        yield (
            f"{rule} float step, 2000×2000, rank 20, beside scikit-learn's `mu`",
            f"{seconds / peer:.2f} of its time ({seconds / steps * 1e3:.1f} ms)",
        )
    tiny = np.where(np.random.default_rng(2).random(W.shape) < 0.5, W * 1e-302, W)
    slow, usual = best_times(ours(engine, tiny, H, 30), ours(engine, W, H, 30))
    yield "the same with half of W near 1e-307, beside without", f"{slow / usual:.2f}"


def batches() -> Iterator[Row]:
    U, W, H = instance(3, 3, 2)
    generator, starts, steps = np.random.default_rng(3), 10_000, 200
    stacks = generator.random((starts, 3, 2)), generator.random((starts, 2, 3))
    together, alone = best_times(
        lambda: run_batch(U, *stacks, 0.5, steps), bare(FloatEngine(U), W, H, steps)
    )
    yield (
        "10,000 starts, 3×3, rank 2, per start and step, beside one run at a time",
        f"{alone * starts / together:.0f}× faster ({together / starts / steps * 1e9:.0f} ns)",
    )


def growth() -> Iterator[Row]:
    U, W, H = instance(10, 10, 3)
    long, short = (ours(FloatEngine(U), W, H, steps) for steps in (100_000, 10_000))
    a, b = best_times(long, short, turns=3)
    yield "time a step over 100,000 steps, beside 10,000", f"{a / b / 10:.2f}"
    yield "peak memory, likewise", f"{peak_memory(long) / peak_memory(short):.2f}"
    cases = instance(4000, 4000, 20), instance(400, 400, 20)
    a, b = best_times(*(ours(FloatEngine(U), W, H, 20) for U, W, H in cases), turns=3)
    yield "time a step at 4000×4000, beside 400×400, rank 20", f"{a / b:.0f}×"


def time_to_error(name: str, V: Floats, r: int, error: float) -> Row:
    problem = as_problem(V, r)
    engine, (W, H) = FloatEngine(problem.U()), random_start(problem.shape, 0)
    start = on_simplex(engine, W, H)
    states = enumerate(searched_steps(engine, start))
    steps = next(t for t, state in states if engine.objective(state) <= (error * engine.norm) ** 2)
    cd = partial(scikit_learn, V, start.W * problem.C, start.H * problem.C, "cd")
    sweeps = 1
    while np.linalg.norm(V - np.matmul(*cd(sweeps))) > error * np.linalg.norm(V):
        sweeps += 1 + sweeps // 10
    mwu, peer = best_times(ours(engine, W, H, steps, search=True), partial(cd, sweeps), turns=3)
    return (
        f"`search` to a relative error of {error:g}, {name}, beside scikit-learn's `cd`",
        f"{mwu / peer:,.0f}× slower ({steps:,} steps against {sweeps:,})",
    )


def races() -> Iterator[Row]:
    generator = np.random.default_rng(0)
    V = generator.random((10, 3)) @ generator.random((3, 10))
    yield time_to_error("10×10 of rank 3", V, 3, 1e-4)
    yield time_to_error("iris at rank 2", load_iris().data, 2, 0.0404)


def main() -> None:
    warnings.filterwarnings("ignore", module="sklearn")  # it is stopped early on purpose
    parts = high_precision, large, batches, growth, races
    print_table(("Work", "Measured"), (row for part in parts for row in part()))


if __name__ == "__main__":
    main()
