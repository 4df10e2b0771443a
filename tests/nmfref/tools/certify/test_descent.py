"""What `certify` says of the descent from a fit that fails."""

import pickle

import numpy as np
import pytest
from sklearn.datasets import load_wine
from sklearn.decomposition import NMF

from nmfref import InputError, certify
from nmfref.landscape.descent import finishing
from nmfref.tools.certify import descent

V = np.array([[1.0, 2], [3, 4]])
ROUGH = np.array([[1.0], [1]]), np.array([[1.0, 1]])  # F is 14
BEST = 15 - 221**0.5


def text(found):
    return " ".join(str(found).split())


def test_it_says_how_far_f_falls_where_that_ends_and_how_far_the_component_moves():
    found = certify(V, *(x / 3 for x in ROUGH))
    left, values, right = np.linalg.svd(V)
    best = values[0] * np.outer(left[:, 0], right[0])
    assert (found.verdict, found.descent.verdict) == ("not-stationary", "second-order")
    assert found.descent.fall == pytest.approx(1 - BEST / np.sum((V - 1 / 9) ** 2), rel=1e-12)
    assert found.descent.moves == pytest.approx([np.linalg.norm(best - 1 / 9) / values[0]])
    np.testing.assert_allclose(found.witness.W @ found.witness.H, best, rtol=1e-9)
    assert "lowered F by 99.5%" in text(found) and "ended at a second-order point" in text(found)
    assert pickle.loads(pickle.dumps(found)).to_json()["descent"]["moves"] == [*found.descent.moves]


def test_a_fit_that_hardly_matters_is_told_apart():
    left, values, right = np.linalg.svd(V)
    found = certify(V, abs(left[:, :1]) * values[0] * (1 + 1e-5), abs(right[:1]))
    assert found.verdict == "not-stationary"
    assert found.descent.fall == pytest.approx((1e-5 * values[0]) ** 2 / BEST, rel=1e-4)
    assert found.descent.moves[0] == pytest.approx(1e-5, rel=1e-3)


def test_out_of_time_it_claims_no_minimum_and_finish_lifts_the_limit(monkeypatch):
    monkeypatch.setattr(descent, "LEAST_WORK", 1)
    monkeypatch.setattr(descent, "SWEEPS", 0)
    found = certify(V, *(x / 3 for x in ROUGH))
    assert found.descent.verdict == "not-stationary"
    assert "stopped short" in text(found) and "--finish lifts" in text(found)
    assert certify(V, *(x / 3 for x in ROUGH), finish=True).descent.verdict == "second-order"


def test_negative_curvature_away_from_a_stationary_point_is_no_escape(monkeypatch):
    monkeypatch.setattr(finishing, "FIRST_SWEEPS", 1)
    fired = []
    monkeypatch.setattr(
        finishing, "escape_saddle", lambda point, *_, **__: fired.append(1) or point
    )
    found = certify(np.diag([1.0, 0.99]), *ROUGH)
    assert len(fired) > 1 and (found.descent.escapes, found.descent.verdict) == (0, "second-order")


def test_a_quick_verdict_a_saddle_and_a_minimum_get_no_descent():
    assert certify(V, *ROUGH, prove=False).descent is None
    assert certify([[2, 0], [0, 1]], [[0], [1]], [[0, 1]]).descent is None
    assert certify([[2, 0], [0, 1]], [[2], [0]], [[1, 0]], finish=True).descent is None
    with pytest.raises(InputError, match="finish must be True or False"):
        certify(V, *ROUGH, finish="yes")


def test_finish_leaves_a_saddle_and_writes_the_end(cli, tmp_path):
    outcome = cli("certify", "2 0; 0 1", "0; 1", "0 1", "--finish", "--out", tmp_path, "--json")
    assert (outcome.status, outcome.json["verdict"]) == (1, "saddle")
    assert outcome.json["descent"]["fall"] == pytest.approx(3 / 4)
    assert outcome.json["descent"]["escapes"] == 1
    assert cli("certify", "2 0; 0 1", tmp_path / "W.csv", tmp_path / "H.csv").status == 0


@pytest.mark.filterwarnings("ignore:Maximum number of iterations")
def test_scikit_learns_default_fit_of_wine_is_far_from_its_minimum():
    wine = load_wine().data
    model = NMF(3, random_state=0)
    found = certify(wine, model.fit_transform(wine), model.components_)
    tight = NMF(3, random_state=0, tol=0, max_iter=3000).fit(wine).reconstruction_err_
    least = np.sum(np.linalg.svd(wine, compute_uv=False)[3:] ** 2)
    reached = (1 - found.descent.fall) * model.reconstruction_err_**2
    assert found.descent.verdict == "second-order"
    assert least * (1 - 1e-9) <= reached <= tight**2


def test_the_descent_is_of_the_objective_that_was_asked_for():
    best = np.outer(V.sum(1), V.sum(0)) / V.sum()  # for the Kullback–Leibler loss at rank 1
    found = certify(V, *(x / 3 for x in ROUGH), loss="kl")
    assert found.descent.verdict == "second-order" and "lowered the objective" in text(found)
    np.testing.assert_allclose(found.witness.W @ found.witness.H, best, rtol=1e-9)
    assert certify(V, best[:, :1], best[:1] / best[0, 0]).descent is None

    assert certify(V, *ROUGH, l1_W=1, finish=True).descent is None  # there is no minimiser

    held = certify(V, *(x / 3 for x in ROUGH), fixed="W", finish=True).witness
    assert (held.W == 1 / 3).all() and held.H[0] == pytest.approx(3 * V.mean(0))
