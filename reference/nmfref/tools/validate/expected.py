"""The right answer to a case, how far from it each entry may be, and the comparison."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

from flint import arb, ctx, fmpq
from gmpy2 import mpq

from nmfref.tools.validate import bounds, formulas
from nmfref.tools.validate.kinds import Array, Case, Precision, entrywise, flat

LARGEST_GUARD = 1e-5  # past this, a constant in a Lee–Seung denominator is a penalty
_ANYTHING = Fraction(10**308)

_FORMULAS: dict[str, tuple[Any, Any]] = {
    "gradient": (formulas.gradient, bounds.gradient_bound),
    "hessian": (formulas.hessian, bounds.hessian_bound),
    "step": (formulas.step, bounds.step_bound),
    "run": (formulas.run, bounds.run_bound),
    "lee-seung": (formulas.lee_seung, bounds.lee_seung_bound),
}


@dataclass(frozen=True, eq=False)
class Expected:
    """Two vectors of Fractions, each for W and then H."""

    values: Array
    tolerances: Array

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


def ball_arguments(case: Case, blur: Any = 1) -> tuple[Any, ...]:
    """The arguments as balls, each entry multiplied by `blur`."""
    return tuple(x if isinstance(x, int) else entrywise(ball, x) * blur for x in case.arguments)


def any_guard(case: Case) -> formulas.Guard:
    """The guards that a Lee–Seung update may have. On a huge V, none may show."""
    is_huge = case.arguments[0].max() > 2**400
    return formulas.BARE if is_huge else formulas.AnyGuard(arb(0, LARGEST_GUARD))


@lru_cache(maxsize=512)
def expect(case: Case, precision: Precision, first: str = "W", guarded: bool = False) -> Expected:
    """`first` is the factor that Lee–Seung updates first; `guarded` allows for its guards."""
    formula, bound = _FORMULAS[case.kind]
    order = (first,) if case.kind == "lee-seung" else ()
    # The radii of a run grow by less than 4 bits a step, and count towards the tolerance.
    with ctx.workprec(precision.bits + 4 * case.steps):
        arguments = ball_arguments(case)
        values = flat(formula(*arguments, *order))
        rounding = entrywise(ball, bound(*case.floats(), *order)) * ball(precision.roundoff)
        reach = flat(formula(*arguments, first, any_guard(case))) if guarded else values
        tolerances = entrywise(arb.abs_upper, reach - entrywise(arb.mid, values)) + rounding
        # Where a denominator could be 0, any finite number is allowed.
        return Expected(_exact(values, Fraction(0)), _exact(tolerances, _ANYTHING))


def _exact(balls: Array, otherwise: Fraction) -> Array:
    return entrywise(lambda x: midpoint(x) if x.is_finite() else otherwise, balls)
