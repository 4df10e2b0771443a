"""Running a claim's checks, and reading its verdict from how they came out."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal, get_args

from nmfref.core.report import Rigor, json_value
from nmfref.tools.claims.claim import Argument, Claim
from nmfref.tools.kernel.result import Kernel
from nmfref.tools.lemmas.result import Counterexample, Verdict
from nmfsym.proofs.check import CheckAnswer, ProofCheck, Scope

Outcome = Literal["passed", "failed", "undecided"]
Role = Literal["proof", "counterexample", "repair", "remark"]
Proof = Literal["machine", "written", "none"]
Run = Callable[[ProofCheck], CheckAnswer]
NO_THEOREM = Kernel("none")


@dataclass(frozen=True)
class CheckResult:
    name: str
    role: Role
    outcome: Outcome
    rigor: Rigor
    scope: Scope
    detail: str


@dataclass(frozen=True)
class RepairResult:
    """`verdict` is "open" unless every check of the repair passed."""

    statement: str
    verdict: Verdict
    scope: Scope
    proof: Proof
    written_only: str | None


@dataclass(frozen=True)
class InstanceResult:
    """One conclusion on the user's matrix. If it is not `required`, it may fail without fault.

    It is `vacuous` if no point at all meets its hypothesis. It is then true, but was not tested.
    """

    statement: str
    outcome: Outcome
    required: bool
    detail: str
    rigor: Rigor = "exact"
    scope: Scope = "this instance"
    vacuous: bool = False


@dataclass(frozen=True)
class ClaimResult:
    """`rigor` is that of the checks. `proof` says if they suffice, or need a written proof."""

    id: str
    statement: str
    as_printed: Verdict
    expected: Verdict
    outcome: Outcome
    rigor: Rigor
    scope: Scope
    proof: Proof
    written_only: str | None
    repair: RepairResult | None
    note: str | None
    trusted: tuple[str, ...]
    checks: tuple[CheckResult, ...]
    ours: bool
    proviso: str | None
    kernel: Kernel
    on_instance: tuple[InstanceResult, ...] = ()
    counterexample: Counterexample | None = None

    @property
    def verdict(self) -> Verdict:
        return self.as_printed

    def to_json(self) -> dict[str, Any]:
        example = self.counterexample and self.counterexample.to_json()
        return json_value(replace(self, counterexample=None)) | {
            "verdict": self.verdict,
            "counterexample": example,
        }


@dataclass(frozen=True)
class InstanceSummary:
    """The user's problem. `C` is a SymPy rational; the counts are of families.

    If `sampled`, there was no list for the simplex, and they count the points that were tested.
    Then `left_out` more points of the simplex got no second-order verdict. `complete` is None if
    no claim needed any points.
    """

    shape: tuple[int, int]
    rank: int
    C: Any
    above_threshold: bool
    complete: bool | None
    orthant_families: int
    simplex_families: int
    sampled: bool = False
    left_out: int = 0


def outcome_of(holds: bool | None) -> Outcome:
    return "undecided" if holds is None else "passed" if holds else "failed"


def worst(outcomes: Iterable[Outcome]) -> Outcome:
    return max(outcomes, key=("passed", "undecided", "failed").index, default="passed")


def _rigor(scope: Scope) -> Rigor:
    return "numerical" if scope == "sampled" else "exact"


def _results(checks: Iterable[ProofCheck], role: Role, run: Run) -> list[CheckResult]:
    answers = {check: run(check) for check in checks}
    return [
        CheckResult(c.name, role, outcome_of(found.holds), _rigor(c.scope), c.scope, found.detail)
        for c, found in answers.items()
    ]


def _stands(results: list[CheckResult]) -> bool:
    """An argument with no check, or with a sampled one, settles nothing."""
    return bool(results) and all(r.outcome == "passed" and r.rigor == "exact" for r in results)


def _scope(results: list[CheckResult], pick: Callable[..., Scope]) -> Scope:
    """With `min` the widest scope, and with `max` the narrowest."""
    return pick((r.scope for r in results), key=get_args(Scope).index, default="sampled")


def _written(argument: Argument | None, kernel: Kernel) -> str | None:
    """What no machine has checked in this run."""
    if argument is None:
        return None
    checked = set(kernel.theorems if kernel.status == "checked" else ())
    covered = argument.theorems and checked.issuperset(argument.theorems)
    return argument.beyond_kernel if covered and argument.written else argument.written


def _proof(written: str | None, stands: bool) -> Proof:
    return "none" if not stands else "written" if written else "machine"


def judge(claim: Claim, run: Run, kernel: Kernel = NO_THEOREM) -> ClaimResult:
    """The verdict comes from the checks alone, and is then compared with the expected one."""
    proof = _results(claim.proof.checks if claim.proof else (), "proof", run)
    against = claim.counterexample
    counterexample = _results(against.checks if against else (), "counterexample", run)
    repair = _results(claim.repair.proof.checks if claim.repair else (), "repair", run)
    remarks = _results(claim.remarks, "remark", run)
    checks = (*proof, *counterexample, *repair, *remarks)

    verdict: Verdict = "open"
    if _stands(proof) != _stands(counterexample):
        verdict = "holds" if _stands(proof) else "false"
    outcome = worst([kernel.outcome, *(check.outcome for check in checks)])
    if outcome == "passed" and verdict != claim.expected:
        outcome = "failed"
    # A proof reaches as far as its most general check; a counterexample is one instance.
    scope = _scope(proof, min) if proof else _scope(counterexample or remarks, max)
    written = _written(claim.proof or against, kernel)
    return ClaimResult(
        id=claim.id,
        statement=claim.statement,
        as_printed=verdict,
        expected=claim.expected,
        outcome=outcome,
        rigor=_rigor(scope),
        scope=scope,
        proof=_proof(written, verdict != "open"),
        written_only=written,
        repair=_repair(claim, repair, kernel),
        note=claim.note,
        trusted=claim.trusted,
        checks=checks,
        ours=claim.ours,
        proviso=claim.proviso,
        kernel=kernel,
        counterexample=claim.example if verdict == "false" else None,
    )


def _repair(claim: Claim, results: list[CheckResult], kernel: Kernel) -> RepairResult | None:
    if claim.repair is None:
        return None
    written, stands = _written(claim.repair.proof, kernel), _stands(results)
    return RepairResult(
        claim.repair.statement,
        "holds" if stands else "open",
        _scope(results, min),
        _proof(written, stands),
        written,
    )
