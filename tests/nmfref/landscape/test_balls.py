"""The derivatives in balls, and their tests of curvature, against differences in mpmath."""

import math
from dataclasses import replace
from fractions import Fraction
from functools import cache

import flint
import numpy as np
import pytest
from flint import arb, arb_mat

from nmfref.landscape import point as point_module
from nmfref.landscape.frame import balance
from nmfref.landscape.proofs import balls, definite, general_balls, gram_balls
from nmfref.landscape.proofs.face import Unproved
from nmfref.landscape.proofs.general_balls import GeneralBallProblem
from nmfref.landscape.proofs.gram_balls import GramBallProblem
from nmfref.tools.certify.inputs import read_inputs
from support.landscape import derivatives, least_eigenvalue

W, H = np.array([[3, 1], [1, 2], [2, 2], [1, 5]]), np.array([[4, 1, 2], [1, 3, 1]])
V = W @ H + np.array([[1, 0, -1], [0, 1, 0], [-1, 0, 1], [1, 1, 0]]) / 4
WEIGHTS = np.array([[1, 2, 3], [2, 0, 1], [1, 1, 2], [3, 1, 1]])
OBJECTIVES = {
    "F": {},
    "weighted": {"weights": WEIGHTS},
    "kl": {"loss": "kl"},
    "penalised": {"loss": "itakura-saito", "l1_W": 0.5, "l1_H": 2, "l2_W": 2**-7, "l2_H": 2**-9},
}
BOTH = np.array([[1, 1], [0, 0], [0, 1], [1, 1], [0, 1], [0, 0], [1, 1]], bool)
UPPER = np.arange(7)[:, None] < 4
FACES = {"both": BOTH, "upper": BOTH & UPPER, "lower": BOTH & ~UPPER}


@pytest.fixture(autouse=True)
def precision():
    with flint.ctx.workprec(128):
        yield


def problem_of(*given, **objective):
    inputs = read_inputs(*given, **objective)
    frame, point = balance(inputs)
    if objective:
        return GeneralBallProblem.of(inputs, frame), frame
    return GramBallProblem.beside(inputs, frame, point), frame


@cache
def with_truth(name):
    """The problem, and the derivatives in the user's units, taken to the frame's."""
    options = OBJECTIVES[name]
    problem, frame = problem_of(V, W, H, **options)
    l1, l2 = (np.where(UPPER, *(options.get(f"l{p}_{M}", 0) for M in "WH")) for p in (1, 2))
    x, loss = np.vstack([W, H.T]) * 1.0, options.get("loss", "frobenius")
    gradient, hessian = derivatives(V, x, loss, options.get("weights", 1), l1, l2)
    units, worth = x / problem.given.astype(float), float(frame.worth)
    return problem, gradient * units / worth, hessian * np.outer(units, units) / worth


def test_a_norm_bound_is_above_every_point_of_the_balls():
    bound = balls.norm_bound(np.array([[arb(-2, 1)], [arb(4)]]))
    assert bound.is_exact() and 5 <= bound < 5.0001
    assert balls.norm_bound(balls.from_floats(np.ones(2))).fmpq() ** 2 > 2


def test_the_exact_input_is_enclosed_whichever_side_is_longer():
    given = [["0.1", 2, 3], [4, 5, 6]], [["1/3"], [7]], [[0.1, 8, 9]]
    problem, frame = problem_of(*given)
    x = np.array([[Fraction(0.1)], [8], [9], [Fraction(1, 3)], [7]])
    whole = problem.units[0, 0] * problem.units[-1, 0]
    Vt = np.array([[Fraction(1, 10), 4], [2, 5], [3, 6]])
    for found, true in (problem.given * problem.units, x), (balls.array(problem.V) * whole, Vt):
        for entry, value in zip(found.flat, true.flat, strict=True):
            assert abs(entry * value.denominator - value.numerator) < 1e-35 * value.numerator
    assert frame.transposed


def test_a_cell_is_filled_if_its_exact_value_and_weight_are_not_zero():
    factors = [[1], [1]], [[1, 1, 1]]
    for data, options, filled in (
        ([["1e-400", 0, 1], [1, 1, 0]], {}, [[1, 0, 1], [1, 1, 0]]),
        (np.array([[1.0, 0, 1], [1, 2, 0]]), {"weights": [[2, 1, 0], [1] * 3]}, None),
    ):
        inputs = read_inputs(data, *factors, **options)
        found = balls.filled(inputs, balance(inputs)[0])
        assert found.dtype == bool and found.T.tolist() == (filled or [[1, 0, 0], [1, 1, 0]])
    inputs = read_inputs([[1, 0], [2, 1]], [[1], [1]], [[1, 1]])
    assert balls.filled(inputs, balance(inputs)[0]).tolist() == [[1, 0], [1, 1]]


