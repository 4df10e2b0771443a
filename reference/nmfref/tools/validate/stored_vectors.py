"""The cases as JSON files, for a test suite that cannot call us."""

import json
import os
from dataclasses import dataclass
from decimal import ROUND_CEILING
from fractions import Fraction
from importlib import resources
from typing import Any

import numpy as np

from nmfref.core.errors import InputError
from nmfref.core.limits import whole_number
from nmfref.core.numbers import decimal_string, to_decimal
from nmfref.core.precision import flint_precision
from nmfref.core.report import Progress, Report, json_fields, table
from nmfref.files.writing import check_folder, write_files
from nmfref.tools.validate.answers.expected import ball_arguments, expected_result, to_ball
from nmfref.tools.validate.answers.losses import FROBENIUS, LOSSES, loss_named
from nmfref.tools.validate.answers.updates import NO_GUARD, Convention, conventions_of
from nmfref.tools.validate.cases.recipes import FLAGS, RECIPES, cases_for, check_loss_and_method
from nmfref.tools.validate.diagnosis.diagnose import catalogue_for
from nmfref.tools.validate.diagnosis.mistakes.mwu import STEP
from nmfref.tools.validate.kinds import (
    ALTERNATING,
    FLOAT32,
    FLOAT64,
    WITH_LOSS,
    ValidationCase,
    check_kind,
    decimal_precision,
    entrywise,
    flatten,
)
from nmfref.tools.validate.processes.protocol import encoded

_SCHEMAS = {1: "vectors.schema.json", 2: "vectors-2.schema.json"}
# The kinds of format 1, and the mistakes that its files may list. They never change.
_SCALINGS = "lost-factor-2 extra-factor-2 wrong-sign wrong-sign-and-lost-factor-2"
_IN_A_STEP = (
    f"{_SCALINGS} swapped-formulas zeros-as-missing alternating-updates stale-Z missing-Z "
    "theorem-1-denominator normalised-apart exponential-weights additive-update"
)
_FORMAT_1 = {
    kind: names.split()
    for kind, names in {
        "gradient": f"{_SCALINGS} swapped-formulas zeros-as-missing projected-gradient",
        "hessian": f"{_SCALINGS} gauss-newton missing-cross-terms",
        "step": _IN_A_STEP,
        "run": f"{_IN_A_STEP} V-not-rescaled result-not-rescaled epsilon-rescaled step-count",
        "lee-seung": "concurrent-updates swapped-formulas stale-gram-matrix one-factor-only "
        "inverted-ratio square-root-ratio kullback-leibler rescaled-factors",
    }.items()
}
_DIGITS = 50
_PRECISIONS = {"float32": FLOAT32, "float64": FLOAT64, "50-digits": decimal_precision(_DIGITS)}


@dataclass(frozen=True, repr=False)
class Vectors(Report):
    """The folder that was written, and the number of tests in each of its files."""

    folder: str
    tests: dict[str, int]
    seed: int
    schema: str = _SCHEMAS[1]

    def __str__(self) -> str:
        listing = table(self.tests.items(), ["file", "tests"])
        return (
            f"Wrote {self.schema} and these to {self.folder}, from seed {self.seed}:\n\n{listing}"
        )

    def to_json(self) -> dict[str, Any]:
        return {"format": 1, **json_fields(self, "folder", "schema", "tests", "seed")}


def vectors(
    out: str | os.PathLike[str],
    *,
    kind: str | None = None,
    loss: str = "frobenius",
    seed: int = 0,
    progress: Progress | None = None,
) -> Vectors:
    """Write files of test vectors, and their schema, into `out`.

    Parameters
    ----------
    out : path
        The folder to write into.
    kind : str
        Write this kind alone. The default is each of gradient, hessian, step, run and lee-seung
        that has this loss. The kind hals is written only when it is named.
    loss : str
        frobenius, kl or itakura-saito.
    seed : int
        Chooses the numbers in the cases.
    progress : callable
        Called during long work with a description, the parts done and the parts in all.

    Returns
    -------
    Vectors
        The `folder`, the `seed`, the file name of the `schema`, and in `tests` the number of
        tests in each file.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     list(vectors(folder, kind="gradient").tests)
    ['gradient.json']
    """
    chosen = loss_named(loss) if kind is None else check_loss_and_method(check_kind(kind), loss)
    if kind == "solver":
        raise InputError("a solver has no one right answer, so it has no vectors")
    seed = whole_number(seed, "the seed", 0)
    check_folder(out)
    kinds = [kind] if kind else [x for x in _FORMAT_1 if chosen is FROBENIUS or x in WITH_LOSS]
    version = 1 if chosen is FROBENIUS and kind != "hals" else 2
    files, counts = {_SCHEMAS[version]: _schema(version)}, {}
    for done, each in enumerate(kinds):
        if progress:
            progress(f"computing {each}", done, len(kinds))
        cases = [case for case in cases_for(each, seed, chosen) if _is_exact_in_float32(case)]
        conventions = [x for x in conventions_of(each, chosen) if not x.backwards]
        tests = [_test_vector(case, x, version) for case in cases for x in conventions]
        name = f"{each}.json" if chosen is FROBENIUS else f"{each}-{loss}.json"
        files[name], counts[name] = _file_text(cases[0], version, seed, tests), len(tests)
    write_files(out, files)
    return Vectors(os.fspath(out), counts, seed, _SCHEMAS[version])


