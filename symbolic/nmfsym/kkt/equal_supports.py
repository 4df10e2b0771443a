"""The KKT points of the simplex, at r = 2 and with c ≠ 0, where W's columns share their support.

Or else H's rows do. Then each of the four vectors has the sum a = C/4, and the gradient is level
on all the rows and columns that are used. Write them as w ± u and h ± g, so WH = 2(whᵀ + ugᵀ).
"""

from collections.abc import Iterator
from functools import partial
from itertools import combinations, product

from nmfsym.algebraic import ONE, ZERO, Number, between
from nmfsym.cells import Polynomial, System, solve, unknowns, value_at
from nmfsym.cells.polynomials import inner
from nmfsym.kkt import direct
from nmfsym.kkt.cones import faces
from nmfsym.kkt.model import Cell, Pattern, Subproblem, Support, subsets, support_pattern
from nmfsym.linear import Rows, Vector, dot, transpose


def cases(V: Rows, C: Number) -> Iterator[Subproblem]:
    n, m = len(V), len(V[0])
    for rows, columns in product(subsets(range(n)), subsets(range(m))):
        patterns = tuple(_patterns(rows, columns, n, m))
        yield Subproblem(patterns, partial(_of_rank_one, V, C, rows, columns, patterns))
        for first, second in combinations(subsets(rows), 2):
            if len(columns) > 1 and second != rows and {*first, *second} == set(rows):
                yield Subproblem(patterns, partial(_of_rank_two, V, C, (first, second), columns))


def _patterns(rows: Support, columns: Support, n: int, m: int) -> Iterator[Pattern]:
    """Those that use just these rows and columns, with equal supports in W or in H."""
    components = [(w, h) for w in subsets(rows) for h in subsets(columns)]
    for place, (w, h) in enumerate(components):
        for u, g in components[place:]:
            if (w == u or h == g) and (set(w + u), set(h + g)) == (set(rows), set(columns)):
                yield Pattern.of(
                    [
                        (support_pattern(w, n), support_pattern(h, m)),
                        (support_pattern(u, n), support_pattern(g, m)),
                    ]
                )


def _of_rank_one(
    V: Rows, C: Number, rows: Support, columns: Support, patterns: tuple[Pattern, ...]
) -> Iterator[Cell]:
    """With u = 0 or g = 0, the pair (w, 2h) is a KKT point at rank 1, and the rest is linear."""
    # (w, h) itself solves the equations of rank 1 for V/2 and C/2, with c halved.
    pattern = Pattern.of([(support_pattern(rows, len(V)), support_pattern(columns, len(V[0])))])
    halved = [[entry / 2 for entry in row] for row in V]
    found = list(direct.with_multiplier(halved, pattern, C / 2))
    if any(cell.dimension for cell in found):  # the cones could then change along the cell
        for own in patterns:
            yield from direct.with_multiplier(V, own, C)
        return
    for cell in found:
        [(w, h)] = cell.components
        E = [
            [2 * a * b - v for b, v in zip(h, row, strict=True)]
            for a, row in zip(w, V, strict=True)
        ]
        yield from _splittings(E, w, h)
        yield from (split.transposed() for split in _splittings(transpose(E), h, w))


def _splittings(E: Rows, w: Vector, h: Vector) -> Iterator[Cell]:
    """The points (w, h₁), (w, h₂): a cone in h₁, h₂, the slacks of zero rows and τ, at τ = 1."""
    m, unused = len(h), [i for i, entry in enumerate(w) if not entry]
    level, width = dot(w, [dot(row, h) for row in E]) / sum(w), 2 * (m + len(unused)) + 1

    def equation(entries: dict[int, Number], right: Number) -> Vector:
        return [*(entries.get(k, ZERO) for k in range(width - 1)), -right]

    A = [equation({j: ONE, m + j: ONE}, 2 * h[j]) for j in range(m)]
    A.append(equation(dict.fromkeys(range(m), ONE), sum(h)))
    for k, (i, row) in product((0, 1), enumerate(E)):
        slack = {2 * (m + unused.index(i)) + k: -ONE} if i in unused else {}
        A.append(equation(dict(enumerate(row, k * m)) | slack, level))
    for (*x, tau), dimension in faces(A, width):
        if tau:
            parts = [[entry / tau for entry in x[k * m : (k + 1) * m]] for k in (0, 1)]
            yield Cell([(w, part) for part in parts], dimension - 1, uniform_verdict=dimension == 1)


