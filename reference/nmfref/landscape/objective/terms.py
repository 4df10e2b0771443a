"""Which objective is meant, in the user's units."""

from dataclasses import dataclass
from typing import Any

from nmfref.core.matrix import InputMatrix
from nmfref.landscape.objective.losses import FROBENIUS, Loss


@dataclass(frozen=True, eq=False)
class Objective:
    """`gaps` is True at the cells that have no weight. `l1`, `l2` and `fixed` are for (W, H)."""

    loss: Loss = FROBENIUS
    weights: InputMatrix | None = None
    gaps: Any = None
    l1: tuple[float, float] = (0.0, 0.0)
    l2: tuple[float, float] = (0.0, 0.0)
    fixed: tuple[bool, bool] = (False, False)

    @property
    def is_weighted(self) -> bool:
        return self.weights is not None or self.gaps is not None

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
