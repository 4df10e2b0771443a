"""`rate` for any rule, against closed forms and against plain mpmath."""

import json
import pickle
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction

import mpmath
import numpy as np
import pytest

import nmfref
from nmfref.landscape.dynamics import linearisation
from nmfref.tools.studies.rate import following
from support.rules import V, heavy_ball, lee_seung, projected_als, projected_gradient
from support.studies import InProcess, contents, study

mp = mpmath.MPContext()
mp.dps = 150
SMALL = [[1, 2], [3, 4]]
SIGMA_SQUARED = 15 + mp.sqrt(221), 15 - mp.sqrt(221)


def rate(*problem, **options):
    result = study("rate", *problem, **options)
    return result, result.summary


def agrees(text, value, digits):
    return abs(mp.mpf(text) / value - 1) < mp.mpf(10) ** (1 - digits)


def precise(*matrices):
    return [np.array(mp.matrix(x).tolist()) for x in matrices]


def test_lee_seungs_rate_is_the_ratio_of_its_own_steps_to_a_hundred_digits():
    _, summary = rate(V, 2, method=lee_seung, digits=100)
    assert summary["predicted_rate"].startswith("0.86211042878365171445296205160")
    assert (summary["predicted_digits"], summary["depends_on_start"]) == (100, False)
    # The next eigenvalue is 0.714, so after 400 steps the ratio is good to 26 digits, as λ⁴⁰⁰ is.
    matrix, *pair = precise(V, [[1, 2], [2, 1], [1, 1]], [[1, 1, 2], [2, 1, 1]])
    products = [(pair := lee_seung(matrix, *pair))[0] @ pair[1] for _ in range(400)]
    moves = [mp.norm((b - a).flat) for a, b in zip(products[-3:], products[-2:], strict=False)]
    assert agrees(summary["predicted_rate"], moves[1] / moves[0], 24)


@pytest.mark.parametrize("method", [lee_seung, projected_als, "hals", "lee-seung"])
def test_at_rank_one_alternating_rules_are_the_power_method(method):
    result, summary = rate(SMALL, 1, method=method, digits=60)
    assert agrees(summary["predicted_rate"], SIGMA_SQUARED[1] / SIGMA_SQUARED[0], 60)
    moduli = [row["modulus"] for row in result.tables["spectrum"]]
    assert moduli == ["1.0", summary["predicted_rate"], "0", "0"]


def xy_limit(rule, steps):
    """w² + h² at the limit from (2, 1), for V = [1]. The curvature there is twice that."""
    matrix, *pair = precise([[1]], [[2]], [[1]])
    states = rule(matrix, *pair, mp.mpf(1) / 50) if rule is heavy_ball else None
    for _ in range(steps):
        pair = next(states) if states else rule(matrix, *pair, mp.mpf(1) / 50)
    return pair[0].item() ** 2 + pair[1].item() ** 2


@pytest.mark.parametrize("short_run", [6000, 100])
def test_a_rate_that_depends_on_the_limit_has_the_digits_of_this_runs_limit(monkeypatch, short_run):
    monkeypatch.setattr(following, "SHORT_RUN", short_run)  # so that it must extrapolate
    options = {"method": projected_gradient, "step": "1/50", "start": ([[2]], [[1]])}
    result, summary = rate([[1]], 1, digits=50, **options)
    assert agrees(summary["predicted_rate"], 1 - xy_limit(projected_gradient, 900) / 25, 50)
    assert summary["depends_on_start"] and "depends on the start" in result.finding
    assert (summary["log10_distance"] > -30) == (short_run == 100)


def test_algorithm_1s_extrapolated_rate_is_that_of_the_whole_run(monkeypatch):
    options = {"V": [[1]], "rank": 2, "digits": 40, "step": 8}
    whole = rate(**options)[1]
    monkeypatch.setattr(following, "SHORT_RUN", 50)
    short = rate(**options)[1]
    assert short["steps"] < whole["steps"] and agrees(
        short["predicted_rate"], mp.mpf(whole["predicted_rate"]), 40
    )


def test_momentum_has_the_complex_roots_of_its_characteristic_equation():
    result, summary = rate(
        [[1]], 1, method=heavy_ball, step="1/50", start=([[2]], [[1]]), digits=50
    )
    trace = mp.mpf(3) / 2 - xy_limit(heavy_ball, 500) / 25  # λ² − trace·λ + ½ = 0
    assert (
        agrees(summary["predicted_rate"], mp.sqrt(0.5), 50) and summary["digits_of_agreement"] > 9
    )
    assert agrees(result.tables["spectrum"][1]["real"], trace / 2, 45)


def test_minima_that_are_not_isolated_are_reported():
    result, summary = rate([[6, 0, 1], [0, 5, 2], [3, 1, 0]], 2, method=lee_seung, digits=20)
    assert (summary["neutral_directions"], summary["depends_on_start"]) == (4, True)
    assert "not isolated, and the rate depends on the start" in result.finding


def test_a_rule_that_rescales_for_ever_has_the_rate_of_its_product():
    def rescaling(V, W, H):
        W, H = lee_seung(V, W, H)
        return W * 2, H / 2

    _, summary = rate(SMALL, 1, method=rescaling, digits=30)
    assert summary["up_to_scaling"]
    assert agrees(summary["predicted_rate"], SIGMA_SQUARED[1] / SIGMA_SQUARED[0], 30)


def kinked(V, W, H):
    return 1 + np.maximum((W - 1) / 3, (W - 1) / 2), H


def with_a_multiplier(V, W, H):
    multiplier = 0 * W
    while True:
        multiplier = multiplier + (1 - multiplier) / 3
        yield multiplier, H


