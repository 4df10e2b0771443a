from fractions import Fraction

import numpy as np

from nmfref.engines import batch
from nmfref.engines.batch import run_batch
from nmfref.tools.crosscheck.algebra import step_bound
from support.engines import dyadic_point, exact_gradient, exact_objective, exact_step

U_1 = np.array([[1 / 16]])


def stack(*values):
    return np.array(values, dtype=float).reshape(-1, 1, 1)


def test_each_start_takes_its_own_exact_steps(monkeypatch):
    monkeypatch.setattr(batch, "CHUNK", 12)
    U = next(dyadic_point(3, 2, 2))
    starts = [tuple(dyadic_point(3, 2, 2, seed))[1:] for seed in range(5)]
    sizes = [Fraction(1, 2**b) for b in range(1, 6)]
    W, H = (3 * np.array(x, dtype=float) for x in zip(*starts, strict=True))
    result = run_batch(U.astype(float), W, H, sizes, 2)
    bound = step_bound((3, 2, 2), 2) * 2.0**-53
    for b, (point, size) in enumerate(zip(starts, sizes, strict=True)):
        point = exact_step(U, *exact_step(U, *point, size), size)
        expected = (*point, *exact_gradient(U, *point), exact_objective(U, *point))
        for actual, value in zip(result.state, expected, strict=False):
            assert np.abs(actual[b] - np.array(value, dtype=float)).max() <= bound
    assert not result.stopped.any()
    assert not result.rose.any()


def test_a_start_that_would_leave_the_simplex_stays_put_and_is_marked():
    result = run_batch(U_1, stack(3, 3, 1), stack(1, 1, 1), [8, 0.5, 16 / 3], 1)
    assert result.stopped.tolist()[:2] == [True, False]
    assert result.state.W[0, 0, 0] == 0.75
    assert np.isfinite(result.state.W).all()


def test_a_rise_is_marked():
    result = run_batch(U_1, stack(0.933, 0.933), stack(0.067, 0.067), [25, 1], 3)
    assert result.rose.tolist() == [True, False]


def test_a_capped_step_at_most_halves_a_numerator():
    # The slopes are 1/16 and 3/16, so ε becomes 8/3.
    result = run_batch(U_1, stack(3, 3), stack(1, 1), [8, 0.5], 1, cap_step=True)
    np.testing.assert_allclose(result.state.W.ravel(), [5 / 6, 93 / 122], rtol=2.0**-50)
    assert not result.stopped.any()
