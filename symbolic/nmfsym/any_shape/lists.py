"""Ranges, lists and iterators of symbolic length, and Python's functions on them."""

from collections.abc import Callable
from typing import Any, Self

from nmfsym.any_shape.matrices import AnyIndex, AnyMatrix, Opaque, Side, over, places, same_sides
from nmfsym.any_shape.sums import Index, ShapeDependentError, total


class _Iterable(Opaque):
    _is_iterator = _is_used = False

    def as_iterator(self) -> Self:
        self._is_iterator, self._is_used = True, False
        return self

    def used(self) -> Self:
        if self._is_iterator and self._is_used:
            raise ShapeDependentError("it uses a generator or a zip twice")
        self._is_used = True
        return self


class Grid(_Iterable):
    """A range, the entries of a matrix, or a zip of those, with a side that is symbolic."""

    what = "a range whose length depends on the shape"

    def __init__(self, sides: tuple[Side, ...], element: Callable[..., Any]) -> None:
        self.sides, self.element = sides, element


class Terms(_Iterable):
    """The result of a comprehension: elements, each for every value of its indices."""

    what = "a list whose length depends on the shape"

    def __init__(self, groups: list[tuple[list[Index], Any]], is_starred: bool = False) -> None:
        self.groups, self.is_starred = groups, is_starred

    def __add__(self, other: Any) -> "Terms":
        return Terms(self.groups + terms_of(other).groups)

    def __iadd__(self, other: Any) -> "Terms":
        self.groups = self.groups + terms_of(other).groups
        return self

    def __radd__(self, other: Any) -> "Terms":
        return Terms(terms_of(other).groups + self.groups)


def as_seen(position: Any) -> Any:
    return AnyIndex(position) if isinstance(position, Index) else position


def once(x: Any) -> Any:
    """A generator or a zip, which is empty after its first use."""
    return x.as_iterator() if isinstance(x, _Iterable) else iter(x)


def _grid(x: Any) -> Grid:
    if isinstance(x, Grid):
        return x.used()
    if not isinstance(x, AnyMatrix):
        raise ShapeDependentError("it pairs a list whose length depends on the shape with another")
    if same_sides((x.cols,), (1,)):
        return Grid((x.rows,), lambda i: x.entry(i, 0))
    return (
        Grid((x.cols,), lambda j: x.entry(0, j))
        if same_sides((x.rows,), (1,))
        else Grid(x.shape, x.entry)
    )


def terms_of(x: Any) -> Terms:
    if isinstance(x, Terms):
        return x.used()
    if not isinstance(x, AnyMatrix | Grid):
        return Terms([([], element) for element in x])
    grid = _grid(x)
    return Terms([(over(place), grid.element(*place)) for place in places(*grid.sides)])


def groups_of(arguments: tuple[Any, ...]) -> list[tuple[list[Index], Any]]:
    parts: Any = (
        x.groups if isinstance(x, Terms) and x.is_starred else [([], x)] for x in arguments
    )
    return [group for part in parts for group in part]


def sum_of_terms(x: Any, start: Any = 0) -> Any:
    return sum((total(term, own) if own else term for own, term in terms_of(x).groups), start)


def listed(x: Any) -> Any:
    if isinstance(x, Terms):
        return Terms(terms_of(x).groups)
    grid = _grid(x)
    return Grid(grid.sides, grid.element)


def zipped(*parts: Any) -> Grid:
    first, *_ = grids = list(map(_grid, parts))
    if not all(same_sides(first.sides, grid.sides) for grid in grids):
        raise ShapeDependentError("it zips matrices whose shapes may differ")
    return Grid(first.sides, lambda *place: tuple(grid.element(*place) for grid in grids))
