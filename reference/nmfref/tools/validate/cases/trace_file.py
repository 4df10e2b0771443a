"""Reading a trace: JSON Lines, with a header and then one iterate a line."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import IO, Any

from nmfref.core.errors import InputError
from nmfref.core.precision import flint_precision
from nmfref.tools.validate.answers import formulas
from nmfref.tools.validate.answers.expected import midpoint, to_ball
from nmfref.tools.validate.kinds import (
    FLOAT32,
    FLOAT64,
    FORMAT,
    Array,
    Pair,
    Precision,
    ValidationCase,
    decimal_precision,
    entrywise,
    flatten,
)
from nmfref.tools.validate.processes import protocol

MAX_WORK = 10**6  # n·m·r
_LONGEST_LINE = 2**26
_LARGEST = 10**60  # so that the error bounds, which are float64, cannot overflow
_MATRIX = {"step": "U", "run": "V"}


@contextmanager
def read_trace(kind: str, path: Any, requested: Precision | None) -> Iterator["TraceReader"]:
    if kind not in _MATRIX:
        raise InputError(f"a trace is of kind step or run, not {kind}")
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"the trace must be the path of a file, not a {type(path).__name__}")
    try:
        with open(path, "rb") as file:
            yield TraceReader(kind, os.fspath(path), file, requested)
    except OSError as error:
        raise InputError(f"cannot read {os.fspath(path)}: {error.strerror}") from None


class TraceReader:
    """The header and the first iterate are read at once, and the rest as they are needed."""

    def __init__(self, kind: str, name: str, file: IO[bytes], requested: Precision | None) -> None:
        self._name, self._file, self._line, self._bytes = name, file, 0, 0
        with self._errors_with_line_number():
            header = self._next("the header")
            _check_header(header, kind)
            self.precision = requested or _precision(header)
            self._matrix = _nonnegative_matrix(header, _MATRIX[kind])
            self._epsilon = header.get("epsilon")
            first = self._next("the first iterate")
            self.start = W, H = _nonnegative_matrix(first, "W"), _nonnegative_matrix(first, "H")
            (n, m), r = self._matrix.shape, W.shape[1]
            self._shapes = {"W": (n, r), "H": (r, m)}
            self._pair(first)
            if n * m * r > MAX_WORK:
                raise InputError(f"n·m·r is {n * m * r:,}, past a trace's limit of {MAX_WORK:,}")
            self.C = (
                _scaling_constant(self._matrix, len(H), self.precision) if kind == "run" else None
            )
            self._matrix = self._matrix / (self.C or 1) ** 2

    def position(self) -> tuple[int, int]:
        return self._bytes, max(self._bytes, os.fstat(self._file.fileno()).st_size)

    def steps(self) -> Iterator[tuple[ValidationCase, Array]]:
        """Each step as a case, with the iterate that it led to. A wild iterate is the last."""
        pair, step = self.start, 0
        while all(isinstance(x, Fraction) and abs(x) <= _LARGEST for x in flatten(pair)):
            with self._errors_with_line_number():
                if (record := self._read()) is None:
                    return
                arguments = (self._matrix, *pair, self._step_size(record))
                pair, step = self._pair(record), step + 1
            yield ValidationCase("step", f"step-{step}", "", arguments), flatten(pair)

    @contextmanager
    def _errors_with_line_number(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            place = f"{self._name}, line {self._line}" if self._line else self._name
            raise InputError(f"{place}: {error}") from None

    def _read(self) -> dict[str, Any] | None:
        while line := self._file.readline(_LONGEST_LINE):
            self._line, self._bytes = self._line + 1, self._bytes + len(line)
            if text := line.decode("utf-8-sig", errors="replace").strip():
                if (record := protocol.parse_object(text)) is None:
                    raise InputError("each line of a trace must be one whole JSON object")
                return record
        return None

    def _next(self, what: str) -> dict[str, Any]:
        if (record := self._read()) is None:
            raise InputError(f"the file ends before {what}")
        return record

    def _pair(self, record: dict[str, Any]) -> Pair:
        for name, shape in self._shapes.items():
            if fault := protocol.shape_fault(name, _field(record, name), shape, False):
                raise InputError(fault)
        W, H = (protocol.matrix(record[name], shape) for name, shape in self._shapes.items())
        return W, H

    def _step_size(self, record: dict[str, Any]) -> Fraction:
        if (text := record.get("epsilon", self._epsilon)) is None:
            raise InputError('there is no "epsilon", on this line or in the header')
        epsilon = protocol.number(text)
        if not (isinstance(epsilon, Fraction) and 0 < epsilon <= _LARGEST):
            raise InputError(f"epsilon must be above 0 and at most 1e60, not {text[:40]}")
        return epsilon


def _field(record: dict[str, Any], name: str) -> Any:
    if name not in record:
        other = {"U": ("V", "run"), "V": ("U", "step")}.get(name)
        hint = f' ("{other[0]}" goes with `validate {other[1]}`)' if other else ""
        raise InputError(f'there is no "{name}"{hint}')
    return record[name]


def _integer_field(record: dict[str, Any], name: str) -> int:
    text = _field(record, name)
    if not (isinstance(text, str) and text.isascii() and text.isdigit() and len(text) < 10):
        raise InputError(f'"{name}" must be a whole number')
    return int(text)


def _check_header(header: dict[str, Any], kind: str) -> None:
    if "format" not in header:
        raise InputError(f'a trace begins with a header that holds "format": {FORMAT}')
    if (version := _integer_field(header, "format")) != FORMAT:
        raise InputError(f"the trace has format {version}, and this nmfref reads format {FORMAT}")
    if header.get("kind", kind) != kind:
        raise InputError(f"the trace is of kind {protocol.quoted(str(header['kind']))}, not {kind}")


def _precision(header: dict[str, Any]) -> Precision:
    if "digits" in header:
        return decimal_precision(_integer_field(header, "digits"))
    for precision in (FLOAT64, FLOAT32):
        if header.get("precision", FLOAT64.name) == precision.name:
            return precision
    raise InputError('"precision" must be "float64" or "float32"')


def _nonnegative_matrix(record: dict[str, Any], name: str) -> Array:
    shape = protocol.shape_of(_field(record, name))
    if shape is None or len(shape) != 2 or 0 in shape:
        raise InputError(f"{name} must be a list of rows of equal length")
    A = protocol.matrix(record[name], shape)
    if not all(isinstance(x, Fraction) and 0 <= x <= _LARGEST for x in A.flat):
        raise InputError(f"every entry of {name} must lie between 0 and 1e60")
    return A


def _scaling_constant(V: Array, r: int, precision: Precision) -> Fraction:
    if not V.any():
        raise InputError("V is 0, so Algorithm 1's C is 0")
    with flint_precision(precision.reference_bits):
        return midpoint(formulas.scaling_constant(entrywise(to_ball, V), r))
