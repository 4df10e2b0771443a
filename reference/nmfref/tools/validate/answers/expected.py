"""The right answer to a case, and how far from it each entry may be."""

from fractions import Fraction
from functools import lru_cache
from typing import Any

from flint import arb, ctx

from nmfref.tools.validate.answers import bounds, formulas
from nmfref.tools.validate.answers.comparison import Expected, ball, ball_arguments, midpoint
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
        exact = _exact(values, Fraction(0)), _exact(tolerances, _ANYTHING)
        return Expected(*exact, bounds.step_roundings(*case.arguments[1:3]))


def _exact(balls: Array, otherwise: Fraction) -> Array:
    return entrywise(lambda x: midpoint(x) if x.is_finite() else otherwise, balls)
