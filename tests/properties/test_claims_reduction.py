"""The lemmas and Theorem 2, at stationary points that are built to meet their hypotheses."""

import pytest
from sympy import Matrix, ones, zeros

import nmfref
from nmfsym.proofs.constructions import (
    HypothesisError,
    balance,
    carry_to_simplex,
    escape_direction,
    lift,
)
from nmfsym.stationarity import classify
from support.claims import (
    Factorization,
    first_order_case,
    gradient_map,
    multiplier_case,
    null_space,
    reached,
    stretched,
)

EVERY_KIND = {"degenerate", "strict zero", "dead component", "inexact"}


def test_the_product_bound():
    def run(drawn, random):
        case = first_order_case(drawn, random)
        assert min(case.V) >= 0
        assert classify(case.V, case.W, case.H).stationary
        product, target = (sum(entry**2 for entry in A) for A in (case.W * case.H, case.V))
        assert product <= target
        assert case.F() == target - product
        yield from case.labels()

    assert reached(run) == EVERY_KIND


def test_lemma_1_lifts_a_first_order_point():
    def run(drawn, random):
        case = first_order_case(drawn, random)
        point = case.point(C := case.safe_C(random))
        if (case.W * case.H).is_zero_matrix:
            with pytest.raises(HypothesisError, match="WH is 0"):
                lift(point)
            return
        assert all(w == h and case.W.cols * (w + h) < C for w, h in balance(point).sums)
        lifted = lift(point)
        assert sum(lifted.x) == C
        assert lifted.product == point.product
        assert lifted.on_simplex().c == 0
        yield from case.labels()

    assert reached(run) == EVERY_KIND


def test_lemma_4_balances_every_component():
    """Whatever V is, the derivatives on the support can equal a c ≠ 0 only if W and H balance."""

    def run(drawn, random):
        case = multiplier_case(drawn, random) if random.random() < 0.5 else drawn
        support = [i for i, entry in enumerate(case.x) if entry]
        equations = gradient_map(case.W, case.H)[support, :].row_join(-ones(len(support), 1))
        allows_c = not support or any(null_space(equations)[:, -1])
        balanced = all(sum(case.W[:, k]) == sum(case.H[k, :]) for k in range(case.W.cols))
        assert balanced or not allows_c
        yield allows_c, balanced

    assert reached(run) >= {(True, True), (False, False)}


def test_lemma_2_escapes_when_c_is_not_zero():
    def run(drawn, random):
        case = multiplier_case(drawn, random)
        C, point = sum(case.x), case.point()
        assert case.is_above_threshold(C)
        verdict = classify(case.V, case.W, case.H, C)
        assert verdict.c > 0
        assert not verdict.weakly_second_order
        dW, dH = point.matrices(escape_direction(point))
        assert sum(dW) + sum(dH) == 0
        assert all(x or not s for x, s in zip(case.x, [*dW, *dH], strict=True))
        assert case.curvature((dW, dH)) == -verdict.c * C / case.W.cols < 0
        yield from (f"rank {case.W.cols}", *case.labels(verdict.c))

    assert reached(run) >= {"rank 1", "rank 2", "degenerate"}


def test_theorem_2_carries_negative_curvature():
    def run(drawn, random):
        case = stretched(first_order_case(drawn, random), random)
        if case is None:
            return
        free, held = (classify(case.V, case.W, case.H, C) for C in (None, sum(case.x)))
        assert held.c == 0
        assert held.second_order == free.second_order
        assert held.weakly_second_order == free.weakly_second_order
        yield free.weakly_second_order, free.second_order
        if free.direction:
            point, hat = case.point(), Factorization(case.V, *free.direction)
            s = Factorization(case.V, *point.matrices(carry_to_simplex(point, hat.point().x)))
            assert sum(s.x) == 0
            assert case.curvature((s.W, s.H)) == case.curvature(free.direction) < 0
            assert Matrix(s.x).dot(case.gradient) == 0
            assert all(x or move >= 0 for x, move in zip(case.x, s.x, strict=True))
            yield "carried" if sum(hat.x) else "already had the sum 0"

    assert reached(run) >= {(True, True), (True, False), (False, False), "carried"}


def test_theorem_2_keeps_the_optimal_value():
    def run(drawn, random):
        V = drawn.V[:2, :3]
        C = Factorization(V, zeros(V.rows, 1), zeros(1, V.cols)).safe_C(random)
        free, held = nmfref.kkt(V, 1), nmfref.kkt(V, 1, simplex=C)
        assert free.complete
        assert held.complete
        assert free.families[0].value == held.families[0].value
        yield free.families[0].value == 0

    assert reached(run) == {True, False}
