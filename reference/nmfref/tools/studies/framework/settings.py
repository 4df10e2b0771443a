"""The options of the studies, and the checks on what a user gives."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from fractions import Fraction
from typing import Any

from nmfref.core.errors import InputError
from nmfref.core.limits import real_number, whole_number
from nmfref.core.matrix import Fractions, InputMatrix
from nmfref.core.numbers import ratio_string, to_fraction
from nmfref.core.problem import Problem, as_problem, as_start
from nmfref.engines.mwu import SAFE
from nmfref.engines.update_rules.rule import Rule, as_rule
from nmfref.landscape.simplex.objective import SimplexObjective

MAX_METHODS = 12
MAX_ENTRIES = 10_000
MAX_UNKNOWNS = 1_000  # a prediction takes the whole spectrum of the Hessian
LARGEST_ENTRY = (1e-100, 1e100)  # so that F, in V's units, is a float
STEP_RANGE = (Fraction("1e-300"), Fraction("1e30"))
TOL_RANGE = (1e-13, 1e-4)  # floats reach no lower, and a rougher limit could match any family
_RANGES = {"seed": (0, None), "steps": (1, 10**8), "digits": (20, 2_000), "starts": (1, 10**6)}


@dataclass(frozen=True)
class Settings:
    """Checked options. One that the study does not take keeps its empty value."""

    V: InputMatrix | None = None
    rank: int = 0
    seed: int = 0
    start: tuple[Fractions, Fractions] | None = None
    saddle: tuple[Fractions, Fractions] | None = None
    step: Fraction | None = None
    steps: int = 0
    digits: int = 0
    starts: int = 0
    tol: float = 0.0
    timeout: float = 0.0
    sizes: tuple[int, ...] = ()
    ranks: tuple[int, ...] = ()
    method: Rule | None = None
    methods: tuple[Rule, ...] = ()

    @property
    def rule(self) -> Rule:
        return self.method or as_rule("mwu")

    @property
    def is_mwu(self) -> bool:
        return self.uses_built_in_rule("mwu")

    def uses_built_in_rule(self, name: str) -> bool:
        return self.rule.uses_built_in_rule and self.rule.name == name

    def sources(self) -> dict[str, str | None]:
        """The text of each of the user's rules, where Python has it."""
        return {x.name: x.source() for x in (self.rule, *self.methods) if not x.uses_built_in_rule}

    @property
    def problem(self) -> Problem:
        assert self.V is not None
        return Problem(self.V, self.rank)

    def objective(self, digits: int) -> SimplexObjective:
        return SimplexObjective(self.problem.V.fractions, self.rank, digits)

    def record(self, defaults: Mapping[str, Any]) -> dict[str, Any]:
        """The study's options in JSON types, exactly, as `study` would take them again.

        The time-out is left out: nothing that it cuts short is stored. So is the method when it
        is Algorithm 1, as in the folders that were made before there was a choice.
        """
        names = [field.name for field in fields(self) if field.name in defaults]
        left_out = {"timeout", "method"} if self.is_mwu else {"timeout"}
        return {name: _plain(getattr(self, name)) for name in names if name not in left_out}


def _plain(value: Any) -> Any:
    if isinstance(value, Rule):
        return value.record()
    if isinstance(value, InputMatrix):
        return _plain(value.fractions)
    if isinstance(value, list | tuple):
        return [_plain(part) for part in value]
    return ratio_string(value) if isinstance(value, Fraction) else value


def checked_settings(study: str, defaults: Mapping[str, Any], options: dict[str, Any]) -> Settings:
    """The defaults, overridden by the options that are not None."""
    given = {name: value for name, value in options.items() if value is not None}
    if foreign := [name for name in given if name not in defaults]:
        raise InputError(
            f"the study {study} takes no {foreign[0]}: its options are {', '.join(defaults)}"
        )
    if "V" in given and "rank" not in given:
        raise InputError("with your own V, give its rank too")
    values = {name: value for name, value in {**defaults, **given}.items() if value is not None}
    problem = _problem(values.pop("V"), values.pop("rank")) if "V" in values else None
    checked = {name: _option(name, value, problem) for name, value in values.items()}
    settings = Settings(problem.V, problem.rank, **checked) if problem else Settings(**checked)
    if "step" in given:
        _check_step_is_used(settings, given["step"])
    return settings


