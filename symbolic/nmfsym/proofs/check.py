"""A check: a named question that is answered by running it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

Scope = Literal["all shapes", "these shapes", "this instance", "sampled"]


@dataclass(frozen=True)
class CheckAnswer:
    """`holds` is None when the question was not settled."""

    holds: bool | None
    detail: str


@dataclass(frozen=True, eq=False)
class ProofCheck:
    """Exact, unless its scope is "sampled"."""

    name: str
    scope: Scope
    run: Callable[[], CheckAnswer]


def check(name: str, scope: Scope) -> Callable[[Callable[[], CheckAnswer]], ProofCheck]:
    """Turn a function into a ProofCheck."""
    return lambda run: ProofCheck(name, scope, run)


def all_of(facts: dict[str, bool | None]) -> CheckAnswer:
    """Every fact must hold. The detail names those that do not, or else all of them."""
    if wrong := [text for text, holds in facts.items() if holds is not None and not holds]:
        return CheckAnswer(False, "not so: " + "; ".join(wrong))
    if unsettled := [text for text, holds in facts.items() if holds is None]:
        return CheckAnswer(None, "not settled: " + "; ".join(unsettled))
    return CheckAnswer(True, "; ".join(facts))
