"""A saddle of the MWU map, to any number of digits: the user's, or one that every V has."""

import math
from collections.abc import Iterator

import numpy as np

from nmfref.core.matrix import Fractions
from nmfref.landscape.simplex import spectrum
from nmfref.landscape.simplex.objective import SimplexObjective, Vector, flatten

Pair = tuple[Fractions, Fractions]

ROUNDED_ZERO = 1e-9  # a guess's entry is taken for 0 below this share of its factor's largest


def _guesses(objective: SimplexObjective, near: Pair | None) -> Iterator[Vector]:
    """Points of the simplex that lie on saddles, to the precision of floats, or near them."""
    n, m, r = objective.n, objective.m, objective.rank
    if near is not None:
        W, H = (np.array(factor, float) / float(objective.C) for factor in near)
        yield _onto_simplex(W, H)
        return
    if r > 1:  # the best rank-one fit, shared equally among the components
        u, s, vt = np.linalg.svd(objective.U.astype(float), full_matrices=False)
        share = np.full(r, math.sqrt(s[0] / r))
        yield _onto_simplex(np.outer(abs(u[:, 0]), share), np.outer(share, abs(vt[0])))
    # The ridge between the solutions with a large W and those with a large H.
    yield flatten(np.full(n * r, 0.5 / (n * r)), np.full(r * m, 0.5 / (r * m)))


def _onto_simplex(W: Vector, H: Vector) -> Vector:
    """The same product, as (tW, H/t) with the t nearest 1 that makes the entries sum to 1."""
    W, H = (np.where(x > ROUNDED_ZERO * x.max(), x, 0) for x in (W, H))
    if not (W.any() and H.any()):
        return flatten(W, H) / (W.sum() + H.sum())
    if 4 * W.sum() * H.sum() > 1:  # no t will do, until the components are balanced
        live = W.any(0) & H.any(1)
        balance = np.sqrt(np.where(live, H.sum(1), 1) / np.where(live, W.sum(0), 1))
        W, H = W * balance, H / balance[:, None]
    larger = (1 + math.sqrt(max(0, 1 - 4 * W.sum() * H.sum()))) / 2
    t = min(larger / W.sum(), H.sum() / larger, key=lambda t: abs(math.log(t)))
    return flatten(W * t, H / t)


def find_saddle(objective: SimplexObjective, near: Pair | None) -> Vector | None:
    """A fixed point with an eigenvalue above 1: beside `near`, or else wherever one is known."""
    for guess in _guesses(objective, near):
        x = spectrum.refine(objective, objective.vector(guess))
        if x is None or (near and abs(x - guess).max() > 1e-2 * guess.max()):
            continue
        if spectrum.modes(objective, x)[0].curvature < 0:
            return x
    return None
