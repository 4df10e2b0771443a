"""The one loop: it follows a method's states, watches F, keeps a thin trace, and stops."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from nmfref.core.report import Progress
from nmfref.engines.engine import Engine, Real, State, StepError
from nmfref.engines.residual import fixed_point_residual, kkt_residual

Status = Literal["converged", "out-of-steps", "fixed-point"]

TRACE_LENGTH = 256  # a longer trace is thinned by half, so memory is flat in the steps
CHECK_EVERY = 16  # steps between tests for a fixed point, and at most between tests for convergence
STUCK = 1e-4  # a point is stuck when all that can still move is this small beside what cannot


class Sample(NamedTuple):
    step: int
    objective: Real
    kkt_residual: Real


@dataclass(frozen=True)
class Run:
    """How a run ended, in U's units. `rises` counts the steps that raised F beyond rounding."""

    state: State
    status: Status
    trace: tuple[Sample, ...]
    rises: int
    first_rise: int | None
    new_zeros: int

    @property
    def last(self) -> Sample:
        return self.trace[-1]


def drive(
    engine: Engine,
    states: Iterator[State],
    steps: int,
    tol: Real,
    *,
    on_simplex: bool = True,
    progress: Progress | None = None,
) -> Run:
    """Take at most `steps` steps, and exactly that many if `tol` is 0."""
    start = state = next(states)
    noise = rounding_of_F(engine, state)
    norm_squared = engine.real(engine.norm) ** 2
    trace: list[Sample] = []
    stride, rises, first_rise = 1, 0, None
    for t in range(steps):
        if t % (min(stride, CHECK_EVERY) if tol else stride) == 0:
            residual = residual_of(engine, state)
            if tol and (
                residual <= tol
                or (t % CHECK_EVERY == 0 and _is_stuck(engine, state, residual, tol, on_simplex))
            ):
                break
        if t % stride == 0:
            trace.append(Sample(t, engine.objective_for_trace(state), residual))
            if len(trace) > TRACE_LENGTH:
                trace, stride = trace[::2], 2 * stride
        if progress and t % CHECK_EVERY == 0:
            progress("steps", t, steps)
        before, state = state.F, advance(states, t)
        if state.F - before > noise * (norm_squared + before):
            rises, first_rise = rises + 1, first_rise or t + 1
    else:
        t = steps
    last = Sample(t, engine.objective(state), residual_of(engine, state))
    status = _status(engine, state, last.kkt_residual, tol, on_simplex)
    new_zeros = _zeros(state) - _zeros(start)
    return Run(state, status, (*trace, last), rises, first_rise, new_zeros)


def rounding_of_F(engine: Engine, state: State) -> Real:
    """A bound on the error of a state's F, relative to ‖U‖² + F."""
    (n, r), m = state.W.shape, state.H.shape[1]
    return 16 * (n + m + r) * r * engine.roundoff


def advance(states: Iterator[State], t: int) -> State:
    """The state after step t + 1."""
    try:
        return next(states)
    except StepError as error:
        raise StepError(f"at step {t + 1}, {error}") from None


def residual_of(engine: Engine, state: State) -> Real:
    with engine.working():
        return engine.real(kkt_residual(state, engine.norm))


def _is_stuck(engine: Engine, state: State, residual: Real, tol: Real, on_simplex: bool) -> bool:
    with engine.working():
        movable = engine.real(fixed_point_residual(state, engine.norm, on_simplex))
    return movable <= min(tol, STUCK * residual)


def _status(engine: Engine, state: State, residual: Real, tol: Real, on_simplex: bool) -> Status:
    if residual <= tol:
        return "converged"
    return "fixed-point" if _is_stuck(engine, state, residual, tol, on_simplex) else "out-of-steps"


def _zeros(state: State) -> int:
    return int((state.W == 0).sum() + (state.H == 0).sum())
