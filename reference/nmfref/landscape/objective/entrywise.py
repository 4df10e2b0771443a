"""Σ M d(V, WH) for any loss and any weights, summed entry by entry.

With y = WH, the gradient of half of it is [R Hᵀ; Rᵀ W], where R = M ∂d/∂y / 2. Its Hessian is the
form ⟨B, (dW H + W dH)²⟩ + 2⟨R, dW dH⟩, where B = M ∂²d/∂y² / 2.

A search keeps many points alive. So a large dense V is taken in blocks of rows, and a point keeps
nothing of V's size unless its Hessian is multiplied.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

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
    row_blocks,
    two_sided_product,
)

OVERHEAD = 500_000  # NumPy's, on the smallest V, in the units of `product_cost`


class _Block(NamedTuple):
    """Some rows of V. `y` is `fit`, which is WH there, made safe to divide by."""

    rows: slice
    entries: Entries
    fit: Array
    y: Array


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
    def _whole(self) -> _Block:
        y = self.loss.safe_denominator(self.entries.v, self.fit)
        return _Block(slice(None), self.entries, self.fit, y)

    def _blocks(self) -> Iterator[_Block]:
        for rows, entries in self.entries.blocks():
            if entries is self.entries:
                yield self._whole
            else:
                fit = entries.product(self.W[rows], self.Ht)
                yield _Block(rows, entries, fit, self.loss.safe_denominator(entries.v, fit))

    @ignore_float_errors
    def _at_entries(self, formula: Callable[[_Block], Any]) -> Any:
        """The formula at every entry, or one number if it is the same at all."""
        values = np.empty(self.entries.v.shape)
        for block in self._blocks():
            if np.ndim(found := formula(block)) == 0 or block.entries is self.entries:
                return found
            values[block.rows] = found
        return values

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
        listed = self._line_sums(
            self._at_entries(lambda b: b.entries.weights * self.loss.value(b.entries.v, b.fit))
        )
        if not entries.background:
            return listed
        everywhere = np.einsum("ik,ik->i", self.x, self._other_sums(self.x))
        return listed + np.maximum(everywhere - entries.background * self._line_sums(self.fit), 0)

    @cached_property
    def line_sizes(self) -> Array:
        return np.sqrt(self._line_sums(self.entries.weights * self.loss.size(self.entries.v)))

    def at(self, x: Array) -> Self:
        point = replace(self, x=x)
        for name in ("line_sizes", "line_scales", "norm_of_V"):  # these do not depend on x
            if name in vars(self):
                vars(point)[name] = vars(self)[name]
        return point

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
        (left, right), total = self._halves(x, x - self.x), 0.0
        for (rows, entries, _, y), new in zip(self._blocks(), self.at(x)._blocks(), strict=True):
            step = entries.product(left[rows], right)
            listed = entries.weights * self.loss.change(entries.v, y, new.y, step)
            total += float(entries.matrix(listed - entries.background * step).sum(axis=1).sum())
        return total + self._on_background(left, right)

    @ignore_float_errors
    def change_error(self, x: Array) -> float:
        """The step in y is within E = γ(|dW| H' + W |dH|), and y itself within γy.

        The first error meets the mean slope over the step. That is the slope at its start, but for
        a share |step|/y of the terms p and q, since they are monomials. The second error, and
        those of the formula, are a few γ of |step|(p + q).
        """
        share, total = gamma(self), 0.0
        signed, absolute = self._halves(x, x - self.x), self._halves(x, abs(x - self.x))
        for (rows, entries, _, y), new in zip(self._blocks(), self.at(x)._blocks(), strict=True):
            doubt = share * entries.product(absolute[0][rows], absolute[1])
            step = abs(entries.product(signed[0][rows], signed[1])) + doubt
            p, q = self.loss.derivative_terms(entries.v, y)
            steep = 32 * (p + q + sum(self.loss.derivative_terms(entries.v, new.y)))
            bounds = doubt * (abs(p - q) + steep * np.fmin(1, step / y)) + share * step * steep
            total += float(np.sum(entries.weights * bounds))
        return total + 4 * share * self._on_background(*absolute)

    def _terms(self, block: _Block) -> tuple[Any, Any]:
        """Non-negative terms, whose difference is R less half the background."""
        entries = block.entries
        p, q = (
            entries.weights / 2 * term for term in self.loss.derivative_terms(entries.v, block.y)
        )
        if entries.background:
            p = p - entries.background / 2  # exactly 0, or −background/2 at a missing cell
            p, q = np.maximum(p, 0), q + np.maximum(-p, 0)
        return p, q

    @cached_property
    @ignore_float_errors
    def gradient_terms(self) -> tuple[Array, Array]:
        growth, overlap = self._other_sums(self.x) / 2, np.zeros(self.x.shape)
        for block in self._blocks():
            for total, term in zip((growth, overlap), self._terms(block), strict=True):
                matrix = block.entries.matrix(term)
                total[: self.n][block.rows] += matrix @ self.Ht
                total[self.n :] += (self.W[block.rows].T @ matrix).T
        return growth, overlap

    @ignore_float_errors
    def side_gradient(self, side: int) -> Array:
        if self.is_sparse or "gradient" in vars(self):
            return super().side_gradient(side)
        R = self._slopes()
        return (self.W.T @ R).T if side else R @ self.Ht

    def _slopes(self) -> Any:
        return self.entries.matrix(self._at_entries(lambda block: np.subtract(*self._terms(block))))

    def _second_derivatives(self, convex: bool = False) -> Any:
        def formula(block: _Block) -> Any:
            B = block.entries.weights / 2 * self.loss.second_derivative(block.entries.v, block.y)
            return abs(B) if convex and not self.loss.is_convex else B

        return self._at_entries(formula)

    @cached_property
    def _R(self) -> Any:
        return self._slopes()

    @cached_property
    def _B(self) -> Array:
        return self._second_derivatives()

    def hessian_times(self, d: Array) -> Array:
        moved = self.entries.matrix(self._B * self.entries.product(*self._halves(self.x, d)))
        return (
            two_sided_product(moved, self.x)
            + two_sided_product(self._R, d)
            + self._other_sums(d) / 2
        )

    @ignore_float_errors
    def hessian_blocks(self, side: int, convex: bool = False) -> Array:
        B = self.entries.matrix(self._second_derivatives(convex))
        B, other = (B.T, self.W) if side else (B, self.Ht)
        r = other.shape[1]
        blocks = np.empty((B.shape[0], r, r))
        pairs = np.triu_indices(r)
        for part in row_blocks(len(pairs[0]), max(B.shape)):  # few wide products are the fastest
            k, l = pairs[0][part], pairs[1][part]
            blocks[:, k, l] = blocks[:, l, k] = B @ (other[:, k] * other[:, l])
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
        diagonal = two_sided_product(self.entries.matrix(self._second_derivatives(True)), self.x**2)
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
        lowest = np.float64(1.0)
        if self.loss.has_pole:
            lowest = np.min([np.min(block.y, initial=1.0) for block in self._blocks()])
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
        square = np.sum(self._at_entries(lambda b: b.entries.weights * (b.fit - b.entries.v) ** 2))
        if entries.background:
            square += entries.background * max(np.vdot(*self.grams) - np.sum(self.fit**2), 0)
        return float(np.sqrt(square / size)) if size > 1e-300 else None if square else 0.0
