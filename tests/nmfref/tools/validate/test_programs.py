"""The examples in other languages, through the protocol."""

import json
import shutil
import subprocess
import sys

import pytest

import nmfref
from support.validate import EXAMPLES, compiled_example

DECIMAL = [sys.executable, str(EXAMPLES / "mwu_decimal.py")]


@pytest.fixture(scope="module", params=["C", "C in float32", "JavaScript"])
def program(request, tmp_path_factory):
    if request.param == "JavaScript":
        command = shutil.which("node") and ["node", str(EXAMPLES / "mwu.js")]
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


def test_decimal_strings_carry_fifty_digits():
    assert nmfref.validate("step", command=DECIMAL, digits=50).passed


def test_a_float64_program_fails_at_fifty_digits_and_the_snippet_shows_it(tmp_path):
    if not (command := compiled_example(tmp_path)):
        pytest.skip("there is no C compiler")
    example = nmfref.validate("step", command=command, digits=50).counterexample
    again = subprocess.run(example.reproduce, shell=True, capture_output=True, check=True)
    assert json.loads(again.stdout)["W"] == [[float(x) for x in row] for row in example.actual["W"]]
    assert len(example.expected["W"][0][0]) > 50
