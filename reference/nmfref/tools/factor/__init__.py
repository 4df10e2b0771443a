"""Algorithm 1 in full: rescale, start, iterate, scale back, and judge the result.

`arithmetic` chooses the engine, `rules` the method and its step, and `result` describes the run.
"""

from fractions import Fraction
from typing import Any

import numpy as np

from nmfref.engines.driver import drive
from nmfref.engines.engine import State, on_simplex
from nmfref.ground.errors import InputError
from nmfref.ground.limits import MAX_DIGITS, MAX_STEPS, whole_number
from nmfref.ground.matrix import InputMatrix
from nmfref.ground.problem import Problem, as_problem, as_start, random_start
from nmfref.ground.report import Progress
from nmfref.tools.factor.arithmetic import Arithmetic, choose_arithmetic
from nmfref.tools.factor.result import Factorization, describe_run
from nmfref.tools.factor.rules import choose_rule, exact_option

DEFAULT_STEPS = 200_000
FLOAT_TOL = Fraction(1, 10**8)


def factor(
    V: Any,
    rank: int,
    *,
    step: str | float | Fraction = "search",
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

    `step` is "search", "safe", "paper" or a number. With `digits` the run is in mpmath, or in Arb
    with `engine="arb"`. It stops when the KKT residual is at most `tol` (1e-8, or 10^−digits);
    with `tol=0` it takes exactly `steps` steps. `start` is a pair (W0, H0), which the MWU divides
    by its sum. `method` is "mwu", "lee-seung" or "lee-seung-concurrent".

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
        first = _first_state(problem, arithmetic, given, seed, rule.on_simplex)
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
    return describe_run(problem, arithmetic, rule, run)


def _first_state(
    problem: Problem,
    arithmetic: Arithmetic,
    given: tuple[InputMatrix, InputMatrix] | None,
    seed: int,
    normalise: bool,
) -> State:
    engine, (n, m, r) = arithmetic.engine, problem.shape
    if not problem.largest:  # C is 0, so every point of the simplex stands for W = H = 0
        return engine.evaluate(engine.array(np.zeros((n, r))), engine.array(np.zeros((r, m))))
    if given is None:
        return on_simplex(engine, *random_start(problem.shape, seed))
    W, H = (x.dense() if arithmetic.digits is None else x.fractions for x in given)
    if normalise:
        return on_simplex(engine, W, H)
    with engine.working():
        C = engine.number(arithmetic.C)
        return engine.evaluate(engine.array(W) / C, engine.array(H) / C)
