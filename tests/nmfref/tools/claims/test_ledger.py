"""The verdicts, how they follow from the checks, and the pages that go with them."""

import json
import re
from pathlib import Path

import pytest

import nmfref
import nmfsym
from nmfref.tools.claims import Verification
from nmfref.tools.claims.claim import Argument, Claim, Repair
from nmfref.tools.claims.ledger import runs
from nmfref.tools.claims.verdicts import judge
from nmfsym.proofs import scalar
from nmfsym.proofs.check import CheckAnswer, ProofCheck

ROOT = Path(__file__).parents[4]
NOTES = ROOT / "proofs_notes"
VERDICTS = {
    "holds": "gradient hessian lemma-3 lemma-4 product-bound lemma-2 theorem-2 invariant "
    "fixed-points example-1 slack damped search momentum",
    "false": "lemma-1 theorem-1 step-size main-theorem corollary-1 example-xy",
    "open": "experiments",
}


@pytest.fixture(scope="module")
def ledger():
    return nmfref.verify()


def test_every_claim_gets_its_verdict(ledger):
    expected = {name: verdict for verdict, names in VERDICTS.items() for name in names.split()}
    assert {claim.id: claim.as_printed for claim in ledger.claims} == expected
    assert all(check.outcome == "passed" for claim in ledger.claims for check in claim.checks)
    assert all(ledger[name].repair.verdict == "holds" for name in VERDICTS["false"].split())
    assert (ledger.passed, ledger.exit_status) == (True, 0)


def test_what_the_machine_does_not_check_is_said(ledger):
    main = ledger["main-theorem"]
    assert (main.proof, main.repair.proof) == ("written", "written")
    assert "trapping region" in main.written_only
    assert "measure zero" in main.repair.written_only
    assert any("Łojasiewicz" in fact for fact in main.trusted)
    text = " ".join(str(Verification((main,), detailed=True, verbose=True)).split())
    assert all(
        part in text for part in (main.written_only, main.repair.written_only, *main.trusted)
    )


def test_the_text_has_one_line_a_claim(ledger):
    lines = str(ledger).splitlines()
    assert [line.split()[:2] for line in lines[4:25]] == [
        [c.id, c.as_printed] for c in ledger.claims
    ]
    assert (
        lines[0]
        == "As printed in the paper: 9 hold, 6 false, 1 open. Of our own statements, 5 hold."
    )


def test_each_claim_fits_a_screen_until_more_is_asked_for(ledger):
    for claim in ledger.claims:
        brief, full = (str(Verification((claim,), None, True, v)) for v in (False, True))
        assert len(brief.splitlines()) <= 24 and brief.startswith(f"{claim.id}: {claim.verdict}")
        assert all(" ".join(check.name.split()) in " ".join(full.split()) for check in claim.checks)
        assert "this instance" not in full


def test_the_counterexamples_are_what_they_are_said_to_be(ledger):
    def classified(name):
        point = ledger[name].counterexample
        return nmfsym.classify(point.V, point.W, point.H)

    with_one = {claim.id for claim in ledger.claims if claim.counterexample}
    assert with_one == set(VERDICTS["false"].split()) - {"theorem-1"}
    assert classified("lemma-1").stationary and not classified("example-xy").stationary
    assert classified("main-theorem").stationary and not classified("corollary-1").second_order
    cycle = ledger["step-size"].counterexample
    C = 2 * nmfsym.threshold(cycle.V, 1)
    assert C == cycle.C
    assert nmfsym.step(cycle.V / C**2, cycle.W / C, cycle.H / C, 1 / C**2) == (
        cycle.H / C,
        cycle.W / C,
    )


def test_the_json_is_plain(ledger):
    data = ledger.to_json()
    assert json.loads(json.dumps(data)) == data
    assert (data["format"], data["passed"], data["instance"]) == (1, True, None)
    manual = (ROOT / "docs" / "verify.md").read_text(encoding="utf-8")
    claim = data["claims"][5]
    assert all(
        f"`{key}`" in manual for key in (*data, *claim, *claim["repair"], *claim["checks"][0])
    )


