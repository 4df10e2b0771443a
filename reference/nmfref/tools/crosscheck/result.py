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
    wrapped,
)
from nmfref.engines.engine import GUARD_DIGITS

_ON_FAMILIES = "A family is a set of KKT points with the same zeros and F. `nmfref kkt` lists them."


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
        answer = {
            HOLDS: "PASSED: exact algebra, mpmath and NumPy agree",
            FAILS: "FAILED: exact algebra, mpmath and NumPy DISAGREE",
            UNDECIDED: "UNDECIDED: nothing disagrees, but not everything could be compared",
        }[self.exit_status]
        setting = (
            f"Checks: {tally(check.status for check in self.checks)}. The problem is to minimise "
            f"F = ‖V − WH‖² for a {n}×{m} matrix V at rank {self.rank}. mpmath works at "
            f"{self.digits} digits plus {GUARD_DIGITS} guard digits, and NumPy in float64."
        ) + " The steps and the runs are those of the slack method." * (self.method == "slack")
        rows = [(c.name, c.status, c.rigor or "", c.finding) for c in self.checks]
        parts = [
            f"{answer}\n{wrapped(setting)}",
            table(rows, ("check", "result", "rigor", "agreement")),
        ]
        if any(check.id == "kkt" and check.status == "passed" for check in self.checks):
            parts.append(_ON_FAMILIES)
        return "\n\n".join(parts)
