"""The options that say which objective is judged: checked, and put into words."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from nmfref.core.errors import InputError
from nmfref.core.limits import real_number
from nmfref.core.matrix import InputMatrix, TextCells, as_nonnegative
from nmfref.landscape.objective import placing
from nmfref.landscape.objective.losses import LOSSES
from nmfref.landscape.objective.terms import Objective
from nmfref.landscape.point import dense

PENALTIES = ("l1_W", "l1_H", "l2_W", "l2_H")
MAX_DENSE_ENTRIES = 25_000_000  # a sum over every entry holds about a dozen arrays of V's size


@dataclass(frozen=True)
class Terms:
    """The objective that was judged, by the names of its options."""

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
        return cls(objective.loss.name, objective.is_weighted, *objective.l1, *objective.l2, fixed)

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
    given = {name: penalties.get(name) for name in PENALTIES}
    values = [0.0 if x is None else real_number(x, name) for name, x in given.items()]
    # A penalty on a fixed factor is a constant.
    l1_W, l1_H, l2_W, l2_H = (
        x * (name[-1] != fixed) for name, x in zip(given, values, strict=True)
    )
    if weights is not None:
        weights = _read_weights(weights, V)
    held = fixed == "W", fixed == "H"
    objective = Objective(LOSSES[loss], weights, gaps, (l1_W, l1_H), (l2_W, l2_H), held)
    if objective.is_entrywise:
        _check_entries(V, objective)
    return objective


def _read_weights(value: Any, V: InputMatrix) -> InputMatrix:
    weights = as_nonnegative(value, "weights")
    if weights.shape != V.shape:
        raise InputError(
            "weights is {}×{}, but must have V's shape, {}×{}".format(*weights.shape, *V.shape)
        )
    return weights


def _check_entries(V: InputMatrix, objective: Objective) -> None:
    (n, m), loss = V.shape, objective.loss
    if n * m > MAX_DENSE_ENTRIES and not placing.stays_sparse(V.floats, objective):
        raise InputError(
            f"V is {n:,}×{m:,}, and this objective is summed over at most {MAX_DENSE_ENTRIES:,} "
            "entries. A sparse V under the loss kl, or sparse weights, have no such limit"
        )
    _, entries = placing.observed(V.floats, objective, transposed=False)
    if not entries.observed.any():
        raise InputError("no entry of V has a positive weight")
    if not loss.takes_zeros and (zeros := (entries.v == 0) & (entries.weights > 0)).any():
        i, j = entries.place(zeros)
        raise InputError(
            f"V is 0 at row {i + 1}, column {j + 1}, where {loss.title} is infinite whatever WH "
            "is. Give such cells the weight 0, or add a small constant to V"
        )
    for matrix in filter(None, (V if loss.has_pole else None, objective.weights)):
        if _loses_an_entry(matrix):
            raise InputError(f"the entries of {matrix.name} span more than floats can hold")


def _loses_an_entry(matrix: InputMatrix) -> bool:
    """Here the least positive number is nothing like zero, so none may underflow in the frame."""
    positive = matrix.stored[matrix.stored > 0]
    if len(positive) and positive.min() < 1e-280 * positive.max():
        return True
    cells = matrix.cells
    if cells is None or (
        isinstance(cells, TextCells) and not re.search(r"[eE]-0*\d{3}", cells.text)
    ):
        return False
    return np.count_nonzero(np.array(matrix.fractions)) != np.count_nonzero(dense(matrix.floats))
