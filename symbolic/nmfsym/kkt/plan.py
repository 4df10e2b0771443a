"""Which sizes are within reach, and the cases that cover a problem's KKT points."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

from flint import fmpq_mat

from nmfsym.kkt import low_rank, rank_two, simplex, two_rows
from nmfsym.kkt.directions import leading
from nmfsym.kkt.model import Cell, RationalProblem, Subproblem
from nmfsym.kkt.symmetry import by_orbits
from nmfsym.linear import Rows, transpose

# For each rank, the largest shapes. A shape's transpose is within reach too.
_ORTHANT = {1: [(12, 12)], 2: [(3, 6), (4, 4)], 3: [(2, 3)], 4: [(2, 2), (1, 3)]}
_SIMPLEX = {1: [(4, 4), (3, 5)], 2: [(3, 3)]}


def size_limits_text(rank: int, *, on_simplex: bool) -> str:
    """The largest shapes at this rank, in words; or the largest rank, if it is past that."""
    limits = _SIMPLEX if on_simplex else _ORTHANT
    if rank not in limits:
        return f"rank {max(limits)} or less"
    return " or ".join(f"{n}×{m}" for n, m in limits[rank]) + ", either way round"


def within_reach(n: int, m: int, rank: int, *, on_simplex: bool) -> bool:
    shapes = (_SIMPLEX if on_simplex else _ORTHANT).get(rank, [])
    return any(min(n, m) <= short and max(n, m) <= long for short, long in shapes)


def plan(problem: RationalProblem) -> list[Subproblem]:
    """Cases that between them hold every KKT point."""
    n, m, r = problem.shape
    if r > 2 and (min(n, m) > 2 or problem.C is not None):
        raise ValueError(
            "above rank 2, only the orthant is covered, and only for two rows or columns"
        )
    cases = _of_orthant(problem)
    return list(cases if problem.C is None else simplex.cases(problem, cases))


def _of_orthant(problem: RationalProblem) -> Iterator[Subproblem]:
    n, m, r = problem.shape
    yield from low_rank.cases(problem)
    # Each row of WH is the nearest point of a cone to a row of V, so parallel rows stay parallel.
    if r == 1 or fmpq_mat(problem.V).rank() <= 1:
        return
    rows, columns = (len(leading(A, range(len(A)))) for A in (problem.V, transpose(problem.V)))
    if n == 2 or (m > 2 and rows <= columns):
        yield from _of_higher_rank(problem.V, r)
    else:
        for case in _of_higher_rank(transpose(problem.V), r):
            patterns = tuple(pattern.transposed() for pattern in case.patterns)
            yield Subproblem(patterns, partial(_transposed, case.cells))


def _of_higher_rank(V: Rows, r: int) -> Iterator[Subproblem]:
    return two_rows.cases(V, r) if len(V) == 2 else by_orbits(V, rank_two.cases(V))


def _transposed(cells: Callable[[], Iterable[Cell]]) -> Iterator[Cell]:
    return (cell.transposed() for cell in cells())
