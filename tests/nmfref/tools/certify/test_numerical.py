"""Each branch of the verdict in floats, with its sentence, on 2×2 matrices.

A branch that only an unlucky computation reaches is reached by giving that computation's answer.
"""

from dataclasses import replace

import numpy as np
import pytest

from nmfref.landscape.curvature import cone
from nmfref.landscape.descent import escape, inert, newton, plateau
from nmfref.landscape.descent.witness import WitnessSearch
from nmfref.tools.certify import numerical
from nmfref.tools.certify.case import Case
from nmfref.tools.certify.inputs import read_inputs
from support.certify import check_witness

WITHIN = "The input is stationary to within the tolerance"
MINIMUM = [[2, 1], [1, 2]], [[1.5], [1.5]], [[1, 1]]  # singular values 3 and 1
SADDLE = [[2, 0], [0, 1]], [[0], [1]], [[0, 1]]
DEAD = [[2, 0], [0, 1]], [[2, 0], [0, 0]], [[1, 0], [0, 0]]
HALF_DEAD = [[2, 1], [1, 2]], [[1.5, 0], [1.5, 0]], [[1, 1], [1, 1]]
FIT = [[1, 2], [2, 4]], [[1], [2]], [[1, 2]]
NO_CURVATURE = "no direction of the critical cone has curvature below"
SHALLOW = (
    " The direction raises a zero whose gradient is positive but within the tolerance, so strictly "
    "this may be a minimum with a very shallow basin."
)


def case_of(V, W, H, tol=1e-8, prove=False, progress=None, **objective):
    return Case.of(read_inputs(V, W, H, **objective), tol, prove, None, progress)


def judged(*given, **options):
    found = numerical.judge(case_of(*given, **options))[0]
    assert found.rigor == "numerical"
    assert (found.refined is not None) <= (found.verdict == "second-order")
    if found.verdict in ("saddle", "not-stationary"):
        check_witness(found, *given)
    return found


def said(found):
    return found.verdict, found.reasons[0]


def stretched(given, by):
    V, W, H = given
    return V, np.multiply(W, 1 + by), H


@pytest.fixture
def answer(monkeypatch):
    return lambda owner, name, value: monkeypatch.setattr(owner, name, lambda *_, **__: value)


def test_a_minimum_is_given_with_its_spectrum_and_refined():
    stages = []
    found = judged(*stretched(MINIMUM, 4e-9), progress=lambda *stage: stages.append(stage[:2]))
    assert said(found) == (
        "second-order",
        f"{WITHIN}. Newton's method moved the factors by 2e-09 of their size, and there "
        f"{NO_CURVATURE} -1e-09. The Hessian on the positive entries has 1 zero eigenvalue "
        "(rescaling accounts for 1), and the next is 0.84.",
    )
    assert (found.zero_eigenvalues, found.degenerate_zeros) == (1, 0)
    assert found.spectral_gap == pytest.approx((3 - 1 / 3) / 10**0.5)
    np.testing.assert_allclose(found.refined.W @ found.refined.H, 1.5, rtol=1e-12)
    assert found.refined.rigor == "numerical"
    assert stages == [("polishing", 0), ("testing the curvature", 1)]


def test_a_penalty_leaves_no_scalings():
    found = judged([[2, 1], [1, 2]], [[1], [1]], [[1, 1]], l2_W=1, l2_H=1)
    assert found.verdict == "second-order"
    assert "has 0 zero eigenvalues, and the next" in found.reasons[0]


def test_a_saddle_is_given_with_its_curvature():
    found = judged(*SADDLE)  # (1 − 2)/‖V‖
    reason = "a feasible direction has curvature -0.45. Restart from the witness."
    assert said(found) == ("saddle", f"{WITHIN}, and {reason}")
    assert (found.degenerate_zeros, found._plateau) == (2, False)


def test_a_dead_component_is_a_saddle_only_with_a_witness(answer):
    reason = f"{WITHIN}, and F has negative curvature as component 2 grows from zero."
    assert said(judged(*DEAD)) == ("saddle", reason)
    doubt = f"{WITHIN}, and component 2 is dead. No witness shows that using it would help."
    answer(plateau, "trial_descents", [])
    for owner, name in (WitnessSearch, "witness_from"), (escape, "revive_component"):
        answer(owner, name, None)
        assert said(judged(*DEAD)) == ("undecided", doubt)


