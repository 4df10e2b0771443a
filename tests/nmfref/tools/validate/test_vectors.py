"""The stored vectors, used as another project would use them."""

import hashlib
import json
import os
import subprocess
import sys
from fractions import Fraction
from functools import partial

import jsonschema
import numpy as np
import pytest

import nmfref
from support import blind_losses as blind
from support import validate as ours
from support.updates import multiplicative, sweep

FUNCTIONS = {
    "gradient": ours.gram_gradient,
    "hessian": ours.hessian,
    "step": ours.formula_step,
    "run": ours.run,
    "lee-seung": ours.lee_seung,
}
CONVENTIONS = ("first", "by_component", "exponent")
exact = np.frompyfunc(Fraction, 1, 1)
SINGLE, DOUBLE = partial(ours.as_type, np.float32), partial(ours.as_type, np.float64)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    nmfref.vectors(out := tmp_path_factory.mktemp("vectors"))
    return out


def read(folder, name):
    return json.loads((folder / f"{name}.json").read_text())


def passes(test, function, precision="float64", number=DOUBLE):
    arguments = [x if isinstance(x, int) else number(x) for x in test["input"].values()]
    function = partial(function, **{k: test[k] for k in CONVENTIONS if k in test})
    return all(
        (abs(exact(A.tolist()) - exact(value)) <= exact(test["tolerance"][precision][name])).all()
        for A, (name, value) in zip(function(*arguments), test["expected"].items(), strict=True)
    )


@pytest.mark.parametrize("kind", FUNCTIONS)
def test_a_right_implementation_passes_at_both_precisions(folder, kind):
    for test in read(folder, kind)["tests"]:
        assert passes(test, FUNCTIONS[kind]), test["name"]
        assert passes(test, FUNCTIONS[kind], "float32", SINGLE), test["name"]


def test_exact_arithmetic_passes_at_fifty_digits_and_float64_does_not(folder):
    tests = read(folder, "step")["tests"]
    assert all(passes(test, ours.step, "50-digits", exact) for test in tests)
    assert not passes(tests[7], ours.step, "50-digits")


def test_float32_holds_every_input_exactly(folder):
    for kind in FUNCTIONS:
        for test in read(folder, kind)["tests"]:
            for x in test["input"].values():
                assert np.all(exact(SINGLE(x).tolist()) == exact(x))


@pytest.mark.parametrize("name", ["alternating", "no Z", "printed Z", "Hedge", "ascent", "floor"])
def test_a_vector_fails_each_mistake_that_it_lists(folder, name):
    _, function, mistake = ours.WRONG[f"step, {name}"]
    document = read(folder, "step")
    flagged = [x for x in document["tests"] if mistake in (x["flag"], *x["catches"])]
    assert flagged and mistake in document["flags"]
    assert not any(passes(test, function) for test in flagged)


def test_the_files_fit_the_schema_and_a_newer_format_does_not(folder):
    validator = jsonschema.Draft202012Validator(schema := read(folder, "vectors.schema"))
    validator.check_schema(schema)
    for kind in FUNCTIONS:
        document = read(folder, kind)
        validator.validate(document := {**document, "tests": document["tests"][::9]})
    assert not validator.is_valid({**document, "format": 2})
    assert not validator.is_valid({**document, "tests": [{**document["tests"][0], "expected": {}}]})


def test_the_inputs_are_the_same_on_every_machine(folder):
    inputs = [test["input"] for kind in FUNCTIONS for test in read(folder, kind)["tests"]]
    assert hashlib.sha256(json.dumps(inputs).encode()).hexdigest()[:16] == "fb768d1feafa1c0e"


def test_the_files_of_format_1_are_those_of_the_first_release(folder):
    written = b"".join(path.read_bytes() for path in sorted(folder.iterdir()))
    assert hashlib.sha256(written).hexdigest()[:16] == "0afe3a51fb0cc978"


@pytest.mark.parametrize(
    ("options", "functions"),
    [
        (
            {"loss": "kl"},
            {
                "gradient-kl": blind.gradient_from(blind.kl_slope),
                "hessian-kl": blind.hessian_from(blind.kl_slope, blind.kl_bend),
                "lee-seung-kl": multiplicative,
            },
        ),
        pytest.param(
            {"loss": "itakura-saito"},
            {
                "gradient-itakura-saito": blind.gradient_from(blind.is_slope),
                "hessian-itakura-saito": blind.hessian_from(blind.is_slope, blind.is_bend),
                "lee-seung-itakura-saito": partial(multiplicative, beta=0),
            },
            marks=pytest.mark.slow,
        ),
        pytest.param({"kind": "hals"}, {"hals": sweep}, marks=pytest.mark.slow),
    ],
)
def test_the_files_of_format_2(options, functions, folder, tmp_path):
    assert list(nmfref.vectors(tmp_path, **options).tests) == [f"{x}.json" for x in functions]
    assert {x.name for x in tmp_path.iterdir()}.isdisjoint(x.name for x in folder.iterdir())
    new, old = (
        jsonschema.Draft202012Validator(read(*x))
        for x in ((tmp_path, "vectors-2.schema"), (folder, "vectors.schema"))
    )
    for name, function in functions.items():
        document = read(tmp_path, name)
        assert document["loss"] == options.get("loss", "frobenius")
        for test in document["tests"]:
            assert passes(test, function), test["name"]
            assert passes(test, function, "float32", SINGLE), test["name"]
        assert not passes(document["tests"][7], ours.scaled(function, 1 + 1e-9))
        new.validate(document := {**document, "tests": document["tests"][::13]})
        assert not old.is_valid(document)


@pytest.mark.slow
def test_another_process_writes_the_same_bytes(folder, tmp_path):
    words = [sys.executable, "-m", "nmfref", "vectors", "--out", tmp_path]
    subprocess.run(words, check=True, env={**os.environ, "PYTHONHASHSEED": "7"})
    assert all((tmp_path / x.name).read_bytes() == x.read_bytes() for x in folder.iterdir())


@pytest.mark.parametrize("out", ["", None, 3])
def test_out_must_name_a_folder(out, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(nmfref.InputError, match="must name a folder"):
        nmfref.vectors(out)
