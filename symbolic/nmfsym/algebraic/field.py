"""Arithmetic in a real number field ℚ(θ).

An element is a polynomial in θ, reduced by θ's minimal polynomial, so it is zero only if that
polynomial is. The sign of anything else is read from a ball, at a precision that is doubled until
the ball leaves out zero.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache, total_ordering
from typing import Any

from flint import arb, arb_poly, fmpq, fmpq_mat, fmpq_poly, fmpz_poly

from nmfsym.algebraic.enclosed import Enclosed
from nmfsym.algebraic.precision import precision, precisions
from nmfsym.deadline import check_time

Number = Any
"""An `fmpq` or an `Algebraic`; and where it says so, an `Enclosed`."""

Coefficients = tuple[int, ...]
"""An irreducible integer polynomial, constant term first, primitive, with a positive lead."""

ZERO, ONE = fmpq(0), fmpq(1)
ENCLOSURE_BITS = 100


@lru_cache(maxsize=4096)
def root_balls(minimal: Coefficients, bits: int) -> list[arb]:
    """Disjoint balls around the real roots, in rising order."""
    with precision(bits):
        roots = fmpz_poly(list(minimal)).complex_roots()
    return [root.real for root, _ in roots if root.imag.is_zero()]


def primitive(polynomial: fmpq_poly) -> Coefficients:
    monic = polynomial / polynomial.leading_coefficient()
    return tuple(int(c) for c in monic.numer().coeffs())


@dataclass(frozen=True, eq=False)
class Field:
    """ℚ(θ), where θ is real root number `index` of `minimal`.

    It may extend a `parent` field, whose generator is the polynomial `image` in θ.
    """

    minimal: Coefficients
    index: int
    parent: "Field | None" = None
    image: tuple[fmpq, ...] = ()

    def __reduce__(self) -> tuple[Any, ...]:
        return Field, (self.minimal, self.index, self.parent, self.image)

    @cached_property
    def modulus(self) -> fmpq_poly:
        return fmpq_poly(list(self.minimal))

    def element(self, polynomial: Any) -> Number:
        """The value of a polynomial at θ."""
        reduced = fmpq_poly(polynomial) % self.modulus
        return Algebraic(self, reduced) if reduced.degree() > 0 else reduced[0]

    def multiplication(self, a: fmpq_poly) -> fmpq_mat:
        """The matrix of x ↦ ax, on coefficients."""
        columns = [a]
        while len(columns) < self.modulus.degree():
            columns.append(columns[-1].left_shift(1) % self.modulus)
        return fmpq_mat([[column[k] for column in columns] for k in range(len(columns))])

    def quotient(self, a: fmpq_poly, b: fmpq_poly) -> Number:
        """a/b. It is often far shorter than 1/b, and a linear solve pays only for its answer."""
        check_time()
        right = fmpq_mat([[a[k]] for k in range(self.modulus.degree())])
        return self.element(self.multiplication(b).solve(right, algorithm="dixon").entries())

    def minimal_polynomial(self, a: fmpq_poly) -> fmpq_poly:
        """If a generates the field, one linear solve among its powers is the quickest way."""
        degree, powers = self.modulus.degree(), [fmpq_poly([1])]
        while len(powers) <= degree:
            powers.append(powers[-1] * a % self.modulus)
        lower = fmpq_mat([[power[k] for power in powers[:-1]] for k in range(degree)])
        right = fmpq_mat([[-powers[-1][k]] for k in range(degree)])
        try:
            return fmpq_poly([*lower.solve(right, algorithm="dixon").entries(), 1])
        except ZeroDivisionError:  # the characteristic polynomial is a power of the minimal one
            return self.multiplication(a).charpoly().factor_squarefree()[1][0][0]

    def extends(self, other: "Field") -> bool:
        return self is other or (self.parent is not None and self.parent.extends(other))

    def express(self, x: Number) -> fmpq_poly:
        """A number of this field, or of one below it, as a polynomial in θ."""
        if not isinstance(x, Algebraic):
            return fmpq_poly([x])
        if x.field is self:
            return x.polynomial
        if self.parent is None:
            raise TypeError("these algebraic numbers have no field in common")
        image, total = fmpq_poly(list(self.image)), fmpq_poly()
        for coefficient in reversed(self.parent.express(x).coeffs()):
            total = (total * image + coefficient) % self.modulus
        return total


def field_of(numbers: Iterable[Number]) -> Field | None:
    """The top of the tower of fields that the numbers lie in, or None if all are rational."""
    top = None
    for x in numbers:
        if isinstance(x, Algebraic) and (top is None or x.field.extends(top)):
            top = x.field
    return top


@total_ordering
class Algebraic:
    """An irrational element of a `Field`. Arithmetic that gives a rational returns an `fmpq`."""

    def __init__(self, field: Field, polynomial: fmpq_poly) -> None:
        self.field, self.polynomial = field, polynomial

    def __reduce__(self) -> tuple[Any, ...]:
        known = {"identity": self.identity} if "identity" in vars(self) else None
        return self.field.element, (self.polynomial.coeffs(),), known

    def _beside(self, other: "Algebraic") -> tuple[Field, fmpq_poly, fmpq_poly]:
        if other.field is self.field:
            return self.field, self.polynomial, other.polynomial
        field = field_of((self, other)) or self.field
        return field, field.express(self), field.express(other)

    def __add__(self, other: Number) -> Number:
        if not isinstance(other, Algebraic):
            return Algebraic(self.field, self.polynomial + other) if other else self
        field, a, b = self._beside(other)
        return field.element(a + b)

    def __mul__(self, other: Number) -> Number:
        if not isinstance(other, Algebraic):
            return Algebraic(self.field, self.polynomial * other) if other else ZERO
        check_time()
        field, a, b = self._beside(other)
        return field.element(a * b)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Algebraic":
        return Algebraic(self.field, -self.polynomial)

    def __sub__(self, other: Number) -> Number:
        return self + -other

    def __rsub__(self, other: Number) -> Number:
        return -self + other

    def __truediv__(self, other: Number) -> Number:
        if not isinstance(other, Algebraic):
            return self * (ONE / other)
        field, a, b = self._beside(other)
        return field.quotient(a, b)

    def __rtruediv__(self, other: Number) -> Number:
        return self.field.quotient(fmpq_poly([other]), self.polynomial) if other else ZERO

    def __pow__(self, exponent: int) -> Number:
        if exponent < 0:
            return ONE / self**-exponent
        return self.field.element(self.polynomial**exponent)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Algebraic) and not self - other

    def __lt__(self, other: Number) -> bool:
        return sign(self - other if other else self) < 0

    def __abs__(self) -> "Algebraic":
        return self if self.sign > 0 else -self

    def __float__(self) -> float:
        return float(approximate(self, 64))

    def __repr__(self) -> str:
        return f"<about {float(self)}, in a field of degree {self.field.modulus.degree()}>"

    @cached_property
    def enclosure(self) -> arb:
        return tight_ball(self, ENCLOSURE_BITS)

    @property
    def sign(self) -> int:
        return 1 if self.enclosure > 0 else -1

    @cached_property
    def identity(self) -> tuple[Coefficients, int]:
        """The minimal polynomial, and which of its real roots this is."""
        minimal = primitive(self.field.minimal_polynomial(self.polynomial))
        return minimal, which_root(self, minimal)


def ball(x: Number, bits: int) -> arb:
    """An enclosure, computed at that working precision."""
    if isinstance(x, Enclosed):
        return x.ball
    with precision(bits):
        if not isinstance(x, Algebraic):
            return arb(x)
        theta = root_balls(x.field.minimal, bits)[x.field.index]
        return arb_poly(x.polynomial.numer())(theta) / x.polynomial.denom()


def which_root(x: Number, minimal: Coefficients) -> int:
    """The index of x among the real roots of a polynomial that is known to vanish at x."""
    for bits in precisions():
        enclosure = ball(x, bits)
        near = [k for k, root in enumerate(root_balls(minimal, bits)) if root.overlaps(enclosure)]
        if len(near) == 1:
            break
    return near[0]


def tight_ball(x: Number, bits: int) -> arb:
    """An enclosure whose relative radius is below 2^−bits. An `Enclosed` gives what it has."""
    if isinstance(x, Enclosed):
        return x.ball
    balls = (ball(x, working) for working in precisions() if working > bits)
    return next(b for b in balls if b.rel_accuracy_bits() > bits + 1)


def enclose(x: Number) -> arb:
    """`tight_ball` at ENCLOSURE_BITS, which an irrational number keeps."""
    return x.enclosure if isinstance(x, Algebraic) else ball(x, ENCLOSURE_BITS + 8)


def approximate(x: Number, bits: int) -> fmpq:
    """A rational within a relative distance of 2^−bits."""
    if not isinstance(x, Algebraic):
        return x.ball.mid().fmpq() if isinstance(x, Enclosed) else fmpq(x)
    return (x.enclosure if bits <= ENCLOSURE_BITS else tight_ball(x, bits)).mid().fmpq()


def bit_size(x: Number) -> int:
    """About how many bits an irrational number takes to write, and 0 for a rational one."""
    if not isinstance(x, Algebraic):
        return 0
    return int(x.field.modulus.degree() * x.polynomial.numer().height_bits())


def sign(x: Number) -> int:
    return x.sign if isinstance(x, Algebraic | Enclosed) else (x > 0) - (x < 0)


def identify(x: Number) -> tuple[Any, Any]:
    """A key that two numbers share exactly when they are equal, whatever their fields.

    An `Enclosed` shares its key with no other.
    """
    if isinstance(x, Enclosed):
        return id(x), x  # holding x keeps its id from being used again
    return x.identity if isinstance(x, Algebraic) else ((-int(x.p), int(x.q)), 0)
