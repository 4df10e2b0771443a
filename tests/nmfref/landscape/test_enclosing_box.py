"""The interval proof tests the whole box about its centre, and reports on that box."""

import math
from dataclasses import replace

import numpy as np
import pytest
from flint import arb

from nmfref.landscape.curvature.schur import Schur
from nmfref.landscape.frame import balance
from nmfref.landscape.proofs import gram_balls, krawczyk
from nmfref.landscape.proofs.face import Face, Unproved
from nmfref.tools.certify.inputs import read_inputs

RANK_ONE = [[2, 1], [1, 2]], [[1], [1]], [[1.5, 1.5]]  # the leading singular pair


def problem_of(*given, **objective):
    inputs = read_inputs(*given, **objective)
    frame, point = balance(inputs)
    return inputs, frame, point, Face.of(point, (point.x > 0) & point.movable)


def test_the_signs_are_tested_over_the_whole_radius(monkeypatch):
    *given, face = problem_of(*RANK_ONE)
    boxes = []
    monkeypatch.setattr(krawczyk, "check_zeros", lambda problem, box, *_: boxes.append(box))
    monkeypatch.setattr(krawczyk, "enclosing_radius", lambda *_: arb(2.0**-80))
    krawczyk.prove_minimum(*given, face)
    radii = np.array([float(x.rad()) for x in boxes[0].flat])
    assert radii == pytest.approx(2.0**-80 * face.moving.ravel(), rel=1e-6, abs=0)
    for radius, why in (
        (0.99, "an entry .* positive"),
        (1, "Newton's method does not converge here"),
    ):
        monkeypatch.setattr(krawczyk, "enclosing_radius", lambda *_, radius=radius: arb(radius))
        with pytest.raises(Unproved, match=f"^{why}$"):
            krawczyk.prove_minimum(*given, face)


def test_a_face_that_claims_an_exact_fit_is_held_to_it():
    *given, face = problem_of([[2], [1]], [[2], [1]], [[1]])
    assert krawczyk.prove_minimum(*given, replace(face, is_fit=True)).distance < 1e-15
    *given, face = problem_of(*RANK_ONE)
    with pytest.raises(Unproved, match="not certainly equal"):
        krawczyk.prove_minimum(*given, replace(face, is_fit=True))


def test_a_fixed_factor_is_kept_to_its_last_digit():
    found = krawczyk.prove_minimum(*problem_of([[1]], [[3.3]], [["0.3"]], fixed="H"), digits=25)
    assert (str(found.W[0, 0]), float(found.H[0, 0])) == ("3." + "3" * 24, 0.3)


def test_a_bound_that_is_not_finite_is_infinite():
    assert krawczyk._above(arb("nan")) == math.inf
    assert 1.5 < krawczyk._above(arb(1, 0.5)) < 1.5001


@pytest.mark.parametrize(
    ("entry", "fits"), [(arb(0), True), (arb(2), True), (arb(2) ** -2000, False)]
)
def test_the_minimum_is_kept_in_floats_unless_an_entry_underflows(entry, fits):
    inputs, frame, point, _ = problem_of(*RANK_ONE)
    box = np.array([[arb(0.5)], [entry], [arb(0.5)], [arb(0.5)]])
    problem = krawczyk._problem(inputs, frame, point, True)
    found = krawczyk._refinement(problem, frame, box, None, 1.0, True)._x
    assert np.array_equal(found, [[0.5], [float(entry)], [0.5], [0.5]]) if fits else found is None


def test_a_minimum_of_rank_one_is_isolated_and_found_from_afar():
    V, _, H = RANK_ONE
    found = krawczyk.prove_minimum(*problem_of(V, [[1.1], [0.95]], H))
    np.testing.assert_allclose(found.W @ found.H, 1.5, rtol=1e-15)
    assert found._isolated is True


def test_a_box_that_touches_zero_is_not_positive(monkeypatch):
    *given, _ = problem_of([[2, 1], [1, 2], [0, 0]], [[1], [1], [0]], [[1.5, 1.5]])
    monkeypatch.setattr(krawczyk, "enclosing_radius", lambda *_: arb(0))
    with pytest.raises(Unproved, match="support is not certainly positive"):
        krawczyk.prove_minimum(*given, Face.of(given[2], np.ones((5, 1), bool)), at_input=True)


def test_the_slow_test_in_arb_runs_unless_it_is_declined(monkeypatch):
    monkeypatch.setattr(gram_balls, "QUICK_BALLS", 0)
    monkeypatch.setattr(gram_balls.GramBallProblem, "curvature_floor", lambda *_: -math.inf)
    assert krawczyk.prove_minimum(*problem_of(*RANK_ONE)).rigor == "interval"
    with pytest.raises(Unproved, match="only on request"):
        krawczyk.prove_minimum(*problem_of(*RANK_ONE), patient=False)


def test_a_newton_iteration_that_stalls_ends_in_a_refusal(monkeypatch):
    monkeypatch.setattr(Schur, "solve", lambda self, right: 1e-30 * right)
    monkeypatch.setattr(Schur, "least_eigenvalue", lambda self: 1e-6)
    with pytest.raises(Unproved, match="does not converge"):
        krawczyk.prove_minimum(*problem_of(RANK_ONE[0], [[1.01], [1]], RANK_ONE[2]))


def test_a_minimum_with_no_live_component_is_at_no_relative_distance():
    inputs, frame, point, _ = problem_of(*RANK_ONE)
    problem, origin = krawczyk._problem(inputs, frame, point, True), np.full((4, 1), arb(0))
    found = krawczyk._refinement(problem, frame, origin, None, 1.0, False)
    assert (found.relative_distance, found.distance) == (0, pytest.approx(6.5**0.5))
