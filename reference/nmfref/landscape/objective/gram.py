"""F = ‖V − WH‖², through the Gram matrices WᵀW and HHᵀ. V is only ever multiplied."""

from functools import cached_property

import numpy as np

from nmfref.landscape.point import Array, Point


class GramPoint(Point):
    @property
    def value(self) -> float:
        return self.error**2

    def change(self, x: Array) -> float:
        products, overlap = self.change_terms(x, x - self.x)
        return products - overlap

    def change_terms(self, x: Array, step: Array) -> tuple[float, float]:
        """⟨Δ, W'H' + WH⟩ and 2⟨Δ, V⟩, where Δ = W'H' − WH is written as dW H' + W dH."""
        n = self.n
        left, right = np.hstack([step[:n], self.W]), np.hstack([x[n:], step[n:]])
        both = np.hstack([x, self.x])
        products = np.sum((left.T @ both[:n]) * (right.T @ both[n:]))
        return float(products), 2 * float(np.sum(left * (self.V @ right), axis=0).sum())

    @cached_property
    def gradient_terms(self) -> tuple[Array, Array]:
        """The two non-negative terms whose difference is the gradient."""
        WtW, HHt = self.grams
        return np.vstack([self.W @ HHt, self.Ht @ WtW]), self.times_V(self.x)

    @cached_property
    def gradient(self) -> Array:
        return np.subtract(*self.gradient_terms)

    def hessian_times(self, d: Array) -> Array:
        """The form behind it is ‖dW H + W dH‖² + 2⟨WH − V, dW dH⟩."""
        (WtW, HHt), a, b = self.grams, d[: self.n], d[self.n :]
        Wta, Hb = self.W.T @ a, self.Ht.T @ b
        top, bottom = a @ HHt + self.W @ (Hb + Hb.T), b @ WtW + self.Ht @ (Wta + Wta.T)
        return np.vstack([top, bottom]) - self.times_V(d)

    @cached_property
    def leverage(self) -> Array:
        """The norm of the component's other half."""
        w, h = (np.sqrt(np.diag(gram)) for gram in self.grams)
        return np.repeat([h, w], self.V.shape, axis=0)
