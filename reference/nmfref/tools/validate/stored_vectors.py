"""The cases as JSON files, for a test suite that cannot call us."""

import json
import os
from dataclasses import dataclass
from decimal import ROUND_CEILING
from fractions import Fraction
from importlib import resources
from typing import Any

import numpy as np
from flint import ctx

from nmfref.files.writing import check_folder, write_files
from nmfref.ground.limits import whole_number
from nmfref.ground.numbers import decimal_string, to_decimal
from nmfref.ground.report import Progress, Report, table
from nmfref.tools.validate.answers import formulas
from nmfref.tools.validate.answers.comparison import ball, ball_arguments
from nmfref.tools.validate.answers.expected import expect
from nmfref.tools.validate.cases.recipes import FLAGS, RECIPES, cases_for
from nmfref.tools.validate.diagnosis.mistakes.mwu import STEP
from nmfref.tools.validate.diagnosis.naming import CATALOGUES
from nmfref.tools.validate.kinds import (
    FLOAT32,
    FLOAT64,
    FORMAT,
    Case,
    decimal_precision,
    entrywise,
    flat,
)
from nmfref.tools.validate.processes.protocol import encoded

SCHEMA = "vectors.schema.json"
_DIGITS = 50
_PRECISIONS = {"float32": FLOAT32, "float64": FLOAT64, "50-digits": decimal_precision(_DIGITS)}


@dataclass(frozen=True, repr=False)
class Vectors(Report):
    """The folder that was written, and the number of tests in each of its files."""

    folder: str
    tests: dict[str, int]
    seed: int

    def __str__(self) -> str:
        listing = table(self.tests.items(), ["file", "tests"])
        return f"Wrote {SCHEMA} and these to {self.folder}, from seed {self.seed}:\n\n{listing}"

    def to_json(self) -> dict[str, Any]:
        summary = {"folder": self.folder, "schema": SCHEMA, "tests": self.tests, "seed": self.seed}
        return {"format": 1, **summary}


def vectors(
    out: str | os.PathLike[str], *, seed: int = 0, progress: Progress | None = None
) -> Vectors:
    """Write a file of test vectors for each kind but `solver`, and their schema, into `out`."""
    seed = whole_number(seed, "the seed", 0)
    check_folder(out)
    files = {SCHEMA: resources.files(__package__).joinpath(SCHEMA).read_text(encoding="utf-8")}
    counts = {}
    for done, kind in enumerate(RECIPES):
        if progress:
            progress(f"computing {kind}", done, len(RECIPES))
        tests = [
            _test(case, first)
            for case in cases_for(kind, seed)
            if _holds_in_float32(case)
            for first in ("WH" if kind == "lee-seung" else "W")
        ]
        files[f"{kind}.json"], counts[f"{kind}.json"] = _document(kind, seed, tests), len(tests)
    write_files(out, files)
    return Vectors(os.fspath(out), counts, seed)


def _holds_in_float32(case: Case) -> bool:
    return case.fits_float32 and all(np.all(np.float32(x) == x) for x in case.floats())


def _document(kind: str, seed: int, tests: list[dict[str, Any]]) -> str:
    """One test a line, which keeps the file short and its differences readable."""
    used = sorted({flag for test in tests for flag in (test["flag"], *test["catches"])})
    flags = {flag: FLAGS.get(flag) or CATALOGUES[kind][flag].advice for flag in used}
    head = {"format": FORMAT, "schema": SCHEMA, "kind": kind, "seed": seed, "flags": flags}
    lines = ",\n".join(f"    {json.dumps(test)}" for test in tests)
    return f'{json.dumps(head, indent=2)[:-2]},\n  "tests": [\n{lines}\n  ]\n}}\n'


def _test(case: Case, first: str) -> dict[str, Any]:
    is_ordered = case.kind == "lee-seung"
    values = expect(case, _PRECISIONS["50-digits"], first).values
    return {
        "name": f"{case.name}-{first}-first" if is_ordered else case.name,
        "flag": case.flag,
        "catches": _caught(case, first),
        **dict(zip("nmr", case.shape, strict=True)),
        **({"first": first} if is_ordered else {}),
        "input": {name: encoded(x, as_text=True) for name, x in case.inputs.items()},
        "expected": case.named(entrywise(lambda x: decimal_string(x, _DIGITS), values)),
        "tolerance": {
            name: case.named(entrywise(_rounded_up, expect(case, precision, first).tolerances))
            for name, precision in _PRECISIONS.items()
        },
    }


def _rounded_up(x: Fraction) -> str:
    return f"{to_decimal(x, 2, ROUND_CEILING):.1e}" if x else "0"


def _caught(case: Case, first: str) -> list[str]:
    """The known mistakes that fail this case in float64, however they are written."""
    expected = expect(case, FLOAT64, first)
    with ctx.workprec(FLOAT64.bits), np.errstate(all="ignore"):
        arguments = ball_arguments(case) + ((formulas.BARE,) if case.kind == "lee-seung" else ())
        values, margins = entrywise(ball, expected.values), 2 * entrywise(ball, expected.tolerances)

        def fails(formula: Any) -> bool:
            try:
                return bool((abs(flat(formula(*arguments)) - values) > margins).any())
            except ValueError:  # the formula does not fit these shapes
                return True

        # Short runs catch the mistakes in a step, and trying each on a long one takes seconds.
        tried = {k: v for k, v in CATALOGUES[case.kind].items() if case.steps < 6 or k not in STEP}
        return [name for name, x in tried.items() if x.ways and all(map(fails, x.ways))]
