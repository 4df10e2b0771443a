"""The guards against zero that libraries have are recognised, and what is said of one is true."""

import re
from functools import partial

import numpy as np
import pytest

import nmfref
from support import validate as ours
from support.updates import best, multiplicative, product_floored, sweep


def plus(delta):
    return lambda x: x + delta


def floor(delta):
    return lambda x: np.maximum(x, delta)


def update(**options):
    return partial(multiplicative, **options)


def hals(column):
    return partial(sweep, column=column)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "loss", "function", "words"),
    [
        (
            "lee-seung",
            "frobenius",
            product_floored,
            "raises each entry's product with its numerator to at least 1e-09, "
            "and adds 1e-09 to each denominator:",
        ),
        (
            "lee-seung",
            "frobenius",
            update(beta=2, first="H", end=floor(2.0**-52)),
            "raises each entry to at least 2.22e-16",
        ),
        (
            "lee-seung",
            "frobenius",
            update(beta=2, top=floor(1e-11), bottom=floor(1e-11)),
            "raises each numerator and denominator to at least 1e-11:",
        ),
        (
            "lee-seung",
            "kl",
            update(fit=plus(1e-8), bottom=plus(1e-8)),
            "adds 1e-08 to each denominator and WH:",
        ),
        (
            "lee-seung",
            "kl",
            ours.single(update(fit=plus(1e-7), top=plus(1e-7))),
            "adds 1e-07 to each numerator and WH:",
        ),
        (
            "lee-seung",
            "itakura-saito",
            update(beta=0, exponent=0.5, fit=plus(1e-7), top=plus(1e-7), bottom=plus(1e-7)),
            "adds 1e-07 to each numerator, each denominator and WH:",
        ),
        (
            "hals",
            "frobenius",
            hals(lambda x, d, norm: best(x, d, norm + 1e-9)),
            "adds 1e-09 to the denominator of each step:",
        ),
        (
            "hals",
            "frobenius",
            hals(lambda x, d, norm: np.maximum(d + x * norm, 1e-12) / (norm + 1e-12)),
            "raises each numerator to at least 1e-12, and adds 1e-12 to each denominator:",
        ),
    ],
)
def test_a_guard_is_recognised(kind, loss, function, words):
    result = nmfref.validate(kind, function, loss=loss)
    assert result.passed
    assert result.conventions["guard"].startswith(words)


@pytest.mark.parametrize(
    ("function", "start"),
    [
        (product_floored, "raises each entry's product with its numerator to at least 1e-09, and"),
        (update(beta=2, top=floor(1e-12), bottom=plus(1e-9)), "not recognised"),
    ],
)
def test_a_guard_changes_the_result_at_the_reported_scale(function, start):
    words = nmfref.validate("lee-seung", function).conventions["guard"]
    assert words.startswith(start)
    size = float(re.search(r"near (\S+)$", words)[1])

    def change(size):
        V, W = size * np.array([[1, 0.5], [0.3, 0.8]]), size**0.5 * np.array([[0.5], [0.4]])
        first = "H" if function is product_floored else "W"
        return abs(function(V, W, W.T)[0] / ours.lee_seung(V, W, W.T, first)[0] - 1).max()

    assert change(size / 3) > 0.003 > change(size * 1000)


@pytest.mark.parametrize(
    ("ratio", "words"),
    [
        (
            lambda a, b: a / (b + np.spacing(a)),
            "acts only on a denominator that is 0, or nearly so",
        ),
        (lambda a, b: np.minimum(a / b, 200), "and far above WH's"),
    ],
)
def test_a_guard_that_is_relative_to_the_numerator(ratio, words):
    result = nmfref.validate("lee-seung", partial(ours.lee_seung, ratio=ratio))
    assert result.conventions["guard"].endswith(words)


def test_a_guard_that_is_only_just_too_large_fails():
    result = nmfref.validate("lee-seung", update(fit=plus(1.5e-5)), loss="kl")
    assert (result.diagnosis, result.failures[-1].message) == (
        "large-guard",
        "its constant is 1.5e-05",
    )
    assert nmfref.validate("lee-seung", update(fit=plus(1e-5)), loss="kl").passed


@pytest.mark.slow
def test_under_itakura_saito_an_error_as_small_as_a_guard_is_undecided():
    result = nmfref.validate(
        "lee-seung", ours.scaled(update(beta=0), 1 + 1e-9), loss="itakura-saito"
    )
    assert result.exit_status == 3
    assert "is 1e-09 of the largest entry" in result.conventions["guard"]


def test_swapped_outputs_are_also_recognised_by_their_shapes():
    result = nmfref.validate("solver", lambda V, W, H: (H, W))
    assert "the pair has the shapes of (H, W)" in result.failures[0].message