@pytest.mark.parametrize(
    ("rule", "value"), [(kinked, Fraction(1, 2)), (with_a_multiplier, Fraction(2, 3))]
)
def test_without_a_jacobian_the_rate_comes_from_the_run_alone(rule, value):
    result, summary = rate([[1]], 1, method=rule, start=([[2]], [[1]]), digits=40)
    assert "predicted_rate" not in summary and "No Jacobian" in result.finding
    assert abs(Fraction(summary["observed_rate"]) - value) < 1e-39


def nesterov(V, W, H):
    old, k = W, 0
    while True:
        old, W, k = W, (1 + W + (W - old) * k / (k + 3)) / 2, k + 1
        yield W, H


def guarded(V, W, H):
    W = W * (V @ H.T) / (W @ H @ H.T + 1e-9)
    return W, H * (W.T @ V) / (W.T @ W @ H + 1e-9)


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        (nesterov, "change from step to step"),
        (guarded, "drift"),
        ("lee-seung-concurrent", "never converge"),
    ],
)
def test_a_rule_with_no_rate_is_given_the_reason(monkeypatch, rule, words):
    monkeypatch.setattr(following, "SHORT_RUN", 200)
    result, summary = rate([[1]], 1, method=rule, start=([[2]], [[1]]), digits=20)
    assert (result.exit_status, "predicted_rate" in summary) == (3, False)
    assert words in result.finding


def test_superlinear_and_sublinear_rules():
    assert rate([[1, 2], [2, 4]], 1, method="hals", digits=20)[1]["convergence"] == "superlinear"
    options = {"method": lambda V, W, H: (W / (1 + W), H), "start": ([[1]], [[1]])}
    _, summary = rate([[1]], 1, steps=300, digits=20, **options)  # W is 1/(t + 1)
    assert (summary["convergence"], summary["observed_constant"]) == ("1/t", pytest.approx(1))


def test_a_rounded_constant_is_pointed_out_and_a_wrong_jacobian_is_not_confirmed(monkeypatch):
    options = {"method": lambda V, W, H: (1 + 0.1 * (W - 1), H), "digits": 30}
    result, summary = rate([[1]], 1, **options)
    assert agrees(summary["predicted_rate"], mp.mpf(0.1), 30) and "such as 0.1," in result.finding
    true = linearisation.eigenvalues
    monkeypatch.setattr(linearisation, "eigenvalues", lambda *a: [z * z for z in true(*a)])
    assert not rate([[1]], 1, **options)[0].decided


def test_a_run_that_is_cut_short_claims_fewer_digits_and_says_how_many_steps_it_needs():
    options = {"method": projected_gradient, "step": "1/50", "start": ([[2]], [[1]])}
    result, summary = rate([[1]], 1, digits=50, steps=90, **options)
    assert 3 < summary["predicted_digits"] < 50 and "1e-50 takes about" in result.finding
    assert agrees(
        summary["predicted_rate"],
        1 - xy_limit(projected_gradient, 900) / 25,
        summary["predicted_digits"],
    )


def test_a_folder_records_its_rule_and_refuses_a_changed_one(tmp_path, cli):
    source = "def rule(V, W, H):\n    return 1 + (W - 1) / 2, H\n"
    (file := tmp_path / "own.py").write_text(source)
    out = tmp_path / "out"
    arguments = (
        "study",
        "rate",
        1,
        "-r",
        1,
        "--method",
        f"{file}:rule",
        "--digits",
        20,
        "--out",
        out,
    )
    assert "predicted rate      0.5\n" in cli(*arguments).out
    manifest, before = json.loads((out / "manifest.json").read_text()), contents(out)
    assert (manifest["settings"]["method"]["name"], manifest["rules"]) == ("rule", {"rule": source})
    file.write_text(f"# A comment.\n{source}")
    assert "were reused" in cli(*arguments).err
    file.write_text(source.replace("2", "3"))
    outcome = cli(*arguments)
    assert (outcome.status, "the rule rule has changed" in outcome.err) == (2, True)
    assert contents(out) == before
    with pytest.raises(nmfref.InputError, match="pass the rule"):
        nmfref.study("rate", **manifest["settings"])


def test_a_faulty_rule_leaves_no_folder(tmp_path):
    with pytest.raises(nmfref.InputError, match="drops to float64"):
        rate(
            [[1]],
            1,
            method=lambda V, W, H: (W * float(H.sum()), H),
            out=tmp_path / "out",
        )
    assert list(tmp_path.iterdir()) == []


def test_a_closure_runs_on_a_worker_of_plain_pickle():
    divisor = 4
    options = {
        "V": [[1]],
        "rank": 1,
        "digits": 20,
        "method": lambda V, W, H: (1 + (W - 1) / divisor, H),
    }
    with ProcessPoolExecutor(1) as pool:
        result = nmfref.study("rate", **options, executor=pool)
    assert pickle.loads(pickle.dumps(result)).summary["predicted_rate"] == "0.25"
    assert result.to_json() == nmfref.study("rate", **options, executor=InProcess()).to_json()


def test_factors_that_drift_far_out_of_balance_are_not_taken_for_a_kink():
    """The first steps overshoot, and leave W about 1e18 times as large as H."""

    def over_relaxed(V, W, H):
        W = W * ((V @ H.T) / (W @ H @ H.T)) ** 1.875
        return W, H * ((W.T @ V) / (W.T @ W @ H)) ** 1.875

    summary = rate(V, 2, method=over_relaxed, digits=20)[1]
    assert agrees(summary["predicted_rate"], mp.mpf(summary["observed_rate"]), 18)
