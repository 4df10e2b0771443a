"""The reach of `kkt`: `python benchmarks/kkt.py`, with `--all` for the largest sizes too.

Times are of the whole command, start-up and JSON included, on this machine's cores. Each row is
the slowest of its matrices. The peer is `sympy.solve`, on the full support of one rank-1 problem.
"""

import json
import multiprocessing
import subprocess
import sys

import numpy as np
import sympy
from measuring import print_table, timed

import nmfref

PEER_V = sympy.Matrix([[5, 1, 2], [1, 4, 1], [3, 1, 6]])
PEER_SECONDS = 30

# rank, shape, and the values of C (None is the orthant)
Problem = tuple[int, tuple[int, int], tuple[str | None, ...]]
QUICK: list[Problem] = [
    (1, (8, 8), (None,)),
    (2, (2, 2), (None,)),
    (2, (2, 3), (None,)),
    (2, (3, 2), (None,)),
    (2, (3, 3), (None,)),
    (1, (3, 3), ("auto", "3")),
    (2, (2, 2), ("auto", "3")),
]
LARGEST: list[Problem] = [
    (1, (12, 12), (None,)),
    (2, (3, 4), (None,)),
    (2, (3, 5), (None,)),
    (2, (3, 6), (None,)),
    (3, (2, 3), (None,)),
    (1, (4, 4), ("auto", "3")),
    (2, (4, 4), (None,)),
    (2, (3, 3), ("auto",)),
]


def matrices(shape: tuple[int, int]) -> dict[str, np.ndarray]:
    rng = np.random.default_rng(0)
    generic = rng.integers(1, 10, shape)
    return {
        "random": generic,
        "with zeros": generic * (rng.random(shape) < 0.7),
        "identity": np.eye(*shape, dtype=int),
        "all ones": np.ones(shape, dtype=int),
    }


def run(V: np.ndarray, rank: int, C: str | None) -> tuple[float, dict]:
    text = "; ".join(" ".join(map(str, row)) for row in V)
    command = [sys.executable, "-m", "nmfref", "kkt", text, "--rank", str(rank), "--json"]
    command += ["--simplex", C] if C else []
    done, seconds = timed(lambda: subprocess.run(command, stdout=subprocess.PIPE))
    return seconds, json.loads(done.stdout)


def row(problem: Problem) -> list[str]:
    rank, shape, sums = problem
    runs = [(*run(V, rank, C), name) for name, V in matrices(shape).items() for C in sums]
    seconds, result, name = max(runs, key=lambda outcome: outcome[0])
    return [
        f"{'NMF' if sums == (None,) else 'Simplex'}, rank {rank}",
        "×".join(map(str, shape)),
        f"{sum(outcome[1]['complete'] for outcome in runs)} of {len(runs)}",
        f"{seconds:.1f} s",
        f"{name}, {len(result['families']):,} families",
    ]


def solve_one_support() -> float:
    unknowns = sympy.symbols("a b x y z")
    F = sum(e**2 for e in PEER_V - sympy.Matrix([1, *unknowns[:2]]) * sympy.Matrix([unknowns[2:]]))
    return timed(lambda: sympy.solve([F.diff(x) for x in unknowns], unknowns))[1]


def beside_sympy() -> str:
    nmfref.kkt([[1]], 1)  # imports
    _, ours = timed(lambda: nmfref.kkt(PEER_V, 1))
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            seconds = pool.apply_async(solve_one_support).get(PEER_SECONDS)
            theirs = f"takes {seconds:.1f} s on one support, {seconds / ours:,.0f} times as long"
        except multiprocessing.TimeoutError:
            theirs = f"does not finish one support in {PEER_SECONDS} s"
    return f"`kkt` does all of a 3×3 at rank 1 in {ours * 1e3:.0f} ms. `sympy.solve` {theirs}."


if __name__ == "__main__":
    header = "Problem", "Size", "Complete", "Slowest", "The slowest matrix"
    print_table(header, map(row, QUICK + LARGEST * ("--all" in sys.argv)))
    print(f"\n{beside_sympy()}")
