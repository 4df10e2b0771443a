"""What makes a verdict exact or interval, and what each such verdict then claims."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq, fmpq_mat

from nmfref.checkers import Rejected
from nmfref.landscape.descent.witness import WitnessSearch
from nmfref.landscape.exact import RationalPoint
from nmfref.landscape.objective import rounding
from nmfref.landscape.proofs import prover
from nmfref.landscape.proofs.face import Unproved
from nmfref.tools.certify import interval, numerical, proofs
from nmfref.tools.certify.case import Case
from nmfref.tools.certify.certificate import Certificate
from nmfref.tools.certify.inputs import read_inputs
from support.certify import check_witness, exact_F
from support.landscape import knowing

BEST = [[2, 1], [1, 2]], [[1.5], [1.5]], [[1, 1]]
FIT = [["0.03", "0.07"]], [["0.1"]], [["0.3", "0.7"]]
SADDLE = [[2, 0], [0, 1]], [[0], [1]], [[0, 1]]
# The zeros have a positive gradient, so the SVD would do better.
HELD = (
    [[278, 102, 258], [3, 129, 111], [168, 102, 258]],
    [[30, 0], [0, 20], [20, 10]],
    [[9, 3, 9], [0, 6, 6]],
)
STATIONARY = "The point is exactly stationary, with no negative curvature on the critical cone."
NO_BETTER = " No matrix of this rank does better."


def case_of(V, W, H, tol=0.0, digits=None):
    return Case.of(read_inputs(V, W, H), tol, None, digits, None)


def off_by(error):
    """Its residual is √2·error."""
    return [[1]], [[1 - Fraction(error)]], [[1]]


def said(found):
    return found.verdict, found.rigor, found.local_minimum, found.global_minimum


@pytest.fixture
def answer(monkeypatch):
    return lambda owner, name, value: monkeypatch.setattr(owner, name, lambda *_, **__: value)


@pytest.mark.parametrize(
    ("given", "tol"),
    [
        (off_by("1e-30"), 0.0),
        (off_by("0.8e-11"), 1e-11),
        (([[1], [Fraction(1, 10**20)]], [[1], [0]], [[1]]), 1e-6),  # in its own row, it is far off
    ],
)
def test_an_exact_residual_past_the_tolerance_is_not_stationary(given, tol):
    case = case_of(*given, tol)
    found = proofs.judge_exactly(case)
    assert said(found) == ("not-stationary", "exact", False, None)
    assert found.reasons[0] == case.gradient_reason
    assert found.kkt_residual**2 == pytest.approx(
        float(exact_F(*given)) * (3 - len(given[0])), rel=1e-12, abs=0
    )
    check_witness(found, *given)


@pytest.mark.parametrize(("tol", "is_exact"), [(1e-11, True), (2e-11, False)])
def test_within_the_tolerance_the_balls_take_over(tol, is_exact):
    case = case_of(*off_by("1e-30"), tol)
    knowing(case.point, residual=3e-11)  # floats may err either way
    found = proofs.judge_exactly(case)
    assert said(found) == ("second-order", "interval", True, None) and found._stationary is True
    assert found.kkt_residual == pytest.approx(2**0.5 * 1e-30 if is_exact else 3e-11, 1e-12, 0)


def test_an_exact_saddle():
    case = knowing(case_of(*SADDLE, 1e-6), line_above_tolerance=0)
    knowing(case.point, residual=1e-16)
    found = proofs.judge_exactly(case)
    assert said(found) == ("saddle", "exact", False, None) and found.kkt_residual == 0
    assert found.reasons[0] == (
        "The point is exactly stationary, but a feasible direction has negative curvature."
    )
    check_witness(found, *SADDLE)
    assert (found.witness.rigor, found.witness.objective_value) == ("interval", pytest.approx(1))


@pytest.mark.parametrize("digits", [None, 20])
@pytest.mark.parametrize(
    ("given", "reason", "F"),
    [(BEST, "F equals the SVD bound exactly.", 1), (FIT, "WH equals V exactly.", 0)],
)
def test_a_best_approximation_is_a_global_minimum(given, reason, F, digits):
    case = case_of(*given, digits=digits)
    knowing(case, diagnosis=replace(case.diagnosis, svd_bound=0.5, svd_gap=0.5))
    if not F:
        knowing(case.given, error=1e-16)
    found = proofs.judge_exactly(case)
    assert said(found) == ("second-order", "exact", True, True)
    assert found.reasons == (reason + NO_BETTER,)
    measured = found.objective_value, found.relative_error, found.svd_bound, found.svd_gap
    assert measured == pytest.approx((F, (F / 10) ** 0.5, F / 2, F / 2), 1e-12, 0)
    assert (found.refined and found.refined.digits) == digits


def test_second_order_is_a_local_minimum_only_with_the_interval_proof(monkeypatch):
    found = proofs.judge_exactly(case_of(*HELD))
    assert said(found) == ("second-order", "exact", True, None)
    definite = "Its Hessian is definite once the symmetries are fixed, so it is a local minimum."
    assert found.reasons == (STATIONARY, definite) and found.refined.W.tolist() == HELD[1]

    def failing(*_, **__):
        raise Unproved("it failed")

    monkeypatch.setattr(interval, "prove", failing)
    found = proofs.judge_exactly(case_of(*HELD))
    assert said(found) == ("second-order", "exact", None, None)
    assert found.reasons == (STATIONARY, "No proof of a local minimum, because it failed.")
    assert len(proofs.judge_exactly(case_of(*BEST, digits=20)).reasons) == 1


def test_an_exact_test_that_is_out_of_reach_claims_nothing(answer):
    answer(RationalPoint, "second_order", (None, None))
    assert said(proofs.judge_exactly(case_of(*SADDLE)))[:3] == ("saddle", "numerical", None)
    assert said(proofs.judge_exactly(case_of(*BEST))) == ("second-order", "exact", True, True)


def test_not_stationary_is_interval_only_if_the_gradient_is_proved(answer, monkeypatch):
    case = case_of(*off_by("0.5"), 1e-6)
    assert said(proofs.judge_with_balls(case)) == ("not-stationary", "interval", False, None)
    monkeypatch.setattr(prover, "QUICK", 0)
    answer(rounding, "proves_descent", False)
    assert said(proofs.judge_with_balls(case)) == ("not-stationary", "numerical", None, None)


def test_a_verdict_that_the_checker_rejects_is_dropped():
    wrong = Certificate("not-stationary", "numerical", (2, 2, 1), 0.0, ("It can fall.",))
    found = numerical.with_proof_of_descent(case_of(*BEST), wrong)
    assert found.verdict == "undecided" and "the exact check did not" in found.reasons[0]


def test_a_saddle_in_floats_stays_numerical():
    found = proofs.judge_with_balls(case_of(*SADDLE, 1e-6))
    assert said(found) == ("saddle", "numerical", None, None)
    assert found.reasons[-1] == "The witness is proved, but the curvature was found in floats."


@pytest.mark.parametrize(
    ("residual", "line", "plateau", "explained", "rigor"),
    [
        (1e-6, None, False, (False, False), "interval"),
        (2e-6, None, False, (True, True), "numerical"),
        (0, 0, False, (True, True), "numerical"),
        (0, None, True, (True, True), "interval"),
        (0, None, True, (False, True), "numerical"),
        (0, None, True, (True, False), "numerical"),
    ],
)
def test_a_proof_overrules_a_doubt_only_if_the_input_is_at_that_minimum(
    residual, line, plateau, explained, rigor, answer, monkeypatch
):
    case = knowing(case_of(*BEST, 1e-6), line_above_tolerance=line)
    polished = knowing(case.point, residual=residual).at(case.point.x)
    doubt = Certificate("undecided", "numerical", (2, 2, 1), 1e-6, (), _plateau=plateau)
    answer(numerical, "judge", (doubt, polished))

    def explains(_, upper, lower):
        assert lower.x == pytest.approx(polished.x)
        return explained[[case.given, polished].index(upper)]

    monkeypatch.setattr(Case, "explains", explains)
    assert proofs.judge_with_balls(case).rigor == rigor


@pytest.mark.parametrize(("V", "error"), [([[4]], 0.25), ([[0]], None)])
def test_a_witness_is_exact_where_floats_prove_none(V, error, answer):
    answer(WitnessSearch, "witness_from", None)
    case, W = case_of(V, [[8]], [[1]]), [[V[0][0] + 1]]
    exact, below = (RationalPoint.of(read_inputs(V, w, [[1]])) for w in ([[8]], W))
    found = proofs._witness(case, exact, below)
    gain = ((8 - V[0][0]) ** 2 - 1) / 64
    assert (found.W.tolist(), found.H.tolist(), found.rigor) == (W, [[1]], "exact")
    assert (found.relative_error, found.objective_value) == (error, 1)
    assert found.decrease / gain == pytest.approx(1 - 1e-6, abs=1e-12)
    with pytest.raises(Rejected):
        proofs._witness(case, exact, exact)


@np.errstate(over="raise")
@pytest.mark.parametrize(("w", "far"), [(1, 400), (1, -400), (1, 31), ("1e-200", 200)])
def test_a_pair_that_floats_cannot_follow_is_given_exactly(w, far):
    case = case_of([[2]], [[w]], [[1 / Fraction(w)]])
    exact, W = RationalPoint.of(case.inputs), fmpq_mat([[fmpq(10) ** far]])
    assert proofs._witness(case, exact, RationalPoint(exact.V, W, 2 * W.inv())).rigor == "exact"


def test_the_exact_test_of_second_order_is_only_for_a_stationary_point(answer):
    answer(RationalPoint, "second_order", (True, None))
    assert proofs.judge_exactly(case_of(*off_by("1e-30"), 1e-11)).rigor == "interval"


def test_a_gain_too_small_for_floats_is_not_rounded_up():
    assert proofs.judge_exactly(case_of(*off_by("1e-200"))).witness.decrease == 0
