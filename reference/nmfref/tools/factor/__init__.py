"""Algorithm 1 in full: rescale, start, iterate, scale back, and judge the result.

`options` sets up a run, with the engine from `arithmetic` and the method and start from `methods`.
`finish` goes on from the run's end. `account` puts it all in a `result`, and `plot` draws that.
`stepwise` gives the same run one point at a time.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from nmfref.core.errors import InputError
from nmfref.core.report import Progress
from nmfref.tools.factor.account import describe_run
from nmfref.tools.factor.finish import finished
from nmfref.tools.factor.options import OVERFLOWED, prepare_run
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
    method: str | Callable[..., Any] = "mwu",
    engine: str | None = None,
    finish: bool = False,
    progress: Progress | None = None,
) -> Factorization:
    """Factor V ≈ WH by the concurrent MWU of arXiv:2002.11323, or by any other update rule.

    Parameters
    ----------
    V : matrix
        Non-negative, n×m.
    rank : int
        The number of components.
    method : str or function
        "mwu" (Algorithm 1), "slack" (the same update, far faster), one of `nmfref.rules` by its
        name, or a rule of your own, as a function (V, W, H) or as "file.py:function".
    step : str or number, optional
        "search" (the default for "mwu"), "damped" (for "slack"), "safe", "paper" or a number. For
        a rule that takes `epsilon`, a number; without one it gets its default, or one by trial.
    digits : int, optional
        Work with that many digits and 30 more. The default is float64.
    steps : int, optional
        The most steps: 200,000, or 1,000 with `finish`.
    tol : str or number, optional
        Stop at this KKT residual: 1e-8, 10^−digits, or 1e-4 with `finish`. With 0, take all steps.
    seed : int
        Of the random start.
    start : pair of matrices, optional
        (W0, H0), which "mwu" divides by its sum.
    engine : str, optional
        With `digits`: "mpmath", the reference, or "arb", which is faster.
    finish : bool
        Go on from the run's end to a second-order point by other methods, and refine it.
    progress : function, optional
        Called during long work with a description, the parts done and the parts in all.

    Returns
    -------
    Factorization
        With `W`, `H`, `objective`, `relative_error`, `kkt_residual`, `steps`, `status`, `rises`,
        `warnings`, `guarantee`, `trace`, `descent`, the settings, and `verdict`, which is computed
        when it is first read.

    Examples
    --------
    >>> result = factor([[1, 2], [3, 4]], 1)
    >>> result.status, round(result.objective, 10)
    ('converged', 0.1339312527)
    """
    options = {"step": step, "digits": digits, "steps": steps, "tol": tol, "seed": seed}
    setup = prepare_run(
        V, rank, start=start, method=method, engine=engine, finish=finish, **options
    )
    problem, arithmetic = setup.problem, setup.arithmetic
    run = setup.drive(progress)
    if not all(point.objective < np.inf for point in run.trace):
        raise InputError(OVERFLOWED)
    end = finished(problem, arithmetic, run.state, progress) if finish else None
    return describe_run(setup, run, end)
