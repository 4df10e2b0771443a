"""The exact factorizations V = WH of a matrix with two rows, at any rank.

With two rows they are the only KKT points whose live columns of W are not all parallel. A column
of W is zero or a multiple of (1 − x, x). Which patterns H can have depends only on where each x
stands among the directions of V's columns.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import combinations_with_replacement, pairwise, product

from nmfsym.algebraic import ONE, ZERO, between
from nmfsym.kkt.cones import faces
from nmfsym.kkt.model import Cell, Pattern, Subproblem, signs
from nmfsym.linear import Rows, Vector, transpose

_Position = tuple[Vector, int]
"""A column of W, and the dimension of the set of columns that stand where it does."""


def cases(V: Rows, r: int) -> Iterator[Subproblem]:
    cuts = sorted({ZERO, ONE, *(b / (a + b) for a, b in transpose(V) if a + b)})
    places = [(x, 1) for x in cuts] + [(between(*gap), 2) for gap in pairwise(cuts)]
    positions = [([(1 - x) * x.q, x * x.q], dimension) for x, dimension in places]
    for chosen in combinations_with_replacement([*positions, ([ZERO, ZERO], 0)], r):
        pattern = Pattern.of((signs(w), "?" * len(V[0])) for w, _ in chosen)
        yield Subproblem((pattern,), partial(_cells, V, chosen))


def _cells(V: Rows, chosen: tuple[_Position, ...]) -> Iterator[Cell]:
    columns = [w for w, _ in chosen]
    for solutions in product(*(_solutions(columns, v) for v in transpose(V))):
        H = transpose([h for h, _ in solutions])
        dimension = sum(freedom for _, freedom in (*chosen, *solutions))
        cell = Cell(list(zip(columns, H, strict=True)), dimension, has_one_product=True)
        yield replace(cell, is_orbit=dimension == cell.scalings)


def _solutions(columns: Rows, v: Vector) -> Iterator[tuple[Vector, int]]:
    """The h ≥ 0 with Wh = v, by support: the cone Wh = τv, at τ = 1."""
    for (*h, tau), dimension in faces(transpose([*columns, [-e for e in v]]), len(columns) + 1):
        if tau:
            yield [entry / tau for entry in h], dimension - 1
