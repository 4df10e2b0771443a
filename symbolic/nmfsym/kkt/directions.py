"""Unknowns for the directions of two vectors, each a column of W or a row of H.

One entry of each is scaled to 1. Where both factors have rank 2, a row of W is the one best fit to
its row of V. So parallel rows of V share an unknown, and so do parallel columns.
"""

from collections.abc import Iterable, Iterator
from itertools import combinations, product

from nmfsym.algebraic import ONE, Number
from nmfsym.cells import Atlas, Polynomial, Ray, charts, unknowns
from nmfsym.kkt.blocks import blocks
from nmfsym.kkt.model import Support
from nmfsym.linear import Rows, transpose


def first_parallel_rows(V: Rows) -> list[tuple[int, Number]]:
    """For each row, the first row that it is a positive multiple of, and the multiple."""
    totals = [sum(row) or ONE for row in V]
    scaled = [[entry / total for entry in row] for row, total in zip(V, totals, strict=True)]
    firsts = map(scaled.index, scaled)
    return [(first, total / totals[first]) for first, total in zip(firsts, totals, strict=True)]


def leading(V: Rows, rows: Iterable[int]) -> Support:
    """Those of these rows that are not 0, and no multiple of an earlier row."""
    lead = first_parallel_rows(V)
    return tuple(i for i in rows if lead[i][0] == i and any(V[i]))


def vectors(*sides: tuple[Rows, Support]) -> list[list[Polynomial]]:
    """For each V and support, a vector that has an entry for each row of that V."""
    zero, x = unknowns(sum(len(leading(*side)) - 1 for side in sides))
    fresh, found = iter(x), []
    for V, rows in sides:
        first, *others = leading(V, rows)
        entries = {first: zero + 1} | {i: next(fresh) for i in others}
        found.append([entries.get(i, zero) * ratio for i, ratio in first_parallel_rows(V)])
    return found


def atlas(V: Rows, rows: Support, columns: Support) -> Atlas:
    """Charts for a column of W and a row of H, with these supports.

    On some of the blocks of V, one of the two can tend to 0, or both. Each such limit gets a face.
    """
    every = list(enumerate(blocks(V)))
    labels = (
        [k for i in leading(V, rows) for k, block in every if i in block.rows],
        [k for j in leading(transpose(V), columns) for k, block in every if j in block.columns],
    )
    return charts(tuple(len(own) - 1 for own in labels), tuple(_rays(labels)))


def _rays(labels: tuple[list[int], ...]) -> Iterator[Ray]:
    """`labels` holds the block that each leading entry of each vector is in."""
    used = sorted({block for own in labels for block in own})
    sets = [chosen for size in range(len(used) - 1, 0, -1) for chosen in combinations(used, size)]
    for fading, chosen in product([(0,), (1,), (0, 1)], sets):
        small = [[k in fading and block in chosen for block in own] for k, own in enumerate(labels)]
        yield tuple(other - first for first, *rest in small for other in rest)
