"""f = Σ M d(V, WH) + l1_W ΣW + l1_H ΣH + l2_W ‖W‖² + l2_H ‖H‖², on the user's exact numbers.

A method takes x in balls, at the caller's precision. The derivatives are rational functions, so
they take x in rationals too, and are then exact.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from flint import arb, arb_mat, fmpq

from nmfref.checkers.arrays import Array, Mask, balls, matrix, precisions, product
from nmfref.core.balls import as_array
from nmfref.core.precision import flint_precision

Formula = Callable[[fmpq, Any], Any]


class LossFormulas(NamedTuple):
    """d(v, y) and its two derivatives in y. `size` is the loss of a relative error δ, over δ²."""

    value: Formula
    first: Formula
    second: Formula
    size: Callable[[Any], Any]


LOSSES = {
    "frobenius": LossFormulas(
        value=lambda v, y: (y - v) * (y - v),
        first=lambda v, y: 2 * (y - v),
        second=lambda v, y: 2,
        size=lambda y: y * y,
    ),
    "kl": LossFormulas(
        value=lambda v, y: v * (v / y).log() - v + y if v else y,
        first=lambda v, y: 1 - v / y if v else 1,
        second=lambda v, y: v / y / y if v else 0,
        size=lambda y: y / 2,
    ),
    "itakura-saito": LossFormulas(
        value=lambda v, y: v / y - (v / y).log() - 1,
        first=lambda v, y: (y - v) / y / y,
        second=lambda v, y: (2 * v - y) / y / y / y,
        size=lambda y: fmpq(1, 2),
    ),
}


@dataclass(frozen=True, eq=False)
class ExactObjective:
    """`weights` is M, or None if every weight is 1. `l1`, `l2` and `fixed` are for (W, H)."""

    V: Array
    weights: Array | None
    loss: str
    l1: tuple[fmpq, fmpq]
    l2: tuple[fmpq, fmpq]
    fixed: tuple[bool, bool]

    @property
    def n(self) -> int:
        return len(self.V)

    @property
    def is_least_squares(self) -> bool:
        """Whether the sum of the losses is F = ‖V − WH‖²."""
        return self.loss == "frobenius" and self.weights is None

    @property
    def is_symmetric(self) -> bool:
        """Whether f depends on WH alone."""
        return not any(self.l1 + self.l2 + self.fixed)

    @cached_property
    def transposed(self) -> "ExactObjective":
        """The same f, for Vᵀ ≈ HᵀWᵀ."""
        M = None if self.weights is None else self.weights.T
        return ExactObjective(
            self.V.T, M, self.loss, self.l1[::-1], self.l2[::-1], self.fixed[::-1]
        )

    def by_row(self, pair: tuple[Any, Any]) -> Array:
        """What is given for (W, H), as a column with one entry for each row of x."""
        return np.repeat(np.array(pair), self.V.shape)[:, None]

    @cached_property
    def observed(self) -> Mask:
        return np.ones(self.V.shape, dtype=bool) if self.weights is None else self.weights != 0

    @cached_property
    def filled(self) -> Mask:
        """Where V is positive, and has a weight."""
        return self.observed & (self.V != 0)

    def value(self, x: Array) -> arb:
        """Not finite at a pole of the loss."""
        penalty = 0
        if any(self.l1 + self.l2):
            penalty = np.sum((self.by_row(self.l1) + self.by_row(self.l2) * x) * x)
        if not self.is_least_squares:
            return arb(np.sum(self._weighted(LOSSES[self.loss].value, x))) + penalty
        W, Ht = matrix(x[: self.n]), matrix(x[self.n :])
        inner = (W.transpose() * (arb_mat(self._V) * Ht)).trace()
        return self.squared_norm() - 2 * inner + self._squared_norm_of_product(x) + penalty

    def size(self, x: Array) -> arb:
        """The scale of f at x. For F it is max(‖V‖, ‖WH‖)²."""
        if self.is_least_squares:
            return self._squared_norm_of_product(x).max(self.squared_norm())
        size = LOSSES[self.loss].size
        of_data = np.sum(self._weighted(lambda v, y: size(v), x))
        return arb(of_data).max(np.sum(self._weighted(lambda v, y: size(y), x)))

    def gradient(self, x: Array) -> Array:
        """[R Hᵀ; Rᵀ W] plus the penalties' part, where R = M ∂d/∂y."""
        W, Ht = matrix(x[: self.n]), matrix(x[self.n :])
        if self.is_least_squares:  # R = 2(WH − V) is never formed, since V may be large
            V = type(W)(self._V)
            upper = 2 * (W * (Ht.transpose() * Ht) - V * Ht)
            lower = 2 * (Ht * (W.transpose() * W) - (W.transpose() * V).transpose())
        else:
            R = type(W)(self.first_derivatives(x).tolist())
            upper, lower = R * Ht, R.transpose() * W
        losses = np.vstack([as_array(upper), as_array(lower)])
        if not any(self.l1 + self.l2):
            return losses
        return losses + self.by_row(self.l1) + 2 * self.by_row(self.l2) * x

    def first_derivatives(self, x: Array) -> Array:
        return self._weighted(LOSSES[self.loss].first, x)

    def second_derivatives(self, x: Array) -> Array:
        return self._weighted(LOSSES[self.loss].second, x)

    def fit(self, x: Array) -> Array:
        """WH."""
        return product(x[: self.n], x[self.n :].T)

    def _weighted(self, formula: Formula, x: Array) -> Array:
        """M formula(V, WH), which is 0 wherever there is no weight."""
        values, where = np.zeros(self.V.shape, dtype=object), self.observed
        values[where] = np.frompyfunc(formula, 2, 1)(self.V[where], self.fit(x)[where])
        return values if self.weights is None else values * self.weights

    @cached_property
    def _V(self) -> Any:
        return matrix(self.V)

    @cached_property
    def _V_as_a_row(self) -> Any:
        return matrix(self.V.reshape(1, -1))

    def squared_norm(self) -> arb:
        """‖V‖²."""
        row = arb_mat(self._V_as_a_row)
        return (row * row.transpose())[0, 0]

    def _squared_norm_of_product(self, x: Array) -> arb:
        W, Ht = matrix(x[: self.n]), matrix(x[self.n :])
        return ((W.transpose() * W) * (Ht.transpose() * Ht)).trace()


def enclose_value(f: ExactObjective, x: Array) -> arb:
    """f(x), to 64 bits unless it is zero or next to it."""
    for bits in precisions(x, f.V):
        with flint_precision(bits):
            if (value := f.value(balls(x))).rel_accuracy_bits() >= 64:
                break
    return value


def by_line(cells: Mask) -> Mask:
    """For each row of x, as a column: is any of these cells in its row or column of V?"""
    return np.concatenate([cells.any(axis=1), cells.any(axis=0)])[:, None]


def overlap(A: Mask, B: Mask) -> Mask:
    """At [a, b], whether column a of A and column b of B are true in some common row."""
    return A.T @ B
