"""Linear algebra on lists of exact Numbers: products, kernels and connected parts."""

from collections.abc import Iterable, Sequence

from nmfsym.algebraic import ONE, ZERO, Number
from nmfsym.deadline import check_time

Vector = list[Number]
Rows = list[Vector]


def dot(x: Iterable[Number], y: Iterable[Number]) -> Number:
    return sum((a * b for a, b in zip(x, y, strict=True) if a and b), ZERO)


def transpose(A: Sequence[Sequence[Number]]) -> Rows:
    return [list(column) for column in zip(*A, strict=True)]


def product(A: Rows, B: Rows) -> Rows:
    columns = transpose(B)
    return [[dot(row, column) for column in columns] for row in A]


def support(x: Iterable[Number]) -> frozenset[int]:
    return frozenset(i for i, entry in enumerate(x) if entry)


def kernel(A: Rows, width: int) -> Rows:
    """A basis of the x with Ax = 0, by Gauss–Jordan elimination."""
    pivots: dict[int, Vector] = {}
    for row in A:
        check_time()
        for j, pivot in pivots.items():
            row = _subtract(row, row[j], pivot)
        if support(row):
            j = min(support(row))
            row = [entry / row[j] for entry in row]
            pivots = {k: _subtract(other, other[j], row) for k, other in pivots.items()} | {j: row}
    return [
        [-pivots[j][free] if j in pivots else ONE * int(j == free) for j in range(width)]
        for free in range(width)
        if free not in pivots
    ]


def _subtract(x: Vector, times: Number, y: Vector) -> Vector:
    return [a - times * b for a, b in zip(x, y, strict=True)] if times else x


def connected_parts(vertices: Iterable[int], edges: Iterable[tuple[int, int]]) -> list[list[int]]:
    """The components of a graph, each sorted, in the order of their least vertices."""
    part = {v: {v} for v in vertices}
    for u, v in edges:
        if part[u] is not part[v]:
            merged = part[u] | part[v]
            part.update(dict.fromkeys(merged, merged))
    return [sorted(part[v]) for v in sorted(part) if v == min(part[v])]
