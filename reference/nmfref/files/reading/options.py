"""The reader's options, checked, from Python values or from the words of a command line."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from nmfref.core.errors import InputError
from nmfref.core.limits import MAX_SIDE, ignores_missing, whole_number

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
    missing: bool | None = None  # whether a cell may be missing

    @classmethod
    def checked(cls, **given: Any) -> "Options":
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
    "missing": lambda value, _: ignores_missing(value),
}
