"""The methods that `factor` offers: each one's step rule, what is proved of it, and its start."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from nmfref.algorithm1 import paper_step_size, random_start
from nmfref.core.errors import InputError
from nmfref.core.numbers import to_fraction
from nmfref.core.problem import Problem, Start
from nmfref.engines import slack
from nmfref.engines.engine import Array, Engine, State, on_simplex
from nmfref.engines.mwu import SAFE, constant_steps, damped_steps, searched_steps
from nmfref.engines.update_rules.rule import Rule, as_rule
from nmfref.engines.update_rules.runner import Runner
from nmfref.engines.update_rules.states import rule_states, scaled_start, step_by_trial
from nmfref.tools.factor.arithmetic import Arithmetic

STRIDE = 16  # steps between looks at F for our fast rules, since a look costs as much as a step
LARGEST_OPTION = 10**305
LARGEST_START_SUM = 0.75  # of C. With less slack a run would crawl, as Algorithm 1 does
_START_WAS_RESCALED = (
    "The start summed to more than 3C/4, so its components were nearly balanced, and scaled down "
    "if that left more than about C/2."
)


@dataclass(frozen=True)
class Method:
    """A method and its run, which has taken no step yet. The last three are for the driver."""

    name: str
    step: str | None
    epsilon: Fraction | None
    guarantee: str
    states: Iterator[State]
    warnings: tuple[str, ...] = ()  # if the user's start had to be changed
    on_simplex: bool = False
    stride: int = 1
    is_multiplicative: bool = True


_LEE_SEUNG = {
    "lee-seung": "F never rises. The limit need not be a KKT point.",
    "lee-seung-concurrent": "None: F can rise, and oscillate for ever.",
}
_FAST = {
    "momentum": "In exact arithmetic F never rises. Nothing is claimed of the limit.",
    "hals": "F never rises. The limit need not be second-order.",
}
_OWN = "None is claimed for a rule of your own."
_CHOSEN = {"search": searched_steps, "damped": damped_steps}
_DEFAULT_STEP = {"mwu": "search", "slack": "damped"}
_KKT = "In exact arithmetic F never rises, and {} start tends to one KKT point. "
_FIRST_ORDER = {"mwu": _KKT.format("almost every"), "slack": _KKT.format("every positive")}
_WEAK = "It is almost always weakly second-order, but may still be a saddle."
_SMALL = (
    "With ε ≤ 1/2, F never rises and the run tends to the set of fixed points. "
    "A limit need not be second-order."
)
_LARGE = "None: ε is above 1/2, so F can rise and a step can leave the simplex."


def rule_of(method: Any) -> Rule | None:
    """None for the two methods that the engines run themselves."""
    if isinstance(method, Rule):
        return method
    return None if isinstance(method, str) and method in _DEFAULT_STEP else as_rule(method)


def mwu_method(
    problem: Problem, arithmetic: Arithmetic, name: str, step: Any, given: Start | None, seed: Any
) -> Method:
    step, epsilon = _DEFAULT_STEP[name] if step is None else step, None
    states: Callable[[Engine, State], Iterator[State]]
    if isinstance(step, str) and step in _CHOSEN:
        states = _CHOSEN[step]
        second_order = _WEAK if step == "damped" else "It need not be second-order."
        guarantee = _FIRST_ORDER[name] + second_order
    else:
        step, epsilon = _constant(step, arithmetic.C)
        states = partial(constant_steps, epsilon=epsilon)
        small = _SMALL if name == "mwu" else _FIRST_ORDER[name] + _WEAK
        guarantee = small if epsilon <= SAFE else _LARGE
    first, warnings = _first_state(problem, arithmetic, name, given, seed)
    run = states(arithmetic.engine, first)
    return Method(name, step, epsilon, guarantee, run, tuple(warnings), on_simplex=name == "mwu")


def rule_method(
    problem: Problem, arithmetic: Arithmetic, rule: Rule, step: Any, given: Start | None, seed: Any
) -> Method:
    name = rule.name if rule.uses_built_in_rule else ""
    engine, epsilon = arithmetic.engine, _rule_step(rule, step)
    guarantee = (_LEE_SEUNG | _FAST).get(name, _OWN)
    if not problem.largest:
        return Method(rule.name, None, epsilon, guarantee, iter([_origin(problem, engine)]))
    W, H = _first_pair(problem, arithmetic, name, given, seed)
    if rule.has_step and epsilon is None:
        epsilon = step_by_trial(rule, problem.V.dense(), (W, H))
    if arithmetic.digits is None:
        runner = Runner(rule, engine.U if rule.uses_built_in_rule else problem.V.dense(), epsilon)
    else:
        runner = Runner(rule, arithmetic.reals(engine.U), epsilon, engine.real(0).context)
    return Method(
        rule.name,
        "constant" if rule.has_step else None,
        epsilon,
        guarantee,
        rule_states(engine, runner, W, H),
        stride=STRIDE if name in _FAST else 1,
        is_multiplicative=name in _LEE_SEUNG,
    )


def _rule_step(rule: Rule, step: Any) -> Fraction | None:
    if not rule.has_step and step not in (None, "search"):
        raise InputError(f"{rule.name} has no step size, so step {step!r} cannot be used")
    if step is None or not rule.has_step:
        return rule.default_step
    if not (epsilon := exact_option(step, f"the step of {rule.name}")):
        raise InputError("the step must be above 0")
    return epsilon


def _first_pair(
    problem: Problem, arithmetic: Arithmetic, name: str, given: Start | None, seed: Any
) -> tuple[Array, Array]:
    """A rule's start in the engine's units, as floats or as mpmath numbers."""
    engine = arithmetic.engine
    with engine.working_precision():
        if given is None and name in _LEE_SEUNG:
            W, H = engine.normalise(*map(engine.array, random_start(problem.shape, seed)))
        else:
            pair = _entries(given, arithmetic) if given else scaled_start(problem, seed)
            W, H = (engine.array(x) / engine.number(arithmetic.unit) for x in pair)
    return arithmetic.reals(W), arithmetic.reals(H)


def _entries(given: Start, arithmetic: Arithmetic) -> list[Any]:
    return [x.dense() if arithmetic.digits is None else x.fractions for x in (given.W, given.H)]


def _origin(problem: Problem, engine: Engine) -> State:
    n, m, r = problem.shape
    return engine.evaluate(engine.array(np.zeros((n, r))), engine.array(np.zeros((r, m))))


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


def _first_state(
    problem: Problem, arithmetic: Arithmetic, name: str, given: Start | None, seed: Any
) -> tuple[State, list[str]]:
    """Of `mwu` or `slack`, with a warning if the user's start had to be changed."""
    engine = arithmetic.engine
    if not problem.largest:  # C is 0, so every point of the simplex stands for W = H = 0
        return _origin(problem, engine), []
    pair: Any
    if name == "mwu":
        pair = _entries(given, arithmetic) if given else random_start(problem.shape, seed)
        return on_simplex(engine, *pair), []
    if given is None:
        U = engine.U if arithmetic.digits is None else problem.U()  # floats, in every engine
        pair = slack.balanced_start(U, problem.rank, seed)
        return slack.with_slack(engine, *map(engine.array, pair)), []
    with engine.working_precision():
        (W, H), C = map(engine.array, _entries(given, arithmetic)), engine.number(arithmetic.C)
        if W.sum() + H.sum() <= LARGEST_START_SUM * C:
            return slack.with_slack(engine, W / C, H / C), []
    pair = slack.shrunk_and_balanced(engine, W, H, C, seed)
    return slack.with_slack(engine, *pair), [_START_WAS_RESCALED]
