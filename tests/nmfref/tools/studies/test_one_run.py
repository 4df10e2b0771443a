"""`rate`, `precision`, `enclosure` and `escape`, against answers worked out by other routes."""

import math
from decimal import Decimal
from fractions import Fraction
from itertools import islice

import numpy as np
import pytest
from flint import arb, ctx
from sympy import Matrix, Rational

import nmfref
from nmfref.algorithm1 import random_start
from nmfref.core.numbers import to_fraction
from nmfref.core.problem import as_problem
from nmfref.engines.engine import on_simplex
from nmfref.engines.mpmath_engine import MpmathEngine
from nmfref.engines.mwu import constant_steps
from nmfref.landscape.simplex import spectrum
from nmfref.tools.studies.catalogue import precision
from nmfref.tools.studies.catalogue.enclosure import decimal_bounds
from nmfref.tools.studies.parts.high_precision import digits_of_agreement, power_of_ten
from nmfsym.exact_step import exact_steps
from support.studies import study

V = [[1, 2], [3, 4]]
XY = {"V": [[1]], "rank": 1, "start": ([[7]], [[1]])}


@pytest.mark.parametrize(("step", "rate"), [(4, "0.625"), (16, "0.5")])
def test_the_rate_of_the_xy_example_is_known(step, rate):
    # The one eigenvalue is 1 − 3ε/32, which is negative for the larger step.
    result = study("rate", **XY | {"start": ([[15]], [[1]])}, step=step, digits=110)
    assert result.summary["convergence"] == "linear"
    assert result.summary["observed_rate"] == result.summary["predicted_rate"] == rate
    assert -111 < result.summary["log10_distance"] < -109
    assert (result.exit_status, result.summary["rises"]) == (0, 0)
    x = Fraction(result.tables["limit"][0]["value"])
    assert abs((x - 2) ** 2 - 3) < Fraction(1, 10**108)


def test_the_rate_agrees_to_ten_digits_below_1e_100():
    summary = study("rate", V, 1, digits=105).summary
    observed, predicted = (Fraction(summary[f"{kind}_rate"]) for kind in ("observed", "predicted"))
    assert abs(observed - predicted) < 1e-10 * (1 - predicted)
    assert summary["digits_of_agreement"] >= 10
    assert summary["log10_distance"] < -100
    assert summary["objective"] == pytest.approx(15 - math.sqrt(221), rel=1e-13)


def test_neutral_directions_are_left_out():
    result = study("rate", [[1]], 3, digits=30)
    # The solutions of w·h = 1 on a simplex in six unknowns have four dimensions.
    assert (result.summary["convergence"], result.summary["neutral_directions"]) == ("linear", 4)


def test_modes_of_nearly_the_same_rate_are_still_linear():
    result = study("rate", [[100, 101, 102, 103]], 1, start=([[1]], [[5, 4, 7, 3]]), digits=20)
    assert result.summary["digits_of_agreement"] < 3
    assert (result.summary["convergence"], "nearly as slow" in result.finding) == ("linear", True)


def test_a_wrong_prediction_is_not_called_agreement(monkeypatch):
    true = spectrum.eigenvalue
    monkeypatch.setattr(spectrum, "eigenvalue", lambda *arguments: true(*arguments) + 0.001)
    result = study("rate", **XY, step=4, digits=20)
    assert (result.summary["convergence"], result.exit_status) == ("undecided", 3)


