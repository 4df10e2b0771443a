"""Factors that were normalised or rounded after the fit, and the one cause that is offered."""

import re
import shlex
from functools import cache

import numpy as np
import pytest
from scipy.optimize import nnls
from sklearn.datasets import load_digits
from sklearn.decomposition import NMF

from nmfref import certify

pytestmark = pytest.mark.filterwarnings("error", "ignore:Maximum number of iterations")


@cache
def converged(loss="frobenius"):
    """Counts with three well separated components, fitted by scikit-learn."""
    rng = np.random.default_rng(2)
    V = 1.0 + rng.poisson(400 * rng.random((14, 3)) ** 3 @ rng.random((3, 9)) ** 3)
    options = {"beta_loss": 1, "solver": "mu", "init": "nndsvda"} if loss == "kl" else {}
    model = NMF(3, tol=0, max_iter=1500, random_state=0, **options)
    W, H = model.fit_transform(V), model.components_
    if (found := certify(V, W, H, loss=loss, finish=True)).witness:
        W, H = found.witness.W, found.witness.H
    return V, W / W.sum(0), H * W.sum(0)[:, None]


def normalised(M, axis):
    return M / M.sum(axis, keepdims=True)


def text(found):
    return " ".join(str(found).split())


@pytest.mark.parametrize("loss", ["frobenius", "kl"])
@pytest.mark.parametrize("unit", [1, 1e-12, 1e6])
def test_normalised_components_get_their_scale_and_no_penalty(loss, unit):
    V, W, H = converged(loss)
    found = certify(V * unit, W, normalised(H, 1), loss=loss, prove=False)
    assert (found.verdict, found.stationary_for) == ("not-stationary", ("rescaled",))
    assert found.rescaling.of == "components" and "penalty" not in text(found)
    assert found.rescaling.scale == pytest.approx(H.sum(1) * unit, rel=1e-6)


def test_the_printed_scale_makes_the_fit_pass(cli, tmp_path):
    V, W, H = converged()
    files = [tmp_path / f"{name}.npy" for name in "VWH"]
    for file, M in zip(files, (V, W, normalised(H, 1)), strict=True):
        np.save(file, M)
    for wrong in [], ["--scale", "1 2 3"]:
        found = cli("certify", *files, *wrong, "--json").json
        assert found["rescaling"]["scale"] == pytest.approx(H.sum(1), rel=1e-6)
        option = re.search(r'--scale "[^"]*"', " ".join(found["reasons"]))[0]
        assert cli("certify", *files, *shlex.split(option)).status == 0


@pytest.mark.parametrize("loss", ["frobenius", "kl"])
def test_normalised_rows_of_w_or_columns_of_h_are_named(loss):
    V, W, H = converged(loss)
    for given, of, scale in (
        ((V, normalised(W, 1), H), "rows of W", W.sum(1)),
        ((V, W, normalised(H, 0)), "columns of H", H.sum(0)),
        ((V.T, normalised(H.T, 1), W.T), "rows of W", H.sum(0)),
    ):
        found = certify(*given, loss=loss, prove=False)
        assert (found.stationary_for, found.rescaling.of) == (("rescaled",), of)
        assert found.rescaling.scale == pytest.approx(scale, rel=1e-6)
        assert f"Multiply the {of} by {found.rescaling.scale[0]:.8g}" in text(found)


@pytest.mark.parametrize("loss", ["frobenius", "kl"])
def test_topics_and_documents_that_both_sum_to_one(loss):
    V, W, H = converged(loss)
    left, right = normalised(W, 1), normalised(H, 1)
    found = certify(V, left, right, loss=loss, prove=False)
    rows, components = found.rescaling.scale, found.rescaling.component_scale
    assert found.stationary_for == ("rescaled",) and "The point is stationary" in text(found)
    assert np.diag(rows) @ left @ np.diag(components) @ right == pytest.approx(W @ H, rel=1e-5)


def test_a_normalised_fit_under_an_undeclared_loss():
    V, W, H = converged("kl")
    assert certify(V, W, normalised(H, 1), prove=False).stationary_for == ("kl+rescaled",)


def test_a_normalised_fit_that_stopped_early_is_not_called_stationary():
    V, W, H = converged()
    rough = W * (1 + 0.003 * np.cos(np.arange(W.size)).reshape(W.shape))
    found = certify(V, rough, normalised(H, 1), prove=False)
    assert found.stationary_for == ("rescaled",) and "not stationary there either" in text(found)


@pytest.mark.parametrize("seed", range(3))
def test_normalised_noise_gets_no_cause(seed):
    V, W, H = converged()
    rng = np.random.default_rng(seed)
    noise = normalised(rng.random(W.shape), 0), normalised(rng.random(H.shape), 1)
    assert certify(V, *noise, prove=False).stationary_for == ()


