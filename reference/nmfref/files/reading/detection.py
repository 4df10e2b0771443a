"""Telling what an argument is. A file's content decides, whatever its name."""

import os
from dataclasses import replace
from importlib import import_module

import numpy as np

from nmfref.core.errors import InputError
from nmfref.core.matrix import InputMatrix
from nmfref.core.matrix.missing import with_missing_marked
from nmfref.core.report import counted
from nmfref.files.reading.formats import FORMATS
from nmfref.files.reading.formats.format import Format, Glance
from nmfref.files.reading.formats.typed_out import is_literal, read_literal
from nmfref.files.reading.request import Request, shown
from nmfref.files.reading.source.opening import Source, open_source


def read(argument: str | os.PathLike[str], request: Request) -> InputMatrix:
    """The matrix in a file, on standard input, or in the argument itself."""
    if not isinstance(argument, str | os.PathLike):
        raise InputError(f"{request.name} must be a path or text, not {type(argument).__name__}")
    text = os.fsdecode(argument)
    try:
        if isinstance(argument, str) and is_literal(text) and not os.path.isfile(text):
            matrix = read_literal(text, request)
        else:
            path = None if argument == "-" else os.path.expanduser(text)
            request.origin = text if text.isprintable() and len(text) < 300 else shown(text)
            request.origin = "standard input" if path is None else request.origin
            if "\0" in text:
                raise request.error("no file has such a name")
            with open_source(path, request) as source:
                matrix = _read_file(source, request)
    except MemoryError:
        raise request.error("there is not enough memory to read it") from None
    matrix = replace(matrix, name=request.name)
    if request.options.missing and (matrix := with_missing_marked(matrix)).missing is not None:
        first = matrix.place(int(np.isnan(matrix.stored).argmax()))
        count = counted(int(matrix.missing.sum()), "entry", "entries")
        request.note(f"took {count} as missing, the first at {first} of the matrix")
    return replace(matrix, notes=tuple(request.notes))


def _read_file(source: Source, request: Request) -> InputMatrix:
    glance = Glance(source, request)
    formats = (import_module(f"nmfref.files.reading.formats.{name}").FORMAT for name in FORMATS)
    found: Format = next(one for one in formats if one.recognises(glance))
    source.file.seek(0)
    return found.read(source, request)
