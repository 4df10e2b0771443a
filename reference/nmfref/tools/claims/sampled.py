"""Evidence on the paper's experiments, from seeded float runs. It proves nothing."""

import numpy as np

from nmfref.core.matrix import Floats
from nmfref.tools.factor import factor
from nmfsym.proofs.check import Finding, all_of, check

SIDE, RANK = 10, 3
STARTS, RUNS, STEPS = 40, 5, 2_000


def _planted(seed: int) -> Floats:
    """Entries in [0, 1], and an optimum of 0."""
    generator = np.random.default_rng([seed, SIDE, RANK])
    return generator.random((SIDE, RANK)) @ generator.random((RANK, SIDE)) / RANK


@check("the zero matrix already meets the criterion, 1% of the initial F", "sampled")
def weak_criterion() -> Finding:
    starts = (factor(_planted(seed), RANK, steps=0, seed=seed) for seed in range(STARTS))
    # The zero matrix has F = ‖V‖², which is under 1% of the start's if its error exceeds 10‖V‖.
    count = sum(start.relative_error > 10 for start in starts)
    text = f"from {count} of {STARTS} uniform starts, at n = {SIDE} and r = {RANK}"
    return all_of({text: 2 * count > STARTS})


@check("on planted factorizations, MWU with a searched step meets that criterion", "sampled")
def planted_runs() -> Finding:
    met, errors = 0, []
    for seed in range(RUNS):
        first, last = (factor(_planted(seed), RANK, steps=t, seed=seed) for t in (0, STEPS))
        met += last.objective < first.objective / 100
        errors.append(last.relative_error)
    text = (
        f"in {met} of {RUNS} runs of {STEPS:,} steps, which end with ‖V − WH‖/‖V‖ between "
        f"{min(errors):.1g} and {max(errors):.1g}"
    )
    return all_of({text: met == RUNS})