def _check_step_is_used(settings: Settings, step: Any) -> None:
    rules = [rule for rule in settings.methods if not rule.uses_built_in_rule]
    if settings.methods and not any(rule.has_step for rule in rules):
        raise InputError("step is for rules of your own that take epsilon, and none of these does")
    if not settings.rule.has_step:
        raise InputError(f"{settings.rule.name} has no step size, so step cannot be used")
    if isinstance(step, str) and step in ("safe", "paper") and settings.sources():
        raise InputError(f"the step {step} is Algorithm 1's: give your own rule a number")


def _rule(method: Any) -> Rule:
    (rule := as_rule(method)).check_can_be_sent()
    return rule


def _rules(methods: Any) -> tuple[Rule, ...]:
    if not isinstance(methods, list | tuple) or not 1 <= len(methods) <= MAX_METHODS:
        raise InputError(f"methods must be a list of 1 to {MAX_METHODS} methods")
    return tuple(map(_rule, methods))


def _problem(V: Any, rank: Any) -> Problem:
    problem = as_problem(V, rank)
    n, m, r = problem.shape
    if n * m > MAX_ENTRIES or (n + m) * r > MAX_UNKNOWNS:
        raise InputError(
            f"V is {n}×{m} at rank {r}, and a study is limited to {MAX_ENTRIES:,} entries in V and "
            f"{MAX_UNKNOWNS:,} in W and H together"
        )
    if problem.largest == 0:
        raise InputError("V is all zeros, so there is no run to study")
    low, high = LARGEST_ENTRY
    if not low <= problem.largest <= high:
        raise InputError(f"for a study, V's largest entry must lie between {low:g} and {high:g}")
    return problem


def _option(name: str, value: Any, problem: Any) -> Any:
    if name in _RANGES:
        return whole_number(value, name, *_RANGES[name])
    if name == "saddle" and isinstance(value, list | tuple):  # `kkt` gives algebraic numbers
        value = [factor.evalf(20) if hasattr(factor, "evalf") else factor for factor in value]
    if name in ("start", "saddle"):
        start = as_start(problem, value)
        return start.W.fractions, start.H.fractions
    if name in ("sizes", "ranks"):
        return _whole_numbers(value, name)
    if name in ("method", "methods"):
        return _rule(value) if name == "method" else _rules(value)
    if name == "step":
        return _step(value, problem)
    number = real_number(value, name, positive=True)
    if name == "tol" and not TOL_RANGE[0] <= number <= TOL_RANGE[1]:
        raise InputError("tol must lie between {:g} and {:g}".format(*TOL_RANGE))
    return number


def _whole_numbers(values: Any, name: str) -> tuple[int, ...]:
    values = values.tolist() if hasattr(values, "tolist") else values
    if not isinstance(values, list | tuple | range) or not 1 <= len(values) <= 100:
        raise InputError(f"{name} must be a list of 1 to 100 whole numbers")
    return tuple(sorted({whole_number(value, f"each of {name}", 1, 1_000) for value in values}))


def _step(value: Any, problem: Problem) -> Fraction:
    if isinstance(value, str) and value in ("safe", "paper"):
        return SAFE if value == "safe" else Fraction(problem.C**-2)
    if isinstance(value, bool):
        raise InputError(f"the step must be safe, paper or a number, not {value}")
    try:
        epsilon = to_fraction(value)
    except InputError:
        raise InputError(
            f"this study takes a constant step: safe, paper or a number, not {str(value)[:40]!r}"
        ) from None
    if not STEP_RANGE[0] <= epsilon <= STEP_RANGE[1]:
        raise InputError("the step must lie between {:g} and {:g}".format(*map(float, STEP_RANGE)))
    return epsilon
