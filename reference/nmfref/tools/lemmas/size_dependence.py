"""The calls in a lemma that would quietly mean something else at symbolic sizes.

There a sum is one symbol, so F does not hold W[0, 0]. Its derivative in that entry would be 0, and
`subs` would change nothing. Only what depends on the values alone may be asked of a sum.
"""

import dis
import inspect
import traceback
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import takewhile
from types import CodeType, FrameType
from typing import Any

import sympy
from sympy.logic.boolalg import Boolean

from nmfsym.any_shape.sums import SIZES, IndexSum

WRAPPERS = {"_func", "binary_op_wrapper", "__sympifyit_wrapper"}
"""What SymPy puts around its operators."""

_BINARY = ("add", "sub", "mul", "matmul", "truediv", "pow", "and", "or", "rshift")
_SPECIAL = ("neg", "pos", "abs", "invert", "lt", "le", "gt", "ge", "call", "getitem", "iter", "len")
_BY_VALUE = {
    *WRAPPERS,
    *(f"__{side}{name}__" for name in _BINARY for side in ("", "r")),
    *(f"__{name}__" for name in _SPECIAL),
    *("sqrt", "cbrt", "root", "lhs", "rhs", "sympify", "doit"),
    *("expand", "factor", "simplify", "cancel", "together"),
    *("T", "transpose", "trace", "det", "dot", "norm", "multiply_elementwise", "applyfunc"),
}
_IN_A_SYMBOL = {"diff", "subs", "xreplace"}  # sound in a symbol of the lemma's own
_CLASSES = (Boolean, sympy.MatrixBase, sympy.Add, sympy.Mul, sympy.Pow)
_CLASSES_OF_FUNCTIONS = (sympy.Abs, sympy.Max, sympy.Min)
_FOR_SYMBOLIC_SIZES = ("nmfsym.any_shape", "nmfsym.statements", "nmfref.tools.lemmas")


def catches_errors(frame: FrameType) -> bool:
    """It could catch the error of a method that only real sizes have, and go another way.

    An import hook, which runs when SymPy loads a module late, is no part of the lemma.
    """
    if not _has_handler(frame.f_code):
        return False
    modules = [own.f_globals.get("__name__", "") for own, _ in traceback.walk_stack(frame)]
    inside = takewhile(lambda name: name != "nmfref.tools.lemmas.calling", modules)
    return not any(name.startswith("importlib") for name in inside)


@lru_cache(maxsize=256)
def _has_handler(code: CodeType) -> bool:
    return any(step.opname == "PUSH_EXC_INFO" for step in dis.get_instructions(code))


def name_if_it_needs_sizes(frame: FrameType) -> str | None:
    """For a library's function that has just been called."""
    name = frame.f_code.co_name
    if name in _BY_VALUE or frame.f_globals.get("__name__", "").startswith(_FOR_SYMBOLIC_SIZES):
        return None
    call = inspect.getargvalues(frame)
    given = [call.locals.get(key) for key in call.args]
    given += [*call.locals.get(call.varargs or "", ()), call.locals.get(call.keywords or "")]
    if any(x is sympy.Dummy for x in given):  # one would stand for those of all entries
        return "Dummy"
    if name == "wrapper":  # SymPy's cache
        name = getattr(call.locals.get("func"), "__name__", name)
    if name == "__new__" and isinstance(given[0], type):
        if issubclass(given[0], (*_CLASSES, *_CLASSES_OF_FUNCTIONS)):
            return None
        name = given[0].__name__
    parts = expressions_in(given[1:] if name in _IN_A_SYMBOL else given)
    return name if any(e.has(IndexSum, *SIZES.values()) for e in parts) else None


def expressions_in(values: Iterable[Any]) -> Iterator[Any]:
    for x in values:
        if isinstance(x, sympy.Basic | sympy.MatrixBase):
            yield x
        elif isinstance(x, list | tuple | set | frozenset | dict):
            yield from expressions_in(x.items() if isinstance(x, dict) else x)
