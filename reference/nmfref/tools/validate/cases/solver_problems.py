"""The problems that a solver is given, each with its optimum.

An easy one has no trap, and any working method solves it. Each of the others is of a kind on which
a real library has failed.
"""

import random
from dataclasses import dataclass, replace

import numpy as np

from nmfref.tools.validate.answers.losses import FROBENIUS, LOSSES, Loss
from nmfref.tools.validate.cases.generation import random_dyadic, truncate_to_bits
from nmfref.tools.validate.kinds import Array, ValidationCase

Rows = tuple[tuple[int, ...], ...]

_FULL = ((5, 1, 2), (1, 4, 1), (3, 1, 6))
_CYCLIC = ((7, 0, 2), (1, 9, 0), (0, 3, 8))
_BLOCKS = ((2, 1, 0), (1, 2, 0), (0, 0, 2))
_ZERO_ROW = ((1, 2), (0, 0), (3, 4))
_ZERO_COLUMN = ((1, 0, 2), (3, 0, 1))
_RANK_ONE = ((1, 2), (2, 4), (3, 6))
_RANK_TWO = ((1, 2, 3), (3, 1, 4), (4, 3, 7))
_WIDE = ((1, 2, 4), (3, 1, 1))
_BANDED = ((6, 3, 0), (1, 4, 1), (0, 3, 6))  # its best approximation of rank 2 has negative entries
_UNEVEN = ((9, 2, 14, 1), (3, 8, 5, 2), (20, 3, 6, 7), (1, 1, 12, 4), (6, 10, 2, 1))
_SPARSE = ((4, 0, 1, 0, 2), (0, 3, 5, 1, 0), (7, 1, 0, 0, 3), (2, 0, 6, 2, 0))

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
    (_BANDED, 2): (5.0545717682124235, 36, 40.823085463760208, 108),
}
# At rank 1 each loss has a closed form, or is convex in the logarithms. The tests compute these.
RANK_ONE_OPTIMA: dict[Rows, dict[str, float]] = {
    _UNEVEN: {"frobenius": 306.8052475558, "kl": 26.38972220564, "itakura-saito": 5.589465375069},
    _SPARSE: {"frobenius": 64.78164639379, "kl": 19.46829796136},
}


@dataclass(frozen=True)
class SmallInstance:
    name: str
    V: Rows = _FULL
    rank: int = 2
    scale: float = 1  # of V, and of the start's product with it
    start: str = "positive"  # or zero-row, zero-column, one-block, dead or duplicated
    start_scales: tuple[float, float] = (1, 1)  # of W0 and H0 alone
    is_float32: bool = False
    is_easy: bool = False


@dataclass(frozen=True)
class PlantedInstance:
    """An easy problem whose V is a product of this shape, plus noise that no product can fit."""

    name: str
    shape: tuple[int, int, int]
    noise: float = 0  # its norm, over the product's least singular value
    scale: float = 1


@dataclass(frozen=True, eq=False)
class SolverProblem:
    case: ValidationCase
    is_easy: bool
    optima: dict[str, float]  # under each loss for which it is known
    kkt_values: tuple[float, ...] = ()  # all of them, or none
    scale: float = 1
    margin: float = 1e-4  # of the loss's scale, which is ‖V‖² for F

    def excess(self, product: Array, loss: Loss) -> float:
        """How far the loss is above its optimum, over its scale."""
        V = self.case.arguments[0]
        return (loss.total(V, product) - self.optima[loss.name]) / loss.scale(V)

    def is_solved_by(self, product: Array, loss: Loss) -> bool:
        return self.excess(product, loss) <= self.margin


BASE = SmallInstance("positive")
SCALED = [SmallInstance(f"V-times-{scale:g}", scale=scale) for scale in (1e-4, 10, 1000)]
INSTANCES = [
    BASE,
    SmallInstance("rank-1", rank=1, is_easy=True),
    SmallInstance("optimum-with-zeros", _CYCLIC),
    SmallInstance("zero-row-in-V", _ZERO_ROW, 1),
    SmallInstance("zero-column-in-V", _ZERO_COLUMN),
    SmallInstance("exactly-rank-1", _RANK_ONE, 1, is_easy=True),
    SmallInstance("exactly-rank-2", _RANK_TWO),
    SmallInstance("rank-to-spare", _RANK_ONE),
    SmallInstance("rank-equals-rows", _WIDE),
    *SCALED,
    SmallInstance("zero-row-in-start", start="zero-row"),
    SmallInstance("zero-column-in-start", start="zero-column"),
    SmallInstance("dead-component", start="dead"),
    SmallInstance("duplicated-components", start="duplicated"),
    SmallInstance("start-beside-a-saddle", _BLOCKS, start="one-block"),
    SmallInstance("start-too-large", start_scales=(1000, 1000)),
    SmallInstance("start-too-small", start_scales=(1e-3, 1e-3)),
    SmallInstance("start-unbalanced", start_scales=(1000, 1e-3)),
    SmallInstance("float32", is_float32=True),
    SmallInstance("constraints-bind", _BANDED, is_easy=True),
    SmallInstance("5x4-rank-1", _UNEVEN, 1, is_easy=True),
    SmallInstance("4x5-rank-1-sparse", _SPARSE, 1, is_easy=True),
]
PLANTED = [
    PlantedInstance("6x5-rank-2", (6, 5, 2)),
    PlantedInstance("8x8-rank-3", (8, 8, 3), noise=0.4),
    PlantedInstance("7x10-rank-3-counts", (7, 10, 3), scale=256),
    PlantedInstance("70x6-rank-2", (70, 6, 2), noise=0.4),
    PlantedInstance("6x70-rank-2-below-1", (6, 70, 2), noise=0.4, scale=0.25),
    PlantedInstance("18x14-rank-5", (18, 14, 5), noise=0.4),
]


