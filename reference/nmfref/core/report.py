"""What every result has in common: its rigor, its text, its JSON and its exit status."""

import html
import textwrap
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal, get_args

Rigor = Literal["exact", "interval", "numerical"]

Outcome = Literal["passed", "failed", "undecided", "skipped"]
"""Of one check."""

Progress = Callable[[str, int, int], None]
"""Told (what is being done, parts finished, parts in all) during long work."""

HOLDS, FAILS, BAD_INPUT, UNDECIDED = range(4)


class Report(ABC):
    """A tool's result. Subclasses are `@dataclass(frozen=True, repr=False)`."""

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


def with_lists(value: Any) -> Any:
    """What `dataclasses.asdict` gives, with each tuple as the list that JSON would give back."""
    if isinstance(value, dict):
        return {key: with_lists(item) for key, item in value.items()}
    return [with_lists(item) for item in value] if isinstance(value, list | tuple) else value
