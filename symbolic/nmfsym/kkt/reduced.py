"""The reduced KKT points of one pattern at r = 2, with the columns of W as the unknowns.

There are two unknowns at most with three rows, however many columns V has. H follows from W by
least squares on its pattern.
"""

import math
from collections.abc import Iterator
from itertools import combinations, combinations_with_replacement

from nmfsym.algebraic import ZERO
from nmfsym.cells import Polynomial, System, charts, solve_by_boxes, value_at
from nmfsym.cells.polynomials import Point, inner
from nmfsym.kkt.directions import leading, vectors
from nmfsym.kkt.model import Component, Reduced, Supports, is_nested
from nmfsym.linear import Rows, dot, product, transpose

_BOTH = (0, 1)


def reduced_points(
    V: Rows, W: Supports, H: Supports, *, gradient_vanishes: bool = False
) -> Iterator[Reduced]:
    """Those at which H has rank 2. With `gradient_vanishes`, it is known to be 0 everywhere."""
    x = _Unknowns(V, W, H)
    atlas = charts(tuple(len(leading(V, rows)) - 1 for rows in W))
    system, redundant = x.system(gradient_vanishes)
    for point, dimension in solve_by_boxes(system, atlas, redundant, list(x.row_conditions())):
        first, second = x.components(point)
        columns = transpose([first[1], second[1]])
        minors = (a * d - b * c for (a, c), (b, d) in combinations(columns, 2))
        if not is_nested(H) or any(minors):
            yield first, second, dimension


class _Unknowns:
    """W by columns, and H by columns as numerators over the Gram determinants of their supports."""

    def __init__(self, V: Rows, W: Supports, H: Supports) -> None:
        self.V, self.rows, self.gram = V, W, product(V, transpose(V))
        self.W = vectors((V, W[0]), (V, W[1]))
        self.zero = 0 * self.W[0][0]
        self.size = self.zero.context().nvars()
        a, b, c = (inner(*pair) for pair in combinations_with_replacement(self.W, 2))
        self.determinant = {(): a**0, (0,): a, (1,): c, _BOTH: a * c - b * b}
        self.kinds = [tuple(k for k in _BOTH if j in H[k]) for j in range(len(V[0]))]
        self.free, self.H = [], []  # `free` is least squares with no entry held at 0
        for v, kind in zip(transpose(V), self.kinds, strict=True):
            p, q = inner(self.W[0], v), inner(self.W[1], v)
            self.free.append([c * p - b * q, a * q - b * p])
            self.H.append(
                self.free[-1] if kind == _BOTH else [p * int(0 in kind), q * int(1 in kind)]
            )

    def components(self, point: Point) -> list[Component]:
        scales = {kind: value_at(self.determinant[kind], point) for kind in set(self.kinds)}
        columns = list(zip(self.H, self.kinds, strict=True))
        return [
            (
                [value_at(f, point) for f in self.W[k]],
                [
                    value_at(h[k], point) / scales[kind] if k in kind else ZERO
                    for h, kind in columns
                ],
            )
            for k in _BOTH
        ]

    def system(self, gradient_vanishes: bool) -> tuple[System, list[Polynomial]]:
        """The conditions, and the equations that follow from them by the scaling invariance."""
        redundant: list[Polynomial] = []
        zero, nonnegative, positive = [], [], []
        for free, kind in zip(self.free, self.kinds, strict=True):
            # On an edge, the gradient of the other entry has the opposite sign to its free value.
            positive += free if kind == _BOTH else []
            nonnegative += [-free[1 - kind[0]]] if len(kind) == 1 else []
        if gradient_vanishes:
            zero, nonnegative = [*self._invariance(), *nonnegative], []
        else:
            for k, rows in enumerate(self.rows):
                for i, g in enumerate(self._gradient(k)):
                    # Without a column of H on edge k, this column of the gradient is 0 all over.
                    is_zero = i in rows or (k,) not in self.kinds
                    (redundant if i == rows[0] else zero if is_zero else nonnegative).append(g)
        # The minors of H fix its rank, and where mixing ends.
        minors = [a * d - b * c for (a, c), (b, d) in combinations(self.H, 2)]
        watched = [] if (0,) in self.kinds and (1,) in self.kinds else minors
        return System(self.size, zero, positive, nonnegative, watched=watched), redundant

    def _gradient(self, k: int) -> list[Polynomial]:
        """A positive multiple of (WH − V)H_kᵀ."""
        kinds = [kind for kind in ((k,), _BOTH) if kind in self.kinds]
        total = [self.zero] * len(self.V)
        for kind in kinds:
            D, rest = self.determinant[kind], [other for other in kinds if other != kind]
            scale = math.prod(self.determinant[other] ** 2 for other in rest)
            own = [j for j, other in enumerate(self.kinds) if other == kind]
            first, second, h = ([self.H[j][row] for j in own] for row in (0, 1, k))
            a, b = inner(first, h), inner(second, h)
            for i, row in enumerate(self.V):
                given = inner(h, [row[j] for j in own])
                total[i] += (self.W[0][i] * a + self.W[1][i] * b - D * given) * scale
        return total

    def _invariance(self) -> list[Polynomial]:
        """Where the gradient is 0, VVᵀ maps the span of W to itself."""
        u, w = self.W
        i, j = (min(set(self.rows[k]) - set(self.rows[1 - k])) for k in _BOTH)
        images = [[inner(column, row) for row in self.gram] for column in self.W]
        return [
            u[i] * w[j] * y[t] - y[i] * w[j] * u[t] - y[j] * u[i] * w[t]
            for y in images
            for t in range(len(u))
        ]

    def row_conditions(self) -> Iterator[Polynomial]:
        """Conditions that keep W's rows from 0, and so its two columns from meeting in the limit.

        With unit columns, VVᵀW_k ≤ ‖V‖²(W_1 + W_2) at every KKT point.
        """
        N = sum(dot(row, row) for row in self.V)
        stretch = math.isqrt(len(self.V) - 1) + 1  # ‖w‖₂ ≤ Σw ≤ stretch·‖w‖₂
        for w, other in (self.W, self.W[::-1]):
            for i, row in enumerate(self.gram):
                spare = N * w[i] - inner(w, row)
                yield spare * sum(other) + N * stretch * other[i] * sum(w) if other[i] else spare
