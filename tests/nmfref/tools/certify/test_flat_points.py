"""Points where F is so flat, or the zeros so many, that a plain test of curvature misleads."""

from fractions import Fraction

import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.sparse import csr_array

from nmfref import certify, read_matrix
from nmfref.core.errors import InputError
from nmfref.testing import assert_stationary
from support.certify import HIDDEN_SADDLE, check_witness, exact_F, inexact, minimum, solve


def gentle_saddle(size):
    """H's rows are equal, and WH misses a term of rank one that the spare component could fit."""
    W, H = np.array([[1, 2], [1, 2], [3, 1]]), np.ones((2, 3), dtype=int)
    return W @ H + size * np.outer([1, -1, 0], [1, -1, 0]), W, H


@pytest.mark.parametrize("prove", [None, False])
@pytest.mark.parametrize("layout", [np.asarray, csr_array])
def test_a_saddle_too_gentle_for_the_curvature_test_does_not_pass(prove, layout):
    assert certify(*gentle_saddle(Fraction(1, 10**5))).verdict == "saddle"
    V, W, H = inexact(*gentle_saddle(1e-5))
    found = certify(layout(V), W, H, prove=prove)
    assert (found.verdict, found.refined) == ("undecided", None)
    check_witness(found, V, W, H)
    assert exact_F(V, found.witness.W, found.witness.H) < exact_F(V, W, H) / 100


def test_a_gentle_saddle_whose_way_out_raises_zeros_does_not_pass():
    V = np.diag([10**10, 1] + [2] * 20)
    W, H = np.eye(22, 2, dtype=int) * [10**10, 1], np.eye(2, 22, dtype=int)
    assert certify(V, W, H).verdict in ("saddle", "undecided")


def test_a_solver_that_stalls_on_a_spare_component_does_not_pass():
    rng = np.random.default_rng(0)
    V = np.outer(rng.random(12), rng.random(8)) + 1e-3 * rng.random((12, 8))
    V, W, H = solve(V.astype("float32"), 2, init="random", tol=1e-13, max_iter=1500)
    found = certify(V, W, H)
    assert found.kkt_residual < found.tolerance
    assert found.verdict == "undecided" and "plateau" in found.reasons[0]
    check_witness(found, V, W, H)
    assert exact_F(V, found.witness.W, found.witness.H) < exact_F(V, W, H) * 0.95


def test_a_close_fit_at_a_minimum_is_no_plateau():
    rng = np.random.default_rng(0)
    V = np.outer(1 + rng.random(6), 1 + rng.random(5)) + 1e-5 * rng.random((6, 5))
    left, values, right = np.linalg.svd(V)
    found = certify(V, abs(left[:, :1]) * values[0], abs(right[:1]), prove=False)
    assert (found.verdict, found.witness) == ("second-order", None)
    assert "meets the SVD bound" in found.reasons[-1]


def test_a_small_error_is_not_said_to_meet_a_far_smaller_svd_bound():
    found = certify(*inexact(*gentle_saddle(2e-7)), prove=False)
    assert found.relative_error > 1e-8 and found.svd_bound < 1e-15
    assert not any("meets the SVD bound" in reason for reason in found.reasons)


@pytest.mark.parametrize("prove", [None, False])
def test_unconnected_blocks_are_decided(prove):
    """A component gains by changing blocks only if a residual's singular value exceeds its size."""
    V, W, H = minimum()
    weakest = min(np.linalg.norm(W, axis=0) * np.linalg.norm(H, axis=1))
    assert np.linalg.norm(V - W @ H, 2) < weakest

    def verdict(scale):
        blocks = block_diag(V, scale * V), block_diag(W, scale * W), block_diag(H, H)
        return certify(*blocks, prove=prove).verdict

    assert (verdict(1), verdict(10)) == ("second-order", "saddle")


def test_polishing_survives_a_first_step_that_overshoots():
    from sklearn.datasets import load_breast_cancer

    V = load_breast_cancer().data[:120]
    found = certify(*solve(V, 2, init="nndsvda", tol=1e-14, max_iter=6000), prove=False)
    assert found.kkt_residual > 1e-9
    W, H = found.refined.W, found.refined.H
    R = W @ H - V
    assert abs(W * (R @ H.T)).sum() + abs(H * (W.T @ R)).sum() < 1e-11 * np.sum(V**2)


def test_half_precision_does_not_pass_factors_that_are_far_off():
    V, W, H = minimum()
    assert certify(V.astype("float16"), W * 1.002, H).verdict == "not-stationary"
    assert certify(V, (W * 1.01).astype("float16"), H).verdict == "not-stationary"
    assert certify(V, W.astype("float16"), H.astype("float16")).verdict == "second-order"


def test_a_finite_entry_past_the_floats_is_not_called_infeasible():
    with pytest.raises(InputError, match=r"row 1, column 1.*finite, but too large"):
        certify([[2]], [["2e400"]], [["1e-400"]])
    assert certify([[2]], [["inf"]], [["1"]]).verdict == "infeasible"
    assert certify([[2]], [["-2e400"]], [["1"]]).verdict == "infeasible"


