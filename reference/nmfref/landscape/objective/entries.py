"""The entries over which a loss is summed: all of them, or those that a sparse matrix lists."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from nmfref.landscape.point import Array, dense

CHUNK = 40_000  # products at a time, few enough to stay in the cache
SMALL = 200_000  # entries, up to which it is faster to keep WH than to compute it again


@dataclass(frozen=True, eq=False)
class Entries:
    """V's entries `v` and their weights: matrices, or vectors in the order of a CSR `pattern`.

    An entry that is not listed has v = 0 and the weight `background`. That is positive only under
    a loss with d(0, y) = y, whose sum over all entries needs no list.
    """

    v: Array
    weights: Array | float
    pattern: Any = None
    background: float = 0.0

    def blocks(self) -> list[tuple[slice, "Entries"]]:
        """The entries in blocks of rows that stay in the cache. A list of entries is one block."""
        if self.pattern is not None or self.v.size <= SMALL:
            return [(slice(None), self)]
        height, weights = max(1, CHUNK // self.v.shape[1]), np.asarray(self.weights)
        slices = (slice(start, start + height) for start in range(0, len(self.v), height))
        return [
            (rows, Entries(self.v[rows], weights[rows] if weights.ndim else self.weights))
            for rows in slices
        ]

    @cached_property
    def _rows(self) -> Array:
        return np.repeat(np.arange(self.pattern.shape[0]), np.diff(self.pattern.indptr))

    def product(self, left: Array, right: Array) -> Array:
        """left rightᵀ, at the entries."""
        if self.pattern is None:
            return left @ right.T
        values, length = np.empty(len(self.v)), max(1, CHUNK // left.shape[1])
        for start in range(0, len(values), length):
            part = slice(start, start + length)
            i, j = self._rows[part], self.pattern.indices[part]
            values[part] = np.einsum("ik,ik->i", left.take(i, axis=0), right.take(j, axis=0))
        return values

    def matrix(self, values: Array | float) -> Any:
        """A matrix of V's shape that holds these values."""
        values = np.full(self.v.shape, values) if np.isscalar(values) else values
        if self.pattern is None:
            return values
        pattern = self.pattern
        return type(pattern)((values, pattern.indices, pattern.indptr), shape=pattern.shape)

    def place(self, chosen: Array) -> tuple[int, int]:
        """The row and column of the first chosen entry."""
        index = int(chosen.argmax())
        if self.pattern is None:
            return divmod(index, chosen.shape[1])
        return int(self._rows[index]), int(self.pattern.indices[index])

    @cached_property
    def _weights_above_background(self) -> Any:
        return self.matrix(self.weights - self.background)

    def weights_on(self, rows: slice) -> Array:
        return dense(self._weights_above_background[rows]) + self.background

    @cached_property
    def observed(self) -> Array:
        """For each row and then each column, whether any of its entries has a weight."""
        n, m = (self.v if self.pattern is None else self.pattern).shape
        odd = self.matrix(np.where((self.weights > 0) == (self.background > 0), 0.0, 1.0)[()])
        counts = np.concatenate([odd.sum(axis=1), odd.sum(axis=0)])
        return counts < np.repeat([m, n], [n, m]) if self.background else counts > 0
