"""What a validation found."""

import re
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from nmfref.core.report import (
    FAILS,
    HOLDS,
    UNDECIDED,
    Outcome,
    Report,
    Rigor,
    exit_status_of,
    json_fields,
    json_value,
    table,
    tally,
    wrapped,
)

_SOLVER_NOTE = (
    "A result counts as optimal if its {value} exceeds the global minimum by at most 1e-4 times "
    "{scale}, or 1e-3 times in the cases with over 5 rows. The verdict is that of `nmfref "
    "certify`. A property fails the solver only if it is required (--require)."
)
_LOSS_SCALES = {"frobenius": "‖V‖²", "kl": "ΣV/2", "itakura-saito": "nm/2"}
_CONVENTION_TITLES = {
    "order": "Update order",
    "exponent": "Exponent of the multiplier",
    "guard": "Guard against division by zero (optional)",
}
_PRINTED_ENTRIES = 12  # entries in the printed table
_LARGEST_PRINTED_INPUT = 200  # entries of the input


@dataclass(frozen=True)
class Counterexample:
    """Computed numbers are decimal strings, in matrices keyed by the names of the outputs."""

    case: str
    input: dict[str, Any]
    expected: dict[str, Any] | None
    actual: dict[str, Any] | None
    tolerance: dict[str, Any] | None
    wrong_entries: tuple[tuple[str, int, int], ...]  # counted from 0, the furthest out first
    reproduce: str | None

    def __str__(self) -> str:
        parts = []
        if sum(np.size(value) for value in self.input.values()) <= _LARGEST_PRINTED_INPUT:
            parts.append(
                "\n".join(f"{name} = {_without_quotes(x)}" for name, x in self.input.items())
            )
        if self.expected and self.actual and self.tolerance:
            parts.append(self._comparison(self.expected, self.actual, self.tolerance))
        elif self.actual:
            parts.append(
                "\n".join(f"returned {k} = {_without_quotes(x)}" for k, x in self.actual.items())
            )
        return "\n\n".join(parts)

    def _comparison(self, *columns: dict[str, Any]) -> str:
        places = [(k, *ij) for k, A in columns[0].items() for ij in np.ndindex(np.shape(A))]
        shown = (
            places
            if len(places) <= _PRINTED_ENTRIES
            else list(self.wrong_entries[:_PRINTED_ENTRIES])
        )
        rows = [
            [
                f"{name}[{i}, {j}]",
                *(column[name][i][j] for column in columns),
                "wrong" if (name, i, j) in self.wrong_entries else "",
            ]
            for name, i, j in shown
        ]
        text = table(rows, ["entry", "expected", "actual", "tolerance", ""])
        if len(shown) < len(places):
            text += f"\n({len(self.wrong_entries)} of {len(places)} entries are wrong)"
        return text


def _without_quotes(value: Any) -> str:
    return str(value).replace("'", "")


@dataclass(frozen=True)
class ValidationCheck:
    name: str
    status: Outcome
    problem: str | None = None  # one word for what went wrong
    message: str = ""


@dataclass(frozen=True)
class SolverRun:
    """What a solver made of one instance."""

    name: str
    verdict: str
    value: float  # of the loss
    optimum: float
    kkt_value: float | None  # the exactly known one that `value` agrees with
    easy: bool = False  # so that to miss the optimum is a fault
    reached: bool = False  # the optimum, within the case's margin


@dataclass(frozen=True)
class SolverScore:
    """In how many cases a solver reached the optimum."""

    reached: int
    cases: int
    easy_reached: int
    easy_cases: int

    def __str__(self) -> str:
        return (
            f"It reached the global minimum in {self.reached} of {self.cases} cases, and in "
            f"{self.easy_reached} of the {self.easy_cases} easy ones, where that is required."
        )


@dataclass(frozen=True)
class SolverProperty:
    """A property that a solver need not have, and the cases in which it does and does not."""

    name: str
    required: bool
    holds: tuple[str, ...]
    fails: tuple[str, ...]
    undecided: tuple[str, ...]


