"""The problems that a solver is given. Each is of a kind on which a real library has failed."""

import random
from dataclasses import dataclass

import numpy as np

from nmfref.tools.validate.cases.generation import entries, rounded
from nmfref.tools.validate.kinds import Case

Rows = tuple[tuple[int, ...], ...]

_FULL = ((5, 1, 2), (1, 4, 1), (3, 1, 6))
_CYCLIC = ((7, 0, 2), (1, 9, 0), (0, 3, 8))
_BLOCKS = ((2, 1, 0), (1, 2, 0), (0, 0, 2))
_ZERO_ROW = ((1, 2), (0, 0), (3, 4))
_ZERO_COLUMN = ((1, 0, 2), (3, 0, 1))
_RANK_ONE = ((1, 2), (2, 4), (3, 6))
_RANK_TWO = ((1, 2, 3), (3, 1, 4), (4, 3, 7))
_WIDE = ((1, 2, 4), (3, 1, 1))

# Every value that F takes at a KKT point, for each V and rank, rounded from the exact enumeration.
# That takes seconds and a pool of processes, so it is the tests that run it, against this table.
KKT_VALUES: dict[tuple[Rows, int], tuple[float, ...]] = {
    (_FULL, 1): (21.567190938957346, 94),
    (_FULL, 2): (8.672161237988709, 12.895029700968637, 21.567190938957346, 94),
    (_CYCLIC, 2): (42.16328191743519, 59.43895586185748, 98.68150704019112, 208),
    (_BLOCKS, 2): (1, 4, 5, 10, 14),
    (_ZERO_ROW, 1): (0.13393125268149447, 30),
    (_ZERO_COLUMN, 2): (0, 1.9098300562505257, 15),
    (_RANK_ONE, 1): (0, 70),
    (_RANK_ONE, 2): (0, 70),
    (_RANK_TWO, 2): (0, 2.00909166052992, 114),
    (_WIDE, 2): (0, 5.704369859013, 32),
}


@dataclass(frozen=True)
class Instance:
    name: str
    V: Rows = _FULL
    rank: int = 2
    scale: float = 1  # of V, and of the start's product with it
    start: str = "positive"  # or zero-row, zero-column, one-block, dead or duplicated
    start_scales: tuple[float, float] = (1, 1)  # of W0 and H0 alone
    is_float32: bool = False


BASE = Instance("positive")
SCALED = [Instance(f"V-times-{scale:g}", scale=scale) for scale in (1e-4, 10, 1000)]
INSTANCES = [
    BASE,
    Instance("rank-1", rank=1),
    Instance("optimum-with-zeros", _CYCLIC),
    Instance("zero-row-in-V", _ZERO_ROW, 1),
    Instance("zero-column-in-V", _ZERO_COLUMN),
    Instance("exactly-rank-1", _RANK_ONE, 1),
    Instance("exactly-rank-2", _RANK_TWO),
    Instance("rank-to-spare", _RANK_ONE),
    Instance("rank-equals-rows", _WIDE),
    *SCALED,
    Instance("zero-row-in-start", start="zero-row"),
    Instance("zero-column-in-start", start="zero-column"),
    Instance("dead-component", start="dead"),
    Instance("duplicated-components", start="duplicated"),
    Instance("start-beside-a-saddle", _BLOCKS, start="one-block"),
    Instance("start-too-large", start_scales=(1000, 1000)),
    Instance("start-too-small", start_scales=(1e-3, 1e-3)),
    Instance("start-unbalanced", start_scales=(1000, 1e-3)),
    Instance("float32", is_float32=True),
]


def case_of(instance: Instance, seed: int) -> Case:
    """Instances with the same V and rank share their start, so that their results compare."""
    V, r = np.array(instance.V, dtype=float), instance.rank
    source = random.Random(f"solver {seed}")
    W, H = entries((len(V), r), 8, source), entries((r, V.shape[1]), 8, source)
    if instance.start in ("zero-row", "one-block"):
        W[-1] = 0
    if instance.start in ("zero-column", "one-block"):
        H[:, -1] = 0
    if instance.start == "dead":
        W[:, -1], H[-1] = 0, 0
    if instance.start == "duplicated":
        W[:, 1], H[1] = W[:, 0], H[0]
    # Near its best multiple, the start beats W = 0. So a solver that returns 0 is at fault.
    size = rounded(np.sqrt(0.8 * np.vdot(V, W @ H) / np.vdot(W @ H, W @ H)), 8)
    left, right = (size * np.sqrt(instance.scale) * x for x in instance.start_scales)
    arguments = instance.scale * V, left * W, right * H
    return Case("solver", instance.name, "", arguments, is_float32=instance.is_float32)
