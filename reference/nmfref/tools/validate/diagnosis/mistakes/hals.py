"""The known mistakes in a sweep of HALS."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from nmfref.tools.validate.answers.losses import FROBENIUS
from nmfref.tools.validate.answers.updates import (
    ColumnRule,
    ColumnUpdate,
    Convention,
    Guard,
    best_column,
    conventions_of,
    sweep,
    update,
)
from nmfref.tools.validate.diagnosis.mistakes import Catalogue, Formula, Mistake
from nmfref.tools.validate.diagnosis.mistakes.alternating import (
    CONCURRENT,
    NORMS,
    mistakes_in_the_result,
    one_factor_only,
)
from nmfref.tools.validate.kinds import Array, Pair, at_least

_FORMULA = "wₖ ← max(0, wₖ + (V − WH)hₖᵀ/‖hₖ‖²)."


def hals_mistakes(conventions: Sequence[Convention]) -> Catalogue:
    def sweeps_with(*rules: ColumnRule) -> list[Formula]:
        return [partial(sweep, rule, x) for rule in rules for x in conventions]

    right = sweeps_with(best_column)
    return {
        "simultaneous-columns": Mistake(
            "Every column is updated from the factor as it was before the sweep, which can raise "
            "F. Each must see the new values of the columns before it.",
            sweeps_with(lambda t, guard: best_column(replace(t, own=t.start[0]), guard))
            + [partial(sweep, _old_residual, x) for x in conventions if x.by_component],
        ),
        "concurrent-updates": Mistake(
            CONCURRENT.replace(", which can oscillate for ever (Example 1)", ""),
            sweeps_with(
                lambda t, guard: best_column(replace(t, other=t.start[1]), guard),
                lambda t, guard: best_column(replace(t, own=t.start[0], other=t.start[1]), guard),
            ),
        ),
        "stale-gram-matrix": Mistake(
            "The second factor's update takes one of its two products, such as WᵀW or WᵀV, from "
            "before the first factor's. Compute both again.",
            sweeps_with(_stale_gram, _stale_cross_product),
        ),
        "missing-projection": Mistake(
            f"Negative entries are not set to 0. {_FORMULA}", sweeps_with(_unclipped)
        ),
        "late-projection": Mistake(
            "Negative entries are set to 0 only after a whole factor, so later columns are fitted "
            "to them. Clip each column at once.",
            [partial(_clipped_afterwards, f) for f in sweeps_with(_unclipped, _unclipped_within)],
        ),
        "wrong-projection": Mistake(
            f"The step is clipped, or a negative entry is negated or left unchanged. {_FORMULA}",
            sweeps_with(
                lambda t, guard: t.old + at_least(_step(t, guard), 0),
                lambda t, guard: abs(_unclipped(t, guard)),
                lambda t, guard: np.where(_unclipped(t, guard) > 0, _unclipped(t, guard), t.old),
            ),
        ),
        "missing-own-term": Mistake(
            f"The step replaces the column, and should be added to it. {_FORMULA}",
            sweeps_with(lambda t, guard: at_least(_step(t, guard), 0)),
        ),
        "own-term-twice": Mistake(
            f"The residual leaves out this component, and the old column is added too. {_FORMULA}",
            sweeps_with(lambda t, guard: at_least(t.old + _unclipped(t, guard), 0)),
        ),
        "wrong-denominator": Mistake(
            f"The divisor is missing, is not squared, or is the column's own norm. {_FORMULA}",
            sweeps_with(
                *(partial(f, x) for x in _DIVISORS for f in (_dividing_the_step, _dividing_all))
            ),
        ),
        **{
            name: Mistake(
                f"The step is {error}. {_FORMULA}", sweeps_with(partial(_scaled_step, factor))
            )
            for name, factor, error in (
                ("lost-factor-2", 0.5, "halved"),
                ("extra-factor-2", 2, "doubled"),
                ("wrong-sign", -1, "negated"),
            )
        },
        "skipped-component": Mistake(
            "The first or the last component is never updated. Look at the bounds of the loop.",
            sweeps_with(partial(_skipping, 0), partial(_skipping, -1)),
        ),
        "two-sweeps": Mistake(
            "It makes two whole sweeps. Return the pair after one.",
            [partial(_two_sweeps, f) for f in right],
        ),
        "multiplicative-update": Mistake(
            "This is Lee and Seung's update. If that is meant, validate it as lee-seung.",
            [
                partial(update, "lee-seung", FROBENIUS, x)
                for x in conventions_of("lee-seung", FROBENIUS)
            ],
        ),
        "one-factor-only": one_factor_only(right),
        **mistakes_in_the_result(
            right, sweeps_with(*(partial(_normalising, x, f) for x in "WH" for f in NORMS))
        ),
    }


def _unclipped(t: ColumnUpdate, guard: Guard) -> Array:
    return guard("numerator", t.numerator) / guard("denominator", t.squared_norm)


def _step(t: ColumnUpdate, guard: Guard) -> Array:
    return _unclipped(t, guard) - t.old


def _scaled_step(factor: float, t: ColumnUpdate, guard: Guard) -> Array:
    return at_least((1 - factor) * t.old + factor * _unclipped(t, guard), 0)


def _old_residual(t: ColumnUpdate, guard: Guard) -> Array:
    other = np.where(np.arange(t.own.shape[1]) == t.k, t.other, t.start[1])
    return best_column(replace(t, own=t.start[0], other=other), guard)


def _stale_gram(t: ColumnUpdate, guard: Guard) -> Array:
    old = replace(t, other=t.start[1])
    return at_least(t.V @ t.other_column - old.fit_by_others, 0) / guard(
        "denominator", old.squared_norm
    )


def _stale_cross_product(t: ColumnUpdate, guard: Guard) -> Array:
    old = replace(t, other=t.start[1])
    return at_least(t.V @ old.other_column - t.fit_by_others, 0) / guard(
        "denominator", t.squared_norm
    )


def _unclipped_within(t: ColumnUpdate, guard: Guard) -> Array:
    return _unclipped(replace(t, other=guard("W", at_least(t.other, 0))), guard)


def _clipped_afterwards(variant: Formula, V: Array, W: Array, H: Array, guard: Guard) -> Pair:
    W, H = variant(V, W, H, guard)
    return guard("W", at_least(W, 0)), guard("H", at_least(H, 0))


Divisor = Callable[[ColumnUpdate], Array]
_DIVISORS: list[Divisor] = [
    lambda t: 0 * t.squared_norm + 1,
    lambda t: np.sqrt(t.squared_norm),
    lambda t: t.old.T @ t.old,
]


def _dividing_the_step(divisor: Divisor, t: ColumnUpdate, guard: Guard) -> Array:
    return at_least(
        t.old + (t.numerator - t.old * t.squared_norm) / guard("denominator", divisor(t)), 0
    )


def _dividing_all(divisor: Divisor, t: ColumnUpdate, guard: Guard) -> Array:
    return at_least(t.numerator, 0) / guard("denominator", divisor(t))


def _skipping(k: int, t: ColumnUpdate, guard: Guard) -> Array:
    return t.old if t.k == k % t.own.shape[1] else best_column(t, guard)


def _two_sweeps(right: Formula, V: Array, W: Array, H: Array, guard: Guard) -> Pair:
    return right(V, *right(V, W, H, guard), guard)


def _normalising(name: str, norm: Formula, t: ColumnUpdate, guard: Guard) -> Array:
    column = best_column(t, guard)
    return column / norm(column) if t.name == name else column