def test_the_index_equals_the_ledger(ledger):
    text = (NOTES / "README.md").read_text(encoding="utf-8")
    rows = re.findall(
        r"^\| \[`(.+?)`\]\(\1\.md\) \| (.+?) \| (.+?) \| (.+?) \| (.+?) \|", text, re.M
    )
    assert rows == [(c.id, c.as_printed, c.rigor, c.scope, c.proof) for c in ledger.claims]


def test_each_page_gives_the_verdict_the_command_and_a_test_that_exists(ledger):
    for claim in ledger.claims:
        page = (NOTES / f"{claim.id}.md").read_text(encoding="utf-8")
        source = "Ours, not the paper's" if claim.ours else "As printed"
        assert f"**{source}: {claim.as_printed}.**" in page
        assert f"`nmfref verify {claim.id}`" in page
        assert claim.repair is None or re.search("^## .*[Rr]epair", page, re.M)
        path, name = re.search(r"Test: `(.+)::(.+)`", page).groups()
        assert f"def {name}(" in (ROOT / path).read_text(encoding="utf-8")


def test_z3_giving_up_is_undecided(monkeypatch):
    monkeypatch.setattr(scalar, "satisfiable", lambda *_: None)
    result = nmfref.verify(["lemma-4", "lemma-3"])
    assert [claim.as_printed for claim in result.claims] == ["open", "holds"]
    assert (result.passed, result.exit_status) == (False, 3)
    assert str(result).startswith("lemma-4: undecided")
    assert "came out as expected" not in str(result)


def test_the_sampled_checks_can_fail(monkeypatch):
    monkeypatch.setattr(runs, "STEPS", 0)
    assert runs.planted_runs.run().holds is False
    monkeypatch.setattr(runs, "RANK", 1)  # a start then overshoots V only about fourfold
    assert runs.weak_criterion.run().holds is False


def checks(*answers, scope="all shapes"):
    return tuple(
        ProofCheck("a check", scope, lambda a=a: CheckAnswer(a, "detail")) for a in answers
    )


def judged(expected, **parts):
    return judge(Claim("claim", "A statement.", expected, **parts), lambda check: check.run())


@pytest.mark.parametrize(
    ("part", "answers", "expected", "verdict", "status"),
    [
        ("proof", (True, True), "holds", "holds", 0),
        ("proof", (True, True), "false", "holds", 1),
        ("proof", (True, False), "holds", "open", 1),
        ("proof", (True, None), "holds", "open", 3),
        ("proof", (None, False), "holds", "open", 1),
        ("proof", (), "holds", "open", 1),
        ("counterexample", (True,), "false", "false", 0),
        ("counterexample", (True,), "holds", "false", 1),
        ("counterexample", (True, False), "false", "open", 1),
        ("counterexample", (None,), "false", "open", 3),
    ],
)
def test_a_verdict_is_computed_by_its_checks(part, answers, expected, verdict, status):
    claim = judged(expected, **{part: Argument(checks(*answers))})
    result = Verification((claim,), detailed=True)
    assert (claim.as_printed, result.exit_status) == (verdict, status)
    assert claim.proof == ("none" if verdict == "open" else "machine")
    assert ("CHECK FAILED" in str(result)) == (status == 1)
    assert ("came out as expected" in str(result)) == (status == 0)


def test_samples_and_contradictions_settle_nothing():
    sample, exact = Argument(checks(True, scope="sampled")), Argument(checks(True))
    assert judged("holds", proof=sample).as_printed == "open"
    assert judged("holds", proof=exact, counterexample=exact).as_printed == "open"


@pytest.mark.parametrize(("answer", "outcome"), [(False, "failed"), (None, "undecided")])
def test_a_repair_or_a_remark_that_does_not_pass_is_reported(answer, outcome):
    refuted = Argument(checks(True))
    claim = judged("false", counterexample=refuted, repair=Repair("", Argument(checks(answer))))
    assert (claim.as_printed, claim.repair.verdict, claim.outcome) == ("false", "open", outcome)
    assert judged("open", remarks=checks(answer)).outcome == outcome
