"""One instance of NMF, and its rescaling onto the unit simplex."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from nmfref.core.errors import InputError
from nmfref.core.labels import component_labels
from nmfref.core.limits import MAX_ENTRIES, MAX_RANK, whole_number
from nmfref.core.matrix import Floats, Fractions, InputMatrix, alignment, as_nonnegative

LARGEST_ENTRY = (1e-300, 1e300)  # the range in which floats hold V with all their digits


@dataclass(frozen=True, eq=False)
class Problem:
    """Minimise ‖V − WH‖² over non-negative W and H with `rank` components."""

    V: InputMatrix
    rank: int

    @property
    def shape(self) -> tuple[int, int, int]:
        return (*self.V.shape, self.rank)

    @cached_property
    def largest(self) -> float:
        return float(self.V.floats.max())

    @cached_property
    def _divisor(self) -> float:
        """C² over V's largest entry. Squares of V's own entries could overflow."""
        n, m, r = self.shape
        return 16 * r * r * math.sqrt(n * m) * float(np.linalg.norm(self.V.stored / self.largest))

    @property
    def C(self) -> float:
        """Algorithm 1's constant, 4r (nm)^¼ √‖V‖."""
        return math.sqrt(self._divisor) * math.sqrt(self.largest) if self.largest else 0.0

    def U(self) -> Any:
        """V/C² in floats, sparse if V is. It is 0 when V is."""
        return self.V.floats / self.largest / self._divisor if self.largest else self.V.floats

    def dense_U(self) -> Floats:
        """`U` as an array, for work that is known to be small."""
        return self.U().toarray() if self.V.is_sparse else self.U()

    def precise_C(self, digits: int) -> Fraction:
        """C to a relative error below 10^−digits."""
        n, m, r = self.shape
        norm_squared = sum(entry**2 for row in self.V.fractions for entry in row)
        C4 = Fraction(256 * r**4 * n * m * norm_squared)
        shift = 10 ** (digits + 1)
        root = math.isqrt(math.isqrt(C4.numerator * C4.denominator**3 * shift**4))
        return Fraction(root, C4.denominator * shift)

    def precise_U(self, digits: int) -> Fractions:
        """V/C², with C to that many digits. It is 0 when V is."""
        C_squared = self.precise_C(digits) ** 2 or 1
        return [[entry / C_squared for entry in row] for row in self.V.fractions]


def as_problem(V: Any, rank: Any) -> Problem:
    """Check the user's matrix and rank."""
    problem = Problem(as_nonnegative(V, "V"), whole_number(rank, "the rank", 1, MAX_RANK))
    n, m, r = problem.shape
    if (n + m) * r > MAX_ENTRIES:
        raise InputError(f"W and H would hold {(n + m) * r:,} entries, past {MAX_ENTRIES:,}")
    low, high = LARGEST_ENTRY
    is_zero = problem.largest == 0 and (
        problem.V.cells is None or not any(map(any, problem.V.fractions))
    )
    if not (is_zero or low <= problem.largest <= high):
        raise InputError(f"V's largest entry must lie between {low:g} and {high:g}: rescale V")
    return problem


@dataclass(frozen=True)
class Start:
    """The user's start, in V's order. `notes` say what its labels changed."""

    W: InputMatrix
    H: InputMatrix
    notes: tuple[str, ...]

    @property
    def component_labels(self) -> tuple[str, ...] | None:
        return component_labels(self.W.column_labels, self.H.row_labels)


def as_start(problem: Problem, start: Any) -> Start:
    """Check the user's start, and match its rows and columns to V's by their labels."""
    if not isinstance(start, list | tuple) or len(start) != 2:
        raise InputError("the start must be a pair (W0, H0)")
    n, m, r = problem.shape
    given = {"W0": as_nonnegative(start[0], "W0"), "H0": as_nonnegative(start[1], "H0")}
    meetings = alignment.axes_of_a_product("V", *given)
    found, notes = alignment.aligned({"V": problem.V, **given}, meetings, given)
    W, H = found["W0"], found["H0"]
    for factor, (rows, columns) in ((W, (n, r)), (H, (r, m))):
        if factor.shape != (rows, columns):
            hint = " (its transpose would fit)" if factor.shape == (columns, rows) else ""
            raise InputError(
                f"{factor.name} is {factor.shape[0]}×{factor.shape[1]}, but a {n}×{m} V at "
                f"rank {r} needs {rows}×{columns}{hint}"
            )
    if W.floats.max() == 0 and H.floats.max() == 0:
        raise InputError("the start is all zeros, and no multiplicative update moves it")
    return Start(W, H, tuple(notes))
