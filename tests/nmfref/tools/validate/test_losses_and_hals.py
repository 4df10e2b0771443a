"""The other losses and HALS: right implementations pass, and wrong ones are named."""

import runpy
from functools import partial
from itertools import product

import numpy as np
import pytest

import nmfref
from nmfref.tools.validate.answers.expected import expected_result
from nmfref.tools.validate.cases.recipes import cases_for
from nmfref.tools.validate.kinds import FLOAT64
from support import blind_losses as blind
from support import validate as ours
from support.updates import best, multiplicative, sweep

KL, IS, F = blind.KL, blind.IS, blind.F
# Of blind.WRONG, in its order.
BLIND_DIAGNOSES = """
    wrong-sign not-generalised extra-factor-2 zeros-as-missing reversed-divergence
    kullback-leibler reversed-divergence
    gauss-newton wrong-curvature half-product-rule wrong-curvature wrong-curvature
    stale-product concurrent-updates updated-in-place wrong-denominator wrong-denominator
    wrong-denominator large-guard frobenius
    kullback-leibler squared-ratio wrong-denominator stale-product
    simultaneous-columns concurrent-updates late-projection wrong-projection missing-projection
    wrong-denominator wrong-denominator missing-own-term unrecognised simultaneous-columns
    two-sweeps
"""


def stepping(factor):
    return partial(sweep, column=lambda x, descent, norm: best(x, factor * descent, norm))


def unit_columns(V, W, H):
    W, H = sweep(V, W, H)
    return W / np.linalg.norm(W, axis=0), H


def column_stochastic(V, W, H):
    W = W * (V / (W @ H) @ H.T)
    W = W / W.sum(axis=0)
    return W, H * (W.T @ (V / (W @ H)))


def stale_gram(V, W, H):
    new, H, gram = blind.columns(V, W, H), H.copy(), W.T @ W
    for k in range(len(H)):
        H[k] = best(H[k], new[:, k] @ V - gram[k] @ H, gram[k, k])
    return new, H


def guarded(slope, bend):
    return blind.hessian_from(lambda V, P: slope(V, P + 1e-12), lambda V, P: bend(V, P + 1e-12))


kl_gradient = blind.gradient_from(blind.kl_slope)
WRONG = [
    *((*x, name) for x, name in zip(blind.WRONG, BLIND_DIAGNOSES.split(), strict=True)),
    ("gradient", KL, blind.gradient_from(lambda V, P: 1 - V / (P + 1e-10)), "guard-on-WH"),
    (
        "gradient",
        IS,
        blind.gradient_from(lambda V, P: blind.is_slope(V, P.clip(1e-9))),
        "guard-on-WH",
    ),
    ("hessian", KL, guarded(blind.kl_slope, blind.kl_bend), "guard-on-WH"),
    ("gradient", KL, ours.scaled(kl_gradient, 1 + 1e-11), "unrecognised"),
    ("lee-seung", KL, ours.scaled(multiplicative, 1 + 1e-9), "unrecognised"),
    ("lee-seung", KL, partial(multiplicative, exponent=0.5), "square-root-ratio"),
    ("lee-seung", KL, column_stochastic, "one-factor-normalised"),
    (
        "lee-seung",
        KL,
        blind.update_from(lambda V, P, H: P / (V + 1e-9) @ H.T / H.sum(1)),
        "inverted-quotient",
    ),
    (
        "lee-seung",
        IS,
        blind.update_from(lambda V, P, H: V / P @ H.T / (1 / P @ H.T)),
        "wrong-power",
    ),
    ("hals", F, stepping(0.5), "lost-factor-2"),
    ("hals", F, stepping(2), "extra-factor-2"),
    ("hals", F, stepping(-1), "wrong-sign"),
    ("hals", F, stepping(1 + 1e-9), "unrecognised"),
    ("hals", F, partial(sweep, column=lambda x, d, norm: best(2 * x, d, norm)), "own-term-twice"),
    ("hals", F, blind.hals_from(order=lambda ks: ks[1:]), "skipped-component"),
    ("hals", F, stale_gram, "stale-gram-matrix"),
    ("hals", F, unit_columns, "one-factor-normalised"),
    ("hals", F, ours.lee_seung, "multiplicative-update"),
    ("hals", F, lambda V, W, H: (sweep(V, W, H)[0], H), "one-factor-only"),
    ("hals", F, lambda V, W, H: sweep(V, W, H, "WH"[len(V) % 2]), "unrecognised"),
]
ORDERS = list(product("WH", (False, True), (False, True)))
RIGHT = [
    *blind.RIGHT,
    *(("hals", F, partial(sweep, first=a, by_component=b, backwards=c)) for a, b, c in ORDERS),
]