def test_a_saddle_that_rests_on_the_tolerance_says_so():
    """V is moved so that the two degenerate zeros get a gradient of 1e-4, and nothing else does."""
    V, W, H = HIDDEN_SADDLE
    gradient_of = np.vstack([np.kron(np.eye(3), H), np.kron(W.T, np.eye(5))])
    flat = gradient_of @ (W @ H - V).ravel() == 0
    wanted = 1e-4 * (np.r_[W.ravel(), H.ravel()] == 0)
    moved = V - np.linalg.lstsq(gradient_of[flat], wanted[flat])[0].reshape(V.shape)
    assert certify(moved, W, H).local_minimum
    loose, true = certify(moved, W, H, tol=1e-4), certify(*inexact(V, W, H), tol=1e-4)
    assert loose.verdict == true.verdict == "saddle"
    assert "shallow basin" in loose.reasons[0] and "shallow basin" not in true.reasons[0]


def texts(*literals):
    return tuple(map(read_matrix, literals))


def single(*matrices):
    return tuple(np.array(M, dtype=np.float32) for M in matrices)


@pytest.mark.parametrize(
    ("given", "line", "optimum"),
    [
        (texts("12345 0 0; 0 2 1; 0 1 2", "1234.5 0; 0 1; 0 0", "10 0 0; 0 2 1"), "Row 3", 1),
        (single([[1e6] * 3, [1, 2, 1], [3, 1, 2]], [[1e6], [0], [0]], [[1, 1, 1]]), "Row 2", 8 / 3),
        (single([[1e6, 1, 3], [1e6, 2, 1]], [[1], [1]], [[1e6, 0, 2]]), "Column 2", 2.5),
        (([[1e12, 1], [1e12, 1]], [[1.0], [1]], [[1e12, 0]]), "Column 2", 0),
    ],
)
def test_a_small_line_is_judged_on_its_own_scale(given, line, optimum):
    found = certify(*given)
    assert found.verdict == "not-stationary" and found.kkt_residual < found.tolerance
    assert found.line_residual > 0.5 and found.reasons[1].startswith(line)
    assert exact_F(given[0], found.witness.W, found.witness.H) == pytest.approx(optimum, abs=1e-3)
    with pytest.raises(AssertionError, match="not-stationary"):
        assert_stationary(*given)


def test_a_line_too_small_for_a_proof_in_floats_does_not_pass():
    given = [[1e20, 1], [1e20, 1]], [[1.0], [1]], [[1e20, 0]]
    assert certify(*given).verdict == "not-stationary"
    assert certify(*given, prove=False).verdict == "undecided"


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_duplicates_beside_a_tiny_row_that_one_of_them_could_fit_do_not_pass(seed):
    rng = np.random.default_rng(seed)
    W, h, tiny = rng.random((2, 2)), rng.random(7), 5e-7 * rng.random(7) * (rng.random(7) < 0.7)
    W, H = np.vstack([W, [0, tiny @ h / (h @ h)]]), np.vstack([h, h])
    V = np.vstack([(W @ H)[:2], tiny])
    found = certify(V, W, H)
    assert found.verdict == "undecided" and "descent from here lowers F" in found.reasons[0]
    assert exact_F(V, found.witness.W, found.witness.H) < exact_F(V, W, H) / 100


def test_an_exact_fit_is_claimed_of_the_input_and_not_of_the_polished_point():
    """Along H's weakest direction, the error is hundreds of times the residual."""
    H = np.array([[1, 1, 1], [1, 1.01, 0.99]])
    W = np.array([[1.0, 2], [2, 1], [3, 1], [1, 1]])
    orthogonal = np.linalg.svd(W)[0][:, [-1]] * [1, -1]
    far, near = (certify(W @ H, W + step * orthogonal, H) for step in (5e-3, 1.5e-4))
    assert far.kkt_residual < far.tolerance < far.relative_error / 30
    assert far.verdict == "undecided"
    assert near.relative_error > near.tolerance
    assert near.verdict == "second-order" and "WH equals V" not in str(near)


def test_an_unconverged_fit_does_not_pass_once_it_is_rounded():
    from sklearn.datasets import load_breast_cancer

    V, W, H = solve(load_breast_cancer().data[:60], 5, tol=1e-14, max_iter=12_000)
    found = certify(V, *single(W, H), prove=False)
    assert found.kkt_residual < found.tolerance and found.verdict != "second-order"
    assert exact_F(V, found.witness.W, found.witness.H) < 0.999 * exact_F(V, W, H)


@pytest.mark.parametrize("style", ["%.6f", "%.6g"])
def test_a_small_line_may_be_as_coarse_as_a_fixed_number_of_places_leaves_it(style):
    V, W, H = minimum()
    V, W = np.vstack([V, 1e-5 * V[0]]), np.vstack([W, 1e-5 * W[0]])
    places = [[[style % x for x in row] for row in M] for M in (W, H)]
    assert certify(V, *places).verdict == "second-order"
    places[0][-1] = [style % (3 * x) for x in W[-1]]
    assert certify(V, *places).verdict == "not-stationary"


@pytest.mark.slow
def test_a_minimum_that_very_slight_slopes_hold_passes_when_rounded():
    from sklearn.datasets import load_breast_cancer

    V, W, H = solve(load_breast_cancer().data[:200], 3)
    end = certify(V, W, H, finish=True, prove=False).witness
    assert certify(V, end.W, end.H).local_minimum
    assert certify(*single(V, end.W, end.H), prove=False).verdict == "second-order"
