"""The result of `recheck`."""

from collections import Counter
from dataclasses import dataclass
from typing import Any, Literal, get_args

from nmfref.core.report import FAILS, HOLDS, UNDECIDED, Report, counted, json_value, wrapped
from nmfref.tools.certify.objective import Terms
from nmfref.tools.kernel.result import Kernel, certificate_text

Status = Literal["checked", "rejected", "not-covered"]


@dataclass(frozen=True)
class Statement:
    """One claim of a certificate. `reason` says why it is rejected, or not covered."""

    name: str
    text: str
    status: Status
    reason: str | None = None


@dataclass(frozen=True, repr=False)
class Recheck(Report):
    """`verdict` is the one that the folder holds, whether or not it stands."""

    verdict: str
    objective: Terms
    statements: tuple[Statement, ...]
    notes: tuple[str, ...] = ()
    kernel: Kernel | None = None

    @property
    def exit_status(self) -> int:
        seen = {statement.status for statement in self.statements}
        if self.kernel and self.kernel.outcome != "passed":
            seen.add("rejected" if self.kernel.outcome == "failed" else "not-covered")
        return FAILS if "rejected" in seen else HOLDS if seen == {"checked"} else UNDECIDED

    def to_json(self) -> dict[str, Any]:
        return {"format": 1, **json_value(self)}

    def __str__(self) -> str:
        counts = Counter(statement.status for statement in self.statements)
        tally = ", ".join(f"{counts[s]} {_words(s)}" for s in get_args(Status) if counts[s])
        answer = {
            HOLDS: "The certificate holds",
            FAILS: "The certificate is rejected",
            UNDECIDED: "The certificate is not fully checked",
        }[self.exit_status]
        top = f"{answer}. Of its {counted(len(self.statements), 'statement')}: {tally}."
        if counts["rejected"]:
            top += "\nCheck that V, W and H are the matrices that were certified."
        terms = "F = ‖V − WH‖²" if self.objective == Terms() else self.objective
        top += f"\nThe objective is {terms}."
        notes = "\n".join(wrapped(note, width=96) for note in self.notes)
        lines = "\n".join(map(_line, self.statements))
        by_coq = certificate_text(self.kernel) if self.kernel else ""
        return "\n\n".join(filter(None, [top, notes, lines, by_coq]))


def _words(status: Status) -> str:
    return status.replace("-", " ")


def _line(statement: Statement) -> str:
    why = f" Reason: {statement.reason}." if statement.reason else ""
    return wrapped(statement.text + why, f"{_words(statement.status):13}", " " * 13, 96)
