"""Finding a feasible pair whose F is proved to be smaller than the input's."""

from dataclasses import dataclass

import numpy as np

from nmfref.landscape.descent.sweeps import sweep
from nmfref.landscape.frame import Frame
from nmfref.landscape.objective import rounding
from nmfref.landscape.pairs import Witness
from nmfref.landscape.point import Point

SWEEPS = 20


@dataclass(frozen=True)
class Challenger:
    """Holds the user's own point, which every witness must beat."""

    frame: Frame
    given: Point
    underflow: float

    def witness_from(self, start: Point) -> Witness | None:
        """The best proved pair that coordinate descent reaches from a start, if any."""
        first = sweep(start)
        last = first
        for _ in range(SWEEPS - 1):
            last = sweep(last)
        # A long path has a larger rounding bound, so a slight gain may be provable only early.
        out = self.frame.with_room()
        underflow = max(self.underflow, rounding.underflow_in_frame(out.least_exponent))
        gains = {
            p: rounding.proved_decrease(self.given, p, underflow) for p in (start, first, last)
        }
        best = max(gains, key=lambda point: gains[point])
        with np.errstate(over="ignore"):
            W, H = out.leave(best.x)
        if not (gains[best] > 0 and np.isfinite(W).all() and np.isfinite(H).all()):
            return None
        decrease = gains[best] * (1 - 1e-6)  # the frame's unit is the norm only up to rounding
        return Witness(W, H, best.relative_error, decrease, "interval")
