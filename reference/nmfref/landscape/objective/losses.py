"""The loss d(v, y) between an entry v of V and the same entry y of WH. One class a loss.

The derivatives use only +, −, × and /, so they serve floats and balls alike. `rounding` relies on
each of the two `derivative_terms` being a monomial, of degree at most 1 in v and 2 in y. The tests
hold every class to the derivatives that `nmfsym.losses` finds.
"""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from nmfref.landscape.point import Array


class Loss(ABC):
    name: str
    title: str
    degree: int  # d(cv, cy) = c^degree d(v, y)
    is_convex = True  # in y
    has_pole = True  # it is infinite where y = 0 < v
    takes_zeros = True  # it is finite where v = 0 < y

    @abstractmethod
    def derivative_terms(self, v: Any, y: Any) -> tuple[Any, Any]:
        """p, q ≥ 0 with ∂d/∂y = p − q."""

    @abstractmethod
    def second_derivative(self, v: Any, y: Any) -> Any:
        """∂²d/∂y²."""

    @abstractmethod
    def change(self, v: Array, old: Array, new: Array, step: Array) -> Array:
        """d(v, new) − d(v, old), as accurately as step = new − old is known."""

    def safe_denominator(self, v: Array, y: Array) -> Array:
        """y, but 1 where v = 0 beside a pole: no term needs y there, and 0/0 must not arise."""
        return np.where(v > 0, y, 1) if self.has_pole else y

    def value(self, v: Array, y: Array) -> Array:
        return self.change(v, self.safe_denominator(v, v), self.safe_denominator(v, y), y - v)

    def size(self, v: Array) -> Array:
        """The loss of a small relative error δ at v, over δ²."""
        return v**self.degree * self.second_derivative(1.0, 1.0) / 2


class Frobenius(Loss):
    """(v − y)²."""

    name, title, degree = "frobenius", "the Frobenius loss", 2
    has_pole = False

    def derivative_terms(self, v: Any, y: Any) -> tuple[Any, Any]:
        return 2 * y, 2 * v

    def second_derivative(self, v: Any, y: Any) -> Any:
        return 2

    def change(self, v: Array, old: Array, new: Array, step: Array) -> Array:
        return step * ((old - v) + (new - v))


class KullbackLeibler(Loss):
    """v log(v/y) − v + y."""

    name, title, degree = "kl", "the Kullback–Leibler loss", 1

    def derivative_terms(self, v: Any, y: Any) -> tuple[Any, Any]:
        return 1, v / y

    def second_derivative(self, v: Any, y: Any) -> Any:
        return v / y / y

    def change(self, v: Array, old: Array, new: Array, step: Array) -> Array:
        return step - v * _log_ratio(old, new, step)


class ItakuraSaito(Loss):
    """v/y − log(v/y) − 1."""

    name, title, degree = "itakura-saito", "the Itakura–Saito loss", 0
    is_convex = takes_zeros = False

    def derivative_terms(self, v: Any, y: Any) -> tuple[Any, Any]:
        return 1 / y, v / y / y

    def second_derivative(self, v: Any, y: Any) -> Any:
        return (2 * v / y - 1) / y / y

    def change(self, v: Array, old: Array, new: Array, step: Array) -> Array:
        return _log_ratio(old, new, step) - v / old * step / new


def _log_ratio(old: Array, new: Array, step: Array) -> Array:
    """log(new/old), from the step where that is small."""
    share = step / old
    return np.where(abs(share) < 0.5, np.log1p(np.clip(share, -0.5, 0.5)), np.log(new / old))


FROBENIUS = Frobenius()
LOSSES = {loss.name: loss for loss in (FROBENIUS, KullbackLeibler(), ItakuraSaito())}
