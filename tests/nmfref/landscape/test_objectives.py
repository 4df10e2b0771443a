"""The fast forms of every objective, against SymPy's derivatives."""

from fractions import Fraction
from functools import cache

import numpy as np
import pytest
import sympy
from scipy.sparse import csr_array

from nmfref.landscape.curvature.krylov import MatrixFree
from nmfref.landscape.curvature.schur import Schur
from nmfref.landscape.descent.coordinate import descend
from nmfref.landscape.frame import balance
from nmfref.landscape.objective import rounding
from nmfref.landscape.objective.losses import LOSSES
from nmfref.tools.certify.inputs import read_inputs
from nmfsym import losses
from support.certify import exact_value

V = np.array([[3.0, 0, 5], [1, 2, 7]])  # wide, so that the frame transposes it
W, H = np.array([[1, 2], [0.5, 3]]), np.array([[2, 0.25, 1], [1, 0.5, 1.5]])
M = np.array([[2, 0, 1], [0.5, 1, 3]])
PENALTIES = {"l1_W": 0.5, "l1_H": 0.25, "l2_W": 2.0, "l2_H": 0.125}
OBJECTIVES = {
    "F with penalties": PENALTIES,
    "weighted F": {"weights": M},
    "kl": {"loss": "kl"},
    "weighted kl with penalties": {"loss": "kl", "weights": M, **PENALTIES},
    "weighted itakura-saito": {"loss": "itakura-saito", "weights": M},
}


@cache
def derived(name):
    """The value, the gradient as [W; Hᵀ], and the Hessian in that order."""
    options = {key: exactly(value) for key, value in OBJECTIVES[name].items()}
    objective, pair = losses.Objective(exactly(V), 2, **options), (exactly(W), exactly(H))
    dW, dH = (np.array(part, dtype=float) for part in objective.gradient_at(*pair))
    order = np.r_[0:4, 4 + np.arange(6).reshape(2, 3).T.ravel()]
    hessian = np.array(objective.hessian_at(*pair), dtype=float)[np.ix_(order, order)]
    return float(objective.value_at(*pair)), np.vstack([dW, dH.T]), hessian


def exactly(value):
    if isinstance(value, np.ndarray):
        return sympy.Matrix(value).applyfunc(sympy.Rational)
    return value if isinstance(value, str) else sympy.Rational(value)


def in_frame(name, storage=np.array):
    """The inputs, their frame and point, and SymPy's gradient and Hessian in the frame's units."""
    options = {k: storage(x) if k == "weights" else x for k, x in OBJECTIVES[name].items()}
    inputs = read_inputs(storage(V), W, H, **options)
    frame, point = balance(inputs)
    _, gradient, hessian = derived(name)
    order = np.r_[4:10, 0:4]
    units = np.vstack([H.T, W]).ravel() / point.x.ravel()
    half = 2 * float(frame.objective_scale)
    gradient = (gradient.ravel()[order] * units / half).reshape(5, 2)
    return (
        inputs,
        frame,
        point,
        gradient,
        hessian[np.ix_(order, order)] * np.outer(units, units) / half,
    )


def close(expected):
    return pytest.approx(expected, rel=1e-12, abs=1e-14)


@pytest.mark.parametrize("name", LOSSES)
@pytest.mark.parametrize(("v", "y"), [(3, 0.5), (2, 2.25), (1e-9, 7), (5, 1e-30), (1, 1 + 2**-20)])
def test_each_loss_is_the_one_that_sympy_differentiates(name, v, y):
    loss, at = LOSSES[name], {losses.v: sympy.Rational(v), losses.y: sympy.Rational(y)}
    value, slope, curvature = (
        float(losses.derivative(name, k).subs(at).evalf(50)) for k in range(3)
    )
    p, q = loss.derivative_terms(v, y)
    assert loss.value(np.array([v]), np.array([y]))[0] == pytest.approx(value, rel=1e-9, abs=0)
    assert (p - q, loss.second_derivative(v, y)) == pytest.approx(
        (slope, curvature), rel=1e-9, abs=0
    )
    assert loss.takes_zeros == losses.at_zero(name).is_finite
    assert loss.has_pole == (
        sympy.limit(losses.LOSSES[name].subs(losses.v, 1), losses.y, 0) == sympy.oo
    )
    assert loss.is_convex == bool(losses.derivative(name, 2).is_positive)


