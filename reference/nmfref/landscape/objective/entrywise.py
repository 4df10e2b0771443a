"""Σ M d(V, WH) for any loss and any weights, summed entry by entry.

With y = WH, the gradient of half of it is [R Hᵀ; Rᵀ W], where R = M ∂d/∂y / 2. Its Hessian is the
form ⟨B, (dW H + W dH)²⟩ + 2⟨R, dW dH⟩, where B = M ∂²d/∂y² / 2.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from nmfref.landscape.objective.entries import Entries
from nmfref.landscape.objective.losses import Loss
from nmfref.landscape.objective.rounding import gamma
from nmfref.landscape.point import (
    Array,
    Mask,
    Point,
    dense,
    ignore_float_errors,
    line_sums,
    two_sided_product,
)

OVERHEAD = 500_000  # NumPy's, on the smallest V, in the units of `product_cost`


@ignore_float_errors
def sensitivity_floor(point: Point) -> Array:
    """A floor for entries in which the objective is nearly linear, as KL is over V's zeros.

    By Cauchy and Schwarz, it is at most about the true sensitivity of an entry at its best value.
    """
    growth = point.gradient_terms[0]
    mass = np.maximum(point.line_scales**2, np.einsum("ik,ik->i", point.x, growth))
    return growth / np.sqrt(2 * mass)[:, None]


@dataclass(frozen=True, eq=False)
class EntrywisePoint(Point):
    """V is zero wherever it has no weight."""

    loss: Loss
    entries: Entries

    @cached_property
    def fit(self) -> Array:
        """WH, at the entries."""
        return self.entries.product(self.W, self.Ht)

    @cached_property
    def _y(self) -> Array:
        return self.loss.safe_denominator(self.entries.v, self.fit)

    def _line_sums(self, values: Array) -> Array:
        return line_sums(self.entries.matrix(values))

    def _other_sums(self, d: Array) -> Array:
        """`two_sided_product` with the background at every entry."""
        sums = [d[self.n :].sum(axis=0), d[: self.n].sum(axis=0)]
        return self.entries.background * np.repeat(sums, self.V.shape, axis=0)

    @cached_property
    def value(self) -> float:
        return float(self.line_values[: self.n].sum())

    @cached_property
    @ignore_float_errors
    def line_values(self) -> Array:
        entries = self.entries
        listed = self._line_sums(entries.weights * self.loss.value(entries.v, self.fit))
        if not entries.background:
            return listed
        everywhere = np.einsum("ik,ik->i", self.x, self._other_sums(self.x))
        return listed + np.maximum(everywhere - entries.background * self._line_sums(self.fit), 0)

    @cached_property
    def line_sizes(self) -> Array:
        return np.sqrt(self._line_sums(self.entries.weights * self.loss.size(self.entries.v)))

    @ignore_float_errors
    def losses(self, rows: slice, data: Array, fit: Array) -> Array:
        weights = self.entries.weights_on(rows)
        return np.where(weights > 0, weights * self.loss.value(data, fit), 0)

    def _halves(self, x: Array, step: Array) -> tuple[Array, Array]:
        """The two matrices whose product is W'H' − WH = dW H' + W dH."""
        n = self.n
        return np.hstack([step[:n], self.W]), np.hstack([x[n:], step[n:]])

    def _on_background(self, left: Array, right: Array) -> float:
        return self.entries.background * float(left.sum(axis=0) @ right.sum(axis=0))

    @ignore_float_errors
    def change(self, x: Array) -> float:
        entries, halves = self.entries, self._halves(x, x - self.x)
        step = entries.product(*halves)
        listed = entries.weights * self.loss.change(entries.v, self._y, self.at(x)._y, step)
        rows = self._line_sums(listed - entries.background * step)[: self.n]
        return float(rows.sum()) + self._on_background(*halves)

    @ignore_float_errors
    def change_error(self, x: Array) -> float:
        """The step in y is within E = γ(|dW| H' + W |dH|), and y itself within γy.

        The first error meets the mean slope over the step. That is the slope at its start, but for
        a share |step|/y of the terms p and q, since they are monomials. The second error, and
        those of the formula, are a few γ of |step|(p + q).
        """
        entries, y, share = self.entries, self._y, gamma(self)
        absolute = self._halves(x, abs(x - self.x))
        doubt = share * entries.product(*absolute)
        step = abs(entries.product(*self._halves(x, x - self.x))) + doubt
        p, q = self.loss.derivative_terms(entries.v, y)
        steep = 32 * (p + q + sum(self.loss.derivative_terms(entries.v, self.at(x)._y)))
        bounds = doubt * (abs(p - q) + steep * np.fmin(1, step / y)) + share * step * steep
        return float(np.sum(entries.weights * bounds)) + 4 * share * self._on_background(*absolute)

    @cached_property
    @ignore_float_errors
    def _terms(self) -> tuple[Any, Any]:
        """Non-negative matrices, whose difference is R less half the background."""
        entries = self.entries
        p, q = (
            entries.weights / 2 * term for term in self.loss.derivative_terms(entries.v, self._y)
        )
        if entries.background:
            p = p - entries.background / 2  # exactly 0, or −background/2 at a missing cell
            p, q = np.maximum(p, 0), q + np.maximum(-p, 0)
        return entries.matrix(p), entries.matrix(q)

    @cached_property
    @ignore_float_errors
    def gradient_terms(self) -> tuple[Array, Array]:
        growth, overlap = (two_sided_product(term, self.x) for term in self._terms)
        return growth + self._other_sums(self.x) / 2, overlap

    @cached_property
    def _R(self) -> Any:
        return self._terms[0] - self._terms[1]

    @cached_property
    @ignore_float_errors
    def _B(self) -> Array:
        return self.entries.weights / 2 * self.loss.second_derivative(self.entries.v, self._y)

    def hessian_times(self, d: Array) -> Array:
        moved = self.entries.matrix(self._B * self.entries.product(*self._halves(self.x, d)))
        return (
            two_sided_product(moved, self.x)
            + two_sided_product(self._R, d)
            + self._other_sums(d) / 2
        )

    @ignore_float_errors
    def hessian_blocks(self, side: int, convex: bool = False) -> Array:
        B = self.entries.matrix(abs(self._B) if convex else self._B)
        B, other = (B.T, self.W) if side else (B, self.Ht)
        r = other.shape[1]
        blocks = np.empty((B.shape[0], r, r))
        for k in range(r):
            blocks[:, k, k:] = blocks[:, k:, k] = B @ (other[:, k:] * other[:, [k]])
        return blocks

    def hessian_couplings(self, rows: slice) -> tuple[Array, Array]:
        B = self.entries.matrix(self._B)
        return dense(B[rows]), dense(self._R[rows]) + self.entries.background / 2

    def cross_term_times(self, d: Array) -> Array:
        entries, n, B = self.entries, self.n, np.maximum(self._B, 0)
        from_H = entries.matrix(B * entries.product(self.W, d[n:]))
        from_W = entries.matrix(B * entries.product(d[:n], self.Ht))
        return np.vstack([from_H @ self.Ht, from_W.T @ self.W])

    @cached_property
    @ignore_float_errors
    def sensitivity(self) -> Array:
        diagonal = two_sided_product(self.entries.matrix(abs(self._B)), self.x**2)
        return np.maximum(np.sqrt(diagonal), sensitivity_floor(self)) * self.movable

    @property
    def is_quadratic(self) -> bool:
        return not self.loss.has_pole

    @cached_property
    def movable(self) -> Mask:
        """A line with no weight says nothing about its row of x."""
        return np.repeat(self.entries.observed[:, None], self.x.shape[1], axis=1)

    @cached_property
    def metric(self) -> Array:
        return np.maximum(self.sensitivity**2, 1)

    @property
    @ignore_float_errors
    def error_amplification(self) -> float:
        lowest = np.min(self._y, initial=1.0) if self.loss.has_pole else 1.0
        return float(np.max(self.entries.weights, initial=1.0) / lowest**3)

    @property
    def roundings(self) -> int:
        """A term may hold y twice, and so 7ε from its entries, and a logarithm good to 16 ulp."""
        rows, r = self.x.shape
        return 2 * rows + 4 * r + 128

    @property
    def product_cost(self) -> int:
        return (3 if self.is_sparse else 4) * super().product_cost + OVERHEAD

    @property
    def relative_error(self) -> float | None:
        """Weighted, and over the entries that have a weight."""
        entries = self.entries
        if np.isscalar(entries.weights):
            return super().relative_error
        size = float(np.sum(entries.weights * entries.v**2))
        square = np.sum(entries.weights * (self.fit - entries.v) ** 2)
        if entries.background:
            square += entries.background * max(np.vdot(*self.grams) - np.sum(self.fit**2), 0)
        return float(np.sqrt(square / size)) if size > 1e-300 else None if square else 0.0
