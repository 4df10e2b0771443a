"""scikit-learn's results on its digits data, and the points that `kkt` classifies exactly."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from sklearn.datasets import load_digits

from nmfref import certify, kkt
from support.certify import check_witness, solve


@pytest.fixture(scope="module")
def digits():
    return load_digits().data


def error(V, W, H):
    return np.linalg.norm(V - W @ H) / np.linalg.norm(V)


def test_coordinate_descent_reaches_a_second_order_point(digits):
    V, W, H = solve(digits, 10, solver="cd", init="nndsvda", tol=1e-12, max_iter=20_000)
    for given in (V, W, H), (V, W.astype(np.float32), H.astype(np.float32)):
        found = certify(*given, prove=False)
        assert (found.verdict, found.rigor) == ("second-order", "numerical")
        assert found.zero_eigenvalues == 10
        assert found.degenerate_zeros < 30  # those of V's three zero columns are screened out
        assert found.spectral_gap > 1e-4


def test_multiplicative_updates_lock_the_zeros_of_nndsvd(digits):
    V, W, H = solve(digits, 10, solver="mu", init="nndsvd", tol=1e-12, max_iter=500)
    found, R = certify(V, W, H), W @ H - V
    exact_zeros = np.sum((W == 0) & (R @ H.T < 0)) + np.sum((H == 0) & (W.T @ R < 0))
    assert found.verdict == "not-stationary" and "locked at zero" in found.reasons[1]
    assert found.locked_zeros == pytest.approx(exact_zeros, rel=0.05)


def test_the_default_solver_stops_early_on_large_entries(digits):
    V, W, H = solve(1000 * digits, 10)
    found = certify(V, W, H)
    assert (found.verdict, found.rigor) == ("not-stationary", "interval")
    assert found.witness.relative_error == pytest.approx(error(V, found.witness.W, found.witness.H))
    assert found.witness.relative_error < 0.35


def test_small_entries_end_at_a_rank_one_saddle(digits):
    V, W, H = solve(1e-16 * digits, 10, solver="mu", init="nndsvda")
    found = certify(V, W, H)
    assert (found.verdict, found.duplicated_components) == ("saddle", (tuple(range(1, 11)),))
    assert error(V, found.witness.W, found.witness.H) < 0.35 < 0.55 < error(V, W, H)


@pytest.mark.parametrize(
    "seed", [pytest.param(s, marks=[pytest.mark.slow] * (s >= 5)) for s in range(50)]
)
def test_the_verdict_is_that_of_kkt(seed):
    rng = np.random.default_rng(seed)
    V = rng.integers(0, 10 if seed % 2 else 3, rng.integers(2, 4, 2))
    with ThreadPoolExecutor(1) as executor:
        families = kkt(V, 2 if seed % 3 else 1, executor=executor).families
    assert families
    for family in families:
        W, H = (np.array(M.evalf(20).tolist(), dtype=float) for M in (family.W, family.H))
        found = certify(V, W, H)
        assert found.verdict == {True: "second-order", False: "saddle"}[family.second_order]
        if found.global_minimum:
            assert family.global_minimum
        if not family.second_order:
            check_witness(found, V, W, H)
