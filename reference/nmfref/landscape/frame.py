"""The change of units that makes every input look alike.

In the frame, V has at least as many rows as columns, the larger of ‖V‖ and ‖WH‖ is 1, and the
two halves of a component have equal norms. If one half is zero, the other has norm 1. A unit is a
mantissa and a power of two, so that nothing overflows on the way.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from nmfref.ground.matrix import InputMatrix
from nmfref.landscape.objective.gram import GramPoint
from nmfref.landscape.point import Array, Point, norm


@dataclass(frozen=True)
class Triple:
    """V ≈ WH as the user gave it."""

    V: InputMatrix
    W: InputMatrix
    H: InputMatrix

    @property
    def shape(self) -> tuple[int, int, int]:
        """(n, m, r)."""
        return *self.V.shape, self.W.shape[1]


@dataclass(frozen=True, eq=False)
class Frame:
    """V's unit is size·2^top, and that of W's column k is mantissas[k]·2^exponents[k].

    The unit of H's row k is exactly their quotient, so F changes by a constant factor alone.
    """

    transposed: bool
    n: int
    size: float
    top: int
    mantissas: Array
    exponents: Array

    def enter(self, W: Array, H: Array) -> Array:
        """The user's factors as x, each entry within three roundings."""
        W, Ht = self.orient(W, H)
        return np.vstack(
            [
                np.ldexp(W, -self.exponents) / self.mantissas,
                np.ldexp(Ht, self.exponents - self.top) / (self.size / self.mantissas),
            ]
        )

    def leave(self, x: Array) -> tuple[Array, Array]:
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

    @property
    def least_exponent(self) -> int:
        """Of the units of W and H."""
        return int(min(self.exponents.min(), (self.top - self.exponents).min()))

    def with_room(self) -> "Frame":
        """This frame, but with even units for any component that could leave the floats' range."""
        cramped = np.maximum(abs(self.exponents), abs(self.top - self.exponents)) > 800
        return replace(self, exponents=np.where(cramped, self.top // 2, self.exponents))


def balance(inputs: Triple) -> tuple[Frame, Point]:
    """The frame of feasible inputs, and their point in it."""
    V, W, H = inputs.V.floats, inputs.W.dense(), inputs.H.dense()
    transposed = V.shape[0] < V.shape[1]
    V, upper, lower = (V.T, H.T, W) if transposed else (V, W, H.T)
    (w, w_norm, w_power), (h, h_norm, h_power) = _polar(upper), _polar(lower)
    live = (w_norm > 0) & (h_norm > 0)
    powers = (w_power + h_power)[live].tolist()
    if largest := V.max():
        powers.append(int(np.frexp(largest)[1]))
    top = max(powers, default=0)

    V, entries = _times_power_of_two(V, -top)
    weights = np.ldexp(w_norm * h_norm, w_power + h_power - top)
    size = max(norm(entries), np.sqrt(weights @ ((w.T @ w) * (h.T @ h)) @ weights)) or 1.0
    entries /= size

    twice = w_power - h_power + top
    cases = [live, w_norm > 0, h_norm > 0]
    w_norm, h_norm = np.where(w_norm > 0, w_norm, 1), np.where(h_norm > 0, h_norm, 1)
    even = np.sqrt(w_norm / h_norm * size * 2.0 ** (twice % 2))
    mantissas = np.select(cases, [even, w_norm, size / h_norm], np.sqrt(size))
    exponents = np.select(cases, [twice // 2, w_power, top - h_power], top // 2)
    frame = Frame(transposed, V.shape[0], float(size), top, mantissas, exponents)
    return frame, GramPoint(V, frame.enter(W, H))


def _polar(columns: Array) -> tuple[Array, Array, Array]:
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
