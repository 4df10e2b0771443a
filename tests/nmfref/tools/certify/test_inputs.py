"""Bad input, the tolerance, the residual and the reasons."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import sympy
from scipy.sparse import csr_array, random_array

from nmfref import InputError, certify
from nmfref.tools.certify.assertions import assert_second_order, assert_stationary
from support.certify import HIDDEN_SADDLE, as_text, minimum, singular_pair

V, W, H = HIDDEN_SADDLE


@pytest.mark.parametrize(
    ("given", "hint"),
    [
        ((V, W, H.T), "with H transposed"),
        ((V, W.T, H), "with W transposed"),
        ((V, W.T, H.T), "both transposed"),
        ((V, H, W), "swapped"),
        ((V.T, W, H), "with V transposed"),
        ((V, W, H[:1]), "H is 1×5, but W must be 3×r and H r×5$"),
    ],
)
def test_shapes_that_do_not_fit(given, hint):
    with pytest.raises(InputError, match=hint):
        certify(*given)


@pytest.mark.parametrize("entry", [-1e-300, np.nan, np.inf])
def test_a_bad_entry_is_infeasible_in_a_factor_and_bad_input_in_V(entry):
    spoilt = [M.astype(float) for M in HIDDEN_SADDLE]
    for M in spoilt:
        M[1, 0] = entry
    for given, name in ((V, spoilt[1], H), "W"), ((V, W, spoilt[2]), "H"):
        found = certify(*given)
        assert (found.verdict, found.rigor, found.local_minimum) == ("infeasible", "exact", False)
        assert found.reasons[0].startswith(name) and "row 2, column 1" in str(found)
        assert (found.exit_status, found.to_json()["kkt_residual"]) == (1, None)
    with pytest.raises(InputError, match=r"V has .* row 2, column 1"):
        certify(spoilt[0], W, H)


@pytest.mark.parametrize(
    "options",
    [
        {"tol": -1},
        {"tol": 1},
        {"tol": np.nan},
        {"prove": "yes"},
        {"digits": 0},
        {"digits": 10**6},
        {"digits": 20, "prove": False},
    ],
)
def test_bad_options(options):
    with pytest.raises(InputError, match=next(iter(options))):
        certify(V, W, H, **options)


def test_input_past_the_limits():
    with pytest.raises(InputError, match="below 1e-300"):
        certify([["1e-400"]], [[0]], [[0]])
    with pytest.raises(InputError, match="rank 1,001"):
        certify([[1]], np.ones((1, 1001)), np.ones((1001, 1)))


@pytest.mark.parametrize(
    ("given", "tolerance"),
    [
        ((V, W, H), 0),
        ((sympy.Matrix(V), sympy.Matrix(W) / 3, 3 * sympy.Matrix(H)), 0),
        ((V, as_text(W, 4), as_text(H, 4)), 0),
        ((V, W * 1.0, H), 1e-7),
        ((as_text(V, 5), W, H), 1e-7),
        ((V, as_text(W, 17), as_text(H, 17)), 1e-7),
        ((V, as_text(W, 8), as_text(H, 5)), 5e-4),
        ((V, as_text(W, 6), H), 5e-5),
        ((V, W, H.astype(np.float32)), 100 * 2.0**-24),
        ((V.astype(np.float32), W, H), 100 * 2.0**-24),
    ],
)
def test_the_tolerance_follows_the_precision(given, tolerance):
    assert certify(*given).tolerance == pytest.approx(tolerance, rel=1e-12, abs=0)


@pytest.mark.parametrize("prove", [None, False])
def test_the_residual_is_the_move_of_WH_and_meets_the_tolerance(prove):
    # W and H could each move the product 0.999 by 0.001.
    given, residual = ([[1.0]], [[99.9]], [[0.01]]), 0.001 * np.sqrt(2)
    assert certify(*given, prove=prove).kkt_residual == pytest.approx(residual)
    assert certify(*given, prove=prove, tol=0.99 * residual).verdict == "not-stationary"
    assert certify(*given, prove=prove, tol=1.01 * residual).verdict == "second-order"


def test_locked_zeros_are_counted_and_placed():
    V = np.outer([1, 2], [3, 4, 5])
    for given, words in (
        ((V, [[1], [2]], [[3, 1e-30, 0]]), "(0 in W, 2 in H), worst first: H[1,3], H[1,2]."),
        ((V.T, [[3], [1e-30], [0]], [[1, 2]]), "(2 in W, 0 in H), worst first: W[3,1], W[2,1]."),
    ):
        found = certify(*given)
        assert found.locked_zeros == 2
        assert words in found.reasons[1] and "that can move" not in str(found)
    early = certify(V, [[1], [2]], [[3, 4, 4]])
    assert early.locked_zeros == 0
    assert "stopped early" in early.reasons[2] and "H[1,3]" in early.reasons[1]


def test_dead_and_duplicated_components_are_named():
    W = [[1, 0, 2, 1, 1], [2, 0, 4, 3, 0], [3, 0, 6, 0, 0]]
    H = [[1, 0, 0, 0, 0], [1, 1, 1, 1, 1], [0, 1, 0, 0, 0], [0, 0, 1, 1, 0], [0, 0, 0, 0, 0]]
    for given in (V, W, H), (V.T, np.transpose(H), np.transpose(W)):
        found = certify(*given)
        assert (found.dead_components, found.duplicated_components) == ((2, 5), ((1, 3),))
        assert "Dead components 2, 5" in str(found) and "Components 1, 3 are dup" in str(found)
    healthy = certify(*minimum())
    assert healthy.dead_components == healthy.duplicated_components == ()


@pytest.mark.parametrize("shape", [(9, 7), (300, 40), (300, 250)])
@pytest.mark.parametrize("sparse", [False, True])
def test_the_svd_bound(shape, sparse):
    rng = np.random.default_rng(0)
    V = random_array(shape, density=0.3, rng=rng).toarray()
    W, H = rng.random((shape[0], 3)), rng.random((3, shape[1]))
    found = certify(csr_array(V) if sparse else V, W, H, prove=False)
    bound = np.linalg.norm(np.linalg.svd(V, compute_uv=False)[3:]) / np.linalg.norm(V)
    error = np.linalg.norm(V - W @ H) / np.linalg.norm(V)
    assert (found.svd_bound, found.relative_error) == pytest.approx((bound, error), rel=1e-10)
    assert found.svd_gap == pytest.approx(error**2 - bound**2, rel=1e-10)


@pytest.mark.parametrize(("copies", "rest"), [(8, 1), (3, 0)])
def test_the_svd_bound_counts_every_copy_of_a_singular_value(copies, rest):
    diagonal = np.concatenate([[2.0] * copies, rest * np.linspace(1, 1.9, 300)])
    ones = np.ones((len(diagonal), 8))
    found = certify(csr_array(np.diag(diagonal)), ones, ones.T, prove=False)
    assert found.svd_bound**2 == pytest.approx(1 - 4 * copies / np.sum(diagonal**2), abs=1e-12)


def test_a_zero_gap_in_floats_is_reported_but_proves_nothing():
    found = certify(*singular_pair(V, 0))
    assert "meets the SVD bound" in " ".join(found.reasons)
    assert found.global_minimum is None
    assert "meets the SVD bound" not in " ".join(certify(*minimum()).reasons)


def test_labels_in_another_order_are_matched():
    frame = pd.DataFrame(V, index=list("abc"))
    assert "matched by label" in certify(frame, pd.DataFrame(W, index=list("bac")), H).reasons[1]
    assert len(certify(frame, pd.DataFrame(W, index=list("abc")), H).reasons) == 1


def test_the_assertions():
    assert assert_second_order(*minimum()).local_minimum
    assert assert_stationary(V, W, H).verdict == "saddle"
    with pytest.raises(AssertionError, match="verdict is saddle"):
        assert_second_order(V, W, H)
    for check in assert_stationary, assert_second_order:
        with pytest.raises(AssertionError, match="verdict is infeasible"):
            check(V, -W, H)
        with pytest.raises(AssertionError, match="verdict is not-stationary"):
            check([[1]], [[1 + Fraction(1, 10**400)]], [[1]])
        check([[1]], [[1.001]], [[1]], tol=0.01)
