"""What a rule is: a function (V, W, H[, epsilon]), with a name. It can be sent to any worker."""

import inspect
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from typing import Any

from nmfref import rules
from nmfref.core.errors import InputError
from nmfref.core.numbers import to_fraction
from nmfref.engines.update_rules.digest import Digest
from nmfref.engines.update_rules.loading import load_function

BUILT_IN = {name.replace("_", "-"): getattr(rules, name) for name in rules.__all__}
_PICKLING = threading.Lock()


class RuleError(InputError):
    """The rule cannot be used. The message names the line."""


class UndefinedStepError(RuleError, ArithmeticError):
    """From this point the rule gives no next point: NaN, a negative entry or a singular system."""


@dataclass(frozen=True, eq=False)
class Rule:
    """`default_step` is the default of the function's own `epsilon`."""

    name: str
    function: Callable[..., Any]
    uses_built_in_rule: bool
    has_step: bool
    default_step: Fraction | None

    @property
    def is_mwu_or_slack(self) -> bool:
        """The built-in methods on the simplex, which have step rules of their own."""
        return self.uses_built_in_rule and self.name in ("mwu", "slack")

    @cached_property
    def digest(self) -> Digest:
        return Digest(self.function)

    def record(self) -> str | dict[str, str]:
        """What a stored study keeps of it."""
        return (
            self.name
            if self.uses_built_in_rule
            else {"name": self.name, "digest": self.digest.text}
        )

    def source(self) -> str | None:
        function = self.function.func if isinstance(self.function, partial) else self.function
        try:
            return inspect.getsource(function)
        except (OSError, TypeError):
            return None

    def __reduce__(self) -> tuple[Any, ...]:
        if self.uses_built_in_rule:
            return as_rule, (self.name,)
        return _unpickled, (self.name, self._pickled, self.has_step, self.default_step)

    @cached_property
    def _pickled(self) -> bytes:
        """By value, with the user's modules: a worker may have no such files, or older ones."""
        import cloudpickle

        from nmfref.engines.update_rules import sending

        with _PICKLING:  # the registry is cloudpickle's only way, and is put back as it was
            registered = {*cloudpickle.list_registry_pickle_by_value(), "__main__"}
            modules = [
                module
                for module in self.digest.modules
                if module.__name__ not in registered and module.__name__ in sys.modules
            ]
            for module in modules:
                cloudpickle.register_pickle_by_value(module)
            try:
                return sending.dumps(self.function)
            except Exception as error:
                raise RuleError(f"the rule {self.name} cannot go to a worker: {error}") from None
            finally:
                for module in modules:
                    cloudpickle.unregister_pickle_by_value(module)

    def check_can_be_sent(self) -> None:
        self.__reduce__()


def _unpickled(name: str, function: bytes, has_step: bool, default: Fraction | None) -> Rule:
    from nmfref.engines.update_rules import sending

    return Rule(name, sending.loads(function), False, has_step, default)


def as_rule(method: Any) -> Rule:
    """From a built-in name, `file.py:function`, `module:function`, or the function itself."""
    if isinstance(method, str) and method in BUILT_IN:
        return Rule(method, BUILT_IN[method], True, *_step_parameter(method, BUILT_IN[method]))
    if isinstance(method, str) and all(method.rpartition(":")):
        if not callable(function := load_function(method)):
            raise InputError(f"{method} is not a function: its type is {type(function).__name__}")
        method = function
    if isinstance(method, dict) and "digest" in method:
        raise InputError(f"a stored study only names its rule, {method.get('name')}: pass the rule")
    if not callable(method):
        raise InputError(
            f"the method must be {', '.join(BUILT_IN)}, a function (V, W, H), or "
            f"file.py:function, not {method!r:.60}"
        )
    named = method.func if isinstance(method, partial) else method
    name = getattr(named, "__name__", type(named).__name__).strip("<>")
    return Rule(name, method, False, *_step_parameter(name, method))


def _step_parameter(name: str, function: Any) -> tuple[bool, Fraction | None]:
    try:
        signature = inspect.signature(function)
        epsilon = signature.parameters.get("epsilon")
        signature.bind("V", "W", "H", **({"epsilon": 1} if epsilon else {}))
    except (TypeError, ValueError) as error:
        raise InputError(
            f"the rule {name} must take (V, W, H) or (V, W, H, epsilon): {error}"
        ) from None
    if epsilon is None or epsilon.default in (epsilon.empty, None):
        return epsilon is not None, None
    try:
        return True, to_fraction(epsilon.default)
    except InputError as error:
        raise InputError(f"the default epsilon of the rule {name}: {error}") from None
