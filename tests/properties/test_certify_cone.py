"""The verdict at stationary points, against a dense Hessian and Kaplan's test.

The factors are small integers, so zeros with a zero gradient abound.
Nothing here but `certify` is the package's.
"""

from itertools import combinations, product

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.sparse import csr_array

from nmfref import certify
from support.certify import exact_value

pytestmark = pytest.mark.filterwarnings("error")


def derivatives(V, W, H, loss, weights, fixed=None, l1_W=0, l1_H=0, l2_W=0, l2_H=0):
    """x, and the gradient and Hessian in it, cell by cell. A fixed factor is left out."""
    (n, r), m, sizes = W.shape, H.shape[1], [W.size, H.size]
    x, l2 = np.r_[W.ravel(), H.ravel()], np.repeat([l2_W, l2_H], sizes)
    g, Q = np.repeat([l1_W, l1_H], sizes) + 2.0 * l2 * x, np.diag(2.0 * l2)
    for i, j in np.argwhere(weights):
        a, b = i * r + np.arange(r), n * r + np.arange(r) * m + j
        v, y, dy = V[i, j], W[i] @ H[:, j], np.zeros(len(x))
        dy[a], dy[b] = x[b], x[a]
        slope, curvature = 2 * (y - v), 2
        if loss == "kl":
            slope, curvature = (1 - v / y, v / y**2) if v else (1, 0)
        g += weights[i, j] * slope * dy
        Q += weights[i, j] * curvature * np.outer(dy, dy)
        Q[np.r_[a, b], np.r_[b, a]] += weights[i, j] * slope
    moves = np.repeat([fixed != "W", fixed != "H"], sizes)
    return x[moves], g[moves], Q[np.ix_(moves, moves)]


def curves_down(x, g, Q):
    """A least direction in the cone is an eigenvector on its own support, positive at the zeros."""
    free, zeros = np.flatnonzero(x > 0), np.flatnonzero((x == 0) & (abs(g) < 1e-12))
    for count in range(len(zeros) + 1):
        for rising in combinations(zeros, count):
            support = [*rising, *free]
            values, vectors = np.linalg.eigh(Q[np.ix_(support, support)])
            signs = vectors[:count, values < -1e-9]
            if np.any((signs >= -1e-12).all(axis=0) | (signs <= 1e-12).all(axis=0)):
                return True
    return False


def draw(rng, loss):
    (n, m), r = rng.integers(2, 4, 2), rng.integers(1, 3)
    W, H = (rng.choice([0.0, 0, 1, 1, 2], shape) for shape in ((n, r), (r, m)))
    W, H = (M * (rng.random() < 0.9) for M in (W, H))
    if loss == "kl" and rng.random() < 0.7:  # or most components would fit their cells exactly
        W[:, 0], H[0] = W[:, 0] + 1, H[0] + 1
    options = {"loss": loss}
    options["weights"] = rng.choice([[1.0, 1, 1], [0, 1, 1], [0, 0, 1], [0, 1, 2]])[
        rng.integers(3, size=(n, m))
    ]
    if rng.random() < 0.5:
        for kind, factor in product("12", "WH"):
            options[f"l{kind}_{factor}"] = float(rng.choice([0, 0, 0, 1, 2]))
    if rng.random() < 0.05:
        options["fixed"] = str(rng.choice(["W", "H"]))
    if loss == "kl":
        return solved_for(rng, W, H, options), W, H, options
    return np.maximum(W @ H + rng.choice([-1, 0, 0, 1, 2], (n, m)), 0), W, H, options


def solved_for(rng, W, H, options):
    """A V at which the pair is stationary, or 0. The gradient is affine in V: take a vertex."""
    Y = W @ H
    if not Y.any():
        return Y
    x, g, _ = derivatives(0 * Y, W, H, **options)
    units = np.diag(Y.ravel()).reshape(-1, *Y.shape)
    A = np.column_stack([derivatives(unit, W, H, **options)[1] - g for unit in units])
    cost = rng.standard_normal(Y.size)
    end = linprog(cost, -A[x == 0], g[x == 0], A[x > 0], -g[x > 0], bounds=(0, 4))
    return Y * end.x.reshape(Y.shape) * (end.x.reshape(Y.shape) > 1e-9) if end.success else 0 * Y


def stationary(rng):
    """With an objective above 0, since an exact fit needs no curvature."""
    loss = str(rng.choice(["frobenius", "frobenius", "kl"]))
    while True:
        V, W, H, options = draw(rng, loss)
        if np.any(options["weights"] * abs(V - W @ H) > 1e-9) and np.any(options["weights"] * V):
            x, g, Q = derivatives(V, W, H, **options)
            if np.all(abs(np.minimum(x, g)) < 1e-12):
                return V, W, H, options, curves_down(x, g, Q)


@pytest.mark.parametrize(
    "seed", [pytest.param(seed, marks=[pytest.mark.slow] * (seed >= 40)) for seed in range(600)]
)
def test_a_point_is_a_saddle_just_if_the_dense_hessian_says_so(seed):
    V, W, H, options, is_saddle = stationary(np.random.default_rng(seed))
    given = options | {"weights": None} if np.all(options["weights"] == 1) else options
    found = certify(csr_array(V) if seed % 2 else V, W, H, **given)
    if is_saddle:
        assert found.verdict == "saddle" and not found.local_minimum
    else:  # or a plateau, from which the objective falls at a higher order
        assert found.verdict == "second-order" or (found.verdict == "undecided" and found.witness)
    if better := found.witness:
        assert exact_value(V, better.W, better.H, **options) < exact_value(V, W, H, **options)
