"""The small terms of the lower bound and the Cholesky test, against docs/methods/proofs.md.

They are too small to see in a result, so these tests enlarge u, or give the step before's answer.
"""

import math
import sys

import numpy as np
import pytest
from scipy.sparse import csr_array

from nmfref.core.matrix import as_matrix
from nmfref.landscape.objective.gram import GramPoint
from nmfref.landscape.optimality import bound, rounding, tail
from nmfref.landscape.proofs import definite

U, LEAST_NORM = 1e-6, 2.0**-400


@pytest.fixture
def coarse(monkeypatch):
    """u is U, and γ(N) is NU, in one module."""

    def enlarge(module):
        monkeypatch.setattr(module, "UNIT", U)
        monkeypatch.setattr(module, "gamma", lambda count: count * U)

    return enlarge


def close(expected):
    return pytest.approx(expected, rel=1e-11, abs=0)


def test_a_residual_is_charged_for_the_inner_side_and_for_underflow(coarse):
    coarse(definite)
    L, R = np.ones((1, 2, 8)), np.ones((1, 8, 2))
    assert definite.residual(L @ R, L, R) == close([8 * U * 4 * 4 + U * 16])
    assert definite.frobenius_norm(0 * L) == [LEAST_NORM]
    assert definite.subtract_rounding_down(math.inf, math.inf) == -math.inf


def test_the_corner_is_charged_for_the_square_of_the_coupling(coarse):
    coarse(definite)  # [1 3; 3 13] has L = 1, C = 3 and K = 2
    floor = definite.block_eigenvalue_floor(
        [(np.ones((1, 1, 1)), np.full((1, 1, 1), 3.0))], 13 * np.eye(1), 0
    )
    assert floor == close(-2 * U * ((13 + 9 + 4) + (4 + 4) + (3 + 3)))


def test_the_root_of_the_floor_is_rounded_down(coarse, monkeypatch):
    coarse(definite)
    monkeypatch.setattr(definite, "eigenvalue_floor", lambda *_: 4.0)
    expected = math.sqrt(4 - 2 * U * 9) * (1 - 4 * U)
    assert definite.singular_floor(np.array([[3.0]]), 0) == close(expected)


