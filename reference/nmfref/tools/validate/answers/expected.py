"""The right answer to a case, and how far from it each entry may be."""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any

from flint import arb

from nmfref.core.precision import flint_precision
from nmfref.tools.validate.answers import bounds, formulas, updates
from nmfref.tools.validate.answers.comparison import Expected, ball, ball_arguments, midpoint
from nmfref.tools.validate.answers.losses import LOSSES
from nmfref.tools.validate.answers.updates import (
    BARE,
    W_FIRST,
    Convention,
    Guard,
    any_guard,
)
from nmfref.tools.validate.kinds import Array, Pair, Precision, ValidationCase, entrywise, flatten

_ANYTHING = Fraction(10**308)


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
    return BARE if case.kind == "lee-seung" and case.arguments[0].max() > 2**400 else any_guard()


@lru_cache(maxsize=512)
def expect(
    case: ValidationCase,
    precision: Precision,
    convention: Convention = W_FIRST,
    guarded: bool = False,
) -> Expected:
    """`guarded` allows for the guards that an alternating update may have."""
    formula, bound = _formula_and_bound(case, convention)
    # The radii of a run grow by less than 4 bits a step, and count towards the tolerance.
    with flint_precision(precision.bits + 4 * case.steps):
        arguments = ball_arguments(case)
        values = flatten(formula(*arguments))
        rounding = entrywise(ball, bound(*case.floats())) * ball(precision.roundoff)
        reach = flatten(formula(*arguments, allowed_guard(case))) if guarded else values
        tolerances = entrywise(arb.abs_upper, reach - entrywise(arb.mid, values)) + rounding
        # Where a denominator could be 0, any finite number is allowed.
        exact = _exact(values, Fraction(0)), _exact(tolerances, _ANYTHING)
        return Expected(*exact, bounds.step_roundings(*case.arguments[1:3]))


def _exact(balls: Array, otherwise: Fraction) -> Array:
    return entrywise(lambda x: midpoint(x) if x.is_finite() else otherwise, balls)
