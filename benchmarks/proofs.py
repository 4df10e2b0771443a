"""What certify proves by default on real data: `python benchmarks/proofs.py`.

Each fit is scikit-learn's coordinate descent, from `nndsvda` (or a random start past V's rank),
with tol=1e-10 and up to 20,000 iterations. On raw wine and breast cancer that stops short, so a fit
that is not stationary is first taken further by `certify`'s descent, for a fixed amount of work.
Times are CPU seconds, so set OPENBLAS_NUM_THREADS=1. It takes about ten minutes.
"""

import warnings
from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from measuring import CPU, print_table, timed
from sklearn import datasets
from sklearn.decomposition import non_negative_factorization

from nmfref import certify
from nmfref.landscape.descent.coordinate import WORK_PER_SECOND
from nmfref.landscape.descent.finishing import finish
from nmfref.landscape.frame import balance
from nmfref.tools.certify.inputs import read_inputs

RANKS = range(2, 16)
FINISHING_WORK = 5 * WORK_PER_SECOND


def matrices() -> dict[str, Any]:
    rng = np.random.default_rng(0)
    return {
        "iris, 150×4": datasets.load_iris().data,
        "wine, 178×13": datasets.load_wine().data,
        "breast cancer, 569×30": datasets.load_breast_cancer().data,
        "digits, 1797×64": datasets.load_digits().data,
        "Poisson(2), 100×40": rng.poisson(2, (100, 40)).astype(float),
        "Poisson(0.2), 100×40": rng.poisson(0.2, (100, 40)).astype(float),
    }


def fit(V: Any, r: int) -> tuple[Any, Any]:
    init = "nndsvda" if r <= min(V.shape) else "random"
    options = {"init": init, "tol": 1e-10, "max_iter": 20_000, "random_state": 0}
    return non_negative_factorization(V, n_components=r, **options)[:2]


def is_stationary(V: Any, W: Any, H: Any) -> bool:
    return certify(V, W, H, prove=False).verdict != "not-stationary"


def cell(V: Any, r: int, counts: Counter[str]) -> str:
    (W, H), source = fit(V, r), "scikit-learn's"
    if not is_stationary(V, W, H):
        frame, point = balance(read_inputs(V, W, H))
        (W, H), source = frame.to_user_units(finish(point, FINISHING_WORK)[0].x), "finished"
        if not is_stationary(V, W, H):
            return "not stationary"
    found, seconds = timed(partial(certify, V, W, H), CPU)
    is_proved = found.verdict == "second-order" and found.rigor != "numerical"
    counts[source] += 1
    counts[f"{source} proved"] += is_proved
    gap = "exact fit" if "equals V exactly" in found.reasons[0] else f"{found.optimality_gap:.2g}"
    marks = "†" * (source == "finished") + "‡" * (not is_proved)
    unique = {True: "unique", False: "mixes", None: "undecided"}[found.locally_unique]
    return f"{gap}{marks}, {unique}, {seconds:.1f} s"


def rows(data: dict[str, Any], counts: Counter[str]) -> Iterator[list[str]]:
    for r in RANKS:
        yield [str(r), *(cell(V, r, counts) for V in data.values())]


def main() -> None:
    warnings.simplefilter("ignore")
    data, counts = matrices(), Counter[str]()
    certify(data["iris, 150×4"], *fit(data["iris, 150×4"], 2))  # so that no cell pays for imports
    print_table(["Rank", *data], rows(data, counts))
    print("\nA cell has the proved gap, `locally_unique` and certify's time.")
    print("† was finished first. ‡ has no interval proof.")
    for source in "scikit-learn's", "finished":
        proved = counts[f"{source} proved"]
        print(f"Of {counts[source]} stationary fits ({source}), {proved} are proved.")


if __name__ == "__main__":
    main()
