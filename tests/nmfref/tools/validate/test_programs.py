"""The examples in other languages, through the protocol."""

import json
import shutil
import subprocess
import sys

import pytest

import nmfref
from support.validate import EXAMPLES, compiled_example

DECIMAL = [sys.executable, str(EXAMPLES / "mwu_decimal.py")]
OCTAVE = ["octave-cli", "--quiet", "--norc"]
SCRIPTS = {
    "JavaScript": (["node"], "mwu.js"),
    "Octave": (OCTAVE, "mwu.m"),
    "R": (["Rscript"], "mwu.R"),
}
needs_octave = pytest.mark.skipif(not shutil.which(OCTAVE[0]), reason="Octave is not installed")


@pytest.fixture(scope="module", params=["C", "C in float32", *SCRIPTS])
def program(request, tmp_path_factory):
    if request.param in SCRIPTS:
        words, script = SCRIPTS[request.param]
        command = shutil.which(words[0]) and [*words, str(EXAMPLES / script)]
        if command and request.param == "R":
            loaded = subprocess.run([*words, "-e", "library(jsonlite)"], capture_output=True)
            command = None if loaded.returncode else command
    else:
        flags = ["-DSINGLE"] if "float32" in request.param else []
        command = compiled_example(tmp_path_factory.mktemp("c"), *flags)
    if not command:
        pytest.skip(f"nothing here runs {request.param}")
    return command, "float32" if "float32" in request.param else "float64"


@pytest.mark.parametrize("kind", ["gradient", "step", "run"])
@pytest.mark.parametrize("seeds", [[0], pytest.param(range(1, 20), marks=pytest.mark.slow)])
def test_the_examples_pass(program, kind, seeds):
    for seed in seeds:
        result = nmfref.validate(kind, command=program[0], seed=seed)
        assert (result.passed, result.precision) == (True, program[1]), result


def edited_octave_example(folder, old, new):
    text = (EXAMPLES / "mwu.m").read_text()
    assert old in text
    (folder / "edited.m").write_text(text.replace(old, new))
    return [*OCTAVE, str(folder / "edited.m")]


@needs_octave
@pytest.mark.slow
def test_fgetl_is_named_as_the_cause_of_a_hang(tmp_path):
    command = edited_octave_example(tmp_path, "fscanf(stdin, '%s', 1)", "fgetl(stdin)")
    result = nmfref.validate("step", command=command, timeout=3)
    assert result.diagnosis == "hangs" and "fgetl(stdin)" in result.failures[0].message


@needs_octave
def test_jsonencode_is_named_as_the_cause_of_zeros(tmp_path):
    command = edited_octave_example(tmp_path, "disp(as_json(", "disp(jsonencode(")
    written = subprocess.run([*OCTAVE, "--eval", "disp(jsonencode(1e-21))"], capture_output=True)
    result = nmfref.validate("step", command=command)
    assert ("jsonencode" in result.advice) == (float(written.stdout) == 0)


@pytest.mark.parametrize(
    ("reading", "words"),
    [("input(); input()", "fgetl(stdin)"), ("sys.stdin.read()", "once its input was closed")],
)
def test_a_hang_is_tested_for_what_the_program_waits_for(reading, words):
    source = f"import sys; {reading}; print('{{}}', flush=True); input()"
    result = nmfref.validate("step", command=[sys.executable, "-S", "-c", source], timeout=0.4)
    assert result.diagnosis == "hangs" and words in result.failures[0].message


def test_decimal_strings_carry_fifty_digits():
    assert nmfref.validate("step", command=DECIMAL, digits=50).passed


def test_a_float64_program_fails_at_fifty_digits_and_the_snippet_shows_it(tmp_path):
    if not (command := compiled_example(tmp_path)):
        pytest.skip("there is no C compiler")
    example = nmfref.validate("step", command=command, digits=50).counterexample
    again = subprocess.run(example.reproduce, shell=True, capture_output=True, check=True)
    assert json.loads(again.stdout)["W"] == [[float(x) for x in row] for row in example.actual["W"]]
    assert len(example.expected["W"][0][0]) > 50
