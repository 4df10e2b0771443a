"""Interval proofs at degenerate points: a mixing set's edge, structural zeros, and exact fits."""

from fractions import Fraction

import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.sparse import csr_array
from sklearn.datasets import load_breast_cancer, load_digits, load_iris, load_wine

from nmfref import certify
from nmfref.landscape.mixing import inward
from nmfref.landscape.objective.gram import GramPoint
from nmfref.landscape.proofs import face
from nmfref.landscape.proofs.face import Face, structural_zeros
from support.certify import exact_F, exactly, inexact, solve, with_islands

TIGHT = {"init": "nndsvda", "tol": 1e-10, "max_iter": 20_000}
IRIS, WINE = load_iris().data[::5], load_wine().data[::5]


def check_refined(found, V, W, H):
    """The refined pair is stationary to 30 digits, and no farther off than is stated."""
    assert (found.verdict, found.rigor, found.local_minimum) == ("second-order", "interval", True)
    best_W, best_H = exactly(found.refined.W), exactly(found.refined.H)
    R = best_W @ best_H - exactly(V)
    for X, G in (best_W, R @ best_H.T), (best_H, best_W.T @ R):
        assert X.min() >= 0 and abs(np.minimum(X, G)).max() < 1e-30
    square = np.sum((best_W - exactly(W)) ** 2) + np.sum((best_H - exactly(H)) ** 2)
    assert square <= Fraction(found.refined.distance) ** 2 < 1e-7


@pytest.mark.parametrize(("V", "rank"), [(IRIS, 2), (IRIS, 3), (WINE / WINE.max(axis=0), 2)])
def test_a_fit_on_the_edge_of_its_mixing_set_is_proved_just_inside(V, rank):
    given = solve(V, rank, **TIGHT)
    found = certify(*given, digits=40)
    check_refined(found, *given)
    assert found.degenerate_zeros and "made positive" in found.reasons[0]
    assert (
        min(given[1].min(), given[2].min()) == 0 < min(found.refined.W.min(), found.refined.H.min())
    )


def test_an_exact_input_on_the_edge_is_itself_proved_a_minimum():
    W, H = np.array([[30, 0], [0, 20], [20, 10]]), np.array([[9, 3, 9], [0, 6, 6]])
    R = np.array([[-8, -12, 12], [-3, -9, 9], [12, 18, -18]])
    assert np.argwhere(R @ H.T).tolist() == np.argwhere(W.T @ R).tolist() == [[1, 0]]  # not W[1,2]
    V = W @ H - R
    found = certify(V, W, H)
    assert (found.rigor, found.local_minimum, found.global_minimum) == ("exact", True, None)
    assert np.array_equal(found.refined.W, W) and np.array_equal(found.refined.H, H)


def test_a_small_entry_is_raised_with_the_zeros_and_not_sunk():
    x = np.array([[1, 0], [1, 1], [1e-12, 1], [1, 1e-12]])  # W[1,2] rises only as H[1,1] falls
    assert not inward._lifted(x, 2, np.zeros((4, 2), bool), 1e-9)[0, 1]
    x = np.array([[1, 1, 0], [1, 2, 1], [1, 1, 3], [1e-12, 1, 1], [2, 1, 1], [1, 3, 1]])
    inside = inward._lifted(x, 3, np.zeros((6, 3), bool), 1e-9)
    assert inside.min() > 1e-10
    assert np.allclose(inside[:3] @ inside[3:].T, x[:3] @ x[3:].T, 1e-14, 0)


@pytest.mark.slow
def test_a_fit_in_a_narrow_valley_is_proved_after_a_short_descent():
    found = certify(*solve(load_breast_cancer().data, 2, **TIGHT))
    assert found.rigor == "interval" and found.refined.relative_distance < 1e-2


