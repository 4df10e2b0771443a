"""The exact objective and its test of curvature, against differences in mpmath."""

from fractions import Fraction
from functools import cache

import flint
import numpy as np
import pytest
from flint import arb, arb_mat, fmpq

from nmfref.checkers import Rejected, curvature
from nmfref.checkers.arrays import balls, float_above, float_below, norm_above, rationals
from nmfref.checkers.curvature import check_curvature, is_positive_definite
from nmfref.checkers.objective import enclose_value
from support.checkers import exact
from support.landscape import derivatives, least_eigenvalue
from support.oracle import Oracle

W, H = np.array([[3, 1], [1, 2], [2, 2], [1, 5]]), np.array([[4, 1, 2], [1, 3, 1]])
V = W @ H + np.array([[1, 0, -1], [0, 1, 0], [-1, 0, 1], [1, 1, 0]]) / 4
WEIGHTS = np.array([[1, 2, 3], [2, 0, 1], [1, 1, 2], [3, 1, 1]])
OBJECTIVES = {
    "F": {},
    "weighted": {"weights": WEIGHTS},
    "kl": {"loss": "kl"},
    "penalised": {"loss": "itakura-saito", "l1_W": 0.5, "l1_H": 2, "l2_W": 2**-7, "l2_H": 2**-9},
}
BOTH = np.array([[1, 1], [0, 0], [0, 1], [1, 1], [0, 1], [0, 0], [1, 1]], bool)
UPPER = np.arange(7)[:, None] < 4
FACES = {"both": BOTH, "upper": BOTH & UPPER, "lower": BOTH & ~UPPER}


@pytest.fixture(autouse=True)
def precision():
    with flint.ctx.workprec(128):
        yield


@cache
def truth(name):
    """The gradient and the Hessian."""
    options = OBJECTIVES[name]
    l1, l2 = (np.where(UPPER, *(options.get(f"l{p}_{M}", 0) for M in "WH")) for p in (1, 2))
    x, loss = np.vstack([W, H.T]) * 1.0, options.get("loss", "frobenius")
    return [2 * half for half in derivatives(V, x, loss, options.get("weights", 1), l1, l2)]


def exceeds(f, box, free, least):
    try:
        check_curvature(f, box, free, np.full(box.shape, arb(least)))
    except Rejected:
        return False
    return True


@pytest.mark.parametrize("name", OBJECTIVES)
def test_the_value_the_size_and_the_gradient(name):
    (f, x), oracle = exact(V, W, H, **OBJECTIVES[name]), Oracle(V, W, H, **OBJECTIVES[name])
    assert float(f.value(balls(x))) == pytest.approx(float(oracle.value(oracle.x)), rel=1e-15)
    assert float(f.size(balls(x))) == pytest.approx(float(oracle.size()), rel=1e-15)
    assert f.gradient(balls(x)).astype(float) == pytest.approx(truth(name)[0], abs=1e-13)
    assert np.all(f.gradient(x) == rationals(np.subtract(*oracle.gradient_parts(oracle.x))))


@pytest.mark.parametrize("name", OBJECTIVES)
@pytest.mark.parametrize("face", FACES)
@pytest.mark.parametrize("rows", [1, 100])
def test_curvature_is_proved_up_to_the_least_eigenvalue(name, face, rows, monkeypatch):
    monkeypatch.setattr(curvature, "ROWS_AT_A_TIME", rows)
    (f, x), free = exact(V, W, H, **OBJECTIVES[name]), FACES[face]
    least = least_eigenvalue(truth(name)[1], free)
    assert exceeds(f, balls(x), free, least - 1e-9) and not exceeds(f, balls(x), free, least + 1e-9)


def test_curvature_must_hold_all_over_the_box():
    """The second derivative in w is 2h²."""
    f, free = exact([[6]], [[2]], [[3]])[0], np.array([[True], [False]])
    box = np.array([[arb(2)], [arb(3, 0.01)]])
    assert exceeds(f, box, free, 17.8) and not exceeds(f, box, free, 17.9)


@pytest.mark.parametrize(("side", "second"), [(0, 2 * 9 + 2), (1, 2 * 4 + 100)])
def test_each_factor_has_its_own_penalty(side, second):
    (f, x), free = exact([[6]], [[2]], [[3]], l2_W=1, l2_H=50), np.arange(2)[:, None] == side
    assert exceeds(f, balls(x), free, 0.999 * second)
    assert not exceeds(f, balls(x), free, 1.001 * second)


