"""Call a lemma's function on symbols, and turn each mistake in it into a message with its line.

SymPy answers some mistakes quietly: `x == 0` is False for a symbol, and x/x is 1. Either would
change what the lemma says, so the calls that the function makes are watched while it runs.
"""

import dis
import os
import sys
import traceback
from dataclasses import dataclass, field
from functools import partial
from types import FrameType
from typing import Any

import sympy
from sympy.logic.boolalg import Boolean

from nmfref.core.errors import InputError
from nmfref.tools.lemmas.comprehensions import BranchError, Hooks, is_users
from nmfref.tools.lemmas.definition import Lemma, Shape
from nmfref.tools.lemmas.point import SymbolicPoint
from nmfref.tools.lemmas.size_dependence import WRAPPERS, catches_errors, name_if_it_needs_sizes
from nmfsym.any_shape.matrices import ForAll
from nmfsym.any_shape.sums import (
    IndexSum,
    NonnegativeSum,
    ShapeDependentError,
    free_indices,
    recording,
)
from nmfsym.deadline import OutOfTimeError, seconds_left
from nmfsym.statements import all_shapes
from nmfsym.statements.domain import Domain, Unknowns, unknowns, unknowns_of_any_shape
from nmfsym.statements.formula import (
    FormulaError,
    Statement,
    all_of,
    check_terms,
    factors_of,
    tree,
    with_cancelled,
)

_BRANCHES = (
    "it branches on a symbol, whose value is not known. Use sympy.And, Or, Not and Implies in "
    "place of Python's and, or, not and if; and sympy.Max, Min and Abs"
)
_EQUALS = (
    "== and != give Python's True or False for symbols, and no relation: use sympy.Eq or sympy.Ne"
)
_NEEDS_SIZES = (
    "the function cannot run with n, m and r as symbols, because {1} ({0}). With shapes=, it can "
    "be proved one shape at a time"
)
_QUESTIONS = {"getit", "equals", "rank", "rref", "nullspace", "is_zero_matrix", "is_symmetric"}
_DIVISIONS = {"__truediv__", "__rtruediv__", "__pow__", "inv"}
_STEPS = ("nmfsym.exact_step", Hooks.__module__)  # they divide by Z for the user


class _OutOfTime(BaseException):
    """SymPy must not catch it."""


def _has_symbols(x: Any) -> bool:
    return isinstance(x, sympy.Basic | sympy.MatrixBase) and bool(x.free_symbols)


def _place(filename: str, line: int | None) -> str:
    return f"{os.path.basename(filename)}, line {line}"


@dataclass
class _Watcher:
    """Sees each call that the user's code makes into a library.

    `cancelled` has the factors of `divisors` that went into an operation and did not come out.
    """

    lemma: Lemma
    place: str
    has_symbolic_sizes: bool = False
    mistake: tuple[str, str] | None = None
    float_place: str | None = None
    divisors: dict[Any, str] = field(default_factory=dict)
    cancelled: set[Any] = field(default_factory=set)
    _divisors_of: dict[Any, frozenset[Any]] = field(default_factory=dict)
    _is_users: dict[Any, bool] = field(default_factory=dict)
    _calls: int = 0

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
        if (
            caller.f_code is SymbolicLemmaBuilder._run.__code__
        ):  # the lemma itself, whose last line we want
            frame.f_trace_lines = False
            return self._at_return
        if name in _DIVISIONS and caller.f_globals.get("__name__") in _STEPS:
            self._note(name, _arguments(frame), "")
        if not self._runs_users_code(caller) or self._runs_users_code(frame):
            return None
        self.place = _place(caller.f_code.co_filename, caller.f_lineno)
        operation = dis.opname[caller.f_code.co_code[caller.f_lasti]]
        self._note(name, _arguments(frame), operation)
        if self.has_symbolic_sizes and (name_of_call := name_if_it_needs_sizes(frame)):
            self.mistake = self.mistake or (self.place, f"it uses `{name_of_call}`")
        return self._watch_for_cancelling(frame) if self.divisors else None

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
            self._divisors_of[x] = own.union(*map(self._divisors_in, x.args))
        return self._divisors_of[x]

    def _at_return(self, frame: FrameType, *_: Any) -> None:
        self.place = _place(frame.f_code.co_filename, frame.f_lineno)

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
            self.mistake = self.mistake or (self.place, _BRANCHES)
        if name == "__new__" and (first is sympy.Eq or first is sympy.Ne):
            shapes = [x.shape if isinstance(x, sympy.MatrixBase) else None for x in (second, third)]
            if shapes[0] != shapes[1]:  # SymPy would call them unequal
                text = "it equates a matrix with a number, or with a matrix of another shape"
                self.mistake = self.mistake or (self.place, text)


def _arguments(frame: FrameType) -> list[Any]:
    return [frame.f_locals.get(key) for key in frame.f_code.co_varnames[:3]]


def _divisor(name: str, first: Any, second: Any) -> Any:
    if name == "__pow__" and not (isinstance(second, int | sympy.Rational) and second < 0):
        return None
    x = second if name == "__truediv__" else first
    if isinstance(x, sympy.MatrixBase):
        return x.det(method="berkowitz") if x.is_square else None
    return sympy.S(x) if isinstance(x, int | sympy.Expr) else None


def _failing_place(error: BaseException, lemma: Lemma, default: str) -> str:
    frames = traceback.walk_tb(error.__traceback__)
    own = [(frame, line) for frame, line in frames if is_users(frame.f_globals, lemma)]
    return _place(own[-1][0].f_code.co_filename, own[-1][1]) if own else default


