"""The faces of a polyhedral cone {x ≥ 0 : Ax = 0}."""

from collections.abc import Iterator

from nmfsym.algebraic import ONE, ZERO
from nmfsym.deadline import check_time
from nmfsym.linear import Rows, Vector, dot, kernel, support


def faces(A: Rows, width: int) -> Iterator[tuple[Vector, int]]:
    """For each support that occurs, a point with that support and the dimension of all such."""
    points = {frozenset[int](): [ZERO] * width}
    for ray in _extreme_rays(A, width):
        for indices, x in list(points.items()):
            check_time()
            if (union := indices | support(ray)) not in points:
                points[union] = [a + b for a, b in zip(x, ray, strict=True)]
    for indices, x in points.items():
        yield x, len(kernel([[row[j] for j in indices] for row in A], len(indices)))


def _extreme_rays(A: Rows, width: int) -> Rows:
    """Cut the orthant by one equation at a time. The extreme rays are those of minimal support."""
    rays = [[ONE * int(i == j) for j in range(width)] for i in range(width)]
    for row in A:
        check_time()
        sides = [(dot(row, ray), ray) for ray in rays]
        crossings = [
            [above * b - below * a for a, b in zip(x, y, strict=True)]
            for above, x in sides
            if above > 0
            for below, y in sides
            if below < 0
        ]
        found = {support(x): x for x in [*crossings, *(x for side, x in sides if not side)]}
        rays = [_normalised(x) for own, x in found.items() if not any(s < own for s in found)]
    return rays


def _normalised(x: Vector) -> Vector:
    first = x[min(support(x))]
    return [entry / first for entry in x]
