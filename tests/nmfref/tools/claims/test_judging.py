"""Every field of a claim's result, from checks whose answers are given."""

import pytest

from nmfref.tools.claims.claim import Argument, Claim, Repair
from nmfref.tools.claims.verdicts import (
    CheckResult,
    ClaimResult,
    InstanceResult,
    InstanceSummary,
    RepairResult,
    judge,
    worst,
)
from nmfref.tools.kernel.result import Kernel
from nmfsym.proofs.check import CheckAnswer, ProofCheck

ALL, SHAPES, ONE, SAMPLED = "all shapes", "these shapes", "this instance", "sampled"


def checks(*scopes, holds=True):
    return tuple(ProofCheck(f"on {s}", s, lambda: CheckAnswer(holds, "seen")) for s in scopes)


def judged(expected, *kernel, **parts):
    return judge(Claim("id", "It is so.", expected, **parts), lambda check: check.run(), *kernel)


def test_a_refuted_and_repaired_claim_in_full():
    about = {"note": "A note.", "trusted": ("A fact.",), "ours": True, "proviso": "If so."}
    kernel = Kernel("checked", ("mended",))
    found = judged(
        "false",
        kernel,
        counterexample=Argument(checks(ALL, ONE), "the example"),
        repair=Repair("It is nearly so.", Argument(checks(ONE, SHAPES), "all", ("mended",), "bit")),
        remarks=checks(SAMPLED),
        **about,
    )
    rows = [
        ("counterexample", "exact", ALL),
        ("counterexample", "exact", ONE),
        ("repair", "exact", ONE),
        ("repair", "exact", SHAPES),
        ("remark", "numerical", SAMPLED),
    ]
    assert found == ClaimResult(
        id="id",
        statement="It is so.",
        as_printed="false",
        expected="false",
        outcome="passed",
        rigor="exact",
        scope=ONE,
        proof="written",
        written_only="the example",
        repair=RepairResult("It is nearly so.", "holds", SHAPES, "written", "bit"),
        checks=tuple(
            CheckResult(f"on {s}", role, "passed", how, s, "seen") for role, how, s in rows
        ),
        kernel=kernel,
        **about,
    )


def test_a_proof_reaches_as_far_as_its_most_general_check():
    found = judged("holds", proof=Argument(checks(ONE, SHAPES)))
    assert (found.scope, found.rigor, found.proof) == (SHAPES, "exact", "machine")
    assert (found.checks[0].role, found.repair, found.kernel) == ("proof", None, Kernel("none"))


@pytest.mark.parametrize(
    ("scopes", "scope", "rigor"),
    [((), SAMPLED, "numerical"), ((ONE, SAMPLED), SAMPLED, "numerical"), ((ONE,), ONE, "exact")],
)
def test_remarks_leave_a_claim_open(scopes, scope, rigor):
    found = judged("open", remarks=checks(*scopes))
    assert (found.as_printed, found.outcome, found.proof) == ("open", "passed", "none")
    assert (found.scope, found.rigor, found.written_only) == (scope, rigor, None)


def test_a_repair_that_is_not_settled_has_no_proof():
    found = judged("open", repair=Repair("Nearly.", Argument(checks(ALL, holds=None), "prose")))
    assert found.repair == RepairResult("Nearly.", "open", ALL, "none", "prose")


@pytest.mark.parametrize(
    ("kernel", "outcome", "proof"),
    [
        (Kernel("checked", ("a",)), "passed", "machine"),
        (Kernel("checked", ("b",)), "passed", "written"),
        (Kernel("not-run", ("a",)), "passed", "written"),
        (Kernel("not-run", ("a",), detail="out of time"), "undecided", "written"),
        (Kernel("failed", ("a",), detail="rejected"), "failed", "written"),
    ],
)
def test_what_coq_said_reaches_the_result(kernel, outcome, proof):
    found = judged("holds", kernel, proof=Argument(checks(ALL), "prose", ("a",)))
    assert (found.as_printed, found.outcome, found.proof) == ("holds", outcome, proof)


def test_prose_that_no_theorem_states_stays_prose():
    found = judged("holds", Kernel("checked", ("a",)), proof=Argument(checks(ALL), "prose"))
    assert (found.proof, found.written_only) == ("written", "prose")


def test_with_nothing_to_check_nothing_has_failed():
    assert worst([]) == "passed"


def test_a_conclusion_on_a_listed_instance_is_exact_unless_it_says_otherwise():
    found = InstanceResult("It is so.", "passed", True, "seen")
    assert found.vacuous is False
    assert (found.rigor, found.scope) == ("exact", ONE)
    summary = InstanceSummary((1, 1), 1, 4, True, True, 2, 1)
    assert summary.sampled is False and summary.left_out == 0
