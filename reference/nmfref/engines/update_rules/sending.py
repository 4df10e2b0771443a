"""Pickling a rule by value, so that a worker can still name its file and quote its lines."""

import io
import linecache
import marshal
import pickle
from types import CodeType
from typing import Any

import cloudpickle

from nmfref.engines.update_rules.faulty_line import SENT_SOURCES


class _Pickler(cloudpickle.Pickler):
    """cloudpickle's own reducer for code replaces the name of its file by <dynamic-code>."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.sources: dict[str, list[str]] = {}

    def reducer_override(self, value: Any) -> Any:
        if not isinstance(value, CodeType):
            return super().reducer_override(value)
        linecache.checkcache(value.co_filename)
        self.sources[value.co_filename] = linecache.getlines(value.co_filename)
        return marshal.loads, (marshal.dumps(value),)


def dumps(function: Any) -> bytes:
    pickler = _Pickler(file := io.BytesIO())
    pickler.dump(function)
    return pickle.dumps((file.getvalue(), pickler.sources))


def loads(data: bytes) -> Any:
    function, sources = pickle.loads(data)
    SENT_SOURCES.update(sources)
    return pickle.loads(function)
