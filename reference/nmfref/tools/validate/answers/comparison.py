"""An answer with its tolerances, and the passage between exact numbers and balls."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from flint import arb, fmpq
from gmpy2 import mpq

from nmfref.tools.validate.kinds import Array, ValidationCase, entrywise


@dataclass(frozen=True, eq=False)
class Expected:
    """Two vectors of Fractions, each for W and then H."""

    values: Array
    tolerances: Array
    roundings: int = 0  # that a term of the answer may go through

    def departures(self, actual: Array) -> list[int]:
        """The entries that are out of tolerance, the furthest first."""
        errors = {}
        for i, (x, (value, tolerance)) in enumerate(zip(actual, self._rationals, strict=True)):
            # A float here is NaN or infinite.
            error = math.inf if isinstance(x, float) else abs(_mpq(x) - value)
            if error > tolerance:
                errors[i] = error
        return sorted(errors, key=errors.__getitem__, reverse=True)

    @cached_property
    def _rationals(self) -> list[tuple[mpq, mpq]]:
        return list(zip(map(_mpq, self.values), map(_mpq, self.tolerances), strict=True))


def _mpq(x: Fraction) -> mpq:
    """GMP compares rationals ten times faster than Fraction does."""
    return mpq(x.numerator, x.denominator)


def ball(x: Fraction | float) -> arb:
    return arb(x) if isinstance(x, float) else arb(fmpq(x.numerator, x.denominator))


def midpoint(x: arb) -> Fraction:
    mantissa, exponent = map(int, x.mid().man_exp())
    return Fraction(mantissa << max(exponent, 0), 1 << max(-exponent, 0))


def ball_arguments(case: ValidationCase, blur: Any = 1) -> tuple[Any, ...]:
    """The arguments as balls, each entry multiplied by `blur`."""
    return tuple(x if isinstance(x, int) else entrywise(ball, x) * blur for x in case.arguments)
