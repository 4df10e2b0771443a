"""The options that say which objective is judged: checked, and put into words."""

import math
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from nmfref.core.errors import InputError
from nmfref.core.limits import real_number
from nmfref.core.matrix import InputMatrix, as_nonnegative
from nmfref.core.matrix.magnitudes import largest, smallest, with_full_precision
from nmfref.core.numbers import to_fraction
from nmfref.landscape.objective import observed_entries
from nmfref.landscape.objective.losses import LOSSES
from nmfref.landscape.objective.terms import Objective

PENALTIES = ("l1_W", "l1_H", "l2_W", "l2_H")
MAX_DENSE_ENTRIES = 25_000_000  # a sum over every entry holds about a dozen arrays of V's size

Penalty = float | Fraction | Decimal | None


@dataclass(frozen=True)
class Terms:
    """The objective that was judged, by the names of its options. A penalty is rounded here."""

    loss: str = "frobenius"
    weighted: bool = False
    l1_W: float = 0.0
    l1_H: float = 0.0
    l2_W: float = 0.0
    l2_H: float = 0.0
    fixed: str | None = None

    @classmethod
    def of(cls, objective: Objective) -> "Terms":
        fixed = "WH"[objective.fixed[1]] if any(objective.fixed) else None
        l1_W, l1_H, l2_W, l2_H = map(float, objective.l1 + objective.l2)
        return cls(objective.loss.name, objective.is_weighted, l1_W, l1_H, l2_W, l2_H, fixed)

    def __str__(self) -> str:
        parts = [self.loss] + ["weighted"] * self.weighted
        parts += [f"{name} {getattr(self, name):.6g}" for name in PENALTIES if getattr(self, name)]
        return ", ".join(parts + [f"{self.fixed} fixed"] * bool(self.fixed))


def read_objective(
    V: InputMatrix,
    gaps: Any,
    loss: Any = None,
    weights: Any = None,
    fixed: Any = None,
    **penalties: Any,
) -> Objective:
    loss = "frobenius" if loss is None else loss
    if not isinstance(loss, str) or loss not in LOSSES:
        raise InputError(f"loss must be one of {', '.join(LOSSES)}, not {str(loss)[:40]!r}")
    if not (fixed is None or (isinstance(fixed, str) and fixed in ("W", "H"))):
        raise InputError(f"fixed must be W or H, not {str(fixed)[:40]!r}")
    # A penalty on a fixed factor is a constant.
    l1_W, l1_H, l2_W, l2_H = (
        _read_penalty(penalties.get(name), name) * (name[-1] != fixed) for name in PENALTIES
    )
    if weights is not None:
        weights = _read_weights(weights, V)
    held = fixed == "W", fixed == "H"
    objective = Objective(LOSSES[loss], weights, gaps, (l1_W, l1_H), (l2_W, l2_H), held)
    if objective.is_entrywise:
        _check_entries(V, objective)
    return objective


def _read_penalty(value: Any, name: str) -> Fraction:
    """Exactly as given: the float 0.1 is not 1/10, but Fraction("0.1") and Decimal("0.1") are."""
    if value is None:
        return Fraction(0)
    if isinstance(value, Decimal) and value.is_finite():
        value = to_fraction(value)
    rounded, exact = real_number(value, name), to_fraction(value)
    if exact < 0 or (exact and not rounded):
        raise InputError(f"{name} must be 0, or positive and no smaller than floats can hold")
    return exact


def _read_weights(value: Any, V: InputMatrix) -> InputMatrix:
    weights = as_nonnegative(value, "weights")
    if weights.shape != V.shape:
        raise InputError(
            "weights is {}×{}, but must have V's shape, {}×{}".format(*weights.shape, *V.shape)
        )
    return weights


def _check_entries(V: InputMatrix, objective: Objective) -> None:
    (n, m), loss = V.shape, objective.loss
    if n * m > MAX_DENSE_ENTRIES and not observed_entries.stays_sparse(V.floats, objective):
        raise InputError(
            f"V is {n:,}×{m:,}, and this objective is summed over at most {MAX_DENSE_ENTRIES:,} "
            "entries. A sparse V under the loss kl, or sparse weights, have no such limit"
        )
    # Here the least positive number is nothing like zero, so none may underflow in the frame.
    for matrix in filter(None, (None if loss.takes_zeros else V, objective.weights)):
        if matrix.underflows or _span(matrix) < 1e-280:
            raise InputError(f"the entries of {matrix.name} span more than floats can hold")
    _, entries = observed_entries.observed(with_full_precision(V)[0], objective, transposed=False)
    if not entries.observed.any():
        raise InputError("no entry of V has a positive weight")
    if not loss.takes_zeros and (zeros := (entries.v == 0) & (entries.weights > 0)).any():
        i, j = entries.place(zeros)
        raise InputError(
            f"V is 0 at row {i + 1}, column {j + 1}, where {loss.title} is infinite whatever WH "
            "is. Give such cells the weight 0, or add a small constant to V"
        )


def _span(matrix: InputMatrix) -> float:
    """The least positive entry, over the largest."""
    least = smallest(matrix)
    return 1.0 if least == math.inf else float(to_fraction(least) / to_fraction(largest(matrix)))
