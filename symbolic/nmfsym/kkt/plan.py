"""Which sizes are within reach, and the cases that cover a problem's KKT points."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

from nmfsym.kkt import low_rank, rank_two, simplex
from nmfsym.kkt.model import Case, Cell, Problem
from nmfsym.linear import transpose

REACH = (
    "rank 1 up to 12×12; rank 2 up to 2×8 or 3×6; ranks 3 and 4 for one row of up to 3 entries; "
    "on the simplex, rank 1 up to 3×4 and rank 2 up to 2×2; and the transposes of these"
)
# For each rank, the largest shapes.
_ORTHANT = {1: [(12, 12)], 2: [(2, 8), (3, 6)], 3: [(1, 3)], 4: [(1, 3)]}
_SIMPLEX = {1: [(3, 4)], 2: [(2, 2)]}


def within_reach(n: int, m: int, rank: int, *, on_simplex: bool) -> bool:
    shapes = (_SIMPLEX if on_simplex else _ORTHANT).get(rank, [])
    return any(min(n, m) <= short and max(n, m) <= long for short, long in shapes)


def plan(problem: Problem) -> list[Case]:
    """Cases that between them hold every KKT point."""
    cases = _of_orthant(problem)
    return list(cases if problem.C is None else simplex.cases(problem, cases))


def _of_orthant(problem: Problem) -> Iterator[Case]:
    n, m, r = problem.shape
    yield from low_rank.cases(problem)
    if min(n, m, r) == 1:
        return
    if r > 2:
        raise ValueError("above rank 2, only a single row or column can be enumerated")
    if n <= m:
        yield from rank_two.cases(problem.V)
    else:
        for case in rank_two.cases(transpose(problem.V)):
            patterns = tuple(pattern.transposed() for pattern in case.patterns)
            yield Case(patterns, partial(_transposed, case.cells))


def _transposed(cells: Callable[[], Iterable[Cell]]) -> Iterator[Cell]:
    return (cell.transposed() for cell in cells())
