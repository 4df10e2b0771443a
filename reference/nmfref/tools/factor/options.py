"""Checking the options that `factor` and `iterates` share, and setting up the run."""

from contextlib import AbstractContextManager
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from nmfref.core.errors import InputError
from nmfref.core.limits import MAX_DIGITS, MAX_STEPS, whole_number
from nmfref.core.problem import Problem, Start, as_problem, as_start
from nmfref.core.report import Progress
from nmfref.engines.driver import Run, Stepper, drive
from nmfref.engines.engine import Real
from nmfref.tools.factor.arithmetic import Arithmetic, choose_arithmetic
from nmfref.tools.factor.methods import Method, exact_option, mwu_method, rule_method, rule_of

DEFAULT_STEPS = 200_000
FLOAT_TOL = Fraction(1, 10**8)
STEPS_BEFORE_FINISH, TOL_BEFORE_FINISH = 1000, Fraction(1, 10**4)
OVERFLOWED = "the run overflowed: the start is too far from the scale of √‖V‖"


@dataclass(frozen=True)
class PreparedRun:
    problem: Problem
    arithmetic: Arithmetic
    method: Method
    steps: int
    tol: Real
    start: Start | None

    def stepper(self) -> Stepper:
        method, engine = self.method, self.arithmetic.engine
        return Stepper(engine, method.states, 0, method.stride, method.is_multiplicative)

    def drive(self, progress: Progress | None = None) -> Run:
        with no_float_warnings():
            return drive(
                self.arithmetic.engine,
                self.method.states,
                self.steps,
                self.tol,
                on_simplex=self.method.on_simplex,
                stride=self.method.stride,
                is_multiplicative=self.method.is_multiplicative,
                progress=progress,
            )


def prepare_run(
    V: Any,
    rank: int,
    *,
    step: Any,
    digits: Any,
    steps: Any,
    tol: Any,
    seed: Any,
    start: Any,
    method: Any,
    engine: Any,
    finish: Any = False,
) -> PreparedRun:
    problem, digits = as_problem(V, rank), checked_digits(digits)
    seed = whole_number(seed, "the seed", 0)
    steps, tolerance = _stopping(steps, tol, digits, finish)
    given = None if start is None else as_start(problem, start)
    rule = rule_of(method)
    arithmetic = choose_arithmetic(problem, digits, engine, rule is None or rule.uses_built_in_rule)
    with no_float_warnings():
        if rule is None:
            chosen = mwu_method(problem, arithmetic, method, step, given, seed)
        else:
            chosen = rule_method(problem, arithmetic, rule, step, given, seed)
    steps = steps if problem.largest else 0
    return PreparedRun(problem, arithmetic, chosen, steps, arithmetic.real(tolerance), given)


def no_float_warnings() -> AbstractContextManager[Any]:
    """An overflow ends in a StepError or in OVERFLOWED, either of which says more."""
    return np.errstate(over="ignore", invalid="ignore", under="ignore")


def checked_digits(digits: Any) -> int | None:
    return None if digits is None else whole_number(digits, "digits", 1, MAX_DIGITS)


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
