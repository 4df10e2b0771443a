"""Fitted scikit-learn models, whose solvers and scaling of the penalties are not ours."""

import warnings
from functools import cache

import numpy as np
import pytest
from scipy.sparse import csr_array
from sklearn.decomposition import NMF, PCA, MiniBatchNMF

from nmfref import InputError, certify
from nmfref.testing import assert_second_order

LOSSES = {"frobenius": "frobenius", "kullback-leibler": "kl", "itakura-saito": "itakura-saito"}
PENALTIES = {"none": {}, "both": {"alpha_W": 0.05, "alpha_H": 0.1, "l1_ratio": 0.3}}


def fit(model, V, **start):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return model.fit_transform(V, **start)


@cache
def counts(loss="frobenius"):
    rng = np.random.default_rng(1)
    planted = np.kron(np.eye(2), np.ones((6, 4))) * 6 + 0.3
    return rng.poisson(planted * (0.5 + rng.random((12, 8)))) + 0.5 * (loss == "itakura-saito")


@cache
def converged(loss, penalties, sparse=False):
    V = csr_array(counts(loss)) if sparse else counts(loss)
    solver = {"solver": "cd", "tol": 1e-14} if loss == "frobenius" else {"solver": "mu", "tol": 0}
    steps = 8000 if (loss, penalties) == ("itakura-saito", "both") else 2000
    model = NMF(2, beta_loss=loss, init="nndsvda", max_iter=steps, **solver, **PENALTIES[penalties])
    return V, fit(model, V), model


@pytest.mark.parametrize("sparse", [False, pytest.param(True, marks=pytest.mark.slow)])
@pytest.mark.parametrize("penalties", PENALTIES)
@pytest.mark.parametrize("loss", LOSSES)
def test_a_converged_fit_passes_and_the_same_fit_disturbed_does_not(loss, penalties, sparse):
    V, W, model = converged(loss, penalties, sparse)
    for data in V, csr_array(V):
        found = assert_second_order(data, W, model)
        assert (found.rigor, found.objective.loss) == ("interval", LOSSES[loss])
        assert (found.svd_bound is None) == (loss != "frobenius" or penalties != "none")
    for disturbed in W * 1.01, W * (1 + 0.01 * np.cos(np.arange(24))).reshape(12, 2):
        assert certify(V, disturbed, model, prove=False).verdict == "not-stationary"


@pytest.mark.parametrize("penalties", PENALTIES)
@pytest.mark.parametrize("loss", LOSSES)
def test_the_objective_is_recognised_from_the_factors_alone(loss, penalties):
    V, W, model = converged(loss, penalties)
    changes = [LOSSES[loss]] * (loss != "frobenius") + ["penalty"] * (penalties != "none")
    found = certify(V, W, model.components_, prove=False)
    assert found.stationary_for == (("+".join(changes),) if changes else None)
    if changes:
        keywords = found.reasons[1].rpartition(", or ")[2].rstrip(".").split(", ")
        options = dict(keyword.split("=") for keyword in keywords)
        options = {k: x.strip("'") if k == "loss" else float(x) for k, x in options.items()}
        assert certify(V, W, model.components_, prove=False, **options).verdict == "second-order"


@pytest.mark.parametrize("loss", LOSSES)
def test_a_run_at_the_default_tolerance_is_recognised_and_not_called_stationary(loss):
    model = NMF(2, beta_loss=loss, solver="mu", init="nndsvda")
    found = certify(counts(loss), fit(model, counts(loss)), model.components_, prove=False)
    assert found.stationary_for == ((LOSSES[loss],) if loss != "frobenius" else ())
    assert "The point is stationary" not in " ".join(found.reasons)


def test_w_can_come_from_transform():
    V, _, model = converged("frobenius", "both")
    found = certify(V, model)
    assert found.verdict == "second-order" and "model's transform" in " ".join(found.reasons)
    new = V[::-1, ::-1] + 1
    assert certify(new, model, prove=False).stationary_for == ("fixed-H",)
    assert certify(new, model, fixed="H").global_minimum


def test_a_minibatch_model_has_the_same_objective():
    V, W, full = converged("kullback-leibler", "both")
    model = MiniBatchNMF(2, beta_loss=1, init="custom", max_iter=3, **PENALTIES["both"])
    W = fit(model, V, W=W.copy(), H=full.components_.copy())
    found = assert_second_order(V, W, model)
    assert found.objective == certify(V, W, full, prove=False).objective


def test_models_that_cannot_be_read():
    V, W, model = converged("frobenius", "none")
    odd = NMF(2, solver="mu", beta_loss=1.5, max_iter=2)
    for given, options, words in (
        ((V, W, NMF()), {}, "has not been fitted"),
        ((V, PCA(2).fit(V)), {}, "not PCA"),
        ((V, fit(odd, V), odd), {}, "beta_loss is 1.5"),
        ((V[:, :3], model), {}, "cannot transform V"),
        ((V, W, model), {"loss": "kl"}, "has loss='frobenius', not 'kl'"),
        ((V, W), {}, "needs V, W and H"),
    ):
        with pytest.raises(InputError, match=words):
            certify(*given, **options)


def test_a_half_that_cd_leaves_behind_is_named_as_the_cause():
    V = np.random.default_rng(0).random((20, 8))
    model = NMF(4, alpha_W=0.05, l1_ratio=1, tol=1e-13, max_iter=3000, random_state=0)
    W = fit(model, V)
    found = certify(V, W, model, prove=False)
    assert found.verdict == "not-stationary" and "stopped early" not in " ".join(found.reasons)
    assert "all in the dead components" in found.reasons[-1]
    assert "all in the dead" not in " ".join(certify(V, 1.01 * W, model, prove=False).reasons)
    model.components_ *= W.any(axis=0)[:, None]
    W *= model.components_.any(axis=1)
    assert certify(V, W, model).local_minimum


@pytest.mark.parametrize("l1_ratio", [0, 0.5, 1])
def test_a_penalty_that_empties_the_fit_is_named_and_no_restart_is_advised(l1_ratio):
    model = NMF(2, alpha_W=10, l1_ratio=l1_ratio, tol=1e-13)
    found = certify(counts(), fit(model, counts()), model)
    text = " ".join(found.reasons)
    assert "W = H = 0" in text and "estart" not in text and "stopped early" not in text
    assert found.dead_components == (1, 2) and not found.stationary_for