def _of_rank_two(
    V: Rows, C: Number, edges: tuple[Support, Support], columns: Support
) -> Iterator[Cell]:
    """On the lines that are used, WH is V + τ projected on a plane that (V + τ)(V + τ)ᵀ keeps.

    The plane is given by its two non-negative edges, and τ by the sum of WH, which is 2a².
    """
    rows = sorted({*edges[0], *edges[1]})
    size = len(edges[0] + edges[1]) - 2
    zero, x = unknowns(size)
    fresh = iter(x)
    p, q = ([next(fresh) if i in own[1:] else zero + int(i in own) for i in rows] for own in edges)
    a, b, c = inner(p, p), inner(p, q), inner(q, q)

    def projected(v: list[Polynomial]) -> list[Polynomial]:  # times the Gram determinant
        s, t = c * inner(p, v) - b * inner(q, v), a * inner(q, v) - b * inner(p, v)
        return [s * y + t * z for y, z in zip(p, q, strict=True)]

    D, given = a * c - b * b, [[V[i][j] for i in rows] for j in columns]
    scale = len(columns) * sum(projected([ONE] * len(rows)))
    tau = D * C * C / 8 - sum(sum(projected(v)) for v in given)
    shifted = [[scale * entry + tau for entry in v] for v in given]
    X = transpose([projected(v) for v in shifted])  # times D·scale
    images = [
        [inner(row, [inner(v, edge) for v in shifted]) for row in transpose(shifted)]
        for edge in (p, q)
    ]
    equations = [
        D * y - z for image in images for y, z in zip(image, projected(image), strict=True)
    ]
    total = D * scale * C * C / 8
    system = System(
        size,
        zero=equations,
        nonnegative=[entry for row in X for entry in row],
        nonzero=[tau],
        watched=_comparisons(X, total),
    )
    for point, dimension in solve(system):
        unit = value_at(D * scale, point)
        fitted = [[ZERO] * len(V[0]) for _ in V]
        for (place, i), (other, j) in product(enumerate(rows), enumerate(columns)):
            fitted[i][j] = value_at(X[place][other], point) / unit
        if all(any(fitted[i]) for i in rows) and all(
            any(row[j] for row in fitted) for j in columns
        ):
            level = value_at(tau, point) / value_at(scale, point) * C / 4
            yield from _segment(V, fitted, C / 4, level, dimension)


def _comparisons(X: Rows, total: Polynomial) -> list[Polynomial]:
    """Their signs fix where each of w ± su and h ± g/s first has a zero, and in what order."""
    w, h = list(map(sum, X)), list(map(sum, transpose(X)))
    Z = [
        [total * entry - a * b for entry, b in zip(row, h, strict=True)]
        for row, a in zip(X, w, strict=True)
    ]
    found = [
        z + k * a * b
        for row, a in zip(Z, w, strict=True)
        for z, b in zip(row, h, strict=True)
        for k in (0, -1)
    ]
    for lines, sums in ((Z, w), (transpose(Z), h)):
        for (y, a), (z, b) in combinations(zip(lines, sums, strict=True), 2):
            found += [s * b + k * t * a for s, t in zip(y, z, strict=True) for k in (1, -1)]
    return found


def _segment(V: Rows, X: Rows, a: Number, level: Number, dimension: int) -> Iterator[Cell]:
    """The points w ± su, h ± g/s that have the product X. They are an interval of s > 0."""
    w, h = ([sum(line) / (2 * a) for line in lines] for lines in (X, transpose(X)))
    Z = [
        [entry / 2 - y * z for entry, z in zip(row, h, strict=True)]
        for row, y in zip(X, w, strict=True)
    ]
    if (g := next(filter(any, Z), None)) is None:
        return
    j = next(j for j, entry in enumerate(g) if entry)
    u = [row[j] / g[j] for row in Z]
    high, most = _reach(w, u, transpose(V), h, level), _reach(h, g, V, w, level)
    if not high or not most or high * most < 1:
        return
    low = 1 / most
    for s, moves in [(low, 0), (between(low, high), 1), (high, 0)] if low < high else [(low, 0)]:
        components = [
            (
                [y + k * s * z for y, z in zip(w, u, strict=True)],
                [y + k * z / s for y, z in zip(h, g, strict=True)],
            )
            for k in (1, -1)
        ]
        yield Cell(components, dimension + moves, uniform_verdict=dimension + moves == 0)


def _reach(w: Vector, u: Vector, lines: Rows, h: Vector, level: Number) -> Number:
    """The largest s with w ± su ≥ 0, and with the gradient at least c wherever h is 0; or 0."""
    limits = list(zip(w, u, strict=True))
    limits += [(-dot(v, w) - level, dot(v, u)) for v, y in zip(lines, h, strict=True) if not y]
    if any(room < 0 for room, _ in limits):
        return ZERO
    return min(room / abs(rate) for room, rate in limits if rate)
