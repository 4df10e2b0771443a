"""The derivative of a step at an enclosed point of the simplex, and its eigenvalues above 1."""

import numpy as np
from flint import arb

from nmfref.core.balls import as_arb_mat, as_array, balls
from nmfref.landscape.stationary.calculus import Array, may_vanish, scaled_floats
from nmfref.landscape.stationary.enclosure import Enclosure

_TOLERANCE = 1e-9


def jacobian_minus_identity(point: Enclosure, C: arb) -> tuple[Array, arb]:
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


def expands_direction(point: Enclosure, C: arb, direction: Array) -> bool:
    """Whether a step is proved to lengthen this direction of sum 0, in the metric Σ u v / x.

    At a fixed point its derivative is self-adjoint in that metric, so an eigenvalue is above 1.
    """
    on = point.support
    if not (np.all(direction[~on] == 0) and may_vanish(direction.sum())):
        return False
    return bool(
        (direction[on] / point.x[on]) @ (jacobian_minus_identity(point, C)[0] @ direction[on]) > 0
    )


def is_unstable(point: Enclosure, C: arb) -> bool | None:
    """Whether an eigenvalue along the simplex has a real part above 1, by Gershgorin's discs.

    No disc can show that an eigenvalue is exactly 1. But each null direction of the Hessian with
    the sum 0 has that eigenvalue, so it is enough that all the others are below 1.
    """
    if (discs := _discs(point, C)) is None:
        return None
    centres, radius = discs
    # Discs that touch one another hold an eigenvalue between them.
    if any(centre > 2 * len(centres) * radius for centre in centres):
        return True
    others = max(0, len(centres) - max(0, point.flat - point.c.is_zero()))
    below, rest = centres[:others], centres[others:]
    apart = all(low + 2 * radius < high for low in below for high in rest)
    return False if apart and all(centre < -radius for centre in below) else None


def seems_stable(point: Enclosure, C: arb) -> bool:
    """Whether no eigenvalue is above 1 by more than a relative tolerance. This proves nothing."""
    centres, radius = _discs(point, C) or ([], arb(0))
    size = max((abs(centre.mid()) for centre in centres), default=0)
    return bool(centres) and all(centre + radius < _TOLERANCE * size for centre in centres)


def _discs(point: Enclosure, C: arb) -> tuple[list[arb], arb] | None:
    """Gershgorin's discs for ∂T/∂x − I along the simplex: rising centres, and one radius."""
    M, root = jacobian_minus_identity(point, C)[0], np.sqrt(scaled_floats(point.x[point.support]))
    if len(M) == 1:
        return [], arb(0)
    if not root.min() > 1e-100:
        return None
    # Floats give a basis, from the metric in which M is symmetric. Any basis would be sound.
    across = np.linalg.svd(root[None])[2][1:].T
    similar = across.T @ (scaled_floats(M) * root / root[:, None]) @ across
    T = as_arb_mat(balls((root[:, None] * across @ np.linalg.eigh(similar)[1])[1:]))
    along = as_arb_mat(M[1:, 1:] - M[1:, :1])  # the first entry is minus the sum of the others
    B = as_array(T.solve(along * T, nonstop=True))
    if not all(entry.is_finite() for entry in B.flat):
        return None
    radius = max((abs(np.delete(row, k)).sum() + row[k].rad()).upper() for k, row in enumerate(B))
    return sorted(np.diag(B), key=arb.mid), radius
