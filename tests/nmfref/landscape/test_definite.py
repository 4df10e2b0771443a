"""The verified Cholesky test: against rationals, against Arb, and on barely indefinite matrices."""

import math
from fractions import Fraction

import numpy as np
import pytest
from scipy.linalg import block_diag

from nmfref.landscape.proofs import definite
from support.certify import exactly

U = 2.0**-53


def exceeds(M, floor):
    """Is M − floor·I positive definite? By elimination in rationals."""
    M = exactly(M) - Fraction(floor) * np.eye(len(M), dtype=int)
    while len(M):
        if M[0, 0] <= 0:
            return False
        M = M[1:, 1:] - np.outer(M[1:, 0], M[0, 1:]) / M[0, 0]
    return True


def arrow(rng, least):
    """Three 2×2 blocks beside a 3×3 corner, whose least eigenvalue is `least` up to rounding."""
    A, D = (X @ X.mT for X in (rng.normal(size=(3, 2, 2)), rng.normal(size=(3, 3))))
    B = rng.normal(size=(3, 2, 3))

    def whole():
        return np.block([[block_diag(*A), B.reshape(6, 3)], [B.reshape(6, 3).T, D]])

    lift = least - np.linalg.eigvalsh(whole())[0]
    A, D = A + lift * np.eye(2), D + lift * np.eye(3)
    return [(A[:1], B[:1]), (A[1:], B[1:])], D, whole()


@pytest.mark.parametrize("least", [1.0, 1e-9])
def test_the_floor_is_true_and_sharp(least):
    parts, D, M = arrow(np.random.default_rng(0), least)
    for floor_at in (
        lambda shift: definite.block_eigenvalue_floor(parts, D, shift),
        lambda shift: definite.eigenvalue_floor(M, shift),
    ):
        floor = floor_at(0.999 * least)
        assert 0.998 * least < floor < 0.999 * least and exceeds(M, floor)
        assert floor_at(1.001 * least) == -math.inf


def test_a_barely_indefinite_matrix_can_pass_cholesky_but_not_the_proof():
    rng, fooled = np.random.default_rng(1), 0
    for _ in range(150):
        parts, D, M = arrow(rng, 0.0)
        floors = definite.block_eigenvalue_floor(parts, D, 0.0), definite.eigenvalue_floor(M, 0.0)
        assert all(exceeds(M, floor) for floor in floors if floor > -math.inf)
        fooled += max(floors) > -math.inf and not exceeds(M, 0)
    assert fooled


@pytest.mark.parametrize("spoiled", ["cholesky", "inv"])
@pytest.mark.parametrize("factor", [0.7, 1.5])
def test_nothing_is_taken_on_trust_from_lapack(monkeypatch, spoiled, factor):
    parts, D, M = arrow(np.random.default_rng(2), -0.01)
    right = getattr(np.linalg, spoiled)
    monkeypatch.setattr(np.linalg, spoiled, lambda X: factor * right(X))
    floor = definite.block_eigenvalue_floor(parts, D, 0.0)
    assert floor == -math.inf or exceeds(M, floor)


def test_the_error_is_that_of_the_derivation():
    # [4 0 2 2; 0 4 2 2; 2 2 6 2; 2 2 2 6] factors exactly, so only the terms in u are left.
    A, B, D = 4 * np.eye(2)[None], np.full((1, 2, 2), 2.0), np.array([[6.0, 2], [2, 6]])
    root = math.sqrt
    corner = root(80) + 2 * 4 + root(32) + (2 * 8 + root(32))
    coupling = 2 * root(8) * 2 + 4
    floor = definite.block_eigenvalue_floor([(A + np.eye(2), B)], D + np.eye(2), 1.0)
    assert 0 < (1 - floor) / U - 2 * (corner + coupling) < 2
    tiny = definite.block_eigenvalue_floor([(A, 0 * B), (A / 4, 0 * B)], D / 2**40, 0.0)
    assert tiny == pytest.approx(-2 * U * (2 * 8 + root(32)), rel=1e-9, abs=0)
    wider = definite.block_eigenvalue_floor([(A, 2 * B)], D + 6, 0.0)  # ‖C‖ = 4
    corner = root(416) + (32 + root(32)) + (16 + root(32))
    assert wider == pytest.approx(-2 * U * (corner + 2 * coupling), rel=1e-9, abs=0)
    twice = definite.block_eigenvalue_floor([(A, B)] * 2, D + 2, 0.0)
    corner = root(160) + (8 + root(80)) + (8 + root(32)) + (16 + root(32))
    assert twice == pytest.approx(-2 * U * (corner + root(2) * coupling), rel=1e-9, abs=0)
    assert definite.gamma(2**52) == 1


@pytest.mark.parametrize("scale", [1e-320, 1e-200, 1e200, math.inf, math.nan])
def test_underflow_and_overflow_prove_nothing(scale):
    with np.errstate(all="ignore"):
        assert definite.eigenvalue_floor(scale * np.array([[1.0, 0], [0, 1]]), scale / 2) < 0


def test_the_least_singular_value():
    A = np.array([[3.0, 0], [0, 5], [4, 0], [0, 12]])
    assert 0 < 5 / 2**0.5 - definite.singular_floor(A, 0) < 1e-12
    loose = definite.singular_floor(A, 2**30) ** 2
    assert 12.5 - loose == pytest.approx(2 * 194 * 2.0**-22, rel=1e-5)
    assert definite.singular_floor(np.outer([0.1, 0.2, 0.7], [0.3, 1.1]), 0) == 0
