"""The real solver, on sets whose shape is known. Every unknown is positive."""

import pytest
import sympy

from nmfsym.cells import System, solve, unknowns, value_at
from nmfsym.cells.polynomials import subresultants

_, (x, y) = unknowns(2)
_, (a, b, c) = unknowns(3)
CIRCLE = (x - 2) ** 2 + (y - 2) ** 2 - 2


def cells(size, **conditions):
    system = System(size, **conditions)
    found = list(solve(system))
    for point, _ in found:
        assert all(value > 0 for value in point.values())
        assert all(value_at(f, point) == 0 for f in system.zero)
        assert all(value_at(f, point) > 0 for f in system.positive)
        assert all(value_at(f, point) >= 0 for f in system.nonnegative)
    return found


def points(found):
    assert all(dimension == 0 for _, dimension in found)
    return sorted({tuple(round(float(p[k]), 6) for k in sorted(p)) for p, _ in found})


def dimension(found):
    return max(d for _, d in found)


def test_isolated_points_with_irrational_coordinates():
    found = cells(2, zero=[x**2 + y**2 - 5, x * y - 1])
    assert points(found) == [(0.45685, 2.188901), (2.188901, 0.45685)]
    assert (
        points(cells(2, zero=[x**2 + y**2 - 5, x * y - 1], positive=[x - y])) == points(found)[1:]
    )


def test_two_points_over_one_irrational_abscissa():
    found = cells(2, zero=[x**2 - 2 + (y**2 - 3 * y + 1), y**2 - 3 * y + 1 - x**2 + 2])
    assert points(found) == [(1.414214, 0.381966), (1.414214, 2.618034)]


def test_a_complex_curve_with_one_real_point():
    assert points(cells(2, zero=[(x**2 - 2) ** 2 + (y - x) ** 2])) == [(1.414214, 1.414214)]


def test_inequalities_can_shrink_a_set_to_a_point_or_to_nothing():
    assert dimension(cells(2, zero=[CIRCLE])) == 1
    assert points(cells(2, zero=[CIRCLE], nonnegative=[x + y - 6])) == [(3, 3)]
    assert points(cells(2, nonnegative=[-CIRCLE, x + y - 6])) == [(3, 3)]
    assert not cells(2, zero=[CIRCLE], positive=[x + y - 6])
    assert not cells(2, zero=[CIRCLE], nonnegative=[x + y - 6], nonzero=[x - y])


def test_a_very_thin_region_is_found():
    assert dimension(cells(2, positive=[-CIRCLE, 10**30 * (x + y - 6) + 1])) == 2


def test_a_common_factor_is_a_curve_beside_the_points():
    found = cells(2, zero=[CIRCLE * (x - 5), CIRCLE * (y - 7)])
    assert dimension(found) == 1
    assert (5, 7) in points([cell for cell in found if cell[1] == 0])


def test_a_vanishing_leading_coefficient_hides_a_line():
    # Solving for any one unknown and dividing would lose the line a = b = 1, where c is 0/0.
    found = cells(3, zero=[(a - 1) * c - (b - 1)], nonnegative=[-((a - 1) ** 2)])
    assert dimension(found) == 1 and all(p[0] == p[1] == 1 for p, _ in found)


def test_a_root_that_is_positive_only_on_a_short_stretch():
    assert dimension(cells(2, zero=[y + 100 * (7 * x - 22) ** 2 - 1])) == 1
    assert dimension(cells(2, positive=[1 - y - 100 * (7 * x - 22) ** 2])) == 2


def test_a_sphere_and_its_sections():
    sphere = (a - 2) ** 2 + (b - 2) ** 2 + (c - 2) ** 2 - 3
    assert dimension(cells(3, zero=[sphere])) == 2
    assert dimension(cells(3, zero=[sphere, a + b + c - 8])) == 1
    assert points(cells(3, zero=[sphere], nonnegative=[a + b + c - 9])) == [(3, 3, 3)]


def test_watched_polynomials_show_every_sign_that_they_take():
    found = cells(2, zero=[CIRCLE], watched=[x - y])
    assert {(value_at(x - y, p) > 0, value_at(x - y, p) < 0, d) for p, d in found} >= {
        (True, False, 1),
        (False, True, 1),
        (False, False, 0),
    }


@pytest.mark.parametrize("g", [y**3 * x - y + 2 * x, y**4 + x * y - 1, y**2 * x + 3])
def test_subresultants_agree_with_sympy(g):
    f = y**4 * (x + 1) + x * y - 3
    symbols = {"x0": sympy.Symbol("x"), "x1": sympy.Symbol("y")}

    def read(p):
        return sympy.sympify(str(p), symbols)

    members, principals = zip(*subresultants(f, g, 1), strict=True)
    expected = sympy.subresultants(read(f), read(g), symbols["x1"])[1:]
    assert [sympy.cancel(read(p) / q) ** 2 for p, q in zip(members, expected, strict=True)] == [
        1
    ] * len(expected)
    assert principals[-1] ** 2 == f.resultant(g, 1) ** 2