def test_a_degenerate_zero_converges_like_one_over_t():
    result = study(
        "rate", [[1], [0]], 1, start=([[13], [1]], [[1]]), step=16, steps=3000, digits=20
    )
    summary, (x, _, y) = result.summary, (float(row["value"]) for row in result.tables["limit"])
    assert (summary["convergence"], summary["degenerate_zeros"]) == ("1/t", ["W[2,1]"])
    # The exponent's own error falls like 1/t.
    errors = [row["step"] * abs(row["exponent"] - 1) for row in result.tables["trace"][-6:]]
    assert max(errors) < 1.2 * min(errors)
    # F holds (wy)² for this entry w, so w′ = −2ε w² y²/C³ in V's units, where C = x + y.
    constant = (x + y) ** 3 / (2 * 16 * y**2)
    assert summary["predicted_constant"] == pytest.approx(constant, rel=1e-10)
    assert summary["observed_constant"] == pytest.approx(constant, rel=0.01)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"V": V, "rank": 1, "step": "safe", "steps": 20}, "More steps"),
        ({"V": [[1], [0]], "rank": 1, "steps": 10}, "More steps"),
        (XY | {"start": ([[1]], [[1]]), "step": 1}, "unstable"),
        (XY | {"start": ([[1]], [[0]]), "step": 1}, "stops moving"),
    ],
)
def test_a_run_that_shows_no_rate_is_undecided(options, words):
    result = study("rate", **options, digits=20)
    assert (result.decided, result.summary["convergence"]) == (False, "undecided")
    assert words in result.finding


def test_a_rise_is_reported():
    result = study("rate", **XY | {"start": ([[14]], [[1]])}, step=22, steps=50, digits=20)
    assert result.summary["rises"] > 0
    assert "F rose" in result.finding


def test_a_locked_zero_is_reported():
    result = study("rate", [[1], [1]], 1, start=([[1], [0]], [[2]]), step=8, digits=20)
    assert result.summary["convergence"] == "linear"
    assert "not a KKT point" in result.finding


def test_an_enclosure_holds_the_exact_iterate():
    rows = study("enclosure", **XY, step="1/3", steps=4, digits=40).tables["enclosure"]
    start = (Matrix([[Rational(k, 16)]]) for k in (1, 14, 2))
    for row, factor in zip(rows, exact_steps(*start, Rational(1, 3), 4)[-1], strict=True):
        lower, upper = Fraction(row["lower"]), Fraction(row["upper"])
        assert lower < 4 * to_fraction(factor[0]) < upper < lower * (1 + Fraction(1, 10**40))


@pytest.mark.parametrize("steps", [300, pytest.param(10_000, marks=pytest.mark.slow)])
def test_an_enclosure_holds_the_mpmath_run(steps):
    result = study("enclosure", steps=steps)
    problem = as_problem(result.settings["V"], result.settings["rank"])
    engine = MpmathEngine(problem.precise_U(120), 90)
    states = constant_steps(engine, on_simplex(engine, *random_start(problem.shape, 0)), 0.5)
    state = next(islice(states, steps, None))
    assert (result.rigor, Decimal(result.summary["width"]) < 1e-50) == ("interval", True)
    for row, entry in zip(result.tables["enclosure"], [*state.W.flat, *state.H.flat], strict=True):
        lower, upper = Fraction(row["lower"]), Fraction(row["upper"])
        assert lower <= to_fraction(entry) * problem.precise_C(120) <= upper
        assert upper - lower <= Fraction(result.summary["width"])


def test_bounds_are_rounded_outwards():
    with ctx.workprec(200):
        assert decimal_bounds(arb(2) / 3, 4) == ("0.6666", "0.6667")
        assert decimal_bounds(arb(1, 0.26), 2) == ("0.73", "1.3")
        assert decimal_bounds(arb(0), 4) == ("0", "0")


def test_an_enclosure_out_of_reach_is_undecided(monkeypatch):
    monkeypatch.setattr("nmfref.engines.enclosure.MAX_BITS", 200)
    result = study("enclosure", V, 1, step=8, steps=2000, digits=20)
    assert (result.exit_status, result.tables) == (3, {})


@pytest.fixture(scope="module")
def formats():
    return study("precision", **XY, step=2)


@pytest.mark.parametrize("name", precision.FORMATS)
def test_floats_stall_where_a_step_rounds_to_nothing(formats, name):
    found, roundoff = formats.summary[name], np.finfo(name).eps / 2
    # The residual falls by 1 − 3ε/32 a step from about 1, until ε times the gradient is a rounding.
    assert roundoff / 10 < found["least_residual"] < 100 * roundoff
    steps = math.log(found["least_residual"]) / math.log(13 / 16)
    assert found["parts_at_step"] == pytest.approx(steps, abs=12)
    assert found["parts_at_step"] <= found["stalls_at_step"] <= steps + 12
    assert roundoff / 10 < found["largest_error"] < 100 * roundoff


