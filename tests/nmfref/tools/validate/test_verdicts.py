"""Right implementations pass, wrong ones fail, and a mistake is named only when it fits."""

from fractions import Fraction
from functools import partial

import numpy as np
import pytest
from mpmath import MPContext

import nmfref
from support import blind_implementations as blind
from support import validate as ours

# The blind author counted these two as wrong. They are conventions, which are reported.
BLIND_CONVENTIONS = {
    "lee_seung_h_first": ("order", "H first"),
    "lee_seung_absolute_guard": ("guard", "adds 1e-09 to each denominator"),
}
BLIND_DIAGNOSES = {
    "gradient_masks_zeros": "zeros-as-missing",
    "gradient_projected": "projected-gradient",
    "hessian_gauss_newton": "gauss-newton",
    "step_alternating": "alternating-updates",
    "step_exponential": "exponential-weights",
    "step_floored": "floor-on-entries",
    "step_increment_without_z": "missing-Z",
    "run_spectral_norm": "wrong-C",
    "run_assumes_square": "wrong-C",
    "run_stale_z": "stale-Z",
    "lee_seung_stale_gram": "stale-gram-matrix",
    "solver_unguarded_division": "not-finite",
    "solver_forgets_projection": "negative",
}
RIGHT = ours.RIGHT | blind.RIGHT
WRONG = ours.WRONG | {
    name: (kind, function, BLIND_DIAGNOSES.get(name, "unrecognised"))
    for name, (kind, function) in blind.WRONG.items()
    if name not in BLIND_CONVENTIONS
}
# One implementation for each diagnosis; the rest are in the long run.
QUICK = {diagnosis: name for name, (_, _, diagnosis) in reversed(WRONG.items())}.values()


@pytest.mark.parametrize("name", RIGHT)
def test_a_right_implementation_passes(name):
    result = nmfref.validate(*RIGHT[name])
    assert result.passed, result
    assert (result.diagnosis, result.counterexample, result.exit_status) == (None, None, 0)
    assert result.precision == ("float32" if "float32" in name else "float64")


@pytest.mark.parametrize(
    "name", [pytest.param(x, marks=[pytest.mark.slow] * (x not in QUICK)) for x in WRONG]
)
def test_a_wrong_implementation_fails_with_its_diagnosis(name):
    kind, function, diagnosis = WRONG[name]
    result = nmfref.validate(kind, function)
    assert (result.passed, result.exit_status, result.diagnosis) == (False, 1, diagnosis)
    assert result.counterexample is not None


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(1, 20))
def test_the_verdicts_do_not_depend_on_the_seed(seed):
    for name, (kind, function) in RIGHT.items():
        assert nmfref.validate(kind, function, seed=seed).passed, name
    for name, (kind, function, diagnosis) in WRONG.items():
        assert nmfref.validate(kind, function, seed=seed).diagnosis == diagnosis, name


@pytest.mark.parametrize("name", BLIND_CONVENTIONS)
def test_a_convention_is_reported_and_not_failed(name):
    result, (key, words) = nmfref.validate(*blind.WRONG[name]), BLIND_CONVENTIONS[name]
    assert result.passed
    assert result.conventions[key].startswith(words)


def python_division(top, bottom):
    return np.array(
        [a / b for a, b in zip(top.ravel().tolist(), bottom.ravel().tolist(), strict=True)]
    ).reshape(top.shape)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "none: a zero denominator gives NaN"),
        ({"ratio": python_division}, "none: a zero denominator is an error"),
        ({"ratio": lambda a, b: a / np.where(b == 0, 1e-7, b)}, "acts only on a denominator that"),
        (
            {"ratio": lambda a, b: a / np.maximum(b, 1e-10)},
            "raises each denominator to at least 1e-10.",
        ),
        ({"ratio": lambda a, b: (a + 1e-12) / (b + 1e-12)}, "adds 1e-12 to each numerator and"),
        ({"floor": 1e-16}, "raises each entry to at least 1e-16."),
        ({"ratio": ours.adding(2e-9), "floor": 1e-8}, "adds 2e-09 to each denominator, and raises"),
        ({"ratio": lambda a, b: a / np.hypot(b, 1e-9)}, "not recognised"),
    ],
)
def test_the_guard_of_lee_seung_is_recognised(options, words):
    result = nmfref.validate("lee-seung", partial(ours.lee_seung, **options))
    assert result.passed
    assert result.conventions["order"] == "W first"
    assert result.conventions["guard"].startswith(words)


