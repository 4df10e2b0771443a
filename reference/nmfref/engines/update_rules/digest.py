"""A digest of all that a rule computes with, so that a stored study can tell a changed rule.

It covers the compiled code, defaults, closures and the globals that the code names, and follows
these into the user's other functions, classes and modules. Comments, docstrings, line numbers and
the place of the file do not count. An installed library counts by name only.
"""

import dis
import hashlib
import site
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from functools import cache, partial
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np


@cache
def _library_folders() -> tuple[str, ...]:
    folders = (sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib"))
    return (*folders, *site.getsitepackages(), site.getusersitepackages(), "<frozen")


def is_library_file(path: str) -> bool:
    return path.startswith(_library_folders())


def _is_library(module_name: str | None) -> bool:
    module = sys.modules.get(module_name or "")
    if module is None or module_name == "__main__":
        return False
    path = getattr(module, "__file__", None)
    return path is None or is_library_file(path) or module.__name__.split(".")[0] == "nmfref"


class Digest:
    """`text` is the digest. `modules` are the user's own that the rule uses."""

    def __init__(self, function: Any) -> None:
        self.modules: set[ModuleType] = set()
        self._seen: dict[int, Any] = {}
        self.text = hashlib.sha256("\0".join(self._words(function)).encode()).hexdigest()[:16]

    def _words(self, value: Any, names: frozenset[str] = frozenset()) -> Iterator[str]:
        """`names` are all that the code in hand mentions, and so all it can take from a module."""
        yield type(value).__name__
        if value is None or isinstance(value, int | float | complex | str | bytes | np.generic):
            yield repr(value)
        elif isinstance(value, np.ndarray) and value.dtype != object:
            yield f"{value.dtype}{value.shape}{hashlib.sha256(value.tobytes()).hexdigest()}"
        elif isinstance(value, set | frozenset):
            yield from sorted("\0".join(self._words(item)) for item in value)
        elif isinstance(value, CodeType):
            yield from self._code(value)
        elif isinstance(value, ModuleType):
            yield value.__name__
            if not _is_library(value.__name__):
                self.modules.add(value)
                used = {name: vars(value)[name] for name in sorted(names & vars(value).keys())}
                yield from self._words(used, names - used.keys())
        elif id(value) not in self._seen:
            self._seen[id(value)] = value  # kept alive, or its id could be used again
            for part in self._parts(value, names):
                yield from self._words(*part)

    def _code(self, code: CodeType) -> Iterator[str]:
        yield repr(code.co_varnames[: code.co_argcount + code.co_kwonlyargcount])
        for instruction in dis.get_instructions(code):
            if instruction.opname != "NOP":
                yield instruction.opname
                yield from self._words(instruction.argval)

    def _parts(self, value: Any, names: frozenset[str]) -> list[tuple[Any, frozenset[str]]]:
        parts: Any
        if isinstance(value, Mapping):
            parts = [part for item in value.items() for part in item]
        elif isinstance(value, list | tuple | np.ndarray):
            parts = value.ravel() if isinstance(value, np.ndarray) else value
        elif isinstance(value, partial):
            parts = value.func, value.args, value.keywords
        elif isinstance(value, MethodType):
            parts = value.__func__, value.__self__
        elif isinstance(value, FunctionType | type) and not _is_library(value.__module__):
            if module := sys.modules.get(value.__module__):
                self.modules.add(module)
            if isinstance(value, FunctionType):
                names = frozenset(_names_in(value.__code__))
            parts = (
                _of_function(value, names) if isinstance(value, FunctionType) else _of_class(value)
            )
        else:
            parts = _of_object(value)
        return [(part, names) for part in parts]


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _of_function(function: FunctionType, names: frozenset[str]) -> list[Any]:
    known = function.__globals__
    used = {name: known[name] for name in sorted(names & known.keys())}
    cells = [cell.cell_contents for cell in function.__closure__ or ()]
    return [function.__code__, function.__defaults__, function.__kwdefaults__, cells, used]


def _of_class(kind: type) -> list[Any]:
    own = {k: v for k, v in vars(kind).items() if k == "__call__" or not k.startswith("__")}
    return [own, kind.__bases__]


def _of_object(value: Any) -> list[Any]:
    if inner := getattr(value, "__wrapped__", None) or getattr(value, "fget", None):
        return [inner]
    if hasattr(value, "__name__"):  # a library's function or class
        return [value.__name__]
    if not _is_library(type(value).__module__) or type(value).__name__ == "SimpleNamespace":
        return [type(value), getattr(value, "__dict__", None)]
    return [] if " at 0x" in (text := repr(value)) else [text]
