"""certify beside the solver whose result it judges: `python benchmarks/certify.py`.

Times are CPU seconds, so set OPENBLAS_NUM_THREADS=1. Memory is the peak that the call adds, plus
its input. `--largest` adds an interval proof at the limit of a million entries.
"""

import sys
import warnings
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
from measuring import CPU, Work, peak_memory, print_table, timed
from scipy.sparse import csr_array
from sklearn.datasets import load_digits
from sklearn.decomposition import NMF, non_negative_factorization

from nmfref import certify, kkt


def planted(n: int, m: int, r: int) -> Any:
    """Factors with a third of their entries positive, and Poisson noise."""
    rng = np.random.default_rng(0)
    W, H = (rng.random(shape) * (rng.random(shape) < 1 / 3) for shape in ((n, r), (r, m)))
    return rng.poisson(5 * W @ H).astype(float)


def word_counts(n: int, m: int, r: int, density: float) -> Any:
    """Each row draws its words from one of r overlapping topics."""
    rng = np.random.default_rng(0)
    topics, length = rng.dirichlet(np.full(m, 0.5), r), round(1.01 * density * m + 0.5)
    words = np.vstack([rng.choice(m, (n // r, length), p=topic) for topic in topics])
    return csr_array(
        (np.ones(words.size), (np.repeat(np.arange(n), length), words.ravel())), (n, m)
    )


def cases() -> Iterator[tuple[str, Any, int, bool]]:
    digits = load_digits().data
    yield "digits, 1797×64, rank 10", digits, 10, False
    yield "dense 2000×2000, rank 20", planted(2000, 2000, 20), 20, False
    V = word_counts(20_000, 5_000, 10, 0.005)
    yield f"sparse 20,000×5,000 at {V.nnz / 1e8:.2%}, rank 10", V, 10, False
    yield "100×30, rank 3", np.random.default_rng(0).random((100, 30)), 3, True
    yield "digits, 1797×64, rank 10", digits, 10, True
    if "--largest" in sys.argv:
        yield "10,000×100, rank 5", planted(10_000, 100, 5), 5, True


def megabytes(work: Work, V: Any) -> str:
    peak = peak_memory(work)
    return f"{(peak + (V.nbytes if isinstance(V, np.ndarray) else 16 * V.nnz)) / 1e6:.0f} MB"


def against_kkt(instances: int) -> Counter[str]:
    """The verdicts on every sample point that `kkt` lists, rounded to floats."""
    counts: Counter[str] = Counter()
    for seed in range(instances):
        rng = np.random.default_rng(seed)
        V = rng.integers(0, 10 if seed % 2 else 3, rng.integers(2, 4, 2))
        with ThreadPoolExecutor(1) as executor:
            families = kkt(V, 2 if seed % 3 else 1, executor=executor).families
        for family in families:
            W, H = (np.array(M.evalf(20).tolist(), dtype=float) for M in (family.W, family.H))
            verdict = certify(V, W, H).verdict
            agrees = verdict == ("second-order" if family.second_order else "saddle")
            counts["agree" if agrees else verdict if verdict == "undecided" else "contradict"] += 1
    return counts


def rows() -> Iterator[tuple[str, ...]]:
    for name, V, r, prove in cases():
        options = {"init": "nndsvda", "tol": 1e-10, "max_iter": 20_000, "random_state": 0}
        solve = partial(non_negative_factorization, V, n_components=r, **options)
        (W, H, _), peer = timed(solve, CPU)
        work = partial(certify, V, W, H, prove=prove)
        found, seconds = timed(work, CPU)
        memory = "" if prove else megabytes(work, V)  # tracemalloc does not see Arb's memory
        verdict = f"{found.verdict}, {found.rigor}"
        yield name, verdict, f"{seconds:.3g} s", memory, f"{seconds / peer:.2f}×"


def kl_rows() -> Iterator[tuple[str, ...]]:
    """scikit-learn's `mu` at its defaults, and the point that `finish` reaches from there."""
    sparse = word_counts(20_000, 5_000, 10, 0.005)
    for name, V in ("digits", load_digits().data), ("sparse 20,000×5,000", sparse):
        model = NMF(10, solver="mu", beta_loss="kullback-leibler", random_state=0)
        W, peer = timed(partial(model.fit_transform, V), CPU)
        end = certify(V, W, model, finish=True).witness
        for state, pair in ("as fitted", (W, model.components_)), ("finished", (end.W, end.H)):
            work = partial(certify, V, *pair, loss="kl")
            found, seconds = timed(work, CPU)
            case, verdict = f"KL, {name}, rank 10, {state}", f"{found.verdict}, {found.rigor}"
            yield case, verdict, f"{seconds:.3g} s", megabytes(work, V), f"{seconds / peer:.2f}×"


def dense_kl_rows() -> Iterator[tuple[str, ...]]:
    """Default fits that are far from converged, so that the whole brief descent is spent."""
    for n, m, r in (1000, 1000, 20), (20_000, 200, 10):
        rng = np.random.default_rng(0)
        V = rng.poisson(100 / r * rng.random((n, r)) ** 2 @ rng.random((r, m)) ** 2).astype(float)
        model = NMF(r, solver="mu", beta_loss="kullback-leibler", random_state=0)
        W, peer = timed(partial(model.fit_transform, V), CPU)
        found, seconds = timed(work := partial(certify, V, W, model), CPU)
        case, verdict = f"KL, dense {n:,}×{m:,}, rank {r}", f"{found.verdict}, {found.rigor}"
        yield case, verdict, f"{seconds:.3g} s", megabytes(work, V), f"{seconds / peer:.2f}×"


def main() -> None:
    warnings.simplefilter("ignore")
    header = "Case", "Verdict", "certify", "Memory", "Over scikit-learn's fit"
    print_table(header, chain(rows(), kl_rows(), dense_kl_rows()))
    counts = against_kkt(50)
    print(
        f"\nOf {counts.total()} sample points that `kkt` lists for 50 random instances, "
        f"{counts['agree']} get the exact verdict, {counts['undecided']} are undecided, and "
        f"{counts['contradict']} contradict it."
    )


if __name__ == "__main__":
    main()
