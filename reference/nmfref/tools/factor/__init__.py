"""Algorithm 1 in full: rescale, start, iterate, scale back, and judge the result.

`options` sets up a run, with the engine from `arithmetic` and the method and start from `methods`.
`finish` goes on from the run's end. `account` puts it all in a `result`, and `plot` draws that.
`stepwise` gives the same run one point at a time.
"""

from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from nmfref.core.errors import InputError
from nmfref.core.report import Progress
from nmfref.engines.driver import drive
from nmfref.tools.factor.account import describe_run
from nmfref.tools.factor.finish import finished
from nmfref.tools.factor.options import OVERFLOWED, no_float_warnings, prepare_run
from nmfref.tools.factor.result import Factorization


def factor(
    V: Any,
    rank: int,
    *,
    step: str | float | Fraction | None = None,
    digits: int | None = None,
    steps: int | None = None,
    tol: str | float | Fraction | None = None,
    seed: int = 0,
    start: tuple[Any, Any] | None = None,
    method: str = "mwu",
    engine: str | None = None,
    finish: bool = False,
    progress: Progress | None = None,
) -> Factorization:
    """Factor V ≈ WH by the concurrent MWU of arXiv:2002.11323, or by Lee–Seung.

    `method` is "mwu" (Algorithm 1), "slack" (the same update, far faster), "lee-seung" or
    "lee-seung-concurrent". `step` is "search" (the default for "mwu"), "damped" (for "slack"),
    "safe", "paper" or a number. With `digits` the run is in mpmath, or in Arb with `engine="arb"`.
    It stops when the KKT residual is at most `tol` (1e-8, or 10^−digits); with `tol=0` it takes
    exactly `steps` steps (200,000). `start` is a pair (W0, H0), which "mwu" divides by its sum.

    With `finish`, other methods go on from the run's end to a second-order point, and refine it to
    `digits`. The run's own defaults are then 1,000 steps and a `tol` of 1e-4.

    >>> result = factor([[1, 2], [3, 4]], 1)
    >>> result.status, round(result.objective, 10)
    ('converged', 0.1339312527)
    """
    options = {"step": step, "digits": digits, "steps": steps, "tol": tol, "seed": seed}
    setup = prepare_run(
        V, rank, start=start, method=method, engine=engine, finish=finish, **options
    )
    problem, arithmetic = setup.problem, setup.arithmetic
    with no_float_warnings():
        run = drive(
            arithmetic.engine,
            setup.states,
            setup.steps,
            setup.tol,
            on_simplex=setup.method.on_simplex,
            progress=progress,
        )
    if not all(point.objective < np.inf for point in run.trace):
        raise InputError(OVERFLOWED)
    end = finished(problem, arithmetic, run.state, progress) if finish else None
    result = describe_run(problem, arithmetic, setup.method, run, end, setup.warnings)
    return replace(result, component_labels=setup.component_labels)
