"""F = ‖V − WH‖², through the Gram matrices WᵀW and HHᵀ. V is only ever multiplied."""

from functools import cached_property

import numpy as np

from nmfref.landscape.objective.rounding import gamma
from nmfref.landscape.point import BLOCK, MAX_SWEPT_ENTRIES, Array, Point, norm, row_blocks

GRAM_NOISE = 1e-14  # of the step, in the frame: some tens of roundoffs


class GramPoint(Point):
    @cached_property
    def value(self) -> float:
        return self.error**2

    @cached_property
    def line_values(self) -> Array:
        n, m = self.V.shape
        if n * m > MAX_SWEPT_ENTRIES:
            growth, overlap = self.gradient_terms
            squares = self.line_sizes**2
            rest = np.einsum("ik,ik->i", self.x, growth - 2 * overlap)
            return np.maximum(squares + rest, 1e-15 * squares)  # cancellation hides what is smaller
        values = np.zeros(n + m)
        for rows in row_blocks(n, m):
            squares = (self.W[rows] @ self.Ht.T - self.rows_of_V(rows)) ** 2
            values[:n][rows] = squares.sum(axis=1)
            values[n:] += squares.sum(axis=0)
        return values

    @cached_property
    def line_sizes(self) -> Array:
        V = self.V
        if self.is_sparse:
            return np.sqrt(np.concatenate([(V * V).sum(axis=1), (V * V).sum(axis=0)]))
        return np.sqrt(np.concatenate([np.einsum("ij,ij->i", V, V), np.einsum("ij,ij->j", V, V)]))

    def losses(self, rows: slice, data: Array, fit: Array) -> Array:
        return (data - fit) ** 2

    def change(self, x: Array) -> float:
        products, overlap = self._change_terms(x, x - self.x)
        return products - overlap

    def change_for_descent(self, x: Array) -> float:
        """The Gram forms err in proportion to the step, which can be long where WH hardly moves.

        ⟨Δ, Δ + 2(WH − V)⟩ errs in proportion to Δ = W'H' − WH and to the misfit.
        """
        (n, m), change, step = self.V.shape, self.change(x), x - self.x
        is_clear = not abs(change) <= GRAM_NOISE * norm(step) * max(1.0, norm(self.x))
        if is_clear or (self.is_sparse and n * m > BLOCK):
            return change
        left, right, total = np.hstack([step[:n], self.W]), np.hstack([x[n:], step[n:]]), 0.0
        for rows in row_blocks(n, m):
            moved, misfit = left[rows] @ right.T, self.W[rows] @ self.Ht.T - self.rows_of_V(rows)
            total += float(np.vdot(moved, moved + 2 * misfit))
        return total

    def change_error(self, x: Array) -> float:
        return gamma(self) * sum(self._change_terms(x, abs(x - self.x)))

    def _change_terms(self, x: Array, step: Array) -> tuple[float, float]:
        """⟨Δ, W'H' + WH⟩ and 2⟨Δ, V⟩, where Δ = W'H' − WH is written as dW H' + W dH."""
        n = self.n
        left, right = np.hstack([step[:n], self.W]), np.hstack([x[n:], step[n:]])
        both = np.hstack([x, self.x])
        products = np.sum((left.T @ both[:n]) * (right.T @ both[n:]))
        return float(products), 2 * float(np.sum(left * (self.V @ right), axis=0).sum())

    @cached_property
    def gradient_terms(self) -> tuple[Array, Array]:
        WtW, HHt = self.grams
        return np.vstack([self.W @ HHt, self.Ht @ WtW]), self.times_V(self.x)

    def side_gradient(self, side: int) -> Array:
        if side == 0:
            return self.W @ self.grams[1] - self.V @ self.Ht
        return self.Ht @ self.grams[0] - (self.W.T @ self.V).T

    def hessian_times(self, d: Array) -> Array:
        """The form behind it is ‖dW H + W dH‖² + 2⟨WH − V, dW dH⟩."""
        (WtW, HHt), a, b = self.grams, d[: self.n], d[self.n :]
        Wta, Hb = self.W.T @ a, self.Ht.T @ b
        top, bottom = a @ HHt + self.W @ (Hb + Hb.T), b @ WtW + self.Ht @ (Wta + Wta.T)
        return np.vstack([top, bottom]) - self.times_V(d)

    def hessian_blocks(self, side: int, convex: bool = False) -> Array:
        return self.grams[1 - side][None]

    def hessian_couplings(self, rows: slice) -> tuple[float, Array]:
        return 1.0, self.W[rows] @ self.Ht.T - self.rows_of_V(rows)

    def cross_term_times(self, d: Array) -> Array:
        a, b = d[: self.n], d[self.n :]
        return np.vstack([self.W @ (b.T @ self.Ht), self.Ht @ (a.T @ self.W)])

    @cached_property
    def sensitivity(self) -> Array:
        """The norm of the component's other half."""
        w, h = (np.sqrt(np.diag(gram)) for gram in self.grams)
        return np.repeat([h, w], self.V.shape, axis=0)
