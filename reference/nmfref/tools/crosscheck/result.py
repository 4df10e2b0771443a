"""The table that `crosscheck` returns."""

import math
from dataclasses import dataclass
from typing import Any

from nmfref.core.report import (
    FAILS,
    HOLDS,
    UNDECIDED,
    Outcome,
    Report,
    Rigor,
    exit_status_of,
    json_fields,
    table,
    tally,
)
from nmfref.engines.engine import GUARD_DIGITS


@dataclass(frozen=True)
class Check:
    """One comparison. `digits` is the agreement seen, and `required_digits` the least allowed."""

    id: str
    name: str
    status: Outcome
    rigor: Rigor | None
    detail: str = ""
    digits: float | None = None
    required_digits: float | None = None

    @property
    def finding(self) -> str:
        if self.digits is None:
            return self.detail
        agreement = f"{self.digits:.1f} digits (needs {self.required_digits:.1f})"
        return f"{agreement}; {self.detail}" if self.detail else agreement


def skipped(id: str, name: str, reason: str) -> Check:
    return Check(id, name, "skipped", None, reason)


def error_check(id: str, name: str, error: Any, bound: Any, u: Any, detail: str = "") -> Check:
    """Pass if one relative error is within its bound. No digit is claimed past the roundoff u."""
    status: Outcome = "passed" if error <= bound else "failed"
    seen = _digits(max(error, u))
    return Check(id, name, status, "numerical", detail, round(seen, 1), round(_digits(bound), 1))


def _digits(error: Any) -> float:
    # From the two integers, because an error such as 1e-500 is no float.
    numerator, denominator = error.as_integer_ratio()
    return math.log10(denominator) - math.log10(numerator)


@dataclass(frozen=True, repr=False)
class CrossCheck(Report):
    """`passed` is true when some check passed, and every other was skipped."""

    shape: tuple[int, int]
    rank: int
    digits: int
    seed: int
    checks: tuple[Check, ...]
    method: str = "mwu"

    @property
    def passed(self) -> bool:
        return self.exit_status == HOLDS

    @property
    def exit_status(self) -> int:
        return exit_status_of(check.status for check in self.checks)

    def to_json(self) -> dict[str, Any]:
        keys = ("passed", "checks", "method", "shape", "rank", "digits", "seed")
        return {"format": 1, **json_fields(self, *keys)}

    def __str__(self) -> str:
        n, m = self.shape
        title = (
            f"Minimising F = ‖V − WH‖² for a {n}×{m} matrix V at rank {self.rank}, three ways:\n"
            f"by exact algebra, in mpmath at {self.digits} digits (and {GUARD_DIGITS} to spare), "
            "and in NumPy floats."
        ) + "\nThe steps and the runs are those of the slack method." * (self.method == "slack")
        rows = [(c.name, c.status, c.rigor or "", c.finding) for c in self.checks]
        counts = tally(check.status for check in self.checks)
        word = {HOLDS: "They agree", FAILS: "They DISAGREE", UNDECIDED: "Undecided"}
        body = table(rows, ("check", "result", "rigor", "agreement"))
        return f"{title}\n\n{body}\n\n{word[self.exit_status]}: {counts}."
