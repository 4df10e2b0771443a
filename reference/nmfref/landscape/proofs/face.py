"""Which entries a proof of a minimum lets move, so that the minimum is isolated among them."""

from dataclasses import dataclass

import numpy as np

from nmfref.checkers.objective import by_line
from nmfref.landscape.point import Mask, Point

MAX_FIT_WORK = 200_000_000  # multiplications to choose the free entries of an exact fit


class Unproved(Exception):
    """The message completes "No proof, because ...". It says nothing against a minimum."""


def supports_contained(inner: Mask, outer: Mask) -> Mask:
    """At [a, b], whether column a of `inner` is true only where column b of `outer` is."""
    return inner.T.astype(np.float32) @ (~outer).astype(np.float32) == 0


@dataclass(frozen=True, eq=False)
class Face:
    """A zero pattern, with the entries that are `held` to stop the components scaling or mixing.

    A `free` entry outside the support is a degenerate zero: its gradient is exactly 0, and the test
    of curvature lets it take either sign. `is_fit` says that the free entries are to solve WH = V.
    """

    support: Mask
    free: Mask
    held: Mask
    is_fit: bool = False

    @property
    def moving(self) -> Mask:
        return self.free & self.support

    @classmethod
    def of(cls, point: Point, support: Mask, degenerate: Mask | None = None) -> "Face":
        """h_k can take in some h_l, and w_l give up some w_k, if neither leaves the pattern."""
        free = (support if degenerate is None else support | degenerate) & point.movable
        held = np.zeros_like(support)
        if point.symmetries == "none" and support.any():
            return cls(support, free, held)
        from scipy.linalg import qr

        if not all(support[side].any(axis=0).all() for side in point.sides):
            raise Unproved("a component is dead")
        upper, lower = (free[side].copy() for side in point.sides)
        for k, takes in enumerate(
            supports_contained(upper, upper) & supports_contained(lower, lower).T
        ):
            mixing, places = np.flatnonzero(takes), np.flatnonzero(lower[:, k])
            if len(places) < len(mixing):
                raise Unproved("the components are linearly dependent")
            pivots = qr(point.Ht[np.ix_(places, mixing)].T, mode="r", pivoting=True)[1]
            held[point.n + places[pivots[: len(mixing)]], k] = True
        return cls(support, free & ~held, held)

    @classmethod
    def of_fit(cls, point: Point, support: Mask) -> "Face | None":
        """One free entry for each entry of WH that the support reaches, if there are enough.

        A row of W takes what it can of its own equations, and H takes the rest. The pivots go by
        relative change, so a small entry is held where a larger one will serve.
        """
        from scipy.linalg import qr

        n, equations = point.n, support_of_product(support, point.n)
        left_over = np.maximum(equations.sum(axis=1) - support[:n].sum(axis=1), 0).sum()
        j, l = np.nonzero(support[n:])
        work = 1e5 * n + equations.size * equations.shape[1] + left_over**2 * len(j)
        if left_over > len(j) or work > MAX_FIT_WORK:
            return None
        free, rest = np.zeros_like(support), [np.zeros((0, len(j)))]
        for i in np.flatnonzero(equations.any(axis=1)):
            own, columns = np.flatnonzero(support[i]), np.flatnonzero(equations[i])
            Q, _, pivots = qr(point.Ht[np.ix_(columns, own)] * point.W[i, own], pivoting=True)
            free[i, own[pivots[: len(columns)]]] = True
            beyond = np.zeros((len(point.Ht), max(0, len(columns) - len(own))))
            beyond[columns] = Q[:, len(own) :]
            rest.append(beyond[j].T * point.W[i, l] * point.Ht[j, l])
        if left_over:
            pivots = qr(np.vstack(rest), mode="r", pivoting=True)[1][:left_over]
            free[n + j[pivots], l[pivots]] = True
        return cls(support, free, np.zeros_like(support), is_fit=True)


def support_of_product(support: Mask, n: int) -> Mask:
    """Where WH is positive, given where the factors are."""
    return ~supports_contained(support[:n].T, ~support[n:].T)


def structural_zeros(support: Mask, filled: Mask) -> Mask:
    """The zeros whose gradient under F has no terms, given where V is not zero.

    At W[i,k] it sums (WH − V)[i,j] over the support of h_k, and both may be 0 on all of that.
    """
    n = len(filled)
    active = filled | support_of_product(support, n)
    no_terms = np.vstack(
        [supports_contained(active.T, ~support[n:]), supports_contained(active, ~support[:n])]
    )
    return no_terms & ~support & by_line(filled)
