"""`lower_bound` and `optimality_gap` as a user meets them."""

import re
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from scipy.io import mmread
from sklearn.datasets import load_iris

from nmfref import certify, read_matrix
from nmfref.landscape.optimality import bound, tail
from nmfref.tools.certify.certificate import share
from support.bounds import dual_value
from support.certify import exact_F, inexact, solve

TIGHT = {"init": "nndsvda", "tol": 1e-12, "max_iter": 20_000}
NEEDS_LAMBDA = np.array([[9.0, 0, 1], [0, 7, 5], [4, 6, 0]])
OPEN = np.random.default_rng(0).integers(0, 10, (7, 8)) ** 3.0


def text(found):
    return " ".join(str(found).split())


def test_iris_is_proved_best_to_twelve_digits():
    given = solve(load_iris().data, 2, **TIGHT)
    found = certify(*given)
    assert 0 < 1 - found.lower_bound / exact_F(*given) < found.optimality_gap < 2e-12
    stated = re.search(
        r"no factorization of this rank fits better by more than (\S+) of F\.$", found.reasons[1]
    )
    assert found.optimality_gap <= float(stated[1]) < 1.1 * found.optimality_gap
    assert found.global_minimum is None and "F ≥ 15.5306 (gap at most" in text(found)


def test_an_open_gap_is_no_charge_against_the_point(monkeypatch):
    given = solve(OPEN, 3, **TIGHT)
    monkeypatch.setattr(bound, "STEPS", 5)
    brief, full = certify(*given), certify(*given, prove=True)
    assert brief.optimality_gap > full.optimality_gap > 1e-3 and brief.exit_status == 0
    assert "A gap does not show" in text(full) and "longer search" not in text(full)
    assert "A longer search (--prove) may raise" in text(brief)
    monkeypatch.setattr(tail, "MAX_SIDE", 4)
    monkeypatch.setattr("nmfref.landscape.proofs.prover.QUICK", 0)
    assert "bounded in blocks" in text(certify(*given))


def test_a_gap_that_only_a_loose_tolerance_leaves_is_said_to_be_real():
    found = certify([[1, 2], [3, 4]], [[3], [7]], [[0.4, 0.6]], tol=0.1)
    assert found.optimality_gap == pytest.approx(1 - (15 - 221**0.5) / 0.16)
    assert "better by that much" in text(found) and "does not show" not in text(found)


def test_any_feasible_pair_gets_the_bound_and_its_own_gap():
    V, W, H = solve(NEEDS_LAMBDA, 2, **TIGHT)
    best = exact_F(V, W, H)
    for factor in 0, 1.1, 1e200:
        found = certify(V, W * factor, H * factor)
        assert found.lower_bound == pytest.approx(best, rel=1e-11)
        true = 1 - best / exact_F(V, W * factor, H * factor)
        assert 0 <= Fraction(found.optimality_gap) - true < 1e-11
        assert "fits better by" not in text(found)


@pytest.mark.parametrize(
    ("given", "least"),
    [(([[1, 2], [2, 4]], [[1], [2]], [[1, 2]]), 0), (([[2, 0], [0, 1]], [[2], [0]], [[1, 0]]), 1)],
)
def test_an_exact_global_minimum_has_no_gap(given, least):
    found = certify(*given)
    assert found.optimality_gap == 0 and least - 1e-13 < found.lower_bound <= least
    assert "(gap 0)" in text(found)


def test_a_fit_that_is_exact_but_for_rounding_could_lose_all_of_its_F():
    found = certify(*inexact(np.array([[3, 6], [7, 14]]), np.array([[3], [7]]), np.array([[1, 2]])))
    assert (found.lower_bound, found.optimality_gap) == (0, 1) and "close to 0" in text(found)


@pytest.mark.parametrize(
    "options", [{"prove": False}, {"loss": "kl"}, {"l2_W": 1, "l2_H": 1}, {"fixed": "H"}]
)
def test_where_it_does_not_apply_it_is_null(options):
    data = certify([[2, 1], [1, 2]], [[1], [1]], [[1.5, 1.5]], **options).to_json()
    assert data["lower_bound"] is data["optimality_gap"] is None
    assert certify([[1]], [[-1]], [[1]]).lower_bound is None


def test_a_long_proof_waits_to_be_asked(monkeypatch):
    monkeypatch.setattr(bound, "PROOF_WORK", 0)
    given = solve(NEEDS_LAMBDA, 2, **TIGHT)
    found = certify(*given)
    assert found.lower_bound is None and "proved only with --prove" in text(found)
    assert certify(*given, prove=True).optimality_gap < 1e-11


@pytest.mark.parametrize("V", [NEEDS_LAMBDA, OPEN, OPEN.T, np.ones((3, 4)) + np.eye(3, 4)[0]])
def test_the_stored_multipliers_prove_the_bound(tmp_path, V):
    found = certify(*solve(V, 2, **TIGHT))
    found.save(tmp_path)
    stored = mmread(tmp_path / "Lambda.mtx").toarray()
    assert stored.shape == V.shape and stored.min() >= 0
    decimals = read_matrix(tmp_path / "Lambda.mtx").fractions
    for multipliers in stored, decimals:
        assert found.lower_bound <= max(0, dual_value(V, 2, multipliers))
    assert found.lower_bound == pytest.approx(dual_value(V, 2, stored), rel=1e-11, abs=1e-20)


def test_the_recipe_accepts_the_files_and_rejects_a_bound_that_is_raised(tmp_path, monkeypatch):
    page = (Path(__file__).parents[4] / "proofs_notes/lower-bound.md").read_text(encoding="utf-8")
    recipe = re.findall(r"```python\n(.+?)```", page, re.S)[-1]
    monkeypatch.chdir(tmp_path)
    np.savetxt("V.csv", NEEDS_LAMBDA, delimiter=",")
    certify(*solve(NEEDS_LAMBDA, 2, **TIGHT)).save("out")
    exec(recipe, {})
    Path("out/Lambda.mtx").write_text("%%MatrixMarket matrix coordinate real general\n3 3 0\n")
    with pytest.raises(AssertionError):
        exec(recipe, {})


def test_a_share_is_rounded_away_from_the_claim():
    values = 1.01e-12, 0.00101, 0.141, 1.0, 99.01, 2e5
    assert [*map(share, values)] == ["1.1e-12", "0.11%", "15%", "100%", "10,000%", "2e+05"]
    assert share(0.149, "ROUND_FLOOR") == "14%"
