"""Solve one pattern for all those that a symmetry of V carries it to.

A matrix with symmetries tends to have singular solutions, which are the dearest to find.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import permutations
from typing import TypeVar

from nmfsym.kkt.model import Cell, Pattern, Subproblem
from nmfsym.linear import Rows, transpose

_Entry = TypeVar("_Entry")
_Symmetry = tuple[Sequence[int], Sequence[int]]
"""An order of the rows and one of the columns, which together leave V as it is."""


def by_orbits(V: Rows, cases: Iterable[Subproblem]) -> Iterator[Subproblem]:
    """Each case must have one pattern, which alone says what the case holds."""
    symmetries, seen = list(_symmetries(V)), set[Pattern]()
    for case in cases:
        [pattern] = case.patterns
        if pattern not in seen:
            orbit = {_image(pattern, symmetry): symmetry for symmetry in symmetries}
            seen.update(orbit)
            yield Subproblem(tuple(orbit), partial(_images, case.cells, list(orbit.values())))


def _symmetries(V: Rows) -> Iterator[_Symmetry]:
    """The identity comes first. Those that only exchange equal columns are left out."""
    given = transpose(V)
    places = sorted(range(len(given)), key=given.__getitem__)
    for rows in permutations(range(len(V))):
        moved = [_ordered(column, rows) for column in given]
        sources = sorted(range(len(given)), key=moved.__getitem__)
        columns = [source for _, source in sorted(zip(places, sources, strict=True))]
        if _ordered(moved, columns) == given:
            yield rows, columns


def _ordered(x: Sequence[_Entry], order: Sequence[int]) -> list[_Entry]:
    return [x[i] for i in order]


def _image(pattern: Pattern, symmetry: _Symmetry) -> Pattern:
    rows, columns = symmetry
    return Pattern.of(
        ("".join(_ordered(w, rows)), "".join(_ordered(h, columns))) for w, h in pattern.components
    )


def _images(cells: Callable[[], Iterable[Cell]], symmetries: list[_Symmetry]) -> Iterator[Cell]:
    for cell in cells():
        for rows, columns in symmetries:
            moved = [(_ordered(w, rows), _ordered(h, columns)) for w, h in cell.components]
            yield replace(cell, components=moved)
