"""The top of `nmfsym`, on symbols and on samples of `kkt`, against SymPy's own calculus."""

import subprocess
import sys
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
import sympy
from sympy import CRootOf, Matrix, Rational, Symbol, sqrt

import nmfref
import nmfsym
from nmfsym import is_zero, sign
from support.kkt import Inline

HALF, ONE, x, y = Rational(1, 2), Matrix([1]), Symbol("x"), Symbol("y")
CUBIC = Matrix([[4, 1, 0], [1, 5, 1], [0, 2, 3]])


def test_importing_it_loads_no_heavy_library():
    code = "import sys, nmfsym; assert not {'sympy', 'flint', 'numpy'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True, cwd=nmfsym.__path__[0] + "/..")


def test_each_public_name_has_an_example():
    assert len(dir(nmfsym)) == 11 and not hasattr(nmfsym, "derive")
    assert all(">>>" in getattr(nmfsym, name).__doc__ for name in nmfsym.__all__)


@pytest.mark.parametrize("shape", [(1, 1, 1), (2, 1, 2), (2, 3, 1)])
def test_the_derivatives_of_symbols_are_sympys(shape):
    V, W, H = nmfsym.symbols(*shape)
    F, unknowns = (V - W * H).norm() ** 2, [*W, *H]
    assert nmfsym.objective(V, W, H) == F.expand()
    assert nmfsym.gradient(V, W, H) == tuple(X.applyfunc(F.diff).expand() for X in (W, H))
    assert nmfsym.hessian(V, W, H) == sympy.hessian(F, unknowns).expand()


def test_lemma_3_has_the_hessian_on_the_left_and_the_gradient_on_the_right():
    V, W, H = nmfsym.symbols(2, 1, 2)
    F = (V - W * H).norm() ** 2
    left, right = nmfsym.lemma_3(V, W, H, 1)
    assert left == (sympy.hessian(F, [*W, *H]) * Matrix([0, W[1], 0, W[3], 0, -H[1]])).expand()
    assert right == Matrix([0, -F.diff(W[1]), 0, -F.diff(W[3]), 0, F.diff(H[1])]).expand()


def test_the_step_and_its_jacobian_on_symbols():
    U, W, H = nmfsym.symbols(2, 1, 1)
    F, unknowns = (U - W * H).norm() ** 2, [*W, *H]
    Z = 1 - x * sum(a * F.diff(a) for a in unknowns)
    expected = Matrix([a * (1 - x * F.diff(a)) / Z for a in unknowns])
    assert is_zero(Matrix.vstack(*nmfsym.step(U, W, H, x)) - expected)
    J = nmfsym.jacobian(U, W, H, x)
    assert is_zero(J - expected.jacobian(unknowns))
    assert not is_zero(J.T - expected.jacobian(unknowns))


def test_the_threshold_of_symbols():
    V, _, _ = nmfsym.symbols(1, 2, 3)
    assert is_zero(nmfsym.threshold(V, 3) ** 4 - 6**4 * 2 * (V[0] ** 2 + V[1] ** 2))


@pytest.fixture(scope="module")
def families():
    """All are converted first, so entries that they share are remembered in several fields."""
    listed = nmfref.kkt(CUBIC, 2, executor=Inline()).families
    return [f for f in listed if f.W.has(CRootOf) | f.H.has(CRootOf)]


def test_identities_at_samples_of_high_degree(families):
    assert max(root.poly.degree() for f in families for root in f.H.atoms(CRootOf)) >= 6
    for family in families[::3]:
        W, H, fit = family.W, family.H, family.W * family.H
        overlap = sympy.trace((CUBIC - fit).T * fit)
        assert is_zero(overlap) and not is_zero(overlap + Rational(1, 10**400))
        assert sign(overlap - Rational(1, 10**400)) == -1
        assert nmfsym.objective(CUBIC, W, H) == family.value
        dW, dH = nmfsym.gradient(CUBIC, W, H)
        assert is_zero((dW - 2 * (fit - CUBIC) * H.T, dH - 2 * W.T * (fit - CUBIC)))
        assert nmfsym.step(CUBIC, W, H, HALF) == (W, H)
        assert nmfsym.classify(CUBIC, W, H).second_order == family.second_order


