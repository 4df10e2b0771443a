"""The losses beside F, and the derivatives of the general objective, by differentiating it.

    Σ M_ij d(V_ij, (WH)_ij) + l1_W ΣW + l1_H ΣH + l2_W ‖W‖² + l2_H ‖H‖²

A new loss is one more entry of `LOSSES`.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any

import sympy
from sympy import Expr, Matrix, log

from nmfsym.derivatives import unflatten

v, y = sympy.symbols("v y", positive=True)  # an entry of V, and the same entry of WH

LOSSES: dict[str, Expr] = {
    "frobenius": (v - y) ** 2,
    "kl": v * log(v / y) - v + y,
    "itakura-saito": v / y - log(v / y) - 1,
}


@cache
def derivative(loss: str, order: int = 1) -> Expr:
    """∂ᵏd/∂yᵏ, in `v` and `y`.

    >>> derivative("kl"), derivative("kl", 2)
    (-v/y + 1, v/y**2)
    """
    return sympy.diff(LOSSES[loss], y, order)


@cache
def at_zero(loss: str) -> Expr:
    """d(0, y), as a limit: 0·log 0 is 0, and Itakura–Saito is infinite."""
    return sympy.limit(LOSSES[loss], v, 0, "+")


@dataclass(frozen=True)
class Objective:
    """One instance. Its unknowns are x = (W row by row, then H row by row)."""

    V: Matrix
    rank: int
    loss: str = "frobenius"
    weights: Matrix | None = None
    l1_W: Any = 0
    l1_H: Any = 0
    l2_W: Any = 0
    l2_H: Any = 0

    @property
    def x(self) -> tuple[sympy.Symbol, ...]:
        return sympy.symbols(f"x:{sum(self.V.shape) * self.rank}")

    @property
    def expression(self) -> Expr:
        W, H = unflatten(self.x, self.V.rows, self.V.cols, self.rank)
        weights = sympy.ones(*self.V.shape) if self.weights is None else self.weights
        misfit = sum(
            weight
            * (LOSSES[self.loss] if entry else at_zero(self.loss)).xreplace({v: entry, y: fit})
            for weight, entry, fit in zip(weights, self.V, W * H, strict=True)
            if weight
        )
        penalties = (W, self.l1_W, self.l2_W), (H, self.l1_H, self.l2_H)
        return misfit + sum(l1 * x + l2 * x**2 for X, l1, l2 in penalties for x in X)

    def value_at(self, W: Matrix, H: Matrix) -> Expr:
        return self._at(self.expression, W, H)

    def gradient_at(self, W: Matrix, H: Matrix) -> tuple[Matrix, Matrix]:
        """The derivatives in W and in H."""
        gradient = self._at(Matrix([self.expression]).jacobian(self.x), W, H)
        return unflatten(list(gradient), self.V.rows, self.V.cols, self.rank)

    def hessian_at(self, W: Matrix, H: Matrix) -> Matrix:
        return self._at(Matrix([self.expression]).jacobian(self.x).jacobian(self.x), W, H)

    def _at(self, formula: Any, W: Matrix, H: Matrix) -> Any:
        return formula.xreplace(dict(zip(self.x, [*W, *H], strict=True)))
