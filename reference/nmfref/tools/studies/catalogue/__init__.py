"""The studies, one file each. To add one, write its file and put its name in NAMES.

The first line of the file's docstring is its help. Its `STUDY` gives its defaults, run and plots.
"""

import ast
from importlib import import_module
from importlib.resources import files
from typing import Any

from nmfref.core.errors import InputError
from nmfref.tools.studies.framework import Study
from nmfref.tools.studies.framework.settings import Settings, checked_settings

NAMES = (
    "rate",
    "stability",
    "compare",
    "precision",
    "enclosure",
    "escape",
    "basins",
    "step-size",
    "figure-1",
    "figure-2",
)


def load(name: Any) -> Study:
    if not isinstance(name, str) or name not in NAMES:
        raise InputError(f"there is no study {name!r}: choose from {', '.join(NAMES)}")
    return import_module(f"{__name__}.{name.replace('-', '_')}").STUDY


def help_line(name: str) -> str:
    """Read from the source, since importing every study would keep `--help` waiting."""
    source = files(__name__).joinpath(f"{name.replace('-', '_')}.py").read_text("utf-8")
    return (ast.get_docstring(ast.parse(source)) or "").splitlines()[0]


def as_settings(name: Any, options: dict[str, Any]) -> Settings:
    return checked_settings(name, load(name).defaults, options)
