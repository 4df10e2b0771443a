"""When a penalty makes W = H = 0 a minimum.

Under the Frobenius loss the objective there is Σ M V², and elsewhere it is larger by at least the
penalties less 2⟨A, WH⟩, where A = M V entry by entry. Any l1 outgrows that term near 0. With l2
alone, it is at most 2σ₁(A) ‖W‖ ‖H‖, so nothing anywhere is lower if σ₁(A)² < l2_W l2_H.
"""

import numpy as np

from nmfref.landscape.objective import rounding
from nmfref.landscape.objective.penalised import PenalisedPoint
from nmfref.landscape.objective.terms import Objective
from nmfref.landscape.point import Point, norm


def is_local_minimum(objective: Objective) -> bool:
    return not objective.loss.has_pole and not any(objective.fixed) and any(objective.l1)


def is_global_minimum(point: Point, objective: Objective, underflow: float) -> bool:
    """Is it proved that σ₁(A)² < l2_W l2_H?

    For any z > 0, the largest ratio of AᵀAz to z bounds σ₁², by Collatz and Wielandt. The products
    are sums of non-negative terms, and are the gradient's at a point of rank one.
    """
    if objective.loss.has_pole or not all(objective.l2):
        return False
    assert isinstance(point, PenalisedPoint)
    n, z = point.n, np.ones((len(point.x), 1))
    for _ in range(50):
        z[n:] = z[n:] / (norm(z[n:]) or 1) + 1e-30
        last = z[n:].copy()
        for rows in point.sides:
            z[rows] = point.misfit.at(z.copy()).gradient_terms[1][rows]
        most = np.max((z[n:] + underflow * len(z) ** 3) / last) * (1 + 8 * rounding.gamma(point))
        if most < np.min(point.l2[0] * point.l2[-1]):
            return True
    return False
