"""The curvature at *inert* entries, which can move without changing the objective.

W[i,k] is inert if it has no penalty and h_k is zero on row i's observed cells. Its gradient is then
zero, and its row of the Hessian has only the terms R[i,j] with those zeros H[k,j], where R has the
sign of WH − V. With nothing on the diagonal, one such term of the wrong sign gives descent,
however stiff H[k,j] is. If there is none, the inert entries add nothing negative, and the rest of
the cone decides. An entry of H is alike.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from nmfref.landscape.curvature.cone import Cone
from nmfref.landscape.point import Array, Mask, Point, row_blocks

NO_SENSITIVITY = 1e-8  # over the line's size: a run leaves 1e-20 where it means 0
SHARES = (1, 0.1, 0.01, 1e-4)


@dataclass(frozen=True, eq=False)
class NegativeCoupling:
    """A `move` of inert entries, after which the zero at `place` gains by rising."""

    move: Array
    place: tuple[int, int]

    def escape_step(self, point: Point) -> Point | None:
        """The lowest of a few such pairs of steps, if it is lower."""
        ends = []
        for moved in (point.at(point.x + share * self.move) for share in SHARES):
            if (slope := moved.scaled_gradient[self.place]) < 0:
                rise = np.zeros_like(point.x)
                rise[self.place] = -slope / moved.sensitivity[self.place]
                ends += [moved.x + share * rise for share in SHARES]
        lower = [(change, x) for x in ends if (change := point.change(x)) < 0]
        return point.at(min(lower, key=lambda end: end[0])[1]) if lower else None


def inert_entries(point: Point) -> Mask:
    return point.movable & (point.sensitivity <= NO_SENSITIVITY * point.line_scales[:, None])


def negative_coupling(point: Point, critical: Cone, tol: float) -> NegativeCoupling | None:
    """A term of the wrong sign that neither the tolerance nor the residual can feign, if any."""
    if not (inert := inert_entries(point)).any():
        return None
    allowed_error = float(np.clip(tol, 1e-8, 1e-4))
    return _rising(point, inert, critical, allowed_error) or _falling(
        point, inert, critical, allowed_error
    )


def _rising(
    point: Point, inert: Mask, critical: Cone, allowed_error: float
) -> NegativeCoupling | None:
    """At the cell that WH falls most short of, between an inert entry and one that may rise."""
    may_rise, best, found = inert | critical.degenerate, 10 * point.residual, None
    for i, j, gaps in underfitted_entries(point, allowed_error):
        for k in np.flatnonzero(inert.any(axis=0)):
            for own, other in (i, point.n + j), (point.n + j, i):
                open_gaps = gaps * (inert[own, k] & may_rise[other, k])
                if len(gaps) and open_gaps[top := open_gaps.argmax()] > best:
                    best, found = open_gaps[top], (own[top], other[top], k)
    if found is None:
        return None
    row, partner, k = found
    move = np.zeros_like(point.x)
    move[row, k] = 1
    return NegativeCoupling(move, (int(partner), int(k)))


def _falling(
    point: Point, inert: Mask, critical: Cone, allowed_error: float
) -> NegativeCoupling | None:
    """A positive inert entry may also fall. No term is negative by now, so none cancels."""
    move = -point.x * inert
    relief = -point.hessian_times(move) * (critical.degenerate & ~inert)
    excess = (
        relief - allowed_error * point.gradient_terms[0] - 10 * point.residual * point.sensitivity
    )
    row, k = map(int, np.unravel_index(excess.argmax(), excess.shape))
    if not excess[row, k] > 0:
        return None
    return NegativeCoupling(move * (np.arange(move.shape[1]) == k), (row, k))


def underfitted_entries(
    point: Point, allowed_error: float = 0.0
) -> Iterator[tuple[Array, Array, Array]]:
    """Blocks of (i, j, gap) that cover every positive gap (1 − allowed_error)V − WH."""
    n, m = point.V.shape
    if not point.is_sparse:
        for rows in row_blocks(n, m):
            gaps = (1 - allowed_error) * point.V[rows] - point.W[rows] @ point.Ht.T
            i, j = np.nonzero(gaps > 0)
            yield i + rows.start, j, gaps[i, j]
        return
    entries = point.V.tocoo()
    for part in row_blocks(entries.nnz, point.x.shape[1]):
        i, j = entries.row[part], entries.col[part]
        yield (
            i,
            j,
            (1 - allowed_error) * entries.data[part]
            - np.einsum("ik,ik->i", point.W[i], point.Ht[j]),
        )
