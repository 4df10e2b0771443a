"""`nmfref.validate`: checking the options, and choosing the judge."""

import os
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from nmfref.core.errors import InputError
from nmfref.core.limits import real_number, whole_number
from nmfref.core.report import Progress
from nmfref.tools.validate.cases.recipes import cases_for, check_loss_and_method
from nmfref.tools.validate.judges.function import validate_function
from nmfref.tools.validate.judges.solver import validate_solver
from nmfref.tools.validate.judges.solver_properties import check_required
from nmfref.tools.validate.judges.trace import validate_trace
from nmfref.tools.validate.kinds import FLOAT32, FLOAT64, check_kind, decimal_precision
from nmfref.tools.validate.processes.target import Target
from nmfref.tools.validate.result import Validation


def validate(
    kind: str,
    target: Callable[..., Any] | str | None = None,
    *,
    command: str | Sequence[str] | None = None,
    trace: str | os.PathLike[str] | None = None,
    loss: str = "frobenius",
    method: str = "mwu",
    digits: int | None = None,
    float32: bool = False,
    require: str | Iterable[str] = (),
    tol: float | None = None,
    seed: int = 0,
    timeout: float = 20.0,
    progress: Progress | None = None,
) -> Validation:
    """Test an implementation against high-precision values, and name its mistake if it has one.

    Give exactly one of `target`, `command` and `trace`. A target or a command is code, and is
    run, in a process of its own.

    Parameters
    ----------
    kind : str
        What is implemented: gradient, hessian, step, run, lee-seung, hals or solver.
    target : callable or str
        A function, "module:function" or "path/to/file.py:function".
    command : str or list of str
        A program that reads requests and writes replies as JSON Lines.
    trace : path
        A file of recorded iterates, for step or run.
    loss : str
        frobenius, kl or itakura-saito, for a gradient, a hessian, lee-seung or a solver.
    method : str
        mwu, or slack for a step or a trace whose W and H add up to less than 1.
    digits : int
        Compare at this many digits, from 6 to 1,000, and not at float64.
    float32 : bool
        Pass float32 arrays, and compare at their precision.
    require : str or list of str
        What a solver's results must be: stationary, second-order or scale-free.
    tol : float
        The relative KKT residual up to which a solver's result counts as stationary.
    seed : int
        Chooses the numbers in the cases.
    timeout : float
        The seconds allowed for each call.
    progress : callable
        Called during long work with a description, the parts done and the parts in all.

    Returns
    -------
    Validation
        `passed`, and the `checks` and `failures`. After a failure, the `diagnosis`, its `advice`
        and a `counterexample`. For lee-seung and hals, the `conventions` found. For a solver, its
        `runs`, `properties` and `optimum_reached`. For a trace, `first_departure`, the first wrong
        step. `kind`, `loss`, `target` and `precision` say what was tested. `rigor` is numerical.

    Examples
    --------
    >>> def gradient(V, W, H):
    ...     return (W @ H - V) @ H.T, W.T @ (W @ H - V)
    >>> validate("gradient", gradient).diagnosis
    'lost-factor-2'
    """
    chosen = check_loss_and_method(check_kind(kind), loss, method, trace is not None)
    if sum(source is not None for source in (target, command, trace)) != 1:
        raise InputError("give exactly one of a target, a command (--exec) and a trace (--trace)")
    if digits is not None and (float32 or kind == "solver"):
        raise InputError(f"digits cannot be given {'with float32' if float32 else 'for a solver'}")
    requested = FLOAT32 if float32 else None if digits is None else decimal_precision(digits)
    required = check_required(kind, require)
    if tol is not None and kind != "solver":
        raise InputError(f"tol is for a solver: the tolerances of {kind} follow from its precision")
    if tol is not None and (tol := real_number(tol, "tol", positive=True)) > 1e-3:
        raise InputError(f"tol must be at most 0.001, to tell the KKT values apart, not {tol:g}")
    seed = whole_number(seed, "the seed", 0)
    timeout = real_number(timeout, "the timeout", positive=True)
    if trace is not None:
        return validate_trace(kind, trace, requested, method, progress)
    with Target(target, command, timeout) as running:
        if kind == "solver":
            return validate_solver(
                running, chosen, requested or FLOAT64, required, tol, seed, progress
            )
        cases = cases_for(kind, seed, chosen, method)
        return validate_function(cases, running, requested or FLOAT64, progress)