def numbered(entries, every):
    """One in `every` is quick."""
    return [
        pytest.param(
            *x, id="-".join([*x[:2], str(i), *x[3:]]), marks=[pytest.mark.slow] * bool(i % every)
        )
        for i, x in enumerate(entries)
    ]


@pytest.mark.parametrize(("kind", "loss", "function"), numbered(RIGHT, 7))
def test_a_right_implementation_passes(kind, loss, function):
    result = nmfref.validate(kind, function, loss=loss)
    assert (result.passed, result.loss, result.to_json()["loss"]) == (True, loss, loss), result


@pytest.mark.parametrize(("kind", "loss", "function", "diagnosis"), numbered(WRONG, 12))
def test_a_wrong_implementation_fails_with_its_diagnosis(kind, loss, function, diagnosis):
    result = nmfref.validate(kind, function, loss=loss)
    assert (result.exit_status, result.diagnosis) == (1, diagnosis)
    assert result.counterexample is not None


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(1, 6))
def test_the_verdicts_do_not_depend_on_the_seed_or_the_precision(seed):
    for i, (kind, loss, function) in enumerate(RIGHT):
        for float32 in (False, True):
            assert nmfref.validate(kind, function, loss=loss, seed=seed, float32=float32).passed, i
    for i, (kind, loss, function, diagnosis) in enumerate(WRONG):
        assert nmfref.validate(kind, function, loss=loss, seed=seed).diagnosis == diagnosis, i


@pytest.mark.parametrize(
    ("kind", "declared", "function", "meant"),
    [
        ("lee-seung", F, partial(multiplicative, first="H", fit=lambda P: P + 1e-9), KL),
        ("lee-seung", F, partial(multiplicative, beta=0, exponent=0.5), IS),
        ("gradient", F, kl_gradient, KL),
        ("hessian", KL, ours.hessian, F),
    ],
)
def test_the_advice_for_another_loss_names_its_option(kind, declared, function, meant):
    assert f"give --loss {meant}." in nmfref.validate(kind, function, loss=declared).advice


@pytest.mark.parametrize(
    ("options", "order"),
    [
        ({"first": "H"}, "H first"),
        ({"by_component": True, "backwards": True}, "by component, W first, last component first"),
    ],
)
def test_the_order_of_hals_is_reported(options, order):
    result = nmfref.validate("hals", partial(sweep, **options), float32=True)
    assert (result.passed, result.conventions["order"]) == (True, order)


def test_the_cases_of_hals_have_clipped_entries_and_tight_tolerances():
    expected = [expected_result(case, FLOAT64) for case in cases_for("hals", 0)]
    assert sum((x.values == 0).any() for x in expected) > len(expected) / 3
    assert all(x.tolerances.max() < x.values.max() / 10**10 for x in expected)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "loss", "options", "conventions"),
    [
        ("hals", F, {"solver": "cd"}, {"order": "W first"}),
        ("lee-seung", KL, {"beta_loss": 1}, {"order": "W first"}),
        ("lee-seung", IS, {"beta_loss": 0}, {"order": "W first", "exponent": "1/2"}),
    ],
)
def test_one_iteration_of_scikit_learn(kind, loss, options, conventions):
    solve = runpy.run_path(str(ours.EXAMPLES / "scikit_learn.py"))["solve"]
    once = partial(solve, **{"solver": "mu", "tol": 0, "max_iter": 1, **options})
    result = nmfref.validate(kind, once, loss=loss)
    assert result.passed
    assert result.conventions.items() >= conventions.items()
    assert kind == "hals" or result.conventions["guard"].startswith(
        "raises WH to at least 1.19e-07"
    )
