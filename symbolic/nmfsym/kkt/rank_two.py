"""The KKT points of the orthant, at r = 2, whose product has rank 2.

Each is a mixing (WM, M⁻¹H) of a reduced KKT point, in which neither column of W has its support
inside the other's. `reduced` finds those, for each pair of patterns of W and H.
"""

from collections.abc import Iterator
from functools import partial
from itertools import combinations, product

from nmfsym.algebraic import ZERO, Number, between, compare
from nmfsym.kkt.blocks import blocks
from nmfsym.kkt.model import Case, Cell, Component, Pattern, Support, Supports, marks, subsets
from nmfsym.kkt.reduced import is_nested, reduced_points
from nmfsym.linear import Rows, Vector, support, transpose


def cases(V: Rows) -> Iterator[Case]:
    """One for each pair of supports of W's columns, and each support of each column of H."""
    rows = [i for i, row in enumerate(V) if any(row)]  # a live component is 0 on the other rows
    for first, second in combinations(subsets(rows), 2):
        if not set(first) <= set(second):
            options = [_line_supports(v, (first, second)) for v in transpose(V)]
            for columns in product(*options):
                W, H = (first, second), _flipped(columns, 2)
                lines = zip(V, _flipped(W, len(V)), strict=True)
                if all(H) and all(row in _line_supports(v, H) for v, row in lines):
                    yield Case((_pattern(V, W, H),), partial(_cells, V, W, H))


def _flipped(supports: Supports, size: int) -> Supports:
    """The supports of a matrix's rows from those of its columns, or the other way round."""
    return tuple(tuple(k for k, own in enumerate(supports) if i in own) for i in range(size))


def _line_supports(v: Vector, other: Supports) -> list[Support]:
    """What a column of H can be, given V's column v and W's supports; and likewise for a row of W.

    H_kj > 0 needs W_k · v > 0, and H_j = 0 needs W_k · v = 0 for both k. If the two W_k are
    orthogonal, then W_k · v > 0 is also enough.
    """
    meeting = tuple(k for k, own in enumerate(other) if any(v[i] for i in own))
    overlap = set(other[0]) & set(other[1])
    return [(0,), (1,), (0, 1)] if len(meeting) == 2 and overlap else [meeting]


def _pattern(V: Rows, W: Supports, H: Supports) -> Pattern:
    left, right = [marks(rows, len(V)) for rows in W], [marks(columns, len(V[0])) for columns in H]
    if is_nested(H):  # mixing fills zeros of W, and makes zeros in H
        left, right = [w.replace("0", "?") for w in left], [h.replace("+", "?") for h in right]
    return Pattern.of(zip(left, right, strict=True))


def _cells(V: Rows, W: Supports, H: Supports) -> Iterator[Cell]:
    if not is_nested(H) and sum(map(len, H)) < sum(map(len, W)):  # H has fewer unknowns
        yield from (cell.transposed() for cell in _cells(transpose(V), H, W))
        return
    if _blocks_allow(V, W, H):
        for first, second, dimension in reduced_points(V, W, H):
            yield from _mixings(first, second, dimension)


def _blocks_allow(V: Rows, W: Supports, H: Supports) -> bool:
    """A block that both components fill has the Perron value of WH. No block in use has a larger
    one, and a block that only one component uses has a smaller one.
    """
    every = list(blocks(V))
    used = [[k for k in (0, 1) if set(block.rows) & set(W[k])] for block in every]
    for top in every if len(every) > 1 else ():
        if all(set(top.rows) <= set(W[k]) and set(top.columns) <= set(H[k]) for k in (0, 1)):
            for block, components in zip(every, used, strict=True):
                order = compare(top.perron_value(), block.perron_value())
                if components and (order < 0 or (order == 0 and len(components) == 1)):
                    return False
    return True


def _mixings(first: Component, second: Component, dimension: int) -> Iterator[Cell]:
    """The faces of the rectangle of M = [1 s; t 1] that keep M⁻¹H non-negative."""
    (w1, h1), (w2, h2) = first, second
    no_zero_line = all(
        any(pair) for x, y in ((w1, w2), (h1, h2)) for pair in zip(x, y, strict=True)
    )
    for (s, s_moves), (t, t_moves) in product(_shares(h1, h2), _shares(h2, h1)):
        det, moves = 1 - s * t, s_moves + t_moves
        components = [
            (_plus(w1, t, w2), [entry / det for entry in _plus(h1, -s, h2)]),
            (_plus(w2, s, w1), [entry / det for entry in _plus(h2, -t, h1)]),
        ]
        alike = dimension == 0 and (moves == 0 or no_zero_line)
        yield Cell(components, dimension + moves + 2, alike)


def _shares(h: Vector, g: Vector) -> list[tuple[Number, int]]:
    """The s ≥ 0 with h − sg ≥ 0: each end, and a point between, with their dimensions."""
    if not support(g) <= support(h):
        return [(ZERO, 0)]
    most = min(h[j] / g[j] for j in support(g))
    return [(ZERO, 0), (between(ZERO, most), 1), (most, 0)]


def _plus(x: Vector, times: Number, y: Vector) -> Vector:
    return [a + times * b for a, b in zip(x, y, strict=True)]