def test_a_half_dead_component_that_cannot_be_revived_is_left_to_the_cone(answer):
    assert judged(*HALF_DEAD).reasons[0].endswith("as component 2 grows from zero.")
    answer(escape, "revive_component", None)
    answer(inert, "negative_coupling", None)
    answer(cone, "find_negative_curvature", cone.Curvature(doubt="the cone was asked"))
    answer(plateau, "trial_descents", [])
    assert said(judged(*HALF_DEAD)) == ("undecided", f"{WITHIN}, and the cone was asked.")


@pytest.mark.parametrize(("noise", "warning"), [(1e-9, ""), (-1e-9, SHALLOW)])
def test_an_entry_that_moves_at_no_cost_is_a_saddle_only_with_a_witness(answer, noise, warning):
    answer(escape, "revive_component", None)
    answer(plateau, "trial_descents", [])
    answer(cone, "curvature_tolerance", noise)  # the zero that rises has the slope 0
    free = f"{WITHIN}, and part of component 2 can move at no cost"
    reason = (
        f"{free}, and F has negative curvature if a zero of its other factor rises too. "
        "Restart from the witness."
    )
    assert said(judged(*HALF_DEAD)) == ("saddle", reason + warning)
    doubt = f"{free}. No witness shows that moving it would help."
    for owner, name in (WitnessSearch, "witness_from"), (inert.NegativeCoupling, "escape_step"):
        answer(owner, name, None)
        assert said(judged(*HALF_DEAD)) == ("undecided", doubt)
    nothing = np.zeros((4, 2), dtype=bool)
    answer(cone, "without_positive_gradients", cone.Cone(nothing, nothing))
    answer(cone, "find_negative_curvature", cone.Curvature(doubt="the narrower cone was asked"))
    assert judged(*HALF_DEAD).reasons[0].endswith("the narrower cone was asked.")


def test_the_zeros_of_a_dead_component_are_degenerate_outside_the_empty_lines():
    V, W, H = np.diag([2, 1, 0]), np.diag([2, 0, 0])[:, :2], np.diag([1, 0, 0])[:2]
    assert judged(V, W, H).degenerate_zeros == 2 + 4
    assert judged(*HALF_DEAD).degenerate_zeros == 2


@pytest.mark.parametrize(("along_the_slope", "is_shallow"), [(1, False), (10, True)])
def test_a_direction_that_climbs_at_first_is_said_to(answer, along_the_slope, is_shallow):
    case = case_of(*stretched(SADDLE, 1e-6))  # the slope is 3e-7 at each positive entry
    answer(cone, "curvature_tolerance", 1e-9)
    direction = np.where(case.point.x > 0, along_the_slope, 1000.0)
    found = numerical._from_curvature(case, case.point, cone.Curvature(direction), "There")
    reason = "There a feasible direction has curvature -0.45. Restart from the witness."
    assert said(found) == ("saddle", reason + SHALLOW * is_shallow)


@pytest.mark.parametrize(("objective", "name"), [({}, "F"), ({"loss": "kl"}, "the objective")])
def test_an_exact_fit(objective, name):
    reason = "WH equals V to within the tolerance, in every row and column, and"
    assert said(judged(*FIT, **objective)) == (
        "second-order",
        f"{reason} {name} cannot fall below 0.",
    )


def test_a_fit_that_only_the_polished_point_has(answer):
    answer(Case, "explains", True)
    found = numerical.judge(case_of(*stretched(FIT, 3e-8)), within_tolerance=True)[0]
    reason = f"{WITHIN}, and Newton's method leads from it to an exact fit."
    assert (*said(found), found.rigor) == ("second-order", reason, "numerical")


def test_a_fit_that_is_only_close_is_not_called_exact():
    given = [[1, 1], [1, 1 + 1e-9]], [[1], [1 + 5e-10]], [[1 - 2.5e-10, 1 + 2.5e-10]]
    case = case_of(*given)
    found = numerical._second_order(case, case.point, cone.critical_cone(case.point, case.tol))
    assert case.margin.is_exact_fit(case.point) and NO_CURVATURE in found.reasons[0]


def test_with_a_factor_fixed_no_curvature_is_tested():
    reason = f"{WITHIN}. With a factor fixed the objective is convex, so an exactly "
    reason += "stationary point is a global minimum."
    assert said(judged(*SADDLE, fixed="H")) == ("second-order", reason)


