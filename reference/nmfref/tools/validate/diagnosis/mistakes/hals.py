"""The known mistakes in a sweep of HALS."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from nmfref.tools.validate.answers.losses import FROBENIUS
from nmfref.tools.validate.answers.updates import (
    Convention,
    Guard,
    Rule,
    Turn,
    best_column,
    conventions_of,
    sweep,
    update,
)
from nmfref.tools.validate.diagnosis.mistakes import Catalogue, Formula, Mistake
from nmfref.tools.validate.diagnosis.mistakes.alternating import (
    CONCURRENT,
    NORMS,
    of_the_result,
    one_factor_only,
)
from nmfref.tools.validate.kinds import Array, Pair, at_least

_RIGHT = "wₖ ← max(0, wₖ + (V − WH)hₖᵀ/‖hₖ‖²)."


def hals_mistakes(conventions: Sequence[Convention]) -> Catalogue:
    def by(*rules: Rule) -> list[Formula]:
        return [partial(sweep, rule, x) for rule in rules for x in conventions]

    right = by(best_column)
    return {
        "simultaneous-columns": Mistake(
            "Every column is updated from the factor as it was before the sweep, which can raise "
            "F. Each must see the new values of the columns before it.",
            by(lambda t, guard: best_column(replace(t, own=t.start[0]), guard))
            + [partial(sweep, _old_residual, x) for x in conventions if x.by_component],
        ),
        "concurrent-updates": Mistake(
            CONCURRENT.replace(", which can oscillate for ever (Example 1)", ""),
            by(
                lambda t, guard: best_column(replace(t, other=t.start[1]), guard),
                lambda t, guard: best_column(replace(t, own=t.start[0], other=t.start[1]), guard),
            ),
        ),
        "stale-gram-matrix": Mistake(
            "The second factor's update takes one of its two products, such as WᵀW or WᵀV, from "
            "before the first factor's. Compute both again.",
            by(_stale_gram, _stale_cross_product),
        ),
        "missing-projection": Mistake(
            f"Negative entries are not set to 0. {_RIGHT}", by(_unclipped)
        ),
        "late-projection": Mistake(
            "Negative entries are set to 0 only after a whole factor, so later columns are fitted "
            "to them. Clip each column at once.",
            [partial(_clipped_afterwards, f) for f in by(_unclipped, _unclipped_within)],
        ),
        "wrong-projection": Mistake(
            f"The step is clipped, or a negative entry is mirrored or left as it was. {_RIGHT}",
            by(
                lambda t, guard: t.old + at_least(_step(t, guard), 0),
                lambda t, guard: abs(_unclipped(t, guard)),
                lambda t, guard: np.where(_unclipped(t, guard) > 0, _unclipped(t, guard), t.old),
            ),
        ),
        "missing-own-term": Mistake(
            f"The step replaces the column, and should be added to it. {_RIGHT}",
            by(lambda t, guard: at_least(_step(t, guard), 0)),
        ),
        "own-term-twice": Mistake(
            f"The residual leaves out this component, and the old column is added too. {_RIGHT}",
            by(lambda t, guard: at_least(t.old + _unclipped(t, guard), 0)),
        ),
        "wrong-denominator": Mistake(
            f"The divisor is missing, is not squared, or is the column's own norm. {_RIGHT}",
            by(*(partial(f, x) for x in _DIVISORS for f in (_dividing_the_step, _dividing_all))),
        ),
        **{
            name: Mistake(f"The step is {error}. {_RIGHT}", by(partial(_times, factor)))
            for name, factor, error in (
                ("lost-factor-2", 0.5, "halved"),
                ("extra-factor-2", 2, "doubled"),
                ("wrong-sign", -1, "negated"),
            )
        },
        "skipped-component": Mistake(
            "The first or the last component is never updated. Look at the bounds of the loop.",
            by(partial(_skipping, 0), partial(_skipping, -1)),
        ),
        "two-sweeps": Mistake(
            "It makes two whole sweeps. Return the pair after one.",
            [partial(_twice, f) for f in right],
        ),
        "multiplicative-update": Mistake(
            "This is Lee and Seung's update. If that is meant, validate it as lee-seung.",
            [
                partial(update, "lee-seung", FROBENIUS, x)
                for x in conventions_of("lee-seung", FROBENIUS)
            ],
        ),
        "one-factor-only": one_factor_only(right),
        **of_the_result(right, by(*(partial(_normalising, x, f) for x in "WH" for f in NORMS))),
    }


def _unclipped(t: Turn, guard: Guard) -> Array:
    return guard("numerator", t.numerator) / guard("denominator", t.norm)


def _step(t: Turn, guard: Guard) -> Array:
    return _unclipped(t, guard) - t.old


def _times(factor: float, t: Turn, guard: Guard) -> Array:
    return at_least((1 - factor) * t.old + factor * _unclipped(t, guard), 0)


def _old_residual(t: Turn, guard: Guard) -> Array:
    other = np.where(np.arange(t.own.shape[1]) == t.k, t.other, t.start[1])
    return best_column(replace(t, own=t.start[0], other=other), guard)


def _stale_gram(t: Turn, guard: Guard) -> Array:
    old = replace(t, other=t.start[1])
    return at_least(t.V @ t.partner - old.rest, 0) / guard("denominator", old.norm)


def _stale_cross_product(t: Turn, guard: Guard) -> Array:
    old = replace(t, other=t.start[1])
    return at_least(t.V @ old.partner - t.rest, 0) / guard("denominator", t.norm)


def _unclipped_within(t: Turn, guard: Guard) -> Array:
    return _unclipped(replace(t, other=guard("W", at_least(t.other, 0))), guard)


def _clipped_afterwards(way: Formula, V: Array, W: Array, H: Array, guard: Guard) -> Pair:
    W, H = way(V, W, H, guard)
    return guard("W", at_least(W, 0)), guard("H", at_least(H, 0))


Divisor = Callable[[Turn], Array]
_DIVISORS: list[Divisor] = [
    lambda t: 0 * t.norm + 1,
    lambda t: np.sqrt(t.norm),
    lambda t: t.old.T @ t.old,
]


def _dividing_the_step(divisor: Divisor, t: Turn, guard: Guard) -> Array:
    return at_least(t.old + (t.numerator - t.old * t.norm) / guard("denominator", divisor(t)), 0)


def _dividing_all(divisor: Divisor, t: Turn, guard: Guard) -> Array:
    return at_least(t.numerator, 0) / guard("denominator", divisor(t))


def _skipping(k: int, t: Turn, guard: Guard) -> Array:
    return t.old if t.k == k % t.own.shape[1] else best_column(t, guard)


def _twice(right: Formula, V: Array, W: Array, H: Array, guard: Guard) -> Pair:
    return right(V, *right(V, W, H, guard), guard)


def _normalising(name: str, norm: Formula, t: Turn, guard: Guard) -> Array:
    column = best_column(t, guard)
    return column / norm(column) if t.name == name else column
