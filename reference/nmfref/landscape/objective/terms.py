"""Which objective is meant, in the user's units."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from nmfref.core.matrix import InputMatrix
from nmfref.core.matrix.magnitudes import with_full_precision
from nmfref.landscape.objective.losses import FROBENIUS, Loss
from nmfref.landscape.point import dense

if TYPE_CHECKING:
    from nmfref.checkers.objective import ExactObjective


@dataclass(frozen=True, eq=False)
class Objective:
    """`gaps` is True at the cells that have no weight. `l1`, `l2` and `fixed` are for (W, H).

    The weights and the penalties are exact, as V is.
    """

    loss: Loss = FROBENIUS
    weights: InputMatrix | None = None
    gaps: Any = None
    l1: tuple[Fraction | float, Fraction | float] = (0, 0)
    l2: tuple[Fraction | float, Fraction | float] = (0, 0)
    fixed: tuple[bool, bool] = (False, False)

    @property
    def is_weighted(self) -> bool:
        return self.weights is not None or self.gaps is not None

    @cached_property
    def rounded_weights(self) -> tuple[Any, int]:
        """Floats, or None if there are no weights, and the power of two that multiplies them."""
        if self.weights is None:
            return None, 0
        floats, exponent = with_full_precision(self.weights)
        return floats, int(exponent)

    def exact(self, V: InputMatrix) -> "ExactObjective":
        """The same objective, for the checkers. FLINT is loaded only once they are needed."""
        from nmfref.checkers.arrays import rational, rationals
        from nmfref.checkers.objective import ExactObjective

        weights = None if self.weights is None else rationals(self.weights)
        if self.gaps is not None:
            weights = np.where(
                dense(self.gaps), rational(0), rational(1) if weights is None else weights
            )
        l1, l2 = ((rational(of_W), rational(of_H)) for of_W, of_H in (self.l1, self.l2))
        return ExactObjective(rationals(V), weights, self.loss.name, l1, l2, self.fixed)

    @property
    def is_entrywise(self) -> bool:
        """Whether the Gram forms cannot hold the sum of the losses."""
        return self.is_weighted or self.loss.name != FROBENIUS.name

    @property
    def penalised(self) -> tuple[bool, bool]:
        return bool(self.l1[0] or self.l2[0]), bool(self.l1[1] or self.l2[1])

    @property
    def is_symmetric(self) -> bool:
        """Whether it depends on WH alone."""
        return not any(self.penalised + self.fixed)

    @property
    def is_plain(self) -> bool:
        """Whether it is F."""
        return self.is_symmetric and not self.is_entrywise

    @property
    def is_convex(self) -> bool:
        return any(self.fixed) and self.loss.is_convex


PLAIN = Objective()
