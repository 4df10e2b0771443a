"""Points whose verdict is known, and checks of a certificate that share no code with certify."""

import warnings
from fractions import Fraction
from functools import cache

import numpy as np
from scipy.linalg import block_diag

from nmfref.landscape.frame import balance
from nmfref.tools.certify.inputs import read_inputs

# Weakly second-order, with F = 133. Along a direction that raises H[1,4], F = 133 − 2112t² + ...
HIDDEN_SADDLE = (
    np.array([[1, 9, 13, 1, 6], [13, 1, 2, 9, 8], [3, 3, 9, 7, 26]]),
    np.array([[1, 0], [0, 1], [1, 1]]),
    np.array([[0, 6, 11, 0, 10], [8, 0, 0, 8, 12]]),
)


def with_islands(height, count=1):
    """An exact fit of one block, beside diagonal entries of this height that it ignores.

    Raising component k by s in an island's row and column changes F by 2(5 − height)s² + s⁴, so
    the point is second-order up to height 5. Directions of mixed sign curve down from height 1.
    """
    block = np.array([[2, 1], [1, 2]])
    W = np.vstack([block, np.zeros((count, 2), dtype=int)])
    return block_diag(block @ block, height * np.eye(count, dtype=int)), W, W.T


def inexact(V, W, H):
    """The same point in other units, where it is stationary only up to rounding."""
    return V * np.pi, W * (np.pi / np.e), H * np.e


def singular_pair(V, index):
    """The rank-one stationary point of a singular value whose vectors are non-negative."""
    left, values, right = np.linalg.svd(V)
    return V, abs(left[:, [index]]) * values[index], abs(right[[index]])


def solve(V, rank, **options):
    """scikit-learn's factorization."""
    from sklearn.decomposition import NMF

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        model = NMF(rank, random_state=0, **options)
        return V, model.fit_transform(V), model.components_


@cache
def minimum(n=12, m=8, rank=3, seed=0):
    V = np.random.default_rng(seed).random((n, m)) ** 3
    return solve(V, rank, tol=1e-13, max_iter=20_000)


def point_of(V, W, H):
    return balance(read_inputs(V, W, H))[1]


def as_text(matrix, digits):
    return [[f"{x:.{digits - 1}e}" for x in row] for row in matrix]


def exactly(matrix):
    matrix = matrix.toarray() if hasattr(matrix, "toarray") else matrix
    return np.frompyfunc(Fraction, 1, 1)(np.array(matrix).astype(object))


def exact_F(V, W, H):
    return np.sum((exactly(V) - exactly(W) @ exactly(H)) ** 2)


def check_witness(found, V, W, H):
    """Feasible, and lower by at least the stated amount, in Fractions."""
    better = found.witness
    assert (better.W.shape, better.H.shape) == (np.shape(W), np.shape(H))
    assert (better.W >= 0).all() and (better.H >= 0).all()
    scale = max(np.sum(exactly(V) ** 2), np.sum((exactly(W) @ exactly(H)) ** 2))
    gain = (exact_F(V, W, H) - exact_F(V, better.W, better.H)) / scale
    assert gain > 0
    assert 0 <= better.decrease <= gain


def exact_value(V, W, H, loss="frobenius", weights=1, fixed=None, **penalties):
    """Any objective as a Fraction, exactly but for logarithms of 300 digits. NaN has no weight."""
    from mpmath import MPContext

    mp = MPContext()
    mp.dps = 300

    def log(x):
        sign, mantissa, exponent, _ = mp.log(mp.mpf(x.numerator) / x.denominator)._mpf_
        return (-1) ** sign * int(mantissa) * Fraction(2) ** int(exponent)

    d = {
        "frobenius": lambda v, y: (v - y) ** 2,
        "kl": lambda v, y: (v * log(v / y) if v else 0) - v + y,
        "itakura-saito": lambda v, y: v / y - log(v / y) - 1,
    }[loss]
    V, weights = (
        M.toarray() if hasattr(M, "toarray") else np.array(M, float) for M in (V, weights)
    )
    factors = {"W": exactly(W), "H": exactly(H)}
    cells = exactly(np.nan_to_num(V)), factors["W"] @ factors["H"], exactly(weights * ~np.isnan(V))
    total = sum(m * d(v, y) for v, y, m in zip(*(M.flat for M in cells), strict=True) if m)
    for name, strength in penalties.items():
        if name[-1] != fixed:
            total += Fraction(strength) * np.sum(factors[name[-1]] ** int(name[1]))
    return total
