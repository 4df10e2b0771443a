"""The KKT points of the orthant whose live components, if any, are parallel in W or in H.

Their product is then whᵀ, for a Perron pair of some connected blocks of V that share their
largest singular value. With R = V − WH, a dead component is (0, g) with Rg = 0, or its transpose.
Live components share w and split h into parts g with Rg = 0, or the transpose of that. All these
conditions are linear.
"""

from collections.abc import Iterator
from functools import partial
from itertools import combinations, combinations_with_replacement

from nmfsym.algebraic import ZERO, Number, compare
from nmfsym.kkt.blocks import Block, blocks
from nmfsym.kkt.cones import faces
from nmfsym.kkt.model import Cell, Component, Pattern, RationalProblem, Subproblem, support_pattern
from nmfsym.linear import Rows, Vector, dot, kernel, support, transpose

_Parts = tuple[list[Component], int]
"""Some of a point's components, and the dimension that they add."""


def cases(problem: RationalProblem) -> Iterator[Subproblem]:
    """One for the product 0, and one for each set of blocks that may share a Perron value."""
    V, (n, m, r) = problem.V, problem.shape
    zero_rows = "".join("0" if any(row) else "?" for row in V)
    zero_columns = "".join("0" if any(column) else "?" for column in transpose(V))
    yield Subproblem(
        (Pattern.of([(zero_rows, zero_columns)] * r),), partial(_without_product, V, r)
    )
    every = list(blocks(V))
    for chosen in (c for size in range(len(every)) for c in combinations(every, size + 1)):
        # FamilyPart Perron values can take long, so here we only compare their rational bounds.
        if max(b.row_sums[0] for b in chosen) <= min(b.row_sums[-1] for b in chosen):
            w = support_pattern([i for block in chosen for i in block.rows], n)
            h = support_pattern([j for block in chosen for j in block.columns], m)
            firsts = [(w, h)] if r == 1 else [(w, "?" * m), ("?" * n, h)]
            rest = [("?" * n, "?" * m)] * (r - 1)
            patterns = tuple(Pattern.of([first, *rest]) for first in firsts)
            yield Subproblem(patterns, partial(_with_product, V, r, chosen))


def _without_product(V: Rows, r: int) -> Iterator[Cell]:
    for components, dimension in _dead(V, r):
        yield _cell(components, dimension, any(map(any, V)), has_one_product=True)


def _with_product(V: Rows, r: int, chosen: tuple[Block, ...]) -> Iterator[Cell]:
    values = [block.perron_value() for block in chosen]
    if any(compare(values[0], other) for other in values[1:]):
        return
    w, h = _perron_pair(V, values[0], chosen)
    R = [[v - a * b for v, b in zip(row, h, strict=True)] for row, a in zip(V, w, strict=True)]
    misfit, inner_misfit = any(map(any, R)), any(any(R[i]) for i in support(w))
    for count in range(1, r + 1):
        dead = list(_dead(R, r - count))
        saddles = (count < r and misfit) or (count > 1 and inner_misfit)
        for live, splitting in _live(R, w, h, count):
            for others, freedom in dead:
                # The ratios between the blocks' weights are free, and change none of the cones.
                dimension = len(chosen) - 1 + splitting + freedom
                yield _cell(live + others, dimension, saddles, has_one_product=len(chosen) == 1)


def _cell(
    components: list[Component], dimension: int, saddles: bool, *, has_one_product: bool
) -> Cell:
    one_orbit = dimension == Cell(components, dimension).scalings
    return Cell(
        components,
        dimension,
        one_orbit,
        saddles,
        has_one_product=has_one_product,
        is_orbit=one_orbit,
    )


def _perron_pair(V: Rows, value: Number, chosen: tuple[Block, ...]) -> Component:
    w = [ZERO] * len(V)
    for block in chosen:
        shifted = [
            [entry - value * int(i == k) for k, entry in enumerate(row)]
            for i, row in enumerate(block.gram)
        ]
        [vector] = kernel(shifted, len(shifted))  # simple, and positive as one of its entries is 1
        for i, entry in zip(block.rows, vector, strict=True):
            w[i] = entry
    length = dot(w, w)
    return w, [dot(column, w) / length for column in transpose(V)]


def _dead(R: Rows, count: int) -> Iterator[_Parts]:
    n, m = len(R), len(R[0])
    kinds: list[tuple[Component, int]] = []
    if count:
        kinds += [(([ZERO] * n, g), dimension) for g, dimension in faces(R, m)]
        kinds += [((u, [ZERO] * m), dimension) for u, dimension in faces(transpose(R), n) if any(u)]
    for chosen in combinations_with_replacement(kinds, count):
        yield [component for component, _ in chosen], sum(dimension for _, dimension in chosen)


def _live(R: Rows, w: Vector, h: Vector, count: int) -> Iterator[_Parts]:
    if count == 1:
        yield [(w, h)], 1
        return
    for parts, dimension in _splittings(R, h, count):
        yield [(w, g) for g in parts], dimension + count
    for parts, dimension in _splittings(transpose(R), w, count):
        yield [(u, h) for u in parts], dimension + count


def _splittings(R: Rows, h: Vector, count: int) -> Iterator[tuple[Rows, int]]:
    """The ways to write h as a sum of non-zero g ≥ 0 with Rg = 0: the cone Σg = τh, at τ = 1."""
    m = len(h)
    A = [
        [ZERO] * (k * m) + row + [ZERO] * ((count - 1 - k) * m + 1)
        for k in range(count)
        for row in R
    ]
    A += [[ZERO + int(i == j) for i in range(m)] * count + [-h[j]] for j in range(m)]
    for (*x, tau), dimension in faces(A, count * m + 1):
        parts = [x[k * m : (k + 1) * m] for k in range(count)]
        if all(map(any, parts)):
            yield [[entry / tau for entry in g] for g in parts], dimension - 1
