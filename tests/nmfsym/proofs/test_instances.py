"""The constructions, the spectrum and the replayed examples, on known points and wrong ones."""

from dataclasses import replace

import numpy as np
import pytest
import z3
from sympy import Matrix, Rational, eye, sqrt

import nmfsym
from nmfsym.algebraic import ONE
from nmfsym.proofs import counterexamples, examples, instability, trap
from nmfsym.proofs.constructions import (
    HypothesisError,
    balance,
    carry_to_simplex,
    escape_direction,
    lift,
)
from nmfsym.proofs.instability import characteristic_polynomial, jacobian, spectrum
from nmfsym.proofs.point import ExactPoint
from nmfsym.proofs.trap import SADDLE


def scalar(x, y, C=None):
    return ExactPoint.of(Matrix([1]), Matrix([x]), Matrix([y]), C)


def test_balancing_clears_a_dead_component():
    point = ExactPoint.of(eye(2), Matrix([[1, 5], [0, 0]]), Matrix([[2, 0], [0, 0]]))
    half = Matrix([[sqrt(2), 0], [0, 0]])
    assert balance(point).matrices() == (half, half)


def test_the_lift_of_the_papers_example():
    assert lift(scalar(5, Rational(1, 5), 4)).matrices() == (
        Matrix([2 + sqrt(3)]),
        Matrix([2 - sqrt(3)]),
    )
    assert lift(scalar(5, Rational(1, 5), 2)).x == [1, 1]


@pytest.mark.parametrize(
    ("construction", "message"),
    [
        (lambda: lift(scalar(3, 0, 4)), "WH is 0"),
        (lambda: lift(scalar(1, 1, 1)), "more than C"),
        (lambda: escape_direction(scalar(3, 1)), "not balanced"),
        (lambda: carry_to_simplex(scalar(1, 1), [ONE, ONE]), "is balanced"),
    ],
)
def test_a_construction_refuses_a_point_outside_its_hypothesis(construction, message):
    with pytest.raises(HypothesisError, match=message):
        construction()


def test_the_escape_direction_takes_the_heaviest_component():
    point = ExactPoint.of(Matrix([1]), Matrix([[1, 3]]), Matrix([1, 3]))
    assert escape_direction(point) == [0, 3, 0, -3]


def test_the_cone_holds_steep_entries_and_lets_flat_ones_rise():
    # WH − V is [1 −1 0; −1 1 0], so the derivative is 2 at H₂₁ and 0 at H₂₃. Both entries are 0.
    V, W, H = [[1, 3, 0], [3, 1, 0]], [[1, 1], [1, 0]], [[2, 2, 0], [0, 0, 0]]
    point, places = ExactPoint.of(*map(Matrix, (V, W, H))), (0, 7, 9)

    def allows(place, sign):
        return point.allows([sign * int(i == place) for i in range(10)])

    assert [allows(place, 1) for place in places] == [True, False, True]
    assert [allows(place, -1) for place in places] == [True, False, False]


def test_the_jacobian_matches_a_difference_of_exact_steps():
    V, x, C, h = Matrix([[1, 2]]), Matrix([3, 1, 2]), 6, Rational(1, 10**30)
    J, _ = jacobian(ExactPoint.of(V, x[:1, :], x[1:, :].T), ONE * 3)

    def T(y):
        W, H = nmfsym.step(V / C**2, y[:1, :], y[1:, :].T, Rational(3))
        return Matrix([*W, *H])

    for j in range(3):
        column = (T(x / C + h * eye(3)[:, j]) - T(x / C)) / h
        assert all(abs(column[i] - Rational(str(J[i][j]))) < 100 * h for i in range(3))


@pytest.mark.parametrize("size", range(1, 7))
def test_the_characteristic_polynomial(size):
    A = np.random.default_rng(size).integers(-9, 10, (size, size)).tolist()
    found = characteristic_polynomial([[ONE * entry for entry in row] for row in A])
    assert list(map(int, found)) == Matrix(A).charpoly().all_coeffs()


def test_the_spectrum_of_the_papers_example():
    assert spectrum(scalar(2, 2)) == instability.Spectrum(1, True)
    assert spectrum(scalar(2 + sqrt(3), 2 - sqrt(3))) == instability.Spectrum(0, False)
    # Below the threshold c < 0, and ε = ½ would be too large.
    assert spectrum(scalar(Rational(1, 8), Rational(1, 8))) == instability.Spectrum(0, False)


