"""Solve a system by subdivision where that settles it, and by elimination otherwise."""

from collections.abc import Iterator, Sequence

from nmfsym.algebraic import Enclosed, Number, sign, square_root
from nmfsym.algebraic.recognition import guess
from nmfsym.cells.charts import Atlas, Chart
from nmfsym.cells.isolation import Root
from nmfsym.cells.lifting import System, solve
from nmfsym.cells.polynomials import Point, Polynomial, value_at
from nmfsym.cells.subdivision import roots
from nmfsym.deadline import UnsettledError

_FEW = 2  # with this many unknowns, resultants find a solution sooner than its digits do
# The most degree, and the bits to try, in looking for a solution's exact form.
_BRIEF = 12, [2**k for k in range(7, 12)]
_THOROUGH = 32, [2**k for k in range(7, 21)]


def solve_by_boxes(
    system: System,
    atlas: Atlas,
    zero: Sequence[Polynomial],
    nonnegative: Sequence[Polynomial],
    *,
    may_enclose: bool = False,
) -> Iterator[tuple[Point, int]]:
    """What `solve` yields. `zero` and `nonnegative` are further conditions that the system implies.

    They help at the edges of the charts, where the system's own may all vanish. With `may_enclose`,
    a solution of high degree at which no condition is 0 comes as `Enclosed` numbers.
    """
    if not system.size:
        return solve(system)
    signed = [*system.positive, *system.nonnegative, *nonnegative]
    found = roots(atlas, [*system.zero, *zero], signed)
    if found is None or (found and system.size <= _FEW):
        return _eliminated(system, atlas[0])
    points: list[Point] = []
    for place, root in enumerate(found):
        own = _exact(root, system, *_BRIEF)
        if own is None and may_enclose:
            own = _enclosed(root, system)
        if own is None and (own := _exact(root, system, *_THOROUGH)) is None:
            return _eliminated(system, atlas[0])
        # A solution on the border of two charts is in a cube of each.
        earlier = found[:place]
        points += [p for p in own if not any(r.contains(r.chart.coordinates(p)) for r in earlier)]
    return ((point, 0) for point in points)


def _eliminated(system: System, chart: Chart) -> Iterator[tuple[Point, int]]:
    """Any chart's coordinates reach all positive values, and the polynomials are sparser in them.

    If all are even in the first, its square is solved for.
    """
    system = system.mapped(chart.polynomial)
    is_even = not any(powers[0] % 2 for f in system.polynomials for powers in f.monoms())
    if is_even:
        system = system.mapped(lambda f: f.deflate([2] + [1] * (system.size - 1)))
    for point, dimension in solve(system):
        x = [point[k] for k in range(system.size)]
        yield chart.point([square_root(x[0], x), *x[1:]] if is_even else x), dimension


def _exact(root: Root, system: System, degree: int, precisions: list[int]) -> list[Point] | None:
    """Guess the one point of the cube that can be a solution, and prove the guess right."""
    for bits in precisions:
        x = guess(root.digits(2 * bits), bits, degree)
        if x and root.contains(x):
            if not any(value_at(f, dict(enumerate(x))) for f in root.equations):
                return _if_allowed(root, system, x)
            if not any(value_at(f, dict(enumerate(x))) for f in root.square):
                return []
    return None


def _enclosed(root: Root, system: System) -> list[Point] | None:
    """A square system has a solution in the cube if Krawczyk's test holds for it alone."""
    equations = [root.chart.polynomial(f) for f in system.zero if f]
    if len(equations) != system.size or (balls := root.enclosure(equations)) is None:
        return None
    try:
        return _if_allowed(root, system, list(map(Enclosed, balls)))
    except UnsettledError:
        return None


def _if_allowed(root: Root, system: System, x: list[Number]) -> list[Point]:
    # The redundant equations hold only where no coordinate is 0, so every sign must be settled.
    is_allowed = min(map(sign, x)) > 0 and system.allows(root.chart.point(x))
    return [root.chart.point(x)] if is_allowed else []
