"""What `verify` returns."""

from dataclasses import dataclass
from typing import Any

from nmfref.core.report import Report, exit_status_of, json_fields, json_value
from nmfref.tools.algebraic_json import algebraic_json
from nmfref.tools.claims.text import as_text
from nmfref.tools.claims.verdicts import ClaimResult, InstanceSummary, Outcome, worst


@dataclass(frozen=True, repr=False)
class Verification(Report):
    """`result["lemma-1"]` is one claim. With `detailed`, the text lists every check."""

    claims: tuple[ClaimResult, ...]
    instance: InstanceSummary | None = None
    detailed: bool = False

    def __getitem__(self, claim: str) -> ClaimResult:
        return {result.id: result for result in self.claims}[claim]

    @property
    def outcome(self) -> Outcome:
        tested = (found for claim in self.claims for found in claim.on_instance)
        # A conclusion that may fail is still a question that was asked, and may be left open.
        counted = (f.outcome for f in tested if f.required or f.outcome == "undecided")
        return worst([*counted, *(claim.outcome for claim in self.claims)])

    @property
    def passed(self) -> bool:
        return self.outcome == "passed"

    @property
    def exit_status(self) -> int:
        return exit_status_of([self.outcome])

    def to_json(self) -> dict[str, Any]:
        instance = self.instance and json_value(self.instance) | {
            "C": algebraic_json(self.instance.C)
        }
        return {
            "format": 1,
            **json_fields(self, "passed", "outcome", "claims"),
            "instance": instance,
        }

    def __str__(self) -> str:
        return as_text(self.claims, self.instance, self.detailed)
