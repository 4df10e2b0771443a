"""The lower bound for a given Λ, against singular values in mpmath; and the search for Λ."""

import math
import sys
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import Bounds, minimize
from scipy.sparse import csr_array

from nmfref.core.matrix import as_matrix
from nmfref.landscape.frame import balance
from nmfref.landscape.optimality import bound, multipliers, rounding, tail
from nmfref.landscape.optimality.bound import LowerBound, lower_bound_of
from nmfref.landscape.optimality.rounding import proved_value, value_ceiling
from nmfref.tools.certify.inputs import read_inputs
from support.bounds import dual_value
from support.certify import as_text, exact_F

U = 2.0**-53


def instance(n, m, seed=0, share=0.3):
    rng = np.random.default_rng(seed)
    return rng.random((n, m)) ** 4, rng.random((n, m)) * (rng.random((n, m)) < share) / 100


def proved(V, r, L=None):
    V = as_matrix(V, "V")
    return proved_value(V, r, csr_array(V.shape if L is None else L))


@pytest.mark.parametrize(("n", "m", "r"), [(7, 5, 1), (4, 9, 2), (6, 6, 4), (300, 3, 2)])
@pytest.mark.parametrize("form", [np.array, csr_array, lambda V: as_text(V, 25)])
def test_the_proved_value_is_just_below_the_true_one(n, m, r, form):
    V, L = instance(n, m)
    exact = dual_value(form(V), r, L)
    assert 0 < 1 - proved(form(V), r, L) / exact < 1e-11


@pytest.mark.parametrize("scale", [1e-200, 1e200, 1e308])
def test_a_scale_that_floats_cannot_square(scale):
    V, L = instance(5, 4)
    V, L = V * scale, L * scale
    assert 0 < 1 - proved(V, 2, L) / dual_value(V, 2, L) < 1e-11


@pytest.mark.parametrize("small", [1e-4, 1e-8, 1e-12])
def test_a_close_fit_keeps_the_digits_that_its_size_allows(small):
    V, _ = instance(8, 6)
    V = V[:, :2] @ V[:2] + small * V
    assert 0 < 1 - proved(V, 2) / dual_value(V, 2) < 1e-13 / small


@pytest.mark.parametrize(
    ("V", "r", "value"),
    [
        (np.eye(5), 2, 3),
        (np.diag([3, 2, 2, 2, 0]), 2, 8),
        (np.outer([0.1, 0.2, 0.7], [3, 1, 2]), 1, 0),
        (np.diag([1, 0, 0]), 2, 0),
        (np.zeros((3, 3)), 1, 0),
        (np.eye(2), 2, 0),
        (csr_array(np.diag([1, 0, 0])), 1, 0),
    ],
)
@pytest.mark.filterwarnings("error")
def test_ties_and_zeros(V, r, value):
    assert value * (1 - 1e-12) <= proved(V, r) <= value
    assert value * (1 - 1e-12) <= lower_bound_of(as_matrix(V, "V"), r).value <= value


def test_a_poor_lambda_gives_zero_and_a_negative_one_is_refused():
    V = np.eye(2)
    assert proved(V, 1, np.full((2, 2), 1e300)) == proved(V, 1, np.ones((2, 2))) == 0
    for entry in -1.0, math.inf, 1e-310:
        with pytest.raises(ValueError, match="positive, finite"):
            proved(V, 1, np.diag([entry, 0]))


@pytest.mark.parametrize(
    ("stretch", "level"), [(1, 0), (1, 1.1), (0.5, 1), (1.2, 1), (3, 0), (0, 0)]
)
def test_wrong_guesses_only_weaken_the_bound(monkeypatch, stretch, level):
    V, right = np.diag([9.0, 1, 1, 1, 1, 1, 1]), tail._contraction
    monkeypatch.setattr(
        tail, "_contraction", lambda *M: (right(*M)[0] * stretch, right(*M)[1] * level)
    )
    assert proved(V, 1) <= 6
    assert stretch != 1 or proved(V, 1) > 2  # the guess at the level is raised fourfold at a time


def test_a_matrix_that_is_no_contraction_is_refused(monkeypatch):
    monkeypatch.setattr(tail, "_contraction", lambda M, r: (1.55 * np.eye(4)[:, :2], 0.7013))
    assert proved(np.eye(4), 1) == 0  # trusted, it would give 3.97, where the truth is 3


@pytest.mark.parametrize(("n", "roundings"), [(5, 5 + 4), (600, 256 + 2 + 4)])
def test_the_error_is_that_of_the_derivation(monkeypatch, n, roundings):
    monkeypatch.setattr(tail, "gamma", lambda count: count * 1e-9)
    monkeypatch.setattr(tail, "UNIT", 1e-9)
    M, lost = np.eye(n, 4) * [4, 4, 1, 1], 1e-9
    error = 2 * roundings * 1e-9 * 4  # of the Gram matrix, whose trace is 4
    root = math.sqrt(4 - 3 * error - 2 * (1 + error))
    moved = 2 * (6 * math.sqrt(1.5) + 5) * 1e-9 * math.sqrt(34) + 2 * lost * math.sqrt(4 * n)
    assert tail.tail_floor(M, 2, lost) == pytest.approx((root - moved) ** 2 * (1 - 4e-9), abs=1e-12)


