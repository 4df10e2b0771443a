"""The referee for non-negative matrix factorization.

Start at `algorithm1.py`, which is the paper's method on one page, and `numpy_step.py`.

Floors, from the top: `cli` prints; `tools` give verdicts; `engines` iterate, and `landscape` says
what is true at a point; `files`, `workers` and `drawing` serve them; `core` holds the problem.
Only the names below and `nmfref.testing` are public. Each is imported on first use, so that the
command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from nmfref.core.version import VERSION

if TYPE_CHECKING:
    from nmfref.core.errors import InputError
    from nmfref.files.reading import read_matrix
    from nmfref.tools.certify import certify
    from nmfref.tools.claims import verify
    from nmfref.tools.crosscheck import crosscheck
    from nmfref.tools.factor import factor
    from nmfref.tools.factor.stepwise import gradient, iterates, step
    from nmfref.tools.kkt import kkt
    from nmfref.tools.lemmas import lemma
    from nmfref.tools.recheck import recheck
    from nmfref.tools.studies import study
    from nmfref.tools.validate import validate, vectors

__version__ = VERSION

_HOMES = {
    "InputError": "core.errors",
    "read_matrix": "files.reading",
    "crosscheck": "tools.crosscheck",
    "factor": "tools.factor",
    "gradient": "tools.factor.stepwise",
    "step": "tools.factor.stepwise",
    "iterates": "tools.factor.stepwise",
    "kkt": "tools.kkt",
    "lemma": "tools.lemmas",
    "verify": "tools.claims",
    "certify": "tools.certify",
    "recheck": "tools.recheck",
    "validate": "tools.validate",
    "vectors": "tools.validate",
    "study": "tools.studies",
}
__all__ = [
    "InputError",
    "certify",
    "crosscheck",
    "factor",
    "gradient",
    "iterates",
    "kkt",
    "lemma",
    "read_matrix",
    "recheck",
    "step",
    "study",
    "validate",
    "vectors",
    "verify",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'nmfref' has no attribute {name!r}")
    return getattr(import_module(f"nmfref.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
