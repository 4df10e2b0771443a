"""The checks that run other tools: `kkt` for linear instability, and `factor` for the paper's
experiments. The float runs prove nothing.
"""

import numpy as np

from nmfref.core.matrix import Floats
from nmfref.tools.claims import conclusions
from nmfref.tools.claims.enumeration import PointList, enumeration
from nmfref.tools.claims.verdicts import worst
from nmfref.tools.factor import factor
from nmfref.tools.kkt import kkt
from nmfsym.proofs.check import CheckAnswer, all_of, check

SIDE, RANK = 10, 3
STARTS, RUNS, STEPS = 40, 5, 2_000
INSTANCES = (("[1]", 1), ("[1 2; 3 4]", 1), ("[2 0; 0 1]", 1), ("[1 2; 3 4]", 2))
_AS_ANSWER = {"passed": True, "failed": False, "undecided": None}


@check("each listed point of S-NMF that is not weakly second-order is unstable", "this instance")
def instability() -> CheckAnswer:
    facts = {}
    for text, rank in INSTANCES:
        listed = kkt(
            [row.split() for row in text[1:-1].split(";")], rank, simplex="auto", timeout=30
        )
        simplex = enumeration(listed, listed._problem.C)
        instance = conclusions.InstancePoints(listed._problem, PointList((), False), simplex)
        with_rigor = [
            (r.outcome, r.rigor)
            for r in conclusions.results_of("main-theorem", instance, whole=False)
        ]
        outcome = worst(own if rigor == "exact" else "undecided" for own, rigor in with_rigor)
        saddles = sum(not family.weakly_second_order for family in listed.families)
        name = f"{text} at rank {rank}: {saddles} of {len(simplex.samples)} families are unstable"
        facts[name] = _AS_ANSWER[outcome] and saddles > 0
    return all_of(facts)


def _planted(seed: int) -> Floats:
    """Entries in [0, 1], and an optimum of 0."""
    generator = np.random.default_rng([seed, SIDE, RANK])
    return generator.random((SIDE, RANK)) @ generator.random((RANK, SIDE)) / RANK


@check("the zero matrix already meets the criterion, 1% of the initial F", "sampled")
def weak_criterion() -> CheckAnswer:
    starts = (factor(_planted(seed), RANK, steps=0, seed=seed) for seed in range(STARTS))
    # The zero matrix has F = ‖V‖², which is under 1% of the start's if its error exceeds 10‖V‖.
    count = sum(start.relative_error > 10 for start in starts)
    text = f"from {count} of {STARTS} uniform starts, at n = {SIDE} and r = {RANK}"
    return all_of({text: 2 * count > STARTS})


@check("on planted factorizations, MWU with a searched step meets that criterion", "sampled")
def planted_runs() -> CheckAnswer:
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
