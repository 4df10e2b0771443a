"""The KKT points of the simplex ΣW + ΣH = C, for any C > 0 and r ≤ 2.

Those with c = 0 are, by definition, the KKT points of the orthant that have that sum. Those with
c ≠ 0 are solved for, pattern by pattern. Nothing is assumed about C, and the paper's Theorem 2 is
not used. Its Lemma 4 is, the balance ΣW_k = ΣH_k, which follows from the equations in one line.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import count, product

from nmfsym.algebraic import ONE, Enclosed, Number, approximate, identify, real_roots, square_root
from nmfsym.algebraic.enclosed import BITS
from nmfsym.algebraic.field import field_of, tight_ball
from nmfsym.deadline import check_time
from nmfsym.kkt import different_supports, direct, equal_supports
from nmfsym.kkt.model import (
    Cell,
    Component,
    Pattern,
    RationalProblem,
    Subproblem,
    subsets,
    support_pattern,
)
from nmfsym.kkt.symmetry import by_orbits
from nmfsym.linear import dot

_MOST_EXACT = 8  # above this degree, a further square root takes minutes to adjoin


def cases(problem: RationalProblem, of_orthant: Iterable[Subproblem]) -> Iterator[Subproblem]:
    for case in of_orthant:
        yield Subproblem(case.patterns, partial(_with_sum, problem, case.cells))
    n, m, r = problem.shape
    zero = [("0" * n, "0" * m)] * (r - 1)
    for rows, columns in product(subsets(range(n)), subsets(range(m))):
        pattern = Pattern.of([(support_pattern(rows, n), support_pattern(columns, m)), *zero])
        yield Subproblem((pattern,), partial(direct.with_multiplier, problem.V, pattern, problem.C))
    if r == 2:
        yield from equal_supports.cases(problem.V, problem.C)
        yield from by_orbits(problem.V, different_supports.cases(problem.V, problem.C))


def _with_sum(problem: RationalProblem, cells: Callable[[], Iterable[Cell]]) -> Iterator[Cell]:
    unclear: dict[Pattern, set[tuple[object, int]]] = {}
    for cell in cells():
        if cell.dimension == cell.scalings or _has_room(cell, problem.C):
            yield from _scaled(cell, problem.C)
        elif _may_fit(cell, problem.C):
            value = identify(cell.value(problem.V))
            unclear.setdefault(cell.pattern, set()).add((value, cell.dimension))
    for pattern, wanted in unclear.items():
        yield from _search(problem, pattern, wanted)


def _may_fit(cell: Cell, C: Number) -> bool:
    """Whether another point of a cell that is more than one orbit could have the sum C.

    The sum is at least 2√‖WH‖, and ‖WH‖² = ‖V‖² − F is the same all over the cell. Equality needs a
    W and an H with one positive entry each, and such a cell is one orbit.
    """
    return 16 * sum(dot(row, row) for row in cell.product) < C**4


def _search(
    problem: RationalProblem, pattern: Pattern, wanted: set[tuple[object, int]]
) -> Iterator[Cell]:
    """Go through the cells that fit, until none could add to a wanted value or its dimension."""
    for cell in direct.on_orthant(problem.V, pattern, problem.C):
        yield from _scaled(cell, problem.C)
        if _has_room(cell, problem.C):
            found = identify(cell.value(problem.V))
            wanted = {(value, d) for value, d in wanted if value != found or d > cell.dimension}
            if not wanted:
                return


def _room(cell: Cell, C: Number) -> tuple[Number, Number]:
    return direct.compare_least_sum_with_C([sum(w) * sum(h) for w, h in cell.components], C)


def _has_room(cell: Cell, C: Number) -> bool:
    return all(number > 0 for number in _room(cell, C))


def _scaled(cell: Cell, C: Number) -> Iterator[Cell]:
    """The part of an orthant's cell that has the sum C."""
    if cell.scalings and _has_room(cell, C):
        for components in _filled(cell, C):
            unscaled = cell if Enclosed in map(type, _entries(components)) else None
            is_point = cell.dimension == 1
            known = {"has_one_product": cell.has_one_product, "is_orbit": cell.is_orbit}
            yield Cell(components, cell.dimension - 1, is_point, False, unscaled, **known)
        return
    slack, gap = _room(cell, C)
    # The least sum is reached only by balancing, which a component with one zero half cannot do.
    if slack >= 0 and gap == 0 and all(any(w) == any(h) for w, h in cell.components):
        dimension = cell.dimension - cell.scalings
        yield Cell(_balanced(cell.components), dimension, uniform_verdict=dimension == 0)


def _times(component: Component, t: Number) -> Component:
    w, h = component
    return [entry * t for entry in w], [entry / t for entry in h]


def _entries(components: list[Component]) -> list[Number]:
    return [entry for w, h in components for entry in w + h]


def _balanced(components: list[Component]) -> list[Component]:
    components = list(components)
    for k, (w, h) in enumerate(components):
        if any(w):
            components[k] = _times((w, h), square_root(sum(h) / sum(w), _entries(components)))
    return components


def _filled(cell: Cell, C: Number) -> Iterator[list[Component]]:
    """Shrink the second component until there is room, and scale the first to take it all up."""
    components = cell.components
    (w, h), (a, b) = components[0], map(sum, components[0])
    for bits in count():
        check_time()
        rest = [_shrunk(component, bits) for component in components[1:]]
        left = C - sum(_entries(rest))
        if left > 0 and left * left > 4 * a * b:
            break
    field, is_orbit = field_of(cell.x), cell.dimension == cell.scalings
    if a and b and is_orbit and field and field.modulus.degree() > _MOST_EXACT:
        larger = (_enclosed(left) + _enclosed(left * left - 4 * a * b).sqrt()) / _enclosed(2 * a)
        scales = [_enclosed(b / a) / larger, larger]
        (w, h), *rest = (([*map(_enclosed, u)], [*map(_enclosed, g)]) for u, g in [(w, h), *rest])
    else:
        scales = real_roots([b, -left, a], cell.x)
    yield from ([_times((w, h), t), *rest] for t in scales if t > 0)  # at + b/t = left


def _enclosed(x: Number) -> Number:
    return x and Enclosed(tight_ball(x, BITS))


def _shrunk(component: Component, bits: int) -> Component:
    """A rational scaling, whose sum tends to the least possible as `bits` grows."""
    a, b = map(sum, component)
    if not a or not b:
        return _times(component, (ONE / 2 if a else ONE * 2) ** (bits * bits))
    ratio = approximate(b / a, 2 * bits + 8)
    shift = bits + max(0, ratio.q.bit_length() - ratio.p.bit_length() + 1)
    return _times(component, ONE * (ratio * 4**shift).floor().isqrt() / 2**shift)