@pytest.mark.parametrize(
    ("rows", "definite"),
    [
        ([[4, 2], [2, arb(2, 0.99)]], True),
        ([[4, 2], [2, arb(2, 1.01)]], False),
        ([[1, arb(0, 0.99)], [arb(0, 0.99), 1]], True),
        ([[1, arb(0, 1.01)], [arb(0, 1.01), 1]], False),
        ([[1, 1], [0, 1]], False),  # the floats read one triangle only, and the other ties
        ([[1, 2], [2, 1]], False),
        ([[1, 1], [1, 1]], False),
        ([[arb("nan")]], False),
    ],
)
def test_definite_means_every_matrix_in_the_balls(rows, definite):
    assert balls.is_positive_definite(arb_mat(rows)) is definite


def test_convexity_is_tested_over_the_whole_box(monkeypatch):
    told = []
    monkeypatch.setattr(GeneralBallProblem, "curvature_exceeds", lambda *a: told.append(a) or "so")
    problem, centre = with_truth("kl")[0], np.full((7, 2), arb(3))
    assert problem.is_convex(centre, arb(0.25), BOTH, 0.5, print) == "so"
    ((_, box, free, *rest),) = told
    assert free is BOTH and rest == [0.5, print] and np.all(balls.midpoints(box) == 3)
    assert [float(x.rad()) for x in box.flat] == pytest.approx(0.25 * BOTH.ravel())


@pytest.mark.parametrize("name", OBJECTIVES)
def test_the_gradient(name):
    problem, gradient, _ = with_truth(name)
    assert problem.gradient(problem.given).astype(float) == pytest.approx(gradient, abs=1e-14)


def test_the_misfit():
    problem = with_truth("F")[0]
    unit = max(np.linalg.norm(V), np.linalg.norm(W @ H))
    assert problem.misfit(problem.given).astype(float) == pytest.approx((W @ H - V) / unit)


@pytest.mark.parametrize("name", OBJECTIVES)
@pytest.mark.parametrize("face", FACES)
@pytest.mark.parametrize("block", [1, 10**6])
def test_curvature_is_proved_up_to_the_least_eigenvalue(name, face, block, monkeypatch):
    monkeypatch.setattr(point_module, "BLOCK", block)
    (problem, _, hessian), free, told = with_truth(name), FACES[face], []
    least = least_eigenvalue(hessian, free)
    below, above = least - 1e-9, least + 1e-9
    assert problem.curvature_exceeds(problem.given, free, below, lambda *now: told.append(now))
    assert not problem.curvature_exceeds(problem.given, free, above)
    assert told == [("proving the curvature", i, 4) for i in range(4 if block == 1 else 1)]


@pytest.mark.parametrize("loss", ["frobenius", "kl", "itakura-saito"])
def test_a_missing_cell_adds_nothing_even_where_wh_is_zero(loss):
    data, x = np.array([[2, np.nan], [1, 3]]), np.array([[1.0, 0], [1, 1], [1, 1], [0, 2]])
    problem, frame = problem_of(data, x[:2], x[2:].T, loss=loss, missing="ignore")
    expected = derivatives(np.nan_to_num(data), x, loss, ~np.isnan(data))[0] / float(frame.worth)
    found = problem.gradient(problem.given) / problem.units
    assert found.astype(float) == pytest.approx(expected)


@pytest.mark.parametrize(("loss", "fit"), [("kl", 0), ("kl", 3), ("frobenius", 3)])
def test_a_zero_of_a_wide_v_has_the_slope_of_its_loss(loss, fit):
    data, x, weights = np.array([[1, 0]]), np.array([[2.0], [1], [fit]]), np.array([[2, 3]])
    problem, frame = problem_of(data, x[:1], x[1:].T, loss=loss, weights=weights)
    found = (problem.gradient(problem.given) / problem.units).astype(float) * float(frame.worth)
    assert found[[2, 0, 1]] == pytest.approx(derivatives(data, x, loss, weights)[0])


