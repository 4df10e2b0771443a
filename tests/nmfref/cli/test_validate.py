"""`nmfref validate` and `nmfref vectors`."""

import json
import shlex
import subprocess
import sys

import pytest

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
        (["gradient", "a:b", "--loss", "KL"], "the loss must be one of frobenius, kl, itakura"),
        (["hals", "a:b", "--loss", "kl"], "hals is for ‖V − WH‖² alone"),
        (["step", "a:b", "--method", "hals"], "the method must be mwu or slack"),
        (["run", "a:b", "--method", "slack"], "slack is for a step or a trace"),
        (["solver", "a:b", "--tol", 0.1], "tol must be at most 0.001"),
    ],
)
def test_bad_input_gets_one_message(cli, arguments, words):
    outcome = cli("validate", *arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert words in outcome.err


def test_vectors_are_written(cli, tmp_path):
    outcome = cli("vectors", "--out", tmp_path / "new", "--kind", "gradient", "--seed", 2, "--json")
    document = json.loads((tmp_path / "new" / "gradient.json").read_text())
    assert outcome.json["tests"] == {"gradient.json": len(document["tests"])}
    assert document["seed"] == 2


def test_vectors_refuses_a_file_as_its_folder(cli, tmp_path):
    (tmp_path / "file").touch()
    outcome = cli("vectors", "--out", tmp_path / "file")
    assert (outcome.status, "is not a folder" in outcome.err) == (2, True)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--kind", "solver"], "it has no vectors"),
        (["--kind", "step", "--loss", "kl"], "step is for ‖V − WH‖² alone"),
        (["--loss", "l1"], "the loss must be one of"),
    ],
)
def test_vectors_that_do_not_exist_are_refused(cli, tmp_path, options, words):
    outcome = cli("vectors", "--out", tmp_path / "new", *options)
    assert (outcome.status, words in outcome.err, (tmp_path / "new").exists()) == (2, True, False)


def test_a_program_is_told_the_loss(cli):
    echo = "from json import *\nwhile 1: print(dumps({'error': loads(input()).get('loss', '-')}))"
    command = shlex.join([sys.executable, "-uc", echo])
    for options, told in ((["--loss", "kl"], "“kl”"), ([], "“-”")):
        outcome = cli("validate", "gradient", "--exec", command, "--json", *options)
        assert told in outcome.json["failures"][0]["message"]
