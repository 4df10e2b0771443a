"""What a caller asked of the reader, and the notes and errors with which it answers."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields
from itertools import islice

from nmfref.core.errors import InputError
from nmfref.files.reading.options import Options


@dataclass
class Request:
    """The reading of one matrix."""

    name: str
    options: Options
    flag_prefix: str | None = None  # on a command line, what confines an option to this matrix
    offers_missing: bool = True  # whether the caller has that option
    origin: str = ""  # the file, in words
    unit: str = "line"  # what a record of the file is called
    delimiter: str | None = None  # of a text file, once it is known
    declared_row_names: int = 0  # the columns that the file itself says are labels
    notes: list[str] = field(default_factory=list)

    @property
    def title(self) -> str:
        return f"{self.name} ({self.origin})" if self.origin else self.name

    def option(self, key: str, value: str | int | bool) -> str:
        """An option as this caller would write it."""
        if self.flag_prefix is None:
            return f"{key}={value!r}"
        word = ("yes" if value else "no") if isinstance(value, bool) else value
        return f"--{key.replace('_', '-')} {self.flag_prefix}{word}"

    def note(self, text: str) -> None:
        if (note := f"{self.title}: {text}") not in self.notes:
            self.notes.append(note)

    def error(self, text: str, line: int | None = None, column: int | None = None) -> InputError:
        """An error at a line (counted from 1) and a column (counted from 0) of the file."""
        place = f", {self.unit} {line}" if line else ""
        place += "" if column is None else f", column {column + 1}"
        return InputError(f"{self.title}{place}: {text}")

    def gap(self, what: str = "the cell is empty") -> str:
        """What to say of a missing cell, where none may be."""
        advice = f"{what}, and every entry is needed. Write 0 if it is zero"
        if not self.offers_missing:
            return advice
        return f"{advice}, or give {self.missing_option} to leave such cells out"

    @property
    def missing_option(self) -> str:
        return "missing='ignore'" if self.flag_prefix is None else "--missing ignore"

    def either(self, key: str) -> str:
        """How to settle whether a line or a column holds labels."""
        yes, no = self.option(key, True), self.option(key, False)
        return f"Give {yes} if it holds labels, or {no} if it holds data"

    def heed_only(self, what: str, *used: str) -> None:
        """Say so if an option was given that this kind of input has no use for."""
        for key in (option.name for option in fields(Options)):
            if key not in (*used, "missing") and getattr(self.options, key):
                self.note(f"the {key.replace('_', ' ')} option does not apply to {what}")

    def choose(self, key: str, names: Sequence[str]) -> str:
        """The sheet or variable to read, among those that could hold a matrix."""
        chosen = getattr(self.options, key)
        if chosen is None:
            if not names:
                raise self.error("there is no matrix in it")
            if len(names) > 1 and self.name not in names:
                raise self.error(
                    f"it has several {key}s ({listed(names, 12)}). "
                    f"Choose one with {self.option(key, 'NAME')}"
                )
            chosen = self.name if self.name in names else names[0]
            if len(names) > 1:
                self.note(f"took the {key} {shown(chosen)}, out of {listed(names, 12)}")
        elif chosen not in names:
            raise self.error(f"it has no {key} {shown(chosen)}, only {listed(names, 12) or 'none'}")
        return chosen


class Skipped:
    """Counts the lines that are passed over for one reason, to report them in one note."""

    def __init__(self, reason: str, request: Request) -> None:
        self.reason, self.request = reason, request
        self.count = self.first = self.last = 0

    def add(self, line: int, count: int = 1) -> None:
        self.count, self.first, self.last = self.count + count, self.first or line, line + count - 1

    def note(self) -> None:
        unit = self.request.unit
        if self.count == 1:
            self.request.note(f"skipped {unit} {self.first}, {self.reason}")
        elif self.count:
            span = f"the first is {unit} {self.first}, the last {self.last}"
            self.request.note(f"skipped {self.count:,} {unit}s {self.reason} ({span})")


def shown(text: str, longest: int = 40) -> str:
    """A user's text for a message: short, quoted, and with no control character."""
    text = text.strip()
    return repr(text if len(text) <= longest else text[: longest - 3] + "...")


def listed(texts: Iterable[str], most: int = 3) -> str:
    first = list(islice(texts, most + 1))
    return ", ".join([*map(shown, first[:most]), *["..."] * (len(first) > most)])
