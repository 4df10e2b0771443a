"""Numbers to SymPy and to text, and SymPy's real algebraic numbers into one field."""

import math
from collections import OrderedDict
from collections.abc import Iterable

import sympy
from flint import fmpq

from nmfsym.algebraic.enclosed import Enclosed
from nmfsym.algebraic.field import ONE, ZERO, Algebraic, Coefficients, Number, field_of, identify
from nmfsym.algebraic.rootof import root_of, root_text
from nmfsym.algebraic.roots import real_roots

_SHORT = 10**12  # a square root is short if its discriminant is below this

# Finding one field for several roots of high degree takes far longer than anything done in it,
# so we remember where the latest roots that we handed out came from.
_ORIGINS: OrderedDict[sympy.Expr, Algebraic] = OrderedDict()
_REMEMBERED = 4096


def _radical(minimal: Coefficients, index: int) -> sympy.Expr | None:
    """A root of ax² + bx + c, or of ax⁴ + bx² + c, if it is short."""
    if len(minimal) == 3:
        c, b, a = minimal
        if b * b - 4 * a * c < _SHORT and a < _SHORT:
            return (-b + (2 * index - 1) * sympy.sqrt(b * b - 4 * a * c)) / sympy.Integer(2 * a)
    if len(minimal) == 5 and minimal[1] == minimal[3] == 0:
        c, b, _ = minimal[::2]
        squares = [_radical(minimal[::2], k) for k in ((1,) if c < 0 else (0, 1))]
        if None not in squares:
            roots = [sympy.sqrt(square) for square in squares]
            return [*(-root for root in reversed(roots)), *roots][index]
    return None


def to_sympy(x: Number) -> sympy.Expr:
    """A rational, a short radical, or else a root of the minimal polynomial.

    An enclosed number becomes a Float of 50 digits.
    """
    if isinstance(x, Enclosed):
        return to_sympy(x.ball.mid().fmpq()).evalf(50)
    if not isinstance(x, Algebraic):
        return sympy.Rational(int(x.p), int(x.q))
    minimal, index = x.identity
    result = _radical(minimal, index)
    if result is None:
        result = root_of(minimal, index)
    _ORIGINS[result] = x
    if len(_ORIGINS) > _REMEMBERED:
        _ORIGINS.popitem(last=False)
    return result


def to_text(x: Number) -> str:
    """What `sympy.sympify` reads as x."""
    if not isinstance(x, Algebraic):
        return str(x)
    minimal, index = identify(x)
    if (radical := _radical(minimal, index)) is not None:
        return str(radical)
    return root_text(minimal, index)


def from_sympy(expressions: Iterable[sympy.Expr]) -> list[Number]:
    """Rationals, real radicals, real `CRootOf`s and arithmetic on them, all in one field.

    Anything else, a float included, is a ValueError.
    """
    expressions = [sympy.sympify(e, strict=True) for e in expressions]
    remembered = {e: x for e in expressions if (x := _ORIGINS.get(e)) is not None}
    top = field_of(remembered.values())
    known = {e: x for e, x in remembered.items() if top and top.extends(x.field)}
    return [_read(e, known) for e in expressions]


def _read(e: sympy.Expr, known: dict[sympy.Expr, Number]) -> Number:
    """Each new root is adjoined to the field of all that is known so far."""
    if e in known:
        return known[e]
    if e.is_Rational:
        return fmpq(int(e.p), int(e.q))
    if e.is_Add or e.is_Mul:
        return (sum if e.is_Add else math.prod)(_read(term, known) for term in e.args)
    if isinstance(e, sympy.AlgebraicNumber):
        return _read(e.as_expr(), known)
    if e.is_Pow and e.exp.is_Integer:
        return _read(e.base, known) ** int(e.exp)
    if e.is_Pow and e.exp.is_Rational and (base := _read(e.base, known)) >= 0:
        binomial = [-base, *[ZERO] * (e.exp.q - 1), ONE]
        root = real_roots(binomial, list(known.values()))[-1]
        known[sympy.Pow(e.base, sympy.Rational(1, e.exp.q))] = root
        return root ** int(e.exp.p)
    if isinstance(e, sympy.CRootOf) and e.is_real:
        polynomial = [_read(c, known) for c in reversed(e.poly.all_coeffs())]
        known[e] = real_roots(polynomial, list(known.values()))[e.index]
        return known[e]
    raise ValueError(f"{str(e)[:60]} is not a rational, a real radical or a real CRootOf")
