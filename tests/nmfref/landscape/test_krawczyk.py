"""Each step of the interval proof, just inside and just outside what it can prove."""

from types import SimpleNamespace

import flint
import numpy as np
import pytest
from flint import arb

from nmfref.landscape.curvature.schur import Schur
from nmfref.landscape.frame import balance
from nmfref.landscape.objective.gram import GramPoint as Point
from nmfref.landscape.proofs import balls, gram_balls, krawczyk
from nmfref.landscape.proofs.face import Face, Unproved
from nmfref.landscape.proofs.gram_balls import GramBallProblem
from nmfref.tools.certify.inputs import read_inputs

RANK_ONE = [[2, 1], [1, 2]], [[1], [1]], [[1.5, 1.5]]  # the leading singular pair


@pytest.fixture(autouse=True)
def precision():
    with flint.ctx.workprec(128):
        yield


def refused(why):
    return pytest.raises(Unproved, match=f"^{why}$")


def face_of(W, H):
    x = np.vstack([W, np.transpose(H)]).astype(float)
    return Face.of(Point(np.ones((len(W), len(H[0]))), x), x > 0)


def test_only_a_mixing_that_keeps_both_supports_is_fixed():
    # w₁ could give up some w₂, but h₂ cannot take in h₁: only the two scalings are symmetries.
    face = face_of([[1, 1], [1, 0]], [[1, 2, 3], [0, 5, 1]])
    assert np.argwhere(face.support & ~face.free).tolist() == [[3, 1], [4, 0]]
    # Here all four are, and the best minor of H is on its last two columns.
    face = face_of([[1, 2], [2, 1]], [[1, 9, 1], [1, 1, 9]])
    assert face.free.tolist() == [[True, True]] * 3 + [[False, False]] * 2
    assert not face_of([[1, 2], [2, 1]], [[9, 1], [1, 9]]).free[2:].any()
    with refused("the components are linearly dependent"):
        face_of([[1, 2], [2, 1]], [[1], [2]])


def problem_of(*given, **options):
    inputs = read_inputs(*given)
    frame, point = balance(inputs)
    return GramBallProblem.beside(inputs, frame, point, **options), frame


@pytest.mark.parametrize(("slope", "radius"), [(3, 24), (0, 2.0**-128)])
def test_the_radius_is_twice_the_slope_over_the_curvature(slope, radius):
    problem = SimpleNamespace(gradient=lambda x: np.array([arb(slope), arb(100)]))
    found = krawczyk.enclosing_radius(problem, None, np.array([True, False]), 0.25)
    assert found >= radius and float(found) == pytest.approx(radius, rel=1e-8, abs=0)


@pytest.mark.parametrize("radius", [2, 1 / 8])
def test_the_hessian_may_drift_by_half_its_least_eigenvalue(radius):
    problem, _ = problem_of([[1]], [[1]], [[1]])
    centre, free = balls.to_balls(np.array([[0], [40]])), np.array([[True], [False]])
    edge = 2 * 3 * (40 + radius) * radius
    assert problem.is_convex(centre, arb(radius), free, 1.01 * edge, None)
    with refused("Newton's method does not converge here"):
        problem.is_convex(centre, arb(radius), free, 0.99 * edge, None)


def test_arb_decides_where_floats_cannot_and_only_if_asked_when_slow(monkeypatch):
    centre, free = balls.to_balls(np.array([[1], [1e-10]])), np.array([[True], [False]])
    patient, hasty = (problem_of([[1]], [[1]], [[1]], patient=p)[0] for p in (True, False))
    assert patient.curvature_floor(centre, free, 5e-21) < 0
    assert hasty.is_convex(centre, arb(0), free, 0.99e-20, None)
    monkeypatch.setattr(gram_balls, "QUICK_BALLS", 0)
    assert patient.is_convex(centre, arb(0), free, 0.99e-20, None)
    assert not patient.is_convex(centre, arb(0), free, 1.01e-20, None)
    with pytest.raises(Unproved, match="--prove"):
        hasty.is_convex(centre, arb(0), free, 0.99e-20, None)
    assert hasty.is_convex(centre[::-1], arb(0), free, 0.4, None)


def test_an_exact_zero_has_no_certain_sign():
    problem = SimpleNamespace(gradient=lambda x: x)
    box = balls.to_balls(np.array([[1, 1], [1, 0]]))
    every, zero = box >= 0, box == 0
    with refused("the gradient at a zero is not certainly positive"):
        krawczyk.check_zeros(problem, box, Face(~zero, ~zero, [], ~every), every)
    krawczyk.check_zeros(problem, box, Face(~zero, every, [], zero), every)  # it is idle
    krawczyk.check_zeros(problem, box, Face(~zero, ~zero, [], ~every), ~zero)  # it is no unknown
    box[1, 1] = arb(1)
    with refused("the components are linearly dependent"):
        krawczyk.check_zeros(problem, box, Face(every, every, [([0, 1], [0, 1])], ~every), every)


