"""The search for a minimum's certificate, and the test of curvature in floats."""

import math

import numpy as np
import pytest

from nmfref.landscape.curvature.schur import Schur
from nmfref.landscape.descent import newton
from nmfref.landscape.frame import balance
from nmfref.landscape.proofs import definite, prover
from nmfref.landscape.proofs.curvature import curvature_drift, curvature_floor
from nmfref.landscape.proofs.face import Face, Unproved
from nmfref.landscape.proofs.minimum import MinimumSearch
from nmfref.landscape.proofs.prover import Prover
from nmfref.tools.certify.inputs import read_inputs
from support.certify import HIDDEN_SADDLE, inexact, minimum, point_of
from support.landscape import derivatives, least_eigenvalue

RANK_ONE = [[2, 1], [1, 2]], [[1], [1]], [[1.5, 1.5]]  # the leading singular pair


@pytest.fixture(params=["checker", "floats"])
def proof(request, monkeypatch):
    monkeypatch.setattr(prover, "QUICK", 1 if request.param == "checker" else 0)
    return request.param


def proved(V, W, H, digits=None, progress=None, **objective):
    inputs = read_inputs(V, W, H, **objective)
    frame, point = balance(inputs)
    face = Face.of(point, (point.x > 0) & point.movable)
    return MinimumSearch(Prover(inputs), frame, digits, progress).prove(point, face)


def test_a_minimum_of_rank_one_is_isolated_and_found_from_afar(proof):
    told = []
    found = proved(RANK_ONE[0], [[1.1], [0.95]], RANK_ONE[2], progress=lambda *x: told.append(x))
    np.testing.assert_allclose(found.W @ found.H, 1.5, rtol=1e-15)
    assert found._minimum.is_isolated and found._proof == proof and told[0][0] == "refining"


def test_the_proved_curvature_is_an_eighth_of_the_least_eigenvalue():
    # In the frame every entry of x is √(1.5/‖V‖), and one entry of H is held.
    w, R = np.full(2, (1.5 / 10**0.5) ** 0.5), (1.5 - np.array(RANK_ONE[0])) / 10**0.5
    diagonal, coupling = w @ w * np.eye(2), np.outer(w, w) + R
    hessian = np.block([[diagonal, coupling], [coupling, diagonal]])[:3, :3]
    least = np.linalg.eigvalsh(hessian)[0]
    assert proved(*RANK_ONE).curvature == pytest.approx(least / 8, rel=0.02)


def test_a_fixed_factor_is_kept_to_its_last_digit():
    found = proved([[1]], [[3.3]], [["0.3"]], digits=25, fixed="H")
    assert (str(found.W[0, 0]), float(found.H[0, 0])) == ("3." + "3" * 24, 0.3)


def test_entries_that_floats_cannot_hold_come_as_decimals():
    found = proved([["1e-100"]], [["1.001e-400"]], [["1e300"]])
    assert float(found.W[0, 0] * found.H[0, 0]) == pytest.approx(1e-100, rel=1e-15, abs=0)


def test_a_zero_row_of_v_needs_no_slope_whichever_side_is_longer(proof):
    V, W, H = np.array([[2, 1], [0, 0], [1, 2]]), np.array([[1], [0], [1]]), np.array([[1.5, 1.5]])
    assert proved(V, W, H).rigor == proved(V.T, H.T, W.T).rigor == "interval"


def test_a_saddle_is_refused(proof):
    with pytest.raises(Unproved):
        proved(*inexact(*HIDDEN_SADDLE))


def test_a_wrong_estimate_of_the_curvature_is_caught(proof, monkeypatch):
    monkeypatch.setattr(Schur, "least_eigenvalue", lambda self: 10)
    with pytest.raises(Unproved, match="Hessian"):
        proved(*RANK_ONE)


def test_a_newton_iteration_that_stalls_ends_in_a_refusal(monkeypatch):
    monkeypatch.setattr(Schur, "solve", lambda self, right: 1e-30 * right)
    monkeypatch.setattr(Schur, "least_eigenvalue", lambda self: 1e-6)
    with pytest.raises(Unproved, match="does not converge"):
        proved(RANK_ONE[0], [[1.01], [1]], RANK_ONE[2])


@pytest.mark.parametrize("shape", [(6, 4, 2), (3, 5, 2)])
def test_floats_prove_a_floor_up_to_the_least_eigenvalue(shape):
    point = point_of(*minimum(*shape))
    face, hessian = Face.of(point, newton.support(point)), derivatives(point.V, point.x)[1]
    shift = 0.999 * least_eigenvalue(hessian, face.free)
    assert 0 < shift - 1e-12 < curvature_floor(point, face.free, shift, 0) < shift
    assert curvature_floor(point, face.free, 1.002 * shift, 0) == -math.inf
    assert curvature_floor(point, face.support, 1e-9, 0) == -math.inf  # the scalings


@pytest.mark.parametrize("underflow", [0, 1e-13])
def test_the_floor_is_lowered_by_twice_the_rounding_of_the_hessian(underflow, monkeypatch):
    monkeypatch.setattr(definite, "block_eigenvalue_floor", lambda *_: 0.0)
    point = point_of([[1, 1]], [[1]], [[1, 1]])  # ‖x‖² = 2 and ‖V‖ = 1
    error = (2 + 1 + 1 + 16) * 2.0**-53 * (2 * 2 + 1) + 2 * underflow
    floor = curvature_floor(point, np.ones((3, 1), bool), 0.1, underflow)
    assert floor == pytest.approx(-2 * error, rel=1e-9, abs=0)


def test_the_hessian_moves_by_no_more_than_half_the_drift():
    point = point_of(*RANK_ONE)
    moved = derivatives(point.V, 1.1 * point.x)[1] - derivatives(point.V, point.x)[1]
    drift = curvature_drift(point, 0.1 * np.linalg.norm(point.x))
    assert drift / 8 < np.linalg.norm(moved, 2) < drift / 2
