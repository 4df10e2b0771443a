"""`gradient`, `step` and `iterates`, against exact arithmetic and against `factor`."""

from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse

import nmfref
from nmfref.tools.crosscheck.algebra import step_bound
from support.engines import dyadic_point, exact_gradient, exact_step, fractions

V = [[4, 1, 0], [1, 5, 1], [0, 2, 3]]


@pytest.mark.parametrize("wrap", [np.asarray, scipy.sparse.csr_array])
def test_the_float_gradient_is_exact_where_nothing_rounds(wrap):
    U, W, H = dyadic_point(3, 2, 2)
    found = nmfref.gradient(wrap(U.astype(float)), W, H)
    assert all(
        (fractions(a) == b).all() for a, b in zip(found, exact_gradient(U, W, H), strict=True)
    )


@pytest.mark.parametrize("total", [1, Fraction(1, 3), Fraction(4, 3)])
@pytest.mark.parametrize(("digits", "roundoff"), [(None, 2.0**-53), (60, 1e-90)])
def test_a_step_is_the_papers_formula_on_the_simplex_and_off_it(total, digits, roundoff):
    U, W, H = dyadic_point(3, 2, 2)
    point = U, W * total, H * total, Fraction(1, 3)
    for found, exact in zip(nmfref.step(*point, digits), exact_step(*point), strict=True):
        assert abs(fractions(found) / exact - 1).max() < step_bound((3, 2, 2), 1) * roundoff


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([[0]], [[0.9]], [[0.1]], 7), "would leave the simplex"),
        (([[0]], [[0.9]], [[0.1]], 7, 20), "would leave the simplex"),
        (([[1, 2]], [[1]], [[1]], 1), "U is 1×2, W is 1×1, H is 1×1"),
        (([[1]], [[-1]], [[1]], 1), "W has a negative entry"),
        (([[1]], [[1]], [[1]], "large"), "epsilon must be a number"),
        (([[1]], [[1e200]], [[1e200]], 1), "overflows"),
        (([[1]], [[1]], [[1]], 1, 0), "digits must be at least 1"),
    ],
)
def test_bad_input_to_a_step(arguments, words):
    with pytest.raises(nmfref.InputError, match=words):
        nmfref.step(*arguments)


@pytest.mark.parametrize(
    "options", [{}, {"method": "slack", "seed": 3}, {"method": "lee-seung"}, {"digits": 25}]
)
def test_each_iterate_is_what_factor_returns_after_that_many_steps(options):
    points = list(nmfref.iterates(V, 2, steps=3, **options))
    assert [point.step for point in points] == [0, 1, 2, 3]
    for point in points[::3]:
        result = nmfref.factor(V, 2, steps=point.step, **options)
        assert (point.W == result.W).all() and (point.H == result.H).all()
        assert point.objective == result.objective


def test_iterates_stops_where_factor_does_and_is_not_disturbed_by_its_caller():
    options, errors = {"method": "lee-seung", "tol": 1e-5}, np.geterr()
    for point in nmfref.iterates(V, 2, **options):
        point.W[:] = 0
        assert np.geterr() == errors
    result = nmfref.factor(V, 2, **options)
    assert (point.step, point.objective) == (result.steps, result.objective)
    assert [point.step for point in nmfref.iterates([[0]], 1)] == [0]


def test_iterates_checks_its_options_at_once():
    with pytest.raises(nmfref.InputError, match="the rank"):
        nmfref.iterates(V, 0)
