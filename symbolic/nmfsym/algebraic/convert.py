"""Numbers to SymPy and to text, and SymPy's real algebraic numbers into one field."""

import math
import threading
from collections import OrderedDict
from collections.abc import Iterable

import sympy
from flint import fmpq

from nmfsym.algebraic.enclosed import Enclosed
from nmfsym.algebraic.field import ONE, ZERO, Algebraic, Coefficients, Field, Number, identify
from nmfsym.algebraic.rootof import root_of, root_text
from nmfsym.algebraic.roots import real_roots

_SHORT = 10**12  # a square root is short if its discriminant is below this

# Finding one field for several roots of high degree takes far longer than anything done in it,
# so we remember where the latest roots that we handed out came from. Samples may share an entry,
# each in a field of its own.
_ORIGINS: OrderedDict[sympy.Expr, dict[Field, Algebraic]] = OrderedDict()
_REMEMBERED, _FIELDS_EACH = 2**14, 64
_ORIGINS_LOCK = threading.Lock()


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
        if result.is_Mul:  # arithmetic will part the root from its whole factor
            _remember(result.args[1], x / int(result.args[0]))
    _remember(result, x)
    return result


def _remember(expression: sympy.Expr, x: Algebraic) -> None:
    with _ORIGINS_LOCK:
        origins = _ORIGINS.pop(expression, {}) | {x.field: x}
        _ORIGINS[expression] = dict(list(origins.items())[-_FIELDS_EACH:])
        if len(_ORIGINS) > _REMEMBERED:
            _ORIGINS.popitem(last=False)


def _recall(expressions: list[sympy.Expr]) -> dict[sympy.Expr, Number]:
    """As many of the expressions, and of the roots in them, as we know in one field."""
    wanted = [*expressions, *(root for e in expressions for root in e.atoms(sympy.CRootOf))]
    with _ORIGINS_LOCK:
        origins = {e: _ORIGINS[e] for e in wanted if e in _ORIGINS}
        for e in origins:
            _ORIGINS.move_to_end(e)
    tops = dict.fromkeys(field for own in origins.values() for field in own)
    choices = (
        {e: x for e, own in origins.items() for field, x in own.items() if top.extends(field)}
        for top in sorted(tops, key=lambda field: len(field.minimal))
    )
    return max(choices, key=len, default={})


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
    known = _recall(expressions)
    return [_read(e, known) for e in expressions]


def in_one_known_field(expressions: list[sympy.Expr]) -> list[Number] | None:
    """`from_sympy`, if that is cheap: each is rational, or we handed it out from the same field."""
    known = _recall([e for e in expressions if not e.is_Rational])
    if all(e.is_Rational or e in known for e in expressions):
        return [_read(e, known) for e in expressions]
    return None


def minimal_polynomial(root: sympy.CRootOf) -> Coefficients:
    return tuple(map(int, reversed(root.poly.all_coeffs())))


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
