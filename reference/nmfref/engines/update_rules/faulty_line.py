"""The line of a rule at which something went wrong.

An exception knows its line. A bad result does not, so the step is taken again under a tracer.
"""

import linecache
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import FrameType
from typing import Any, NamedTuple

import numpy as np

from nmfref.engines.update_rules.digest import is_library_file

_ENGINES = str(Path(__file__).parents[1])
SENT_SOURCES: dict[str, list[str]] = {}
"""On a worker, the lines of each file that came with a rule. Its own copy may be an older one."""


class Line(NamedTuple):
    """A line that has run, and copies of the numbers and arrays in scope after it."""

    file: str
    number: int
    values: list[Any]

    def __str__(self) -> str:
        lines = SENT_SOURCES.get(self.file) or linecache.getlines(self.file)
        text = "".join(lines[self.number - 1 : self.number]).strip()
        place = f"{Path(self.file).name}, line {self.number}"
        return f"{place}: `{text[:120]}`" if text else place


def _is_the_rules(file: str) -> bool:
    return not file.startswith(_ENGINES) and not is_library_file(file)


def line_of_exception(error: BaseException) -> Line | None:
    """The innermost line of the rule's own code, or else of whatever library it is in."""
    frames = traceback.extract_tb(error.__traceback__)
    outside = [frame for frame in frames if not frame.filename.startswith((_ENGINES, "<frozen"))]
    own = [frame for frame in outside if _is_the_rules(frame.filename)] or outside[:1]
    return Line(own[-1].filename, own[-1].lineno or 0, []) if own else None


def describe_exception(error: BaseException) -> str:
    line = line_of_exception(error)
    return f"{type(error).__name__}: {str(error)[:200]}".removesuffix(": ") + at(line)


def at(line: Line | None) -> str:
    return f", at {line}" if line else ""


def lines_run(work: Callable[[], Any]) -> list[Line]:
    """Each line of the rule's own code that the work runs, in order."""
    lines: list[Line] = []

    def on_call(frame: FrameType, event: str, argument: Any) -> Any:
        if not _is_the_rules(frame.f_code.co_filename):
            return None
        running = None

        def on_line(frame: FrameType, event: str, result: Any) -> Any:
            nonlocal running
            if running is not None:
                values = [
                    *frame.f_locals.values(),
                    *(result if type(result) is tuple else [result]),
                ]
                lines.append(Line(frame.f_code.co_filename, running, _numeric_copies(values)))
            running = frame.f_lineno
            return on_line

        return on_line

    before = sys.gettrace()
    sys.settrace(on_call)
    try:
        with suppress(Exception):
            work()
    finally:
        sys.settrace(before)
    return lines


def _numeric_copies(values: list[Any]) -> list[Any]:
    arrays = (x for x in values if isinstance(x, np.ndarray | np.number | float | int))
    return [np.array(x) for x in arrays if np.ndim(x) == 0 or np.asarray(x).flags.writeable]


def first_with_nan(lines: list[Line]) -> Line | None:
    return next((line for line in lines if any((x != x).any() for x in line.values)), None)


def first_to_differ(lines: list[Line], others: list[Line]) -> Line | None:
    def same(a: Any, b: Any) -> bool:
        return a.shape == b.shape and bool(((a == b) | (a != a)).all())

    previous = None
    for line, other in zip(lines, others, strict=False):
        if line[:2] != other[:2]:  # the line before took another branch
            return previous
        if not all(map(same, line.values, other.values)):
            return line
        previous = line
    return None
