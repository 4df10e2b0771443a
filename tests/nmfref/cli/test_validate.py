"""`nmfref validate` and `nmfref vectors`."""

import json
import subprocess
import sys

import pytest

from nmfref.tools.validate import stored_vectors
from support.validate import EXAMPLES


def test_a_right_step_passes(cli):
    outcome = cli("validate", "step", f"{EXAMPLES}/mwu.py:step", "--json", "--seed", 5)
    assert outcome.status == 0
    assert (
        outcome.json.items()
        >= {"format": 1, "passed": True, "failures": [], "diagnosis": None}.items()
    )


def test_a_wrong_step_is_explained_and_its_snippet_runs(cli):
    outcome = cli("validate", "step", f"{EXAMPLES}/buggy.py:step")
    assert outcome.status == 1
    assert "Diagnosis: alternating-updates" in outcome.out
    explanation, snippet = outcome.out.split("To reproduce it:")
    again = subprocess.run([sys.executable, "-c", snippet], capture_output=True, text=True)
    actual = next(
        line for line in explanation.splitlines() if line.startswith("  W[0, 0]")
    ).split()[3]
    assert float(again.stdout.split()[0].strip("[]")) == pytest.approx(float(actual))


def test_prints_never_reach_the_json(tmp_path):
    (tmp_path / "noisy.py").write_text(
        "import os\nprint('loading')\n"
        "def gradient(V, W, H):\n"
        "    print('{}'), os.system('echo from a child')\n"
        "    return 2 * (W @ H - V) @ H.T, 2 * W.T @ (W @ H - V)\n"
    )
    words = [sys.executable, "-m", "nmfref", "validate", "gradient", "noisy:gradient", "--json"]
    done = subprocess.run(words, capture_output=True, text=True, cwd=tmp_path)
    (failure,) = json.loads(done.stdout)["failures"]
    assert (done.returncode, done.stderr, failure["problem"]) == (1, "", "prints")
    assert "loading" not in done.stdout


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["stop", "a:b"], "the kind must be one of gradient, hessian"),
        (["step"], "give exactly one of"),
        (["step", "a:b", "--exec", "true"], "give exactly one of"),
        (["step", "mwu.py"], "must be module:function or path/to/file.py:function"),
        (["step", "absent.py:step"], "there is no file absent.py"),
        (["step", "absent.inner:step"], "there is no module absent.inner"),
        (["step", "math:step"], "math has nothing named step"),
        (["step", "math:pi"], "math:pi is not a function"),
        (["step", "--exec", "./absent"], "cannot run ./absent: No such file"),
        (["step", "--exec", "a 'b"], "No closing quotation"),
        (["step", "--exec", " "], "the command is empty"),
        (["step", "--trace", "absent"], "cannot read absent"),
        (["gradient", "--trace", "absent"], "a trace is of kind step or run"),
        (["step", "a:b", "--digits", 5], "digits must be at least 6"),
        (["step", "a:b", "--digits", 30, "--float32"], "digits cannot be given with float32"),
        (["solver", "a:b", "--digits", 30], "digits cannot be given for a solver"),
        (["step", "a:b", "--timeout", 0], "the timeout must be above 0"),
        (["step", "a:b", "--seed", -1], "the seed must be at least 0"),
        (["step", "a:b", "--require", "stationary"], "only a solver has properties"),
        (["solver", "a:b", "--require", "fast"], "not 'fast'"),
        (["step", "a:b", "--tol", 1e-6], "tol is for a solver"),
        (["solver", "a:b", "--tol", 0.1], "tol must be at most 0.001"),
    ],
)
def test_bad_input_gets_one_message(cli, arguments, words):
    outcome = cli("validate", *arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert words in outcome.err


def test_vectors_are_written(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(stored_vectors, "RECIPES", ["gradient"])  # one kind is enough here
    outcome = cli("vectors", "--out", tmp_path / "new", "--seed", 2, "--json")
    document = json.loads((tmp_path / "new" / "gradient.json").read_text())
    assert outcome.json["tests"] == {"gradient.json": len(document["tests"])}
    assert document["seed"] == 2


def test_vectors_refuses_a_file_as_its_folder(cli, tmp_path):
    (tmp_path / "file").touch()
    outcome = cli("vectors", "--out", tmp_path / "file")
    assert (outcome.status, "is not a folder" in outcome.err) == (2, True)
