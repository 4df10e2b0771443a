"""Running a list of cases on a target, and the checks for side effects, which every kind shares."""

from collections.abc import Sequence
from dataclasses import dataclass

from nmfref.core.report import Progress
from nmfref.tools.validate.kinds import FLOAT32, FLOAT64, Precision, ValidationCase
from nmfref.tools.validate.processes.target import Answer, Fault, Target
from nmfref.tools.validate.result import ValidationCheck

SIDE_EFFECTS = {"prints": "prints-nothing", "changes-arguments": "keeps-its-arguments"}
OUT_OF_RANGE = "it is beyond float32's range"


@dataclass(frozen=True)
class Transcript:
    """`answers` is in the order of the calls. `skipped` gives the reason for each other case."""

    precision: Precision
    answers: dict[ValidationCase, Answer]
    skipped: dict[ValidationCase, str]

    def check(self, case: ValidationCase, fault: Fault | None) -> ValidationCheck:
        if case in self.skipped:
            return ValidationCheck(case.name, "skipped", None, self.skipped[case])
        if fault:
            return ValidationCheck(case.name, "failed", fault.problem, fault.message)
        return ValidationCheck(case.name, "passed")

    def side_effect_checks(self) -> list[ValidationCheck]:
        """One check for each way to misbehave while still returning a result."""
        found = {f.problem: f for a in reversed(self.answers.values()) for f in a.side_effects}
        has_result = any(answer.values is not None for answer in self.answers.values())
        return [
            ValidationCheck(name, "failed", problem, found[problem].message)
            if problem in found
            else ValidationCheck(name, "passed")
            if has_result
            else ValidationCheck(name, "skipped", None, "the target returned no result")
            for problem, name in SIDE_EFFECTS.items()
        ]


def run_cases(
    target: Target, cases: Sequence[ValidationCase], sent: Precision, progress: Progress | None
) -> Transcript:
    """Numbers are sent at `sent`. The first result settles whether the target works in float32."""
    precision = sent
    answers: dict[ValidationCase, Answer] = {}
    skipped: dict[ValidationCase, str] = {}
    for done, case in enumerate(cases):
        if progress:
            progress(f"validating {case.kind}", done, len(cases))
        if target.has_stopped:
            skipped[case] = "the target had stopped answering"
        elif precision == FLOAT32 and not case.fits_float32:
            skipped[case] = OUT_OF_RANGE
        else:
            is_first = all(answer.values is None for answer in answers.values())
            answers[case] = answer = target.call(case, sent)
            if is_first and answer.is_float32 and sent == FLOAT64 and not case.is_float32:
                precision = FLOAT32
    return Transcript(precision, answers, skipped)