@pytest.mark.parametrize("loss", ["frobenius", "kl", "itakura-saito"])
def test_a_missing_cell_adds_nothing_even_where_wh_is_zero(loss):
    data, x = np.array([[2, np.nan], [1, 3]]), np.array([[1.0, 0], [1, 1], [1, 1], [0, 2]])
    f, given = exact(data, x[:2], x[2:].T, loss=loss, missing="ignore")
    expected = 2 * derivatives(np.nan_to_num(data), x, loss, ~np.isnan(data))[0]
    assert f.gradient(balls(given)).astype(float) == pytest.approx(expected)


@pytest.mark.parametrize("fit", [0, 3])
def test_a_zero_of_v_under_kl_adds_only_the_fit(fit):
    f, x = exact([[0]], [[fit]], [[1]], loss="kl", l1_W=2)
    assert f.value(balls(x)) == 3 * fit and f.gradient(x).tolist() == [[3], [fit]]
    assert f.second_derivatives(x).tolist() == [[0]]


def test_a_value_is_enclosed_to_its_own_size():
    f, x = exact([[1]], [[1 + Fraction(1, 3**200)]], [[1]], l1_H=Fraction(1, 9**200))
    assert float(enclose_value(f, x) * 9**200) == pytest.approx(2, rel=1e-15)


def test_weights_and_penalties_are_exact():
    f, x = exact([[1]], [[2]], [[1]], weights=[["1/3"]], l1_W=Fraction(1, 7), l2_H=0.1)
    tenth = fmpq(*(0.1).as_integer_ratio())
    assert f.gradient(x).tolist() == [[fmpq(2, 3) + fmpq(1, 7)], [fmpq(4, 3) + 2 * tenth]]


def test_a_cell_is_filled_if_its_exact_value_and_weight_are_not_zero():
    f, _ = exact([["1e-400", 0, 1]], [[1]], [[1, 1, 1]], weights=[[1, 1, 0]])
    assert f.filled.tolist() == [[True, False, False]]


@pytest.mark.parametrize(
    ("rows", "definite"),
    [
        ([[4, 2], [2, arb(2, 0.99)]], True),
        ([[4, 2], [2, arb(2, 1.01)]], False),
        ([[1, arb(0, 0.99)], [arb(0, 0.99), 1]], True),
        ([[1, arb(0, 1.01)], [arb(0, 1.01), 1]], False),
        ([[1, 2], [2, 1]], False),
        ([[1, 1], [1, 1]], False),
        ([[arb("nan")]], False),
    ],
)
def test_definite_means_every_matrix_in_the_balls(rows, definite):
    assert is_positive_definite(balls(np.array(rows, dtype=object))) is definite


@pytest.mark.parametrize("size", [9, 20])
def test_a_larger_matrix_is_definite_up_to_its_least_eigenvalue(size):
    X = np.random.default_rng(0).normal(size=(size, size))
    for M in X + X.T, (X + X.T)[::-1, ::-1]:
        edge = M - np.linalg.eigvalsh(M)[0] * np.eye(size)
        assert is_positive_definite(balls(edge + 1e-9 * np.eye(size)))
        assert not is_positive_definite(balls(edge - 1e-9 * np.eye(size)))
    assert not is_positive_definite(balls(np.diag([-1.0] + [1] * size)))


def test_a_block_that_cannot_be_inverted_proves_nothing():
    assert not curvature._solve(arb_mat([[arb(0, 1)]]), arb_mat([[1]]))[0, 0].is_finite()


def test_bounds_leave_the_balls_on_their_safe_side():
    assert 5 <= norm_above(np.array([[arb(-2, 1)], [arb(4)]])) < 5.0001
    assert 0.4999 < float_below(arb(1, 0.5)) < 0.5 and 1.5 < float_above(arb(1, 0.5)) < 1.5001
    tiny, huge = arb(2) ** -2000, arb(2) ** 2000
    assert float_below(tiny) == 0 < float_above(tiny) and float_below(huge) < float_above(huge)
    assert float_above(arb("nan")) == np.inf and float_below(arb("nan")) == 0