class SymbolicLemmaBuilder:
    """Writes one lemma down, for each shape that is asked for."""

    def __init__(self, lemma: Lemma, *, watched: bool = True) -> None:
        self.lemma, self._watched = lemma, watched
        code = lemma.function.__code__
        self.place = _place(code.co_filename, code.co_firstlineno)
        self._divisors: dict[Any, str] = {}
        self._statements: dict[Shape, Statement] = {}

    def refusal(self, place: str, text: str) -> InputError:
        return InputError(f"{place}, in the lemma {self.lemma.name}: {text}")

    def place_of_division(self, divisor: Any) -> str:
        places = (at for own, at in self._divisors.items() if own.has(divisor) or divisor.has(own))
        return self._divisors.get(divisor) or next(places, self.place)

    def _run(self, function: Any, x: Unknowns, watcher: _Watcher) -> Any:
        point, before = SymbolicPoint(x, self.lemma.domain), sys.gettrace()
        sys.settrace(watcher if self._watched else before)
        try:
            return function(point)
        except _OutOfTime:
            raise OutOfTimeError from None
        finally:
            sys.settrace(before)

    def statement(self, shape: Shape) -> Statement:
        if shape not in self._statements:
            self._statements[shape] = self._written(shape)
            if len(self._statements) <= 2 and self._watched:
                self._check_branches(shape)
        return self._statements[shape]

    def _written(self, shape: Shape) -> Statement:
        watcher = _Watcher(self.lemma, self.place)
        try:
            formula = self._run(self.lemma.function, unknowns(*shape), watcher)
        except OutOfTimeError:
            raise
        except (Exception, SystemExit) as error:
            place = _failing_place(error, self.lemma, self.place)
            raise self.refusal(*(watcher.mistake or (place, _explained(error, shape)))) from None
        self.place, self._divisors = watcher.place, self._divisors | watcher.divisors
        if watcher.mistake:
            raise self.refusal(*watcher.mistake)
        if not isinstance(formula, Boolean):
            hint = ". Write sympy.Eq for ==, and sympy.true for True" * isinstance(formula, bool)
            kind = "None" if formula is None else f"a value of type {type(formula).__name__}"
            raise self.refusal(self.place, f"it returns {kind}, and not a SymPy relation{hint}")
        try:
            node = with_cancelled(formula, watcher.divisors, watcher.cancelled)
            check_terms(node)
        except FormulaError as error:
            is_float = "float" in str(error) and watcher.float_place
            raise self.refusal(is_float or self.place, str(error)) from None
        is_guarded = isinstance(formula, sympy.Implies)
        return Statement(shape, node, tree(formula.args[0]) if is_guarded else all_of())

    def _check_branches(self, shape: Shape) -> None:
        """`if x:` makes no call that could be watched, so only the recompiled function shows it."""
        try:
            function = Hooks(self.lemma).callable(self.lemma)
            self._run(function, unknowns(*shape), _Watcher(self.lemma, self.place))
        except BranchError as error:
            raise self.refusal(_failing_place(error, self.lemma, self.place), _BRANCHES) from None
        except Exception:  # the function itself has run, so this is no fault of its own
            return

    def prove_for_all_shapes(
        self, domain: Domain, rank: int | None, seconds: float
    ) -> list[str] | str:
        """The steps of a proof for every n and m, at that rank or at any; or why there is none."""
        x = unknowns_of_any_shape(rank)
        watcher = _Watcher(self.lemma, self.place, has_symbolic_sizes=True)
        sums: list[NonnegativeSum] = []
        try:
            with recording(sums):
                formula = self._run(Hooks(self.lemma).callable(self.lemma), x, watcher)
            if watcher.mistake:
                return _NEEDS_SIZES.format(*watcher.mistake)
            if not isinstance(formula, Boolean) or _has_loose_index(formula):
                raise ShapeDependentError("it depends on the sizes")
        except OutOfTimeError:
            return "running the function with n, m and r as symbols took too long"
        except (ShapeDependentError, Exception) as error:
            why = (
                error
                if isinstance(error, ShapeDependentError)
                else "it uses more than sums and products"
            )
            place = _failing_place(error, self.lemma, self.place)
            return _NEEDS_SIZES.format(place, why)
        try:
            steps = all_shapes.prove(
                formula, list(watcher.divisors), sums, x, domain, seconds, watcher.cancelled
            )
        except (ShapeDependentError, FormulaError, OutOfTimeError):
            steps = None
        return steps or "it does not follow from the identities and inequalities that we try"


def _has_loose_index(formula: Any) -> bool:
    """An arbitrary index that no sum or quantifier has closed."""

    def loose(e: Any) -> set[Any]:
        if isinstance(e, IndexSum) or not e.has(ForAll):
            return free_indices(e)
        return set().union(*map(loose, e.args)) - set(e.indices if isinstance(e, ForAll) else ())

    return bool(loose(formula))


def _explained(error: BaseException, shape: Shape) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, TypeError) and "truth value" in str(error):
        return _BRANCHES
    n, m, r = shape
    text = f"for a {n}×{m} V at rank {r}, it raises {type(error).__name__}: {str(error)[:200]}"
    is_misfit = isinstance(error, IndexError | sympy.ShapeError)
    return text.rstrip(".: ") + ". If it is only for some shapes, give shapes= or rank=" * is_misfit
