"""Finding the function that `file.py:function` or `module:function` names."""

import importlib
import sys
from functools import reduce
from pathlib import Path
from types import ModuleType
from typing import Any

from nmfref.core.errors import InputError
from nmfref.engines.update_rules.faulty_line import describe_exception

_MODULE_NAME = "nmfref_rule_file"


def load_function(target: str) -> Any:
    place, _, name = target.rpartition(":")
    path = Path(place).expanduser()
    if place.endswith(".py") and not path.is_file():
        raise InputError(f"there is no file {place}")
    folder = str(path.resolve().parent) if place.endswith(".py") else str(Path.cwd())
    sys.path.insert(0, folder)  # so that it can import its neighbours
    try:
        module = _run_file(path) if place.endswith(".py") else importlib.import_module(place)
    except (Exception, SystemExit) as error:
        raise InputError(f"{place} cannot be loaded: {describe_exception(error)}") from None
    finally:
        sys.path.remove(folder)
    try:
        return reduce(getattr, name.split("."), module)
    except AttributeError:
        raise InputError(f"{place} has nothing named {name}") from None


def _run_file(path: Path) -> ModuleType:
    """Afresh each time. It does not stay in `sys.modules`, so it goes to workers by value."""
    sys.modules[_MODULE_NAME] = module = ModuleType(_MODULE_NAME)
    module.__file__ = str(path.resolve())
    try:
        exec(compile(path.read_bytes(), module.__file__, "exec"), vars(module))
    finally:
        sys.modules.pop(_MODULE_NAME, None)
    return module