def test_both_sides_know_the_same_losses():
    assert list(LOSSES) == list(losses.LOSSES)


@pytest.mark.parametrize("storage", [np.array, csr_array])
@pytest.mark.parametrize("name", OBJECTIVES)
def test_the_value_and_the_derivatives(name, storage):
    _, frame, point, gradient, hessian = in_frame(name, storage)
    assert frame.in_user_units(point.value) == close(derived(name)[0])
    assert point.gradient == close(gradient)
    columns = [point.hessian_times(d.reshape(5, 2)).ravel() for d in np.eye(10)]
    assert np.array(columns) == close(hessian)
    assert point.change(1.5 * point.x) == close(point.at(1.5 * point.x).value - point.value)
    assert point.is_sparse == (storage is csr_array)


@pytest.mark.parametrize("storage", [np.array, csr_array])
@pytest.mark.parametrize("name", OBJECTIVES)
def test_the_schur_complement_and_the_iteration_solve_with_that_hessian(name, storage):
    _, _, point, gradient, hessian = in_frame(name, storage)
    free = np.ones((5, 2), dtype=bool)
    expected = np.linalg.solve(hessian + 3 * np.diag(point.metric.ravel()), gradient.ravel())
    assert Schur(point, free, 3).solve(gradient).ravel() == close(expected)
    if point.symmetries == "none":
        assert MatrixFree(point, free, 3).solve(gradient).ravel() == pytest.approx(
            expected, abs=1e-6
        )


def test_missing_cells_of_a_sparse_V_leave_it_sparse_under_kl():
    gappy = np.where(M == 1, np.nan, V)
    sparse, whole = (
        balance(read_inputs(X, W, H, "ignore", loss="kl"))[1] for X in (csr_array(gappy), gappy)
    )
    assert sparse.is_sparse and sparse.relative_error == close(whole.relative_error)
    d, scale = np.cos(whole.x), whole.value / sparse.value
    assert scale * sparse.gradient == close(whole.gradient)
    assert scale * sparse.hessian_times(d) == close(whole.hessian_times(d))


@pytest.mark.parametrize("storage", [np.array, csr_array])
@pytest.mark.parametrize("size", [1, 1e-3, 1e-9, 1e-15])
@pytest.mark.parametrize("name", OBJECTIVES)
def test_the_proved_decrease_is_a_lower_bound_and_a_close_one(name, size, storage):
    _, frame, start, _, _ = in_frame(name, storage)
    rng = np.random.default_rng(0)
    for old in start, descend(start, 1e8):
        new = old.at(old.x * np.exp(size * rng.standard_normal((5, 2))))
        values = [exact_value(V, *frame.to_user_units(p.x), **OBJECTIVES[name]) for p in (old, new)]
        truth = (values[0] - values[1]) / frame.objective_scale
        for a, b, fall in (old, new, truth), (new, old, -truth):
            slack = fall - Fraction(rounding.proved_decrease(a, b, 0))
            assert 0 < slack < 1e-9 * size + 1e-13 * old.residual + 1e-25


def test_a_step_onto_a_pole_proves_nothing():
    point = in_frame("kl")[2]
    assert rounding.proved_decrease(point, point.at(0 * point.x), 0) == -np.inf
    assert point.at(0 * point.x).residual == np.inf


@pytest.mark.parametrize("name", OBJECTIVES)
def test_descent_ends_where_sympy_finds_no_gradient(name):
    _, frame, point, _, _ = in_frame(name)
    pair = frame.to_user_units(descend(point, goal=1e-12).x)
    options = {key: exactly(value) for key, value in OBJECTIVES[name].items()}
    slopes = losses.Objective(exactly(V), 2, **options).gradient_at(*map(exactly, pair))
    for X, G in zip(pair, slopes, strict=True):
        assert abs(np.minimum(X, np.array(G, dtype=float))).max() < 1e-9