def test_the_count_is_withheld_away_from_a_fixed_point():
    assert (
        spectrum(ExactPoint.of(Matrix([[1, 2]]), Matrix([3]), Matrix([[1, 5]]))).above_one is None
    )


def test_the_trap_has_the_numbers_on_its_page():
    detail = trap.hypotheses(SADDLE).detail
    rates = "[23/2, 275/72, 23/8], faster than 55/24"
    assert all(text in detail for text in ("F = 57", "rank 6", rates, "-2t²", "82/3"))
    q = Matrix([0, 0, 0, 0, -65, 16, 0, -59, 236, -104, 184, 48]) / 48
    assert list(24 * SADDLE.hessian * q) == [0, 276, 275, 0, 0, 0, 23, 0, 0, 0, 0, 55]


@pytest.mark.parametrize(
    ("change", "fact"),
    [
        ({"V": SADDLE.V + eye(3)}, "(F1)"),
        ({"u": 1}, "u is a zero entry of H"),
        ({"u": 7}, "u is a zero entry of H"),
        ({"V": 3 * SADDLE.V - 2 * SADDLE.W * SADDLE.H}, "V is positive"),
        ({"V": (5 * SADDLE.V - SADDLE.W * SADDLE.H) / 4}, "(F2)"),
        ({"u": 6}, "(F3)"),
        ({"tau": (2, 1)}, "(F3)"),
        ({"tau": (6, 1)}, "(F3)"),
        ({"dW": -SADDLE.dW, "dH": -SADDLE.dH}, "(F4)"),
        ({"dW": 0 * SADDLE.dW}, "(F4)"),
        ({"tau": (3, Rational(1, 2))}, "(F5)"),
    ],
)
def test_the_trap_rejects_a_wrong_hypothesis(change, fact):
    finding = trap.hypotheses(replace(SADDLE, **change))
    assert finding.holds is False
    assert fact in finding.detail


def test_the_printed_lists_of_the_example_would_not_pass_as_repairs():
    for lists in examples.LISTS:
        assert (
            examples.first_order_list(replace(lists, repaired=lists.printed)).run().holds is False
        )
        assert (
            examples.first_order_list(replace(lists, repaired=z3.BoolVal(False))).run().holds
            is False
        )
    for lists in examples.LISTS[::2]:
        wrong = replace(lists, second_order=lists.repaired)
        assert examples.second_order_list(wrong).run().holds is False


def test_a_fooling_set_must_fool():
    assert examples.needs_a_component_each(eye(2), [(0, 0), (1, 1)])
    assert not examples.needs_a_component_each(Matrix([[1, 1], [1, 2]]), [(0, 0), (1, 1)])
    assert not examples.needs_a_component_each(eye(2), [(0, 0), (0, 1)])


def test_example_1_would_fail_for_the_alternating_method(monkeypatch):
    orbit = [(Matrix(2, 2, [Rational(1, 4)] * 4), Matrix(2, 2, [1] * 4))]
    monkeypatch.setattr(examples, "concurrent", lambda *_: orbit[0])
    assert examples.oscillation.run().holds is False


def test_the_counterexamples_depend_on_algorithm_1s_constant(monkeypatch):
    monkeypatch.setattr(counterexamples, "threshold", lambda V, rank: sqrt(V[0]) / 2)
    assert counterexamples.two_cycle.run().holds is False
    assert counterexamples.midpoint_is_not_stationary.run().holds is False


def test_lemma_1s_counterexample_is_undecided_if_z3_is(monkeypatch):
    monkeypatch.setattr(counterexamples, "satisfiable", lambda *f: True if len(f) == 1 else None)
    assert counterexamples.origin_does_not_lift.run().holds is None
    monkeypatch.setattr(counterexamples, "satisfiable", lambda *f: True)
    assert counterexamples.origin_does_not_lift.run().holds is False


@pytest.mark.parametrize("degree", [3, 5, 7, 23])
def test_a_chebyshev_slope_makes_Q_fall_just_when_epsilon_passes_two_over_its_degree(degree):
    below, above = (Rational(k, 10 * degree) for k in (19, 21))
    assert counterexamples.chebyshev_change(degree, below) > 0
    assert counterexamples.chebyshev_change(degree, above) < 0
