"""A normal form for sums, over indices of symbolic range, of products of matrix entries.

A sum is multiplied out. Only three rules are then used: factors commute, a summed index may be
renamed, and a sum falls apart where its factors share no summed index. Each rule holds for
matrices of any size. So two expressions with one normal form are equal for all shapes. Traces,
matrix products and entrywise products are all such sums.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache
from itertools import combinations, count, permutations, product
from typing import Any, NamedTuple

import sympy
from sympy import Expr, Symbol

from nmfsym.deadline import check_time
from nmfsym.linear import connected_parts

SIZES = {"i": Symbol("p.n", positive=True), "j": Symbol("p.m", positive=True)}
SIZES["k"] = Symbol("p.r", positive=True)
_MOST_RENAMINGS = 20_000
_NUMBERS = count(1)


class ShapeDependentError(BaseException):
    """The computation needs the sizes. No `except Exception` in a statement can hide this."""


class Index(NamedTuple):
    """`letter` is i for a row of V, j for a column, and k for a component.

    A negative `number` marks an index that is summed over, and a positive one a free index.
    """

    letter: str
    number: int

    def __str__(self) -> str:
        return self.letter + (str(self.number) if self.number > 0 else "′" * (-1 - self.number))


Position = Index | int
Entry = tuple[str, Position, Position]
"""A matrix's name, a row and a column."""


class IndexSum(Symbol):
    """A product of entries, summed over its negative indices. The name spells it out."""

    __slots__ = ("entries",)

    def __new__(cls, entries: tuple[Entry, ...]) -> "IndexSum":
        text = " ".join(f"{name}[{i},{j}]" for name, i, j in entries)
        made = Symbol.__xnew__(cls, f"Σ({text})" if summed(entries) else text, real=True)
        made.entries = entries
        return made


def fresh(letter: str) -> Index:
    return Index(letter, next(_NUMBERS))


def indices(entries: Iterable[Entry]) -> list[Index]:
    return sorted({x for _, *place in entries for x in place if isinstance(x, Index)})


def summed(entries: Iterable[Entry]) -> list[Index]:
    return [index for index in indices(entries) if index.number < 0]


def free_indices(e: Any) -> set[Index]:
    return {index for s in e.atoms(IndexSum) for index in indices(s.entries) if index.number > 0}


def renamed(entries: Iterable[Entry], names: Mapping[Any, Position]) -> tuple[Entry, ...]:
    return tuple((name, names.get(i, i), names.get(j, j)) for name, i, j in entries)


def with_fresh_indices(entries: Sequence[Entry]) -> tuple[Entry, ...]:
    """The same sum, with summed indices that no other has."""
    return renamed(entries, {x: Index(x.letter, -100 - next(_NUMBERS)) for x in summed(entries)})


def sum_of(entries: Sequence[Entry]) -> Expr:
    """The normal form of one product, summed over its negative indices."""
    own = [set(summed([entry])) for entry in entries]
    links = ((a, b) for a, b in combinations(range(len(own)), 2) if own[a] & own[b])
    parts = [[entries[a] for a in part] for part in connected_parts(range(len(own)), links)]
    return sympy.Mul(*(_canonical(renamed(part, _numbered(summed(part)))) for part in parts))


def _numbered(order: Iterable[Index]) -> dict[Index, Index]:
    numbers = {letter: count(-1, -1) for letter in SIZES}
    return {index: Index(index.letter, next(numbers[index.letter])) for index in order}


@lru_cache(maxsize=2**14)
def _canonical(entries: tuple[Entry, ...]) -> IndexSum:
    """The first spelling, among all ways to number the summed indices."""
    check_time()
    groups = [[x for x in summed(entries) if x.letter == letter] for letter in SIZES]
    if math.prod(math.factorial(len(group)) for group in groups) > _MOST_RENAMINGS:
        raise ShapeDependentError("a sum has too many indices")
    orders = (sum(choice, ()) for choice in product(*map(permutations, groups)))
    spellings = (sorted(renamed(entries, _numbered(order)), key=str) for order in orders)
    return IndexSum(tuple(min(spellings, key=str)))