def test_the_order_of_lee_seung_may_not_change_from_case_to_case():
    def fickle(V, W, H):
        return ours.lee_seung(V, W, H, "W" if len(W) > H.shape[1] else "H")

    assert not nmfref.validate("lee-seung", fickle).passed


def step_to(digits):
    def step(U, W, H, epsilon):
        mp = MPContext()
        mp.dps = digits
        return ours.step(*(np.frompyfunc(mp.mpf, 1, 1)(x) for x in (U, W, H)), epsilon)

    return step


def test_a_high_precision_function_is_judged_at_its_digits():
    assert nmfref.validate("step", step_to(50), digits=50).passed
    short = nmfref.validate("step", step_to(44), digits=50)
    assert (short.passed, short.precision) == (False, "50 digits")
    assert "fewer than 50 digits" in short.advice


def test_a_function_that_keeps_its_input_type_can_be_judged_in_float32():
    def step(U, W, H, epsilon):
        assert U.dtype == W.dtype == H.dtype == np.float32
        return ours.step(U, W, H, epsilon)

    result = nmfref.validate("step", step, float32=True)
    assert (result.passed, result.precision) == (True, "float32")
    assert [x.name for x in result.checks if x.status == "skipped"] == [
        "V-times-2^-200",
        "V-times-2^200",
    ]
    assert not nmfref.validate("step", ours.scaled(step, 1.001), float32=True).passed


@pytest.mark.parametrize(
    ("name", "detail"),
    [
        ("step, floor", "The floor is 1e-12."),
        ("run, the threshold as C", "Its C is 0.5 times that."),
        ("step, W off by 1e-9", "typically 1e-09"),
    ],
)
def test_the_advice_gives_the_fitted_constant(name, detail):
    assert detail in nmfref.validate(*ours.WRONG[name][:2]).advice


def test_a_wrong_Z_of_no_known_kind_gets_a_hint_and_no_diagnosis():
    result = nmfref.validate("step", ours.scaled(ours.step, 1.25))
    assert result.diagnosis == "unrecognised"
    assert "check the normalising constant Z" in result.advice


def test_the_failing_input_is_shrunk_until_the_bug_would_vanish():
    example = nmfref.validate("gradient", ours.short_sighted_gradient).counterexample
    assert (np.shape(example.input["V"]), np.shape(example.input["H"])) == ((9, 1), (1, 1))
    assert example.wrong_entries == (("dH", 0, 0),)
    V, W, H = (np.frompyfunc(Fraction, 1, 1)(np.array(example.input[x])) for x in "VWH")
    assert Fraction(example.expected["dH"][0][0]) == ours.gradient(V, W, H)[1][0, 0]
    assert Fraction(example.actual["dH"][0][0]) == ours.short_sighted_gradient(V, W, H)[1][0, 0]


def test_a_failing_step_is_shrunk_on_the_simplex():
    def wrong_past_rank_four(U, W, H, epsilon):
        return (ours.step if len(H) < 5 else ours.numerators)(U, W, H, epsilon)

    given = nmfref.validate("step", wrong_past_rank_four).counterexample.input
    assert (np.shape(given["U"]), np.shape(given["W"])) == ((1, 1), (1, 5))
    assert np.sum(given["W"]) + np.sum(given["H"]) == 1
