"""One suite over every engine, against exact arithmetic."""

from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
import scipy.sparse

from nmfref.core.numbers import to_fraction
from nmfref.engines import numpy_engine
from nmfref.engines.engine import StepError, on_simplex
from nmfref.engines.mwu import constant_steps, searched_steps
from nmfref.engines.numpy_engine import FloatEngine
from nmfref.tools.crosscheck.algebra import step_bound
from support.engines import (
    ENGINES,
    dyadic_point,
    exact_gradient,
    exact_objective,
    exact_step,
    fractions,
)

HALF = Fraction(1, 2)
every_engine = pytest.mark.parametrize("make", ENGINES.values(), ids=ENGINES)


def after(states, steps):
    for _ in range(steps + 1):
        state = next(states)
    return state


@every_engine
def test_the_known_exact_step(make):
    engine = make([[Fraction(1, 16)]])
    state = after(constant_steps(engine, on_simplex(engine, [[3]], [[1]]), HALF), 1)
    bound = step_bound((1, 1, 1), 1) * to_fraction(engine.roundoff)
    assert abs(fractions(state.W, engine)[0, 0] / Fraction(93, 122) - 1) <= bound
    assert abs(fractions(state.H, engine)[0, 0] / Fraction(29, 122) - 1) <= bound
    assert engine.real(state.epsilon) == 0.5


@every_engine
@pytest.mark.parametrize("shape", [(3, 2, 1), (2, 4, 3), (3, 3, 2)])
def test_gradient_objective_and_step_are_within_their_bounds(make, shape):
    U, W, H = dyadic_point(*shape)
    engine = make(U)
    u = to_fraction(engine.roundoff)
    state = engine.evaluate(engine.array(W), engine.array(H))
    for actual, expected in zip(state[2:4], exact_gradient(U, W, H), strict=True):
        assert abs(fractions(actual, engine) - expected).max() <= (sum(shape) + 3) * u
    assert abs(to_fraction(engine.objective(state)) - exact_objective(U, W, H)) <= sum(shape) * u
    assert abs(to_fraction(engine.real(engine.norm)) ** 2 / (U * U).sum() - 1) <= (U.size + 4) * u
    moved = engine.step(state, engine.number(HALF))[:2]
    for actual, expected in zip(moved, exact_step(U, W, H, HALF), strict=True):
        assert abs(fractions(actual, engine) / expected - 1).max() <= step_bound(shape, 1) * u


@every_engine
@pytest.mark.parametrize(("W", "H", "place"), [(3, 1, "column 1 of H"), (1, 3, "column 1 of W")])
def test_a_step_off_the_simplex_is_an_error(make, W, H, place):
    # The slopes are 1/16 and 3/16, and their mean is 3/32.
    engine = make([[Fraction(1, 16)]])
    state = on_simplex(engine, [[W]], [[H]])
    with pytest.raises(StepError, match=rf"is -0.5 at row 1, {place}. Here ε must be below 5.33"):
        engine.step(state, engine.number(8))


@every_engine
def test_z_of_zero_is_an_error(make):
    engine = make([[Fraction(1, 8)]])  # both slopes are 1/8 at the centre
    with pytest.raises(StepError, match="ε = 8 would leave the simplex"):
        engine.step(on_simplex(engine, [[1]], [[1]]), engine.number(8))


@every_engine
def test_a_negative_z_that_stays_on_the_simplex_is_allowed(make):
    # The paper's own step size on V = 3/1024, which cycles with Z = −1.
    engine = make([[Fraction(1, 16)]])
    states = constant_steps(engine, on_simplex(engine, [[3]], [[1]]), Fraction(64, 3))
    assert abs(engine.real(after(states, 1).W[0, 0]) - 0.25) <= 16 * engine.roundoff


