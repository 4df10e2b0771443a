"""The account of a run and its finish, in V's units, with `certify`'s verdict on the end."""

import numpy as np

from nmfref.core.problem import Problem
from nmfref.engines.driver import Run, TracePoint, residual_of
from nmfref.landscape.descent.finishing import Descent
from nmfref.tools.certify import certify
from nmfref.tools.factor.arithmetic import Arithmetic
from nmfref.tools.factor.finish import Finished
from nmfref.tools.factor.methods import Method
from nmfref.tools.factor.result import Factorization


def describe_run(
    problem: Problem,
    arithmetic: Arithmetic,
    method: Method,
    run: Run,
    end: Finished | None,
    notes: list[str],
) -> Factorization:
    engine, state, (_, F, residual) = arithmetic.engine, run.state, run.last
    if end:
        state, F, residual = end.state, engine.objective(end.state), residual_of(engine, end.state)
    W, H = arithmetic.factors(state)
    verdict = certify(problem.V, W.astype(float), H.astype(float), prove=False).verdict
    trace = [TracePoint(t, arithmetic.objective(value), rest) for t, value, rest in run.trace]
    return Factorization(
        W=W,
        H=H,
        objective=arithmetic.objective(F),
        relative_error=F**0.5 / (engine.real(engine.norm) or 1),
        kkt_residual=residual,
        steps=run.last.step,
        status=run.status,
        verdict=verdict,
        guarantee=method.guarantee,
        rises=run.rises,
        warnings=(*notes, *_rises(run), *(end.warnings if end else _obstacles(run, method))),
        trace=tuple(trace),
        method=method.name,
        step=method.step,
        epsilon=None if method.epsilon is None else float(method.epsilon),
        engine=arithmetic.name,
        digits=arithmetic.digits,
        C=arithmetic.real(arithmetic.C),
        row_labels=problem.V.row_labels,
        column_labels=problem.V.column_labels,
        descent=Descent.between(end.start, end.end, end.escapes, verdict) if end else None,
    )


def _rises(run: Run) -> list[str]:
    if not run.rises:
        return []
    return [f"F rose on {run.rises:,} of the steps, first on step {run.first_rise:,}."]


def _obstacles(run: Run, method: Method) -> list[str]:
    """What holds a multiplicative update back, and does not hold the finish."""
    W, H, dW, dH = run.state[:4]
    locked = int(np.sum((W == 0) & (dW < 0)) + np.sum((H == 0) & (dH < 0)))
    warnings = []
    if run.new_zeros:
        warnings.append(f"Entries that fell or underflowed to 0, for good: {run.new_zeros:,}.")
    if locked and run.status != "converged":
        warnings.append(f"Entries locked at 0 against their gradient: {locked:,}.")
    if run.status == "fixed-point":
        cause = "" if locked or not method.on_simplex else ": it is stationary on the simplex only"
        warnings.append(f"The run is at a fixed point that is no KKT point{cause}.")
    return warnings
