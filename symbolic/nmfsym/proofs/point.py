"""One exact point of one instance, with all its numbers in one field."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from sympy import Matrix

from nmfsym.algebraic import Number, from_sympy, to_sympy
from nmfsym.derivatives import derive, evaluate, unflatten
from nmfsym.linear import Rows, Vector, dot
from nmfsym.stationarity import KKTVerdict, examine


@dataclass(frozen=True, eq=False)
class ExactPoint:
    """x = (W row by row, then H row by row). C is the simplex that it lies on, or is to reach."""

    shape: tuple[int, int, int]
    V: Vector
    x: Vector
    C: Number

    @classmethod
    def of(cls, V: Matrix, W: Matrix, H: Matrix, C: Any = None) -> "ExactPoint":
        """From SymPy matrices of real algebraic numbers. By default C is the sum of W and H."""
        *entries, total = from_sympy([*W, *H, *V, 0 if C is None else C])
        x = entries[: len(W) + len(H)]
        return cls((*V.shape, W.cols), entries[len(x) :], x, sum(x) if C is None else total)

    def matrices(self, vector: Vector | None = None) -> tuple[Matrix, Matrix]:
        """(W, H) in SymPy, or a direction laid out in the same way."""
        return unflatten(list(map(to_sympy, self.x if vector is None else vector)), *self.shape)

    def on_orthant(self) -> KKTVerdict | None:
        """Its verdict for NMF, or None if it is not first-order."""
        return examine(self.shape, self.V, self.x, None)

    def on_simplex(self) -> KKTVerdict | None:
        """Its verdict for S-NMF, or None if it is not first-order."""
        return examine(self.shape, self.V, self.x, self.C)

    @cached_property
    def gradient(self) -> Vector:
        return [evaluate(g, [*self.x, *self.V]) for g in derive(*self.shape).gradient]

    @cached_property
    def hessian(self) -> Rows:
        values = [*self.x, *self.V]
        return [[evaluate(h, values) for h in row] for row in derive(*self.shape).hessian]

    @cached_property
    def product(self) -> Vector:
        """WH, row by row."""
        n, m, r = self.shape
        rows = [self.x[i * r : (i + 1) * r] for i in range(n)]
        return [dot(row, self.x[n * r + j :: m]) for row in rows for j in range(m)]

    def places(self, k: int) -> tuple[range, range]:
        """Where column k of W, and row k of H, are in x."""
        n, m, r = self.shape
        return range(k, n * r, r), range(n * r + k * m, n * r + (k + 1) * m)

    @cached_property
    def sums(self) -> list[tuple[Number, Number]]:
        """(Σ Wᵏ, Σ H_k) for each component."""
        places = map(self.places, range(self.shape[2]))
        return [(sum(self.x[i] for i in W), sum(self.x[i] for i in H)) for W, H in places]

    def curvature(self, s: Vector) -> Number:
        return dot(s, [dot(row, s) for row in self.hessian])

    def allows(self, s: Vector, c: Number = 0) -> bool:
        """Whether s meets the critical cone's conditions on each entry, for the multiplier c."""
        entries = zip(self.x, self.gradient, s, strict=True)
        return all(not move if g > c else bool(x) or move >= 0 for x, g, move in entries)
