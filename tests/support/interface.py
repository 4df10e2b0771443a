"""What a program can lean on: public names, arguments, flags, attributes and JSON keys.

To record a release, run this file with that release on the path and the folder of its manual:

    export PYTHONPATH=reference:symbolic:tests
    python tests/support/interface.py docs > tests/stored/interface-VERSION.txt
"""

import inspect
import re
import sys
import tempfile
from dataclasses import is_dataclass, replace
from importlib import import_module
from pathlib import Path

import typer

import nmfref
from nmfref.cli.app import app

EXAMPLES = Path(__file__).parents[2] / "examples"
NAMES = {
    "nmfref": nmfref.__all__,
    "nmfref.testing": ["assert_second_order", "assert_stationary", "validation_cases"],
    "nmfsym.stationarity": ["classify"],
}
ONE = {"V": [[1]], "rank": 1}


def _vectors():
    with tempfile.TemporaryDirectory() as folder:
        return nmfref.vectors(folder)


def _study(name, **options):
    from support.studies import study

    return lambda: study(name, **options)


def _classify():
    import sympy

    return import_module("nmfsym.stationarity").classify(*map(sympy.Matrix, ([1], [0], [0])))


def _kernel():
    """The keys of Coq's answer do not depend on Coq, so none is needed here."""
    from nmfref.tools.kernel.result import Kernel

    return replace(CALLS["certify-saddle"](), kernel=Kernel("none"))


CALLS = {
    "crosscheck": lambda: nmfref.crosscheck([[3]], 1, digits=20),
    "factor": lambda: nmfref.factor([[1, 2], [3, 4]], 1),
    "kkt": lambda: nmfref.kkt([[1, 2], [3, 4]], 1),
    "kkt-simplex": lambda: nmfref.kkt([[1]], 1, simplex=4),
    "verify": lambda: nmfref.verify("lemma-1", matrix=[[1]], rank=1),
    "certify-saddle": lambda: nmfref.certify([[2, 0], [0, 1]], [[0], [1]], [[0, 1]]),
    "certify-minimum": lambda: nmfref.certify([[2, 1], [1, 2]], [[1.5**0.5]] * 2, [[1.5**0.5] * 2]),
    "certify-loss": lambda: nmfref.certify([[1, 2], [3, 4]], [[1], [2]], [[1, 1]], loss="kl"),
    "certify-finish": lambda: nmfref.certify([[2, 1], [1, 2]], [[1], [0]], [[2, 1]], finish=True),
    "certify-mixing": lambda: nmfref.certify([[3, 1], [3, 2]], [[1, 0], [1, 1]], [[3, 1], [0, 1]]),
    "certify-kernel": _kernel,
    "factor-finish": lambda: nmfref.factor([[1, 2], [3, 4]], 1, method="slack", finish=True),
    "validate": lambda: nmfref.validate("step", f"{EXAMPLES}/buggy.py:step"),
    "vectors": _vectors,
    "read_matrix": lambda: nmfref.read_matrix("1 2; 3 4"),
    "classify": _classify,
    "rate": _study("rate", **ONE, step=4, digits=20),
    "precision": _study("precision", **ONE, step=4, digits=20),
    "enclosure": _study("enclosure", **ONE, steps=2),
    "escape": _study("escape", **ONE, digits=20),
    "basins": _study("basins", **ONE, starts=2),
    "step-size": _study("step-size", **ONE, starts=1, steps=20),
    "figure-1": _study("figure-1", sizes=[2], ranks=[1], starts=1, steps=20),
    "figure-2": _study("figure-2", steps=30),
}


def arguments():
    for module, names in NAMES.items():
        for name in names:
            yield f"{module}.{name}"
            if inspect.isfunction(function := getattr(import_module(module), name)):
                for place, one in enumerate(inspect.signature(function).parameters.values()):
                    yield f"{module}.{name} takes {one.name}"
                    if one.kind is one.POSITIONAL_OR_KEYWORD:
                        yield f"{module}.{name} takes {one.name} in place {place}"
                    if one.default is not one.empty:
                        yield f"{module}.{name} needs no {one.name}"


def flags():
    for name, command in typer.main.get_command(app).commands.items():
        places = [one for one in command.params if one.param_type_name == "argument"]
        yield from (f"{name} has argument {place}" for place in range(len(places)))
        for option in (one for one in command.params if one not in places):
            for flag in option.opts + option.secondary_opts:
                yield f"{name} {flag} takes {0 if option.is_flag else option.nargs}"
                if not option.required:
                    yield f"{name} needs no {flag}"


def _keys(value, path):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}/{key}"
            yield from _keys(item, f"{path}/{key}")
    elif isinstance(value, list):
        for item in value:
            yield from _keys(item, path)


def _attributes(value, path, is_public):
    if isinstance(value, list) or type(value) is tuple:
        for item in value:
            yield from _attributes(item, path, is_public)
    elif type(value).__module__.startswith("nmf") and (is_dataclass(value) or path[-1] == ")"):
        for name in filter(is_public, dir(value)):
            yield f"{path}.{name}"
            yield from _attributes(getattr(value, name), f"{path}.{name}", is_public)


def results(call, is_public):
    result = CALLS[call]()
    yield from _attributes(result, f"{call}()", is_public)
    if hasattr(result, "to_json"):
        yield from _keys(result.to_json(), f"{call}()")


if __name__ == "__main__":
    manual = " ".join(page.read_text("utf-8") for page in Path(sys.argv[1]).glob("*.md"))
    words = set(re.findall(r"\b[A-Za-z]\w*", " ".join(re.findall(r"`+([^`]+)`+", manual))))
    lines = [line for call in CALLS for line in results(call, words.__contains__)]
    print("\n".join(sorted({*arguments(), *flags(), *lines})))
