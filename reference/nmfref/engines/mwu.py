"""The concurrent MWU as a generator of states, the start first, with each of its step rules.

A state that has a slack gives the slack method: the update is the same. proofs_notes/search.md and
proofs_notes/damped.md prove what those two rules guarantee, for these constants.
"""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import count
from typing import Any

from nmfref.engines.engine import Array, Engine, Real, State
from nmfref.engines.line_search import Line, Quartic, line_at, round_step

SAFE = Fraction(1, 2)  # F never rises for ε up to this, whatever V is
FRACTION_TO_BOUNDARY = 0.5  # of the simplex: the farthest that a searched step may go
DAMPING = 0.8
DELTA = 2.0**-64  # of ‖U‖². It is below what a float run sees, so such a run is seldom held back
RECOMPUTE_EVERY = 8  # steps for which UHᵀ is updated, before its rounding errors are thrown away


def constant_steps(engine: Engine, start: State, epsilon: float | Fraction) -> Iterator[State]:
    size = engine.number(epsilon)
    return engine.mwu_states(start, lambda state: (size, None))


def searched_steps(engine: Engine, start: State) -> Iterator[State]:
    return _line_search_steps(engine, start, search)


def damped_steps(engine: Engine, start: State) -> Iterator[State]:
    return _line_search_steps(engine, start, Damped(engine.real(engine.norm)))


def _line_search_steps(
    engine: Engine, start: State, rule: Callable[[Line], float]
) -> Iterator[State]:
    steps = count(1)

    def step_size(state: State) -> tuple[Any, Array | None]:
        with engine.working_precision():
            line = line_at(engine, state)
            eta = engine.number(rule(line))
            epsilon = eta / (1 + eta * line.mean)
        if state.UHt is None or next(steps) % RECOMPUTE_EVERY == 0:
            return epsilon, None
        # The line has paid for a product with U, and the next gradient can reuse it.
        return epsilon, state.UHt + eta * line.UDt

    return engine.mwu_states(start, step_size)


def search(line: Line) -> float:
    """The η that lowers F most."""
    if line.quartic is None:
        return _step_at_a_fixed_point(line)
    return minimise_quartic(line.quartic, line.max_step(FRACTION_TO_BOUNDARY))


def minimise_quartic(quartic: Quartic, limit: float) -> float:
    """The best of the limit and the critical points below it, each rounded to the nearest."""
    roots = quartic.inverse_critical_points().real
    candidates = (limit, *(1 / s for s in roots if s * limit > 1))
    return min((round_step(eta, round) for eta in candidates), key=quartic.at)


class Damped:
    """0.8 of the way to where F stops falling, or to the boundary. It serves for one run.

    Falling short keeps the steps out of the zigzag of an exact search. η may rise only after F has
    fallen by δ since its last rise, so it is constant in the end.
    """

    def __init__(self, norm: Real) -> None:
        self.delta = DELTA * norm**2
        self.eta = math.inf
        self.decrease: Real = 0  # summed from the quartics, since F's own rounding is far above δ

    def __call__(self, line: Line) -> float:
        if line.quartic is None:
            return _step_at_a_fixed_point(line)
        target = round_step(
            DAMPING * first_critical_point(line.quartic, line.max_step(1)), math.floor
        )
        if target <= self.eta:
            self.eta = target
        elif self.decrease >= self.delta:
            self.eta, self.decrease = target, 0
        self.decrease -= line.variance * line.quartic.at(self.eta)
        return self.eta


def first_critical_point(quartic: Quartic, limit: float) -> float:
    """The first critical point, or the limit if that comes sooner."""
    roots = quartic.inverse_critical_points()
    largest = float(roots.real[roots.imag == 0].max())  # a real cubic has a real root
    return 1 / largest if largest * limit > 1 else limit


def _step_at_a_fixed_point(line: Line) -> float:
    """Every step size does the same there, if it keeps Z finite."""
    return FRACTION_TO_BOUNDARY / max(1.0, -float(line.mean))
