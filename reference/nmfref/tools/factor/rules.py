"""The methods and step rules that `factor` offers, each with what is known of it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

from nmfref.algorithm1 import paper_step_size
from nmfref.core.errors import InputError
from nmfref.core.numbers import to_fraction
from nmfref.engines import lee_seung
from nmfref.engines.engine import Engine, State
from nmfref.engines.mwu import SAFE, constant_steps, damped_steps, searched_steps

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
        """Is the sum of W and H held? With a slack it is not."""
        return self.method == "mwu"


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


def choose_rule(method: str, step: Any, C: Fraction) -> Rule:
    if not isinstance(method, str) or method not in (*_DEFAULT_STEP, *_BASELINES):
        raise InputError(
            f"the method must be mwu, slack, {' or '.join(_BASELINES)}, not {method!r}"
        )
    if method in _BASELINES:
        if step not in (None, "search"):
            raise InputError(f"{method} has no step size, so step {step!r} cannot be used")
        return Rule(method, None, None, *_BASELINES[method])
    step = _DEFAULT_STEP[method] if step is None else step
    if isinstance(step, str) and step in _CHOSEN:
        second_order = _WEAK if step == "damped" else "It need not be second-order."
        return Rule(method, step, None, _CHOSEN[step], _FIRST_ORDER[method] + second_order)
    name, epsilon = _constant(step, C)
    small = _SMALL if method == "mwu" else _FIRST_ORDER[method] + _WEAK
    states = partial(constant_steps, epsilon=epsilon)
    return Rule(method, name, epsilon, states, small if epsilon <= SAFE else _LARGE)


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
