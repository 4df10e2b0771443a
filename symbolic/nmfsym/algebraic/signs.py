"""Exact zero tests and signs of SymPy expressions in real algebraic numbers.

An enclosure that leaves out 0 settles both at once. Otherwise the expression is worked out in a
number field, where 0 has only one form.
"""

import math
from collections import defaultdict
from typing import Any

import sympy
from flint import arb, fmpq
from sympy import Expr

from nmfsym.algebraic import field
from nmfsym.algebraic.convert import from_sympy, minimal_polynomial
from nmfsym.algebraic.precision import precision
from nmfsym.arguments import as_expression

_BITS = 1024


def is_zero(expression: Any) -> bool:
    """Whether an expression is exactly 0.

    Parameters
    ----------
    expression : SymPy expression, matrix, or tuple or list of them
        A polynomial, or a ratio of polynomials, in symbols, rationals, real radicals and real
        `CRootOf` values. With symbols, the question is whether it is 0 wherever it is defined.

    Returns
    -------
    bool
        True if it is 0 in every entry.

    Raises
    ------
    ValueError
        For a float, or anything else that has no exact answer here.
    ZeroDivisionError
        If it divides by 0.

    Examples
    --------
    >>> from sympy import sqrt
    >>> is_zero(sqrt(2) + sqrt(3) - sqrt(5 + 2 * sqrt(6)))
    True
    """
    if isinstance(expression, sympy.MatrixBase | tuple | list):
        answers = [is_zero(entry) for entry in expression]  # so that no float goes unnoticed
        return all(answers)
    expression = as_expression(expression, "the expression")
    if not expression.free_symbols:
        return sign(expression) == 0
    numerator, denominator = map(_coefficients, _refusing_floats(expression).as_numer_denom())
    if all(map(is_zero, denominator)):
        raise ZeroDivisionError("the expression divides by 0")
    return all(map(is_zero, numerator))


def sign(expression: Any) -> int:
    """The exact sign of a real algebraic number, however near it is to 0.

    Parameters
    ----------
    expression : SymPy expression
        Sums, products and ratios of rationals, real radicals and real `CRootOf` values.

    Returns
    -------
    int
        −1, 0 or 1.

    Raises
    ------
    ValueError
        For a float, a symbol, or anything else that has no exact answer here.
    ZeroDivisionError
        If it divides by 0.

    Examples
    --------
    >>> from sympy import sqrt
    >>> sign(sqrt(10**80 + 1) - 10**40)
    1
    """
    expression = _refusing_floats(as_expression(expression, "the expression"))
    with precision(_BITS):
        ball = _enclosure(expression)
    if ball > 0 or ball < 0:
        return 1 if ball > 0 else -1
    return field.sign(from_sympy([expression])[0])


def _refusing_floats(expression: Expr) -> Expr:
    if expression.has(sympy.Float):
        raise ValueError(
            "the expression holds a float, so it has no exact answer: use sympy.Rational. The "
            'sample of a family whose rigor is "interval" is in floats too'
        )
    if expression.has(sympy.zoo):
        raise ZeroDivisionError("the expression divides by 0")
    return expression


def _enclosure(e: Expr) -> arb:
    """A ball around the value, or NaN, which has no sign."""
    if e.is_Rational:
        return arb(fmpq(int(e.p), int(e.q)))
    if e.is_Add or e.is_Mul:
        return (sum if e.is_Add else math.prod)(map(_enclosure, e.args))
    if e.is_Pow and e.exp.is_Rational:
        base = _enclosure(e.base)
        if base.is_finite() and (e.exp.is_Integer or base > 0):
            return base.root(int(e.exp.q)) ** int(e.exp.p)
    if isinstance(e, sympy.CRootOf) and e.is_real:
        return field.root_balls(minimal_polynomial(e), _BITS)[e.index]
    return arb("nan")


def _coefficients(polynomial: Expr) -> list[Expr]:
    """Those of the monomials in the symbols. SymPy's sparse rings expand far faster than `expand`,
    so each irrational number is made one more of their generators.
    """
    leaves = list(dict.fromkeys(_leaves(polynomial)))
    symbols, numbers = ([x for x in leaves if x.is_Symbol == wanted] for wanted in (True, False))
    stand_ins = {number: sympy.Dummy() for number in numbers}
    ring = sympy.ring([*symbols, *stand_ins.values(), sympy.Dummy()], sympy.QQ)[0]
    terms = defaultdict(list)
    for powers, c in ring.from_expr(polynomial.xreplace(stand_ins)).items():
        factors = map(pow, numbers, powers[len(symbols) :])
        terms[powers[: len(symbols)]].append(sympy.Mul(sympy.QQ.to_sympy(c), *factors))
    return [sympy.Add(*parts) for parts in terms.values()]


def _leaves(e: Expr) -> list[Expr]:
    """The symbols and irrational numbers that e is a polynomial in."""
    if e.is_Add or e.is_Mul or (e.is_Pow and e.exp.is_Integer and e.exp > 0):
        return [leaf for part in e.args for leaf in _leaves(part)]
    if e.free_symbols and not (e.is_Symbol and e.is_commutative):
        raise ValueError(f"{str(e)[:60]} is not a ratio of polynomials in its symbols")
    if not e.free_symbols:
        sign(e)  # it must be algebraic, even where an answer could do without it
    return [] if e.is_Rational else [e]
