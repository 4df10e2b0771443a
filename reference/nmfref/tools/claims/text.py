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
_SAMPLED = "sampled: it holds at the points that were tested, and may still fail at others."
_VACUOUS = "vacuous: no point meets the hypothesis, so that conclusion is true but was not tested."
_SCOPES = {
    "all shapes": "for all shapes",
    "these shapes": "on small shapes",
    "this instance": "on the example named",
    "sampled": "on random runs",
}
_FORMAL = {
    "checked": "checked by Coq",
    "failed": "FAILED",
    "not-run": "exists, not run this time",
    "none": "none",
}
_NOT_RUN = "The formal proofs are in Coq, and `--kernel` runs them, in a few minutes. "
_DETAIL = "`nmfref verify CLAIM` shows a claim's statement, counterexample and repair."


def as_text(
    claims: tuple[ClaimResult, ...], instance: InstanceSummary | None, detailed: bool, verbose: bool
) -> str:
    faults = _faults(claims)
    if instance is not None:
        parts = [
            wrapped(_instance_answer(instance, claims)),
            _instance_text(instance, claims, verbose),
        ]
    elif detailed or verbose:
        parts = [_detail(claim, verbose) for claim in claims]
        more = " `--verbose` lists them, and the steps that only the written proof covers." * (
            not verbose
        )
        parts += ["Every check came out as expected." + more] * (not faults)
    else:
        not_run = any(c.kernel.status == "not-run" and not c.kernel.detail for c in claims)
        stated = ["\n".join([c.id, *_theorems(c)]) for c in claims if c.kernel.statements]
        parts = [_tally(claims)] * (not faults) + [
            _overview(claims),
            wrapped(_NOT_RUN * not_run + _DETAIL),
        ]
        parts += [*stated, *_axioms(claims)]
    return "\n\n".join(parts + ["\n".join(faults)] * bool(faults))


def _tally(claims: tuple[ClaimResult, ...]) -> str:
    count = Counter(claim.as_printed for claim in claims if not claim.ours)
    ours = sum(claim.ours and claim.as_printed == "holds" for claim in claims)
    return (
        f"As printed in the paper: {count['holds']} hold, {count['false']} false, "
        f"{count['open']} open. Of our own statements, {ours} hold."
    )


def _faults(claims: tuple[ClaimResult, ...]) -> list[str]:
    faults = [
        wrapped(f"{claim.id}: {check.outcome}: {check.name}: {check.detail}", later="  ")
        for claim in claims
        for check in claim.checks
        if check.outcome != "passed"
    ]
    faults += [
        f"{claim.id}: the checks say {claim.as_printed}, where we expect {claim.expected}."
        for claim in claims
        if claim.outcome == "failed" and claim.as_printed != claim.expected
    ]
    return faults + _kernel_faults(claims)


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
        notes.append("† Coq checks only a part of this proof. `--verbose` says what is left.")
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


def _kernel_line(claim: ClaimResult, verbose: bool) -> str:
    kernel = claim.kernel
    if kernel.status == "checked":
        return f"checked, assuming {', '.join(kernel.axioms) or 'nothing'}"
    if kernel.status == "none":
        return "no theorem states this"
    if kernel.detail:
        return f"{kernel.status} (see below)"
    names = ", ".join(kernel.theorems) if verbose else "it"
    return f"a formal proof exists, and was not run this time. `--kernel` checks {names}"


def _field(name: str, text: str | None) -> list[str]:
    return [wrapped(text, f"  {name}: ", "    ")] if text else []


def _detail(claim: ClaimResult, verbose: bool) -> str:
    whose = "as we state it" if claim.ours else "as printed"
    whose += f", {claim.proviso}" if claim.proviso else ""
    how = {
        "holds": f" ({claim.rigor}, {_SCOPES[claim.scope]})",
        "false": ", by an exact counterexample",
    }
    lines = [
        wrapped(
            f"{claim.id}: {_as_printed(claim)} {whose}{how.get(claim.as_printed, '')}", later="  "
        )
    ]
    lines += _field("Statement", claim.statement)
    if example := claim.counterexample:
        *point, need = example.lines()
        lines += _field("Counterexample", f"{', '.join(point)}. {need}")
    elif claim.as_printed == "false":
        lines += _field(
            "Counterexample", next(c.detail for c in claim.checks if c.role == "counterexample")
        )
    lines += _field("Note", claim.note)
    if repair := claim.repair:
        lines += _field(
            f"Repair ({repair.verdict}, {_SCOPES[repair.scope].replace(' named', '')})",
            repair.statement,
        )
    if claim.written_only or (repair and repair.written_only):
        lines += _field(
            "Proof", "its steps were checked here, and the page below has the whole argument"
        )
    lines += _field("Coq", _kernel_line(claim, verbose)) + _theorems(claim)
    lines += _field("Page", f"proofs_notes/{claim.id}.md, in the repository")
    return "\n".join(lines + _checks(claim) * verbose)


