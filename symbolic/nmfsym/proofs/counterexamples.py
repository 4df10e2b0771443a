"""The counterexamples to Lemma 1, Theorem 1 and the step size, and to steps of printed proofs."""

import sympy
from sympy import Matrix, Rational, eye, zeros
from z3 import Abs, And, Implies, Q, Reals, RealVal

from nmfsym.derivatives import derive, evaluate, gradient, objective, unflatten
from nmfsym.exact_step import step, threshold
from nmfsym.proofs.check import CheckAnswer, all_of, check
from nmfsym.proofs.constructions import carry_to_simplex, scaling_direction
from nmfsym.proofs.point import ExactPoint
from nmfsym.proofs.scalar import Formula, implication, satisfiable
from nmfsym.proofs.trap import SADDLE
from nmfsym.stationarity import classify

x, y, z, epsilon = Reals("x y z epsilon")


def scalar_gradient(V: Formula) -> list[Formula]:
    """The derived gradient of (V − xy)², for z3."""
    return [evaluate(g, [x, y, V]) for g in derive(1, 1, 1).gradient]


def scalar_first_order(C: int | None) -> Formula:
    """(x, y) is first-order for (1 − xy)², on the orthant or on x + y = C."""
    gx, gy = scalar_gradient(RealVal(1))
    if C is None:
        return And(x >= 0, y >= 0, gx >= 0, gy >= 0, x * gx == 0, y * gy == 0)
    return And(x >= 0, y >= 0, x + y == C, Implies(x > 0, gx <= gy), Implies(y > 0, gy <= gx))


@check("V = [1] has a first-order value that the simplex lacks", "this instance")
def origin_does_not_lift() -> CheckAnswer:
    V, origin = Matrix([1]), Matrix([0])
    C, value = int(2 * threshold(V, 1)), int(objective(V, origin, origin))
    F = evaluate(derive(1, 1, 1).F, [x, y, RealVal(1)])
    matched = satisfiable(scalar_first_order(C), value == F)
    return all_of(
        {
            f"the origin is first-order, with F = {value}": classify(V, origin, origin).stationary,
            f"the simplex of sum {C} has first-order points": satisfiable(scalar_first_order(C)),
            f"by z3, none has F = {value}": None if matched is None else not matched,
        }
    )


@check("the printed direction s̃ + tŝ can leave the cone, and ŝ + τs̃ does not", "this instance")
def printed_direction_leaves_the_cone() -> CheckAnswer:
    point = ExactPoint.of(SADDLE.V, 20 * SADDLE.W, SADDLE.H / 20)
    hat = ExactPoint.of(SADDLE.V, 20 * SADDLE.dW, SADDLE.dH / 20).x
    printed = [
        [a - sum(s) / sum(hat) * b for a, b in zip(s, hat, strict=True)]
        for s in (scaling_direction(point, k) for k in range(2))
    ]
    ours = carry_to_simplex(point, hat)
    return all_of(
        {
            "at a 3×3 saddle, ŝ is in the cone": point.allows(hat),
            "s̃ + tŝ is not": not any(map(point.allows, printed)),
            "ŝ + τs̃ is, with the sum 0": point.allows(ours) and not sum(ours),
            "and the same negative curvature": point.curvature(ours) == point.curvature(hat) < 0,
        }
    )


@check("the converse fails: a vertex is fixed, and is not first-order", "this instance")
def vertices_are_fixed() -> CheckAnswer:
    V, C = Matrix([[1, 2], [3, 4]]), 28
    vertices = [unflatten(list(eye(8)[i, :]), 2, 2, 2) for i in range(8)]
    return all_of(
        {
            "for [1 2; 3 4] at rank 2, all 8 vertices are fixed": all(
                step(V / C**2, W, H, Rational(1, 2)) == (W, H) for W, H in vertices
            ),
            "none is first-order": not any(
                classify(V, C * W, C * H, C).stationary for W, H in vertices
            ),
        }
    )


_VARIABLES = sympy.symbols("x y z")
POLYNOMIAL = -(_VARIABLES[0] ** 2) / 2 - 2 * _VARIABLES[0] * _VARIABLES[1] + _VARIABLES[1] ** 2 / 2
slopes = sympy.lambdify(_VARIABLES, [POLYNOMIAL.diff(a) for a in _VARIABLES], "math")


@check("the printed update leaves the simplex", "this instance")
def printed_update_leaves_the_simplex() -> CheckAnswer:
    point, size = [Rational(1, 2), Rational(1, 4), Rational(1, 4)], Rational(1, 4)
    g = slopes(*point)
    total = sum(a * (1 + size * b) for a, b in zip(point, g, strict=True)) / (1 + size * sum(g))
    return all_of(
        {f"for Q = −x²/2 − 2xy + y²/2 at (½, ¼, ¼) with ε = ¼, the new sum is {total}": total != 1}
    )