def problems_for(loss: Loss, seed: int) -> list[SolverProblem]:
    """Those on which the loss is finite at the start."""
    problems = [_small_problem(x, loss, seed) for x in INSTANCES] + [
        _planted_problem(x, loss, seed) for x in PLANTED
    ]

    def has_finite_loss(V: Array, W: Array, H: Array) -> bool:
        return loss.is_defined(V, W @ H)

    return [x for x in problems if x and has_finite_loss(*x.case.arguments)]


def _small_problem(instance: SmallInstance, loss: Loss, seed: int) -> SolverProblem | None:
    """Instances with the same V and rank share their start, so that their results compare."""
    if loss is not FROBENIUS and instance.V == _FULL and instance.rank == 2:
        instance = replace(instance, V=_RANK_TWO)
    key = instance.V, instance.rank
    values = tuple(instance.scale**2 * float(value) for value in KKT_VALUES.get(key, ()))
    optima = _optima(values[0]) if values else RANK_ONE_OPTIMA[instance.V]
    if loss.name not in optima:
        return None
    V, r = np.array(instance.V, dtype=float), instance.rank
    source = random.Random(f"solver {seed}")
    W, H = random_dyadic((len(V), r), 8, source), random_dyadic((r, V.shape[1]), 8, source)
    if instance.start in ("zero-row", "one-block"):
        W[-1] = 0
    if instance.start in ("zero-column", "one-block"):
        H[:, -1] = 0
    if instance.start == "dead":
        W[:, -1], H[-1] = 0, 0
    if instance.start == "duplicated":
        W[:, 1], H[1] = W[:, 0], H[0]
    size = _start_scale(V, W @ H) * np.sqrt(instance.scale)
    arguments = (
        instance.scale * V,
        size * instance.start_scales[0] * W,
        size * instance.start_scales[1] * H,
    )
    case = ValidationCase(
        "solver", instance.name, "", arguments, True, instance.is_float32, loss.name
    )
    return SolverProblem(
        case, instance.is_easy, optima, values if loss is FROBENIUS else (), instance.scale
    )


def _optima(F: float) -> dict[str, float]:
    """An exact fit is the optimum of every loss."""
    return {FROBENIUS.name: F} if F else dict.fromkeys(LOSSES, 0.0)


def _start_scale(V: Array, product: Array) -> float:
    """Near its best multiple, the start beats W = 0. So a solver that returns 0 is at fault."""
    return truncate_to_bits(np.sqrt(0.8 * np.vdot(V, product) / np.vdot(product, product)), 8)


def _blocks(rows: int, r: int) -> Array:
    """Each row has a 1 for its own component."""
    return np.eye(r)[np.arange(rows) % r]


def _planted_problem(planted: PlantedInstance, loss: Loss, seed: int) -> SolverProblem:
    """V = WH + E, where WᵀE = 0 and EHᵀ = 0, and E is smaller than WH in every direction.

    So WH is V's truncated SVD, and by Eckart and Young's theorem the optimum is ‖E‖². Under another
    loss E is 0. The components are well apart and no entry is near 0, which makes it easy.
    """
    (n, m, r), source = planted.shape, random.Random(f"solver {planted.name} {seed}")
    W, Ht, W0, H0t = (random_dyadic((rows, r), 8, source) for rows in (n, m, n, m))
    W, Ht = (_blocks(*A.shape) * (1 + A) / 2 + (1 + A) * 0.08 for A in (W, Ht))
    P, E = planted.scale * W @ Ht.T, random_dyadic((n, m), 8, source) - 9 / 16
    E = E - W @ np.linalg.pinv(W) @ E
    E = E - E @ Ht @ np.linalg.pinv(Ht)
    least = np.linalg.svd(P, compute_uv=False)[r - 1]
    noise = planted.noise * least / np.linalg.norm(E, 2) if loss is FROBENIUS else 0
    E *= min(noise, 0.9 / (-E / P).max())  # V stays positive
    W0, H0t = W0 + W, H0t + Ht  # off the plateau at rank 1, where a stopping rule can fire
    size = _start_scale(P + E, W0 @ H0t.T)
    arguments = P + E, size * W0, size * H0t.T
    case = ValidationCase("solver", planted.name, "", arguments, loss=loss.name)
    # From a start of its own, a multiplicative update at a usual tolerance can end 4e-4 too high.
    return SolverProblem(case, True, _optima(float(np.vdot(E, E))), margin=1e-3)
