"""The two rules that choose η from the `Line` at each step.

proofs_notes/search.md and proofs_notes/damped.md prove what they guarantee, for these constants.
"""

import math

from nmfref.engines.engine import Real
from nmfref.engines.line import Line, Quartic, to_bits

REACH = 0.5  # the share of the way to the simplex's boundary that a searched step may go
DAMPING = 0.8
DELTA = 2.0**-64  # of ‖U‖². It is below what a float run sees, so such a run is seldom held back


def search(line: Line) -> float:
    """The η that lowers F most."""
    if line.quartic is None:
        return _at_a_fixed_point(line)
    return minimise_quartic(line.quartic, line.limit(REACH))


def minimise_quartic(quartic: Quartic, limit: float) -> float:
    """The best of the limit and the critical points below it, each rounded to the nearest."""
    roots = quartic.inverse_critical_points().real
    candidates = (limit, *(1 / s for s in roots if s * limit > 1))
    return min((to_bits(eta, round) for eta in candidates), key=quartic.at)


class Damped:
    """0.8 of the way to where F stops falling, or to the boundary. It serves for one run.

    Falling short keeps the steps out of the zigzag of an exact search. η may rise only after F has
    fallen by δ since its last rise, so it is constant in the end.
    """

    def __init__(self, norm: Real) -> None:
        self.delta = DELTA * norm**2
        self.eta = math.inf
        self.fallen: Real = 0  # summed from the quartics, since F's own rounding is far above δ

    def __call__(self, line: Line) -> float:
        if line.quartic is None:
            return _at_a_fixed_point(line)
        target = to_bits(DAMPING * first_stop(line.quartic, line.limit(1)), math.floor)
        if target <= self.eta:
            self.eta = target
        elif self.fallen >= self.delta:
            self.eta, self.fallen = target, 0
        self.fallen -= line.variance * line.quartic.at(self.eta)
        return self.eta


def first_stop(quartic: Quartic, limit: float) -> float:
    """The first critical point, or the limit if that comes sooner."""
    roots = quartic.inverse_critical_points()
    largest = float(roots.real[roots.imag == 0].max())  # a real cubic has a real root
    return 1 / largest if largest * limit > 1 else limit


def _at_a_fixed_point(line: Line) -> float:
    """Every step size does the same there, if it keeps Z finite."""
    return REACH / max(1.0, -float(line.mean))
