"""The derivative of a step at an enclosed point of the simplex, and its eigenvalues above 1."""

import numpy as np
from flint import arb

from nmfref.landscape.stationary.calculus import Array, array, balls, directions, matrix, may_vanish
from nmfref.landscape.stationary.enclosure import Enclosure


def drift(point: Enclosure, C: arb) -> tuple[Array, arb]:
    """∂T/∂x − I on the support by the quotient rule, at ε = ½ or less; and Z.

    With a large C, ∂T/∂x itself would round to I. The row of a zero entry is diagonal, with a
    factor of at most 1.
    """
    on, g = point.support, (point.slack + point.c) / C**3
    epsilon = 1 / max(arb(2), *(2 * abs(entry).upper() for entry in g))
    x, g, Q = point.x[on] / C, g[on], point.hessian[np.ix_(on, on)] / C**2
    Z = 1 - epsilon * (x @ g)
    dZ, factors = (g + x @ Q) * -epsilon, (1 - g * epsilon) / Z
    gains = (x @ g - g) * epsilon  # Z times each factor's excess over 1
    return (np.diag(gains) - x[:, None] * (Q * epsilon + np.outer(factors, dZ))) / Z, Z


def stretches(point: Enclosure, C: arb, direction: Array) -> bool:
    """Whether a step is proved to lengthen this direction of sum 0, in the metric Σ u v / x.

    At a fixed point its derivative is self-adjoint in that metric, so an eigenvalue is above 1.
    """
    on = point.support
    if not (np.all(direction[~on] == 0) and may_vanish(direction.sum())):
        return False
    return bool((direction[on] / point.x[on]) @ (drift(point, C)[0] @ direction[on]) > 0)


def repels(point: Enclosure, C: arb, *, allow_one: bool = False) -> bool | None:
    """Whether an eigenvalue along the simplex has a real part above 1, by Gershgorin's discs.

    With `allow_one`, a narrow disc at 1 counts as an eigenvalue of exactly 1.
    """
    M, root = drift(point, C)[0], np.sqrt(directions(point.x[point.support]))
    if len(M) == 1:
        return False
    if not root.min() > 1e-100:
        return None
    # Floats give a basis, from the metric in which M is symmetric. Any basis would be sound.
    across = np.linalg.svd(root[None])[2][1:].T
    similar = across.T @ (directions(M) * root / root[:, None]) @ across
    T = matrix(balls((root[:, None] * across @ np.linalg.eigh(similar)[1])[1:]))
    along = matrix(M[1:, 1:] - M[1:, :1])  # the first entry is minus the sum of the others
    B = array(T.solve(along * T, nonstop=True))
    centres = np.diag(B)
    radius = max((abs(np.delete(row, k)).sum() + row[k].rad()).upper() for k, row in enumerate(B))
    # Discs that touch one another hold an eigenvalue between them.
    if any(centre > 2 * len(B) * radius for centre in centres):
        return True
    narrow = allow_one and radius < 1e-9 * max(abs(centre.mid()) for centre in centres)
    return False if narrow or all(centre < -radius for centre in centres) else None
