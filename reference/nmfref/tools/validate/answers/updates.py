"""Lee and Seung's update and a sweep of HALS, under each convention that a right one may have.

The arrays hold floats or Arb balls, and may be stacks of matrices.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from flint import arb

from nmfref.tools.validate.answers.losses import FROBENIUS, Loss
from nmfref.tools.validate.kinds import Array, Pair, at_least, zero_below

_OPERATIONS: dict[str, Callable[[Array, Any], Array]] = {
    "add": lambda x, constant: x + constant,
    "max": at_least,
    "cut": zero_below,
}


@dataclass(frozen=True, eq=False)
class Guard:
    """How an update keeps clear of zero: an operation and a constant for each place of it."""

    operations: Mapping[str, tuple[str, Any]]

    def __call__(self, place: str, x: Array) -> Array:
        if place not in self.operations:
            return x
        operation, constant = self.operations[place]
        return _OPERATIONS[operation](x, constant)


NO_GUARD = Guard({})
LARGEST_GUARD = 1e-5  # past this, a constant in a denominator is a penalty


def any_guard() -> Guard:
    """On balls, this encloses every guard that is allowed."""
    places = "V WH square old numerator product clipped denominator W H"
    return Guard(dict.fromkeys(places.split(), ("add", arb(0, LARGEST_GUARD))))


@dataclass(frozen=True)
class Convention:
    first: str = "W"
    exponent: float = 1  # of Lee and Seung's ratio
    by_component: bool = False  # HALS takes w₁, h₁, w₂, …, and not one whole factor first
    backwards: bool = False  # HALS takes the last component first

    @property
    def order(self) -> str:
        return (
            "by component, " * self.by_component
            + f"{self.first} first"
            + ", last component first" * self.backwards
        )

    def column_order(self, r: int) -> list[tuple[str, int]]:
        factors, components = (
            "WH" if self.first == "W" else "HW",
            range(r)[:: -1 if self.backwards else 1],
        )
        if self.by_component:
            return [(name, k) for k in components for name in factors]
        return [(name, k) for name in factors for k in components]


W_FIRST = Convention()


def conventions_of(kind: str, loss: Loss) -> list[Convention]:
    """The usual ones come first."""
    if kind == "hals":
        choices = product((False, True), (False, True), "WH")
        return [Convention(first, 1, mixed, backwards) for backwards, mixed, first in choices]
    if kind == "lee-seung":
        return [Convention(first, power) for power in loss.exponents for first in "WH"]
    return [W_FIRST]


def update(
    kind: str,
    loss: Loss,
    convention: Convention,
    V: Array,
    W: Array,
    H: Array,
    guard: Guard = NO_GUARD,
) -> Pair:
    if kind == "hals":
        return sweep(best_column, convention, V, W, H, guard)
    update_W = partial(next_W, loss=loss, exponent=convention.exponent)
    return alternate(update_W, convention.first, V, W, H, guard)


def multiplicative_step(
    x: Array, numerator: Array, denominator: Array, guard: Guard, exponent: float = 1
) -> Array:
    x, numerator = guard("old", x), guard("numerator", numerator)
    if exponent == 1:
        return guard("product", x * numerator) / guard("denominator", denominator)
    return x * np.sqrt(numerator / guard("denominator", denominator))


def next_W(
    V: Array, W: Array, H: Array, guard: Guard, loss: Loss = FROBENIUS, exponent: float = 1
) -> Array:
    return multiplicative_step(W, *loss.ratio(V, W, H, guard), guard, exponent)


FactorUpdate = Callable[[Array, Array, Array, Guard], Array]
"""The update of W. On the transposed problem it is that of H."""


def next_H(update_W: FactorUpdate, V: Array, W: Array, H: Array, guard: Guard) -> Array:
    return update_W(V.mT, H.mT, W.mT, guard).mT


def alternate(
    update_W: FactorUpdate, first: str, V: Array, W: Array, H: Array, guard: Guard
) -> Pair:
    for name in "WH" if first == "W" else "HW":
        if name == "W":
            W = guard("W", update_W(V, W, H, guard))
        else:
            H = guard("H", next_H(update_W, V, W, H, guard))
    return guard("result", W), guard("result", H)


@dataclass(frozen=True)
class ColumnUpdate:
    """HALS at column k of `own`, where V ≈ own·otherᵀ. For H, the problem is transposed."""

    name: str
    k: int
    V: Array
    own: Array
    other: Array
    start: Pair  # own and other before the sweep

    @property
    def old(self) -> Array:
        return self.own[..., [self.k]]

    @property
    def other_column(self) -> Array:
        return self.other[..., [self.k]]

    @property
    def squared_norm(self) -> Array:
        return self.other_column.mT @ self.other_column

    @property
    def fit_by_others(self) -> Array:
        """What the other components fit already, along `other_column`."""
        others = (np.arange(self.own.shape[-1]) != self.k).astype(int)[:, None]
        return self.own @ (self.other.mT @ self.other_column * others)

    @property
    def numerator(self) -> Array:
        return self.V @ self.other_column - self.fit_by_others


def best_column(column: ColumnUpdate, guard: Guard) -> Array:
    numerator, denominator = column.numerator, column.squared_norm
    if "step" in guard.operations:  # written as old + (numerator − old·d)/guard(d)
        numerator = numerator + column.old * (guard("step", denominator) - denominator)
        denominator = guard("step", denominator)
    numerator = guard("clipped", at_least(guard("numerator", numerator), 0))
    return numerator / guard("denominator", denominator)


ColumnRule = Callable[[ColumnUpdate, Guard], Array]


def sweep(
    rule: ColumnRule, convention: Convention, V: Array, W: Array, H: Array, guard: Guard
) -> Pair:
    start, r = {"W": W, "H": H.mT}, W.shape[-1]
    now = dict(start)
    for name, k in convention.column_order(r):
        other, data = ("H", V) if name == "W" else ("W", V.mT)
        new = rule(
            ColumnUpdate(name, k, data, now[name], now[other], (start[name], start[other])), guard
        )
        now[name] = np.where(np.arange(r) == k, guard(name, new), now[name])
    return guard("result", now["W"]), guard("result", now["H"].mT)