def _schema(version: int) -> str:
    text = resources.files(__package__).joinpath(_SCHEMAS[1]).read_text(encoding="utf-8")
    if version == 1:
        return text
    schema = json.loads(text)
    schema["title"], schema["properties"]["format"]["const"] = "nmfref test vectors, format 2", 2
    schema["required"].append("loss")
    schema["properties"] |= {"kind": {"enum": list(RECIPES)}, "loss": {"enum": list(LOSSES)}}
    schema["$defs"]["test"]["properties"] |= {
        "first": {"enum": ["W", "H"], "description": "The factor that is updated first."},
        "by_component": {"type": "boolean", "description": "HALS takes w1, h1, w2, h2 and so on."},
        "exponent": {"enum": [1, 0.5], "description": "Of the ratio, under Itakura-Saito."},
    }
    return json.dumps(schema, indent=2) + "\n"


def _is_exact_in_float32(case: ValidationCase) -> bool:
    return case.fits_float32 and all(np.all(np.float32(x) == x) for x in case.float_arguments())


def _file_text(
    template: ValidationCase, version: int, seed: int, tests: list[dict[str, Any]]
) -> str:
    """One test a line, which keeps the file short and its differences readable."""
    used = sorted({flag for test in tests for flag in (test["flag"], *test["catches"])})
    catalogue = catalogue_for(template)
    flags = {flag: FLAGS.get(flag) or catalogue[flag].advice for flag in used}
    head = {"format": version, "schema": _SCHEMAS[version], "kind": template.kind}
    head |= {**({"loss": template.loss} if version > 1 else {}), "seed": seed, "flags": flags}
    lines = ",\n".join(f"    {json.dumps(test)}" for test in tests)
    return f'{json.dumps(head, indent=2)[:-2]},\n  "tests": [\n{lines}\n  ]\n}}\n'


def _test_vector(case: ValidationCase, convention: Convention, version: int) -> dict[str, Any]:
    name, choices = case.name, dict[str, Any]()
    if case.kind in ALTERNATING:
        name, choices["first"] = f"{name}-{convention.first}-first", convention.first
    if case.kind == "hals":
        name += "-by-component" * convention.by_component
        choices["by_component"] = convention.by_component
    if case.kind == "lee-seung" and len(LOSSES[case.loss].exponents) > 1:
        name += "-square-root" * (convention.exponent != 1)
        choices["exponent"] = convention.exponent
    values = expected_result(case, _PRECISIONS["50-digits"], convention).values
    return {
        "name": name,
        "flag": case.flag,
        "catches": _mistakes_caught(case, convention, version),
        **dict(zip("nmr", case.shape, strict=True)),
        **choices,
        "input": {name: encoded(x, as_text=True) for name, x in case.inputs.items()},
        "expected": case.as_outputs(entrywise(lambda x: decimal_string(x, _DIGITS), values)),
        "tolerance": {
            name: case.as_outputs(
                entrywise(_rounded_up, expected_result(case, precision, convention).tolerances)
            )
            for name, precision in _PRECISIONS.items()
        },
    }


def _rounded_up(x: Fraction) -> str:
    return f"{to_decimal(x, 2, ROUND_CEILING):.1e}" if x else "0"


def _mistakes_caught(case: ValidationCase, convention: Convention, version: int) -> list[str]:
    """The known mistakes that fail this case in float64, however they are written."""
    if version == 1:
        tried = {k: v for k, v in catalogue_for(case).items() if k in _FORMAT_1[case.kind]}
    else:
        tried = catalogue_for(case, [convention])
    # Short runs catch the mistakes in a step, and trying each on a long one takes seconds.
    tried = {k: v for k, v in tried.items() if case.steps < 6 or k not in STEP}
    expected = expected_result(case, FLOAT64, convention)
    with flint_precision(FLOAT64.reference_bits), np.errstate(all="ignore"):
        arguments = ball_arguments(case) + (NO_GUARD,) * (case.kind in ALTERNATING)
        values, margins = (
            entrywise(to_ball, expected.values),
            2 * entrywise(to_ball, expected.tolerances),
        )

        def fails(formula: Any) -> bool:
            try:
                return bool((abs(flatten(formula(*arguments)) - values) > margins).any())
            except ValueError:  # the formula does not fit these shapes
                return True

        return [name for name, x in tried.items() if x.variants and all(map(fails, x.variants))]
