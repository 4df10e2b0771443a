"""What a caller asked of the reader, and the notes and errors with which it answers."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, fields
from itertools import islice
from typing import Any

from nmfref.ground.errors import InputError
from nmfref.ground.limits import MAX_SIDE, whole_number

_ANSWERS = {"yes": True, "true": True, "no": False, "false": False}
_SIGNS = {"comma": ",", "point": ".", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " "}


@dataclass(frozen=True)
class Options:
    """See `read_matrix`. None leaves the choice to the reader."""

    header: int | None = None
    row_names: int | None = None
    skip: int | None = None
    comments: bool | None = None
    totals: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    variable: str | None = None

    @classmethod
    def checked(cls, **given: Any) -> "Options":
        """From Python values, or from the words of a command line."""
        return cls(**{k: _CHECKS[k](value, k) for k, value in given.items() if value is not None})


def _count(value: Any, option: str) -> int:
    text, option = str(value).lower(), option.replace("_", " ")
    if text in _ANSWERS and option != "skip":
        return int(_ANSWERS[text])
    if not (text.isdecimal() and len(text) < 20):
        words = "" if option == "skip" else "yes, no or "
        raise InputError(f"{option} must be {words}a count, not {value!r}")
    return whole_number(int(text), option, 0, MAX_SIDE)


def _one_of(choices: dict[str, Any], words: str) -> Callable[[Any, str], Any]:
    def check(value: Any, option: str) -> Any:
        if str(value).lower() not in choices:
            raise InputError(f"{option} must be {words}, not {value!r}")
        return choices[str(value).lower()]

    return check


def _delimiter(value: Any, option: str) -> str:
    sign = _SIGNS.get(str(value).lower(), str(value))
    if len(sign) != 1 or sign.isalnum() or sign in '"\r\n.+-':
        raise InputError(
            f"{option} must be comma, semicolon, tab, space or one other sign, not {value!r}"
        )
    return sign


def _encoding(value: Any, option: str) -> str:
    try:
        "1".encode(str(value))
    except (LookupError, ValueError):
        raise InputError(f"{value!r} is not an {option} of text, such as utf-8 or cp1251") from None
    return str(value)


_CHECKS: dict[str, Callable[[Any, str], Any]] = {
    "header": _count,
    "row_names": _count,
    "skip": _count,
    "comments": _one_of(_ANSWERS, "yes or no"),
    "totals": _one_of({"keep": "keep", "drop": "drop"}, "keep or drop"),
    "delimiter": _delimiter,
    "decimal": _one_of({".": ".", "point": ".", ",": ",", "comma": ","}, "point or comma"),
    "encoding": _encoding,
    "sheet": lambda value, _: str(value),
    "variable": lambda value, _: str(value),
}


@dataclass
class Request:
    """The reading of one matrix."""

    name: str
    options: Options
    flag_prefix: str | None = None  # on a command line, what confines an option to this matrix
    origin: str = ""  # the file, in words
    unit: str = "line"  # what a record of the file is called
    delimiter: str | None = None  # of a text file, once it is known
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

    def either(self, key: str) -> str:
        """How to settle whether a line or a column holds labels."""
        yes, no = self.option(key, True), self.option(key, False)
        return f"Give {yes} if it holds labels, or {no} if it holds data"

    def heed_only(self, what: str, *used: str) -> None:
        """Say so if an option was given that this kind of input has no use for."""
        for key in (option.name for option in fields(Options)):
            if key not in used and getattr(self.options, key):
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
