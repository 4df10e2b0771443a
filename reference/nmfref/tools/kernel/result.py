"""What Coq said."""

from dataclasses import dataclass
from typing import Literal

from nmfref.workers.coq import RejectedError, UnfinishedError

Status = Literal["checked", "failed", "not-run", "none"]


@dataclass(frozen=True)
class Kernel:
    """`none` means that there is nothing for Coq to check.

    `statements` are the `theorems` as Coq prints them, and `axioms` all that they assume. `detail`
    says why Coq, once asked, did not give `checked`.
    """

    status: Status
    theorems: tuple[str, ...] = ()
    axioms: tuple[str, ...] = ()
    statements: tuple[str, ...] = ()
    detail: str | None = None

    @property
    def outcome(self) -> Literal["passed", "failed", "undecided"]:
        """Coq counts against a result only if it was asked."""
        if self.status == "failed":
            return "failed"
        return "undecided" if self.status == "not-run" and self.detail else "passed"


def stopped_by(error: RejectedError | UnfinishedError, theorems: tuple[str, ...]) -> Kernel:
    status: Status = "failed" if isinstance(error, RejectedError) else "not-run"
    return Kernel(status, theorems, detail=str(error))
