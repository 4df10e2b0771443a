"""From cells to families: check each sample, classify it, and gather by pattern and value."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cmp_to_key

from nmfsym.algebraic import compare, identify
from nmfsym.deadline import UnsettledError, check_time, until
from nmfsym.kkt.model import Cell, RationalProblem, Subproblem, signs
from nmfsym.linear import Rows, Vector
from nmfsym.stationarity import KKTVerdict, examine


@dataclass(frozen=True)
class FamilyPart:
    """KKT points of one pattern and one value: their dimension, and a checked sample.

    `all_second_order` and `all_weakly` hold the verdicts that are proved for all of these points,
    and are None where only the sample's is known. `cells` cover the points.
    """

    sample: Cell
    verdict: KKTVerdict
    dimension: int
    all_second_order: bool | None
    all_weakly: bool | None
    cells: tuple[Cell, ...] = ()


def solve_subproblem(
    problem: RationalProblem, case: Subproblem, deadline: float
) -> list[FamilyPart] | None:
    """What a case holds, or None if the deadline passed first or an enclosure was too wide."""
    try:
        with until(deadline):
            check_time()
            groups: dict[object, list[Cell]] = {}
            for cell in case.cells():
                key = cell.pattern, identify(cell.value(problem.V))
                groups.setdefault(key, []).append(cell)
            return [part for cells in groups.values() for part in _classified(problem, cells)]
    except UnsettledError:
        return None


def _flat(A: Rows) -> Vector:
    return [entry for row in A for entry in row]


def _classified(problem: RationalProblem, cells: list[Cell]) -> list[FamilyPart]:
    """Test every cell if that can give a verdict for them all, and otherwise the largest."""
    if all(cell.uniform_verdict for cell in cells):
        return [replace(_checked(problem, cell), cells=(cell,)) for cell in cells]
    largest = max(cells, key=lambda cell: cell.dimension)
    largest = replace(largest, uniform_verdict=False, saddles=all(cell.saddles for cell in cells))
    return [replace(_checked(problem, largest), cells=tuple(cells))]


def _checked(problem: RationalProblem, cell: Cell) -> FamilyPart:
    unscaled = cell.unscaled.x if cell.unscaled else None
    verdict = examine(problem.shape, _flat(problem.V), cell.x, problem.C, unscaled)
    if verdict is None or compare(verdict.value, cell.value(problem.V)):
        raise AssertionError(f"the sample of {cell.pattern} is no KKT point of the stated value")
    if cell.saddles and verdict.second_order:
        raise AssertionError(f"the sample of {cell.pattern} should not be second-order")
    for number in (verdict.value, verdict.c, *cell.x):
        check_time()
        identify(number)  # each keeps its minimal polynomial, so printing costs no more time
    return FamilyPart(
        sample=cell,
        verdict=verdict,
        dimension=cell.dimension,
        all_second_order=verdict.second_order if cell.uniform_verdict or cell.saddles else None,
        all_weakly=verdict.weakly_second_order if cell.uniform_verdict else None,
    )


def merge(parts: Iterable[FamilyPart]) -> list[list[list[FamilyPart]]]:
    """One FamilyPart a family, grouped by rising value and then by the product WH of the sample."""
    by_value: dict[object, dict[object, list[FamilyPart]]] = {}
    for part in parts:
        families = by_value.setdefault(identify(part.verdict.value), {})
        families.setdefault(part.sample.pattern, []).append(part)
    levels = [[_family(parts) for parts in families.values()] for families in by_value.values()]
    value = cmp_to_key(compare)
    levels.sort(key=lambda level: value(level[0].verdict.value))
    return [_by_product(level) for level in levels]


def _family(parts: list[FamilyPart]) -> FamilyPart:
    def agreed(verdicts: set[bool | None]) -> bool | None:
        return verdicts.pop() if len(verdicts) == 1 else None

    # If the family holds points of both kinds, a second-order one is the more useful to show.
    shown = max(parts, key=lambda part: (bool(part.verdict.second_order), part.dimension))
    return replace(
        shown,
        dimension=max(part.dimension for part in parts),
        all_second_order=agreed({part.all_second_order for part in parts}),
        all_weakly=agreed({part.all_weakly for part in parts}),
        cells=tuple(cell for part in parts for cell in part.cells),
    )


def _by_product(families: list[FamilyPart]) -> list[list[FamilyPart]]:
    by_zeros: dict[str, list[list[FamilyPart]]] = {}
    for family in sorted(families, key=lambda f: (-f.dimension, f.sample.pattern)):
        entries = _flat(family.sample.product)
        groups = by_zeros.setdefault(signs(entries), [])
        for group in groups:
            if not any(map(compare, entries, _flat(group[0].sample.product))):
                group.append(family)
                break
        else:
            groups.append([family])
    return [group for groups in by_zeros.values() for group in groups]
