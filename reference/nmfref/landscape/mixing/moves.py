"""Other factors with the same product, as far from the given ones as simple moves can take them.

Every pair that comes from here is feasible, so what it shows is a lower bound on the room to move.
"""

import math
from collections.abc import Iterator

import numpy as np

from nmfref.landscape.mixing.rigidity import mixed
from nmfref.landscape.point import Array, Mask
from nmfref.landscape.proofs.face import supports_contained

MOST_SHEARS = 500  # pairs of components that are tried, from each start
MOST_SLIDES = 1_000
STEP_BITS = 10  # so that a step stops just short of the edge, and keeps small integers exact


def change_in_terms(old: Array, new: Array, n: int) -> Array:
    """‖w'h' − wh‖ for a component, or for each, with no cancellation: it is dw h' + w dh."""
    step = new - old
    dw, h, w, dh = step[:n], new[n:], old[:n], step[n:]
    along = np.sum(dw * w, axis=0) / np.maximum(np.sum(w * w, axis=0), 1e-300)
    return np.hypot(_length(dw - along * w) * _length(h), _length(w) * _length(dh + along * h))


def _length(columns: Array) -> Array:
    """Their norms, even where the squares underflow."""
    largest = np.maximum(abs(columns).max(axis=0), 1e-300)
    return largest * np.linalg.norm(columns / largest, axis=0)


def shears(x: Array, n: int) -> Mask:
    """At [a, b], whether w_a can gain or lose some w_b, while h_b loses or gains some h_a."""
    upper, lower = x[:n] > 0, x[n:] > 0
    return (supports_contained(upper, upper).T | supports_contained(lower, lower)) & ~np.eye(
        x.shape[1], dtype=bool
    )


def sheared(origin: Array, start: Array, n: int) -> Iterator[Array]:
    """For each component, one greedy round of shears that take it away from the origin."""
    allowed = shears(start, n)
    for k, partners in enumerate(allowed | allowed.T):
        if not partners.any():
            continue
        x = start.copy(order="F")
        for l in np.flatnonzero(partners)[: max(1, MOST_SHEARS // len(allowed))]:
            for pair in [k, l], [l, k]:
                ends = [x[:, pair], *_ends(x[:, pair], n)]
                moved = [change_in_terms(origin[:, k], end[:, pair.index(k)], n) for end in ends]
                x[:, pair] = ends[int(np.argmax(moved))]
        yield x


def _ends(pair: Array, n: int) -> Iterator[Array]:
    """The two extremes of w_a + t w_b with h_b − t h_a, for the columns (a, b)."""
    (w_a, w_b), (h_a, h_b) = pair[:n].T, pair[n:].T
    for t in _room(h_b, h_a), -_room(w_a, w_b):
        end = pair.copy()
        end[:n, 0], end[n:, 1] = w_a + t * w_b, h_b - t * h_a
        yield end


def _room(have: Array, take: Array) -> float:
    """A t just below the largest with have − t·take ≥ 0."""
    with np.errstate(over="ignore"):
        most = np.min(have[take > 0] / take[take > 0], initial=1e100)
    mantissa, exponent = math.frexp(most * (1 - 1e-9))
    return math.ldexp(math.floor(math.ldexp(mantissa, STEP_BITS)), exponent - STEP_BITS)


def longest_mixing(x: Array, n: int, D: Array, support: Mask) -> Array:
    """A long mixing along D that keeps this support positive, or x itself if none is found."""
    longest = 0.9 / np.linalg.norm(D, 2)
    trials = (mixed(x, n, longest / 2**halvings * D) * support for halvings in range(60))
    return next((trial for trial in trials if np.all(trial[support] > 0)), x)


def null_space_moves(x: Array, n: int) -> Iterator[Array]:
    """A row of W with more positive entries than H has columns can move with H unchanged."""
    for own, other in (slice(n), slice(n, None)), (slice(n, None), slice(n)):
        basis, new = x[other][x[other].any(axis=1)], x.copy()
        crowded = np.flatnonzero(np.count_nonzero(x[own], axis=1) > len(basis))[:MOST_SLIDES]
        for row in (new[own][i] for i in crowded):
            largest = np.argsort(-row)[: len(basis) + 1]
            null = np.linalg.svd(basis[:, largest])[2][-1]
            row[largest] -= _room(row[largest], null) * null
        if len(crowded):
            yield new


def split_components(x: Array, n: int, live: Mask) -> Iterator[Array]:
    """A dead component can take over half of any live one."""
    for k in np.flatnonzero(live):
        new = x * live
        new[:n, k] /= 2
        new[:, np.argmin(live)] = new[:, k]
        yield new


def sizes(x: Array, n: int) -> Array:
    """‖wh‖ for each component."""
    return _length(x[:n]) * _length(x[n:])
