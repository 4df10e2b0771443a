"""One failing input, with what was expected beside what came back, and a way to see it again."""

import math
import shlex
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from nmfref.ground.numbers import decimal_string
from nmfref.ground.report import table
from nmfref.tools.validate import protocol
from nmfref.tools.validate.expected import Expected
from nmfref.tools.validate.kinds import FLOAT32, FLOAT64, Array, Case, Precision, entrywise
from nmfref.tools.validate.target import Target

_SHOWN = 12  # entries in the printed table
_LARGEST_PRINTED = 200  # entries of the input


@dataclass(frozen=True)
class Counterexample:
    """Computed numbers are decimal strings, in matrices keyed by the names of the outputs."""

    case: str
    input: dict[str, Any]
    expected: dict[str, Any] | None
    actual: dict[str, Any] | None
    tolerance: dict[str, Any] | None
    wrong_entries: tuple[tuple[str, int, int], ...]  # counted from 0, the furthest out first
    reproduce: str | None

    def __str__(self) -> str:
        parts = []
        if sum(np.size(value) for value in self.input.values()) <= _LARGEST_PRINTED:
            parts.append("\n".join(f"{name} = {_plain(x)}" for name, x in self.input.items()))
        if self.expected and self.actual and self.tolerance:
            parts.append(self._comparison(self.expected, self.actual, self.tolerance))
        elif self.actual:
            parts.append("\n".join(f"returned {k} = {_plain(x)}" for k, x in self.actual.items()))
        return "\n\n".join(parts)

    def _comparison(self, *columns: dict[str, Any]) -> str:
        places = [(k, *ij) for k, A in columns[0].items() for ij in np.ndindex(np.shape(A))]
        shown = places if len(places) <= _SHOWN else list(self.wrong_entries[:_SHOWN])
        rows = [
            [
                f"{name}[{i}, {j}]",
                *(column[name][i][j] for column in columns),
                "wrong" if (name, i, j) in self.wrong_entries else "",
            ]
            for name, i, j in shown
        ]
        text = table(rows, ["entry", "expected", "actual", "tolerance", ""])
        if len(shown) < len(places):
            text += f"\n({len(self.wrong_entries)} of {len(places)} entries are wrong)"
        return text


def _plain(value: Any) -> str:
    return str(value).replace("'", "")


def text_of(x: Fraction | float, digits: int) -> str:
    return decimal_string(x, digits) if isinstance(x, Fraction) else str(x)


def counterexample(
    case: Case,
    precision: Precision,
    expected: Expected | None,
    actual: Array | None,
    target: Target | None = None,
    sent: Precision = FLOAT64,
) -> Counterexample:
    digits = math.ceil(math.log10(precision.roundoff.denominator)) + 1

    def named(x: Array, digits: int) -> dict[str, Any]:
        return case.named(entrywise(lambda entry: text_of(entry, digits), x))

    def given(x: Any) -> Any:
        is_exact = np.asarray(x).dtype == object  # a trace's own numbers
        return np.asarray(entrywise(lambda y: text_of(y, digits), x) if is_exact else x).tolist()

    shapes = zip(case.output_names, case.arguments[1:3], strict=True)
    places = [(name, i, j) for name, A in shapes for i, j in np.ndindex(A.shape)]
    wrong = expected.departures(actual) if expected and actual is not None else []
    return Counterexample(
        case.name,
        {name: given(x) for name, x in case.inputs.items()},
        named(expected.values, digits) if expected else None,
        None if actual is None else named(actual, digits),
        named(expected.tolerances, 2) if expected else None,
        tuple(places[i] for i in wrong),
        _snippet(case, sent, target) if target else None,
    )


def _snippet(case: Case, precision: Precision, target: Target) -> str:
    if target.words:
        return f"echo {shlex.quote(protocol.request(case, precision))} | {target.name}"
    imports, name = _naming(target)
    dtype = ", np.float32" if precision == FLOAT32 or case.is_float32 else ""
    assignments = [
        f"{key} = np.array({x.tolist()}{dtype})" if np.ndim(x) else f"{key} = {x}"
        for key, x in case.inputs.items()
    ]
    call = f"print(*{name}({', '.join(case.inputs)}), sep='\\n')"
    return "\n".join(["import numpy as np", *imports, *assignments, call])


def _naming(target: Target) -> tuple[list[str], str]:
    """The lines that fetch the function, and what it is then called."""
    if not isinstance(target.function, str):
        name = getattr(target.function, "__name__", "")
        return [], name if name.isidentifier() else "your_function"
    place, _, name = target.function.rpartition(":")
    top = name.partition(".")[0]
    if not place.endswith(".py"):
        return [f"from {place} import {top}"], name
    folder = place.rpartition("/")[0] or "."
    fetch = [f"sys.path.insert(0, {folder!r})", f"{top} = runpy.run_path({place!r})[{top!r}]"]
    return ["import runpy, sys", *fetch], name
