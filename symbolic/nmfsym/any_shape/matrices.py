"""Matrices of symbolic size, with the methods of SymPy's that make sense for every shape.

Whatever would need to know a size or an index raises `ShapeDependentError`. None of these classes
has an `==` that could quietly answer False.
"""

import operator
from collections.abc import Callable, Iterator
from itertools import product
from typing import Any, NoReturn

import sympy
from sympy import Expr
from sympy.logic.boolalg import Boolean

from nmfsym.any_shape.sums import (
    SIZES,
    Index,
    Position,
    ShapeDependentError,
    fresh,
    substituted,
    sum_of,
    total,
)


class Opaque:
    """A value that stands for many, and so cannot be compared, counted or looped over."""

    what = ""

    def _refuse(self, *_: Any) -> NoReturn:
        raise ShapeDependentError(
            f"it uses {self.what} in a loop, a comparison, or a call such as Max or len"
        )

    __bool__ = __index__ = __len__ = __iter__ = __contains__ = __format__ = __repr__ = _refuse
    __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = __hash__ = _refuse


def _arithmetic(operation: Callable[[Any, Any], Any]) -> tuple[Any, Any]:
    def apply(*pair: Any) -> Any:
        if any(isinstance(x, AnyMatrix) for x in pair):
            return NotImplemented
        value = operation(*(sympy.sympify(x, strict=True) for x in pair))
        return Size(value) if all(isinstance(x, int | Size) for x in pair) else value

    return apply, lambda self, other: apply(other, self)


class Size(Opaque):
    """n, m or r, which have a `letter` for their index; or a whole number made from them."""

    what = "a size"

    def __init__(self, value: Expr, letter: str = "") -> None:
        self._value, self.letter = value, letter

    def _sympy_(self) -> Expr:
        return self._value

    __add__, __radd__ = _arithmetic(operator.add)
    __sub__, __rsub__ = _arithmetic(operator.sub)
    __mul__, __rmul__ = _arithmetic(operator.mul)
    __pow__ = _arithmetic(operator.pow)[0]


ROWS, COLUMNS, RANK = (Size(size, letter) for letter, size in SIZES.items())
Side = Size | int


class AnyIndex(Opaque):
    """What a statement sees of an index."""

    what = "an index"

    def __init__(self, index: Index) -> None:
        self.index = index


def same_sides(first: tuple[Side, ...], second: tuple[Side, ...]) -> bool:
    def key(sides: tuple[Side, ...]) -> list[Any]:
        return [side.letter if isinstance(side, Size) else side for side in sides]

    return key(first) == key(second) and "" not in key(first)


def places(*sides: Side) -> Iterator[tuple[Any, ...]]:
    """Each combination of positions: a fresh index for a symbolic side, and each int otherwise."""
    if not same_sides(sides, sides):
        raise ShapeDependentError("it has a range other than n, m or r")
    return product(*([fresh(s.letter)] if isinstance(s, Size) else range(s) for s in sides))


def over(place: tuple[Any, ...]) -> list[Index]:
    return [x for x in place if isinstance(x, Index)]


def _sum(term: Callable[..., Any], *sides: Side) -> Expr:
    return sympy.Add(*(total(term(*place), over(place)) for place in places(*sides)))


def _position(key: Any, side: Side) -> Position:
    if isinstance(side, int) and isinstance(key, int):
        return range(side)[key]
    if isinstance(key, AnyIndex) and isinstance(side, Size) and key.index.letter == side.letter:
        return key.index
    if isinstance(key, int) and key in (0, -1):  # every shape has a first and a last
        return key
    raise ShapeDependentError("it uses an index that some shapes lack")


class _Undetermined(Opaque):
    """True for some shapes and false for others. None would pass for false in an `if`."""

    what = "the sides of a matrix"


