"""The SymPy numbers that we hand out: equal to SymPy's own, and evaluated without its isolation."""

import copy
import pickle

import mpmath
import pytest
import sympy
from flint import fmpq
from sympy.polys import rootoftools

from nmfsym.algebraic import from_sympy, real_roots, to_sympy, to_text

x = sympy.Symbol("x")


def handed_out(polynomial):
    coefficients = sympy.Poly(polynomial, x).all_coeffs()[::-1]
    return [to_sympy(root) for root in real_roots([fmpq(int(c)) for c in coefficients])]


@pytest.fixture
def _no_isolation_by_sympy(monkeypatch):
    def refuse(*_, **__):
        raise AssertionError("SymPy was asked to isolate a root")

    monkeypatch.setattr(rootoftools.ComplexRootOf, "_get_reals_sqf", refuse)
    monkeypatch.setattr(rootoftools, "_reals_cache", rootoftools._pure_key_dict())


@pytest.mark.parametrize(
    "polynomial",
    [x**3 - 3 * x + 1, x**3 - 108 * x + 216, 7 * x**3 - 8, x**3 - 16, 9 * x**5 - x - 2],
)
def test_they_are_equal_to_sympy_s_own(polynomial):
    for index, ours in enumerate(handed_out(polynomial)):
        theirs = sympy.CRootOf(polynomial, index)
        assert ours == theirs and theirs == ours and hash(ours) == hash(theirs)
        assert not ours != theirs and ours != theirs + 1  # noqa: SIM202
        assert isinstance(ours, type(theirs)) and ours - theirs == 0 and sympy.Eq(ours, theirs)
        assert sympy.sympify(to_text(*from_sympy([ours]))) == ours == copy.deepcopy(ours)
        for use in (str, sympy.srepr, sympy.latex, sympy.simplify, sympy.expand, sympy.sqrt, abs):
            assert use(ours) == use(theirs)
        assert ours.func(*ours.args) == theirs and (ours * x).subs(x, 3) == 3 * theirs
        assert ours.as_coeff_Mul() == theirs.as_coeff_Mul() and (ours < 0.5) == (theirs < 0.5)
        assert sympy.minimal_polynomial(ours, x) == polynomial
        assert abs(ours.evalf(50) - theirs.evalf(60)) < 1e-48


@pytest.mark.usefixtures("_no_isolation_by_sympy")
@pytest.mark.parametrize("scale", [1, 6])
def test_roots_that_agree_to_150_digits_are_evaluated_and_sorted(scale):
    centre = scale * 10**150
    shifted = (x - centre) ** 3 - 3 * scale**2 * (x - centre) + scale**3
    roots = pickle.loads(pickle.dumps(handed_out(shifted)))
    middle = sympy.Integer(centre)
    assert sorted([*roots[::-1], middle]) == [roots[0], middle, *roots[1:]]
    assert all(float(root) == float(centre) and root.is_positive for root in roots)
    context = mpmath.mp.clone()
    context.dps = 40
    for root, k in zip(roots, (8, 4, 2), strict=True):  # the roots of y³ − 3y + 1
        expected = 2 * scale * context.cos(k * context.pi / 9)
        assert abs(context.mpf(str(root.evalf(190) - centre)) - expected) < 1e-30


@pytest.mark.usefixtures("_no_isolation_by_sympy")
def test_the_methods_of_a_root():
    [root] = handed_out(x**3 - 2)
    assert abs(root.eval_rational(sympy.Rational(1, 10**30)) ** 3 - 2) < 5e-30
    assert abs(root.eval_rational(n=40) ** 3 - 2) < 1e-39
    assert abs(root.eval_approx(40) ** 3 - 2) < 1e-38


def test_long_coefficients_are_neither_factored_nor_too_long_to_print():
    hard = (2**521 - 1) * (2**607 - 1)
    [root] = handed_out(x**3 + hard * x - hard * 10**5000)
    assert len(str(root)) > 5000 and str(root).startswith("CRootOf(x**3 + ")