def proved(V, W, H, support=None, **options):
    inputs = read_inputs(V, W, H)
    frame, point = balance(inputs)
    face = Face.of(point, point.x > 0 if support is None else support)
    return krawczyk.prove_minimum(inputs, frame, point, face, **options)


def test_a_zero_is_no_part_of_the_support():
    given = [[2, 1], [1, 2], [0, 0]], [[1], [1], [0]], [[1.5, 1.5]]
    with refused("an entry of the support is not certainly positive"):
        proved(*given, support=np.ones((5, 1), bool), at_input=True)


def test_an_exact_fit_needs_a_square_system_and_a_small_misfit():
    problem, _ = problem_of([[1, 1], [1, 0]], [[1, 0], [0, 1]], [[1, 1], [1, 0]])
    x, none = problem.given, np.zeros((4, 2), bool)
    support, filled = x > 0, np.array([[True, True], [True, False]])
    free = support & (np.arange(4) >= 2)[:, None]
    krawczyk.check_fit(problem, x, Face(support, free, [], none), filled, 1e-30)
    off = x * arb("1.001") ** 0.5  # WH is off by 0.001 of V, whose norm is 1
    krawczyk.check_fit(problem, off, Face(support, free, [], none), filled, 0.00201)
    fewer = support & (np.arange(4) != 3)[:, None]  # it cannot reach V[1,2]
    for box, face, least in [
        (off, Face(support, free, [], none), 0.00199),
        (x, Face(support, support, [], none), 1),
        (x, Face(fewer, fewer & free, [], none), 1),
    ]:
        with refused("WH is not certainly equal to V"):
            krawczyk.check_fit(problem, box, face, filled, least)


def test_a_zero_row_of_v_needs_no_slope_whichever_side_is_longer():
    V, W, H = np.array([[2, 1], [0, 0], [1, 2]]), np.array([[1], [0], [1]]), np.array([[1.5, 1.5]])
    assert proved(V, W, H).rigor == proved(V.T, H.T, W.T).rigor == "interval"


def test_the_proved_curvature_is_an_eighth_of_the_least_eigenvalue():
    # In the frame every entry of x is √(1.5/‖V‖), and one entry of H is held.
    w, R = np.full(2, (1.5 / 10**0.5) ** 0.5), (1.5 - np.array(RANK_ONE[0])) / 10**0.5
    diagonal, coupling = w @ w * np.eye(2), np.outer(w, w) + R
    hessian = np.block([[diagonal, coupling], [coupling, diagonal]])[:3, :3]
    least = np.linalg.eigvalsh(hessian)[0]
    assert proved(*RANK_ONE).curvature == pytest.approx(least / 8, rel=0.02)


def test_a_start_nearby_is_refined_and_progress_is_told():
    told = []
    W, H = [[1.5 / 1.501]] * 2, [[1.5, 1.501]]  # the larger entry of H is held, so the other moves
    found = proved(RANK_ONE[0], W, H, progress=lambda *now: told.append(now))
    assert pytest.approx(np.full((2, 2), 1.5), rel=1e-15) == found.W @ found.H
    assert found.W.dtype == float
    assert told[0] == ("refining", 0, 57 + 128) and told[-1][0] == "proving the curvature"
    assert found.relative_distance == pytest.approx(0.001 / np.hypot(1.5, 1.501), rel=1e-9)


def test_a_hessian_that_is_not_certainly_definite_is_refused(monkeypatch):
    with refused("the Hessian is singular, even with the scalings and mixings fixed"):
        proved([[1, 2], [2, 1], [0, 0]], [[1], [1], [0]], [[0.1, 0.1]])
    monkeypatch.setattr(Schur, "least_eigenvalue", lambda self: 10)
    with refused("the Hessian is too close to singular"):
        proved(*RANK_ONE)


@pytest.mark.parametrize(("digits", "width"), [(None, 1e-18), (5, 1e-18), (25, 1e-26)])
def test_an_entry_is_given_only_with_one_digit_to_spare(digits, width):
    problem, frame = problem_of(*RANK_ONE)
    box = problem.given * arb(1, 0.99 * width)
    found = krawczyk._refinement(problem, frame, box, digits, 1, False)
    assert found.distance > 2.5 * width  # ‖x‖ is 2.55
    with refused("an entry is too small to be found to that many digits"):
        krawczyk._refinement(problem, frame, problem.given * arb(1, 1.01 * width), digits, 1, False)