class AnyMatrix(Opaque):
    """`entry(i, j)` is in the normal form of `sums`."""

    what = "a matrix"
    # `sympy.trace` asks for these, and for `is_square`, `doit` and `_eval_trace`.
    __sympy__, is_Matrix = True, True

    def __init__(self, rows: Side, cols: Side, entry: Callable[[Any, Any], Any]) -> None:
        self.rows, self.cols, self.shape, self.entry = rows, cols, (rows, cols), entry

    @property
    def is_square(self) -> Any:
        return same_sides((self.rows,), (self.cols,)) or _Undetermined()

    @staticmethod
    def named(name: str, rows: Side, cols: Side) -> "AnyMatrix":
        return AnyMatrix(rows, cols, lambda i, j: sum_of([(name, i, j)]))

    @staticmethod
    def tabulated(rows: Side, cols: Side, entry: Callable[[Any, Any], Any]) -> "AnyMatrix":
        """As SymPy does, call the function now: what it refers to may change later."""
        table = {at: sympy.sympify(entry(*at), strict=True) for at in places(rows, cols)}
        if any(sympy.sympify(entry(*at), strict=True) != value for at, value in table.items()):
            raise ShapeDependentError("the function for a matrix's entries changes as it is called")

        def look_up(*wanted: Position) -> Expr:
            pairs = {at: list(zip(at, wanted, strict=True)) for at in table}
            at = next(
                at for at in table if all(isinstance(a, Index) or a == b for a, b in pairs[at])
            )
            return substituted(table[at], {a: b for a, b in pairs[at] if isinstance(a, Index)})

        return AnyMatrix(rows, cols, look_up)

    def __getitem__(self, key: Any) -> Any:
        if not isinstance(key, tuple):
            if isinstance(key, slice):
                raise ShapeDependentError("it slices the list of a matrix's entries")
            is_row, is_column = (same_sides((side,), (1,)) for side in self.shape)
            if not (is_row or is_column or (isinstance(key, int) and key in (0, -1))):
                raise ShapeDependentError("it counts through the entries of a matrix")
            key = (0, key) if is_row else (key, 0) if is_column else (key, key)
        whole = [isinstance(part, slice) and part == slice(None) for part in key]
        i, j = (
            None if w else _position(*at) for w, *at in zip(whole, key, self.shape, strict=True)
        )
        if not any(whole):
            return self.entry(i, j)
        return AnyMatrix(
            self.rows if whole[0] else 1,
            self.cols if whole[1] else 1,
            lambda a, b: self.entry(a if whole[0] else i, b if whole[1] else j),
        )

    def row(self, i: Any) -> "AnyMatrix":
        return self[i, :]

    def col(self, j: Any) -> "AnyMatrix":
        return self[:, j]

    def transpose(self) -> "AnyMatrix":
        return AnyMatrix(self.cols, self.rows, lambda i, j: self.entry(j, i))

    T = property(transpose)

    def entrywise(self, operation: Callable[[Any, Any], Any], other: Any) -> "AnyMatrix":
        if not (isinstance(other, AnyMatrix) and same_sides(self.shape, other.shape)):
            raise ShapeDependentError("it combines matrices whose shapes may differ")
        return AnyMatrix(*self.shape, lambda i, j: operation(self.entry(i, j), other.entry(i, j)))

    def __add__(self, other: Any) -> "AnyMatrix":
        return self.entrywise(operator.add, other)

    def __sub__(self, other: Any) -> "AnyMatrix":
        return self.entrywise(operator.sub, other)

    def multiply_elementwise(self, other: Any) -> "AnyMatrix":
        return self.entrywise(operator.mul, other)

    def __mul__(self, other: Any) -> "AnyMatrix":
        if not isinstance(other, AnyMatrix):
            return self.__rmul__(other)
        if not same_sides((self.cols,), (other.rows,)):
            raise ShapeDependentError("it multiplies matrices whose shapes may not fit")

        def entry(i: Position, j: Position) -> Expr:
            return _sum(lambda k: self.entry(i, k) * other.entry(k, j), self.cols)

        return AnyMatrix(self.rows, other.cols, entry)

    __matmul__ = __mul__

    def __rmul__(self, scalar: Any) -> "AnyMatrix":
        scalar = sympy.sympify(scalar, strict=True)
        if scalar.is_Matrix:
            raise ShapeDependentError("it multiplies by a matrix of a fixed size")
        return AnyMatrix(*self.shape, lambda i, j: scalar * self.entry(i, j))

    def __neg__(self) -> "AnyMatrix":
        return -1 * self

    def __truediv__(self, scalar: Any) -> "AnyMatrix":
        return self.__rmul__(1 / sympy.sympify(scalar, strict=True))

    def __pow__(self, power: int) -> "AnyMatrix":
        if not isinstance(power, int) or power < 1:
            raise ShapeDependentError("it inverts a matrix")
        return self if power == 1 else self * self ** (power - 1)

    def applyfunc(self, function: Callable[[Expr], Any]) -> "AnyMatrix":
        return AnyMatrix.tabulated(*self.shape, lambda i, j: function(self.entry(i, j)))

    def total(self) -> Expr:
        return _sum(self.entry, *self.shape)

    def dot(self, other: "AnyMatrix") -> Expr:
        fits = same_sides(self.shape, other.shape)
        return self.multiply_elementwise(other if fits else other.T).total()

    def norm(self) -> Expr:
        return sympy.sqrt(self.dot(self))

    def trace(self) -> Expr:
        if not same_sides((self.rows,), (self.cols,)):
            raise ShapeDependentError("it takes the trace of a matrix that may not be square")
        return _sum(lambda i: self.entry(i, i), self.rows)

    _eval_trace = trace

    def doit(self, **_: Any) -> "AnyMatrix":
        return self

    expand = copy = as_mutable = as_immutable = doit


class ForAll(Boolean):
    """A formula for every value of some of its free indices."""

    @staticmethod
    def of(formula: Any, indices: list[Index]) -> Any:
        formula = sympy.sympify(formula, strict=True)
        names = (sympy.Symbol(str(index)) for index in indices)
        return ForAll(formula, *names) if indices else formula

    @property
    def indices(self) -> list[Index]:
        return [Index(name.name[0], int(name.name[1:])) for name in self.args[1:]]


def total_of(A: Any) -> Expr:
    """The sum of the entries, for SymPy's matrices too."""
    return A.total() if isinstance(A, AnyMatrix) else sympy.Add(*A)


def inner(A: Any, B: Any) -> Expr:
    """⟨A, B⟩, the sum of the products of the entries, for SymPy's matrices too."""
    return total_of(A.multiply_elementwise(B))