@pytest.mark.parametrize("face", FACES)
def test_floats_prove_a_floor_up_to_the_least_eigenvalue(face, monkeypatch):
    monkeypatch.setattr(point_module, "BLOCK", 1)
    (problem, _, hessian), free, told = with_truth("F"), FACES[face], []
    shift = 0.999 * least_eigenvalue(hessian, free)
    floor = problem.curvature_floor(problem.given, free, shift, lambda *now: told.append(now))
    assert 0 < shift - 1e-12 < floor < shift
    assert problem.curvature_floor(problem.given, free, 1.002 * shift) == -math.inf
    assert told == [("proving the curvature", i, 4) for i in range(4)]


@pytest.mark.parametrize("underflow", [0, 1e-13])
def test_the_floor_is_lowered_by_twice_the_rounding_of_the_hessian(underflow, monkeypatch):
    monkeypatch.setattr(definite, "arrow_floor", lambda *_: 0.0)
    problem = replace(with_truth("F")[0], underflow=underflow)
    mass = 2 * 14 * 3**2 + np.linalg.norm(balls.array(problem.V).astype(float))
    error = (4 + 3 + 2 + 16) * 2.0**-53 * mass + 12 * underflow
    floor = problem.curvature_floor(np.full((7, 2), arb(3)), BOTH, 1)
    assert floor == pytest.approx(-2 * error, rel=1e-9, abs=0)


def test_only_text_can_have_lost_more_than_the_frame_does_to_underflow():
    factors = [[2.0**-300]], [[2.0**-300]]
    assert problem_of(np.array([[2.0**-601]]), *factors)[0].underflow == 2.0**-1000
    # ‖WH‖ = 2⁻⁶⁰⁰ is ¼ of its power of two.
    assert problem_of([["1e-200"]], *factors)[0].underflow == 2.0 ** (598 - 1000)


def test_floats_settle_convexity_with_a_floor_of_least_and_arb_does_otherwise(monkeypatch):
    problem, told = with_truth("F")[0], []
    monkeypatch.setattr(GramBallProblem, "curvature_floor", lambda *a: told.append(a[1:]) or 0.5)
    monkeypatch.setattr(GramBallProblem, "curvature_exceeds", lambda *a: told.append(a[1:]) or 0)
    given = problem.given, arb(1e-9), BOTH
    assert problem.is_convex(*given, 0.5, print) is True
    assert not problem.is_convex(*given, 0.51, print)
    assert [call[2:] for call in told] == [(1, print), (1.02, print), (0.51, print)]
    assert max(x.rad() for x in told[-1][0].flat) < 1e-30
    hasty, made = replace(problem, patient=False), 8 * 3 + 10 * 12
    monkeypatch.setattr(gram_balls, "QUICK_BALLS", made)
    assert not hasty.is_convex(*given, 0.51, None)
    monkeypatch.setattr(gram_balls, "QUICK_BALLS", made - 1)
    with pytest.raises(Unproved, match=r"^the Hessian is .* Arb is tried only .* prove=True$"):
        hasty.is_convex(*given, 0.51, None)


def test_the_floor_allows_for_underflow_even_where_all_is_zero(monkeypatch):
    monkeypatch.setattr(definite, "arrow_floor", lambda *_: 0.0)
    problem = replace(problem_of([[0]], [[0]], [[0]])[0], underflow=0)
    assert problem.patient and problem.curvature_floor(problem.given, BOTH[:2, :1], 1) < -1e-115


@pytest.mark.parametrize("module", [gram_balls, general_balls])
def test_a_block_that_arb_cannot_invert_proves_nothing(module, monkeypatch):
    monkeypatch.setattr(module, "is_positive_definite", lambda M: M[0, 0].is_finite())
    problem = with_truth("F" if module is gram_balls else "weighted")[0]
    assert not problem.curvature_exceeds(0 * problem.given, BOTH, 0)


def test_a_weight_is_exact():
    problem, frame = problem_of([[1]], [[2]], [[1]], weights=[["1/3"]])
    slope = (problem.gradient(problem.given) / problem.units)[0, 0] * balls.ball(frame.worth)
    assert abs(3 * slope - 1) < 1e-30


@pytest.mark.parametrize(("side", "bend"), [(0, 9 + 1), (1, 4 + 50)])
def test_each_factor_has_its_own_penalty(side, bend):
    problem, frame = problem_of([[6]], [[2]], [[3]], l2_W=1, l2_H=50)
    least = bend * float(problem.units[side, 0]) ** 2 / float(frame.worth)
    free = np.arange(2)[:, None] == side
    assert problem.curvature_exceeds(problem.given, free, 0.999 * least)
    assert not problem.curvature_exceeds(problem.given, free, 1.001 * least)
