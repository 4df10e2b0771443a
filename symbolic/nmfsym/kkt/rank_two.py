"""The KKT points of the orthant, at r = 2, whose product has rank 2.

Each is a mixing (WM, M⁻¹H) of a KKT point in which neither column of W has its support inside the
other's. With three rows and the scalings fixed, such a W has at most two unknowns, and for each
pattern H follows from it by least squares.
"""

import math
from collections.abc import Iterator
from functools import partial
from itertools import combinations, product

from nmfsym.algebraic import ZERO, Number, between
from nmfsym.cells import Polynomial, System, solve, unknowns, value_at
from nmfsym.kkt.model import Case, Cell, Component, Pattern, marks
from nmfsym.linear import Rows, Vector, support, transpose

_Support = tuple[int, ...]
_Polynomials = list[list[Polynomial]]


def cases(V: Rows) -> Iterator[Case]:
    """One for each pair of supports of W's columns, and each support of each column of H."""
    rows = [i for i, row in enumerate(V) if any(row)]  # a live component is 0 on the other rows
    subsets = [s for size in range(1, len(rows)) for s in combinations(rows, size)]
    for first, second in combinations(subsets, 2):
        if not set(first) <= set(second):
            options = [_column_supports(v, first, second) for v in transpose(V)]
            for columns in product(*options):
                if {k for column in columns for k in column} == {0, 1}:
                    cells = partial(_cells, V, (first, second), columns)
                    yield Case((_pattern(len(V), (first, second), columns),), cells)


def _column_supports(v: Vector, *supports: _Support) -> list[_Support]:
    """H_kj > 0 needs W_k · v > 0, and H_j = 0 needs W_k · v = 0 for both k."""
    meeting = tuple(k for k, rows in enumerate(supports) if any(v[i] for i in rows))
    return [(0,), (1,), (0, 1)] if len(meeting) == 2 else [meeting]


def _nested(columns: tuple[_Support, ...]) -> bool:
    """Whether one row of H has its support inside the other's, which is what allows mixing."""
    return (0,) not in columns or (1,) not in columns


def _pattern(n: int, supports: tuple[_Support, ...], columns: tuple[_Support, ...]) -> Pattern:
    W = [marks(rows, n) for rows in supports]
    H = ["".join("+" if k in column else "0" for column in columns) for k in (0, 1)]
    if _nested(columns):  # mixing fills zeros of W, and makes zeros in H
        W, H = [w.replace("0", "?") for w in W], [h.replace("+", "?") for h in H]
    return Pattern.of(zip(W, H, strict=True))


def _cells(
    V: Rows, supports: tuple[_Support, ...], columns: tuple[_Support, ...]
) -> Iterator[Cell]:
    places = [(k, i) for k, rows in enumerate(supports) for i in rows[1:]]
    zero, x = unknowns(len(places))
    W = [[zero + int(i == rows[0]) for i in range(len(V))] for rows in supports]  # by columns
    for (k, i), unknown in zip(places, x, strict=True):
        W[k][i] = unknown
    H, D = _least_squares(V, W, columns)
    # D(WH − V), and then positive multiples of the gradient.
    E = [
        [W[0][i] * H[0][j] + W[1][i] * H[1][j] - D * v for j, v in enumerate(row)]
        for i, row in enumerate(V)
    ]
    dW = {(k, i): _dot(row, H[k]) for k in (0, 1) for i, row in enumerate(E)}
    dH = {(k, j): _dot(column, W[k]) for k in (0, 1) for j, column in enumerate(transpose(E))}
    minors = [a * d - b * c for (a, c), (b, d) in combinations(transpose(H), 2)]
    system = System(
        len(places),
        # By the scaling invariance, the entry that is fixed at 1 is stationary if the others are.
        zero=[dW[place] for place in places],
        positive=[H[k][j] for k, j in dH if k in columns[j]],
        nonnegative=[g for (k, j), g in dH.items() if k not in columns[j]]
        + [g for (k, i), g in dW.items() if i not in supports[k]],
        watched=minors if _nested(columns) else [],  # they fix the rank, and where mixing ends
    )
    for point, dimension in solve(system):
        if any(value_at(minor, point) for minor in minors):
            scale = value_at(D, point)
            first, second = (
                ([value_at(f, point) for f in w], [value_at(f, point) / scale for f in h])
                for w, h in zip(W, H, strict=True)
            )
            yield from _mixings(first, second, dimension)


def _dot(x: list[Polynomial], y: list[Polynomial]) -> Polynomial:
    return sum(a * b for a, b in zip(x, y, strict=True))


def _least_squares(
    V: Rows, W: _Polynomials, columns: tuple[_Support, ...]
) -> tuple[_Polynomials, Polynomial]:
    """H on its pattern, as numerators over a D that is positive because W has rank 2."""
    a, b, c = _dot(W[0], W[0]), _dot(W[0], W[1]), _dot(W[1], W[1])
    determinants = {(): a**0, (0,): a, (1,): c, (0, 1): a * c - b * b}
    D = math.prod(d for column, d in determinants.items() if column in columns)
    H = []
    for v, column in zip(transpose(V), columns, strict=True):
        p, q = _dot(W[0], v), _dot(W[1], v)
        cramer = [c * p - b * q, a * q - b * p] if len(column) == 2 else [p, q]
        H.append([cramer[k] * int(k in column) * (D / determinants[column]) for k in (0, 1)])
    return transpose(H), D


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
    most = min(h[j] / g[j] for j in support(g))
    return [(ZERO, 0), (between(ZERO, most), 1), (most, 0)] if most else [(ZERO, 0)]


def _plus(x: Vector, times: Number, y: Vector) -> Vector:
    return [a + times * b for a, b in zip(x, y, strict=True)]
