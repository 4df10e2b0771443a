from fractions import Fraction
from itertools import islice

import numpy as np
import pytest
import scipy.sparse

from nmfref.core.numbers import to_fraction
from nmfref.core.problem import as_problem
from nmfref.engines.engine import StepError
from nmfref.engines.line_search import line_at
from nmfref.engines.mwu import SAFE, constant_steps, damped_steps
from nmfref.engines.slack import balanced_start, shrunk_and_balanced, with_slack
from nmfref.tools.crosscheck.algebra import step_bound
from support.engines import ENGINES, dyadic_point, exact_gradient, exact_step, fractions

every_engine = pytest.mark.parametrize("make", ENGINES.values(), ids=ENGINES)


def quarter_of_the_simplex(make):
    U, W, H = dyadic_point(3, 4, 2)
    engine = make(U)
    return engine, with_slack(engine, engine.array(W / 4), engine.array(H / 4)), U, W / 4, H / 4


@every_engine
def test_a_step_is_the_papers_formula_with_the_sum_left_free(make):
    engine, state, U, W, H = quarter_of_the_simplex(make)
    moved = next(islice(constant_steps(engine, state, SAFE), 1, None))
    expected = exact_step(U, W, H, SAFE)
    bound = step_bound((3, 4, 2), 1) * to_fraction(engine.roundoff)
    for actual, wanted in zip(moved[:2], expected, strict=True):
        assert abs(fractions(actual, engine) / wanted - 1).max() <= bound
    slack = 1 - sum(x.sum() for x in expected)
    assert abs(to_fraction(engine.real(moved.slack)) / slack - 1) <= bound < abs(slack / 0.75 - 1)


def test_the_slack_counts_in_the_variance():
    engine, state, U, W, H = quarter_of_the_simplex(ENGINES["float64"])
    dW, dH = exact_gradient(U, W, H)
    mean = (W * dW).sum() + (H * dH).sum()
    variance = (W * dW**2).sum() + (H * dH**2).sum() - mean**2
    assert line_at(engine, state).variance == pytest.approx(float(variance), rel=1e-12, abs=0)


@every_engine
def test_a_step_that_would_make_the_slack_negative_is_an_error(make):
    engine = make([[0]])  # both slopes are 1/32, so with ε = 128 the factors are −3 and Z is −1
    state = with_slack(engine, engine.array([[0.25]]), engine.array([[0.25]]))
    with pytest.raises(StepError, match="would leave the simplex"):
        engine.step(state, engine.number(128))


def test_the_engines_take_the_same_damped_steps():
    ends = []
    for name in ("mpmath", "arb", "float64"):
        engine, state, *_ = quarter_of_the_simplex(ENGINES[name])
        ends.append(fractions(next(islice(damped_steps(engine, state), 20, None)).W, engine))
    assert abs(ends[1] / ends[0] - 1).max() < 1e-30
    assert abs(ends[2] / ends[0] - 1).max() < 2**-26


@pytest.mark.parametrize("V", [[[1]], [[1, 1], [1, 1]], [[1e6, 0, 1], [0, 0, 0], [3, 0, 2]]])
@pytest.mark.parametrize("rank", [1, 3])
def test_the_start_is_positive_nearly_balanced_and_at_the_scale_of_u(V, rank):
    U = as_problem(V, rank).U()
    W, H = balanced_start(U, rank, 0)
    assert min(W.min(), H.min()) > 0 and W.sum() + H.sum() < 0.52
    assert (abs(W.sum(0) / H.sum(1) - 1) > 0).all() and abs(W.sum(0) / H.sum(1) - 1).max() < 2 / 31
    assert (W @ H).sum() == pytest.approx(U.sum(), rel=0.07)
    np.testing.assert_allclose(balanced_start(scipy.sparse.csr_array(U), rank, 0)[1], H, rtol=1e-14)


def test_the_starts_fill_an_open_set():
    U = as_problem([[1, 2, 3], [4, 5, 6]], 2).U()
    starts = np.array([np.append(*balanced_start(U, 2, seed)) for seed in range(40)])
    assert np.linalg.matrix_rank(starts - starts.mean(0), tol=1e-4 * starts.max()) == 10


@pytest.mark.parametrize("name", ["float64", "mpmath", "arb"])
def test_shrinking_and_balancing_a_start_keeps_its_product_if_it_can(name):
    engine = ENGINES[name]([[1, 1]])
    W, H = engine.array([[100, 7]]), engine.array([[Fraction(1, 100), Fraction(3, 100)], [0, 0]])
    for unit, mass, rel in ((10, 1 / 5, 1e-14), (1, 1 / 4, 1 / 15)):
        pair = shrunk_and_balanced(engine, W, H, engine.number(unit), 0)
        A, B = (fractions(x, engine).astype(float) for x in pair)
        assert (A @ B)[0] == pytest.approx([mass**2 / 4, mass**2 * 0.75], rel=rel)
        assert 1e-6 < abs(A[0, 0] / B[0].sum() - 1) < 1 / 15 and A[0, 1] == B[1].sum() == 0