def test_only_enclosed_checkpoints_are_called_interval(formats, monkeypatch):
    rows = formats.tables["trajectory"]
    assert formats.decided
    assert {row["rigor"] for row in rows} == {"interval"}
    monkeypatch.setattr(precision, "ENCLOSURE_BUDGET", 500)
    short = study("precision", **XY, step=2, steps=40)
    assert 0 < (last := short.summary["enclosed_to_step"]) < 40
    for row, enclosed in zip(short.tables["trajectory"][:32], rows, strict=False):
        assert row["rigor"] == ("interval" if row["step"] <= last else "numerical")
        assert row["true_residual"] == pytest.approx(enclosed["true_residual"], rel=1e-15)
    assert "without a proof" in short.finding
    assert (short.decided, short.summary["float32"]["parts_at_step"]) == (False, None)


def test_escape_from_the_xy_saddle_is_known():
    # At x = y = 1/2, c = 3/16 and the curvature is −3/16, so λ = 1/(1 − 3ε/16).
    result = study("escape", [[1]], 1, step=4)
    assert float(result.summary["unstable_eigenvalue"]) == 4
    assert (result.summary["objective"], result.summary["stationary_off_simplex"]) == (9, False)
    rows = result.tables["escapes"]
    assert [row["log10_distance"] for row in rows] == list(range(-10, -201, -10))
    for row in rows:
        steps = (math.log10(result.summary["radius"]) - row["log10_distance"]) / math.log10(4)
        assert row["predicted_steps"] == pytest.approx(steps, abs=1e-6)
        assert row["steps"] == pytest.approx(steps, abs=1e-3)


def test_the_default_saddle_is_the_best_rank_one_fit(monkeypatch):
    monkeypatch.setattr("nmfref.tools.studies.catalogue.escape.DISTANCES", 3)
    result = study("escape", [[4, 1], [1, 4]], 2, digits=20)
    entries = np.array([Fraction(row["value"]) for row in result.tables["saddle"]])
    product = entries[:4].reshape(2, 2) @ entries[4:].reshape(2, 2)
    assert abs(product - Fraction(5, 2)).max() < 1e-18
    assert (result.decided, result.summary["stationary_off_simplex"]) == (True, True)
    assert result.summary["largest_miss"] < 0.5


def test_escape_takes_an_exact_saddle_from_kkt(monkeypatch):
    monkeypatch.setattr("nmfref.tools.studies.catalogue.escape.DISTANCES", 2)
    matrix = [[4, 1], [1, 3]]
    families = nmfref.kkt(matrix, 2).families
    family = next(f for f in families if not f.weakly_second_order and all(f.W) and all(f.H))
    result = study("escape", matrix, 2, saddle=(family.W, family.H), digits=20)
    assert result.summary["objective"] == pytest.approx(float(family.value))
    assert result.summary["largest_miss"] < 0.5


def test_escape_from_a_face_of_the_simplex():
    result = study("escape", [[3], [1]], 1, saddle=([[0], [1.001]], [[1]]), digits=20)
    assert result.summary["objective"] == pytest.approx(9)
    assert result.summary["largest_miss"] < 0.5


def test_starts_that_have_not_left_make_it_undecided():
    result = study("escape", [[1]], 1, step=4, steps=45, digits=48)
    assert result.exit_status == 3
    assert "9 of 20 starts did not leave" in result.finding


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"saddle": ([[1]], [[1]])}, "this one does not"),
        ({"step": 6}, "must be below 5.33333"),
        ({"step": "1e-9"}, "even the farthest start"),
    ],
)
def test_escape_refuses_what_it_cannot_study(options, message):
    with pytest.raises(nmfref.InputError, match=message):
        study("escape", [[1]], 1, digits=20, **options)


def test_powers_of_ten_and_digits_of_agreement():
    assert [power_of_ten(x) for x in (-120.5, -3.0001, None)] == ["3.2e-121", "1.0e-3", "0"]
    assert [digits_of_agreement(x, 2) for x in (2.001, 2.003, 3, 2)] == [3, 2, 0, 16]
