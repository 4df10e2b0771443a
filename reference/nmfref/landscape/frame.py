"""The change of units that makes every input look alike.

In the frame, V has at least as many rows as columns, the larger of ‖V‖ and ‖WH‖ is 1, and the
two halves of a component have equal norms. If one half is zero, the other has norm 1. A unit is a
mantissa and a power of two, so that nothing overflows on the way.

Under a penalty or with a fixed factor, scaling a component is no symmetry. The units are then only
a change of variables, and the penalties are converted to them.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from nmfref.core.errors import InputError
from nmfref.core.matrix import InputMatrix
from nmfref.core.matrix.magnitudes import with_full_precision
from nmfref.core.numbers import to_float, to_fraction
from nmfref.landscape.objective import observed_entries
from nmfref.landscape.objective.gram import GramPoint
from nmfref.landscape.objective.penalised import PenalisedPoint
from nmfref.landscape.objective.rounding import underflow_in_frame
from nmfref.landscape.objective.terms import PLAIN, Objective
from nmfref.landscape.point import Array, Point, norm

if TYPE_CHECKING:
    from nmfref.checkers.objective import ExactObjective


@dataclass(frozen=True)
class Triple:
    """V ≈ WH as the user gave it, and the objective that is to judge it."""

    V: InputMatrix
    W: InputMatrix
    H: InputMatrix
    objective: Objective = PLAIN

    @property
    def shape(self) -> tuple[int, int, int]:
        """(n, m, r)."""
        return *self.V.shape, self.W.shape[1]

    @property
    def has_exact_entries(self) -> bool:
        """False past the limits on exact work, where floats can still give a verdict."""
        return all(M.has_fractions for M in (self.V, self.W, self.H, self.objective.weights) if M)

    @cached_property
    def exact_objective(self) -> "ExactObjective":
        return self.objective.exact(self.V)

    @cached_property
    def exact_x(self) -> Array:
        """[W; Hᵀ], in rationals."""
        from nmfref.checkers.arrays import stacked

        return stacked(self.W, self.H)


@dataclass(frozen=True, eq=False)
class Frame:
    """V's unit is size·2^top, and that of W's column k is mantissas[k]·2^exponents[k].

    The unit of H's row k is exactly their quotient, so F changes by a constant factor alone.
    Another objective is also divided by `divisor`.
    """

    transposed: bool
    n: int
    size: float
    top: int
    mantissas: Array
    exponents: Array
    degree: int = 2
    divisor: Fraction = Fraction(1)

    def from_user_units(self, W: Array, H: Array, exponents: tuple[Any, Any] = (0, 0)) -> Array:
        """The user's factors as x, each entry within three roundings.

        Each component of W and of H is first multiplied by 2 to its power in `exponents`.
        """
        (W, Ht), (upper, lower) = self.orient(W, H), self.by_side(exponents)
        return np.vstack(
            [
                np.ldexp(W, upper - self.exponents) / self.mantissas,
                np.ldexp(Ht, lower + self.exponents - self.top) / (self.size / self.mantissas),
            ]
        )

    def to_user_units(self, x: Array) -> tuple[Array, Array]:
        """x as the user's factors, each entry within three roundings."""
        W = np.ldexp(x[: self.n] * self.mantissas, self.exponents)
        Ht = np.ldexp(x[self.n :] * (self.size / self.mantissas), self.top - self.exponents)
        return self.split(np.vstack([W, Ht]))

    def orient(self, W: Array, H: Array) -> tuple[Array, Array]:
        """The user's factors as the upper and the lower part of x, in the user's units."""
        return (H.T, W) if self.transposed else (W, H.T)

    def split(self, x: Array) -> tuple[Array, Array]:
        """The inverse of `orient`."""
        upper, lower = x[: self.n], x[self.n :]
        return (lower, upper.T) if self.transposed else (upper, lower.T)

    def exact_units(self) -> tuple[Fraction, list[Fraction], list[Fraction]]:
        """The units of V, of the upper columns of x, and of the lower ones."""
        whole = Fraction(self.size) * Fraction(2) ** self.top
        pairs = zip(self.mantissas.tolist(), self.exponents.tolist(), strict=True)
        upper = [Fraction(mantissa) * Fraction(2) ** exponent for mantissa, exponent in pairs]
        return whole, upper, [whole / unit for unit in upper]

    def units_of_x(self, shape: tuple[int, int]) -> Array:
        """In FLINT's rationals, for a V of this shape, whichever way round."""
        from nmfref.checkers.arrays import rationals

        return np.repeat(rationals(self.exact_units()[1:]), sorted(shape, reverse=True), axis=0)

    @property
    def objective_scale(self) -> Fraction:
        """The user's objective where the point's value is 1."""
        return (Fraction(self.size) * Fraction(2) ** self.top) ** self.degree * self.divisor

    def in_user_units(self, value: float) -> float:
        """A point's value as the user's objective, which may be past the floats' range."""
        value = max(value, 0.0)  # cancellation can leave a divergence just below 0
        return to_float(Fraction(value) * self.objective_scale) if math.isfinite(value) else value

    def by_side(self, pair: tuple[Any, Any]) -> tuple[Any, Any]:
        """What is given for (W, H), for the upper and the lower part of x; or the other way."""
        return (pair[1], pair[0]) if self.transposed else pair

    @property
    def underflow(self) -> float:
        """What an entry can lose to underflow, in the frame or in the user's units."""
        least = min(self.top, self.exponents.min(), (self.top - self.exponents).min())
        return underflow_in_frame(int(least))

    def with_safe_exponents(self) -> "Frame":
        """This frame, but with even units for any component that could leave the floats' range."""
        return replace(
            self, exponents=np.where(self._extreme_exponents, self.top // 2, self.exponents)
        )

    @property
    def has_extreme_exponents(self) -> bool:
        return bool(self._extreme_exponents.any())

    @property
    def _extreme_exponents(self) -> Array:
        return np.maximum(abs(self.exponents), abs(self.top - self.exponents)) > 800


def balance(inputs: Triple) -> tuple[Frame, Point]:
    """The frame of feasible inputs, and their point in it."""
    V, of_V = with_full_precision(inputs.V)
    (W, of_W), (H, of_H) = with_full_precision(inputs.W, 0), with_full_precision(inputs.H, 1)
    transposed = V.shape[0] < V.shape[1]
    objective = inputs.objective
    upper, lower = (H.T, W) if transposed else (W, H.T)
    if objective.is_entrywise:
        V, listed = observed_entries.observed(V, objective, transposed)
    elif transposed:
        V = V.T
    (w, w_norm, w_power), (h, h_norm, h_power) = (
        _unit_columns_and_norms(upper),
        _unit_columns_and_norms(lower),
    )
    w_power = w_power + (of_H if transposed else of_W)
    h_power = h_power + (of_W if transposed else of_H)
    live = (w_norm > 0) & (h_norm > 0)
    powers = (w_power + h_power)[live].tolist()
    if largest := V.max():
        powers.append(int(np.frexp(largest)[1] + of_V))
    top = max(powers, default=0)

    V, entries = _times_power_of_two(V, int(of_V) - top)
    weights = np.ldexp(w_norm * h_norm, w_power + h_power - top)
    size = max(norm(entries), np.sqrt(weights @ ((w.T @ w) * (h.T @ h)) @ weights)) or 1.0
    entries /= size

    twice = w_power - h_power + top
    cases = [live, w_norm > 0, h_norm > 0]
    w_norm, h_norm = np.where(w_norm > 0, w_norm, 1), np.where(h_norm > 0, h_norm, 1)
    even = np.sqrt(w_norm / h_norm * size * 2.0 ** (twice % 2))
    units = [(even, twice // 2), (w_norm, w_power), (size / h_norm, top - h_power)]
    if any(objective.fixed):  # the fixed half has norm 1, however small the other has become
        half = 1 if objective.fixed[transposed] else 2
        cases, units = [cases[half]], [units[half]]
    elif any(objective.penalised):  # one unit for all, since a penalty takes a dying half to 0
        k = weights.argmax()
        cases, units = [np.full(len(live), live[k])], [(even[k], twice[k] // 2)]
    mantissas = np.select(cases, [unit[0] for unit in units], np.sqrt(size))
    exponents = np.select(cases, [unit[1] for unit in units], top // 2)
    frame = Frame(transposed, V.shape[0], float(size), top, mantissas, exponents)
    point: Point = GramPoint(V, frame.from_user_units(W, H, (of_W, of_H)))
    if objective.is_entrywise:
        point, divisor = observed_entries.entrywise_point(V, point.x, objective, listed)
        frame = replace(frame, degree=objective.loss.degree, divisor=divisor)
    return frame, point if objective.is_symmetric else _penalised(point, frame, objective)


def _penalised(misfit: Point, frame: Frame, objective: Objective) -> Point:
    units = np.array(frame.exact_units()[1:])
    penalties = [
        units**power * [[to_fraction(x)] for x in frame.by_side(pair)] / frame.objective_scale
        for power, pair in ((1, objective.l1), (2, objective.l2))
    ]
    largest = max(penalty.max() for penalty in penalties)
    if largest > 1e100 or frame.has_extreme_exponents or misfit.x.max() > 1e60:
        raise InputError(
            "the sizes of V, W, H and the penalties are too far apart for floats: rescale them"
        )
    # However slight a penalty is, it decides where an entry goes that nothing else depends on.
    rounded = (np.maximum(p.astype(float), underflow_in_frame() * (p > 0)) for p in penalties)
    l1, l2 = (np.repeat(penalty, misfit.V.shape, axis=0) for penalty in rounded)
    held = np.repeat(frame.by_side(objective.fixed), misfit.V.shape)[:, None] | np.zeros_like(
        l1, bool
    )
    return PenalisedPoint(misfit.V, misfit.x, misfit, l1, l2, held)


def _unit_columns_and_norms(columns: Array) -> tuple[Array, Array, Array]:
    """Each column as a unit vector times a moderate norm times a power of two."""
    powers = np.frexp(columns.max(axis=0))[1]
    columns = np.ldexp(columns, -powers)
    norms = np.linalg.norm(columns, axis=0)
    return columns / np.where(norms > 0, norms, 1), norms, powers


def _times_power_of_two(V: Any, power: int) -> tuple[Any, Array]:
    """A scaled copy of V, and the array that holds its entries."""
    if isinstance(V, np.ndarray):
        V = np.ldexp(V, power, order="C")
        return V, V
    V = V.tocsr(copy=True)
    V.data = np.ldexp(V.data, power)
    return V, V.data
