"""The methods that `factor` offers: each one's step rule, what is proved of it, and its start."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from nmfref.algorithm1 import paper_step_size, random_start
from nmfref.core.errors import InputError
from nmfref.core.matrix import InputMatrix
from nmfref.core.numbers import to_fraction
from nmfref.core.problem import Problem
from nmfref.engines import lee_seung, slack
from nmfref.engines.engine import Engine, State, on_simplex
from nmfref.engines.mwu import SAFE, constant_steps, damped_steps, searched_steps
from nmfref.tools.factor.arithmetic import Arithmetic

LARGEST_OPTION = 10**305
LARGEST_START_SUM = 0.75  # of C. With less slack a run would crawl, as Algorithm 1 does
_START_WAS_RESCALED = (
    "The start summed to more than 3C/4, so its components were nearly balanced, and scaled down "
    "if that left more than about C/2."
)


@dataclass(frozen=True)
class Method:
    name: str
    step: str | None
    epsilon: Fraction | None
    states: Callable[[Engine, State], Iterator[State]]
    guarantee: str

    @property
    def on_simplex(self) -> bool:
        """Is the sum of W and H held? With a slack it is not."""
        return self.name == "mwu"


_BASELINES = {
    "lee-seung": (lee_seung.alternating, "F never rises. The limit need not be a KKT point."),
    "lee-seung-concurrent": (lee_seung.concurrent, "None: F can rise, and oscillate for ever."),
}
_CHOSEN = {"search": searched_steps, "damped": damped_steps}
_DEFAULT_STEP = {"mwu": "search", "slack": "damped"}
_KKT = "In exact arithmetic F never rises, and {} start tends to one KKT point. "
_FIRST_ORDER = {"mwu": _KKT.format("almost every"), "slack": _KKT.format("every positive")}
_WEAK = "It is almost always weakly second-order, which a saddle can be."
_SMALL = (
    "With ε ≤ 1/2, F never rises and the run tends to the set of fixed points. "
    "A limit need not be second-order."
)
_LARGE = "None: ε is above 1/2, so F can rise and a step can leave the simplex."


def choose_method(method: str, step: Any, C: Fraction) -> Method:
    if not isinstance(method, str) or method not in (*_DEFAULT_STEP, *_BASELINES):
        raise InputError(
            f"the method must be mwu, slack, {' or '.join(_BASELINES)}, not {method!r}"
        )
    if method in _BASELINES:
        if step not in (None, "search"):
            raise InputError(f"{method} has no step size, so step {step!r} cannot be used")
        return Method(method, None, None, *_BASELINES[method])
    step = _DEFAULT_STEP[method] if step is None else step
    if isinstance(step, str) and step in _CHOSEN:
        second_order = _WEAK if step == "damped" else "It need not be second-order."
        return Method(method, step, None, _CHOSEN[step], _FIRST_ORDER[method] + second_order)
    name, epsilon = _constant(step, C)
    small = _SMALL if method == "mwu" else _FIRST_ORDER[method] + _WEAK
    states = partial(constant_steps, epsilon=epsilon)
    return Method(method, name, epsilon, states, small if epsilon <= SAFE else _LARGE)


def _constant(step: Any, C: Fraction) -> tuple[str, Fraction]:
    if step == "safe":
        return step, SAFE
    if step == "paper":
        return step, paper_step_size(C) if C else SAFE  # with V = 0 there is no step to take
    epsilon = exact_option(step, "the step, if not damped, search, safe or paper,")
    if epsilon == 0:
        raise InputError("the step must be above 0")
    return "constant", epsilon


def exact_option(value: Any, name: str) -> Fraction:
    """A number that is not negative, from text such as 1e-500 or 1/3 too."""
    try:
        number = to_fraction(value)
    except InputError as error:
        raise InputError(f"{name} must be a number: {error}") from None
    if isinstance(value, bool) or not 0 <= number <= LARGEST_OPTION:
        raise InputError(f"{name} must be a number from 0 to 1e305, not {str(value)[:40]}")
    return number


def first_state(
    problem: Problem,
    arithmetic: Arithmetic,
    method: str,
    given: tuple[InputMatrix, InputMatrix] | None,
    seed: int,
) -> tuple[State, list[str]]:
    """With a warning, if the user's start had to be changed."""
    engine, (n, m, r) = arithmetic.engine, problem.shape
    if not problem.largest:  # C is 0, so every point of the simplex stands for W = H = 0
        return engine.evaluate(engine.array(np.zeros((n, r))), engine.array(np.zeros((r, m)))), []
    if given is None and method == "slack":
        U = engine.U if arithmetic.digits is None else problem.U()  # floats, in every engine
        return slack.with_slack(engine, *map(engine.array, slack.balanced_start(U, r, seed))), []
    if given is None:
        return on_simplex(engine, *random_start(problem.shape, seed)), []
    W, H = (x.dense() if arithmetic.digits is None else x.fractions for x in given)
    if method == "mwu":
        return on_simplex(engine, W, H), []
    with engine.working_precision():
        W, H, C = engine.array(W), engine.array(H), engine.number(arithmetic.C)
        if method != "slack":
            return engine.evaluate(W / C, H / C), []
        if W.sum() + H.sum() <= LARGEST_START_SUM * C:
            return slack.with_slack(engine, W / C, H / C), []
    return slack.with_slack(engine, *slack.shrunk_and_balanced(engine, W, H, C, seed)), [
        _START_WAS_RESCALED
    ]
