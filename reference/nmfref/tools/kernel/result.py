"""What Coq said."""

from dataclasses import dataclass, field
from typing import Literal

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
