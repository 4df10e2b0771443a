"""The right answer to a case, and how far from it each entry may be."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache, partial
from typing import Any

from flint import arb, fmpq
from gmpy2 import mpq

from nmfref.core.precision import flint_precision
from nmfref.tools.validate.answers import bounds, formulas, updates
from nmfref.tools.validate.answers.losses import LOSSES
from nmfref.tools.validate.answers.updates import (
    NO_GUARD,
    W_FIRST,
    Convention,
    Guard,
    any_guard,
)
from nmfref.tools.validate.kinds import Array, Pair, Precision, ValidationCase, entrywise, flatten

_UNBOUNDED = Fraction(10**308)


@dataclass(frozen=True, eq=False)
class ExpectedResult:
    """Two vectors of Fractions, each for W and then H."""

    values: Array
    tolerances: Array
    roundings: int = 0  # that a term of the answer may go through

    def wrong_entries(self, actual: Array) -> list[int]:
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


def to_ball(x: Fraction | float) -> arb:
    return arb(x) if isinstance(x, float) else arb(fmpq(x.numerator, x.denominator))


def midpoint(x: arb) -> Fraction:
    mantissa, exponent = map(int, x.mid().man_exp())
    return Fraction(mantissa << max(exponent, 0), 1 << max(-exponent, 0))


def ball_arguments(case: ValidationCase, rounding_factor: Any = 1) -> tuple[Any, ...]:
    """The arguments as balls, each entry multiplied by `rounding_factor`."""
    return tuple(
        x if isinstance(x, int) else entrywise(to_ball, x) * rounding_factor for x in case.arguments
    )


def _formula_and_bound(
    case: ValidationCase, convention: Convention
) -> tuple[Callable[..., Pair], Any]:
    loss = LOSSES[case.loss]
    update = partial(updates.update, case.kind, loss, convention)
    table: dict[str, tuple[Any, Any]] = {
        "gradient": (
            partial(formulas.gradient, loss=loss),
            partial(bounds.gradient_bound, loss=loss),
        ),
        "hessian": (partial(formulas.hessian, loss=loss), partial(bounds.hessian_bound, loss=loss)),
        "step": (formulas.step, bounds.step_bound),
        "run": (formulas.run, bounds.run_bound),
        "lee-seung": (update, partial(bounds.lee_seung_bound, convention=convention, loss=loss)),
        "hals": (update, partial(bounds.hals_bound, convention=convention)),
    }
    return table[case.kind]


def allowed_guard(case: ValidationCase) -> Guard:
    """On a huge V no guard may show in a Lee–Seung update. In HALS a floor shows on any V."""
    return (
        NO_GUARD if case.kind == "lee-seung" and case.arguments[0].max() > 2**400 else any_guard()
    )


@lru_cache(maxsize=512)
def expected_result(
    case: ValidationCase,
    precision: Precision,
    convention: Convention = W_FIRST,
    guarded: bool = False,
) -> ExpectedResult:
    """`guarded` allows for the guards that an alternating update may have."""
    formula, bound = _formula_and_bound(case, convention)
    # The radii of a run grow by less than 4 bits a step, and count towards the tolerance.
    with flint_precision(precision.reference_bits + 4 * case.steps):
        arguments = ball_arguments(case)
        values = flatten(formula(*arguments))
        rounding = entrywise(to_ball, bound(*case.float_arguments())) * to_ball(precision.roundoff)
        guarded_values = flatten(formula(*arguments, allowed_guard(case))) if guarded else values
        tolerances = (
            entrywise(arb.abs_upper, guarded_values - entrywise(arb.mid, values)) + rounding
        )
        # Where a denominator could be 0, any finite number is allowed.
        exact = _to_fractions(values, Fraction(0)), _to_fractions(tolerances, _UNBOUNDED)
        return ExpectedResult(*exact, bounds.step_roundings(*case.arguments[1:3]))


def _to_fractions(balls: Array, otherwise: Fraction) -> Array:
    return entrywise(lambda x: midpoint(x) if x.is_finite() else otherwise, balls)
