"""What can be said of formal/ from its text, without Coq."""

import re
import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
NO_HYPOTHESIS = {
    *("gradient", "lemma_1", "theorem_1", "theorem_1_measure"),
    *("hessian_objective", "slack_objective"),
    *("example_xy", "example_xy_repaired", "example_1", "example_1_alternating"),
}


@pytest.mark.parametrize(
    ("statements", "examples"),
    [
        ("Statements.v", ["Examples/Paper.v", "Examples/Certificates.v"]),
        ("Ours/Guarantees.v", ["Examples/Ours.v"]),
    ],
)
def test_each_theorem_with_a_hypothesis_is_applied_in_an_example(statements, examples):
    stated, *files = ((ROOT / "formal" / f).read_text("utf-8") for f in (statements, *examples))
    applied = "".join(files)
    theorems = set(re.findall(r"^Theorem (\w+)", stated, re.MULTILINE)) - NO_HYPOTHESIS
    bodies = dict(re.findall(r"^Example (\w+)_met\b(.*?)(?=^Example|\Z)", applied, re.M | re.S))
    assert theorems and theorems == set(bodies)
    assert [name for name, body in bodies.items() if not re.search(rf"\b{name}\b", body)] == []


def test_the_planted_errors_still_fit_the_sources():
    script = runpy.run_path(str(ROOT / "mutation" / "planted.py"))
    assert len({script["planted"](error) for error in script["ERRORS"]}) >= 20
    with pytest.raises(SystemExit, match="must occur once"):
        script["planted"]({"name": "stale", "file": "Definitions.v", "edits": [["Axiom", ""]]})
