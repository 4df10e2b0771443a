"""The Hessian on a set of free entries, known only by its products with vectors."""

import warnings
from collections.abc import Callable
from functools import cached_property

import numpy as np

from nmfref.landscape.point import BLOCK, Array, Mask, Point, norm

MAX_WORK = 200_000_000_000  # for one solve, in the units of `Point.product_cost`
FEWEST_STEPS = 100
MAX_BLOCK_ENTRIES = 40 * BLOCK


class NotConverged(Exception):
    """An iteration used up its work, and so decided nothing."""


def diagonal_blocks(blocks: Array, free: Mask, shift: Array | float) -> Array:
    """For each row of `free`, its block plus the shift on its free entries, padded with I."""
    identity = np.eye(free.shape[1])
    shifted = blocks + np.atleast_2d(shift)[:, None, :] * identity
    return np.where(free[:, :, None] & free[:, None, :], shifted, identity)


def block_product(blocks: Array, d: Array) -> Array:
    """Each row of d times its own symmetric block, or times the one block."""
    return d @ blocks[0] if len(blocks) == 1 else np.einsum("ikl,il->ik", blocks, d)


class MatrixFree:
    """Q + shift·metric on the free entries, where Q is the Hessian with the scalings fixed.

    A scaling (w, −h) of one component is in the Hessian's kernel at a stationary point. Adding its
    projector lifts that eigenvalue alone, which speeds the iterations and hides nothing.
    """

    def __init__(self, point: Point, free: Mask, shift: float) -> None:
        self.point, self.free, self.shift = point, free, shift
        self.work = 0
        self.most_solves = MAX_WORK // (300 * point.product_cost)
        self._scalings = np.vstack([point.W, -point.Ht]) * free * (point.symmetries != "none")
        self._damping = shift * point.metric
        self._most_steps = max(
            FEWEST_STEPS, min(10 * int(free.sum()), MAX_WORK // point.product_cost, 5000)
        )

    def times(self, d: Array) -> Array:
        self.work += self.point.product_cost
        along = np.einsum("ik,ik->k", self._scalings, d)
        return (
            self.point.hessian_times(d) + self._damping * d + self._scalings * along
        ) * self.free

    @cached_property
    def _inverse_blocks(self) -> Array | None:
        point, shift = self.point, (self.shift + 1e-6) * self.point.metric
        if self.free.size * self.free.shape[1] > MAX_BLOCK_ENTRIES:
            return None
        halves = (
            diagonal_blocks(point.hessian_blocks(side, convex=True), self.free[rows], shift[rows])
            for side, rows in enumerate(point.sides)
        )
        try:
            return np.concatenate([np.linalg.inv(half) for half in halves])
        except np.linalg.LinAlgError:  # the shift was lost beside huge, parallel components
            return None

    def precondition(self, d: Array) -> Array:
        """Solve with the r×r diagonal blocks, or with the diagonal if they cannot be inverted."""
        if self._inverse_blocks is None:
            return d / (self.point.sensitivity**2 + self._damping + 1e-6)
        return np.einsum("ikl,il->ik", self._inverse_blocks, d)

    def negative_direction(self) -> Array | None:
        """A direction of curvature below −shift, or None.

        While conjugate gradients meet only positive curvature, they cannot shrink the part of the
        right-hand side that lies along a negative eigenvector. So if they solve a random system to
        1e-9, there is no such eigenvector, short of a chance of about 1e-9·√(free entries).
        """
        noise = np.random.default_rng(0).standard_normal(self.free.shape) * np.sqrt(
            self.point.metric
        )
        return self._conjugate_gradients(noise * self.free, 1e-9)[1]

    def solve(self, right: Array) -> Array:
        """The solution, once the matrix is known to be positive definite."""
        solution, negative = self._conjugate_gradients(right * self.free, 1e-7)
        if negative is not None:
            raise NotConverged
        return solution

    def newton_step(self, accuracy: float) -> Array:
        """An approximate Newton step. MINRES also finds it at a saddle."""
        from scipy.sparse.linalg import LinearOperator, minres

        shape, size = self.free.shape, self.free.size
        matrix, inverse = (
            LinearOperator((size, size), lambda d, f=f: f(d.reshape(shape)).ravel(), dtype=float)
            for f in (self.times, self.precondition)
        )
        right = -self.point.gradient * self.free
        length = norm(right) or 1.0  # SciPy's stopping rule depends on the scale
        steps = self._most_steps // 4
        try:
            step, _ = minres(
                matrix, right.ravel() / length, M=inverse, rtol=accuracy, maxiter=steps
            )
        except ValueError:  # rounding has made the inverse of a nearly singular block indefinite
            return np.zeros(shape)
        return length * step.reshape(shape)

    def ritz_values(self, count: int) -> Array:
        """Bounds from above on the Hessian's least eigenvalues, by a few steps of LOBPCG."""
        from scipy.sparse.linalg import lobpcg

        free, units = self.free, np.sqrt(self.point.metric[self.free])

        def by_column(f: Callable[[Array], Array], scale: Array) -> Callable[[Array], Array]:
            def apply(column: Array) -> Array:
                d = np.zeros(free.shape)
                d[free] = column * scale
                return f(d)[free] * scale

            return lambda columns: np.column_stack([apply(column) for column in columns.T])

        start = np.random.default_rng(0).standard_normal((len(units), min(count, len(units))))
        if not start.size:
            return np.zeros(0)
        hessian, inverse = (
            by_column(self.point.hessian_times, 1 / units),
            by_column(self.precondition, units),
        )
        steps = int(np.clip(self._most_steps // count, 5, 40))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # that it has not converged, which a bound need not
            return np.sort(lobpcg(hessian, start, M=inverse, largest=False, maxiter=steps)[0])

    def _conjugate_gradients(self, right: Array, accuracy: float) -> tuple[Array, Array | None]:
        """The solution, or a direction of negative curvature, which SciPy's `cg` does not give."""
        solution, remainder, goal = np.zeros_like(right), right, accuracy * norm(right)
        direction, previous = np.zeros_like(right), 1.0
        for _ in range(self._most_steps):
            if norm(remainder) <= goal:
                return solution, None
            eased = self.precondition(remainder)
            if not (energy := float(np.vdot(remainder, eased))):
                break  # it is positive, but for rounding
            direction, previous = eased + energy / previous * direction, energy
            image = self.times(direction)
            if (curvature := np.vdot(direction, image)) <= 0:
                return solution, direction
            solution = solution + energy / curvature * direction
            remainder = remainder - energy / curvature * image
        raise NotConverged
