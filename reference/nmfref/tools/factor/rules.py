"""The methods and step rules that `factor` offers, each with what is known of it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

from nmfref.engines import lee_seung
from nmfref.engines.engine import Engine, State
from nmfref.engines.mwu import SAFE, constant_steps, searched_steps
from nmfref.ground.errors import InputError
from nmfref.ground.numbers import to_fraction

LARGEST_OPTION = 10**305


@dataclass(frozen=True)
class Rule:
    method: str
    step: str | None
    epsilon: Fraction | None
    states: Callable[[Engine, State], Iterator[State]]
    guarantee: str

    @property
    def on_simplex(self) -> bool:
        return self.method == "mwu"


_BASELINES = {
    "lee-seung": (lee_seung.alternating, "F never rises. The limit need not be a KKT point."),
    "lee-seung-concurrent": (lee_seung.concurrent, "None: F can rise, and oscillate for ever."),
}
_SEARCH = "F never rises. The convergence theorems are for a constant ε, and do not cover this."
_SMALL = (
    "With ε ≤ 1/2, F never rises and the run tends to the set of fixed points. "
    "A limit need not be second-order."
)
_LARGE = "None: ε is above 1/2, so F can rise and a step can leave the simplex."


def choose_rule(method: str, step: Any, C: Fraction) -> Rule:
    if isinstance(method, str) and method in _BASELINES:
        if step != "search":
            raise InputError(f"{method} has no step size, so step {step!r} cannot be used")
        return Rule(method, None, None, *_BASELINES[method])
    if method != "mwu":
        raise InputError(f"the method must be mwu, {' or '.join(_BASELINES)}, not {method!r}")
    if step == "search":
        return Rule(method, step, None, searched_steps, _SEARCH)
    name, epsilon = _constant(step, C)
    states = partial(constant_steps, epsilon=epsilon)
    return Rule(method, name, epsilon, states, _SMALL if epsilon <= SAFE else _LARGE)


def _constant(step: Any, C: Fraction) -> tuple[str, Fraction]:
    if step == "safe":
        return step, SAFE
    if step == "paper":
        return step, 1 / C**2 if C else SAFE  # with V = 0 there is no step to take
    epsilon = exact_option(step, "the step, if not search, safe or paper,")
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
