"""The claims about the iteration, in exact steps."""

from random import Random

import sympy
from sympy import Matrix, Rational, diag, eye

import nmfsym
from nmfsym.derivatives import unflatten
from nmfsym.proofs.instability import spectrum
from nmfsym.proofs.trap import SADDLE
from nmfsym.stationarity import classify
from support.claims import (
    SIMPLEX_POINTS,
    Factorization,
    first_order_case,
    integers,
    multiplier_case,
    reached,
    stretched,
)


def on_unit_simplex(case):
    total = sum(case.x)
    return Factorization(case.V / total**2, case.W / total, case.H / total)


def stepped(case, epsilon):
    return Factorization(case.V, *nmfsym.step(case.V, case.W, case.H, epsilon))


def test_a_safe_step_descends():
    def run(case, random):
        epsilon = Rational(random.choice([1, 4, 8, 8]), 16)
        after, mean = stepped(case, epsilon), Matrix(case.x).dot(case.gradient)
        variance = Matrix(case.x).dot([(g - mean) ** 2 for g in case.gradient])
        eta = epsilon / (1 - epsilon * mean)
        assert 0 < eta <= Rational(4, 7)
        assert sum(after.x) == 1
        assert list(map(sympy.sign, after.x)) == list(map(sympy.sign, case.x))
        assert after.F() <= case.F() - eta * (1 - eta) * variance
        assert (variance == 0) == (after.x == case.x)
        yield from ("moved",) * bool(variance) + ("on a face",) * (0 in case.x)

    assert reached(run, SIMPLEX_POINTS) == {"moved", "on a face"}


def test_a_step_divides_each_imbalance_by_Z():
    def run(case, random):
        epsilon = Rational(random.randint(1, 2000), 7)
        Z = 1 - epsilon * Matrix(case.x).dot(case.gradient)
        if Z:
            after = stepped(case, epsilon)
            for k in range(case.W.cols):
                d, new_d = (sum(c.W[:, k]) - sum(c.H[k, :]) for c in (case, after))
                assert new_d == d / Z
                yield bool(d) and Z != 1

    assert True in reached(run, SIMPLEX_POINTS)


def stationary_on_a_simplex(drawn, random):
    if random.random() < 0.3:
        return multiplier_case(drawn, random)
    return stretched(first_order_case(drawn, random), random) or multiplier_case(drawn, random)


def test_stationary_points_are_fixed():
    def run(drawn, random):
        case = on_unit_simplex(stationary_on_a_simplex(drawn, random))
        assert stepped(case, Rational(1, 2)).x == case.x
        yield from (*case.labels(), bool(Matrix(case.x).dot(case.gradient)))

    assert reached(run) >= {"degenerate", "strict zero", "inexact", True, False}


def test_a_point_repels_exactly_when_it_is_not_weakly_second_order():
    def run(drawn, random):
        case = stationary_on_a_simplex(drawn, random)
        verdict, found = classify(case.V, case.W, case.H, sum(case.x)), spectrum(case.point())
        assert (found.above_one == 0) == verdict.weakly_second_order
        if verdict.c:
            assert found.has_inverse_Z
            assert found.above_one >= case.W.cols  # one for each imbalance
        if "degenerate" not in case.labels(verdict.c):
            assert verdict.second_order == verdict.weakly_second_order
        yield bool(verdict.c), verdict.weakly_second_order, verdict.second_order

    assert reached(run) >= {(True, False, False), (False, True, False), (False, True, True)}


def test_theorem_1_descends_on_any_polynomial():
    def run(_, random):
        names = sympy.symbols("x:3")
        terms = {tuple(integers(random, 3, 1, (0, 1, 3))): random.randint(-9, 9) for _ in range(5)}
        f = sympy.Poly(terms, *names)
        g = [f.diff(name) for name in names]
        # On the simplex, a polynomial is at most the sum of the sizes of its coefficients.
        G, M = max(p.l1_norm() for p in g), max(p.diff(x).l1_norm() for p in g for x in names)
        epsilon = 1 / (G + M / 2 + Rational(1, 100))
        x = integers(random, 3, 1, (0, 1, 2, 9)) + eye(3)[:, 0]
        x = list(x / sum(x))
        weights = [entry * (1 - epsilon * p(*x)) for entry, p in zip(x, g, strict=True)]
        after = [weight / sum(weights) for weight in weights]
        assert min(weights) >= 0
        assert f(*after) < f(*x) or after == x
        yield after != x

    assert True in reached(run)


WALL = Rational(55, 48) + Rational(2, 10**12)


def beside_the_trap(random, tau):
    """A point of the cone, on its own simplex. Half of them all but touch the wall."""
    u = Rational(1, 10**60)
    ray = u * Matrix([0, 0, 0, 0, -65, 16, 0, -59, 236, -104, 184, 48]) / 48
    other_zeros = u**2 * Matrix(
        [random.randint(1, 9) * int(i in SADDLE.other_zeros) for i in range(12)]
    )
    across = Matrix([random.randint(1, 9) * int(i in (4, 5, 7, 8, 9, 10)) for i in range(12)])
    room = 2 * (WALL - Rational(55, 48)) / (across.T * SADDLE.hessian * across)[0]
    touches = random.random() < 0.5
    size = Rational(int(sympy.sqrt(room) * 10**30) - 1, 10**30) * u * int(touches)
    W, H = unflatten(Matrix(SADDLE.x) + ray + other_zeros + size * across, 3, 3, 2)
    return Factorization(SADDLE.V, W * diag(*tau), diag(*tau).inv() * H), touches


def test_the_cone_is_invariant():
    """Part 4 of the trapping proof, by the exact step, which shares nothing with Coq's."""

    def run(_, random):
        start, touches = beside_the_trap(random, (3, Rational(1, random.choice([2, 4, 50]))))
        C, epsilon = sum(start.x), Rational(1, random.choice([2, 2, 1000]))
        assert start.is_above_threshold(C)
        after = stepped(on_unit_simplex(start), epsilon)
        after = Factorization(start.V, C * after.W, C * after.H)
        for case in (start, after):
            assert 0 < case.F() - 57 < WALL * (case.W[1, 1] * case.H[1, 2]) ** 2
        factors = [new / old for new, old in zip(after.x, start.x, strict=True)]
        assert all(0 < factors[i] < factors[SADDLE.u] < 1 for i in SADDLE.other_zeros)
        yield touches

    assert reached(run) == {True, False}


def test_at_another_scaling_another_zero_decays_more_slowly():
    start, _ = beside_the_trap(Random(0), (Rational(1, 3), 1))
    before = on_unit_simplex(start)
    after = stepped(before, Rational(1, 2))
    assert after.H[0, 0] / after.H[1, 2] > before.H[0, 0] / before.H[1, 2]
