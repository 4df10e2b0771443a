"""Running any method on any engine.

A `Stepper` takes steps and counts the rises of F. `until_stopped` adds the tests for stopping, and
`drive` adds the trace.
"""

from collections import deque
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


class TracePoint(NamedTuple):
    step: int
    objective: Real
    kkt_residual: Real


@dataclass(frozen=True)
class Run:
    """How a run ended, in U's units. `rises` counts the steps that raised F beyond rounding."""

    state: State
    status: Status
    trace: tuple[TracePoint, ...]
    rises: int
    first_rise: int | None
    new_zeros: int

    @property
    def last(self) -> TracePoint:
        return self.trace[-1]


class Stepper:
    """A method's current state and step number, and the steps that raised F beyond rounding.

    F is looked at every `stride` steps. A method `is_multiplicative` if it cannot move a zero.
    """

    def __init__(
        self,
        engine: Engine,
        states: Iterator[State],
        step: int = 0,
        stride: int = 1,
        is_multiplicative: bool = True,
    ) -> None:
        self.engine, self.state, self.step = engine, next(states), step
        self.stride, self.is_multiplicative = stride, is_multiplicative
        self.earlier: deque[State] = deque(maxlen=0 if is_multiplicative else 2)
        self.rises = 0
        self.first_rise: int | None = None
        self._states, self._norm_squared = states, engine.real(engine.norm) ** 2
        (n, r), m = self.state.W.shape, self.state.H.shape[1]
        self._F_error = 16 * (n + m + r) * r * engine.roundoff  # a bound, relative to ‖U‖² + F
        self._residual: Real | None = None
        self._looked_at = self.state

    def advance(self, steps: int = 1) -> State:
        for _ in range(steps):
            self.step, self._residual = self.step + 1, None
            self.earlier.append(self.state)
            try:
                self.state = next(self._states)
            except StepError as error:
                raise StepError(f"at step {self.step}, {error}") from None
            if self.step % self.stride:
                continue
            before, after, self._looked_at = self._looked_at.F, self.state.F, self.state
            if after > before and after - before > self._F_error * (self._norm_squared + before):
                self.rises, self.first_rise = self.rises + 1, self.first_rise or self.step
        return self.state

    def kkt_residual(self) -> Real:
        if self._residual is None:
            self._residual = residual_of(self.engine, self.state)
        return self._residual


def until_stopped(
    stepper: Stepper, steps: int, tol: Real, on_simplex: bool, progress: Progress | None
) -> Iterator[State]:
    """Each state from which a step is then taken. The stepper is left at the last.

    That is at most `steps` steps, and exactly that many if `tol` is 0.
    """
    for t in range(steps):
        if tol and t % min(_trace_stride(t, stepper.stride), CHECK_EVERY) == 0:
            if stepper.kkt_residual() <= tol:
                return
            if t % CHECK_EVERY == 0 and _is_stuck(stepper, tol, on_simplex):
                return
        if progress and t % CHECK_EVERY == 0:
            progress("steps", t, steps)
        yield stepper.state
        stepper.advance()


def drive(
    engine: Engine,
    states: Iterator[State],
    steps: int,
    tol: Real,
    *,
    on_simplex: bool = True,
    stride: int = 1,
    is_multiplicative: bool = True,
    progress: Progress | None = None,
) -> Run:
    """Run a method `until_stopped`."""
    stepper = Stepper(engine, states, 0, stride, is_multiplicative)
    zeros_at_start = _count_zeros(stepper.state)
    trace: list[TracePoint] = []
    for t, state in enumerate(until_stopped(stepper, steps, tol, on_simplex, progress)):
        if t % _trace_stride(t, stride) == 0:
            trace.append(TracePoint(t, engine.objective_for_trace(state), stepper.kkt_residual()))
            if len(trace) > TRACE_LENGTH:
                trace = trace[::2]
    state = stepper.state
    trace.append(TracePoint(stepper.step, engine.objective(state), stepper.kkt_residual()))
    status, new_zeros = status_of(stepper, tol, on_simplex), _count_zeros(state) - zeros_at_start
    return Run(state, status, tuple(trace), stepper.rises, stepper.first_rise, new_zeros)


def _trace_stride(t: int, least: int) -> int:
    """The steps between points of the trace at step t. It doubles whenever the trace is full."""
    return least << (max(t - 1, 0) // (TRACE_LENGTH * least)).bit_length()


def residual_of(engine: Engine, state: State) -> Real:
    with engine.working_precision():
        return engine.real(kkt_residual(state, engine.norm))


def _is_stuck(stepper: Stepper, tol: Real, on_simplex: bool) -> bool:
    """Is the run at a fixed point that is no KKT point?"""
    engine = stepper.engine
    if not stepper.is_multiplicative:
        rounding = 64 * engine.roundoff
        return rounding <= STUCK * stepper.kkt_residual() and _stands_still(stepper, rounding)
    with engine.working_precision():
        movable = engine.real(fixed_point_residual(stepper.state, engine.norm, on_simplex))
    return movable <= min(tol, STUCK * stepper.kkt_residual())


def _stands_still(stepper: Stepper, rounding: Real) -> bool:
    """Whether the last two steps moved nothing. A tiny entry that grows does count as moving."""
    if len(stepper.earlier) < 2:
        return False
    with stepper.engine.working_precision():
        small = stepper.engine.number(rounding)
        return all(
            (new - old <= old * small).all() and (old - new).max() <= old.max() * small
            for previous in stepper.earlier
            for old, new in ((previous.W, stepper.state.W), (previous.H, stepper.state.H))
        )


def status_of(stepper: Stepper, tol: Real, on_simplex: bool) -> Status:
    if stepper.kkt_residual() <= tol:
        return "converged"
    return "fixed-point" if _is_stuck(stepper, tol, on_simplex) else "out-of-steps"


def _count_zeros(state: State) -> int:
    return int((state.W == 0).sum() + (state.H == 0).sum())
