"""The KKT points of the simplex, at r = 2 and with c ≠ 0, where the supports differ in W and in H.

The unknowns are the directions p_k of W's columns, and the ratio t of their sums a_k. Then
WH = Σ p_k y_kᵀ, and the y_k follow by least squares on their pattern, with the sums that balance
the components.
"""

from collections.abc import Iterator
from functools import partial
from itertools import combinations, permutations, product

from flint import fmpq

from nmfsym.algebraic import ZERO, Number
from nmfsym.cells import Polynomial, System, charts, solve_by_boxes, unknowns, value_at
from nmfsym.cells.polynomials import cancelled, inner
from nmfsym.kkt.model import Cell, Pattern, Subproblem, Supports, subsets, support_pattern
from nmfsym.linear import Rows, dot, transpose


def cases(V: Rows, C: Number) -> Iterator[Subproblem]:
    n, m = len(V), len(V[0])
    for W, H in product(combinations(subsets(range(n)), 2), permutations(subsets(range(m)), 2)):
        pattern = Pattern.of(
            (support_pattern(w, n), support_pattern(h, m)) for w, h in zip(W, H, strict=True)
        )
        yield Subproblem((pattern,), partial(_cells, V, C, W, H))


def least_multiplier(V: Rows, C: Number) -> Number:
    """A lower bound on c/2 at each point with c ≠ 0, or 0 where we know no positive one.

    There cC = 4⟨WH − V, WH⟩, and the balance gives ΣWH ≥ C²/8.
    """

    def sqrt_upper_bound(x: Number) -> Number:
        return fmpq((x.p * x.q * 2**20).isqrt() + 1, x.q * 2**10)

    least = C * C / (8 * sqrt_upper_bound(fmpq(len(V) * len(V[0]))))
    return max(ZERO, 2 * least * (least - sqrt_upper_bound(sum(dot(row, row) for row in V))) / C)


def _cells(V: Rows, C: Number, W: Supports, H: Supports) -> Iterator[Cell]:
    if len(H[0] + H[1]) < len(W[0] + W[1]):  # H has fewer unknowns
        yield from (cell.transposed() for cell in _cells(transpose(V), C, H, W))
        return
    floor = least_multiplier(V, C)
    if floor and (len({*W[0], *W[1]}), len({*H[0], *H[1]})) != (len(V), len(V[0])):
        return  # on a line that is not used, the gradient is at most 0
    groups = (*(len(rows) - 1 for rows in W), 1)
    zero, (*x, t) = unknowns(sum(groups))
    fresh = iter(x)
    p = [
        [next(fresh) if i in own[1:] else zero + int(i in own) for i in range(len(V))] for own in W
    ]
    # y_k must sum to a_k²/Σp_k, which is sums[k]/unit.
    shares, totals = [t**0, t], list(map(sum, p))
    unit = (1 + t) ** 2 * totals[0] * totals[1]
    sums = [C * C / 4 * shares[k] ** 2 * totals[1 - k] for k in (0, 1)]
    y, levels, D = _least_squares(V, p, H, sums, unit)
    E = [
        [p[0][i] * a + p[1][i] * b - D * v for a, b, v in zip(*y, row, strict=True)]
        for i, row in enumerate(V)
    ]
    # On W_k the gradient is c just where E y_kᵀ is level_k·(a_k/Σp_k)², and c/2 = level_k·a_k/Σp_k.
    slack = [[inner(row, y[k]) * totals[k] - levels[k] * sum(y[k]) for row in E] for k in (0, 1)]
    system = System(
        sum(groups),
        zero=[levels[0] * totals[1] - levels[1] * totals[0] * t]
        + [slack[k][i] for k in (0, 1) for i in W[k][1:]],
        positive=[y[k][j] for k in (0, 1) for j in H[k]],
        nonnegative=[g for k in (0, 1) for i, g in enumerate(slack[k]) if i not in W[k]]
        + [
            inner(p[k], e) - levels[k]
            for k in (0, 1)
            for j, e in enumerate(transpose(E))
            if j not in H[k]
        ],
        nonzero=[levels[0]],
    )
    # For the lighter component, c/2 ≤ (WH)_i·H_k ≤ (C/4) Σ_l W_il a_l.
    coverage = [inner(row, sums) - 4 * floor / C * unit for row in transpose(p)]
    redundant = [slack[k][W[k][0]] for k in (0, 1)]
    cells = solve_by_boxes(system, charts(groups), redundant, coverage, may_enclose=True)
    for point, dimension in cells:
        components = []
        for k in (0, 1):
            size = C / 2 * value_at(shares[k], point) / value_at((1 + t) * totals[k], point)
            scale = size * value_at(D, point)
            w = [size * value_at(f, point) for f in p[k]]
            components.append((w, [value_at(f, point) / scale for f in y[k]]))
        yield Cell(components, dimension, uniform_verdict=dimension == 0)


def _least_squares(
    V: Rows, p: Rows, H: Supports, sums: list[Polynomial], unit: Polynomial
) -> tuple[Rows, list[Polynomial], Polynomial]:
    """The y_k, and the levels p_k·(WH − V)_j on their supports, as numerators over a positive D."""
    a, b, c = inner(p[0], p[0]), inner(p[0], p[1]), inner(p[1], p[1])
    kinds = [tuple(k for k in (0, 1) if j in H[k]) for j in range(len(V[0]))]
    zero, D = 0 * a, a * c * (a * c - b * b)
    inverses = {  # of the Gram matrix on each support, times D
        (): [[zero, zero], [zero, zero]],
        (0,): [[D / a, zero], [zero, zero]],
        (1,): [[zero, zero], [zero, D / c]],
        (0, 1): [[a * c * c, -a * b * c], [-a * b * c, a * a * c]],
    }
    given = [[inner(column, v) for column in p] for v in transpose(V)]
    M = [[sum(inverses[kind][k][other] for kind in kinds) for other in (0, 1)] for k in (0, 1)]
    right = [
        D * sums[k]
        - unit * sum(inner(inverses[kind][k], q) for kind, q in zip(kinds, given, strict=True))
        for k in (0, 1)
    ]
    scale = unit * (M[0][0] * M[1][1] - M[0][1] * M[1][0])  # M is positive definite
    levels = [M[1 - k][1 - k] * right[k] - M[0][1] * right[1 - k] for k in (0, 1)]
    *levels, scale = cancelled([*levels, scale])
    y = [
        inner(inverses[kind][k], [scale * e + level for e, level in zip(q, levels, strict=True)])
        for k in (0, 1)
        for kind, q in zip(kinds, given, strict=True)
    ]
    *y, first, second, D = cancelled([*y, *(D * level for level in levels), D * scale])
    return [y[: len(kinds)], y[len(kinds) :]], [first, second], D
