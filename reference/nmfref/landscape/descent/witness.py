"""Finding a feasible pair whose value is proved to be smaller than the input's."""

from dataclasses import dataclass

import numpy as np

from nmfref.landscape.descent.coordinate import WORK_PER_SECOND, sweep, sweep_cost
from nmfref.landscape.frame import Frame, Triple
from nmfref.landscape.objective import placing, rounding
from nmfref.landscape.objective.gram import GramPoint
from nmfref.landscape.pairs import Witness
from nmfref.landscape.point import Array, Point

SWEEPS = 20
QUICK_WORK = WORK_PER_SECOND / 10
MAX_ENTRYWISE = 1_000_000  # entries of V, for the finer proof


@dataclass(frozen=True)
class Challenger:
    """Holds the user's own point, which every witness must beat. A fixed factor is in `inputs`."""

    frame: Frame
    given: Point
    underflow: float
    inputs: Triple | None = None

    def witness_from(self, start: Point) -> Witness | None:
        """The best proved pair that coordinate descent reaches from a start, if any.

        Where sweeps are dear a few are tried first, since any proved decrease will do.
        """
        few = max(2, int(QUICK_WORK // sweep_cost(start)))
        found = self._witness_within(start, few) if few < SWEEPS else None
        return found or self._witness_within(start, SWEEPS)

    def _witness_within(self, start: Point, sweeps: int) -> Witness | None:
        first = sweep(start)
        last = first
        for _ in range(sweeps - 1):
            last = sweep(last)
        # A long path has a larger rounding bound, so a slight gain may be provable only early.
        gains = {point: self.decrease(point) for point in (start, first, last)}
        best = max(gains, key=lambda point: gains[point])
        W, H = self.leave(best)
        if not (gains[best] > 0 and np.isfinite(W).all() and np.isfinite(H).all()):
            return None
        decrease = gains[best] * (1 - 1e-6)  # the frame's unit is the norm only up to rounding
        value = self.frame.in_user_units(best.value)
        return Witness(W, H, best.relative_error, decrease, "interval", value)

    def decrease(self, lower: Point) -> float:
        """A proved lower bound on the fall from the input to `leave(lower)`."""
        least = self.frame.with_room().least_exponent
        underflow = max(self.underflow, rounding.underflow_in_frame(least))
        bound = rounding.proved_decrease(self.given, lower, underflow)
        small = np.prod(lower.V.shape) <= MAX_ENTRYWISE
        if bound <= 0 and isinstance(self.given, GramPoint) and small:
            # The Gram forms' error grows with the step in x, though WH may hardly have moved.
            given = placing.entry_by_entry(self.given)
            return rounding.proved_decrease(given, given.at(lower.x), underflow)
        return bound

    def leave(self, point: Point) -> tuple[Array, Array]:
        """The point as the user's factors. A fixed one is the input's, to the last bit."""
        with np.errstate(over="ignore"):
            W, H = self.frame.with_room().leave(point.x)
        if self.inputs is None:
            return W, H
        fixed_W, fixed_H = self.inputs.objective.fixed
        return (
            np.array(self.inputs.W) if fixed_W else W,
            np.array(self.inputs.H) if fixed_H else H,
        )
