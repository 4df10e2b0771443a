"""What every result has in common: its rigor, its text, its JSON and its exit status."""

import html
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal

Rigor = Literal["exact", "interval", "numerical"]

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
