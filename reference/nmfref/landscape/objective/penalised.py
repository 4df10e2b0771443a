"""A sum of losses, plus Σ l1·x + l2·x², over the entries that are not held."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from nmfref.landscape.objective.entrywise import OVERHEAD, sensitivity_floor
from nmfref.landscape.objective.rounding import gamma
from nmfref.landscape.point import Array, Mask, Point, Symmetries, ignore_float_errors


@dataclass(frozen=True, eq=False)
class PenalisedPoint(Point):
    """`misfit` is the sum of the losses at the same x. The other arrays have x's shape."""

    misfit: Point
    l1: Array
    l2: Array
    held: Mask

    def at(self, x: Array) -> Self:
        return replace(self, x=x, misfit=self.misfit.at(x))

    @cached_property
    def _penalties(self) -> Array:
        return ((self.l1 + self.l2 * self.x) * self.x).sum(axis=1)

    @cached_property
    def value(self) -> float:
        return self.misfit.value + float(self._penalties.sum())

    @cached_property
    def line_values(self) -> Array:
        return self.misfit.line_values + self._penalties

    @cached_property
    def line_sizes(self) -> Array:
        return self.misfit.line_sizes

    def losses(self, rows: slice, data: Array, fit: Array) -> Array:
        return self.misfit.losses(rows, data, fit)

    def change(self, x: Array) -> float:
        return self.misfit.change(x) + self._penalty_change(x, x - self.x)

    def change_for_descent(self, x: Array) -> float:
        return self.misfit.change_for_descent(x) + self._penalty_change(x, x - self.x)

    def change_error(self, x: Array) -> float:
        return self.misfit.change_error(x) + gamma(self) * self._penalty_change(x, abs(x - self.x))

    def _penalty_change(self, x: Array, step: Array) -> float:
        return float((step * (self.l1 + self.l2 * (x + self.x))).sum(axis=0).sum())

    @cached_property
    def _half_penalty_gradient(self) -> Array:
        return self.l1 / 2 + self.l2 * self.x

    @cached_property
    def gradient_terms(self) -> tuple[Array, Array]:
        growth, overlap = self.misfit.gradient_terms
        return growth + self._half_penalty_gradient, overlap

    def side_gradient(self, side: int) -> Array:
        return self.misfit.side_gradient(side) + self._half_penalty_gradient[self.sides[side]]

    def hessian_times(self, d: Array) -> Array:
        return self.misfit.hessian_times(d) + self.l2 * d

    def hessian_blocks(self, side: int, convex: bool = False) -> Array:
        return self.misfit.hessian_blocks(side, convex) + np.diag(self.l2[self.sides[side]][0])

    def hessian_couplings(self, rows: slice) -> tuple[Array | float, Array]:
        return self.misfit.hessian_couplings(rows)

    def cross_term_times(self, d: Array) -> Array:
        return self.misfit.cross_term_times(d)

    @cached_property
    @ignore_float_errors
    def sensitivity(self) -> Array:
        curved = np.sqrt(self.misfit.sensitivity**2 + self.l2)
        return (
            np.where(self.l1 > 0, np.maximum(curved, sensitivity_floor(self)), curved)
            * self.movable
        )

    @property
    def symmetries(self) -> Symmetries:
        return "none"

    @property
    def is_quadratic(self) -> bool:
        return self.misfit.is_quadratic

    @cached_property
    def movable(self) -> Mask:
        return ~self.held & (self.misfit.movable | (self.l1 > 0) | (self.l2 > 0))

    @cached_property
    def metric(self) -> Array:
        return np.maximum(self.misfit.metric, self.l2)

    @property
    def error_amplification(self) -> float:
        return self.misfit.error_amplification + float(self.l1.max() + self.l2.max())

    @property
    def roundings(self) -> int:
        return self.misfit.roundings + self.x.shape[1] + 16

    @property
    def product_cost(self) -> int:
        return self.misfit.product_cost + OVERHEAD

    @property
    def relative_error(self) -> float | None:
        return self.misfit.relative_error

    def rebalanced(self) -> Self:
        """Each component (w, h) as (tw, h/t), with a t that lowers the penalty."""
        if self.held.any():
            return self
        (a, b), (c, d) = (
            (((self.l1 * self.x)[side]).sum(axis=0), (self.l2 * self.x**2)[side].sum(axis=0))
            for side in self.sides
        )
        t, live = np.ones(len(a)), self.W.any(axis=0) & self.Ht.any(axis=0)
        for _ in range(3):  # Newton's method in log t, on at + bt² + c/t + d/t², which is convex
            slope = a * t + 2 * b * t**2 - c / t - 2 * d / t**2
            curvature = a * t + 4 * b * t**2 + c / t + 4 * d / t**2
            t *= np.exp(
                -np.divide(slope, curvature, out=np.zeros_like(t), where=live & (curvature > 0))
            )
        return self.at(np.vstack([self.W * t, self.Ht / t]))
