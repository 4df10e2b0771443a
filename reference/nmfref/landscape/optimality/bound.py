"""The lower bound on F, and the gap above it, proved for the user's exact input."""

import math
import sys
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from nmfref.checkers.arrays import fraction, rational, rationals
from nmfref.checkers.lower_bound import BoundCertificate, check_bound, optimality_gap
from nmfref.checkers.objective import ExactObjective
from nmfref.core.matrix import InputMatrix, as_matrix
from nmfref.core.precision import flint_precision
from nmfref.core.report import Progress, Proof
from nmfref.landscape.frame import Frame, Triple
from nmfref.landscape.objective.rounding import UNIT
from nmfref.landscape.optimality.deflation import bound_certificate
from nmfref.landscape.optimality.multipliers import search, step_work
from nmfref.landscape.optimality.rounding import (
    SMALLEST_NORMAL,
    proved_value,
    scaled_tall,
    top_exponent,
    value_ceiling,
)
from nmfref.landscape.optimality.tail import MAX_SVD_WORK, block_width
from nmfref.landscape.point import Point, dense
from nmfref.landscape.proofs.prover import Prover

# By default, and on request. Work is in BLAS's multiplications, of which a second does about 2e10.
PROOF_WORK = 3e10
SEARCH_WORK, LONG_SEARCH_WORK = 1e10, 5e11
STEPS, LONG_STEPS = 500, 5_000
FEWEST_STEPS = 3
MAX_SEARCHED_ENTRIES = 10_000_000
GRID = 2.0**52  # Λ is rounded to this fraction of V, which keeps the exact numbers short


@dataclass(frozen=True, eq=False)
class LowerBound:
    """No factorization has F below `value`. `multipliers` is Λ, sparse, and in V's units.

    `is_cut_short` says that a longer search may find a better Λ, and `is_split` that V was too wide
    for one Gram matrix, which weakens the bound. `certificate` is what the checker accepted.
    """

    value: Fraction
    multipliers: Any
    is_cut_short: bool = False
    is_split: bool = False
    proof: Proof = "checker"
    certificate: BoundCertificate | None = None

    @property
    def as_float(self) -> float:
        """Rounded down, even where F is outside the range of floats."""
        nearest = float(min(self.value, Fraction(sys.float_info.max)))
        if nearest < SMALLEST_NORMAL:
            return 0.0
        return nearest if nearest <= self.value else math.nextafter(nearest, 0)

    def gap(self, prover: Prover, frame: Frame, given: Point) -> float:
        """An upper bound on (F − F*)/F at the input."""
        if not self.value:
            return 1.0
        if self.proof == "checker":
            inputs = prover.inputs
            return optimality_gap(inputs.exact_objective, inputs.exact_x, rational(self.value))
        most = value_ceiling(given, frame.underflow) * frame.objective_scale
        return min(1.0, math.nextafter(float(1 - self.value / most), 1))


def is_quick(shape: tuple[int, int], r: int) -> bool:
    """Whether the proof in floats is, by its multiplications in BLAS."""
    n, m = sorted(shape, reverse=True)
    work = n * m * (m + 2 * r + 3_000) + 4 * m**3 + 8 * min(n * m * m, MAX_SVD_WORK)
    return r >= m or work <= PROOF_WORK


def seconds_to_check(shape: tuple[int, int], r: int) -> float:
    n, m = sorted(shape, reverse=True)
    return (5e-6 + 5e-8 * m) * n * m + (1e-5 + 1e-6 * r + 5e-8 * m) * m * m


def lower_bound(prover: Prover, progress: Progress | None = None) -> LowerBound | None:
    """It depends on V and the rank alone. None if neither kind of proof is open to it."""
    from scipy.sparse import csr_array

    V, r, patient = prover.inputs.V, prover.inputs.shape[2], bool(prover.prove)
    n, m = sorted(V.shape, reverse=True)
    if r >= m or not V.floats.max():
        return LowerBound(Fraction(0), csr_array(V.shape))
    # The floats are far quicker, and so the checker gets only half its usual time.
    if not (proof := prover.choose(2 * seconds_to_check(V.shape, r))):
        return None
    work, most = (LONG_SEARCH_WORK, LONG_STEPS) if patient else (SEARCH_WORK, STEPS)
    steps = min(most, int(work / step_work(n, m, r)))
    found, is_cut_short = csr_array(V.shape), not patient and n * m <= MAX_SEARCHED_ENTRIES
    if steps >= FEWEST_STEPS and n * m <= MAX_SEARCHED_ENTRIES:
        tall, is_settled = search(dense(scaled_tall(V.floats, top_exponent(V))), r, steps, progress)
        tall = np.round(tall * GRID) / GRID
        with np.errstate(over="ignore"):
            entries = np.ldexp(tall.T if V.shape[0] < V.shape[1] else tall, top_exponent(V))
        found = csr_array(np.where((entries > SMALLEST_NORMAL) & (entries < np.inf), entries, 0))
        is_cut_short = not (patient or is_settled)
    if proof == "checker":
        return _checked(prover.inputs.exact_objective, r, found, is_cut_short)
    is_split = block_width(V.floats.T if V.shape[0] < V.shape[1] else V.floats) < m
    return LowerBound(proved_value(V, r, found, progress), found, is_cut_short, is_split, proof)


def lower_bound_of(V: InputMatrix, r: int, prove: bool | None = None) -> LowerBound:
    """For a problem with no factors yet. It is 0 where nothing can be proved."""
    W, H = (as_matrix(np.zeros(shape), "zero") for shape in ((V.shape[0], r), (r, V.shape[1])))
    return lower_bound(Prover(Triple(V, W, H), prove)) or LowerBound(Fraction(0), None)


def _checked(f: ExactObjective, r: int, multipliers: Any, is_cut_short: bool) -> LowerBound:
    """√F moves by no more than V does. The slack lets V be rounded, and the bound be recomputed."""
    certificate = bound_certificate(f.V, rationals(multipliers.toarray()), r)
    least = check_bound(f, r, certificate)
    with flint_precision(128):
        root = (least.sqrt() - 16 * UNIT * f.squared_norm().sqrt()).lower().max(0)
    return LowerBound(fraction(root) ** 2, multipliers, is_cut_short, certificate=certificate)
