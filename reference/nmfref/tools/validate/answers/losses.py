"""The losses Σ d(V, P), with P = WH. The arrays hold floats or Arb balls.

These are written apart from `landscape`'s, so that its derivatives can be validated like anyone's.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from nmfref.core.errors import InputError

GuardFunction = Callable[[str, Any], Any]
"""Given the name of a quantity and its value, the value that an update uses."""


class Loss(ABC):
    name: str  # as --loss gives it
    mistake: str  # the diagnosis of a target that has this loss, and does not say so
    title: str
    derivatives: str  # in words
    exponents: tuple[float, ...] = (1,)  # that Lee and Seung's ratio may be raised to
    allows_zeros = True  # in V
    guards_vanish = True  # beside large numbers, because every part of the ratio grows with them
    float32_scale = 24  # of the factors, in bits either way, that float32 has room for

    @abstractmethod
    def value(self, V: Any, P: Any) -> Any:
        """d, in floats."""

    @abstractmethod
    def slope(self, V: Any, P: Any) -> Any:
        """∂d/∂p. With −V for V, it is the sum of its terms made positive."""

    @abstractmethod
    def curvature(self, V: Any, P: Any) -> Any:
        """∂²d/∂p²."""

    @abstractmethod
    def curvature_terms(self, V: Any, P: Any) -> Any:
        """Their sum made positive, in the form of the slope that has the most."""

    @abstractmethod
    def ratio(self, V: Any, W: Any, H: Any, guard: GuardFunction) -> tuple[Any, Any]:
        """The numerator and the denominator of Lee and Seung's multiplier for W."""

    def roundings(self, r: int) -> int:
        """Those that a term gains from dividing by P, up to its fourth power."""
        return 4 * (r + 2)

    def is_defined(self, V: Any, P: Any) -> bool:
        return bool((P > 0).all() and (self.allows_zeros or (V > 0).all()))

    def total(self, V: Any, P: Any) -> float:
        with np.errstate(all="ignore"):
            total = float(self.value(V, P).sum())
        return np.inf if np.isnan(total) else max(total, 0.0)

    def scale(self, V: Any) -> float:
        """The loss at P = (1 + e)V is e² times this, to second order. For F it is ‖V‖²."""
        positive = V[V > 0]
        return float((self.curvature(positive, positive) * positive**2).sum() / 2)

    def relative_error(self, V: Any, P: Any) -> float:
        return (self.total(V, P) / self.scale(V)) ** 0.5


class Frobenius(Loss):
    name, mistake, title = "frobenius", "frobenius", "‖V − WH‖²"
    derivatives = "With P = WH, ∂d/∂p = 2(P − V) and ∂²d/∂p² = 2."

    def value(self, V: Any, P: Any) -> Any:
        return (V - P) ** 2

    def slope(self, V: Any, P: Any) -> Any:
        return 2 * (P - V)

    def curvature(self, V: Any, P: Any) -> Any:
        return 2

    curvature_terms = curvature

    def ratio(self, V: Any, W: Any, H: Any, guard: GuardFunction) -> tuple[Any, Any]:
        return V @ H.mT, W @ (H @ H.mT)

    def roundings(self, r: int) -> int:
        return 0

    def is_defined(self, V: Any, P: Any) -> bool:
        return True


class KullbackLeibler(Loss):
    name, mistake, title = "kl", "kullback-leibler", "the Kullback–Leibler divergence"
    derivatives = "With P = WH, ∂d/∂p = 1 − V/P and ∂²d/∂p² = V/P²."

    def value(self, V: Any, P: Any) -> Any:
        return V * np.log(np.divide(V, P, out=np.ones_like(P), where=V > 0)) - V + P

    def slope(self, V: Any, P: Any) -> Any:
        return 1 - V / P

    def curvature(self, V: Any, P: Any) -> Any:
        return V / (P * P)

    def curvature_terms(self, V: Any, P: Any) -> Any:
        return (2 + V / P) / P  # from (P − V)/P

    def ratio(self, V: Any, W: Any, H: Any, guard: GuardFunction) -> tuple[Any, Any]:
        return guard("V", V) / guard("WH", W @ H) @ H.mT, H.sum(axis=-1)[..., None, :]


class ItakuraSaito(Loss):
    name, mistake, title = "itakura-saito", "itakura-saito", "the Itakura–Saito divergence"
    derivatives = "With P = WH, ∂d/∂p = 1/P − V/P² and ∂²d/∂p² = 2V/P³ − 1/P²."
    exponents = (1, 0.5)  # the second is the one that a majoriser gives
    allows_zeros, guards_vanish, float32_scale = False, False, 12

    def value(self, V: Any, P: Any) -> Any:
        return V / P - np.log(V / P) - 1

    def slope(self, V: Any, P: Any) -> Any:
        return (1 - V / P) / P

    def curvature(self, V: Any, P: Any) -> Any:
        return (2 * V / P - 1) / (P * P)

    def curvature_terms(self, V: Any, P: Any) -> Any:
        return (3 + 2 * V / P) / (P * P)  # from (P − V)/P²

    def ratio(self, V: Any, W: Any, H: Any, guard: GuardFunction) -> tuple[Any, Any]:
        P = guard("WH", W @ H)
        return guard("V", V) / guard("square", P * P) @ H.mT, 1 / guard("inverse", P) @ H.mT


FROBENIUS, KL, ITAKURA_SAITO = Frobenius(), KullbackLeibler(), ItakuraSaito()
LOSSES = {loss.name: loss for loss in (FROBENIUS, KL, ITAKURA_SAITO)}


def loss_named(name: object) -> Loss:
    if not isinstance(name, str) or name not in LOSSES:
        raise InputError(f"the loss must be one of {', '.join(LOSSES)}, not {name!r}")
    return LOSSES[name]
