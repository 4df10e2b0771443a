"""`verify --kernel`, on small sources that are right or wrong in one way each."""

import re
import shutil
from dataclasses import replace

import pytest

import nmfref
from nmfref.tools.claims.claim import Argument, Claim
from nmfref.tools.claims.ledger import LEDGER
from nmfref.tools.claims.verdicts import judge
from nmfref.tools.kernel import axioms, pins, statements
from nmfref.tools.kernel.result import Kernel
from nmfref.workers import coq

TRUE = "Theorem lemma_4 : 1 + 1 = 2. Proof. reflexivity. Qed."
OTHER = "Theorem lemma_3 : True. Proof. exact I. Qed."


@pytest.fixture
def sources(tmp_path, monkeypatch):
    def write(*lines, definitions="", pin=True):
        (tmp_path / "Definitions.v").write_text(definitions)
        (tmp_path / "Statements.v").write_text(
            "\n".join(["From NMF Require Import Definitions.", *lines, ""])
        )
        monkeypatch.setattr(coq, "SOURCES", tmp_path)
        monkeypatch.setattr(pins, "STATEMENTS", ("Statements",))
        monkeypatch.setattr(pins, "TERMS", ("Definitions",))
        monkeypatch.setattr(pins, "PINNED", tmp_path / "pinned.txt")
        if pin:
            pins.pin()

    return write


def test_without_a_run_of_coq_nothing_is_checked(sources):
    sources(TRUE)
    result = nmfref.verify(["lemma-4", "lemma-3"])
    assert [claim.kernel.status for claim in result.claims] == ["not-run", "none"]
    assert (result["lemma-4"].kernel.theorems, result["lemma-4"].proof) == (("lemma_4",), "written")
    assert result.passed
    assert "a formal proof exists, and was not run this time" in str(result)
    table = str(replace(result, detailed=False)).splitlines()[2:]
    assert re.split(r"  +", table[0]) == ["claim", "as printed", "once repaired", "formal proof"]
    assert re.split(r"  +", table[2]) == ["lemma-4", "holds", "exists, not run this time"]
    assert re.split(r"  +", table[3]) == ["lemma-3", "holds", "none"]


def test_a_missing_coq_is_one_message(cli, monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda name: None)
    outcome = cli("verify", "--kernel")
    assert (outcome.status, outcome.out, "apt-get install coq" in outcome.err) == (2, "", True)


def test_a_coq_that_dies_leaves_the_claim_undecided(sources, tmp_path, monkeypatch):
    sources(TRUE)
    for name in ("coqc", "coqdep"):
        (tmp_path / name).write_text("#!/bin/sh\nkill -9 $$\n")
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    result = nmfref.verify("lemma-4", kernel=True)
    assert (result["lemma-4"].kernel.status, result.exit_status) == ("not-run", 3)


def test_every_theorem_belongs_to_a_claim_and_every_argument_has_its_theorems():
    found = statements.theorems_by_claim(claim.id for claim in LEDGER)
    stated = {name for name in pins.theorems(pins.pinned()) if not name.startswith("certificate_")}
    assert {name for names in found.values() for name in names} == stated
    assert [id for id, names in found.items() if "simplex_not_null" in names] == [
        *("theorem-1", "main-theorem", "corollary-1", "slack")
    ]
    for claim in LEDGER:
        arguments = claim.proof, claim.counterexample, claim.repair and claim.repair.proof
        named = {name for argument in arguments if argument for name in argument.theorems}
        assert named <= set(found[claim.id]), claim.id


def test_prose_is_relieved_only_by_every_theorem_that_replaces_it():
    argument = Argument((), "all of it", ("a", "b"), beyond_kernel="the rest")
    claim = Claim("claim", "A statement.", "holds", argument)

    def left(*kernel):
        return judge(claim, None, Kernel(*kernel)).written_only

    assert left("checked", ("a", "b")) == "the rest"
    assert left("checked", ("a",)) == left("not-run", ("a", "b")) == "all of it"


def test_the_sources_leave_no_gap_even_where_no_theorem_looks():
    gap = re.compile(
        r"\b(Admitted|admit|Axioms?|Parameters?|Conjecture|Abort|Unset \w+ Checking)\b"
    )
    texts = {name: (coq.SOURCES / f"{name}.v").read_text("utf-8") for name in coq.modules()}
    assert "Statements" in texts
    assert [name for name, text in texts.items() if gap.search(text)] == []


@pytest.mark.parametrize(
    ("printed", "status"),
    [
        ("Closed under the global context\n", "checked"),
        ("Axioms:\nClassical_Prop.classic\n  : forall P : Prop, P \\/ ~ P\n", "checked"),
        ("Axioms:\nStatements.classic : False\n", "failed"),
        ("Axioms:\nUint63.add_spec : True\n", "failed"),
        ("", "failed"),
    ],
)
def test_only_the_listed_axioms_pass(printed, status):
    assert axioms.audited(("a",), [printed]).status == status


@pytest.mark.coq
def test_a_proved_theorem_is_shown_as_coq_prints_it(sources, cli):
    sources(TRUE)
    outcome = cli("verify", "lemma-4", "--kernel", "--json")
    kernel = outcome.json["claims"][0]["kernel"]
    assert (outcome.status, kernel["status"], kernel["axioms"]) == (0, "checked", [])
    assert (outcome.json["claims"][0]["proof"], kernel["theorems"]) == ("machine", ["lemma_4"])
    assert " ".join(kernel["statements"][0].split()) == "lemma_4 : 1 + 1 = 2"


@pytest.mark.coq
@pytest.mark.parametrize(
    ("definitions", "proof", "named", "others"),
    [
        ("", "Proof. reflexivity. Qed.", "Unable to unify", "failed"),
        ("", "Admitted.", "Statements.lemma_4", "checked"),
        ("Axiom classic : False.", "Proof. case classic. Qed.", "Definitions.classic", "checked"),
        (
            "Unset Guard Checking. Fixpoint loop (n : nat) : False := loop n.",
            "Proof. case (loop 0). Qed.",
            "Definitions.loop",
            "checked",
        ),
    ],
)
def test_a_false_theorem_fails_however_it_is_closed(sources, definitions, proof, named, others):
    sources(f"Theorem lemma_4 : 1 + 1 = 3. {proof}", OTHER, definitions=definitions)
    result = nmfref.verify(["lemma-4", "lemma-3"], kernel=True)
    assert [claim.kernel.status for claim in result.claims] == ["failed", others]
    assert (result.exit_status, result["lemma-4"].proof) == (1, "written")
    assert named in result["lemma-4"].kernel.detail
    assert "came out as expected" not in str(result)


@pytest.mark.coq
@pytest.mark.parametrize(
    "disguise",
    [
        "Definition hard := True.",
        "Notation hard := True.",
        "Goal True. Let hard := True. easy. Qed.",
    ],
)
def test_the_pinned_text_with_another_meaning_fails(sources, disguise):
    theorem, terms = "Theorem lemma_4 : hard. Proof. exact I. Qed.", "Definition hard := 1 = 2."
    sources(disguise, theorem, definitions=terms)
    result = nmfref.verify("lemma-4", kernel=True)
    assert (result["lemma-4"].kernel.status, result.exit_status) == ("failed", 1)
    assert 'expected to have type "Pinned.lemma_4"' in result["lemma-4"].kernel.detail