@pytest.mark.parametrize("form", [np.array, csr_array])
def test_a_large_matrix_takes_its_vectors_from_the_gram_matrix_or_goes_in_blocks(monkeypatch, form):
    V, _ = instance(12, 8)
    V[:5, :4] = 0
    monkeypatch.setattr(tail, "MAX_SVD_WORK", 0)
    assert 0 < 1 - proved(form(V), 2) / dual_value(V, 2) < 1e-11
    assert not lower_bound_of(as_matrix(form(V), "V"), 2, prove=False).is_split
    monkeypatch.setattr(tail, "MAX_SIDE", 5)
    blocks = dual_value(V[:, :4], 2) + dual_value(V[:, 4:], 2)
    assert 0 < 1 - proved(form(V.T), 2) / blocks < 1e-11 and blocks < dual_value(V, 2)
    assert lower_bound_of(as_matrix(form(V.T), "V"), 2, prove=False).is_split


def test_the_width_of_a_block_keeps_the_work_in_bounds():
    assert tail.block_width(csr_array((20_000, 5_000))) == 5_000
    assert tail.block_width(np.broadcast_to(0.0, (10**4, 10**4))) == 5_000
    assert tail.block_width(csr_array((10**6, 200_000))) == 1_000


def test_the_float_is_rounded_down():
    assert LowerBound(Fraction(1, 10), None).as_float == math.nextafter(0.1, 0)
    assert LowerBound(Fraction(1, 2), None).as_float == 0.5
    assert LowerBound(Fraction(10**400), None).as_float == sys.float_info.max
    assert LowerBound(Fraction(3, 2**1076), None).as_float == 0


@pytest.mark.parametrize("by_gram", [False, True])
@pytest.mark.parametrize("noise", [1, 1e-4, 0])
def test_the_ceiling_is_just_above_F(monkeypatch, by_gram, noise):
    monkeypatch.setattr(rounding, "MAX_SWEPT_ENTRIES", 0 if by_gram else 100)
    V, _ = instance(7, 5)
    W, H = V[:, :2], V[:2]
    V = W @ H + noise * V
    frame, point = balance(read_inputs(csr_array(V), W, H))
    F = exact_F(V, W, H) / frame.objective_scale
    whole = (np.linalg.norm(V) + np.linalg.norm(W @ H)) / frame.objective_scale**0.5
    square = F + 2 * (35 + 14 + point.roundings) * U * whole**2 if by_gram else F * (1 + 18 * U)
    root = square**0.5 * (1 + 4 * U) + 38 * U * whole
    assert value_ceiling(point, 0) > F
    assert value_ceiling(point, 0) - F == pytest.approx(root**2 - F, rel=0.15, abs=0)
    lost = 1e-3 * (35 + 24) * (2 + np.linalg.norm(point.x))
    assert value_ceiling(point, 1e-3) == pytest.approx((root + 2 * lost) ** 2, rel=1e-6)


def by_lbfgsb(V, r):
    def negated(L):
        left, values, right = np.linalg.svd(V + L.reshape(V.shape))
        return values[:r] @ values[:r], 2 * (left[:, :r] * values[:r] @ right[:r]).ravel()

    options = {"bounds": Bounds(0), "options": {"ftol": 0, "gtol": 0}}
    return np.sum(V**2) - minimize(negated, np.zeros(V.size), jac=True, **options).fun


@pytest.mark.parametrize("seed", range(8))
def test_the_search_does_as_well_as_lbfgsb(seed):
    V = np.random.default_rng(seed).integers(0, 10, (7, 8)) ** 3.0
    found = lower_bound_of(as_matrix(V, "V"), 3)
    assert found.value > by_lbfgsb(V, 3) * (1 - 1e-5) > dual_value(V, 3)
    assert 0 < 1 - found.value / dual_value(V, 3, found.multipliers) < 1e-11


@pytest.mark.parametrize("values", [[1, 2, 7, 9], [1, 4, 5, 6], [3, 3, 3, 3], [0, 5, 6, 30]])
def test_the_proximal_step_is_a_minimum(values):
    def cost(y):
        return np.sum((y - values) ** 2) + multipliers.PENALTY * np.sum(np.sort(y**2)[-2:])

    y = multipliers._shrunk(np.array(values, dtype=float), 2)
    steps = np.array(list(np.ndindex(3, 3, 3, 3))) - 1
    assert all(cost(y) <= cost(y + 1e-5 * step) for step in steps)


def test_the_work_decides_how_long_the_search_is(monkeypatch):
    V = as_matrix(np.random.default_rng(0).integers(0, 10, (7, 8)) ** 3, "V")
    monkeypatch.setattr(bound, "SEARCH_WORK", 4.5 * multipliers.step_work(8, 7, 3))
    brief = lower_bound_of(V, 3)
    assert brief.is_cut_short
    monkeypatch.setattr(bound, "SEARCH_WORK", 0)
    none, full = lower_bound_of(V, 3), lower_bound_of(V, 3, prove=True)
    assert none.value < brief.value < full.value and none.multipliers.nnz == 0
    assert none.is_cut_short and not full.is_cut_short
    assert bound.is_quick((1797, 64), 10) and bound.is_quick((10**4, 1000), 1000)
    assert not bound.is_quick((5_000, 20_000), 10)
