"""What Coq said."""

from dataclasses import dataclass, field
from textwrap import indent
from typing import Literal

from nmfref.core.report import wrapped
from nmfref.workers.coq import RejectedError, UnfinishedError

Status = Literal["checked", "failed", "not-run", "none"]


@dataclass(frozen=True)
class Kernel:
    """`none` means that there is nothing for Coq to check.

    `statements` are the `theorems` in full, and `axioms` all that they assume. `detail` says why
    Coq, once asked, did not give `checked`. For a certificate, `covers` lists which of "witness",
    "lower_bound" and "local_minimum" Coq checked, and `not_covered` has the reason for each other
    one that the certificate claims.
    """

    status: Status
    theorems: tuple[str, ...] = ()
    axioms: tuple[str, ...] = ()
    statements: tuple[str, ...] = ()
    detail: str | None = None
    covers: tuple[str, ...] = ()
    not_covered: dict[str, str] = field(default_factory=dict, hash=False)

    @property
    def outcome(self) -> Literal["passed", "failed", "undecided"]:
        """Coq counts against a result only if it was asked."""
        if self.status == "failed":
            return "failed"
        return "undecided" if self.status == "not-run" and self.detail else "passed"


def stopped_by(error: RejectedError | UnfinishedError, theorems: tuple[str, ...]) -> Kernel:
    status: Status = "failed" if isinstance(error, RejectedError) else "not-run"
    return Kernel(status, theorems, detail=str(error))


CLAIMS = {
    "witness": "the witness",
    "lower_bound": "the lower bound",
    "local_minimum": "the local minimum",
}


def certificate_text(kernel: Kernel) -> str:
    """What Coq has proved of a certificate, and what it has not."""
    parts = []
    if kernel.covers:
        *first, last = (CLAIMS[claim] for claim in kernel.covers)
        opening = (
            f"Coq has proved {', '.join(first)}{' and ' * bool(first)}{last}. Below, V is your "
            "exact matrix, x your exact pair (W, H), and s their shape."
        )
        parts += [wrapped(opening, width=96)]
        parts += [indent(statement, "  ") for statement in kernel.statements]
    for claim, reason in kernel.not_covered.items():
        line, *difference = reason.splitlines()
        sentence = f"Coq did not prove {CLAIMS[claim]}: {line.rstrip('. ')}."
        parts.append("\n".join([wrapped(sentence, width=96), *difference]))
    if kernel.detail and not parts:
        return f"Coq was not asked: {kernel.detail}."
    return "\n\n".join(parts) or "There is no witness, lower bound or minimum for Coq to check."
