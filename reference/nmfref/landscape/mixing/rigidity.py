"""The linear program on the zero pattern.

Under T = I + tD, the zero W[i,k] rises at the rate (WD)[i,k], and H[l,j] at −(DH)[l,j]. The
diagonal of D only scales, so it is 0. These rates are the rows of a matrix A. Either some D has
AD > 0, or some stress y ≥ 0 has Aᵀy = 0, and non-negative least squares finds whichever there is.
"""

import numpy as np

from nmfref.landscape.point import Array, Mask, norm
from nmfref.landscape.proofs.definite import frobenius_norm, gamma, singular_floor
from nmfref.landscape.proofs.face import supports_contained

ROUNDINGS = 12  # that an entry of A may have been through, since the exact factors
MAX_ENTRIES = 30_000_000  # of A
FIRST_SAMPLE = 6  # zeros for each entry of D. That many are mostly enough, and far quicker


def affordable_zeros(pairs: int, work: float) -> int:
    """How many rows A may have. Least squares takes about one pass over it for each column."""
    return int(min(MAX_ENTRIES / pairs, work / pairs**2))


def jacobian_of_zeros(x: Array, n: int, zeros: Mask, pairs: Mask) -> tuple[Array, Array]:
    """A, with a row for each of these zeros and a column for each of these entries of D.

    Only signs matter, so each row that is not zero is divided by its norm, which is returned too.
    """
    (i, own), (l, k) = np.nonzero(zeros), np.nonzero(pairs)
    upper = i < n
    A = np.vstack(
        [
            x[np.ix_(i[upper], l)] * (own[upper, None] == k),
            -x[np.ix_(i[~upper], k)] * (own[~upper, None] == l),
        ]
    )
    lengths = np.linalg.norm(A, axis=1)
    lengths[lengths == 0] = 1
    return A / lengths[:, None], lengths


def rigid_stress(x: Array, n: int, work: float) -> Array | None:
    """A stress, in x's shape, that shows that only D = 0 lifts or keeps every zero; or None.

    Some of the zeros may show it.
    """
    pairs, stress = ~np.eye(x.shape[1], dtype=bool), np.zeros(x.shape)
    if not pairs.any():
        return stress
    places = np.flatnonzero((x == 0) & x.any(axis=1, keepdims=True))
    most = affordable_zeros(int(pairs.sum()), work)
    if (most := min(most, len(places))) <= pairs.sum():
        return None
    places, zeros = np.random.default_rng(0).permutation(places), np.zeros(x.shape, dtype=bool)
    for count in sorted({min(most, FIRST_SAMPLE * int(pairs.sum())), most}):
        zeros.flat[places[:count]] = True
        A, lengths = jacobian_of_zeros(x, n, zeros, pairs)
        y = 1 + _nonnegative_fit(A.T, -A.sum(axis=0))
        if _allows_only_zero(A, y):
            stress[zeros] = y / lengths
            return stress
    return None


def _allows_only_zero(A: Array, y: Array) -> bool:
    """For y ≥ 1 and AD ≥ 0, ‖AD‖ ≤ yᵀAD ≤ ‖Aᵀy‖ ‖D‖. So ‖Aᵀy‖ must only be below σ_min(A)."""
    imbalance = frobenius_norm((y @ A)[None]) + gamma(len(A) + ROUNDINGS) * frobenius_norm(
        (y @ abs(A))[None]
    )
    return bool(2 * imbalance < singular_floor(A, ROUNDINGS))


def lifting_direction(x: Array, n: int, held: Mask, work: float) -> tuple[Array, Mask]:
    """D, and the zeros that it is proved to lift. For small t, the others stay exactly zero.

    Those that are `held` must stay, and so must those under a stress. D leaves out each entry that
    could touch one of them: first those that would at first order, and then at any order.
    """
    zeros, held, r = x == 0, held.copy(), x.shape[1]
    for any_order in (False, True):
        while True:
            safe, loose = held if any_order else zeros, zeros & ~held
            pairs = supports_contained(held[:n], safe[:n]).T & supports_contained(
                held[n:], safe[n:]
            )
            np.fill_diagonal(pairs, False)
            if not pairs.any() or not 0 < loose.sum() <= affordable_zeros(int(pairs.sum()), work):
                return np.zeros((r, r)), np.zeros_like(zeros)
            direction, stuck = _lift_all(jacobian_of_zeros(x, n, loose, pairs)[0])
            if not stuck.any():
                break
            held[loose] = stuck
    D = np.zeros((r, r))
    D[pairs] = direction
    return D, loose


def _lift_all(A: Array) -> tuple[Array, Mask]:
    """The shortest d with Ad ≥ 1, by Lawson and Hanson's method; or some rows that forbid it."""
    if (empty := np.count_nonzero(A, axis=1) == 0).any():
        return np.zeros(A.shape[1]), empty
    y = _nonnegative_fit(np.vstack([A.T, np.ones(len(A))]), np.append(np.zeros(A.shape[1]), 1))
    d = y @ A
    if np.all(A @ d > 2 * gamma(A.shape[1] + ROUNDINGS) * (abs(A) @ abs(d)) + 1e-7 * norm(d)):
        return d / (A @ d).min(), empty
    return d, y >= 1e-9 * y.max()


def _nonnegative_fit(A: Array, b: Array) -> Array:
    """Whatever it returns is checked, so a failure only leaves the question open."""
    from scipy.optimize import nnls

    try:
        return nnls(A, b)[0]
    except (RuntimeError, np.linalg.LinAlgError):
        return np.zeros(A.shape[1])


def mixed(x: Array, n: int, step: Array) -> Array:
    """W T and T⁻¹H, for T = I + step."""
    T = np.eye(len(step)) + step
    return np.vstack([x[:n] @ T, np.linalg.solve(T, x[n:].T).T])
