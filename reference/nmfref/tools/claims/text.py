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
    "A failure is proved, and `sampled` says only that none of these points fails."
)
_VACUOUS = "vacuous: no point meets the hypothesis, so that conclusion is true but was not tested."
_FORMAL = {
    "checked": "checked by Coq",
    "failed": "FAILED",
    "not-run": "exists, not run this time",
    "none": "none",
}
_WRITTEN = (
    "The checks ran now. Where they cover only the steps of a proof, a written proof joins them. "
)
_NOT_RUN = "The formal proofs are in Coq, and `--kernel` runs them, in a few minutes. "
_DETAIL = "`nmfref verify CLAIM` shows a claim's statement, its repair, and how sure each check is."


def as_text(
    claims: tuple[ClaimResult, ...], instance: InstanceSummary | None, detailed: bool
) -> str:
    if instance is not None:
        parts = [_instance_text(instance, claims)]
    elif detailed:
        parts = list(map(_detail, claims))
    else:
        not_run = any(c.kernel.status == "not-run" and not c.kernel.detail for c in claims)
        legend = (_WRITTEN + _NOT_RUN) * not_run + _DETAIL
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
    faults += _kernel_faults(claims)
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


def _kernel_faults(claims: tuple[ClaimResult, ...]) -> list[str]:
    """Each trouble once. After its first line come those of a difference, which are not wrapped."""
    lines = []
    for kernel in {c.kernel.detail: c.kernel for c in claims if c.kernel.detail}.values():
        ids = ", ".join(c.id for c in claims if c.kernel.detail == kernel.detail)
        first, *rest = str(kernel.detail).splitlines()
        lines.append(wrapped(f"Formal proof of {ids}: {kernel.status}: {first}", later="  "))
        lines += [f"    {line}" for line in rest]
    return lines


def _as_printed(claim: ClaimResult) -> str:
    """A verdict that was not reached must not look like a question that is open."""
    if claim.as_printed == claim.expected:
        return claim.as_printed
    return "undecided" if claim.outcome == "undecided" else "CHECK FAILED"


def _overview(claims: tuple[ClaimResult, ...]) -> str:
    rows = [
        (
            c.id,
            _as_printed(c) + " (ours)" * c.ours + " *" * bool(c.proviso),
            c.repair.verdict if c.repair else "",
            _FORMAL[c.kernel.status] + " †" * _leaves_a_part(c),
        )
        for c in claims
    ]
    notes = [f"* {c.id} is {c.expected} {c.proviso}." for c in claims if c.proviso]
    if any(map(_leaves_a_part, claims)):
        notes.append("† Coq's theorems leave a part to the written proof. The detail names it.")
    return "\n".join(
        [table(rows, ("claim", "as printed", "once repaired", "formal proof")), *notes]
    )


def _leaves_a_part(claim: ClaimResult) -> bool:
    written = claim.written_only or (claim.repair and claim.repair.written_only)
    return claim.kernel.status == "checked" and bool(written)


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
    names = ", ".join(kernel.theorems)
    return f"a formal proof exists, and was not run this time. `--kernel` checks {names}"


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
    return wrapped(
        f"{found.statement} [{found.detail}] ({found.rigor})", f"  {label:<11}", " " * 13
    )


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
        state = "Both lists are complete." if instance.complete else "A list is INCOMPLETE."
        lines += [f"Families of first-order points: {counts} {state}", _LISTED]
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
