"""No factorization is below the proved bound."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from nmfref import certify
from support.bounds import check_against_kkt, dual_value
from support.certify import exact_F


@st.composite
def triples(draw, entries):
    n, m, r = draw(st.integers(2, 4)), draw(st.integers(2, 4)), draw(st.integers(1, 3))
    return tuple(draw(arrays(float, shape, elements=entries)) for shape in ((n, m), (n, r), (r, m)))


@given(triples(st.floats(0, 3)), st.integers(0, 2**32))
def test_the_inequality_holds_for_any_multipliers(triple, seed):
    V, W, H = triple
    rng = np.random.default_rng(seed)
    multipliers = rng.random(V.shape) * (rng.random(V.shape) < 0.3) * rng.random() ** 4
    assert dual_value(V, len(H), multipliers) <= exact_F(V, W, H) + Fraction(1, 10**50)


@pytest.mark.filterwarnings("error")
@given(triples(st.floats(0, 1e300) | st.sampled_from([0.0, 1.0])))
def test_the_certificate_keeps_below_the_formula_at_any_scale(triple):
    found, F = certify(*triple), exact_F(*triple)
    formula = dual_value(triple[0], len(triple[2]), found._bound.multipliers)
    assert 0 <= found.lower_bound <= max(formula, 0) and 0 <= found.optimality_gap <= 1
    assert found.global_minimum or F - max(formula, 0) <= Fraction(found.optimality_gap) * F


@settings(max_examples=4)
@given(arrays(int, (3, 3), elements=st.integers(0, 9), fill=st.nothing()), st.sampled_from([2, 1]))
def test_no_bound_exceeds_the_exact_optimum(V, rank):
    check_against_kkt(V, rank)


def test_the_bound_reaches_an_optimum_that_the_svd_bound_misses():
    V = np.array([[9, 0, 1], [0, 7, 5], [4, 6, 0]])
    assert check_against_kkt(V, 2) < 1e-11
    left, values, right = np.linalg.svd(V)
    assert (left[:, :2] * values[:2] @ right[:2]).min() < -0.03


@pytest.mark.slow
def test_five_hundred_small_matrices():
    closed = 0
    for seed in range(500):
        rng = np.random.default_rng(seed)
        shape, rank = (rng.integers(2, 5, 2), 1) if seed % 5 == 0 else ((3, 3), 2)
        V = rng.integers(0, 10, shape) * (rng.random(shape) < (0.6, 0.8, 1)[seed % 3])
        closed += check_against_kkt(V, rank) < 1e-9
    assert closed > 400
