"""What `verify` prints: all the claims, a few in detail, or the tests on one matrix."""

import textwrap
from collections import Counter

from nmfref.core.report import table, wrapped
from nmfref.tools.claims.verdicts import ClaimResult, InstanceResult, InstanceSummary

_HEADINGS = {
    "proof": "Checks of the proof",
    "counterexample": "Checks of the counterexample",
    "repair": "Checks of the repair",
    "remark": "Other checks, which decide nothing",
}
_ON_INSTANCE = {"passed": "holds", "failed": "fails", "undecided": "undecided"}
_LISTED = "Scope: this instance; each family's value, and one point of it."
_SAMPLED = (
    "The list is INCOMPLETE: S-NMF has no exact list at this size.\n"
    "Rigor: interval. A failure is proved, and `sampled` says only that none of these points fails."
)
_VACUOUS = "vacuous: no point meets the hypothesis, so that conclusion is true but was not tested."
_CHECKED = (
    " checked: Coq accepted the theorems shown. Where the proof is still written, they leave a "
    "part."
)
_LEGEND = (
    "machine: the checks settle it. written: the checks cover its identities and inequalities, "
    "and in this run a written proof carries the rest. `nmfref verify CLAIM` says which part."
)


def as_text(
    claims: tuple[ClaimResult, ...], instance: InstanceSummary | None, detailed: bool
) -> str:
    if instance is not None:
        parts = [_instance_text(instance, claims)]
    elif detailed:
        parts = list(map(_detail, claims))
    else:
        not_run = any(c.kernel.status == "not-run" and not c.kernel.detail for c in claims)
        legend = _LEGEND + " `--kernel` has Coq check the formal proofs." * not_run
        legend += _CHECKED * any(claim.kernel.status == "checked" for claim in claims)
        stated = [
            "\n".join([claim.id, *_theorems(claim)]) for claim in claims if claim.kernel.statements
        ]
        parts = [*stated, _overview(claims), wrapped(legend), *_axioms(claims)]
    return "\n\n".join([*parts, _closing(claims, instance)])


def _closing(claims: tuple[ClaimResult, ...], instance: InstanceSummary | None) -> str:
    faults = [
        wrapped(f"{claim.id}: {check.outcome}: {check.name}: {check.detail}", later="  ")
        for claim in claims
        for check in claim.checks
        if check.outcome != "passed"
    ]
    faults += [
        f"{claim.id}: the checks say {claim.as_printed}, and the ledger {claim.expected}."
        for claim in claims
        if claim.outcome == "failed" and claim.as_printed != claim.expected
    ]
    troubles = {claim.kernel.detail: claim.kernel for claim in claims if claim.kernel.detail}
    faults += [wrapped(f"Coq: {k.status}: {detail}", later="  ") for detail, k in troubles.items()]
    if instance is not None:
        vacuous = any(found.vacuous for claim in claims for found in claim.on_instance)
        return "\n".join(
            [*faults, *[_VACUOUS] * vacuous, wrapped(_instance_closing(instance, claims))]
        )
    count = Counter(claim.as_printed for claim in claims if not claim.ours)
    tally = f"As printed: {count['holds']} hold, {count['false']} false, {count['open']} open. "
    if ours := sum(claim.ours and claim.as_printed == "holds" for claim in claims):
        tally = tally * bool(count) + f"Of our own, {ours} hold. "
    ending = "Every check came out as the ledger of claims says."
    return "\n".join(faults) or tally * (len(claims) > 1) + ending


def _as_printed(claim: ClaimResult) -> str:
    """A verdict that was not reached must not look like a question that is open."""
    if claim.as_printed == claim.expected:
        return claim.as_printed
    return "undecided" if claim.outcome == "undecided" else "CHECK FAILED"


def _overview(claims: tuple[ClaimResult, ...]) -> str:
    def repaired(claim: ClaimResult) -> str:
        if (repair := claim.repair) is None:
            return ""
        return f"holds ({repair.scope}, {repair.proof})" if repair.verdict == "holds" else "open"

    rows = [
        (
            c.id,
            _as_printed(c) + " (ours)" * c.ours + " *" * bool(c.proviso),
            c.rigor,
            c.scope,
            c.proof,
            c.kernel.status,
            repaired(c),
        )
        for c in claims
    ]
    header = "claim", "as printed", "rigor", "scope", "proof", "Coq", "once repaired"
    provisos = [f"* {c.id} is {c.expected} {c.proviso}." for c in claims if c.proviso]
    return "\n".join([table(rows, header), *provisos])


def _theorems(claim: ClaimResult) -> list[str]:
    return [textwrap.indent(statement, "    ") for statement in claim.kernel.statements]


def _axioms(claims: tuple[ClaimResult, ...]) -> list[str]:
    names = sorted({name for claim in claims for name in claim.kernel.axioms})
    return ["\n  ".join(["Together, Coq's theorems assume:", *names])] if names else []


