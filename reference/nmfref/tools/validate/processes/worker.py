"""The child's side for a Python target: it answers the protocol by calling the function."""

import contextlib
import ctypes
import importlib
import importlib.util
import json
import os
import sys
import traceback
from collections.abc import Callable
from functools import reduce
from pathlib import Path
from typing import Any

import numpy as np

from nmfref.core.errors import InputError
from nmfref.core.numbers import decimal_string, to_fraction
from nmfref.tools.validate.kinds import SIGNATURES, entrywise

Function = Callable[..., Any]


def main() -> None:
    """In a fresh interpreter. The arguments are the target, and then the caller's sys.path."""
    target, sys.path[:] = sys.argv[1], [os.getcwd(), *sys.argv[2:]]
    del sys.argv[1:]
    sys.dont_write_bytecode = True  # a mended file must never be answered from a stale cache
    serve(lambda: load(target), requests=os.dup(0), replies=3)


def load(target: str) -> Function:
    """The function that `module:function` or `path/to/file.py:function` names."""
    place, _, name = target.rpartition(":")
    module = _load_file(Path(place)) if place.endswith(".py") else _load_module(place)
    try:
        function = reduce(getattr, name.split("."), module)
    except AttributeError:
        raise InputError(f"{place} has nothing named {name}") from None
    if not callable(function):
        raise InputError(f"{target} is not a function: its type is {type(function).__name__}")
    return function


def _load_file(path: Path) -> Any:
    if not path.is_file():
        raise InputError(f"there is no file {path}")
    sys.path.insert(0, str(path.resolve().parent))
    name = f"{path.stem}_target" if path.stem in sys.modules else path.stem
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec is not None and spec.loader is not None
    sys.modules[name] = module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def _load_module(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        if f"{name}.".startswith(f"{error.name}."):
            raise InputError(f"there is no module {name} (a file's name must end in .py)") from None
        raise


def serve(find: Callable[[], Function], requests: int, replies: int) -> None:
    """Say whether the function loads, and then answer each request."""
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # the function must not read our requests
    os.set_inheritable(replies, False)
    with open(requests, encoding="utf-8") as lines, open(replies, "w", encoding="utf-8") as out:

        def reply(message: dict[str, Any]) -> None:
            flush_everything()
            print(json.dumps(message), file=out, flush=True)

        try:
            function = find()
        except InputError as error:
            return reply({"missing": str(error)})
        except Exception as error:
            return reply({"error": _described(error)})
        reply({})
        for line in lines:
            reply(_answer(function, json.loads(line)))


def flush_everything() -> None:
    """Python's buffers and C's, so that a print is seen with the call that made it."""
    for stream in (sys.stdout, sys.stderr, sys.__stdout__):
        with contextlib.suppress(Exception):
            stream.flush()  # type: ignore[union-attr]
    ctypes.CDLL(None).fflush(None)


def _answer(function: Function, request: dict[str, Any]) -> dict[str, Any]:
    inputs, outputs = SIGNATURES[request["kind"]]
    dtype = request.get("precision", "float64")
    arguments = {name: _argument(request[name], dtype) for name in inputs}
    try:
        result = function(*arguments.values())
    except Exception as error:
        return {"error": _described(error)}
    changed = [x for x in inputs if not np.array_equal(arguments[x], _argument(request[x], dtype))]
    try:
        first, second = result
        arrays = [_as_array(first), _as_array(second)]
    except Exception:
        kind = "None" if result is None else f"a value of type {type(result).__name__}"
        kind = f"{len(result)} values" if isinstance(result, tuple) and len(result) != 2 else kind
        return {"changed": changed, "malformed": f"returned {kind}, not ({', '.join(outputs)})"}
    digits = request.get("digits", 17) + 20
    cells = [np.asarray(entrywise(lambda x: _cell(x, digits), A), object).tolist() for A in arrays]
    is_single = any(A.dtype == np.float32 for A in arrays)
    reply = dict(zip(outputs, cells, strict=True)) | {"changed": changed}
    return reply | {"precision": "float32"} if is_single else reply


def _argument(value: Any, dtype: str) -> Any:
    if isinstance(value, list):
        return np.array(value, dtype=np.float64).astype(dtype)
    return value if isinstance(value, int) else float(value)


def _as_array(value: Any) -> Any:
    if hasattr(value, "toarray"):  # a SciPy sparse matrix
        return value.toarray()
    if hasattr(value, "tolist") and not hasattr(value, "dtype") and hasattr(value, "rows"):
        return np.array(value.tolist(), dtype=object)  # mpmath's or SymPy's, with all their digits
    return np.asarray(value)


def _cell(x: Any, digits: int) -> str:
    try:
        return decimal_string(to_fraction(x), digits)
    except InputError:
        return str(x)  # NaN or infinity; anything else, the parent refuses


def _described(error: Exception) -> str:
    """The exception, and the last line of the user's own code that it passed through."""
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [f for f in frames if f.filename != __file__ and not f.filename.startswith("<frozen")]
    own = [frame for frame in theirs if frame.filename == theirs[0].filename]
    place = f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""
    return f"{type(error).__name__}: {str(error)[:300]}".removesuffix(": ") + place
