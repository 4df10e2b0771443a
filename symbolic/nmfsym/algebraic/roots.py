"""Real roots of a polynomial with algebraic coefficients, and the order of unrelated numbers.

A polynomial is a list of Numbers, constant term first.
"""

from collections.abc import Iterator, Sequence
from functools import cmp_to_key
from itertools import count

from flint import fmpq, fmpq_mpoly_ctx, fmpq_poly

from nmfsym.algebraic.enclosed import BITS, Enclosed
from nmfsym.algebraic.field import (
    ONE,
    ZERO,
    Field,
    Number,
    ball,
    field_of,
    identify,
    primitive,
    root_balls,
    which_root,
)
from nmfsym.algebraic.precision import precisions
from nmfsym.deadline import check_time


def _trimmed(p: Sequence[Number]) -> list[Number]:
    p = list(p)
    while p and not p[-1]:
        p.pop()
    return p


def _divide(p: Sequence[Number], q: Sequence[Number]) -> tuple[list[Number], list[Number]]:
    quotient, rest = [], list(p)
    while len(rest) >= len(q):
        quotient.append(rest.pop() / q[-1])
        for k, coefficient in enumerate(q[:-1], len(rest) - len(q) + 1):
            rest[k] -= quotient[-1] * coefficient
    return quotient[::-1], _trimmed(rest)


def polynomial_gcd(p: Sequence[Number], q: Sequence[Number]) -> list[Number]:
    """A greatest common divisor, by Euclid's algorithm."""
    p, q = _trimmed(p), _trimmed(q)
    while len(q) > 1:
        p, q = q, _divide(p, q)[1]
    return [ONE] if q else p


def real_roots(p: Sequence[Number], beside: Sequence[Number] = ()) -> list[Number]:
    """The distinct real roots, in rising order. A constant, even zero, is given none.

    Each root can be combined with the coefficients and with the numbers `beside`. Two roots may
    lie in different fields, and then only `compare` and `between` take them together.
    """
    p = _trimmed(p)
    if len(p) > 2 and field_of([*p, *beside]):
        p = _divide(p, polynomial_gcd(p, [k * c for k, c in enumerate(p)][1:]))[0]
    if len(p) <= 2:
        return [-p[0] / p[1]] if len(p) == 2 else []
    field = field_of([*p, *beside])
    roots = _roots_over(field, p) if field else _roots_over_rationals(fmpq_poly(p))
    return sorted(roots, key=cmp_to_key(compare))


def _fields(polynomial: fmpq_poly) -> Iterator[Field]:
    for factor, _ in polynomial.factor()[1]:
        minimal = primitive(factor)
        yield from (Field(minimal, index) for index in range(len(root_balls(minimal, 64))))


def _roots_over_rationals(p: fmpq_poly) -> list[Number]:
    return [field.element([0, 1]) for field in _fields(p)]


def _roots_over(base: Field, p: list[Number]) -> Iterator[Number]:
    """Adjoin a root y of the square-free p to ℚ(θ), by the primitive element ζ = y + kθ.

    The norm N(z, k) = Π (z − y − kθ) runs over all conjugates. Where its roots in z are simple,
    each ζ generates both numbers, and θ = −(∂N/∂k)/(∂N/∂z) at ζ.
    """
    t, z, k = fmpq_mpoly_ctx.get(("t", "z", "k")).gens()

    def in_t(polynomial: fmpq_poly) -> Number:
        return sum(c * t**power for power, c in enumerate(polynomial.coeffs()))

    def in_z(polynomial: Number, shift: int) -> fmpq_poly:
        terms = polynomial.subs({"k": shift}).terms()
        return sum((fmpq_poly([c]).left_shift(powers[1]) for powers, c in terms), fmpq_poly())

    shifted = sum(in_t(base.express(c)) * (z - k * t) ** power for power, c in enumerate(p))
    # A large norm is one long call to FLINT, which nothing in this process could cut short.
    check_time(needed=1 if base.modulus.degree() * (len(p) - 1) > 16 else 0)
    norm = in_t(base.modulus).resultant(shifted, "t")
    for shift in count():
        N = in_z(norm, shift)
        if N.gcd(N.derivative()).degree() == 0:
            break
    for field in _fields(N):
        theta = -field.element(in_z(norm.derivative("k"), shift)) / field.element(N.derivative())
        if which_root(theta, base.minimal) == base.index:  # else it is a root of a conjugate of p
            tower = Field(field.minimal, field.index, base, tuple(theta.polynomial.coeffs()))
            yield tower.element(fmpq_poly([0, 1]) - shift * theta.polynomial)


def square_root(x: Number, beside: Sequence[Number] = ()) -> Number:
    """The root that is not negative."""
    return real_roots([-x, ZERO, ONE], beside)[-1]


def compare(x: Number, y: Number) -> int:
    """The sign of x − y, in any two fields. With an `Enclosed`, 0 means "not told apart"."""
    for bits in precisions():
        a, b = ball(x, bits), ball(y, bits)
        if not a.overlaps(b):
            return -1 if a < b else 1
        enclosed = Enclosed in (type(x), type(y))
        if bits > (BITS if enclosed else 64) and (enclosed or identify(x) == identify(y)):
            break
    return 0


def between(low: Number | None, high: Number | None) -> fmpq:
    """A short rational strictly between two numbers. None stands for no bound."""
    if (low is None or low < 0) and (high is None or high > 0):
        return ZERO
    if high is not None and high <= 0:
        return -between(-high, None if low is None else -low)
    step = ONE
    while not low < step:
        step *= 2
    if high is None:
        return step
    x = step
    while not low < x < high:  # bisection of (0, step]
        step /= 2
        x += step if x <= low else -step
    return x
