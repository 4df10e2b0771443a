"""A failure in words, and as an input with both results and a way to see it again."""

import math
import shlex
from fractions import Fraction
from typing import Any

import numpy as np

from nmfref.core.numbers import decimal_string
from nmfref.tools.validate.answers.expected import ExpectedResult
from nmfref.tools.validate.kinds import (
    FLOAT32,
    FLOAT64,
    Array,
    Precision,
    ValidationCase,
    entrywise,
)
from nmfref.tools.validate.processes import protocol
from nmfref.tools.validate.processes.target import Fault, Target
from nmfref.tools.validate.result import Counterexample


def number_text(x: Fraction | float, digits: int) -> str:
    return decimal_string(x, digits) if isinstance(x, Fraction) else str(x)


def value_fault(case: ValidationCase, expected: ExpectedResult, actual: Array) -> Fault | None:
    if not (wrong := expected.wrong_entries(actual)):
        return None
    n, m, r = case.shape
    i = wrong[0]
    factor, place = (0, divmod(i, r)) if i < n * r else (1, divmod(i - n * r, m))
    entry = f"{case.output_names[factor]}{list(place)}"
    if not isinstance(actual[i], Fraction):
        return Fault("not-finite", f"{entry} is {actual[i]}")
    error, tolerance = abs(actual[i] - expected.values[i]), expected.tolerances[i]
    return Fault(
        "wrong-value",
        f"{entry} is off by {number_text(error, 2)}; the tolerance is {number_text(tolerance, 2)}",
    )


def counterexample(
    case: ValidationCase,
    precision: Precision,
    expected: ExpectedResult | None,
    actual: Array | None,
    target: Target | None = None,
    sent_precision: Precision = FLOAT64,
) -> Counterexample:
    digits = math.ceil(math.log10(precision.roundoff.denominator)) + 1

    def as_text(x: Array, digits: int) -> dict[str, Any]:
        return case.as_outputs(entrywise(lambda entry: number_text(entry, digits), x))

    def input_value(x: Any) -> Any:
        is_exact = np.asarray(x).dtype == object  # a trace's own numbers
        shown = entrywise(lambda y: number_text(y, digits), x) if is_exact else x
        return np.asarray(shown).tolist()

    shapes = zip(case.output_names, case.arguments[1:3], strict=True)
    places = [(name, i, j) for name, A in shapes for i, j in np.ndindex(A.shape)]
    wrong = expected.wrong_entries(actual) if expected and actual is not None else []
    return Counterexample(
        case.name,
        {name: input_value(x) for name, x in case.inputs.items()},
        as_text(expected.values, digits) if expected else None,
        None if actual is None else as_text(actual, digits),
        as_text(expected.tolerances, 2) if expected else None,
        tuple(places[i] for i in wrong),
        _reproduction_code(case, sent_precision, target) if target else None,
    )


def _reproduction_code(case: ValidationCase, precision: Precision, target: Target) -> str:
    if target.words:
        return f"echo {shlex.quote(protocol.request(case, precision))} | {target.name}"
    imports, name = _import_lines(target)
    dtype = ", np.float32" if precision == FLOAT32 or case.is_float32 else ""
    assignments = [
        f"{key} = np.array({x.tolist()}{dtype})" if np.ndim(x) else f"{key} = {x}"
        for key, x in case.inputs.items()
    ]
    call = f"print(*{name}({', '.join(case.inputs)}), sep='\\n')"
    return "\n".join(["import numpy as np", *imports, *assignments, call])


def _import_lines(target: Target) -> tuple[list[str], str]:
    """The lines that fetch the function, and what it is then called."""
    if not isinstance(target.function, str):
        name = getattr(target.function, "__name__", "")
        return [], name if name.isidentifier() else "your_function"
    place, _, name = target.function.rpartition(":")
    outer_name = name.partition(".")[0]
    if not place.endswith(".py"):
        return [f"from {place} import {outer_name}"], name
    folder = place.rpartition("/")[0] or "."
    fetch = [
        f"sys.path.insert(0, {folder!r})",
        f"{outer_name} = runpy.run_path({place!r})[{outer_name!r}]",
    ]
    return ["import runpy, sys", *fetch], name
