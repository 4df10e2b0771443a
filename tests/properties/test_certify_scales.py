"""On badly scaled data, certify passes true minima at any precision, and nothing that falls far.

The points come from alternating least squares, written here on SciPy's `nnls`. So does the descent
that decides whether a pass was wrong.
"""

import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.optimize import nnls

from nmfref import certify
from support.certify import as_text, check_witness

PRECISIONS = {
    "float64": lambda V, W, H: (V, W, H),
    "float32": lambda *matrices: tuple(M.astype(np.float32) for M in matrices),
    "6 digits": lambda V, W, H: (V, as_text(W, 6), as_text(H, 6)),
}


def seeds(quick, every):
    return [pytest.param(s, marks=[pytest.mark.slow] * (s >= quick)) for s in range(every)]


def sweeps(V, W, H, count):
    for _ in range(count):
        W = np.array([nnls(H.T, row)[0] for row in V])
        H = np.array([nnls(W, column)[0] for column in V.T]).T
    return W, H


def scales(rng, length):
    return 10 ** rng.uniform(-rng.choice([2, 4, 7]), 0, length)


def exact_fit(rng):
    """Rows and columns of any size, perhaps with a tiny component or a near duplicate."""
    (n, m), r = rng.integers(4, 9, 2), rng.integers(1, 4)
    W, H = (rng.random(shape) * (rng.random(shape) < 0.8) for shape in ((n, r), (r, m)))
    W, H = W * scales(rng, n)[:, None], H * scales(rng, m)
    if (kind := rng.integers(3)) == 1:
        W[:, -1] *= 10 ** rng.uniform(-9, -3)
    elif kind == 2:
        H[-1] = H[0] * (1 + 10 ** rng.uniform(-8, -2) * rng.random(m))
    return W @ H, W, H


def global_minimum(rng):
    """An exact fit, plus noise that is orthogonal to it and below its least singular value."""
    (n, m), r = rng.integers(4, 9, 2), rng.integers(1, 4)
    W, H = (0.2 + rng.random((n, r))) * scales(rng, n)[:, None], 0.2 + rng.random((r, m))
    H *= scales(rng, m)
    Y = W @ H
    left, right = np.linalg.qr(W)[0], np.linalg.qr(H.T)[0]
    noise = Y * rng.standard_normal((n, m))
    noise -= left @ (left.T @ noise)
    noise -= noise @ right @ right.T
    room = min(np.linalg.svd(Y)[1][r - 1] / np.linalg.norm(noise, 2), 1 / abs(noise / Y).max())
    return Y + room / 2 * noise, W, H


def spoilt(rng):
    """A fit that is good as a whole, and poor where V is small."""
    V, W, H = exact_fit(rng) if rng.random() < 0.5 else global_minimum(rng)
    kind, small = rng.integers(5), V.max() * 10 ** rng.uniform(-8, -4)
    if kind == 0:
        W[np.argmin(V.max(axis=1))] *= rng.choice([0, 0.5, 3])
    elif kind == 1:
        H[:, np.argmin(V.max(axis=0))] *= rng.choice([0, 0.5, 3])
    elif kind == 2:  # a tiny component, at the lesser of two entries
        V = block_diag(V, np.diag([small, 2 * small]))
        W, H = block_diag(W, [[small], [0]]), block_diag(H, [[1, 0]])
    elif kind == 3:  # a component in two halves, and a small row that one of them could fit
        V, W = np.vstack([V, small * rng.random(V.shape[1])]), np.vstack([W, 0 * W[0]])
        share = rng.random((len(W), 1))
        W = np.hstack([W[:, :1] * share, W[:, :1] * (1 - share), W[:, 1:]])
        H = np.vstack([H[0], H])
        W[-1] = nnls(H.T, V[-1])[0]
    else:  # a run that has slowed down
        W, H = sweeps(V, rng.random(W.shape), rng.random(H.shape), 15)
    return V, W, H


def falls_far(V, W, H, rng):
    """Does descent take a tenth off F, and 1% of its own size off the error in some line?"""
    V, W, H = (np.array(M, dtype=float) for M in (V, W, H))
    lower_W, lower_H = sweeps(V, W, H * (1 + 1e-6 * rng.random(H.shape)), 30)
    before, after = (V - W @ H) ** 2, (V - lower_W @ lower_H) ** 2
    lines = ((before - after).sum(axis) > 1e-4 * (V**2).sum(axis) + 1e-30 for axis in (0, 1))
    return after.sum() < 0.9 * before.sum() and any(line.any() for line in lines)


@pytest.mark.parametrize("precision", PRECISIONS)
@pytest.mark.parametrize("make", [exact_fit, global_minimum])
@pytest.mark.parametrize("seed", seeds(6, 100))
def test_true_minima_pass(seed, make, precision):
    given = PRECISIONS[precision](*make(np.random.default_rng(seed)))
    assert certify(*given, prove=False).verdict == "second-order"


@pytest.mark.parametrize("precision", PRECISIONS)
@pytest.mark.parametrize("seed", seeds(10, 200))
def test_no_point_passes_from_which_descent_falls_far(seed, precision):
    rng = np.random.default_rng(seed)
    given = PRECISIONS[precision](*spoilt(rng))
    found = certify(*given)
    if found.witness:
        check_witness(found, *given)
    assert found.verdict != "second-order" or not falls_far(*given, rng)