def substituted(e: Any, names: Mapping[Any, Position]) -> Any:
    """With other positions in place of these free indices."""
    return e.xreplace({s: sum_of(renamed(s.entries, names)) for s in e.atoms(IndexSum)})


def entries_of(monomial: Expr) -> list[Entry]:
    """A product of powers of sums, as one sum."""
    entries: list[Entry] = []
    for base, power in (factor.as_base_exp() for factor in sympy.Mul.make_args(monomial)):
        if not (isinstance(base, IndexSum) and power.is_Integer and power > 0):
            raise ShapeDependentError("a summand is not a polynomial in the entries")
        entries += [entry for _ in range(power) for entry in with_fresh_indices(base.entries)]
    return entries


class NonnegativeSum(NamedTuple):
    """A sum whose terms are plainly not negative, which its normal form would hide."""

    term: Expr
    over: tuple[Index, ...]
    value: Expr


_NONNEGATIVE_SUMS: ContextVar[list[NonnegativeSum] | None] = ContextVar("sums", default=None)


@contextmanager
def recording(sums: list[NonnegativeSum]) -> Iterator[None]:
    """Note each such sum that is formed meanwhile, given that V, W and H are not negative."""
    token = _NONNEGATIVE_SUMS.set(sums)
    try:
        yield
    finally:
        _NONNEGATIVE_SUMS.reset(token)


def is_plainly_nonnegative(e: Expr, sums: Sequence[NonnegativeSum] = ()) -> bool:
    if isinstance(e, IndexSum):
        return all(name in ("V", "W", "H") for name, *_ in e.entries)
    if any(e == known.value for known in sums):
        return True
    if e.is_Add or e.is_Mul:
        return all(is_plainly_nonnegative(part, sums) for part in e.args)
    if e.is_Pow and e.exp.is_Integer and e.exp > 0:
        roots = (power for power in e.base.atoms(sympy.Pow) if not power.exp.is_Integer)
        is_real = all(is_plainly_nonnegative(root.base, sums) for root in roots)
        return (e.exp.is_even and is_real) or is_plainly_nonnegative(e.base, sums)
    return bool(e.is_Atom and e.is_nonnegative)


def is_known_nonnegative(e: Expr) -> bool:
    """Plainly so, or as one of the sums that have been recorded so far."""
    return is_plainly_nonnegative(e, _NONNEGATIVE_SUMS.get() or ())


def total(term: Any, over: Sequence[Index]) -> Expr:
    """The normal form of the sum of a term over some of its free indices.

    >>> i, j = fresh("i"), fresh("j")
    >>> total((1 + sum_of([("V", i, j)])) ** 2, [i, j])
    Σ(V[i,j] V[i,j]) + 2*Σ(V[i,j]) + p.m*p.n
    """
    term = sympy.sympify(term, strict=True)
    if not over:
        return term
    names, parts = {x: Index(x.letter, -100 - next(_NUMBERS)) for x in over}, []
    for monomial in sympy.Add.make_args(sympy.expand(term)):
        check_time()
        inside, outside = sympy.sift(
            sympy.Mul.make_args(monomial), lambda f: bool(free_indices(f) & set(over)), binary=True
        )
        entries = [entry for factor in inside for entry in entries_of(factor)]
        unused = [SIZES[x.letter] for x in over if x not in indices(entries)]
        parts.append(sympy.Mul(*outside, *unused, sum_of(renamed(entries, names))))
    value, sums = sympy.Add(*parts), _NONNEGATIVE_SUMS.get()
    if sums is not None and is_plainly_nonnegative(term, sums):
        sums.append(NonnegativeSum(term, tuple(over), value))
    return value