@every_engine
def test_an_entry_may_land_exactly_on_zero(make):
    engine = make([[0]])
    state = engine.evaluate(engine.array([[0.5]]), engine.array([[0.5]]))
    state = state._replace(dW=engine.array([[0.5]]), dH=engine.array([[0.25]]))
    W, H, _ = engine.step(state, engine.number(2))
    assert (engine.real(W[0, 0]), engine.real(H[0, 0])) == (0, 1)


@every_engine
def test_global_precision_is_left_alone_even_while_a_run_is_suspended(make):
    before = mpmath.mp.prec, flint.ctx.prec
    U, W, H = dyadic_point(2, 2, 1)
    engine = make(U)
    states = searched_steps(engine, on_simplex(engine, W, H))
    after(states, 3)
    assert (mpmath.mp.prec, flint.ctx.prec) == before


def test_mpmath_does_not_drift_off_the_simplex_at_an_unstable_fixed_point():
    # A symmetric start stays symmetric, and Z stays below 1: any drift would grow like Z^−t.
    engine = ENGINES["mpmath"]([[Fraction(1, 50)] * 3] * 3)
    start = on_simplex(engine, [[1], [2], [4]], [[1, 2, 4]])
    state = after(constant_steps(engine, start, 10), 300)
    assert abs(state.W.sum() + state.H.sum() - 1) <= 100 * engine.roundoff


def test_subnormal_entries_underflow_to_zero():
    engine = FloatEngine(np.array([[0.01], [0.0]]))
    W, H = np.array([[0.5], [2.3e-308]]), np.array([[0.5]])
    state = engine.evaluate(W, H)._replace(dW=np.array([[0.0], [0.5]]), dH=np.zeros((1, 1)))
    assert engine.step(state, 1.0)[0].tolist() == [[0.5], [0.0]]


@pytest.mark.parametrize("wrap", [np.asarray, scipy.sparse.csr_array])
def test_objective_near_an_exact_fit_has_no_cancellation(wrap, monkeypatch):
    monkeypatch.setattr(numpy_engine, "BLOCK", 6)
    _, W, H = dyadic_point(5, 3, 2)
    U = (W @ H).astype(float)
    U[4, 1] += 2.0**-45
    U[0, 2] += 2.0**-45
    engine = FloatEngine(wrap(U))
    assert engine.objective(engine.evaluate(engine.array(W), engine.array(H))) == 2.0**-89


class Counted(np.ndarray):
    products = 0

    def __array_ufunc__(self, ufunc, method, *inputs, **options):
        Counted.products += ufunc is np.matmul
        return getattr(ufunc, method)(*map(np.asarray, inputs), **options)


@pytest.mark.parametrize("wrap", [np.asarray, scipy.sparse.csr_array])
def test_the_path_for_large_matrices_takes_the_same_steps(wrap, monkeypatch):
    U, W, H = dyadic_point(6, 5, 2)
    reference = ENGINES["mpmath"](U)
    expected = after(searched_steps(reference, on_simplex(reference, W, H)), 20)
    monkeypatch.setattr(numpy_engine, "LARGE", 1)
    engine = FloatEngine(wrap(U.astype(float)))
    state = after(searched_steps(engine, on_simplex(engine, W, H)), 20)
    # Half the digits: the steps are long, so the bound for ε = ½ does not apply.
    np.testing.assert_allclose(state.W, expected.W.astype(float), rtol=2.0**-26)
    np.testing.assert_allclose(state.H, expected.H.astype(float), rtol=2.0**-26)


def test_a_step_takes_two_products_with_a_large_matrix(monkeypatch):
    monkeypatch.setattr(numpy_engine, "LARGE", 1)
    U, W, H = dyadic_point(6, 5, 2)
    engine = FloatEngine(U.astype(float))
    start = on_simplex(engine, W, H)
    engine.U = engine.U.view(Counted)
    for states, products in (
        (constant_steps(engine, start, HALF), 32),
        (searched_steps(engine, start), 34),
    ):
        Counted.products = 0
        after(states, 16)
        assert Counted.products == products
