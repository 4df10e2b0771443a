"""The account of a run and its finish, in V's units, with `certify`'s verdict on the end."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from nmfref.core.matrix import Floats, InputMatrix
from nmfref.engines.driver import Run, TracePoint, residual_of
from nmfref.landscape.descent.finishing import Descent
from nmfref.tools.certify import certify
from nmfref.tools.factor.finish import Finished
from nmfref.tools.factor.methods import Method
from nmfref.tools.factor.options import PreparedRun
from nmfref.tools.factor.result import Factorization


def describe_run(setup: PreparedRun, run: Run, end: Finished | None) -> Factorization:
    problem, arithmetic, method = setup.problem, setup.arithmetic, setup.method
    notes = setup.start.notes if setup.start else ()
    engine, state, (_, F, residual) = arithmetic.engine, run.state, run.last
    if end:
        state, F, residual = end.state, engine.objective(end.state), residual_of(engine, end.state)
    W, H = arithmetic.factors(state)
    # From copies, since the caller may change V, W or H before reading the verdict.
    V = replace(problem.V, floats=problem.V.floats.copy())
    verdict: Any = partial(_verdict, V, W.astype(float), H.astype(float))
    if end:
        verdict = verdict()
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
        warnings=(
            *notes,
            *method.warnings,
            *_rises(run),
            *(end.warnings if end else _obstacles(run, method)),
        ),
        trace=tuple(trace),
        method=method.name,
        step=method.step,
        epsilon=None if method.epsilon is None else float(method.epsilon),
        engine=arithmetic.name,
        digits=arithmetic.digits,
        C=arithmetic.real(arithmetic.C),
        row_labels=problem.V.row_labels,
        column_labels=problem.V.column_labels,
        component_labels=setup.start.component_labels if setup.start else None,
        descent=Descent.between(end.start, end.end, end.escapes, verdict) if end else None,
    )


def _verdict(V: InputMatrix, W: Floats, H: Floats) -> str:
    return certify(V, W, H, prove=False).verdict


def _rises(run: Run) -> list[str]:
    if not run.rises:
        return []
    return [f"F rose on {run.rises:,} of the steps, first on step {run.first_rise:,}."]


def _obstacles(run: Run, method: Method) -> list[str]:
    """What holds a multiplicative update back, and does not hold the finish."""
    if not method.is_multiplicative:
        return ["The run is at a fixed point that is not a KKT point."] * (
            run.status == "fixed-point"
        )
    W, H, dW, dH = run.state[:4]
    locked = int(np.sum((W == 0) & (dW < 0)) + np.sum((H == 0) & (dH < 0)))
    warnings = []
    if run.new_zeros:
        warnings.append(f"Entries that reached 0, and cannot grow again: {run.new_zeros:,}.")
    if locked and run.status != "converged":
        warnings.append(f"Entries locked at 0 against their gradient: {locked:,}.")
    if run.status == "fixed-point":
        cause = "" if locked or not method.on_simplex else ": it is stationary on the simplex only"
        warnings.append(f"The run is at a fixed point that is not a KKT point{cause}.")
    return warnings
