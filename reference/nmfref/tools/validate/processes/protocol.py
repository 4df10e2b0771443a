"""The JSON of a request and of a reply, as docs/protocol.md describes them."""

import json
import math
import re
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from nmfref.core.errors import InputError
from nmfref.core.numbers import parse_number
from nmfref.tools.validate.kinds import FLOAT32, FORMAT, Array, Precision, ValidationCase, entrywise

# How C, JavaScript, Python, Julia, MATLAB and R print a number that is not finite.
_NOT_FINITE = r"[+-]?(?:nan(?:\(\w*\))?|inf(?:inity)?|na)"
_BARE_NOT_FINITE = re.compile(rf"(?<=[\[,:])\s*({_NOT_FINITE})\s*(?=[\],}}])", re.IGNORECASE)


class Number(str):
    """A JSON number, kept as its text so that no digit is lost."""


def exact_decimal(x: float) -> str:
    return str(Decimal(x)).lower()


def encoded(value: Any, as_text: bool) -> Any:
    """A count, a float or a matrix of floats in JSON's types."""
    if isinstance(value, int):
        return value
    return np.asarray(entrywise(exact_decimal if as_text else float, value)).tolist()


def request(case: ValidationCase, precision: Precision) -> str:
    n, m, r = case.shape
    message: dict[str, Any] = {"format": FORMAT, "kind": case.kind, "n": n, "m": m, "r": r}
    if case.loss != "frobenius":
        message["loss"] = case.loss
    if case.method != "mwu":
        message["method"] = case.method
    if precision.digits:
        message["digits"] = precision.digits
    if precision == FLOAT32 or case.is_float32:
        message["precision"] = "float32"
    inputs = {name: encoded(value, bool(precision.digits)) for name, value in case.inputs.items()}
    return json.dumps(message | inputs, separators=(",", ":"))


def parse_object(line: str) -> dict[str, Any] | None:
    """The JSON object on a line, or None when the line holds anything else."""
    if not line.lstrip().startswith("{"):
        return None
    for text in (line, _BARE_NOT_FINITE.sub(r'"\1"', line)):
        try:
            return json.loads(text, parse_float=Number, parse_int=Number, parse_constant=Number)
        except (ValueError, RecursionError):
            continue
    return None


def number(cell: Any) -> Fraction | float:
    """The exact value, or a float when it is NaN or infinite."""
    if cell is None:  # JavaScript writes NaN so
        return math.nan
    if not isinstance(cell, str):
        raise InputError(f"{json.dumps(cell)[:40]} is not a number")
    if re.fullmatch(_NOT_FINITE, cell, re.IGNORECASE):
        return float(cell) if "inf" in cell.lower()[:4] else math.nan
    return parse_number(cell)


def shape_of(value: Any) -> tuple[int, ...] | None:
    """The shape of nested lists to three levels, or None when they are ragged."""
    shape: list[int] = []
    level = [value]
    while len(shape) < 3 and any(isinstance(item, list) for item in level):
        lengths = {len(item) if isinstance(item, list) else -1 for item in level}
        if len(lengths) > 1:
            return None
        shape.append(lengths.pop())
        level = [inner for item in level for inner in item]
    return tuple(shape)


def shape_fault(name: str, value: Any, wanted: tuple[int, ...], may_be_flat: bool) -> str | None:
    """MATLAB and R write a single row or column as a flat list, which `may_be_flat` allows."""
    shape, size = shape_of(value), math.prod(wanted)
    is_flat = shape is not None and len(shape) < 2 and math.prod(shape) == size
    if shape == wanted or (may_be_flat and is_flat and 1 in wanted):
        return None
    found = "ragged" if shape is None else "×".join(map(str, shape)) or "no matrix"
    found = f"a flat list of {found}" if shape and len(shape) == 1 else found
    hint = " (its transpose would fit)" if shape == wanted[::-1] else ""
    return f"{name} is {found}, and should be {wanted[0]}×{wanted[1]}{hint}"


def matrix(value: Any, shape: tuple[int, ...]) -> Array:
    """Nested lists of a shape that has been checked, as exact numbers."""
    return entrywise(number, np.array(value, dtype=object).reshape(shape))


def quoted(text: str, most: int = 200) -> str:
    """A target's own text, cut short and with nothing in it that a terminal would obey."""
    text = " ".join(text.split())
    text = "".join(c if c.isprintable() else "?" for c in text[: most + 1])
    return f"{text[:most]}…" if len(text) > most else text
