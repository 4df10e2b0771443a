"""Many KKT points of many matrices, for a search for counterexamples. None is taken on trust."""

from random import Random

import numpy as np

from nmfref.landscape.stationary.calculus import Array
from nmfsym.algebraic import ONE, ZERO
from nmfsym.deadline import check_time
from nmfsym.linear import Rows, Vector, dot, kernel, product, transpose

_FLOOR = 1e-16  # in place of 0, so that a component can grow again


def descend(V: Array, W: Array, H: Array, sweeps: int) -> None:
    """Coordinate descent (HALS), in place. The last axis of each array counts the runs."""
    flipped = V.swapaxes(0, 1), H.swapaxes(0, 1), W.swapaxes(0, 1)
    for _ in range(sweeps):
        check_time()
        for given, A, B in ((V, W, H), flipped):
            gram, target = np.einsum("kjb,ljb->klb", B, B), np.einsum("ijb,kjb->ikb", given, B)
            for k in range(len(B)):
                step = (target[:, k] - np.einsum("ilb,lb->ib", A, gram[k])) / gram[k, k]
                A[:, k] = np.maximum(A[:, k] + step, _FLOOR)
    # A component that has grown again has one huge half, which would make the other look like 0.
    balance = np.sqrt(H.max(axis=1, initial=0) / W.max(axis=0, initial=0))
    W *= balance
    H /= balance[:, None]


def objectives(V: Array, W: Array, H: Array) -> Array:
    return np.sum((V - np.einsum("ikb,kjb->ijb", W, H)) ** 2, axis=(0, 1))


def random_runs(
    V: Array, rank: int, starts: int, sweeps: int, rng: np.random.Generator
) -> tuple[Array, ...]:
    """V, W, H and the least F found for that V, with `starts` consecutive runs for each matrix."""
    V = np.repeat(V, starts, axis=2)
    n, m, count = V.shape
    # Cubing gives nearly sparse starts, which reach the minima on the boundary more often.
    W, H = (rng.random((*shape, count)) ** 3 + 1e-3 for shape in ((n, rank), (rank, m)))
    descend(V, W, H, sweeps)
    return V, W, H, np.repeat(objectives(V, W, H).reshape(-1, starts).min(axis=1), starts)


def matrix_for(W: Rows, H: Rows, random: Random, *, with_multiplier: bool) -> Vector:
    """A V ≥ 0, row by row, for which these rational factors are a KKT point.

    The conditions are linear in the excess E = WH − V and in c. We draw a solution of the
    equations, and make each inequality that it breaks an equation too.
    """
    n, m = len(W), len(H[0])
    fit = [entry for row in product(W, H) for entry in row]
    places, last = [(i, j) for i in range(n) for j in range(m)], [-ONE * with_multiplier]
    rules = [[h[j] * int(i == a) for i, j in places] + last for a in range(n) for h in H]
    rules += [
        [w[i] * int(j == b) for i, j in places] + last for w in transpose(W) for b in range(m)
    ]
    tight = [rule for rule, x in zip(rules, (x for row in W + H for x in row), strict=True) if x]
    rules += [[-ONE * int(a == b) for b in range(n * m + 1)] for a in range(n * m) if not fit[a]]
    while True:
        basis = kernel(tight, n * m + 1)
        weights = [random.choice((-3, -2, -1, 0, 1, 1, 2, 3)) for _ in basis]
        excess = [dot(weights, column) for column in transpose(basis)] or [ZERO] * (n * m + 1)
        if not (broken := [rule for rule in rules if dot(rule, excess) < 0]):
            break
        tight.append(random.choice(broken))
    most = min((x / e for x, e in zip(fit, excess, strict=False) if e > 0), default=ONE)
    length = most / random.choice((1, 1, 2, 3, 10))
    return [x - length * e for x, e in zip(fit, excess, strict=False)]
