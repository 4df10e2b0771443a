"""A pair of factors in floats, with an objective there: the one interface that every method uses.

The pair is one array x = [W; Hᵀ] with a column for each component, and so is every direction. A
row of x belongs to a *line* of V, a row or a column. Side 0 is W, and side 1 is Hᵀ. V may be
sparse, and nothing here forms WH − V whole. The derivatives are those of half the objective.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Mask = NDArray[np.bool_]
Symmetries = Literal["mixings", "none"]

RESIDUAL_NOISE = 1e-11  # a residual below this may be exactly zero
LOCKED = 1e-6  # an entry this far below its best value is one that multiplication barely moves
BLOCK = 500_000  # the entries of a temporary block of rows
MAX_SWEPT_ENTRIES = 200_000_000  # of a sparse V, to measure a close fit without cancellation

# Descent tries steps that reach a pole. The value there is inf or NaN, and no comparison takes it.
ignore_float_errors = np.errstate(divide="ignore", invalid="ignore", over="ignore")


def row_blocks(rows: int, width: int) -> Iterator[slice]:
    """Slices that cut `rows` rows of this width into blocks of about BLOCK entries."""
    height = max(1, BLOCK // max(1, width))
    return (slice(start, start + height) for start in range(0, rows, height))


def norm(array: Array) -> float:
    return float(np.linalg.norm(array))


def line_sums(matrix: Any) -> Array:
    """The sums of the rows, and then of the columns."""
    return np.concatenate([matrix.sum(axis=1), matrix.sum(axis=0)])


def dense(matrix: Any) -> Array:
    return matrix if isinstance(matrix, np.ndarray) else matrix.toarray()


@dataclass(frozen=True, eq=False)
class Point(ABC):
    V: Any
    x: Array

    # What an objective gives: its value,

    @cached_property
    @abstractmethod
    def value(self) -> float: ...

    @cached_property
    @abstractmethod
    def line_values(self) -> Array:
        """For each row of x, the terms of the objective that it enters."""

    @cached_property
    @abstractmethod
    def line_sizes(self) -> Array:
        """For each row of x, the size of its line of V, in the residual's units. For F, a norm."""

    @abstractmethod
    def losses(self, rows: slice, data: Array, fit: Array) -> Array:
        """The weighted loss at each entry of these rows, were V and WH as given."""

    @abstractmethod
    def change(self, x: Array) -> float:
        """The value at x less the value here, with a rounding error that shrinks with the step."""

    @abstractmethod
    def change_error(self, x: Array) -> float:
        """A bound on that error, which also covers the rounding of the data. See `rounding`."""

    # its gradient,

    @cached_property
    @abstractmethod
    def gradient_terms(self) -> tuple[Array, Array]:
        """Two sums of non-negative terms, whose difference is the gradient."""

    # and its Hessian.

    @abstractmethod
    def hessian_times(self, d: Array) -> Array: ...

    @abstractmethod
    def hessian_blocks(self, side: int, convex: bool = False) -> Array:
        """The r×r diagonal blocks of one side: one for each row, or one for all.

        With `convex`, a term that curves down counts as curving up.
        """

    @abstractmethod
    def hessian_couplings(self, rows: slice) -> tuple[Array | float, Array]:
        """B and R on these rows: the term of W[i,k] and H[l,j] is B H[k,j] W[i,l] + [k = l] R."""

    @abstractmethod
    def cross_term_times(self, d: Array) -> Array:
        """The product with the terms B H[k,j] W[i,l] alone, where B is positive."""

    @cached_property
    @abstractmethod
    def sensitivity(self) -> Array:
        """About the square root of the Hessian's diagonal, and 0 at an entry that does nothing.

        For F it is how far WH moves when the entry moves by 1.
        """

    # What is true of F, and another objective may change.

    @property
    def symmetries(self) -> Symmetries:
        """Whether scaling and mixing the components, which keep WH, keep the objective."""
        return "mixings"

    @property
    def is_quadratic(self) -> bool:
        """In each factor on its own."""
        return True

    @cached_property
    def movable(self) -> Mask:
        """The entries that are unknowns."""
        return np.ones(self.x.shape, dtype=bool)

    @cached_property
    def metric(self) -> Array:
        """Curvature is taken per Σ metric·d², so that a stiff entry does not drown the rest."""
        return np.ones(self.x.shape)

    @property
    def error_amplification(self) -> float:
        """How much more than F the objective can feel an absolute error in an entry."""
        return 1.0

    @property
    def roundings(self) -> int:
        """Of a term in a sum over rows, columns and pairs of components, with 3ε in its entries."""
        rows, r = self.x.shape
        return rows + 4 * r * r + 32

    @property
    def product_cost(self) -> int:
        """Roughly the time of one Hessian-vector product, in dense multiplications."""
        rows, r = self.x.shape
        return (8 * self.V.nnz if self.is_sparse else self.V.size) * (r + 8) + 8 * rows * r * r

    @property
    def relative_error(self) -> float | None:
        """‖V − WH‖/‖V‖, or None where V is nothing beside WH."""
        if self.norm_of_V > 1e-150:
            return self.error / self.norm_of_V
        return None if self.error else 0.0

    def side_gradient(self, side: int) -> Array:
        return self.gradient[self.sides[side]]

    def change_for_descent(self, x: Array) -> float:
        """`change`, by a slower formula where rounding could give it the wrong sign."""
        return self.change(x)

    def rebalanced(self) -> Self:
        """The same WH, with each component scaled between W and H as the objective likes best."""
        return self

    # What follows.

    def at(self, x: Array) -> Self:
        return replace(self, x=x)

    @property
    def n(self) -> int:
        return self.V.shape[0]

    @property
    def sides(self) -> tuple[slice, slice]:
        return slice(self.n), slice(self.n, None)

    @property
    def W(self) -> Array:
        return self.x[: self.n]

    @property
    def Ht(self) -> Array:
        return self.x[self.n :]

    @property
    def is_sparse(self) -> bool:
        return not isinstance(self.V, np.ndarray)

    def rows_of_V(self, rows: slice) -> Array:
        return dense(self.V[rows])

    def times_V(self, d: Array) -> Array:
        return two_sided_product(self.V, d)

    @cached_property
    def grams(self) -> tuple[Array, Array]:
        """WᵀW and HHᵀ."""
        return self.W.T @ self.W, self.Ht.T @ self.Ht

    @cached_property
    @ignore_float_errors
    def gradient(self) -> Array:
        return np.subtract(*self.gradient_terms)

    @ignore_float_errors
    def curvature(self, d: Array) -> float:
        return float(np.vdot(d, self.hessian_times(d)) / np.vdot(d, self.metric * d))

    @cached_property
    @ignore_float_errors
    def scaled_x(self) -> Array:
        """How far WH moves if an entry is set to zero."""
        return self.x * self.sensitivity

    @cached_property
    @ignore_float_errors
    def scaled_gradient(self) -> Array:
        """How far WH moves if an entry is set to its best value, of either sign."""
        moves = self.sensitivity > 0
        return np.divide(self.gradient, self.sensitivity, out=np.zeros_like(self.x), where=moves)

    @cached_property
    def violation(self) -> Array:
        """min(x, gradient) in units of WH, which no rescaling of a component changes."""
        return np.minimum(self.scaled_x, self.scaled_gradient)

    @cached_property
    def locked(self) -> Mask:
        """The entries that should rise, but are zero or next to it."""
        return (self.scaled_gradient < 0) & (self.scaled_x <= -LOCKED * self.scaled_gradient)

    @cached_property
    @ignore_float_errors
    def residual(self) -> float:
        """Infinite at a pole of the loss, or so near one that its square overflows."""
        finite = np.isfinite(self.gradient).all() and np.isfinite(self.sensitivity).all()
        return norm(self.violation) if finite else np.inf

    @cached_property
    def line_scales(self) -> Array:
        """`line_sizes`, but a line of zeros, which has no scale of its own, takes the whole's."""
        return np.where(self.line_sizes > 0, self.line_sizes, 1)

    @cached_property
    def line_residuals(self) -> Array:
        """The residual of each row of x, on the scale of its own line."""
        return np.linalg.norm(self.violation, axis=1) / self.line_scales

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


def two_sided_product(matrix: Any, d: Array) -> Array:
    """[A dHᵀ; Aᵀ dW], for a matrix A of V's shape."""
    n = matrix.shape[0]
    return np.vstack([matrix @ d[n:], (d[:n].T @ matrix).T])
