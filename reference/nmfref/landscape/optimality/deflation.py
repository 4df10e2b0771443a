"""The matrices B and L that `checkers.lower_bound` needs, for a given Λ. None of this is trusted.

With G = AᵀA and t its eigenvalue after the r-th, B takes the r largest down to t, and L brings the
rest up to it. B comes from eliminating the leading eigenvectors in high precision, so a close fit,
whose t is tiny beside ‖G‖, keeps its digits.
"""

import numpy as np
from flint import arb, arb_mat, fmpq

from nmfref.checkers.arrays import balls, matrix
from nmfref.checkers.lower_bound import BoundCertificate
from nmfref.core.balls import as_array
from nmfref.core.precision import flint_precision
from nmfref.landscape.point import Array

BITS = 256
TIE = 1e-15  # an eigenvalue this close to t, relatively, needs no row in B


def bound_certificate(V: Array, multipliers: Array, rank: int) -> BoundCertificate:
    """V and Λ are in rationals, and V's shorter side is longer than the rank."""
    with flint_precision(BITS):
        A = arb_mat(matrix(V)) + arb_mat(matrix(multipliers))
        A = A if A.nrows() >= A.ncols() else A.transpose()
        G = (A.transpose() * A).mid()
        unit = _power_of_two(G.trace().sqrt())
        rounded = np.linalg.qr(_floats(A / unit), mode="r")
        leading = np.linalg.svd(rounded)[2][:rank]
        G /= unit * unit
        t = max(np.linalg.eigvalsh(_floats(_deflated(G, leading, 0.0)[0]))[-1], 1e-60)
        rest, B = _deflated(G, leading, float(t))
        values, vectors = np.linalg.eigh(_floats(rest))
        L = (vectors * np.sqrt(values[-1] - values)).T.astype(object)
        # Each is rounded as coarsely as leaves its part of G within a rounding of t.
        B, L = _on_grid(B, arb(t), unit), _on_grid(balls(L), arb(t).sqrt(), unit)
    return BoundCertificate(multipliers, B, L)


def _deflated(G: arb_mat, leading: Array, t: float) -> tuple[arb_mat, Array]:
    """G − BᵀB, in which each of these vectors has the eigenvalue t; and B."""
    rows = []
    for vector in leading:
        y = arb_mat(len(vector), 1, vector.tolist())
        image = G * y - y * t
        if (pivot := (y.transpose() * image)[0, 0]) > TIE * t + 1e-70:
            rows.append((image / pivot.sqrt()).mid())
            G = (G - rows[-1] * rows[-1].transpose()).mid()
    return G, np.array([row.entries() for row in rows] or [[arb(0)] * G.nrows()])


def _floats(values: arb_mat) -> Array:
    return as_array(values).astype(float)


def _power_of_two(size: arb) -> arb:
    mantissa, exponent = size.mid().man_exp()
    return arb(2) ** int(mantissa.bit_length() + exponent)


def _on_grid(values: Array, size: arb, unit: arb) -> Array:
    """The values times the unit, as multiples of one power of two."""
    step = _power_of_two(size) * 2.0**-56
    exact = (step * unit).fmpq()

    def rounded(value: arb) -> fmpq:
        return (value / step).mid().fmpq().round() * exact

    return np.frompyfunc(rounded, 1, 1)(values)
