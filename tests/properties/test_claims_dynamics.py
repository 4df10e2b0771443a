"""The claims about the iteration, in exact steps."""

import sympy
from sympy import Matrix, Rational, diag, eye

from nmfsym.derivatives import unflatten
from nmfsym.exact_step import exact_step
from nmfsym.proofs.instability import spectrum
from nmfsym.proofs.trap import SADDLE
from nmfsym.stationarity import classify
from support.claims import (
    Case,
    any_case,
    first_order_case,
    integers,
    multiplier_case,
    reached,
    stretched,
)


def on_unit_simplex(case, C=None):
    total = sum(case.x)
    return Case(case.V / (C or total) ** 2, case.W / total, case.H / total)


def stepped(case, epsilon):
    return Case(case.V, *exact_step(case.V, case.W, case.H, epsilon))


def any_start(random):
    case = any_case(random, (0, 1, 1, 2, 30))
    case.W[0] += 1
    return on_unit_simplex(case, case.safe_C(random))


def test_a_safe_step_descends():
    def run(random):
        case, epsilon = any_start(random), Rational(random.choice([1, 4, 8, 8]), 16)
        after, mean = stepped(case, epsilon), Matrix(case.x).dot(case.gradient)
        variance = Matrix(case.x).dot([(g - mean) ** 2 for g in case.gradient])
        eta = epsilon / (1 - epsilon * mean)
        assert 0 < eta <= Rational(4, 7)
        assert sum(after.x) == 1
        assert list(map(sympy.sign, after.x)) == list(map(sympy.sign, case.x))
        assert after.F() <= case.F() - eta * (1 - eta) * variance
        assert (variance == 0) == (after.x == case.x)
        yield from ("moved",) * bool(variance) + ("on a face",) * (0 in case.x)

    assert reached(run) == {"moved", "on a face"}


def test_a_step_divides_each_imbalance_by_Z():
    def run(random):
        case, epsilon = any_start(random), Rational(random.randint(1, 2000), 7)
        Z = 1 - epsilon * Matrix(case.x).dot(case.gradient)
        if Z:
            after = stepped(case, epsilon)
            for k in range(case.W.cols):
                d, new_d = (sum(c.W[:, k]) - sum(c.H[k, :]) for c in (case, after))
                assert new_d == d / Z
                yield bool(d) and Z != 1

    assert True in reached(run)


def stationary_on_a_simplex(random):
    if random.random() < 0.3:
        return multiplier_case(random)
    return stretched(first_order_case(random), random) or multiplier_case(random)


def test_stationary_points_are_fixed():
    def run(random):
        case = on_unit_simplex(stationary_on_a_simplex(random))
        assert stepped(case, Rational(1, 2)).x == case.x
        yield from (*case.labels(), bool(Matrix(case.x).dot(case.gradient)))

    assert reached(run) >= {"degenerate", "strict zero", "inexact", True, False}


def test_a_point_repels_exactly_when_it_is_not_weakly_second_order():
    def run(random):
        case = stationary_on_a_simplex(random)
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
    def run(random):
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


def test_the_cusp_is_invariant():
    """Parts 2 to 4 of the trapping proof, at θ = 0, in rational arithmetic.

    The proof's coordinates are replaced by their linear parts. With u = 10⁻⁶⁰ that changes w by
    O(u³), far below the margins of order u² that are tested.
    """
    t, size, u_at, v_at = Rational(1, 2), 16, SADDLE.u, SADDLE.v
    saddle = Case(SADDLE.V, t * SADDLE.W, SADDLE.H / t)
    assert saddle.is_above_threshold(sum(saddle.x))
    limit, S = on_unit_simplex(saddle), SADDLE.support
    p, unit = Matrix(limit.x), eye(size)
    scalings = [
        Matrix([*(limit.W * E), *(-E * limit.H)]) for E in (diag(1, 0), diag(0, 1))
    ]  # fmt: skip

    def with_sum_zero(s):
        return s - sum(s) / sum(scalings[0]) * scalings[0]

    def metric(a, b):
        return sum(a[i] * b[i] / p[i] for i in S)

    tangent = with_sum_zero(scalings[1])
    q = with_sum_zero(t * diag(*[t] * 6, *[1 / t] * 10) * SADDLE.response())
    small = [i for i in range(size) if i not in S and i != u_at]
    a = Rational(191, 1848) * t**2 / sum(saddle.x) ** 2

    def across(s):
        return s - metric(s, tangent) / metric(tangent, tangent) * tangent

    def edges(x):
        return sum((x[i] * (unit[:, i] - unit[:, S[0]]) for i in small), 0 * p)

    def run(random):
        u, K, epsilon = Rational(1, 10**60), 10**12, Rational(1, random.choice([2, 2, 1000]))
        w = Matrix([random.randint(-9, 9) * int(i in S) for i in range(size)])
        w = across(w - sum(w) * p)
        w *= Rational(K * u**2 * 10**9, int(sympy.sqrt(metric(w, w)) * 10**9) + 1)  # at the edge
        share = random.choice([Rational(1, 1000), 1 - u**2])
        x = p + u * q + w + edges([share * u**2] * size)
        after = Matrix(stepped(Case(limit.V, *unflatten(x, 3, 5, 2)), epsilon).x)
        new_u = after[u_at]
        new_w = across(after - p - new_u * q - edges(after))
        assert abs((u - new_u) / (epsilon * a * u**2) - 1) < Rational(1, 10**30)
        assert all(0 < after[i] < share * new_u**2 for i in (v_at, *small))
        assert metric(new_w, new_w) < (K * new_u**2) ** 2
        yield share > Rational(1, 2)

    assert reached(run) == {True, False}
