"""Algorithm 1 in full: rescale, start, iterate, scale back, and judge the result.

`arithmetic` chooses the engine, `rules` the method and its step, and `start` the first state.
`result` describes the run, and `plot` draws it.
"""

from fractions import Fraction
from typing import Any

import numpy as np

from nmfref.engines.driver import drive
from nmfref.ground.errors import InputError
from nmfref.ground.limits import MAX_DIGITS, MAX_STEPS, whole_number
from nmfref.ground.problem import as_problem, as_start
from nmfref.ground.report import Progress
from nmfref.tools.factor.arithmetic import choose_arithmetic
from nmfref.tools.factor.result import Factorization, describe_run
from nmfref.tools.factor.rules import choose_rule, exact_option
from nmfref.tools.factor.start import first_state

DEFAULT_STEPS = 200_000
FLOAT_TOL = Fraction(1, 10**8)


def factor(
    V: Any,
    rank: int,
    *,
    step: str | float | Fraction | None = None,
    digits: int | None = None,
    steps: int = DEFAULT_STEPS,
    tol: str | float | Fraction | None = None,
    seed: int = 0,
    start: tuple[Any, Any] | None = None,
    method: str = "mwu",
    engine: str | None = None,
    progress: Progress | None = None,
) -> Factorization:
    """Factor V ≈ WH by the concurrent MWU of arXiv:2002.11323, or by Lee–Seung.

    `method` is "mwu" (Algorithm 1), "slack" (the same update, far faster), "lee-seung" or
    "lee-seung-concurrent". `step` is "search" (the default for "mwu"), "damped" (for "slack"),
    "safe", "paper" or a number. With `digits` the run is in mpmath, or in Arb with `engine="arb"`.
    It stops when the KKT residual is at most `tol` (1e-8, or 10^−digits); with `tol=0` it takes
    exactly `steps` steps. `start` is a pair (W0, H0), which "mwu" divides by its sum.

    >>> result = factor([[1, 2], [3, 4]], 1)
    >>> result.status, round(result.objective, 10)
    ('converged', 0.1339312527)
    """
    problem = as_problem(V, rank)
    digits = None if digits is None else whole_number(digits, "digits", 1, MAX_DIGITS)
    steps, seed = whole_number(steps, "steps", 0, MAX_STEPS), whole_number(seed, "the seed", 0)
    default_tol = FLOAT_TOL if digits is None else Fraction(1, 10**digits)
    tolerance = default_tol if tol is None else exact_option(tol, "tol")
    given = None if start is None else as_start(problem, start)
    arithmetic = choose_arithmetic(problem, digits, engine)
    rule = choose_rule(method, step, arithmetic.C)
    # An overflow ends in a StepError or in the check below, either of which says more.
    with np.errstate(over="ignore", invalid="ignore", under="ignore"):
        first, notes = first_state(problem, arithmetic, rule.method, given, seed)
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
    return describe_run(problem, arithmetic, rule, run, notes)
