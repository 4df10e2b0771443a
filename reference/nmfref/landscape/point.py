"""A pair of factors in floats, with an objective there: the one interface that every method uses.

The pair is one array x = [W; Hᵀ] with a column for each component, and so is every direction.
V may be sparse. Nothing here forms WH − V whole. The derivatives are those of half the objective.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Mask = NDArray[np.bool_]

RESIDUAL_NOISE = 1e-11  # a residual below this may be exactly zero
BLOCK = 500_000  # the entries of a temporary block of rows
MAX_SWEPT_ENTRIES = 200_000_000  # of a sparse V, to measure a close fit without cancellation


def row_blocks(rows: int, width: int) -> Iterator[slice]:
    """Slices that cut `rows` rows of this width into blocks of about BLOCK entries."""
    height = max(1, BLOCK // max(1, width))
    return (slice(start, start + height) for start in range(0, rows, height))


def norm(array: Array) -> float:
    return float(np.linalg.norm(array))


@dataclass(frozen=True, eq=False)
class Point(ABC):
    """A subclass gives the abstract members, and all else follows from them."""

    V: Any
    x: Array

    @property
    @abstractmethod
    def value(self) -> float:
        """The objective."""

    @abstractmethod
    def change(self, x: Array) -> float:
        """The value at x less the value here, with a rounding error that shrinks with the step."""

    @cached_property
    @abstractmethod
    def gradient(self) -> Array: ...

    @abstractmethod
    def hessian_times(self, d: Array) -> Array: ...

    @cached_property
    @abstractmethod
    def leverage(self) -> Array:
        """The square roots of the Hessian's diagonal. For F, how far WH moves with each entry."""

    def at(self, x: Array) -> Self:
        return replace(self, x=x)

    @property
    def n(self) -> int:
        return self.V.shape[0]

    @property
    def W(self) -> Array:
        return self.x[: self.n]

    @property
    def Ht(self) -> Array:
        return self.x[self.n :]

    @property
    def is_sparse(self) -> bool:
        return not isinstance(self.V, np.ndarray)

    @property
    def product_cost(self) -> int:
        """Roughly the time of one Hessian-vector product, in dense multiplications."""
        rows, r = self.x.shape
        return (8 * self.V.nnz if self.is_sparse else self.V.size) * (r + 8) + 8 * rows * r * r

    def rows_of_V(self, rows: slice) -> Array:
        return self.V[rows].toarray() if self.is_sparse else self.V[rows]

    def times_V(self, d: Array) -> Array:
        """[V dHᵀ; Vᵀ dW]."""
        return np.vstack([self.V @ d[self.n :], (d[: self.n].T @ self.V).T])

    @cached_property
    def grams(self) -> tuple[Array, Array]:
        """WᵀW and HHᵀ."""
        return self.W.T @ self.W, self.Ht.T @ self.Ht

    def curvature(self, d: Array) -> float:
        return float(np.vdot(d, self.hessian_times(d)) / np.vdot(d, d))

    @cached_property
    def height(self) -> Array:
        """How far WH moves if an entry is set to zero."""
        return self.x * self.leverage

    @cached_property
    def slope(self) -> Array:
        """How far WH moves if an entry is set to its best value, of either sign."""
        moves = self.leverage > 0
        return np.divide(self.gradient, self.leverage, out=np.zeros_like(self.x), where=moves)

    @cached_property
    def residual(self) -> float:
        """‖min(x, gradient)‖ in units of WH, which no rescaling of a component changes."""
        return norm(np.minimum(self.height, self.slope))

    @cached_property
    def norm_of_V(self) -> float:
        return norm(self.V.data if self.is_sparse else self.V)

    @cached_property
    def error(self) -> float:
        """‖V − WH‖."""
        n, m = self.V.shape
        if self.is_sparse:
            overlap = np.vdot(self.W, self.V @ self.Ht)
            square = self.norm_of_V**2 - 2 * overlap + np.vdot(*self.grams)
            if square > 1e-8 or n * m > MAX_SWEPT_ENTRIES:
                return float(np.sqrt(max(square, 1e-15)))  # cancellation hides what is smaller
        blocks = (self.W[rows] @ self.Ht.T - self.rows_of_V(rows) for rows in row_blocks(n, m))
        return norm(np.array([norm(block) for block in blocks]))

    @cached_property
    def empty_lines(self) -> Mask:
        """The rows of x that belong to a zero row or column of V."""
        return self.times_V(np.ones((len(self.x), 1)))[:, 0] == 0

    def shortfalls(self) -> Iterator[tuple[Array, Array, Array]]:
        """Blocks of (i, j, V − WH there) that cover every place where V is positive."""
        n, m = self.V.shape
        if not self.is_sparse:
            for rows in row_blocks(n, m):
                gaps = self.V[rows] - self.W[rows] @ self.Ht.T
                i, j = np.nonzero(gaps > 0)
                yield i + rows.start, j, gaps[i, j]
            return
        entries = self.V.tocoo()
        for part in row_blocks(entries.nnz, self.x.shape[1]):
            i, j = entries.row[part], entries.col[part]
            yield i, j, entries.data[part] - np.einsum("ik,ik->i", self.W[i], self.Ht[j])
