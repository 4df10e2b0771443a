"""Guess exact numbers from their digits, by lattice reduction. The caller must check the guess."""

from collections.abc import Sequence

from flint import arb, arb_poly, fmpq_poly, fmpz, fmpz_mat, fmpz_poly

from nmfsym.algebraic.field import Field, Number, precision, primitive, root_balls
from nmfsym.deadline import check_time


def guess(x: Sequence[arb], bits: int, most_degree: int) -> list[Number] | None:
    """Numbers of one field that agree with x, which is good to twice `bits` bits.

    It takes more bits than the degree times the length of the minimal polynomial's coefficients.
    """
    for shift in (0, 1, 3):  # a number may generate too small a field, but a mixture seldom does
        with precision(2 * bits):
            theta = sum((entry * shift**k for k, entry in enumerate(x)), arb(0))
        if (field := _field_of(theta, bits, most_degree)) is None:
            return None
        numbers = []
        for entry in x:
            if (number := _in_field(entry, theta, field, bits)) is None:
                break
            numbers.append(number)
        else:
            return numbers
    return None


def _relation(values: list[arb], bits: int) -> list[fmpz]:
    """Short integers, whose combination of the values is near 0."""
    check_time(needed=1 if bits * len(values) > 2**18 else 0)
    with precision(2 * bits):
        last = [(value.mid() * 2**bits).floor().mid().unique_fmpz() for value in values]
    rows = [[int(i == k) for i in range(len(values))] + [end] for k, end in enumerate(last)]
    return list(fmpz_mat(rows).lll(delta=0.75).tolist()[0][:-1])


def _is_zero(coefficients: Sequence[fmpz], values: Sequence[arb], bits: int) -> bool:
    """A relation that is there by chance holds to `bits` bits, and not to half as many again."""
    with precision(2 * bits):
        terms = [c * value for c, value in zip(coefficients, values, strict=False)]
        size = max(abs(c) for c in coefficients) + sum(map(abs, terms))
        return bool(abs(sum(terms)) * 2 ** (3 * bits // 2) < size)


def _field_of(theta: arb, bits: int, most_degree: int) -> Field | None:
    with precision(2 * bits):
        powers = [theta**k for k in range(min(most_degree, bits // 16) + 1)]
    for factor, _ in fmpz_poly(_relation(powers, bits)).factor()[1]:
        if _is_zero(factor.coeffs(), powers, bits):
            minimal = primitive(fmpq_poly(factor))
            with precision(2 * bits):
                gaps = [abs(root - theta).mid() for root in root_balls(minimal, 64)]
            return Field(minimal, gaps.index(min(gaps))) if gaps else None
    return None


def _in_field(x: arb, theta: arb, field: Field, bits: int) -> Number | None:
    """As q(θ)/p′(θ), for the minimal polynomial p. That q is about as short as p."""
    slope = field.modulus.derivative()
    with precision(2 * bits):
        values = [theta**k for k in range(field.modulus.degree())]
        values.append(-x * arb_poly(slope)(theta) / field.minimal[-1])
    *q, scale = relation = _relation(values, bits)
    if not scale or not _is_zero(relation, values, bits):
        return None
    return field.element(q) * field.minimal[-1] / (scale * field.element(slope))
