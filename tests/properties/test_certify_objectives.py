"""Under any objective, a witness is lower in exact arithmetic, and a pass is not wrong."""

import json

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.sparse import csr_array

from nmfref import InputError, certify
from support.certify import exact_value

pytestmark = pytest.mark.filterwarnings("error")
SEEDS = [pytest.param(seed, marks=[pytest.mark.slow] * (seed >= 5)) for seed in range(300)]


def instance(rng):
    (n, m), r = rng.integers(2, 7, 2), rng.integers(1, 4)
    options = {"loss": str(rng.choice(["frobenius", "kl", "itakura-saito"]))}
    V = rng.poisson(3 * rng.random((n, m))) + 0.5 * (options["loss"] == "itakura-saito")
    V[0, 0] += 1
    if rng.random() < 0.4:
        options["weights"] = rng.integers(0, 4, (n, m)) / 2
        options["weights"][0, 0] = 1
    if rng.random() < 0.5:
        for factor in "WH":
            options[f"l{rng.integers(1, 3)}_{factor}"] = 10 ** rng.uniform(-2, 0.5)
    if rng.random() < 0.3:
        options["fixed"] = str(rng.choice(["W", "H"]))
    return V, 0.1 + rng.random((n, r)), 0.1 + rng.random((r, m)), options


def solved(V, W, H, loss, weights=1, fixed=None, l1_W=0, l1_H=0, l2_W=0, l2_H=0):
    """Where L-BFGS-B ends, and the value there. Nothing here is the package's."""

    def pair(x):
        return x[: W.size].reshape(W.shape), x[W.size :].reshape(H.shape)

    def value(x):
        A, B = pair(x)
        Y = np.maximum(A @ B, 1e-12 * (V > 0) + 1e-300)
        ratio = V / Y
        logs = np.log(np.where(V > 0, ratio, 1))
        d, slope = (V - A @ B) ** 2, 2 * (A @ B - V)
        if loss == "kl":
            d, slope = V * logs - V + Y, 1 - ratio
        elif loss == "itakura-saito":
            d, slope = ratio - logs - 1, (1 - ratio) / Y
        total = (
            np.sum(weights * d) + np.sum(l1_W * A + l2_W * A**2) + np.sum(l1_H * B + l2_H * B**2)
        )
        dA, dB = (
            (weights * slope) @ B.T + l1_W + 2 * l2_W * A,
            A.T @ (weights * slope) + l1_H + 2 * l2_H * B,
        )
        return total, np.r_[dA.ravel(), dB.ravel()]

    x = np.r_[W.ravel(), H.ravel()]
    held = np.repeat([fixed == "W", fixed == "H"], [W.size, H.size])
    bounds = [(a, a) if stays else (0, None) for a, stays in zip(x, held, strict=True)]
    end = minimize(value, x, jac=True, bounds=bounds, options={"ftol": 0, "gtol": 1e-13})
    return *pair(end.x), value(x)[0] - end.fun


def check_witness(found, V, W, H, options):
    better = found.witness
    assert (better is not None) >= (found.verdict in ("not-stationary", "saddle"))
    if better:
        assert better.W.min() >= 0 and better.H.min() >= 0
        assert exact_value(V, better.W, better.H, **options) < exact_value(V, W, H, **options)
        for name, given in ("W", W), ("H", H):
            assert options.get("fixed") != name or np.array_equal(getattr(better, name), given)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_start_fails_with_a_witness_and_a_minimum_is_not_refuted_falsely(seed):
    rng = np.random.default_rng(seed)
    V, W, H, options = instance(rng)
    start = certify(V, W, H, prove=False, **options)
    assert start.verdict == "not-stationary"
    assert start.objective_value == pytest.approx(float(exact_value(V, W, H, **options)))
    check_witness(start, V, W, H, options)

    W, H, _ = solved(V, W, H, **options)
    found = certify(csr_array(V) if seed % 2 else V, W, H, **options)
    check_witness(found, V, W, H, options)
    if found.local_minimum:
        nudge = {X: 1e-6 * (options.get("fixed") != X) for X in "WH"}
        near = W + nudge["W"] * rng.random(W.shape), H + nudge["H"] * rng.random(H.shape)
        assert solved(V, *near, **options)[2] < 1e-3


@pytest.mark.parametrize("seed", SEEDS)
def test_duplicated_components_pass_only_if_parting_them_gains_nothing(seed):
    rng = np.random.default_rng(seed)
    V, W, H, options = instance(rng)
    options = {key: x for key, x in options.items() if key in ("loss", "weights")}
    w, h, _ = solved(V, W[:, :1], H[:1], **options)
    W, H = np.hstack([w, w]) / 2, np.vstack([h, h])
    found = certify(V, W, H, tol=1e-6, **options)
    check_witness(found, V, W, H, options)
    if found.verdict == "second-order":
        assert solved(V, W * (1 + 1e-3 * rng.random(W.shape)), H, **options)[2] < 1e-3


@pytest.mark.parametrize("seed", SEEDS)
def test_any_scale_and_any_zeros_give_a_verdict_or_a_refusal(seed):
    rng = np.random.default_rng(seed)
    V, W, H, options = instance(rng)
    span = rng.choice([3, 30, 150])
    W, H = (M * (rng.random(M.shape) < rng.choice([0.3, 0.8, 1])) for M in (W, H))
    V, W, H = (M * 10 ** rng.uniform(-span, span, rng.choice([(1, 1), M.shape])) for M in (V, W, H))
    options.pop(rng.choice(["l1_W", "l2_H", ""]), None)
    try:
        found = certify(csr_array(V) if seed % 2 else V, W, H, **options)
    except InputError as refusal:
        assert span > 3 and "floats" in str(refusal)
        return
    json.dumps(found.to_json(), allow_nan=False)
    if found.witness and span < 150:  # past that, the check's digits are too few
        check_witness(found, V, W, H, options)
