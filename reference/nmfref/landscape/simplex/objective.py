"""F and its derivatives on the unit simplex, for predictions. No engine is consulted.

A point x is a vector (W row by row, then H row by row), of floats or of mpmath numbers.
"""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import numpy as np
from mpmath import MPContext
from numpy.typing import NDArray

from nmfref.landscape.stationary import calculus

Vector = NDArray[Any]


class SimplexObjective:
    """F = ‖U − WH‖² with U = V/C², to a number of digits. C is that of Algorithm 1."""

    def __init__(self, V: list[list[Fraction]], rank: int, digits: int) -> None:
        self.mp = MPContext()
        self.mp.dps = digits
        self.n, self.m, self.rank = len(V), len(V[0]), rank
        entries = self.vector(entry for row in V for entry in row)
        self.C = 4 * rank * self.mp.root(self.n * self.m, 4) * self.mp.sqrt(self.norm(entries))
        self.U = entries.reshape(self.n, self.m) / self.C**2

    def number(self, x: Any) -> Any:
        """A float, a Fraction or a decimal string, at this precision."""
        if isinstance(x, Fraction):
            return self.mp.mpf(x.numerator) / x.denominator
        return self.mp.mpf(x)

    def vector(self, numbers: Iterable[Any]) -> Vector:
        return np.array([self.number(x) for x in numbers])

    def norm(self, vector: Vector) -> Any:
        return self.mp.sqrt(self.mp.fsum(vector.flat, squared=True))

    def factors(self, x: Vector) -> tuple[Vector, Vector]:
        split = self.n * self.rank
        return x[:split].reshape(self.n, self.rank), x[split:].reshape(self.rank, self.m)

    def balanced(self, x: Vector) -> Vector:
        """The same WH, with each live column of W summing to what its row of H does."""
        W, H = self.factors(x)
        sums = zip(W.sum(0), H.sum(1), strict=True)
        scales = np.array([self.mp.sqrt(h / w) if w and h else 1 for w, h in sums])
        return flatten(W * scales, H / scales[:, None])

    def name(self, index: int) -> str:
        """An entry of x as W[i,k] or H[k,j], counted from 1."""
        split = self.n * self.rank
        letter, place, width = (
            ("W", index, self.rank) if index < split else ("H", index - split, self.m)
        )
        return f"{letter}[{place // width + 1},{place % width + 1}]"

    def entries(self, x: Vector, digits: int) -> list[dict[str, str]]:
        """A table of x's entries by name, in V's units."""
        return [
            {"entry": self.name(index), "value": self.mp.nstr(value, digits)}
            for index, value in enumerate(x * self.C)
        ]

    def value(self, x: Vector) -> Any:
        W, H = self.factors(x)
        return self.mp.fsum((W @ H - self.U).flat, squared=True)

    def gradient(self, x: Vector) -> Vector:
        W, H = self.factors(x)
        residual = W @ H - self.U
        return 2 * flatten(residual @ H.T, W.T @ residual)

    def reduced_gradient(self, x: Vector) -> Vector:
        """g − ⟨x, g⟩. At a KKT point of the simplex it is 0 on the support, and ≥ 0 elsewhere."""
        gradient = self.gradient(x)
        return gradient - x @ gradient

    def is_kkt_point(self, x: Vector, tolerance: float = 1e-6) -> bool:
        """Of NMF, to a tolerance that lets a rule hold its entries at a small floor."""
        norm, x = self.norm(self.U), self.balanced(x)
        pairs = zip(x, self.gradient(x) / norm, strict=True)
        return max(abs(min(pair)) for pair in pairs) < tolerance * self.mp.sqrt(norm)

    def hessian_product(self, x: Vector, direction: Vector) -> Vector:
        (W, H), (dW, dH) = self.factors(x), self.factors(direction)
        residual, change = W @ H - self.U, dW @ H + W @ dH
        return 2 * flatten(change @ H.T + residual @ dH.T, W.T @ change + dW.T @ residual)

    def hessian(self, x: Vector) -> Vector:
        """The Hessian, in floats."""
        return calculus.hessian(self.U.astype(float), x.astype(float))


def flatten(W: Any, H: Any) -> Vector:
    return np.concatenate([np.ravel(W), np.ravel(H)])
