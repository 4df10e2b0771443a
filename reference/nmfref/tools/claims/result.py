"""What `verify` returns."""

from dataclasses import dataclass
from typing import Any

from nmfref.core.report import Report, exit_status_of, json_fields, json_value
from nmfref.tools.algebraic_json import algebraic_json
from nmfref.tools.claims.text import as_text
from nmfref.tools.claims.verdicts import ClaimResult, InstanceSummary, Outcome, worst
from nmfref.tools.lemmas.result import overview


@dataclass(frozen=True, repr=False)
class Verification(Report):
    """`result["lemma-1"]` is one claim. With `detailed` the text has each claim's statement, and
    with `verbose` every check.
    """

    claims: tuple[Any, ...]  # a ClaimResult for each of the paper's, a LemmaResult for a user's
    instance: InstanceSummary | None = None
    detailed: bool = False
    verbose: bool = False

    def __getitem__(self, claim: str) -> Any:
        return {result.id: result for result in self.claims}[claim]

    @property
    def _built_in(self) -> tuple[ClaimResult, ...]:
        return tuple(claim for claim in self.claims if isinstance(claim, ClaimResult))

    @property
    def outcome(self) -> Outcome:
        tested = (found for claim in self._built_in for found in claim.on_instance)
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
            **json_fields(self, "passed", "outcome"),
            "claims": [claim.to_json() for claim in self.claims],
            "instance": instance,
        }

    def __str__(self) -> str:
        own = [claim for claim in self.claims if not isinstance(claim, ClaimResult)]
        parts = [claim.text(self.verbose) for claim in own]
        if len(own) > 1:
            shown = [c for c in own if c.applies and (self.verbose or c.verdict != "holds")]
            parts = [overview(own), *(claim.text(self.verbose) for claim in shown)]
        if self._built_in:
            parts.append(as_text(self._built_in, self.instance, self.detailed, self.verbose))
        return "\n\n".join(parts)