def test_a_point_that_is_not_stationary_needs_a_witness(answer):
    stages, given = [], stretched(MINIMUM, 3e-8)
    assert said(judged(*given, progress=lambda *stage: stages.append(stage[:2]))) == (
        "not-stationary",
        "The KKT conditions do not hold, so a small step lowers F.",
    )
    assert stages == [("looking for a witness", 2)]
    case = case_of(*given)
    assert numerical.not_stationary(case, "Because.").reasons[0] == "Because."
    assert numerical.judge(replace(case, tol=case.point.residual))[0].verdict == "second-order"
    answer(WitnessSearch, "witness_from", None)
    assert said(judged(*given)) == (
        "undecided",
        "The residual is above the tolerance, but no pair was proved to lower F. The gain may be "
        "too small for floats.",
    )


def test_a_polish_that_stalls_is_noted_and_refines_nothing(monkeypatch):
    monkeypatch.setattr(newton, "polish", lambda start, reach: start)
    found = judged(*stretched(MINIMUM, 1e-5), tol=1e-4)  # each factor is off by 1e-5·3/√10
    assert (found.verdict, found.refined) == ("second-order", None)
    assert f"{NO_CURVATURE} -1e-05." in found.reasons[0]
    assert "Newton's method brought the residual no lower than 1.3e-05." in found.reasons


@pytest.mark.parametrize(("prove", "thorough"), [(False, False), (None, True), (True, True)])
def test_a_doubt_about_the_curvature_is_undecided(monkeypatch, prove, thorough):
    monkeypatch.setattr(
        cone, "find_negative_curvature", lambda *_, thorough: cone.Curvature(doubt=repr(thorough))
    )
    assert said(judged(*MINIMUM, prove=prove)) == ("undecided", f"{WITHIN}, and {thorough}.")


def test_a_curvature_within_the_noise_is_undecided(answer):
    answer(cone, "curvature_tolerance", 0.45)
    answer(plateau, "trial_descents", [])
    doubt = "a curvature of -0.45 may be due to the residual alone."
    assert said(judged(*SADDLE)) == ("undecided", f"{WITHIN}, and {doubt}")


def test_a_direction_that_leads_nowhere_is_tried_again_without_the_slopes(answer):
    answer(plateau, "trial_descents", [])
    support = case_of(*SADDLE).point.x > 0
    answer(cone, "without_positive_gradients", cone.Cone(support, support & ~support))
    assert judged(*SADDLE).verdict == "saddle"
    answer(escape, "line_search", None)
    assert said(judged(*SADDLE)) == ("second-order", f"{WITHIN}, and {NO_CURVATURE} -1e-09.")


@pytest.mark.parametrize(("second", "fall"), [(2, "75.0%"), (1.0001, "0.0002 of its value")])
def test_a_fall_that_the_curvature_missed_is_undecided(answer, monkeypatch, second, fall):
    given = [[second, 0], [0, 1]], *SADDLE[1:]  # F is second², and 1 at the other entry
    best = np.array([[1], [0], [1], [0]]) * (second / np.hypot(second, 1)) ** 0.5
    monkeypatch.setattr(plateau, "trial_descents", lambda point: [point, point.at(best)])
    assert judged(*given).verdict == "saddle"
    answer(cone, "find_negative_curvature", cone.Curvature())
    found = judged(*given)
    reason = (
        f"{WITHIN}, but descent from here lowers F by {fall}, which is more than the "
        "tolerance or rounding can explain. This may be a plateau, too flat for the test of "
        "curvature."
    )
    assert (*said(found), found._plateau) == (
        "undecided",
        f"{reason} Restart from the witness.",
        True,
    )
    check_witness(found, *given)
    answer(WitnessSearch, "witness_from", None)
    assert said(judged(*given)) == ("undecided", reason)


def test_the_share_of_a_fall():
    shares = [numerical._percent(share) for share in (0.00099, 0.001, 1.01)]
    assert shares == ["0.00099 of its value", "0.1%", "100.0%"]


def test_the_slope_of_an_entry_that_stays_put_is_no_reason_to_warn():
    case = case_of(*HALF_DEAD)
    point, critical = case.point, cone.critical_cone(case.point, case.tol)
    coupling = inert.negative_coupling(point, critical, case.tol)
    vars(point)["slope"] = np.tile([1.0, 0], (4, 1))  # the move is in the second component
    found = numerical._from_coupling(case, point, critical, coupling)
    assert found.reasons[0].endswith("Restart from the witness.")