@pytest.mark.parametrize("given", [with_islands(2), with_islands(5)])
def test_an_edge_where_F_falls_at_third_order_gets_no_proof(given):
    assert certify(*given).local_minimum is None
    assert certify(*inexact(*given)).local_minimum is None


@pytest.mark.parametrize(("second", "is_proved"), [(1.0, True), (3.5, False)])
def test_zeros_between_blocks_are_structural(second, is_proved):
    # At 3.5, a direction that takes some of those zeros below 0 curves down. They cannot go there.
    V = block_diag([[2, 1], [1, 2]], [[5, 5 - second], [5 - second, 5]])
    W = block_diag([[1], [1]], [[1], [1]])
    given = inexact(V, W, W.T * [[1.5], [5 - second / 2]])
    found = certify(*given, digits=40)
    assert found.degenerate_zeros == 8 and found.verdict == "second-order"
    if is_proved:
        check_refined(found, *given)
        assert "made positive" not in found.reasons[0]
    else:
        assert found.local_minimum is None


def test_structural_zeros_are_those_whose_gradient_vanishes_for_any_values():
    rng = np.random.default_rng(0)
    for _ in range(20):
        V, x = (rng.random(shape) * (rng.random(shape) < 0.3) for shape in ((5, 4), (9, 3)))
        point = GramPoint(V, x)
        expected = (point.gradient == 0) & (x == 0) & ~point.empty_lines[:, None]
        assert np.array_equal(structural_zeros(x > 0, V > 0), expected)


@pytest.mark.parametrize("rank", [4, 6])
@pytest.mark.parametrize("transpose", [False, True])
def test_a_close_fit_at_full_rank_is_beside_an_exact_one(rank, transpose):
    V, W, H = solve(IRIS, rank, **TIGHT | {"init": "random", "tol": 1e-12})
    V, W, H = (V.T, H.T, W.T) if transpose else (V, W, H)
    found = certify(V, W, H, digits=40)
    check_refined(found, V, W, H)
    assert "equals V exactly" in found.reasons[0] and found.global_minimum is None
    assert exact_F(V, found.refined.W, found.refined.H) < 1e-70


def test_H_takes_the_equations_that_a_sparse_row_of_W_cannot():
    W, H = (
        np.array([[1, 0, 0], [0, 2, 0], [1, 1, 3], [0, 0, 0]]),
        np.array([[1, 2, 0], [3, 1, 1], [1, 1, 4]]),
    )
    given = inexact(W @ H, W, H)
    found = certify(*given, digits=40)
    check_refined(found, *given)
    assert "equals V exactly" in found.reasons[0]


def test_an_entry_on_its_way_to_zero_is_left_out_of_an_exact_fit():
    W, H = np.array([[1.0, 1e-15], [1e-15, 1], [1, 2]]), np.diag([0.3, 0.7])
    given = np.round(W) @ H, W, H
    found = certify(*given, digits=40)
    check_refined(found, *given)
    assert "equals V exactly" in found.reasons[0] and found.refined.W[0, 1] == 0


def test_a_close_fit_that_cannot_be_exact_is_not_called_so(monkeypatch):
    V, W, H = inexact(
        np.outer([1, 2, 3], [1, 5, 7]), np.array([[1], [2], [3]]), np.array([[1, 5, 7]])
    )
    found = certify(V, W, H)
    assert found.local_minimum and "equals V exactly" not in found.reasons[0]
    identity = np.eye(2)
    monkeypatch.setattr(face, "MAX_FIT_WORK", 0)
    assert (
        Face.of_fit(GramPoint(identity, np.vstack([identity] * 2)), np.ones((4, 2), bool)) is None
    )


@pytest.mark.slow
def test_digits_at_rank_ten_is_proved_by_default_in_floats():
    V, W, H = solve(load_digits().data, 10, **TIGHT)
    for found in certify(V, W, H), certify(csr_array(V), W, H):
        assert (found.rigor, found.proved_by["minimum"]) == ("interval", "floats")