def _checks(claim: ClaimResult) -> list[str]:
    lines = _field("Left to the written proof in this run", claim.written_only)
    lines += _field(
        "In the repair, left to the written proof",
        claim.repair.written_only if claim.repair else None,
    )
    lines += _field("The written proof cites", "; ".join(claim.trusted))
    for role, heading in _HEADINGS.items():
        checks = [check for check in claim.checks if check.role == role]
        lines += ["", f"  {heading}:"] * bool(checks)
        for check in checks:
            how = check.rigor + f", {_SCOPES[check.scope]}" * (check.scope != "this instance")
            lines.append(wrapped(f"{check.name} ({how})", f"    {check.outcome:<11}", " " * 15))
            lines.append(wrapped(check.detail, " " * 17, " " * 17))
    return lines


def _label(found: InstanceResult) -> str:
    sampled = found.outcome == "passed" and found.scope == "sampled"
    return "vacuous" if found.vacuous else "sampled" if sampled else _ON_INSTANCE[found.outcome]


def _conclusion(name: str, found: InstanceResult, verbose: bool) -> str:
    text = found.statement + f" [{found.detail}]" * (verbose or found.outcome != "passed")
    text += f" ({found.rigor})" * (
        found.outcome != "undecided" and (verbose or found.rigor != "exact")
    )
    return wrapped(text, f"{name:<15}{_label(found):<11}", " " * 26)


def _points_line(instance: InstanceSummary) -> str:
    counts = f"{instance.orthant_families} for NMF, and {instance.simplex_families} for S-NMF."
    if not instance.sampled:
        state = "Both lists are complete." if instance.complete else "A list is INCOMPLETE."
        return f"Families of first-order points: {counts} {state}"
    left_out = (
        f" Points left out because their second-order test was undecided: {instance.left_out}."
        * bool(instance.left_out)
    )
    return (
        f"At this size the list is INCOMPLETE. "
        f"First-order points that were found and proved: {counts}{left_out}"
    )


def _instance_text(
    instance: InstanceSummary, claims: tuple[ClaimResult, ...], verbose: bool
) -> str:
    (n, m), side = instance.shape, "above" if instance.above_threshold else "NOT above"
    lines = [f"V is {n}×{m}, at rank {instance.rank}."]
    if instance.complete is not None:
        lines[0] += f" C = {instance.C} is {side} the threshold."
        lines += ["S-NMF is NMF on the simplex ΣW + ΣH = C, and c is the multiplier of that sum."]
        lines += [wrapped(_points_line(instance))]
    lines.append("")
    for claim in claims:
        lines += [
            _conclusion(claim.id * (k == 0), found, verbose)
            for k, found in enumerate(claim.on_instance)
        ]
        if claim.kernel.statements:
            lines += [wrapped(_kernel_line(claim, verbose), "  Coq: ", "    "), *_theorems(claim)]
    labels, ids = {_label(found) for c in claims for found in c.on_instance}, [c.id for c in claims]
    notes = [
        "A result is exact unless it is marked (interval) or (numerical)." * (not verbose),
        "main-theorem is false as printed. Only its claim of linear instability is tested here."
        * ("main-theorem" in ids),
        _SAMPLED * ("sampled" in labels),
        _VACUOUS * ("vacuous" in labels),
    ]
    return "\n".join([*lines, "", *filter(None, notes)]).rstrip()


def _instance_answer(instance: InstanceSummary, claims: tuple[ClaimResult, ...]) -> str:
    found = [(claim.id, result) for claim in claims for result in claim.on_instance]
    failed = ", ".join({name: 0 for name, r in found if r.required and r.outcome == "failed"})
    if failed and not instance.above_threshold:
        return (
            f"At this C a conclusion fails for {failed}. That does not contradict the paper, "
            "which assumes a C above the threshold."
        )
    if failed:
        return f"A conclusion fails for {failed}, although we have a proof. Please report this."
    if any(result.outcome == "undecided" for _, result in found):
        advice = "" if instance.sampled else " A longer timeout may settle them."
        return f"Some conclusions are undecided: neither a pass nor a failure was proved.{advice}"
    rest = (
        "holds at the points that were tested"
        if any(r.scope == "sampled" for _, r in found)
        else "holds"
    )
    if expected := ", ".join({name: 0 for name, r in found if r.outcome == "failed"}):
        why = (
            "it is false as printed"
            if instance.above_threshold
            else "what fails is false as printed, or needs C above the threshold"
        )
        return f"On this matrix {expected} fails, as expected: {why}. Everything else {rest}."
    return f"On this matrix, everything {rest}."
