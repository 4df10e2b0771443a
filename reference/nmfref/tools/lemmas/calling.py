"""Call a lemma's function on symbols, and turn each mistake in it into a message with its line."""

import traceback
from typing import Any

import sympy
from sympy.logic.boolalg import Boolean

from nmfref.core.errors import InputError
from nmfref.tools.lemmas.comprehensions import BranchError, Hooks, is_users
from nmfref.tools.lemmas.definition import Lemma, Shape
from nmfref.tools.lemmas.point import SymbolicPoint
from nmfref.tools.lemmas.watching import BRANCHES, Watcher, place_in
from nmfsym.any_shape.matrices import ForAll
from nmfsym.any_shape.sums import (
    IndexSum,
    NonnegativeSum,
    ShapeDependentError,
    free_indices,
    recording,
)
from nmfsym.deadline import OutOfTimeError
from nmfsym.statements import all_shapes
from nmfsym.statements.agreement import implies_at_shape
from nmfsym.statements.domain import Domain, Unknowns, unknowns, unknowns_of_any_shape
from nmfsym.statements.formula import (
    FormulaError,
    Statement,
    all_of,
    check_terms,
    tree,
    with_cancelled,
)

# Square and not, and each size beyond 3. With all three large, SymPy can take minutes.
_COMPARED = ((1, 1, 1), (2, 2, 2), (2, 3, 2), (3, 2, 1), (5, 1, 1), (1, 4, 2), (1, 1, 4))
_NEEDS_SIZES = (
    "the function cannot run with n, m and r as symbols, because {1} ({0}). With shapes=, it can "
    "be proved one shape at a time"
)


def _failing_place(error: BaseException, lemma: Lemma, default: str) -> str:
    frames = traceback.walk_tb(error.__traceback__)
    own = [(frame, line) for frame, line in frames if is_users(frame.f_globals, lemma)]
    return place_in(own[-1][0].f_code.co_filename, own[-1][1]) if own else default


class SymbolicLemmaBuilder:
    """Writes one lemma down, for each shape that is asked for."""

    def __init__(self, lemma: Lemma, *, watched: bool = True) -> None:
        self.lemma, self._watched = lemma, watched
        code = lemma.function.__code__
        self.place = place_in(code.co_filename, code.co_firstlineno)
        self._divisors: dict[Any, str] = {}
        self._statements: dict[Shape, Statement] = {}
        self._formulas: dict[Shape, Any] = {}

    def refusal(self, place: str, text: str) -> InputError:
        return InputError(f"{place}, in the lemma {self.lemma.name}: {text}")

    def place_of_division(self, divisor: Any) -> str:
        places = (at for own, at in self._divisors.items() if own.has(divisor) or divisor.has(own))
        return self._divisors.get(divisor) or next(places, self.place)

    def _run(self, function: Any, x: Unknowns, watcher: Watcher) -> Any:
        point = SymbolicPoint(x, self.lemma.domain)
        return watcher.run(function, point) if self._watched else function(point)

    def statement(self, shape: Shape) -> Statement:
        if shape not in self._statements:
            self._statements[shape] = self._written(shape)
            if len(self._statements) <= 2 and self._watched:
                self._check_branches(shape)
        return self._statements[shape]

    def _written(self, shape: Shape) -> Statement:
        watcher = Watcher(self.lemma, self.place)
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
        self._formulas[shape] = formula
        is_guarded = isinstance(formula, sympy.Implies)
        return Statement(shape, node, tree(formula.args[0]) if is_guarded else all_of())

    def _check_branches(self, shape: Shape) -> None:
        """`if x:` makes no call that could be watched, so only the recompiled function shows it."""
        try:
            function = Hooks(self.lemma).callable(self.lemma)
            self._run(function, unknowns(*shape), Watcher(self.lemma, self.place))
        except BranchError as error:
            raise self.refusal(_failing_place(error, self.lemma, self.place), BRANCHES) from None
        except Exception:  # the function itself has run, so this is no fault of its own
            return

    def prove_for_all_shapes(
        self, domain: Domain, rank: int | None, seconds: float, only: Shape | None = None
    ) -> list[str] | str:
        """The steps of a proof for every n and m, at that rank or at any; or why there is none.

        If it is needed for `only` one shape, the function is called on no other.
        """
        x = unknowns_of_any_shape(rank)
        watcher = Watcher(self.lemma, self.place, has_symbolic_sizes=True)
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
        if not steps:
            return "no derivation was found from the identities and inequalities that we try"
        shapes = [only] if only else _shapes_to_compare(self.lemma, rank)
        return (self._disagreement(formula, shapes) if self._watched else None) or steps

    def _disagreement(self, formula: Any, shapes: list[Shape]) -> str | None:
        """Python can tell symbolic sizes from real ones in more ways than can be watched."""
        for n, m, r in shapes:
            where = f"for a {n}×{m} V at rank {r}"
            try:
                self.statement((n, m, r))
                if not implies_at_shape(formula, self._formulas[n, m, r], (n, m, r)):
                    why = f"it then returns another statement than {where}"
                    return _NEEDS_SIZES.format(self.place, why)
            except OutOfTimeError:
                return f"checking it against the statement {where} took too long"
        return None


def _shapes_to_compare(lemma: Lemma, rank: int | None) -> list[Shape]:
    if lemma.shapes:
        listed = [shape for shape in lemma.shapes if rank in (None, shape[2])]
        return list(dict.fromkeys(listed[:3] + listed[-3:]))
    ranks = [rank] if rank else lemma.ranks
    if not ranks:
        return list(_COMPARED)
    return [(n, m, ranks[k % len(ranks)]) for k, (n, m, _) in enumerate(_COMPARED)]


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
        return BRANCHES
    n, m, r = shape
    text = f"for a {n}×{m} V at rank {r}, it raises {type(error).__name__}: {str(error)[:200]}"
    is_misfit = isinstance(error, IndexError | sympy.ShapeError)
    return text.rstrip(".: ") + ". If it is only for some shapes, give shapes= or rank=" * is_misfit
