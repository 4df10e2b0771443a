"""Giving a command the reader, and the reader's options."""

import functools
import inspect
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from nmfref.ground.matrix import InputMatrix

Loader = Callable[[str, str], "InputMatrix"]
"""load(source, name) reads the matrix that an argument names."""


def reads_matrices(command: Callable[..., None]) -> Callable[..., None]:
    """Replace the command's first parameter, `load`, by the options that settle how to read."""

    def load(source: str, name: str) -> "InputMatrix":
        from nmfref.ground.reading import read_matrix

        return read_matrix(source, name=name)

    @functools.wraps(command)
    def wrapper(**options: Any) -> None:
        command(load, **options)

    parameters = list(inspect.signature(command).parameters.values())[1:]
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {p.name: p.annotation for p in parameters}
    return wrapper