@pytest.mark.parametrize("loss", ["frobenius", "kl"])
@pytest.mark.parametrize("fixed", [None, "W"])
def test_rounded_activities_are_recognised_and_other_integers_are_not(loss, fixed):
    V, W, H = converged(loss)
    options = {"loss": loss, "fixed": fixed, "prove": False}
    found = certify(V, W, np.round(H), **options)
    assert (found.verdict, found.stationary_for) == ("not-stationary", ("rounded",))
    assert "stopped early" not in text(found)
    off_by_one = np.round(H)
    off_by_one.flat[H.argmax()] += 1 if H.max() < off_by_one.max() else -1
    for wrong in off_by_one, np.round(1.1 * H):
        assert "rounded" not in "".join(certify(V, W, wrong, **options).stationary_for)


def test_both_factors_may_be_rounded():
    V, W, H = converged()
    rounded = np.round(W * 3000), np.round(H / 3)
    assert certify(V * 1000, *rounded, prove=False).stationary_for == ("rounded",)
    rounded[0][0] += 9
    assert certify(V * 1000, *rounded, prove=False).stationary_for == ()


def test_rounded_activities_of_a_catalogue_that_was_not_declared_fixed():
    V = converged()[0]
    catalogue = normalised(np.random.default_rng(0).random((len(V), 3)), 0)
    H = np.round(np.column_stack([nnls(catalogue, column)[0] for column in V.T]))
    assert certify(V, catalogue, H, prove=False).stationary_for == ("rounded+fixed-W",)


def test_a_residual_just_above_the_tolerance_is_not_blamed_on_a_fixed_factor():
    V, W, H = converged("kl")
    noise = np.cos(np.arange(W.size) ** 2).reshape(W.shape)
    unit = certify(V, W * (1 + 1e-5 * noise), H, loss="kl", prove=False).kkt_residual / 1e-5
    found = certify(V, W * (1 + 1.02e-7 / unit * noise), H, loss="kl", prove=False)
    assert 1e-7 < found.kkt_residual < 1.1e-7 and found.verdict == "not-stationary"
    assert found.stationary_for == () and "--fixed" not in text(found)


@pytest.mark.parametrize("solver", ["cd", "mu"])
def test_only_a_multiplicative_solver_is_blamed_for_locked_zeros(solver):
    V, W, H = converged()
    model = NMF(3, solver=solver, max_iter=1).fit(V)
    model.components_, W = H, W.copy()
    W.flat[W.argmax()] = 0
    model.components_ = np.column_stack([nnls(W, column)[0] for column in V.T])
    W = NMF(3, solver="mu", init="custom", tol=0).fit_transform(V, W=W, H=model.components_)
    found = certify(V, W, model, prove=False)
    assert found.locked_zeros and ("multiplicative" in text(found)) == (solver == "mu")
    assert ("stopped early" in text(found)) == (solver == "cd")


def first_lines(found):
    return " ".join(str(found).split("\n\n")[0].split())


def test_the_first_lines_tell_a_slight_failure_from_a_large_one():
    V, W, H = converged()
    noise = np.cos(np.arange(W.size) ** 2).reshape(W.shape)
    slight, large = (certify(V, W * (1 + size * noise), H) for size in (1e-4, 0.9))
    assert slight.verdict == large.verdict == "not-stationary"
    assert "This hardly matters" in first_lines(slight) and "This matters" in first_lines(large)
    least, start = (np.sum((V - X @ H) ** 2) for X in (W, W * (1 + 0.9 * noise)))
    assert f"lowers F by {1 - least / start:.1%}" in first_lines(large)


@pytest.mark.slow
def test_the_first_lines_on_digits():
    V = load_digits().data
    for steps, words in (200, "This hardly matters"), (5, "This matters"):
        model = NMF(5, max_iter=steps, random_state=0)
        assert words in first_lines(certify(V, model.fit_transform(V), model))


def test_the_search_for_a_cause_survives_a_nearly_singular_hessian():
    V = [
        [508757955465.4604, 305254773279.27625, 468057319028.2236],
        [8.947925610427371e16, 1.1184907013034214e17, 8.947925610427371e16],
        [777406.6276693011, 348492.62619658327, 589756.752024987],
    ]
    W, H = [[15, 13, 11], [2, 8, 26], [28, 21, 9]], [[24, 13, 21], [12, 25, 14], [17, 1, 4]]
    found = certify(*(np.array(M, float) for M in (V, W, H)), loss="kl", prove=False)
    assert found.verdict == "not-stationary"
