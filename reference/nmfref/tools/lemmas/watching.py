"""Watch the calls that a lemma's function makes, for what SymPy would pass over quietly.

`x == 0` is False for a symbol, x/x is 1, and (√x)² is x. Each would change what the lemma says.
"""

import dis
import numbers
import os
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from types import FrameType
from typing import Any

import sympy

from nmfref.tools.lemmas.comprehensions import Hooks, is_users
from nmfref.tools.lemmas.definition import Lemma
from nmfref.tools.lemmas.size_dependence import (
    WRAPPERS,
    catches_errors,
    expressions_in,
    name_if_it_needs_sizes,
)
from nmfsym.any_shape.sums import (
    is_known_nonnegative,
)
from nmfsym.deadline import OutOfTimeError, seconds_left
from nmfsym.statements.formula import (
    factors_of,
)

BRANCHES = (
    "it branches on a symbol, whose value is not known. Use sympy.And, Or, Not and Implies in "
    "place of Python's and, or, not and if; and sympy.Max, Min and Abs"
)
_EQUALS = (
    "== and != give Python's True or False for symbols, and no relation: use sympy.Eq or sympy.Ne"
)
_QUESTIONS = {"getit", "equals", "rank", "rref", "nullspace", "is_zero_matrix", "is_symmetric"}
_DIVISIONS = {"__truediv__", "__rtruediv__", "__pow__", "inv"}
_POWERS = {"sqrt": sympy.S.Half, "cbrt": sympy.Rational(1, 3)}
# SymPy's linear algebra and solvers, which answer for a generic value of each symbol.
_GENERIC = re.compile(
    "solve|pinv|inverse_|decomposition|cholesky|normalize|project|orthogonalize|GramSchmidt"
    "|eigen|singular_values|diagonalize|jordan|columnspace|rowspace|echelon|^roots$"
)
_DIVIDES_UNSEEN = (
    "`{}` takes for granted that what it divides by is not 0. Write the division yourself, with / "
    "or A.inv(), and guard it"
)
_STEPS = ("nmfsym.exact_step", Hooks.__module__)  # they divide by Z for the user


class _OutOfTime(BaseException):
    """SymPy must not catch it."""


def _has_symbols(x: Any) -> bool:
    return isinstance(x, sympy.Basic | sympy.MatrixBase) and bool(x.free_symbols)


def place_in(filename: str, line: int | None) -> str:
    return f"{os.path.basename(filename)}, line {line}"


