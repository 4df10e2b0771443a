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
from nmfref.tools.validate.kinds import Array, Pair, at_least

_OPERATIONS: dict[str, Callable[[Array, Any], Array]] = {
    "add": lambda x, constant: x + constant,
    "max": at_least,
    "cut": lambda x, constant: np.where(x < constant, 0 * x, x),
}


@dataclass(frozen=True, eq=False)
class Guard:
    """How an update keeps clear of zero: an operation and a constant for each place of it."""

    acts: Mapping[str, tuple[str, Any]]

    def __call__(self, place: str, x: Array) -> Array:
        if place not in self.acts:
            return x
        operation, constant = self.acts[place]
        return _OPERATIONS[operation](x, constant)


BARE = Guard({})
LARGEST_GUARD = 1e-5  # past this, a constant in a denominator is a penalty


def any_guard() -> Guard:
    """On balls, this encloses every guard that is allowed."""
    places = (
        "V",
        "WH",
        "square",
        "old",
        "numerator",
        "product",
        "clipped",
        "denominator",
        "W",
        "H",
    )
    return Guard(dict.fromkeys(places, ("add", arb(0, LARGEST_GUARD))))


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

    def turns(self, r: int) -> list[tuple[str, int]]:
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
    kind: str, loss: Loss, convention: Convention, V: Array, W: Array, H: Array, guard: Guard = BARE
) -> Pair:
    if kind == "hals":
        return sweep(best_column, convention, V, W, H, guard)
    half = partial(next_W, loss=loss, exponent=convention.exponent)
    return alternate(half, convention.first, V, W, H, guard)


def multiplied(x: Array, top: Array, bottom: Array, guard: Guard, exponent: float = 1) -> Array:
    x, top, bottom = guard("old", x), guard("numerator", top), guard("denominator", bottom)
    return guard("product", x * top) / bottom if exponent == 1 else x * np.sqrt(top / bottom)


def next_W(
    V: Array, W: Array, H: Array, guard: Guard, loss: Loss = FROBENIUS, exponent: float = 1
) -> Array:
    return multiplied(W, *loss.ratio(V, W, H, guard), guard, exponent)


Half = Callable[[Array, Array, Array, Guard], Array]
"""The update of W. On the transposed problem it is that of H."""


def next_H(half: Half, V: Array, W: Array, H: Array, guard: Guard) -> Array:
    return half(V.mT, H.mT, W.mT, guard).mT


def alternate(half: Half, first: str, V: Array, W: Array, H: Array, guard: Guard) -> Pair:
    for name in "WH" if first == "W" else "HW":
        if name == "W":
            W = guard("W", half(V, W, H, guard))
        else:
            H = guard("H", next_H(half, V, W, H, guard))
    return guard("result", W), guard("result", H)


@dataclass(frozen=True)
class Turn:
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
    def partner(self) -> Array:
        return self.other[..., [self.k]]

    @property
    def norm(self) -> Array:
        """The partner's, squared."""
        return self.partner.mT @ self.partner

    @property
    def rest(self) -> Array:
        """What the other components fit already, along the partner."""
        others = (np.arange(self.own.shape[-1]) != self.k).astype(int)[:, None]
        return self.own @ (self.other.mT @ self.partner * others)

    @property
    def numerator(self) -> Array:
        return self.V @ self.partner - self.rest


def best_column(turn: Turn, guard: Guard) -> Array:
    top, bottom = turn.numerator, turn.norm
    if "step" in guard.acts:  # as old + (top − old·norm)/norm, with that divisor guarded
        top, bottom = top + turn.old * (guard("step", bottom) - bottom), guard("step", bottom)
    top = guard("clipped", at_least(guard("numerator", top), 0))
    return top / guard("denominator", bottom)


Rule = Callable[[Turn, Guard], Array]


def sweep(rule: Rule, convention: Convention, V: Array, W: Array, H: Array, guard: Guard) -> Pair:
    start, r = {"W": W, "H": H.mT}, W.shape[-1]
    now = dict(start)
    for name, k in convention.turns(r):
        other, data = ("H", V) if name == "W" else ("W", V.mT)
        column = rule(
            Turn(name, k, data, now[name], now[other], (start[name], start[other])), guard
        )
        now[name] = np.where(np.arange(r) == k, guard(name, column), now[name])
    return guard("result", now["W"]), guard("result", now["H"].mT)
