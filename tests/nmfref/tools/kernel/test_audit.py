"""What Coq printed, and the result that is read from it. No test here runs Coq."""

import pytest

from nmfref.tools.kernel.axioms import MACHINE_INTEGERS, assumed, audited
from nmfref.tools.kernel.result import Kernel, stopped_by
from nmfref.workers.coq import RejectedError, UnfinishedError

CLOSED = "Closed under the global context\n"


def printed(*names):
    return "Axioms:\n" + "".join(f"{name}\n  : forall P : Prop, P\n" for name in names)


@pytest.mark.parametrize(
    "axiom",
    [
        "ClassicalDedekindReals.sig_forall_dec",
        "ClassicalDedekindReals.sig_not_dec",
        "ClassicalEpsilon.constructive_indefinite_description",
        "Classical_Prop.classic",
        "FunctionalExtensionality.functional_extensionality_dep",
    ],
)
def test_a_standard_axiom_is_allowed_and_listed_once(axiom):
    found = audited(("a", "b"), [printed(axiom), CLOSED, printed(axiom)], ["a : A", "b : B"])
    assert found == Kernel("checked", ("a", "b"), (axiom,), ("a : A", "b : B"), None)
    assert audited(("a",), [printed(f"Ours.{axiom}")]).status == "failed"


def test_a_failure_names_the_foreign_axioms_only():
    found = audited(("a",), [printed("Ours.y", "Classical_Prop.classic", "Ours.x")], ["a : A"])
    detail = "the proof assumes Ours.x, Ours.y, which is not on the list of axioms"
    axioms = "Classical_Prop.classic", "Ours.x", "Ours.y"
    assert found == Kernel("failed", ("a",), axioms, ("a : A",), detail)


def test_machine_integers_are_allowed_on_request_and_nothing_else_with_them():
    integers = printed("PrimInt63.add", "Uint63.add_spec", "Uint63Axioms.mul_spec")
    assert audited((), [integers]).status == "failed"
    assert audited((), [integers], also=MACHINE_INTEGERS).status == "checked"
    assert audited((), [printed("Uint63x.add")], also=MACHINE_INTEGERS).status == "failed"


@pytest.mark.parametrize(
    ("axiom", "status"),
    [
        ("Classical_Prop.classic", "checked"),
        ("Moved.classic", "not-run"),
        ("Statements.lemma_4", "failed"),
        ("Null.Norms.gap", "failed"),
    ],
)
def test_on_another_version_only_an_axiom_of_ours_fails(axiom, status):
    found = audited(("a",), [printed(axiom)], untested="this is Coq 9.0.0")
    assert (found.status, "9.0.0" in str(found.detail)) == (status, status == "not-run")


@pytest.mark.parametrize("text", ["", "Axioms:\n", "  : False\n"])
def test_silence_is_not_taken_for_a_closed_proof(text):
    assert assumed(text) == {"(nothing was printed)"}


@pytest.mark.parametrize(
    ("error", "status", "outcome"),
    [(RejectedError, "failed", "failed"), (UnfinishedError, "not-run", "undecided")],
)
def test_only_a_rejection_counts_as_a_failure(error, status, outcome):
    found = stopped_by(error("why"), ("a",))
    assert (found, found.outcome) == (Kernel(status, ("a",), (), (), "why"), outcome)


@pytest.mark.parametrize("status", ["checked", "not-run", "none"])
def test_a_coq_that_agreed_or_was_not_asked_does_not_count_against_a_result(status):
    assert Kernel(status) == Kernel(status, (), (), (), None)
    assert Kernel(status).outcome == "passed"