def test_a_sample_may_be_scaled_by_a_symbol(families):
    W, H = families[0].W, families[0].H
    assert is_zero(nmfsym.objective(CUBIC, x * W, H / x) - families[0].value)
    assert not is_zero(nmfsym.objective(CUBIC, x * W, H) - families[0].value)


def test_the_jacobian_at_a_sample_leaves_a_scaling_as_it_is(families):
    W, H = families[0].W, families[0].H
    s = Matrix([*W, *-H])
    assert is_zero(s.T * nmfsym.hessian(CUBIC, W, H) * s)
    assert is_zero(nmfsym.jacobian(CUBIC, W, H, HALF) * s - s)


def test_values_of_different_families_are_ordered(families):
    for a, b in pairwise(families):
        assert sign(b.value - a.value) == int(a.value != b.value)


ROOT = CRootOf(x**3 - x - 1, 0)
HIDDEN_ZERO = sqrt(2) + sqrt(3) - sqrt(5 + 2 * sqrt(6))


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (0, 0),
        (Fraction(-1, 10**500), -1),
        (ROOT**3 - ROOT - 1, 0),
        (1 / ROOT - ROOT**2 + 1, 0),
        (ROOT**3 - ROOT - 1 + Rational(1, 10**500), 1),
        (HIDDEN_ZERO, 0),
        (sqrt(10**400 + 1) - 10**200 - Rational(1, 2 * 10**200), -1),
        (2 ** Rational(-2, 3) - Rational(63, 100), -1),
    ],
)
def test_signs(expression, expected):
    assert (sign(expression), is_zero(expression)) == (expected, expected == 0)


def test_a_ratio_of_polynomials_is_zero_only_if_every_coefficient_is():
    assert is_zero(1 / (x - y) - 1 / (x + y) - 2 * y / (x**2 - y**2))
    assert is_zero(x * HIDDEN_ZERO + y * (ROOT**3 - ROOT - 1))
    assert not is_zero(x * HIDDEN_ZERO + y * ROOT) and not is_zero(x - y)


@pytest.mark.parametrize(
    "expression",
    [0.0, sqrt(2) + 0.5, 0.5 * x, sympy.pi, x * sympy.pi, sympy.I, sqrt(x), sympy.sin(x), "0"],
)
def test_what_has_no_exact_answer_is_refused(expression):
    for function in is_zero, sign:
        with pytest.raises(ValueError):
            function(expression)


@pytest.mark.parametrize("expression", [1 / HIDDEN_ZERO, x / HIDDEN_ZERO, x / sympy.S.Zero])
def test_a_division_by_zero_is_no_answer(expression):
    with pytest.raises(ZeroDivisionError):
        is_zero(expression)


def test_a_z_that_is_zero_in_disguise_is_an_error():
    with pytest.raises(ZeroDivisionError, match="Z is 0"):
        nmfsym.step(0 * ONE, ONE, ONE, Rational(1, 4) + HIDDEN_ZERO)


def test_lists_arrays_and_floats_are_taken():
    assert nmfsym.objective([[Fraction(1, 3)]], np.array([[1]]), ONE) == Rational(4, 9)
    assert nmfsym.step([[1 / 16]], [[0.75]], [[0.25]], 0.5)[0][0] == pytest.approx(93 / 122)


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        ("gradient", (ONE, ONE, Matrix([[1, 2]])), "do not multiply"),
        ("objective", ([["1 + 1"]], ONE, ONE), "each entry of V must be a number"),
        ("hessian", (ONE, [1], ONE), "W must be a SymPy matrix"),
        ("hessian", (ONE, ONE, [[1], [1, 2]]), "H must be a SymPy matrix"),
        ("step", (ONE, ONE, ONE, "1/2"), "epsilon must be a number"),
        ("lemma_3", (ONE, ONE, ONE, 1), "k must be an integer from 0 to 0"),
        ("symbols", (2, 0, 1), "m must be an integer of at least 1"),
        ("symbols", (10**6, 10**6, 1), "too large"),
        ("gradient", (np.ones((40, 40)), np.ones((40, 1)), np.ones((1, 40))), "too large"),
        ("threshold", (ONE, 1.5), "the rank must be an integer"),
    ],
)
def test_bad_input_names_its_cause(function, arguments, message):
    with pytest.raises(ValueError, match=message):
        getattr(nmfsym, function)(*arguments)
