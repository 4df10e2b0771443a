"""The momentum rule's guarantee, in exact arithmetic and on the code itself."""

from fractions import Fraction
from itertools import islice, pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nmfref
from nmfref import rules
from nmfref.testing import points
from support.engines import exact_objective, fractions


def parts(V, W, H):
    return (V @ H.T, W @ H @ H.T), (W.T @ V, W.T @ W @ H)


@given(points(), st.sampled_from([Fraction(1), Fraction(9, 10), Fraction(1, 3)]))
def test_the_safe_step_lowers_f_by_the_stated_amount(point, share):
    V, *pair = map(fractions, point)

    def factor(N, D):
        """Most of that share of the way from 1 to (N/D)^¼, or to a bound."""
        ratio = min(max(N / D, Fraction(1, 10**8)), 10**8) if D else 1
        u = 1 + share * Fraction(round((float(ratio) ** 0.25 - 1) * 999), 1000)
        return u if (u - 1) * (N - D * u**4) >= 0 else Fraction(1)

    fall, moved = 0, []
    for x, (N, D) in zip(pair, parts(V, *pair), strict=True):
        u = np.frompyfunc(factor, 2, 1)(N, D)
        fall += (x * D * (u - 1) ** 2 * (3 * u * u + 2 * u + 1)).sum() / 2
        moved.append(x * u)
    assert exact_objective(V, *moved) <= exact_objective(V, *pair) - fall


def test_the_square_root_of_the_ratio_can_raise_f():
    V, *pair = map(np.array, ([[300, 501], [0, 300]], [[10, 1], [0, 1]], [[0, 50], [1, 1]]))
    moved = [x * np.sqrt(N / D) for x, (N, D) in zip(pair, parts(V, *pair), strict=True)]
    assert exact_objective(V, *pair) == 178_803
    assert exact_objective(V, *moved) == pytest.approx(184_414, abs=1)


@given(points())
def test_f_never_rises_along_a_run_at_high_precision(point):
    V, W, H = point
    if np.any(V) and (np.any(W) or np.any(H)):
        options = {"method": "momentum", "start": (W, H), "digits": 40, "steps": 8, "tol": 0}
        values = [x.objective for x in nmfref.iterates(V, len(H), **options)]
        rounding = (values[0] + (np.asarray(V, float) ** 2).sum()) * 1e-60
        assert all(after <= before + rounding for before, after in pairwise(values))


def test_the_fall_is_exact_and_both_kinds_of_step_are_taken():
    generator = np.random.default_rng(0)
    V, x, y = (fractions(generator.integers(0, 9, shape)) for shape in ((3, 2), (5, 2), (5, 2)))
    fall = exact_objective(V, x[:3], x[3:].T) - exact_objective(V, y[:3], y[3:].T)
    assert rules._Gradient(V, x, 3).fall_to(rules._Gradient(V, y, 3)) == fall
    V, start = V.astype(float), (generator.random((3, 2)), generator.random((2, 2)))
    run = [start, *islice(rules.momentum(V, *start), 40)]
    is_safe = [
        np.allclose((new[0] / old[0]) ** 4, np.divide(*parts(V, *old)[0]), rtol=1e-9)
        for old, new in pairwise(run)
    ]
    assert any(is_safe) and not all(is_safe)
