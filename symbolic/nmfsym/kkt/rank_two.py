"""The KKT points of the orthant, at r = 2, whose product has rank 2.

Each is a mixing (WM, M⁻¹H) of a reduced KKT point, in which neither column of W has its support
inside the other's. `reduced` or `crosswise` finds those, for each pair of patterns of W and H.
"""

from collections.abc import Iterator
from functools import partial
from itertools import combinations, permutations, product

from nmfsym.algebraic import ZERO, Number, between, compare
from nmfsym.kkt.blocks import blocks
from nmfsym.kkt.crosswise import crosswise_points
from nmfsym.kkt.directions import first_parallel_rows, leading
from nmfsym.kkt.model import (
    Cell,
    Component,
    Pattern,
    Reduced,
    Subproblem,
    Support,
    Supports,
    fills,
    is_nested,
    subsets,
    support_pattern,
)
from nmfsym.kkt.reduced import reduced_points
from nmfsym.linear import Rows, Vector, support, transpose


def cases(V: Rows) -> Iterator[Subproblem]:
    """One for each pair of supports of W's columns, and each support of each column of H."""
    rows = [i for i, row in enumerate(V) if any(row)]  # a live component is 0 on the other rows
    same_row, same_column = (
        [first for first, _ in first_parallel_rows(A)] for A in (V, transpose(V))
    )
    for first, second in combinations(subsets(rows), 2):
        if not set(first) <= set(second) and _respects_parallel_lines((first, second), same_row):
            options = [_line_supports(v, (first, second)) for v in transpose(V)]
            for columns in product(*options):
                W, H = (first, second), _transposed_supports(columns, 2)
                lines = zip(V, _transposed_supports(W, len(V)), strict=True)
                fits = all(row in _line_supports(v, H) for v, row in lines)
                if all(H) and _respects_parallel_lines(H, same_column) and fits:
                    yield Subproblem((_pattern(V, W, H),), partial(_cells, V, W, H))


def _respects_parallel_lines(supports: Supports, firsts: list[int]) -> bool:
    """Each line of a factor is the one best fit to its line of V, so parallel lines stay so."""
    return all((i in own) == (first in own) for own in supports for i, first in enumerate(firsts))


def _transposed_supports(supports: Supports, size: int) -> Supports:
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
    left, right = (
        [support_pattern(rows, len(V)) for rows in W],
        [support_pattern(columns, len(V[0])) for columns in H],
    )
    if is_nested(H):  # mixing fills zeros of W, and makes zeros in H
        left, right = [w.replace("0", "?") for w in left], [h.replace("+", "?") for h in right]
    return Pattern.of(zip(left, right, strict=True))


def _cells(V: Rows, W: Supports, H: Supports) -> Iterator[Cell]:
    if not is_nested(H) and _unknowns(transpose(V), H) < _unknowns(V, W):
        yield from (cell.transposed() for cell in _cells(transpose(V), H, W))
        return
    if _blocks_allow(V, W, H):
        for first, second, dimension in _points(V, W, H):
            yield from _mixings(first, second, dimension)


def _unknowns(V: Rows, W: Supports) -> int:
    return sum(len(leading(V, rows)) - 1 for rows in W)


def _points(V: Rows, W: Supports, H: Supports) -> Iterator[Reduced]:
    """Either choice of unknowns finds the same points. This takes the one that is quicker."""
    if (gradient_vanishes := _gradient_vanishes(V, W, H)) or _unknowns(V, W) <= 2:
        return reduced_points(V, W, H, gradient_vanishes=gradient_vanishes)

    def size(order: tuple[Supports, Supports]) -> int:
        return _unknowns(V, order[0][:1]) + _unknowns(transpose(V), order[1][1:])

    orders = [(w, h) for w, h in ((W, H), (W[::-1], H[::-1])) if set(h[0]) - set(h[1])]
    return crosswise_points(V, *min(orders, key=size))


def _blocks_allow(V: Rows, W: Supports, H: Supports) -> bool:
    """Whether the Perron values of the blocks in use are in an order that the supports allow.

    A block that both components fill has the Perron value of WH, which no other exceeds. A block
    that one component has to itself has that component's, which is below that of a shared block.
    """
    users = [(block, {k for k in (0, 1) if set(block.rows) & set(W[k])}) for block in blocks(V)]
    for (A, ours), (B, theirs) in permutations(users, 2):
        if len(ours) == 1 and ours <= theirs:
            allowed = [0] if ours == theirs else [-1]
        elif theirs and fills(W, A.rows) and fills(H, A.columns):
            allowed = [0, 1]
        else:
            continue
        if compare(A.perron_value(), B.perron_value()) not in allowed:
            return False
    return True


def _gradient_vanishes(V: Rows, W: Supports, H: Supports) -> bool:
    """Whether the gradient must be 0 at the zeros too. It is on each block with the Perron value of
    WH, and everywhere if the rows of H have one support.
    """
    used = [block for block in blocks(V) if set(block.rows) & {*W[0], *W[1]}]
    tops = (block for block in used if fills(W, block.rows) and fills(H, block.columns))
    return H[0] == H[1] or any(
        all(compare(top.perron_value(), block.perron_value()) == 0 for block in used)
        for top in tops
    )


def _mixings(first: Component, second: Component, dimension: int) -> Iterator[Cell]:
    """The faces of the rectangle of M = [1 s; t 1] that keep M⁻¹H non-negative."""
    (w1, h1), (w2, h2) = first, second
    no_zero_line = all(
        any(pair) for x, y in ((w1, w2), (h1, h2)) for pair in zip(x, y, strict=True)
    )
    for (s, s_moves), (t, t_moves) in product(
        _mixing_coefficients(h1, h2), _mixing_coefficients(h2, h1)
    ):
        det, moves = 1 - s * t, s_moves + t_moves
        components = [
            (_plus(w1, t, w2), [entry / det for entry in _plus(h1, -s, h2)]),
            (_plus(w2, s, w1), [entry / det for entry in _plus(h2, -t, h1)]),
        ]
        uniform_verdict = dimension == 0 and (moves == 0 or no_zero_line)
        known = {"has_one_product": dimension == 0, "is_orbit": dimension + moves == 0}
        yield Cell(components, dimension + moves + 2, uniform_verdict, False, None, **known)


def _mixing_coefficients(h: Vector, g: Vector) -> list[tuple[Number, int]]:
    """The s ≥ 0 with h − sg ≥ 0: each end, and a point between, with their dimensions."""
    if not support(g) <= support(h):
        return [(ZERO, 0)]
    most = min(h[j] / g[j] for j in support(g))
    return [(ZERO, 0), (between(ZERO, most), 1), (most, 0)]


def _plus(x: Vector, times: Number, y: Vector) -> Vector:
    return [a + times * b for a, b in zip(x, y, strict=True)]
