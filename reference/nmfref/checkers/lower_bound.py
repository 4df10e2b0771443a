"""Every W ≥ 0 and H ≥ 0 of rank r have F ≥ ‖V‖² − rt − ‖B‖².

Here A = V + Λ for any Λ ≥ 0, B and L are any matrices with V's number of columns, and t is the
largest row sum of |AᵀA + LᵀL − BᵀB|. By Gershgorin's theorem AᵀA ⪯ tI + BᵀB, so the squares of
the r largest singular values of A add up to at most rt + ‖B‖². proofs_notes/lower-bound.md does the
rest.
"""

from dataclasses import dataclass

import numpy as np
from flint import arb, arb_mat, fmpq

from nmfref.checkers import require
from nmfref.checkers.arrays import Array, balls, float_above, matrix
from nmfref.checkers.objective import ExactObjective, enclose_value
from nmfref.core.balls import as_array
from nmfref.core.precision import flint_precision

BITS = 256


@dataclass(frozen=True, eq=False)
class BoundCertificate:
    """Λ has V's shape. B and L are for V, or for Vᵀ if V has fewer rows than columns."""

    multipliers: Array
    B: Array
    L: Array


def check_bound(f: ExactObjective, rank: int, certificate: BoundCertificate) -> arb:
    """A value that F is never below, which may be 0."""
    require(f.is_least_squares and f.is_symmetric, "the bound is one on F alone")
    multipliers, B, L = certificate.multipliers, certificate.B, certificate.L
    require(multipliers.shape == f.V.shape, "Λ does not have V's shape")
    require(B.shape[1] == L.shape[1] == min(f.V.shape), "B or L does not fit V's shape")
    require(np.all(multipliers >= 0), "Λ has a negative entry")
    with flint_precision(BITS):
        A = arb_mat(matrix(f.V)) + arb_mat(matrix(multipliers))
        A = A if A.nrows() >= A.ncols() else A.transpose()
        excess = as_array(_gram(A) + _gram(arb_mat(matrix(L))) - _gram(arb_mat(matrix(B))))
        t = max(total.upper() for total in abs(excess).sum(axis=1))
        return (f.squared_norm() - rank * t - np.sum(balls(B) * B)).lower().max(0)


def _gram(A: arb_mat) -> arb_mat:
    return A.transpose() * A


def optimality_gap(f: ExactObjective, x: Array, bound: arb | fmpq) -> float:
    """An upper bound on the share of F(x) that any other pair can gain."""
    value = enclose_value(f, x).upper()
    with flint_precision(BITS):
        return min(1.0, float_above(1 - bound / value)) if bound > 0 else 1.0
