"""What every result has in common: its rigor, its text, its JSON and its exit status."""

import html
import math
import textwrap
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields, is_dataclass
from decimal import Decimal
from fractions import Fraction
from functools import wraps
from typing import Any, Literal, get_args

from nmfref.core.numbers import ratio_string
from nmfref.core.printable import printable

Rigor = Literal["exact", "interval", "numerical"]

Proof = Literal["checker", "floats"]
"""How a claim was proved: by a checker on the exact input, or in floats with rounding bounds."""

Outcome = Literal["passed", "failed", "undecided", "skipped"]
"""Of one check."""

Progress = Callable[[str, int, int], None]
"""Told (what is being done, parts finished, parts in all) during long work."""

HOLDS, FAILS, BAD_INPUT, UNDECIDED = range(4)


class Report(ABC):
    """A tool's result. Subclasses are `@dataclass(frozen=True, repr=False)`."""

    def __init_subclass__(cls) -> None:
        """`print` gives no way to choose an encoding, so the text must suit standard output's."""
        if text := vars(cls).get("__str__"):
            cls.__str__ = wraps(text)(lambda self: printable(text(self)))  # type: ignore[method-assign]

    @abstractmethod
    def __str__(self) -> str:
        """The text that the command prints."""

    @abstractmethod
    def to_json(self) -> dict[str, Any]:
        """The object that `--json` prints, in plain JSON types and with its `format`."""

    @property
    def exit_status(self) -> int:
        return HOLDS

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(str(self))}</pre>"


class Drawable(Report):
    """A result that can draw itself, and whose command takes `--plot`."""

    @abstractmethod
    def plot(self) -> Any:
        """A Matplotlib figure. It needs the `plot` extra."""


def table(rows: Iterable[Sequence[object]], header: Sequence[str] | None = None) -> str:
    """Left-aligned columns of plain text, with a rule under the header."""
    lines = [[str(cell) for cell in row] for row in ([header] if header else []) + list(rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    if header:
        lines.insert(1, ["-" * width for width in widths])
    return "\n".join(
        "  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip()
        for line in lines
    )


def wrapped(text: str, first: str = "", later: str = "", width: int = 100) -> str:
    """A paragraph with these indents. A name such as `not-stationary` is never broken."""
    return textwrap.fill(
        text, width, initial_indent=first, subsequent_indent=later, break_on_hyphens=False
    )


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """Such as "1 step" or "2,000 steps"."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def exit_status_of(outcomes: Iterable[Outcome]) -> int:
    """One failure decides. To hold, some check must pass and none be undecided."""
    seen = set(outcomes)
    if "failed" in seen:
        return FAILS
    return UNDECIDED if "undecided" in seen or "passed" not in seen else HOLDS


def tally(outcomes: Iterable[Outcome]) -> str:
    """Such as "9 passed, 1 skipped"."""
    counts = Counter(outcomes)
    return ", ".join(f"{counts[name]} {name}" for name in get_args(Outcome) if counts[name])


def json_value(value: Any) -> Any:
    """The value in plain JSON types.

    A dataclass becomes an object of its public fields. A Decimal or a Fraction becomes text, with
    every digit. JSON has no NaN or infinity, so a float that is one becomes None.
    """
    if is_dataclass(value):
        names = (field.name for field in fields(value) if not field.name.startswith("_"))
        return {name: json_value(getattr(value, name)) for name in names}
    if isinstance(value, Mapping):
        return {key: json_value(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [json_value(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Fraction):
        return ratio_string(value)
    if isinstance(value, Decimal):
        return str(value).lower()
    if hasattr(value, "dtype"):  # NumPy's, told apart this way so that `--help` need not import it
        return json_value(value.tolist()) if value.dtype.hasobject else value.tolist()
    return value


def json_fields(source: object, *attributes: str) -> dict[str, Any]:
    """A JSON object of these attributes of `source`, each under its own name."""
    return {name: json_value(getattr(source, name)) for name in attributes}