def _kernel_line(claim: ClaimResult) -> str:
    kernel = claim.kernel
    if kernel.status == "checked":
        return f"checked, assuming {', '.join(kernel.axioms) or 'nothing'}"
    if kernel.status == "none":
        return "no theorem states this"
    if kernel.detail:
        return f"{kernel.status} (see below)"
    return f"not run. `--kernel` has it check {', '.join(kernel.theorems)}"


def _detail(claim: ClaimResult) -> str:
    def field(name: str, text: str | None) -> list[str]:
        return [wrapped(text, f"  {name}: ", "    ")] if text else []

    whose = "as we state it" if claim.ours else "as printed"
    whose += f", {claim.proviso}" if claim.proviso else ""
    lines = [f"{claim.id}: {_as_printed(claim)} {whose} ({claim.rigor}, {claim.scope})"]
    lines += field("Statement", claim.statement) + field("Note", claim.note)
    lines += field("In this run, only the written proof carries", claim.written_only)
    if repair := claim.repair:
        lines += field(f"Repair ({repair.verdict}, {repair.scope})", repair.statement)
        lines += field("Of the repair, only the written proof carries", repair.written_only)
    lines += field("The written proof takes on trust", "; ".join(claim.trusted))
    lines += field("Coq", _kernel_line(claim)) + _theorems(claim)
    lines += field("Page", f"proofs_notes/{claim.id}.md, in the repository")
    for role, heading in _HEADINGS.items():
        checks = [check for check in claim.checks if check.role == role]
        lines += ["", f"  {heading}:"] * bool(checks)
        for check in checks:
            title = f"{check.name} ({check.rigor}, {check.scope})"
            lines.append(wrapped(title, f"    {check.outcome:<11}", " " * 15))
            lines.append(wrapped(check.detail, " " * 17, " " * 17))
    return "\n".join(lines)


def _conclusion(found: InstanceResult) -> str:
    sampled = found.outcome == "passed" and found.scope == "sampled"
    label = "vacuous" if found.vacuous else "sampled" if sampled else _ON_INSTANCE[found.outcome]
    return wrapped(f"{found.statement} [{found.detail}]", f"  {label:<11}", " " * 13)


def _instance_text(instance: InstanceSummary, claims: tuple[ClaimResult, ...]) -> str:
    (n, m), C = instance.shape, instance.C
    side = "above" if instance.above_threshold else "NOT above"
    lines = [f"V is {n}×{m}, at rank {instance.rank}. C = {C} is {side} the threshold."]
    lines += ["S-NMF is NMF on the simplex ΣW + ΣH = C, and c is the multiplier of that sum."]
    counts = f"{instance.orthant_families} for NMF, and {instance.simplex_families} for S-NMF."
    if instance.sampled:
        lines += [f"First-order points that were found, proved and tested: {counts}"]
        left_out = f"Left out for S-NMF, with no second-order verdict: {instance.left_out}."
        lines += [left_out] * bool(instance.left_out) + [_SAMPLED]
    else:
        exact = all(found.rigor == "exact" for claim in claims for found in claim.on_instance)
        rigor = "exact" if exact else "exact, and interval at points of high degree"
        state = "Both lists are complete." if instance.complete else "A list is INCOMPLETE."
        lines += [f"Families of first-order points: {counts} {state}", f"Rigor: {rigor}.", _LISTED]
    for claim in claims:
        lines += ["", f"{claim.id} (in general, as printed: {_as_printed(claim)})"]
        if claim.kernel.statements:
            lines += [wrapped(_kernel_line(claim), "  Coq: ", "    "), *_theorems(claim)]
        if claim.id == "main-theorem":
            lines.append("  Only linear instability is tested here, not the theorem's conclusions.")
        if claim.id == "lemma-1" and instance.sampled:
            lines.append(
                "  Only the repair is tested here. The printed lemma needs complete lists."
            )
        lines += map(_conclusion, claim.on_instance)
    return "\n".join(lines)


def _instance_closing(instance: InstanceSummary, claims: tuple[ClaimResult, ...]) -> str:
    found = [(claim.id, result) for claim in claims for result in claim.on_instance]
    failed = ", ".join({name: 0 for name, r in found if r.required and r.outcome == "failed"})
    if failed and not instance.above_threshold:
        return (
            f"At this C a conclusion fails for {failed}. That does not contradict the paper, "
            "which assumes a C above the threshold."
        )
    if failed:
        return f"A conclusion fails for {failed}, against the ledger. Please report this instance."
    if any(result.outcome == "undecided" for _, result in found):
        advice = "" if instance.sampled else " A longer timeout may settle them."
        return f"Some conclusions are undecided: neither a pass nor a failure was proved.{advice}"
    if any(result.outcome == "failed" for _, result in found):
        return (
            "What fails above is known to: it is false as printed, or is a construction that needs "
            "C above the threshold. The rest of what was tested holds."
        )
    if instance.sampled:
        return "No conclusion fails at the points that were tested. That proves nothing of others."
    return "Everything that was tested holds on this instance."