@pytest.mark.parametrize(("n", "m", "height"), [(300, 4, 256), (300**2, 2, 300), (520, 520, 260)])
def test_every_block_of_rows_counts(coarse, monkeypatch, n, m, height):
    coarse(tail)
    monkeypatch.setattr(tail, "_contraction", lambda *_: (np.zeros((m, 1)), 1.0))
    M = np.zeros((n, m))
    M[np.linspace(0, n - 1, m).astype(int), range(m)] = 1
    error = 2 * (height + n // height + 4) * U * m
    root = math.sqrt(m - 2 * error - (1 + error)) - 2 * 5 * U * math.sqrt(m)
    assert tail.tail_floor(M, 1, 0) == close(root**2 * (1 - 4 * U))


def test_a_map_that_stretches_is_refused_however_slightly(monkeypatch):
    monkeypatch.setattr(tail, "_contraction", lambda *_: (2.01**0.5 * np.eye(4, 1), 1.01))
    assert tail.tail_floor(np.eye(4), 1, 0) == 0


def test_the_price_of_lambda_is_rounded_up(coarse, monkeypatch):
    coarse(rounding)
    V, L = as_matrix(np.diag([0, 0.5]), "V"), csr_array(np.diag([0.5, 0]))
    monkeypatch.setattr(rounding, "tail_floor", lambda *_: 1.0)
    assert float(rounding.proved_value(V, 1, L)) == close(1 - (1 + 10 * U) / 4)
    monkeypatch.setattr(rounding, "tail_floor", lambda *_: 3 * LEAST_NORM**2)
    found = rounding.proved_value(as_matrix(np.eye(2) / 2, "V"), 1, csr_array((2, 2)))
    assert float(found) == close(2 * LEAST_NORM**2)


def test_the_price_covers_an_entry_that_underflowed(monkeypatch):
    monkeypatch.setattr(rounding, "tail_floor", lambda *_: 1.0)
    monkeypatch.setattr(rounding, "underflow_in_frame", lambda _: 0.25)
    V, L = as_matrix(np.diag([0, 0.5]), "V"), csr_array(np.diag([0.5, 0]))
    assert float(rounding.proved_value(V, 1, L)) == pytest.approx(1 - 0.5 * (2 * 0.25 + 0.5))


@pytest.mark.parametrize("by_gram", [False, True])
def test_the_ceiling_is_that_of_the_derivation(coarse, monkeypatch, by_gram):
    coarse(rounding)
    monkeypatch.setattr(rounding, "MAX_SWEPT_ENTRIES", 6 - by_gram)
    V = csr_array([[3.0, 0], [0, 4], [0, 0]])  # ‖V‖ = 5, ‖WH‖ = 1 and F = 20
    point = GramPoint(V, np.array([[1.0], [0], [0], [1], [0]]))
    square = 20 + 2 * (2 + 3 + 41) * U * 36 if by_gram else 20 * (1 + 2 * (2 + 4) * U)
    root = math.sqrt(square) * (1 + 4 * U) + 2 * (1 + 17) * U * 6
    assert float(rounding.value_ceiling(point, 0)) == close(root**2)


def test_the_ceiling_allows_for_underflow_in_a_norm(coarse):
    coarse(rounding)
    point = GramPoint(np.array([[LEAST_NORM]]), np.zeros((2, 1)))
    root = math.sqrt(1 + 2 * (1 + 4) * U) * (1 + 4 * U) + 2 * (1 + 17) * U * 2
    assert float(rounding.value_ceiling(point, 0)) == close((root * LEAST_NORM) ** 2)


def test_lambda_is_not_transposed_for_a_square_v(monkeypatch):
    monkeypatch.setattr(bound, "search", lambda scaled, *_: (scaled, True))
    V = np.array([[1.0, 2], [0, 3]])
    assert np.array_equal(bound.lower_bound_of(as_matrix(V, "V"), 1).multipliers.toarray(), V)


def test_a_lambda_that_the_proof_cannot_take_is_dropped(monkeypatch):
    found = np.array([[2.0**-3, 2.0**-1023], [2.0**1023, 0], [2.0**-2, 0]])
    monkeypatch.setattr(bound, "search", lambda *_: (found, True))
    V, kept = np.eye(3, 2), [[0.25, 0], [0, 0], [0.5, 0]]  # in V's units, twice the search's
    for turn in np.array, np.transpose:
        with np.errstate(over="ignore"):
            result = bound.lower_bound_of(as_matrix(turn(V), "V"), 1)
        assert np.array_equal(result.multipliers.toarray(), turn(kept)) and not result.is_cut_short
    with pytest.raises(ValueError, match=r"^the stored entries of Λ .* not subnormal$"):
        rounding.proved_value(as_matrix(V, "V"), 1, csr_array(V * sys.float_info.min))


@pytest.mark.parametrize(("most", "is_searched"), [(6, True), (5, False)])
def test_a_matrix_too_large_to_search_is_not_said_to_be_cut_short(monkeypatch, most, is_searched):
    monkeypatch.setattr(bound, "MAX_SEARCHED_ENTRIES", most)
    monkeypatch.setattr(bound, "search", lambda *_: (np.eye(3, 2), False))
    V = as_matrix(np.eye(3, 2), "V")
    found = bound.lower_bound_of(V, 1)
    assert (found.multipliers.nnz > 0, found.is_cut_short) == (is_searched, is_searched)
    assert not bound.lower_bound_of(V, 1, prove=True).is_cut_short
    monkeypatch.setattr(bound, "STEPS", 2)
    found = bound.lower_bound_of(V, 1)
    assert (found.multipliers.nnz, found.is_cut_short) == (0, is_searched)


@pytest.mark.parametrize(("V", "r"), [(np.eye(3, 2), 2), (np.zeros((3, 2)), 1)])
def test_where_some_fit_is_exact_nothing_is_searched(monkeypatch, V, r):
    monkeypatch.setattr(bound, "search", None)
    found = bound.lower_bound_of(as_matrix(V, "V"), r)
    assert (found.value, found.multipliers.shape, found.multipliers.nnz) == (0, (3, 2), 0)
    assert found.is_cut_short is found.is_split is False


@pytest.mark.parametrize("turn", [np.array, np.transpose])
@pytest.mark.parametrize(("side", "is_split"), [(3, False), (2, True)])
def test_only_the_shorter_side_is_split(monkeypatch, turn, side, is_split):
    monkeypatch.setattr(tail, "MAX_SIDE", side)
    monkeypatch.setattr(tail, "MAX_WORK", 4 * 3 * 3)
    monkeypatch.setattr(bound, "STEPS", 0)
    assert bound.lower_bound_of(as_matrix(turn(np.eye(4, 3)), "V"), 1, False).is_split is is_split


def test_the_proof_leaves_v_and_lambda_alone_and_tells_its_progress():
    V, L, told = as_matrix(csr_array(4 * np.eye(3)), "V"), csr_array(np.eye(3)), []
    rounding.proved_value(V, 1, L, lambda *now: told.append(now))
    assert (V.floats.sum(), L.sum(), told) == (12, 3, [("proving the lower bound", 0, 3)])
