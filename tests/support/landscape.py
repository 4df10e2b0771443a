"""Any objective's derivatives, by differences of its definition in mpmath."""

from itertools import combinations_with_replacement

import numpy as np
from mpmath import MPContext

mp = MPContext()
mp.dps = 90
STEP = mp.mpf(10) ** -30
precisely = np.frompyfunc(mp.convert, 1, 1)

LOSSES = {
    "frobenius": lambda v, y: (v - y) ** 2,
    "kl": lambda v, y: (v * mp.log(v / y) if v else 0) - v + y,
    "itakura-saito": lambda v, y: v / y - mp.log(v / y) - 1,
}


def derivatives(V, x, loss="frobenius", weights=1, l1=0, l2=0):
    """Of half the objective at x = [W; Hᵀ]: the gradient, and the Hessian in `x.flat`'s order."""
    n, V, weights, x = len(V), *map(precisely, (V, weights * np.ones(np.shape(V)), x))

    def half(*raised):
        z = x.copy()
        for place in raised:
            z.flat[place] += STEP
        cells = zip(V.flat, (z[:n] @ z[n:].T).flat, weights.flat, strict=True)
        misfit = sum(m * LOSSES[loss](v, y) for v, y, m in cells if m)
        return (misfit + np.sum((l1 + l2 * z) * z)) / 2

    here, beside = half(), [half(a) for a in range(x.size)]
    hessian = np.empty((x.size, x.size))
    for a, b in combinations_with_replacement(range(x.size), 2):
        hessian[a, b] = hessian[b, a] = (half(a, b) - beside[a] - beside[b] + here) / STEP**2
    return np.reshape([float((value - here) / STEP) for value in beside], x.shape), hessian


def on(hessian, free):
    return hessian[np.ix_(free.ravel(), free.ravel())]


def least_eigenvalue(hessian, free):
    return np.linalg.eigvalsh(on(hessian, free))[0]


def knowing(point, **values):
    """The point, with these cached properties set."""
    vars(point).update(values)
    return point
