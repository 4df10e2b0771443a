"""Exact arithmetic, against identities and against SymPy's own numerics."""

import pickle
import time

import pytest
import sympy
from flint import ctx, fmpq
from sympy import CRootOf, Rational, sqrt
from sympy.abc import x

from nmfsym.algebraic import (
    approximate,
    between,
    compare,
    identify,
    polynomial_gcd,
    real_roots,
    square_root,
)
from nmfsym.algebraic.convert import from_sympy, to_sympy, to_text
from nmfsym.deadline import OutOfTimeError, check_time, until

CUBIC = x**3 - 3 * x + 1
SAMPLES = [
    Rational(-3, 7),
    1 - sqrt(2),
    sqrt(2) + sqrt(3),
    -sqrt(3 - sqrt(2)),
    sqrt(1 + sqrt(2)),
    2 ** Rational(-2, 3),
    CRootOf(CUBIC, 0),
    CRootOf(CUBIC, 1) * sqrt(5) - 1,
    sqrt(10**13 + 1),
    sympy.AlgebraicNumber(sqrt(2), [3, 1]),
]


def roots(*coefficients):
    return real_roots([fmpq(c) for c in coefficients])


@pytest.mark.parametrize("expression", SAMPLES, ids=str)
def test_a_number_survives_every_conversion(expression):
    [number] = from_sympy([expression])
    near = approximate(number, 140)
    copies = to_sympy(number), sympy.sympify(to_text(number)), Rational(int(near.p), int(near.q))
    for copy in copies:
        assert abs(copy.evalf(50) / expression.evalf(50) - 1) < 1e-40
    assert identify(pickle.loads(pickle.dumps(number))) == identify(number)


def test_only_short_radicals_are_written_out():
    assert to_text(roots(-1, -1, 1)[0]) == "1/2 - sqrt(5)/2"
    assert to_text(roots(1, -3, 0, 1)[2]) == "CRootOf(x**3 - 3*x + 1, 2)"
    assert to_text(roots(-(10**13) - 1, 0, 1)[1]) == "CRootOf(x**2 - 10000000000001, 1)"


def test_hidden_identities_are_seen():
    a, b, nested, *cubic = from_sympy(
        [sqrt(2), sqrt(3), sqrt(5 + 2 * sqrt(6)), *(CRootOf(CUBIC, k) for k in range(3))]
    )
    assert a + b == nested and a != b and 1 / (b - a) == nested and nested**-1 == b - a
    assert sum(cubic) == 0 and cubic[0] * cubic[1] * cubic[2] == -1
    assert cubic[0] < 0 < cubic[1] < a < cubic[2] < b and abs(cubic[0]) == -cubic[0]


def test_signs_are_right_far_below_the_first_precision():
    root = square_root(fmpq(2))
    below = fmpq(sympy.integer_nthroot(2 * 10**400, 2)[0], 10**200)
    assert below < root < below + fmpq(1, 10**200)
    assert compare(root, square_root(2 + fmpq(1, 10**200))) == -1
    assert compare(root, square_root(fmpq(2))) == 0


def test_roots_over_a_field_leave_out_those_of_its_conjugates():
    minus, plus = roots(-2, 0, 1)
    assert real_roots([-minus, fmpq(0), fmpq(1)]) == []
    found = real_roots([-plus, fmpq(0), fmpq(1)])
    assert [float(y) for y in found] == pytest.approx([-(2**0.25), 2**0.25])
    assert all(y * y == plus for y in found)
    assert real_roots([fmpq(2), -2 * plus, fmpq(1)]) == [plus]  # a double root, once


def test_gcd_over_a_field():
    root, one = square_root(fmpq(2)), fmpq(1)
    constant, lead = polynomial_gcd([fmpq(-2), fmpq(0), one], [root, -1 - root, one])
    assert -constant / lead == root
    assert len(polynomial_gcd([root, one], [one, one])) == 1


def test_unrelated_fields_do_not_mix_silently():
    with pytest.raises(TypeError):
        square_root(fmpq(2)) + square_root(fmpq(3))


def test_between_is_strictly_between():
    points = [None, *roots(-2, 0, 1)[:1], fmpq(-1), fmpq(0), fmpq(1), *roots(-2, 0, 1)[1:], fmpq(9)]
    for place, low in enumerate(points):
        for high in [*points[place + 1 :], None]:
            middle = between(low, high)
            assert (low is None or low < middle) and (high is None or middle < high)


@pytest.mark.parametrize("bad", [sympy.Float(0.5), sympy.pi, sympy.I, x, CRootOf(x**3 - 2, 1)])
def test_what_is_not_real_and_exact_is_refused(bad):
    with pytest.raises(ValueError, match="is not a rational"):
        from_sympy([bad])


def test_global_precision_is_left_alone():
    before = ctx.prec
    approximate(square_root(fmpq(7)), 1000)
    assert ctx.prec == before


def test_a_deadline_stops_arithmetic_and_then_lifts():
    root = square_root(fmpq(2))
    with pytest.raises(OutOfTimeError), until(time.time() - 1):
        root * root
    check_time()


def test_the_minimal_polynomial_of_a_generator_and_of_a_number_in_a_subfield():
    two = square_root(fmpq(2))
    three = square_root(fmpq(3), [two])
    assert identify(two + three) == ((1, 0, -10, 0, 1), 3)
    assert identify(two * three / 2) == ((-3, 0, 2), 1)