def chebyshev_change(degree: int, size: Rational) -> Rational:
    """What one weighted step adds to Q = q(x − y), from x − y = 1/1000, when q′ = ±T_degree."""
    d = sympy.Symbol("d")
    slope = sympy.chebyshevt_poly(degree, d, polys=True) * (-1) ** ((degree + 1) // 2)
    start = Rational(1, 1000)
    up, down = (1 + start) * (1 + size * slope(start)), (1 - start) * (1 - size * slope(start))
    return slope.integrate()((up - down) / (up + down)) - slope.integrate()(start)


@check("with the weights restored, a bound L on the gradient does not make Q rise", "this instance")
def gradient_bound_is_not_enough() -> CheckAnswer:
    return all_of(
        {
            f"with q′ = ±T_{degree} and ε = {size}, Q falls": chebyshev_change(degree, size) < 0
            for degree, size in ((5, Rational(1, 2)), (23, Rational(1, 10)))
        }
    )


# Z times the next point: the wedge and x/z do not depend on Z, once it is positive.
_x, _y, _z = (a * (1 + epsilon * g) for a, g in zip((x, y, z), slopes(x, y, z), strict=True))
WEDGE = implication(
    "with the weights restored, 0 < 3y < x < z/4ε is invariant for all ε; ρ = x/z falls by kρ²",
    And(epsilon > 0, x + y + z == 1),
    y > 0,
    3 * y < x,
    4 * epsilon * x < z,
    then=[
        And(_y > 0, 3 * _y < _x, 4 * epsilon * _x < _z),
        _x / _z <= x / z - 3 * epsilon * epsilon / (3 * epsilon + 1) * (x / z) * (x / z),
    ],
    scope="this instance",
)


@check("its limit (0, 0, 1) is not second-order", "this instance")
def corner_is_a_saddle() -> CheckAnswer:
    s = Matrix([0, 1, -1])
    curvature = s.dot(sympy.hessian(POLYNOMIAL, _VARIABLES) * s)
    return all_of(
        {
            "the gradient vanishes there": not any(slopes(0, 0, 1)),
            f"the feasible direction (0, 1, −1) has curvature {curvature} > 0": curvature > 0,
        }
    )


@check("ε = κ/C² has a 2-cycle, for every κ > 0", "this instance")
def two_cycle() -> CheckAnswer:
    kappa = sympy.Symbol("kappa", positive=True)
    V = Matrix([3 * kappa / 1024])
    C = 2 * threshold(V, 1)
    start = Matrix([Rational(3, 4)]), Matrix([Rational(1, 4)])
    once = step(V / C**2, *start, kappa / C**2)
    twice = step(V / C**2, *once, kappa / C**2)
    return all_of(
        {
            f"with V = [3κ/1024], (3/4, 1/4) goes to ({once[0][0]}, {once[1][0]})": once != start,
            "and back": twice == start,
        }
    )


_U = Matrix([1]) / (2 * threshold(Matrix([1]), 1)) ** 2
_gx, _gy = scalar_gradient(Q(_U[0].p, _U[0].q))
_Z = 1 - epsilon * (x * _gx + y * _gy)
(_root,) = Reals("root")
_P = (Q(1, 16) + _root) / 2  # solves Z = −1
CYCLES = implication(
    "so has every larger rule: for each ε > 32/3, some W ≠ H are exchanged by a step",
    3 * epsilon > 32,
    _root >= 0,
    (_root * _root - Q(1, 256)) * epsilon == 2,
    then=[
        And(_P > 0, 4 * _P < 1),
        Implies(And(x + y == 1, x * y == _P), And(_Z == -1, x * (1 - epsilon * _gx) == -y)),
    ],
    scope="this instance",
)
INTERVAL = implication(
    "with V ≤ κ/256, so that ε ≥ 16, the starts with |W − H| ≤ ¼ contract to (½, ½)",
    x + y == 1,
    epsilon >= 16,
    Abs(x - y) <= Q(1, 4),
    then=[
        _Z < 0,
        Abs((x * (1 - epsilon * _gx) - y * (1 - epsilon * _gy)) / _Z) <= Q(64, 101) * Abs(x - y),
    ],
    scope="this instance",
)


@check("that limit is not first-order for NMF", "this instance")
def midpoint_is_not_stationary() -> CheckAnswer:
    V = Matrix([sympy.Symbol("V", positive=True)])
    half = Matrix([threshold(V, 1)])
    slope = gradient(V, half, half)[0]
    return all_of(
        {
            f"there WH = {(half * half)[0]}, and both entries have a positive derivative": (
                slope != zeros(1) and slope[0].is_positive
            )
        }
    )
