"""A theorem that says less than is pinned fails its claim. No test here runs Coq."""

import re
import shutil

import pytest

from nmfref.tools.claims.ledger import LEDGER
from nmfref.tools.kernel import pins, statements
from nmfref.workers import coq

IDS = [claim.id for claim in LEDGER]


@pytest.fixture
def edit(tmp_path, monkeypatch):
    """Change a copy of the real sources."""
    for module in pins.TERMS + pins.STATEMENTS:
        name = f"{module.replace('.', '/')}.v"
        (tmp_path / name).parent.mkdir(exist_ok=True)
        shutil.copyfile(coq.SOURCES / name, tmp_path / name)
    monkeypatch.setattr(coq, "SOURCES", tmp_path)

    def change(file, pattern, new):
        text = (tmp_path / file).read_text("utf-8")
        changed = re.sub(pattern, lambda _: new, text, count=1, flags=re.DOTALL)
        assert changed != text
        (tmp_path / file).write_text(changed, "utf-8")

    return change


def failed():
    found = statements.not_run(statements.theorems_by_claim(IDS))
    return {id: kernel.detail for id, kernel in found.items() if kernel.status == "failed"}


def test_the_pins_are_those_of_the_sources():
    assert pins.pinned() == pins.in_sources()
    assert failed() == {}


def test_each_theorem_is_a_name_a_colon_and_a_statement():
    for name, (_, sentence) in pins.theorems(pins.pinned()).items():
        assert re.match(rf"Theorem {name} :\s", sentence)


def test_comments_nest_and_a_string_hides_them():
    source = 'A x.y. (* a. (* b. *) "*)" c. *) B "(* d. " (* e *)\n  f.\nC.'
    assert pins.sentences(source) == ["A x.y.", 'B "(* d. "\n  f.', "C."]


@pytest.mark.parametrize(
    ("theorem", "weaker", "claim"),
    [
        ("lemma_2", "True", "lemma-2"),
        ("theorem_2_weak", "True", "theorem-2"),
        ("main_theorem", "~ False", "main-theorem"),
    ],
)
def test_an_empty_theorem_fails_its_claim_and_no_other(edit, theorem, weaker, claim):
    edit("Statements.v", rf"Theorem {theorem} :.*?Proof\.", f"Theorem {theorem} : {weaker}. Proof.")
    ((id, detail),) = failed().items()
    assert id == claim
    assert f"\n- Theorem {theorem} : forall" in detail
    assert detail.endswith(f"\n+ Theorem {theorem} : {weaker}.")


@pytest.mark.parametrize("flags", [[], ["--kernel"]])
def test_a_repair_for_rank_one_exits_with_1_and_shows_the_difference(edit, cli, monkeypatch, flags):
    monkeypatch.setattr(shutil, "which", lambda name: name)
    start = "Theorem lemma_1_repaired : forall s V C,"
    edit("Statements.v", start, f"{start} rank s = 1%nat ->")
    outcome = cli("verify", "lemma-1", *flags)
    assert outcome.status == 1
    assert f"    - {start} nonempty s" in outcome.out
    assert f"    + {start} rank s = 1%nat -> nonempty s" in outcome.out


def test_a_theorem_that_is_gone_or_new_fails(edit):
    edit("Statements.v", "Theorem lemma_3 ", "Theorem lemma_4_more ")
    found = failed()
    assert set(found) == {"lemma-3", "lemma-4"}
    assert "- Theorem lemma_3" in found["lemma-3"] and "+ Theorem lemma_4_more" in found["lemma-4"]


def test_measure_zero_needs_a_simplex_that_is_not_null(edit):
    edit("Statements.v", r"E <> \[\] -> ~ null", "False -> ~ null")
    assert set(failed()) == {"theorem-1", "main-theorem", "corollary-1", "slack"}


@pytest.mark.parametrize(
    ("file", "old", "new", "claims"),
    [
        # No theorem names `join` or `capped`: each is reached through another definition.
        ("Definitions.v", r"W _ _ => w e", "W _ _ => h e", {"example-xy", "example-1"}),
        ("Ours/Rules.v", "<= 1024", "<= -1024", {"damped", "search"}),
        (
            "Definitions.v",
            "Definition scalar ",
            "Definition same := True. Definition scalar ",
            {*("fixed-points", "theorem-1", "step-size", "main-theorem", "example-1")},
        ),
        ("Definitions.v", r"a e \+ sum rest a", "0", set(IDS) - {"experiments"}),
        ("Definitions.v", r"\Z", 'Notation "a <= b" := True.', set(IDS) - {"experiments"}),
    ],
)
def test_a_changed_term_fails_the_claims_that_reach_it(edit, file, old, new, claims):
    edit(file, old, new)
    assert set(failed()) == claims


def test_comments_layout_and_proofs_are_free(edit):
    edit("Definitions.v", "Definition nonnegative x :=", "Definition (* a *) nonnegative x\n :=")
    edit("Statements.v", r"exact Derivatives\.F_gradient\.", "intros. apply F_gradient.")
    assert failed() == {}
