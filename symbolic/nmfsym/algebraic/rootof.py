"""SymPy's `CRootOf`, with FLINT to evaluate it.

SymPy isolates a root by continued fractions, which takes hours where the roots are large and close
together. Before that it factors the coefficients' common divisor, which can take as long.
"""

import math
from typing import Any

import sympy
from flint import fmpq, fmpz
from sympy.core.relational import _eval_is_ge
from sympy.polys.rootisolation import RealInterval

from nmfsym.algebraic.field import Coefficients, Field, Number, approximate, root_balls
from nmfsym.algebraic.roots import compare

_X = sympy.Symbol("x")
_FACTORED_BITS = 100  # a number this short is factored at once


# Each of these equals SymPy's own object for its number. SymPy hashes and orders expressions by
# the names of their classes, so the names are the same too.
class Mul(sympy.Mul):
    """A whole number times a root."""

    __slots__ = ()
    func = sympy.Mul

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return _times, self.args

    def __eq__(self, other: object) -> bool:
        return isinstance(other, sympy.Mul) and self.args == other.args

    __hash__ = sympy.Mul.__hash__

    @classmethod
    def _from_args(cls, args: Any, is_commutative: bool | None = None) -> sympy.Expr:
        return sympy.Mul._from_args(args, is_commutative)

    @property
    def number(self) -> Number:
        scale, root = self.args
        return int(scale) * root.number


class ComplexRootOf(sympy.ComplexRootOf):
    """A real root of an irreducible polynomial."""

    __slots__ = ()

    def __new__(cls, polynomial: Any, index: Any) -> "ComplexRootOf":
        return cls._new(sympy.PurePoly(polynomial), int(index))

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return _root, (self.minimal, self.index)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, sympy.ComplexRootOf):
            return False
        return self._hashable_content() == other._hashable_content()

    __hash__ = sympy.ComplexRootOf.__hash__

    @property  # type: ignore[misc]
    def __class__(self) -> Any:
        return sympy.ComplexRootOf  # `sympy.minimal_polynomial` asks for just that class

    @property
    def func(self) -> Any:
        return ComplexRootOf

    @property
    def minimal(self) -> Coefficients:
        return tuple(map(int, reversed(self.poly.all_coeffs())))

    @property
    def number(self) -> Number:
        return Field(self.minimal, self.index).element([0, 1])

    def _eval_is_real(self) -> bool:
        return True

    def _eval_is_imaginary(self) -> bool:
        return False

    def _eval_evalf(self, prec: int, **_: Any) -> sympy.Float:
        return _rational(approximate(self.number, prec + 16))._evalf(prec)

    def eval_rational(self, dx: Any = None, dy: Any = None, n: int = 15) -> sympy.Rational:
        bits = 4 * (n + 2)
        if dx:
            size = _rational(approximate(self.number, 2))
            bits = int(abs(size / sympy.Rational(str(dx)))).bit_length() + 3
        return _rational(approximate(self.number, bits))

    def _get_interval(self) -> RealInterval:
        # Arb's balls are disjoint, and a ball that tight leaves out 0.
        enclosure = root_balls(self.minimal, 64)[self.index]
        middle, radius = (_rational(x.fmpq()) for x in (enclosure.mid(), enclosure.rad()))
        ends = tuple(map(sympy.QQ.from_sympy, (middle - radius, middle + radius)))
        return RealInterval(ends, self.poly.rep.to_list(), sympy.ZZ)

    def _set_interval(self, interval: RealInterval) -> None:
        """Nothing of ours is in SymPy's cache of intervals."""

    def _sympystr(self, printer: Any) -> str:
        return root_text(self.minimal, self.index, str(self.poly.gen))


_OURS = (Mul, ComplexRootOf)


@_eval_is_ge.register(_OURS, _OURS)
@_eval_is_ge.register(_OURS, sympy.Rational)
@_eval_is_ge.register(sympy.Rational, _OURS)
def _is_at_least(*pair: Any) -> bool:
    """SymPy's own comparisons give up on numbers that agree to 100 digits."""
    return compare(*(fmpq(x.p, x.q) if x.is_Rational else x.number for x in pair)) >= 0


def _rational(x: fmpq) -> sympy.Rational:
    return sympy.Rational(int(x.p), int(x.q))


def _root(minimal: Coefficients, index: int) -> ComplexRootOf:
    return ComplexRootOf(sympy.PurePoly(minimal[::-1], _X), index)


def _times(scale: sympy.Integer, root: ComplexRootOf) -> Mul:
    product = sympy.Expr.__new__(Mul, scale, root)
    product.is_commutative = True
    return product


def root_of(minimal: Coefficients, index: int) -> sympy.Expr:
    """What `sympy.CRootOf` gives: a whole number times a root, if that shortens the polynomial."""
    scale, degree = _scale(minimal), len(minimal) - 1
    root = _root(tuple(c // scale ** (degree - k) for k, c in enumerate(minimal)), index)
    return root if scale == 1 else _times(sympy.Integer(scale), root)


def _scale(minimal: Coefficients) -> int:
    """The largest s whose powers s, s², … divide the coefficients below the lead, in turn.

    As in SymPy, it is 1 unless the constant exceeds the lead, and for two terms unless s takes the
    whole constant. Large prime factors of a long number are not looked for.
    """
    terms = [(power, abs(c)) for power, c in enumerate(reversed(minimal)) if power and c]
    if minimal[-1] >= abs(minimal[0]):
        return 1
    if len(terms) == 1:
        root, is_exact = sympy.integer_nthroot(terms[0][1], terms[0][0])
        return int(root) if is_exact else 1
    common = fmpz(math.gcd(*(c for _, c in terms)))
    short = common.bit_length() <= _FACTORED_BITS
    scale = 1
    for factor, _ in common.factor() if short else common.factor_smooth(15, proved=0):
        while all(c % (scale * int(factor)) ** power == 0 for power, c in terms):
            scale *= int(factor)
    return scale


def root_text(minimal: Coefficients, index: int, x: str = "x") -> str:
    terms = [_term(c, power, x) for power, c in enumerate(minimal) if c]
    return f"CRootOf({' + '.join(reversed(terms)).replace('+ -', '- ')}, {index})"


def _term(coefficient: int, power: int, x: str) -> str:
    digits = str(fmpz(coefficient))  # Python's own str refuses very long integers
    if power == 0:
        return digits
    return {"1": "", "-1": "-"}.get(digits, f"{digits}*") + (x if power == 1 else f"{x}**{power}")
