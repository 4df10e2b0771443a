"""`--finish`: hand the run's last point to `landscape`, and take its end back into the engine."""

from dataclasses import dataclass
from fractions import Fraction

from nmfref.core.matrix import as_matrix
from nmfref.core.problem import Problem
from nmfref.core.report import Progress
from nmfref.engines.driver import residual_of
from nmfref.engines.engine import Real, State
from nmfref.landscape.descent.finishing import finish
from nmfref.landscape.descent.newton import refinement_step
from nmfref.landscape.frame import Frame, Triple, balance
from nmfref.landscape.point import Point
from nmfref.tools.factor.arithmetic import Arithmetic

PATIENCE = 5  # corrections in a row that may fail to gain a digit


@dataclass(frozen=True)
class Finished:
    """`state` is the engine's own account of `end`, to all its digits."""

    state: State
    start: Point
    end: Point
    escapes: int
    warnings: tuple[str, ...]


def finished(
    problem: Problem, arithmetic: Arithmetic, state: State, progress: Progress | None
) -> Finished:
    engine, digits = arithmetic.engine, arithmetic.digits
    frame, start = in_floats(problem, arithmetic, state)
    end, escapes = finish(start, progress=progress)
    state, warnings = engine.evaluate(*map(engine.array, frame.to_user_units(end.x))), []
    if digits is not None:
        goal = arithmetic.real(Fraction(1, 10**digits))
        state = refined(arithmetic, frame, end, state, goal, progress)
        if residual_of(engine, state) > goal:
            warnings.append(f"Refinement stalled with the KKT residual above 1e-{digits}.")
    return Finished(state, start, end, escapes, tuple(warnings))


def in_floats(problem: Problem, arithmetic: Arithmetic, state: State) -> tuple[Frame, Point]:
    U = problem.U() if arithmetic.unit == arithmetic.C else problem.V.floats
    W, H = (arithmetic.reals(x).astype(float) for x in state[:2])
    return balance(Triple(as_matrix(U, "U"), as_matrix(W, "W"), as_matrix(H, "H")))


def refined(
    arithmetic: Arithmetic,
    frame: Frame,
    point: Point,
    state: State,
    goal: Real,
    progress: Progress | None,
) -> State:
    """The state of least residual. It aims past the goal, since an entry's error can be larger."""
    engine, best, failures = arithmetic.engine, state, 0
    least = residual_of(engine, state)
    while least > goal / 10**10 and failures < PATIENCE:
        if progress:
            progress("refining", int(-least.context.log10(least)), (arithmetic.digits or 0) + 10)
        W, H, dW, dH = map(arithmetic.reals, state[:4])
        if (pair := refinement_step(frame, point, (W, H), (dW, dH))) is None:
            break
        state = engine.evaluate(*map(engine.array, pair))
        residual = residual_of(engine, state)
        failures = 0 if residual < least / 10 else failures + 1
        if residual < least:
            best, least = state, residual
    return best
