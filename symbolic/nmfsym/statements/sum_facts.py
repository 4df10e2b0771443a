"""Equations and inequalities between sums over indices, each true for all shapes."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations, permutations, product
from typing import NamedTuple

import sympy
from sympy import Expr

from nmfsym.any_shape.sums import (
    SIZES,
    Entry,
    Index,
    IndexSum,
    NonnegativeSum,
    Position,
    entries_of,
    fresh,
    is_plainly_nonnegative,
    renamed,
    substituted,
    sum_of,
    summed,
    total,
    with_fresh_indices,
)
from nmfsym.deadline import check_time
from nmfsym.statements.domain import Fact, Unknowns
from nmfsym.statements.formula import Relation, any_of

Positions = Mapping[str, Sequence[Position]]
"""For each letter, the free indices and whole numbers that are in use."""

_MOST_ENTRIES, _MOST_SPECIALISATIONS = 8, 400
_PART = "a part of a sum of non-negative terms is at most the whole"
_CAUCHY_SCHWARZ, _SQUARES = "the Cauchy–Schwarz inequality", "a sum of squares is not negative"


class Slack(NamedTuple):
    """Σ weight·(∂F/∂x − c), for one kind of entry x. It holds the sum that it came from, times −2.

    It is 0 if the weight holds x, and otherwise at least 0 if the weight is.
    """

    value: Expr
    operator: str
    text: str


def slacks(own: IndexSum, x: Unknowns, c: Expr) -> Iterator[Slack]:
    """One for each place where the sum has Σ_j V_ij H_kj, or Σ_i V_ij W_ik."""
    uses = Counter(index for _, *place in own.entries for index in place)
    for a, b in permutations(range(len(own.entries)), 2):
        (first, i, j), (second, row, column) = own.entries[a], own.entries[b]
        if (first, second, column) == ("V", "H", j):
            inner, entry, gradient = j, ("W", i, row), x.gradient[0]
        elif (first, second, row) == ("V", "W", i):
            inner, entry, gradient = i, ("H", column, j), x.gradient[1]
        else:
            continue
        if inner not in summed(own.entries) or uses[inner] != 2:
            continue
        weight = [other for k, other in enumerate(own.entries) if k not in (a, b)]
        opened = {index: fresh(index.letter) for index in summed(own.entries) if index != inner}
        [(_, *place)] = renamed([entry], opened)
        term = sum_of(renamed(weight, opened)) * (gradient.entry(*place) - c)
        value, text = total(term, list(opened.values())), _spelled(weight, entry, c)
        if entry in weight or is_plainly_nonnegative(own):
            yield Slack(value, "==" if entry in weight else ">=", "Σ " * bool(opened) + text)
        if not opened:  # one entry of the gradient, whose own entry of x stands outside the sum
            yield Slack(sum_of([entry]) * value, "==", _spelled([entry], entry, c))


def _spelled(weight: list[Entry], entry: Entry, c: Expr) -> str:
    *factors, own = (f"{name}[{i},{j}]" for name, i, j in [*weight, entry])
    return " ".join([*factors, f"(∂F/∂{own} − c)" if c else f"∂F/∂{own}"])


def first_order_facts(sums: Iterable[IndexSum], x: Unknowns, c: Expr) -> Iterator[Fact]:
    for slack in (slack for own in sums for slack in slacks(own, x, c)):
        reason = f"{slack.text} {'= 0' if slack.operator == '==' else '≥ 0'}"
        yield Fact(reason, Relation(slack.value, slack.operator))


def exact_fit_facts(sums: Iterable[IndexSum], x: Unknowns) -> Iterator[Fact]:
    """Where F = 0, a factor V may be replaced by WH."""
    misfit, fit = Relation(x.objective, ">"), x.W * x.H
    for own in sums:
        opened = {index: fresh(index.letter) for index in summed(own.entries)}
        entries = list(renamed(own.entries, opened))
        if factor := next((entry for entry in entries if entry[0] == "V"), None):
            entries.remove(factor)
            replaced = total(sum_of(entries) * fit.entry(*factor[1:]), list(opened.values()))
            yield Fact("F = 0 only if V = WH", any_of(misfit, Relation(own, "==", replaced)))


def sign_facts(sums: Iterable[IndexSum], is_positive: bool) -> Iterator[Fact]:
    for own in filter(is_plainly_nonnegative, sums):
        is_strict = is_positive and all(name == "V" for name, *_ in own.entries)
        yield Fact("the signs of the entries", Relation(own, ">" if is_strict else ">="))


def facts_of_nonnegative_sums(sums: Iterable[NonnegativeSum], at: Positions) -> Iterator[Fact]:
    """Each is at least 0, and at least each part of it. A square also bounds the plain sum."""
    for term, over, value in sums:
        if isinstance(value, IndexSum) and is_plainly_nonnegative(value):
            continue  # `part_facts` has these
        yield Fact("a sum of non-negative terms is not negative", Relation(value, ">="))
        for choice in product(*([index, *at[index.letter]] for index in over)):
            fixed = {index: own for index, own in zip(over, choice, strict=True) if own != index}
            if fixed and not set(fixed.values()) & set(over):
                part = total(substituted(term, fixed), [x for x in over if x not in fixed])
                yield Fact(_PART, Relation(part, ">="))
                yield Fact(_PART, Relation(part, "<=", value))
        if term.is_Pow and term.exp == 2:
            count = sympy.Mul(*(SIZES[index.letter] for index in over))
            yield Fact(_CAUCHY_SCHWARZ, Relation(total(term.base, over) ** 2, "<=", count * value))


def part_facts(monomials: Iterable[Expr], known: set[IndexSum], at: Positions) -> Iterator[Fact]:
    """Holding a summed index at one value, or equal to another, drops non-negative terms."""
    for whole in filter(is_plainly_nonnegative, monomials):
        waiting, seen = [whole], {whole}
        while waiting and len(seen) < _MOST_SPECIALISATIONS:
            check_time()
            entries = entries_of(waiting.pop(0))
            for index in (bound := summed(entries)):
                later = [other for other in bound if other.letter == index.letter and other > index]
                for other in (*later, *at[index.letter]):
                    if (part := sum_of(renamed(entries, {index: other}))) not in seen:
                        seen.add(part)
                        waiting.append(part)
                        if part.atoms(IndexSum) <= known:
                            yield Fact(_PART, Relation(part, "<=", whole))


def cauchy_schwarz_facts(known: set[IndexSum]) -> Iterator[Fact]:
    """For each way to read a sum as ⟨A, B⟩ in which ‖A‖² and ‖B‖² are known sums too."""
    for own in sorted(known, key=str):
        if len(own.entries) > _MOST_ENTRIES or not summed(own.entries):
            continue
        for first, second in dict.fromkeys(_squared_norms(own.entries)):
            if first == second == own:
                yield Fact(_SQUARES, Relation(own, ">="))
            elif (first * second).atoms(IndexSum) <= known:
                yield Fact(_SQUARES, Relation(2 * own, "<=", first + second))
                yield Fact(_SQUARES, Relation(-2 * own, "<=", first + second))
                yield Fact(_CAUCHY_SCHWARZ, Relation(own**2, "<=", first * second))
        yield from _product_of_norms(own, known)


def _squared_norms(entries: Sequence[Entry]) -> Iterator[tuple[Expr, Expr]]:
    every = range(len(entries))
    for chosen in (
        c for size in range(1, len(entries) // 2 + 1) for c in combinations(every, size)
    ):
        check_time()
        halves = [[entries[k] for k in every if (k in chosen) == side] for side in (True, False)]
        shared = set(summed(halves[0])) & set(summed(halves[1]))
        yield _squared_norm(halves[0], shared), _squared_norm(halves[1], shared)
    bound = summed(entries)
    for over in (
        c for size in (1, 2) for c in combinations(bound, size)
    ):  # against a vector of ones
        yield _squared_norm(entries, set(over)), sympy.Mul(*(SIZES[x.letter] for x in over))


def _squared_norm(entries: Sequence[Entry], over: set[Index]) -> Expr:
    """Of the array that is left when all but these indices are summed."""
    held = {index: fresh(index.letter) for index in over}
    copy = renamed(
        with_fresh_indices(renamed(entries, held)), {new: old for old, new in held.items()}
    )
    return sum_of([*entries, *copy])


def _product_of_norms(own: IndexSum, known: set[IndexSum]) -> Iterator[Fact]:
    """By Cauchy–Schwarz at each index in turn. One that occurs once meets a vector of ones."""
    uses = Counter(index for entry in own.entries for index in summed([entry]))
    norms = [sum_of([entry, entry]) for entry in own.entries]
    bound = sympy.Mul(*norms, *(SIZES[index.letter] for index in uses if uses[index] == 1))
    if bound.atoms(IndexSum) <= known and bound != own**2:
        powers = bound.as_powers_dict()
        if all(power % 2 == 0 for power in powers.values()):
            root = sympy.Mul(*(base ** (power // 2) for base, power in powers.items()))
            yield Fact(_CAUCHY_SCHWARZ, Relation(own, "<=", root))
        else:
            yield Fact(_CAUCHY_SCHWARZ, Relation(own**2, "<=", bound))
