"""Is W = H = 0 the global minimum under l2 penalties? `checkers.origin` has the inequality."""

import numpy as np

from nmfref.checkers import Rejected
from nmfref.core.report import Proof
from nmfref.landscape.frame import Frame
from nmfref.landscape.objective import rounding
from nmfref.landscape.objective.penalised import PenalisedPoint
from nmfref.landscape.objective.terms import Objective
from nmfref.landscape.point import Array, Point, norm
from nmfref.landscape.proofs.prover import Prover


def is_local_minimum(objective: Objective) -> bool:
    return not objective.loss.has_pole and not any(objective.fixed) and any(objective.l1)


def proof_of_global_minimum(
    prover: Prover, frame: Frame, point: Point
) -> tuple[Proof, Array] | None:
    """How it was proved that σ₁(A)² < l2_W l2_H, and the checker's z; or None."""
    objective = prover.inputs.objective
    if objective.loss.has_pole or not all(objective.l2):
        return None
    from nmfref.checkers.arrays import rationals
    from nmfref.checkers.origin import check_global_minimum

    assert isinstance(point, PenalisedPoint)
    z, image = _power_iteration(point)
    exact = rationals(z) if np.isfinite(z).all() else None
    if exact is None or not (proof := prover.choose(2 * prover.seconds_a_pass)):
        return None
    if proof == "floats":
        # The products are sums of non-negative terms.
        lost = frame.underflow * len(point.x) ** 3
        most = np.max((image + lost) / z) * (1 + 8 * rounding.gamma(point))
        least = np.min((point.l2[0] - lost) * (point.l2[-1] - lost))
        return (proof, exact) if most < least and point.l2.min() > lost else None
    try:
        check_global_minimum(prover.inputs.exact_objective, exact)
    except Rejected:
        return None
    return proof, exact


def _power_iteration(point: PenalisedPoint) -> tuple[Array, Array]:
    """A positive z, and AᵀAz. The products are those of the gradient at a point of rank one."""
    n, z = point.n, np.ones((len(point.x), 1))
    for _ in range(50):
        z[n:] = last = z[n:] / (norm(z[n:]) or 1) + 1e-30
        for rows in point.sides:
            z[rows] = point.misfit.at(z.copy()).gradient_terms[1][rows]
    return last, z[n:]
