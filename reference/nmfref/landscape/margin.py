"""What the tolerance and the input's rounding can explain, in each line on its own scale.

Real features differ in size by many powers of ten. Against the whole of V, a small row could be
left unfitted and still be within any tolerance.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from nmfref.landscape.point import RESIDUAL_NOISE, Array, Point, dense, norm, row_blocks

LINE_SLACK = 10  # the worst of many lines lies well above their mean, which the tolerance bounds
MOST_SHARE = 1e-4  # of an entry's loss: a fall that is too slight to matter
MAX_ENTRIES = 30_000_000  # of V, to judge a fall entry by entry


@dataclass(frozen=True, eq=False)
class Margin:
    """`allowed_error` is how far an entry of WH may be off, over the size of its line.

    `rounding_error`, in x's shape, is that of entries rounded to a fixed number of places.
    """

    given: Point
    tol: float
    allowed_error: float
    rounding_error: Array

    def excess(self, point: Point) -> Array:
        """Each line's residual, over the most that counts as stationary."""
        most = max(LINE_SLACK * self.tol, RESIDUAL_NOISE)
        return point.line_residuals / (
            most + np.sqrt(point.x.shape[1]) * self._line_rounding_error()
        )

    @property
    def residual_from_rounding(self) -> float:
        """What `excess` allows the lines for the rounding_error, taken together."""
        point = self.given
        return float(np.sqrt(point.x.shape[1])) * norm(
            self._line_rounding_error() * point.line_scales
        )

    def is_exact_fit(self, point: Point) -> bool:
        """Does WH equal V in every line? A coarse tolerance does not widen this."""
        most = float(np.clip(self.tol, 1e-14, 1e-4))
        if point.value > most**2:
            return False
        return bool(
            np.all(
                point.line_values <= ((most + self._line_rounding_error()) * point.line_scales) ** 2
            )
        )

    def _line_rounding_error(self) -> Array:
        """How far the rounding error can move each line of WH, over the line's norm."""
        point = self.given
        if not self.rounding_error.any():
            return np.zeros(len(point.x))
        moved = []
        for own, other in (point.sides, point.sides[::-1]):
            norms = (np.linalg.norm(M[other], axis=0) for M in (point.x, self.rounding_error))
            moved.append(self.rounding_error[own] @ next(norms) + point.x[own] @ next(norms))
        squares = point.V * point.V
        sizes = np.sqrt(np.concatenate([squares.sum(axis=1), squares.sum(axis=0)]))
        return np.concatenate(moved) / np.where(sizes > 0, sizes, 1)

    def negligible_decrease(self, upper: Point, lower: Point) -> float:
        """How much of the fall between these points is of no account.

        An entry explains the loss of being off by the allowed error, and a slight share of its own
        loss. Its size is the smaller of the largest entries in its row and in its column. But it
        explains no more than its move accounts for, so large entries that stay put hide nothing.
        """
        (n, m), share = upper.V.shape, min(MOST_SHARE, 100 * self.tol)
        if n * m > MAX_ENTRIES:
            return share * upper.value + self.allowed_error**2
        tops = [dense(upper.V.max(axis=axis)).ravel() for axis in (1, 0)]
        row_tops, column_tops = (np.where(top > 0, top, top.max()) for top in tops)
        total, misfit = 0.0, 0.0
        for rows in row_blocks(n, 4 * m):
            loss = partial(upper.losses, rows)
            v, y = upper.rows_of_V(rows), upper.W[rows] @ upper.Ht.T
            off = self.allowed_error * np.minimum(row_tops[rows, None], column_tops)
            if self.rounding_error.any():
                off += (
                    self.rounding_error[:n][rows] @ self.given.Ht.T
                    + self.given.W[rows] @ self.rounding_error[n:].T
                )
            move, own = lower.W[rows] @ lower.Ht.T - y, loss(v, y)
            allowed = abs(loss(v, y + np.clip(move, -off, off)) - own)
            accounted = allowed + 2 * loss(y, y + abs(move))
            total += np.fmin(loss(v, v + off) + share * own, accounted).sum()
            misfit += own.sum()
        if upper.symmetries == "none":  # a penalty can also fall where WH stays put
            total += share * max(upper.value - misfit, 0) + self.tol * upper.value
        return float(total)