@dataclass
class Watcher:
    """Sees each call that the user's code makes into a library.

    `cancelled` has the factors of `divisors` that went into an operation and did not come out.
    A root of b counts as the divisor 1 + √b, which is never 0, and is undefined just where b < 0.
    """

    lemma: Lemma
    place: str
    has_symbolic_sizes: bool = False
    mistake: tuple[str, str] | None = None
    float_place: str | None = None
    divisors: dict[Any, str] = field(default_factory=dict)
    cancelled: set[Any] = field(default_factory=set)
    _roots: dict[Any, str] = field(default_factory=dict)
    _implication: tuple[Any, ...] = ()
    _divisors_of: dict[Any, frozenset[Any]] = field(default_factory=dict)
    _is_users: dict[Any, bool] = field(default_factory=dict)
    _calls: int = 0

    def run(self, function: Callable[[Any], Any], point: Any) -> Any:
        before = sys.gettrace()
        sys.settrace(self)
        try:
            formula = function(point)
        except _OutOfTime:
            raise OutOfTimeError from None
        finally:
            sys.settrace(before)
        if not isinstance(formula, sympy.Basic):
            return formula
        lost = self.cancelled | (self._roots.keys() - self._divisors_in(formula))
        self.divisors |= {root: place for root, place in self._roots.items() if root in lost}
        if self.divisors and self._implication and formula == sympy.Implies(*self._implication):
            # SymPy drops the guard of a conclusion that it finds true.
            return sympy.Implies(*self._implication, evaluate=False)
        return formula

    def __call__(self, frame: FrameType, *_: Any) -> Any:
        self._calls += 1
        if not self._calls % 4096 and seconds_left() < 0:
            raise _OutOfTime
        caller, name = frame.f_back, frame.f_code.co_name
        while caller and name in _DIVISIONS and caller.f_code.co_name in WRAPPERS:
            caller = caller.f_back
        if caller is None:
            return None
        if self.has_symbolic_sizes and self._runs_users_code(frame) and catches_errors(frame):
            self.mistake = self.mistake or (self.place, "it has a `try` or a `with`")
        if caller.f_code is Watcher.run.__code__:  # the lemma itself, whose last line we want
            frame.f_trace_lines = False
            return self._at_return
        if name in _DIVISIONS and caller.f_globals.get("__name__") in _STEPS:
            self._note(name, _arguments(frame), "")
        if not self._runs_users_code(caller) or self._runs_users_code(frame):
            return None
        self.place = place_in(caller.f_code.co_filename, caller.f_lineno)
        operation = dis.opname[caller.f_code.co_code[caller.f_lasti]]
        self._note(name, _arguments(frame), operation)
        self._note_library_call(frame)
        if self.has_symbolic_sizes and (name_of_call := name_if_it_needs_sizes(frame)):
            self.mistake = self.mistake or (self.place, f"it uses `{name_of_call}`")
        return self._watch_for_cancelling(frame) if self.divisors or self._roots else None

    def _note_library_call(self, frame: FrameType) -> None:
        name, given = frame.f_code.co_name, _arguments(frame)
        if name == "wrapper":  # SymPy's cache, around a constructor
            name, given = "__new__", list(frame.f_locals.get("args", ()))
        first, second, third = [*given, None, None, None][:3]
        if name == "__new__" and first is sympy.Implies and len(given) == 3:
            self._implication = second, third
        elif name == "__new__" and first is sympy.Pow:
            self._note_power(second, third)
        elif name in ("__pow__", *_POWERS):
            self._note_power(first, _POWERS.get(name, second))
        elif name in ("root", "real_root") and isinstance(second, numbers.Rational) and second:
            self._note_power(first, 1 / sympy.S(second))
        elif _GENERIC.search(name) and frame.f_globals.get("__name__", "").startswith("sympy."):
            parts = expressions_in(frame.f_locals.values())
            if any(map(_has_symbols, parts)):
                self.mistake = self.mistake or (self.place, _DIVIDES_UNSEEN.format(name))

    def _note_power(self, base: Any, exponent: Any) -> None:
        is_scalar = isinstance(base, sympy.Expr) and not base.is_Matrix
        if not (is_scalar and isinstance(exponent, numbers.Rational)):
            return
        exponent = sympy.S(exponent)
        if exponent.is_negative:
            self.divisors.setdefault(base, self.place)
        for power in () if exponent.is_Integer else sympy.Mul.make_args(base**exponent):
            if _is_root(power) and not _is_nonnegative(power.base):
                self._roots.setdefault(_as_divisor(power), self.place)

    def _runs_users_code(self, frame: FrameType) -> bool:
        if frame.f_code not in self._is_users:
            self._is_users[frame.f_code] = is_users(frame.f_globals, self.lemma)
        return self._is_users[frame.f_code]

    def _watch_for_cancelling(self, frame: FrameType) -> Any:
        name, (first, second, *_) = frame.f_code.co_name, [*_arguments(frame), None, None]
        if isinstance(first, sympy.MatrixBase) and name not in WRAPPERS:
            return None  # an entry of a matrix rightly lacks the divisors of the others
        before = self._divisors_in(first) | self._divisors_in(second)
        if name in _DIVISIONS and (divisor := _divisor(name, first, second)) is not None:
            before |= set(factors_of([divisor]))
        frame.f_trace_lines = False
        return partial(self._note_cancelled, before) if before else None

    def _note_cancelled(
        self, before: frozenset[Any], _: FrameType, event: str, result: Any
    ) -> None:
        if event == "return" and isinstance(result, sympy.Basic | sympy.MatrixBase):
            self.cancelled |= before - self._divisors_in(result)

    def _divisors_in(self, x: Any) -> frozenset[Any]:
        if isinstance(x, sympy.MatrixBase):
            return frozenset().union(*map(self._divisors_in, x.values()))
        if not isinstance(x, sympy.Basic):
            return frozenset()
        if x not in self._divisors_of:
            own = frozenset([x.base] if x.is_Pow and x.exp.is_negative else [])
            if _is_root(x) and _as_divisor(x) in self._roots:
                own |= {_as_divisor(x)}
            self._divisors_of[x] = own.union(*map(self._divisors_in, x.args))
        return self._divisors_of[x]

    def _at_return(self, frame: FrameType, *_: Any) -> None:
        self.place = place_in(frame.f_code.co_filename, frame.f_lineno)

    def _note(self, name: str, given: list[Any], operation: str) -> None:
        first, second, third = [*given, None, None, None][:3]
        if any(isinstance(x, float) for x in given):
            self.float_place = self.float_place or self.place
        if name in _DIVISIONS and (divisor := _divisor(name, first, second)) is not None:
            self.divisors.setdefault(divisor, self.place)
        is_symbolic = _has_symbols(first) or _has_symbols(second)
        is_lookup = operation != "COMPARE_OP" and _has_symbols(first) and _has_symbols(second)
        if name in ("__eq__", "__ne__") and is_symbolic and not is_lookup:
            self.mistake = self.mistake or (self.place, _EQUALS)
        if name in _QUESTIONS and _has_symbols(first):
            self.mistake = self.mistake or (self.place, BRANCHES)
        if name == "__new__" and (first is sympy.Eq or first is sympy.Ne):
            shapes = [x.shape if isinstance(x, sympy.MatrixBase) else None for x in (second, third)]
            if shapes[0] != shapes[1]:  # SymPy would call them unequal
                text = "it equates a matrix with a number, or with a matrix of another shape"
                self.mistake = self.mistake or (self.place, text)


def _is_root(x: Any) -> bool:
    return bool(x.is_Pow and x.exp.is_Rational and not x.exp.is_Integer)


def _as_divisor(root: Any) -> Any:
    return 1 + sympy.Pow(root.base, sympy.S.Half, evaluate=False)


def _is_nonnegative(x: Any) -> bool:
    """Plainly so, given that V, W and H are."""
    entries = (s for s in x.free_symbols if re.fullmatch(r"[VWH]_\d+_\d+", s.name))
    signed = {entry: sympy.Dummy(nonnegative=True) for entry in entries}
    return bool(is_known_nonnegative(x) or x.xreplace(signed).is_nonnegative)


def _arguments(frame: FrameType) -> list[Any]:
    return [frame.f_locals.get(key) for key in frame.f_code.co_varnames[:3]]


def _divisor(name: str, first: Any, second: Any) -> Any:
    if name == "__pow__" and not (isinstance(second, int | sympy.Rational) and second < 0):
        return None
    x = second if name == "__truediv__" else first
    if isinstance(x, sympy.MatrixBase):
        return x.det(method="berkowitz") if x.is_square else None
    return sympy.S(x) if isinstance(x, int | sympy.Expr) else None