@dataclass(frozen=True, repr=False)
class Validation(Report):
    kind: str
    target: str
    precision: str
    checks: tuple[ValidationCheck, ...]
    diagnosis: str | None = None
    advice: str = ""
    counterexample: Counterexample | None = None
    conventions: Mapping[str, str] = field(default_factory=dict)
    runs: tuple[SolverRun, ...] = ()
    properties: tuple[SolverProperty, ...] = ()
    first_departure: int | None = None  # of a trace
    rigor: Rigor = "numerical"
    loss: str = "frobenius"
    optimum_reached: SolverScore | None = None  # by a solver

    @property
    def failures(self) -> tuple[ValidationCheck, ...]:
        return tuple(check for check in self.checks if check.status == "failed")

    @property
    def passed(self) -> bool:
        return self.exit_status == HOLDS

    @property
    def exit_status(self) -> int:
        return exit_status_of(check.status for check in self.checks)

    def to_json(self) -> dict[str, Any]:
        return {"format": 1, **json_fields(self, "passed", "failures"), **json_value(self)}

    def __str__(self) -> str:
        parts = [self._headline(), self._failure_lines(), self._diagnosis()]
        parts += [
            "\n".join(
                wrapped(f"{_CONVENTION_TITLES[k]}: {v}", later="  ")
                for k, v in self.conventions.items()
            )
        ]
        parts += [self._solver_tables(), self._counterexample_text()]
        return "\n\n".join(filter(None, parts))

    def _headline(self) -> str:
        word = {HOLDS: "PASSED", FAILS: "FAILED", UNDECIDED: "UNDECIDED"}[self.exit_status]
        counts = tally(check.status for check in self.checks)
        notes = "".join(f" {c.message}" for c in self.checks if c.status == "passed" and c.message)
        score = f"{self.optimum_reached}\n" if self.optimum_reached else ""
        loss = "" if self.loss == "frobenius" else f" with the loss {self.loss}"
        return (
            f"{word}: {self.target} as {self.kind}{loss}\n{score}"
            f"Checks: {counts}. Precision: {self.precision} (rigor: {self.rigor}).{notes}"
        )

    def _failure_lines(self) -> str:
        """The first check with each distinct error, and how many more have it."""
        groups: dict[tuple, list[ValidationCheck]] = {}
        for check in self.checks:
            if check.status in ("failed", "undecided"):
                groups.setdefault((check.problem, _message_without_numbers(check)), []).append(
                    check
                )
        lines = []
        for (problem, _), (first, *rest) in groups.items():
            more = f" (and {len(rest)} more)" if rest else ""
            lines.append(wrapped(f"[{problem}] {first.name}{more}: {first.message}", later="  "))
        return "\n".join(lines)

    def _diagnosis(self) -> str:
        if self.diagnosis is None:
            return ""
        # Stored test vectors hold the advice too, so the citation cannot go into its text.
        advice = re.sub(
            r"(?:Example|Theorem) \d", r"\g<0> of arXiv:2002.11323", self.advice, count=1
        )
        return f"Diagnosis: {self.diagnosis}\n{wrapped(advice, '  ', '  ')}".rstrip()

    def _solver_tables(self) -> str:
        if not self.runs:
            return ""
        runs = [
            (
                x.name,
                "yes" * x.easy,
                f"{x.value:.6g}",
                f"{x.optimum:.6g}",
                _position_of(x),
                x.verdict,
            )
            for x in self.runs
        ]
        value = "F" if self.loss == "frobenius" else "loss"
        properties = [
            (x.name, "yes" if x.required else "no", len(x.holds), len(x.fails), len(x.undecided))
            for x in self.properties
        ]
        return (
            table(runs, ["case", "easy", value, "minimum", "result", "verdict"])
            + "\n\n"
            + table(properties, ["property", "required", "holds", "fails", "undecided"])
            + "\n\n"
            + wrapped(_SOLVER_NOTE.format(value=value, scale=_LOSS_SCALES[self.loss]))
        )

    def _counterexample_text(self) -> str:
        if not (example := self.counterexample):
            return ""
        is_trace = self.first_departure is not None
        title = "The first step that is wrong" if is_trace else "The smallest failing input"
        text = f"{title} ({example.case}):\n\n{textwrap.indent(str(example), '  ')}"
        if example.reproduce:
            text += f"\n\nTo reproduce it:\n\n{example.reproduce}"
        return text


def _message_without_numbers(check: ValidationCheck) -> str:
    """What makes two errors distinct: their words and their line of code, and not their numbers."""
    if check.problem in ("wrong-value", "not-finite", "negative"):
        return ""
    return re.sub(r"(line \d+)|-?\d[\d.]*(?:e[+-]?\d+)?", lambda m: m[1] or "#", check.message)


def _position_of(run: SolverRun) -> str:
    if run.reached:
        return "optimal"
    return "suboptimal" if run.kkt_value in (None, run.optimum) else "a higher KKT value"
