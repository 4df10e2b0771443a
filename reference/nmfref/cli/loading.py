"""Giving a command the reader, and the reader's options."""

import functools
import inspect
import re
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any

import typer

from nmfref.cli.help import READING, show_reading_help
from nmfref.core.errors import InputError
from nmfref.files.reading.options import Options
from nmfref.files.reading.request import Request

if TYPE_CHECKING:
    from nmfref.core.matrix import InputMatrix

Loader = Callable[..., "InputMatrix"]
"""load(source, name) reads the matrix that an argument names.

A command that has `--missing` passes `missing=` too, even as None, and errors then name the flag.
"""

_OPTIONS = {
    "header": ("yes|no|N", "Whether the first line holds labels, or how many lines do."),
    "row_names": ("yes|no|N", "Whether the first column holds labels, or how many do."),
    "skip": ("N", "Skip this many lines at the top."),
    "comments": ("yes|no", "Whether a line that starts with # or % is a comment."),
    "totals": ("keep|drop", "What to do with a row or column named Total."),
    "delimiter": ("SIGN", "comma, semicolon, tab, space, or one character."),
    "decimal": ("point|comma", "The decimal mark."),
    "encoding": ("NAME", "The encoding of text, such as cp1251."),
    "sheet": ("NAME|N", "The sheet of a workbook."),
    "variable": ("NAME", "The matrix in a .mat, .npz or JSON file."),
}
_CONFINED = re.compile(r"([A-Za-z]0?)=(.+)", re.DOTALL)
_EVERY = ""


def reads_matrices(command: Callable[..., None]) -> Callable[..., None]:
    """Replace the command's first parameter, `load`, by the options that settle how to read."""

    @functools.wraps(command)
    def wrapper(**options: Any) -> None:
        del options["help_reading"]
        given = {key: _by_matrix(key, options.pop(f"read_{key}") or []) for key in _OPTIONS}
        command(_loader(given), **options)

    parameters = list(inspect.signature(command).parameters.values())[1:]
    parameters += [_parameter(key, *texts) for key, texts in _OPTIONS.items()]
    parameters.append(_help_parameter())
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {p.name: p.annotation for p in parameters}
    return wrapper


def _flag(key: str) -> str:
    return "--" + key.replace("_", "-")


def _parameter(key: str, metavar: str, text: str) -> inspect.Parameter:
    option = typer.Option(_flag(key), metavar=metavar, help=text, rich_help_panel=READING)
    return inspect.Parameter(
        f"read_{key}",
        inspect.Parameter.KEYWORD_ONLY,
        default=None,
        annotation=Annotated[list[str] | None, option],
    )


def _help_parameter() -> inspect.Parameter:
    option = typer.Option("--help-reading", callback=show_reading_help, is_eager=True, hidden=True)
    kind, annotation = inspect.Parameter.KEYWORD_ONLY, Annotated[bool, option]
    return inspect.Parameter("help_reading", kind, default=False, annotation=annotation)


def _letter(name: str) -> str:
    """V, W or H. A start, W0 or H0, goes by the same letter."""
    match = re.search(r"\b([VWH])0?\b", name.upper())
    return match[1] if match else _EVERY


def _by_matrix(key: str, values: list[str]) -> dict[str, str]:
    """The values of one option, checked, under the letter of the matrix that each is for."""
    chosen = {}
    for value in values:
        letter = _EVERY
        if match := _CONFINED.fullmatch(value):
            if not (letter := _letter(match[1])):
                raise InputError(f"{_flag(key)} {value}: the matrices are called V, W and H")
            value = match[2]
        Options.checked(**{key: value})
        chosen[letter] = value
    return chosen


def _loader(given: dict[str, dict[str, str]]) -> Loader:
    piped: list[str] = []

    def load(source: str, name: str, **own: str | None) -> "InputMatrix":
        from nmfref.core.matrix.missing import refuse_missing
        from nmfref.files.reading.detection import read

        if source == "-":
            piped.append(name)
            if len(piped) > 1:
                raise InputError(f"standard input cannot give both {piped[0]} and {name}")
        letter = _letter(name)
        chosen = {key: values.get(letter, values.get(_EVERY)) for key, values in given.items()}
        options = Options.checked(**chosen, **own)
        request = Request(name, options, letter and f"{letter}=", offers_missing="missing" in own)
        matrix = read(source, request)
        for note in matrix.notes:
            print(f"nmfref: {note}", file=sys.stderr)
        if request.offers_missing and not options.missing:
            refuse_missing(matrix, request.missing_option)
        return matrix

    return load
