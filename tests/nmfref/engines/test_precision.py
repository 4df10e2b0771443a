"""Each engine works in the precision that it states, up to the ends of its range."""

from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse

from nmfref.core.numbers import to_fraction
from nmfref.engines.engine import StepError, on_simplex
from nmfref.engines.numpy_engine import FloatEngine
from support.engines import ENGINES, dyadic_point, exact_gradient, exact_objective, fractions

dense_and_sparse = pytest.mark.parametrize("wrap", [np.asarray, scipy.sparse.csr_array])


@pytest.mark.parametrize("name", ENGINES)
def test_the_roundoff_is_the_worst_error_in_rounding_a_number(name):
    engine = ENGINES[name]([[1]])
    u = to_fraction(engine.roundoff)
    numbers = [1 + u * k / 16 for k in range(64)]
    worst = max(abs(to_fraction(engine.real(engine.number(x))) - x) for x in numbers)
    assert u * 15 / 16 <= worst <= u


@pytest.mark.parametrize("name", ENGINES)
def test_a_gradient_that_no_float_holds_has_every_digit(name):
    U, W, H = (x / 3 for x in dyadic_point(3, 2, 2))
    engine = ENGINES[name](U)
    state = engine.evaluate(engine.array(W), engine.array(H))
    bound = 16 * to_fraction(engine.roundoff)  # 10 roundings in the sums, and those of the input
    for actual, expected, size in zip(
        state[2:4], exact_gradient(U, W, H), exact_gradient(-U, W, H), strict=True
    ):
        assert (abs(fractions(actual, engine) - expected) <= bound * size).all()


@dense_and_sparse
def test_float32_stays_float32_and_underflows_at_its_own_limit(wrap):
    engine = FloatEngine(wrap(np.array([[0.01], [0.0]])), np.float32)
    least = 2.0**-126
    for entry, kept in ((2 * least, least), (least, 0)):
        state = engine.evaluate(engine.array([[0.5], [entry]]), engine.array([[0.5]]))
        assert state.dW.dtype == state.dH.dtype == np.float32
        state = state._replace(dW=engine.array([[0], [0.5]]), dH=engine.array([[0]]))
        assert engine.step(state, 1.0)[0].tolist() == [[0.5], [kept]]
    assert engine.as_stored(engine.array([[least, least / 2]])).tolist() == [[least, 0]]


def test_a_step_that_overflows_is_an_error():
    engine = FloatEngine([[1e10]])
    with np.errstate(all="ignore"), pytest.raises(StepError, match="overflows"):
        engine.step(on_simplex(engine, [[1]], [[1]]), 1e300)


@dense_and_sparse
@pytest.mark.parametrize("misfit", [Fraction(1, 2**30), Fraction(1, 16), Fraction(1, 8), 30])
def test_the_gram_form_of_f_is_trusted_only_above_a_hundredth_of_the_norm(wrap, misfit):
    _, W, H = dyadic_point(3, 2, 1)
    U = W @ H / (1 + misfit)  # so that F is misfit² ‖U‖²
    engine = FloatEngine(wrap(U.astype(float)))
    state = engine.evaluate(engine.array(W), engine.array(H))
    truth = exact_objective(fractions(U.astype(float)), W, H)
    assert engine.objective(state) == pytest.approx(float(truth), rel=1e-13, abs=0)
    marked = state._replace(F=state.F * 1.001)
    assert (engine.objective(marked) == marked.F) == (misfit > Fraction(1, 10))
