"""Solve a system by subdivision where that settles it, and by elimination otherwise."""

from collections.abc import Iterator, Sequence

from nmfsym.algebraic import Number
from nmfsym.algebraic.recognition import guess
from nmfsym.cells.charts import Groups
from nmfsym.cells.isolation import Root
from nmfsym.cells.lifting import System, solve
from nmfsym.cells.polynomials import Point, Polynomial, value_at
from nmfsym.cells.subdivision import roots

_FEW = 2  # with this many unknowns, resultants find a solution sooner than its digits do
_MOST_DEGREE = 32  # of a solution that is looked for. Another is left to elimination
_BITS = [2**k for k in range(7, 21)]


def solve_by_boxes(
    system: System, groups: Groups, zero: Sequence[Polynomial], nonnegative: Sequence[Polynomial]
) -> Iterator[tuple[Point, int]]:
    """What `solve` yields. `zero` and `nonnegative` are further conditions that the system implies.

    They help at the edges of the charts, where the system's own may all vanish.
    """
    signed = [*system.positive, *system.nonnegative, *nonnegative]
    found = roots(groups, [*system.zero, *zero], signed) if groups else None
    if found is None or (found and system.size <= _FEW):
        return solve(system)
    points = []
    for root in found:
        if (solutions := _solutions(root)) is None:
            return solve(system)
        points += [root.chart.point(x) for x in solutions if all(entry > 0 for entry in x)]
    return ((point, 0) for point in points if system.allows(point))


def _solutions(root: Root) -> list[list[Number]] | None:
    """Guess the one point of the cube that can be a solution, and prove the guess right."""
    for bits in _BITS:
        x = guess(root.digits(2 * bits), bits, _MOST_DEGREE)
        if x and root.contains(x):
            if not any(value_at(f, dict(enumerate(x))) for f in root.equations):
                return [x]
            if not any(value_at(f, dict(enumerate(x))) for f in root.square):
                return []
    return None
