"""A failure in words, and as an input with both results and a way to see it again."""

import math
import shlex
from fractions import Fraction
from typing import Any

import numpy as np

from nmfref.core.numbers import decimal_string
from nmfref.tools.validate.answers.comparison import Expected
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


def text_of(x: Fraction | float, digits: int) -> str:
    return decimal_string(x, digits) if isinstance(x, Fraction) else str(x)


def value_fault(case: ValidationCase, expected: Expected, actual: Array) -> Fault | None:
    if not (wrong := expected.departures(actual)):
        return None
    n, m, r = case.shape
    i = wrong[0]
    factor, place = (0, divmod(i, r)) if i < n * r else (1, divmod(i - n * r, m))
    entry = f"{case.output_names[factor]}{list(place)}"
    if not isinstance(actual[i], Fraction):
        return Fault("not-finite", f"{entry} is {actual[i]}")
    error, tolerance = abs(actual[i] - expected.values[i]), expected.tolerances[i]
    return Fault(
        "wrong-value", f"{entry} is off by {text_of(error, 2)}; {text_of(tolerance, 2)} is allowed"
    )


def counterexample(
    case: ValidationCase,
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


def _snippet(case: ValidationCase, precision: Precision, target: Target) -> str:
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
