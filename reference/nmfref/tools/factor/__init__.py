"""Algorithm 1 in full: rescale, start, iterate, scale back, and judge the result.

`arithmetic` chooses the engine, `rules` the method and its step, and `start` the first state.
`finish` goes on from the run's end. `account` puts it all in a `result`, and `plot` draws that.
"""

from fractions import Fraction
from typing import Any

import numpy as np

from nmfref.core.errors import InputError
from nmfref.core.limits import MAX_DIGITS, MAX_STEPS, whole_number
from nmfref.core.problem import as_problem, as_start
from nmfref.core.report import Progress
from nmfref.engines.driver import drive
from nmfref.tools.factor.account import describe_run
from nmfref.tools.factor.arithmetic import choose_arithmetic
from nmfref.tools.factor.finish import finished
from nmfref.tools.factor.methods import choose_method, exact_option, first_state
from nmfref.tools.factor.result import Factorization

DEFAULT_STEPS = 200_000
FLOAT_TOL = Fraction(1, 10**8)
STEPS_BEFORE_FINISH, TOL_BEFORE_FINISH = 1000, Fraction(1, 10**4)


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
    problem = as_problem(V, rank)
    digits = None if digits is None else whole_number(digits, "digits", 1, MAX_DIGITS)
    seed = whole_number(seed, "the seed", 0)
    steps, tolerance = _stopping(steps, tol, digits, finish)
    given = None if start is None else as_start(problem, start)
    arithmetic = choose_arithmetic(problem, digits, engine)
    rule = choose_method(method, step, arithmetic.C)
    # An overflow ends in a StepError or in the check below, either of which says more.
    with np.errstate(over="ignore", invalid="ignore", under="ignore"):
        first, notes = first_state(problem, arithmetic, rule.name, given, seed)
        run = drive(
            arithmetic.engine,
            rule.states(arithmetic.engine, first),
            steps if problem.largest else 0,
            arithmetic.real(tolerance),
            on_simplex=rule.on_simplex,
            progress=progress,
        )
    if not all(sample.objective < np.inf for sample in run.trace):
        raise InputError("the run overflowed: the start is too far from the scale of √‖V‖")
    end = finished(problem, arithmetic, run.state, progress) if finish else None
    return describe_run(problem, arithmetic, rule, run, end, notes)


def _stopping(steps: Any, tol: Any, digits: int | None, finish: Any) -> tuple[int, Fraction]:
    if finish not in (True, False):
        raise InputError(f"finish must be True or False, not {finish!r}")
    most, least = DEFAULT_STEPS, FLOAT_TOL if digits is None else Fraction(1, 10**digits)
    if finish:
        most, least = STEPS_BEFORE_FINISH, TOL_BEFORE_FINISH
    return (
        most if steps is None else whole_number(steps, "steps", 0, MAX_STEPS),
        least if tol is None else exact_option(tol, "tol"),
    )
