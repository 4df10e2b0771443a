"""When a penalty makes W = H = 0 a minimum.

Under the Frobenius loss, f is larger than it is there by at least the penalties less 2⟨A, WH⟩,
where A = M V entry by entry. Any l1 outgrows that term near 0. With l2 alone, it is at most
2σ₁(A) ‖W‖ ‖H‖, so nothing anywhere is lower if σ₁(A)² < l2_W l2_H.
"""

import numpy as np

from nmfref.checkers import require
from nmfref.checkers.arrays import FIRST_BITS, Array, balls, product
from nmfref.checkers.objective import ExactObjective
from nmfref.core.precision import flint_precision


def check_local_minimum(f: ExactObjective) -> None:
    _check_objective(f)
    require(any(f.l1), "there is no l1 penalty")


def check_global_minimum(f: ExactObjective, z: Array) -> None:
    """For any column z > 0, the largest ratio of AᵀAz to z bounds σ₁² (Collatz and Wielandt).

    A is transposed if it has fewer rows than columns.
    """
    _check_objective(f)
    require(z.shape == (min(f.V.shape), 1) and np.all(z > 0), "z is no positive column that fits V")
    with flint_precision(FIRST_BITS):
        A = balls(f.V if f.weights is None else f.V * f.weights)
        A = A if len(A) >= A.shape[1] else A.T
        image = product(A.T, product(A, balls(z)))
        require(np.all(image < f.l2[0] * f.l2[1] * z), "the penalties may not outweigh V")


def _check_objective(f: ExactObjective) -> None:
    require(f.loss == "frobenius" and not any(f.fixed), "it needs Frobenius, and both factors free")
