"""The tolerance, the margin and the shared fields that one call's options lead to."""

from dataclasses import replace

import numpy as np
import pytest

from nmfref.landscape.descent.witness import WitnessSearch
from nmfref.landscape.margin import Margin
from nmfref.tools.certify.case import Case
from nmfref.tools.certify.inputs import read_inputs
from nmfref.tools.certify.objective import Terms
from support.landscape import knowing

MINIMUM = [[2, 1], [1, 2]], [[1.5], [1.5]], [[1, 1]]  # singular values 3 and 1
FLOAT32 = [np.array(M, np.float32) for M in MINIMUM]
SVD = (
    "The error meets the SVD bound, which no matrix of this rank can beat: up to rounding, this "
    "is a global minimum."
)


def case_of(V, W, H, tol=1e-8, **objective):
    return Case.of(read_inputs(V, W, H, **objective), tol, None, None, None)


def test_the_options_are_kept_and_a_negligible_component_is_dropped():
    inputs, told = read_inputs([[1]], [[1, 1e-6]], [[1], [1e-6]]), []
    case = Case.of(inputs, 1e-5, True, 30, lambda *now: told.append(now))
    assert (case.tol, case.prove, case.digits, case.finish) == (1e-5, True, 30, False)
    assert case.given.x.all() and case.point.x.any(axis=0).tolist() == [True, False]
    case.announce("polishing", 1)
    replace(case, progress=None).announce("unheard", 2)
    assert told == [("polishing", 1, 3)]


def test_the_objective_is_called_f_only_if_it_is():
    reason = "The KKT conditions do not hold, so a small step lowers"
    assert case_of(*MINIMUM).gradient_reason == f"{reason} F."
    assert case_of(*MINIMUM, loss="kl").gradient_reason == f"{reason} the objective."


@pytest.mark.parametrize(
    ("rounding_error", "tol"), [(1e-9, 1e-8), (1e-8, 1e-8), (1e-4, 1e-4), (1, 5e-3)]
)
def test_the_rounding_error_raises_the_tolerance_but_not_the_margin(
    rounding_error, tol, monkeypatch
):
    monkeypatch.setattr(Margin, "residual_from_rounding", rounding_error)
    case = case_of(*FLOAT32).with_tolerance_for_decimals()
    assert case.tol == tol and case.widened is case.tol_is_rounding is (tol > 1e-8)
    assert case.margin.tol == (100 * 2.0**-24 if case.widened else 1e-8)


@pytest.mark.parametrize(
    ("given", "tol", "allowed_error"),
    [
        (MINIMUM, 1e-3, 1e-2),
        (MINIMUM, 0.0, 1e-14),
        ([np.array(M, float) for M in MINIMUM], 1e-7, 1e-6),
        ((MINIMUM[0], [["1.500000001"]] * 2, [[1, 1]]), 1e-7, 1e-6),
        (FLOAT32, 100 * 2.0**-24, 100 * 2.0**-24),
    ],
)
def test_the_allowed_error_is_ten_tolerances_unless_rounding_has_given_it_that_slack(
    given, tol, allowed_error
):
    margin = case_of(*given, tol).margin
    assert (margin.tol, margin.allowed_error) == (
        tol,
        pytest.approx(allowed_error, rel=1e-12, abs=0),
    )
    assert margin.rounding_error.shape == margin.given.x.shape and not margin.rounding_error.any()


@pytest.mark.parametrize(
    ("residual", "excess", "line", "within"),
    [(1e-8, [0, 1], None, True), (1.1e-8, [0, 1], None, False), (0, [1.1, 1.2, 0], 1, False)],
)
def test_the_whole_and_every_line_must_be_within(residual, excess, line, within, monkeypatch):
    case = case_of(*MINIMUM)
    knowing(case.point, residual=residual)
    monkeypatch.setattr(Margin, "excess", lambda _, point: {case.point: np.array(excess)}[point])
    assert (case.line_above_tolerance, case.is_within_tolerance) == (line, within)


def test_a_fall_is_explained_if_it_is_unproved_or_within_the_margin(monkeypatch):
    case = case_of(*MINIMUM)
    upper = case.given.at(2 * case.given.x)  # F/‖V‖² is (9² + 1)/10 there, and 1/10 at the input
    for allowed, explained in (8.11, True), (8.09, False):
        answers = {(upper, case.given): allowed, (case.given, upper): np.nan}
        monkeypatch.setattr(
            Margin, "negligible_decrease", lambda _, *pair, answers=answers: answers[pair]
        )
        assert case.explains(upper, case.given) == explained and case.explains(case.given, upper)
    assert not case.explains(upper, case.given)
    monkeypatch.setattr(WitnessSearch, "decrease", lambda *_: 0.5)
    assert not case.explains(case.given, upper)


def test_what_every_certificate_carries():
    """Components 1 and 2 are alike, 3 is dead, and the zeros of the last row should rise."""
    V, W, H = [[2, 0], [2, 1]], [[1, 1, 0], [0, 0, 0]], [[1, 0], [1, 0], [0, 0]]
    case = case_of(V, W, H)
    found = case.certificate("saddle", "exact", "why", local_minimum=False, svd_gap=7)
    assert (found.verdict, found.rigor, found.shape) == ("saddle", "exact", (2, 2, 3))
    assert (found.tolerance, found.reasons[0], found.local_minimum) == (1e-8, "why", False)
    assert (found.dead_components, found.duplicated_components) == ((3,), ((1, 2),))
    assert (found.locked_zeros, found.svd_bound, found.svd_gap) == (2, 0, 7)
    measured = found.kkt_residual, found.line_residual, found.relative_error, found.objective_value
    assert measured == pytest.approx((8**0.5 / 3, (8 / 5) ** 0.5, 5**0.5 / 3, 5))
    assert (found._labels, found._stationary, found.objective) == ((None, None), False, Terms())
    assert case.certificate("saddle", "exact", "why").svd_gap == pytest.approx(5 / 9)
    other = case_of(*MINIMUM, loss="kl").certificate("saddle", "exact", "why")
    assert other.objective == Terms(loss="kl") and other._stationary


def test_a_small_row_is_named_with_its_labels():
    inputs = read_inputs([[1], [1e-9]], [[1], [0]], [[1]])
    inputs = replace(inputs, V=replace(inputs.V, row_labels=("a", "b"), column_labels=("c",)))
    found = Case.of(inputs, 1e-8, None, None, None).certificate("saddle", "exact", "why")
    assert found._labels == (("a", "b"), ("c",)) and found.reasons[1].startswith("Row 2 ('b')")


@pytest.mark.parametrize(("tol", "edge"), [(0.0, 1e-11), (1e-6, 1e-6)])
def test_the_plot_shows_a_spectrum_only_at_a_stationary_point(tol, edge):
    for share in (1, 1.01):
        case = case_of(*MINIMUM, tol)
        knowing(case.point, residual=share * edge)
        data = case.certificate("saddle", "exact", "why")._plot_data
        assert list(vars(data).values()) == [case.frame, case.point, share == 1]


def remarks(case, verdict="second-order", gap=None, **more):
    knowing(case, diagnosis=replace(case.diagnosis, svd_gap=gap, reasons=()))
    return case.certificate(verdict, "numerical", "why", **more).reasons[1:]


@pytest.mark.parametrize(
    ("residual", "widened", "said"),
    [(1e-7, True, False), (1e-5, True, True), (2e-5, True, False), (1e-5, False, False)],
)
def test_a_pass_that_needed_the_rounding_says_so(residual, widened, said):
    case = replace(case_of(*FLOAT32, 1e-5), widened=widened)
    knowing(case.point, residual=residual)
    note = (
        "The tolerance is 1e-05, and not 1e-07, because the input is rounded. For a finer test, "
        "give every digit."
    )
    assert remarks(case) == (note,) * said


@pytest.mark.parametrize(("error", "noise"), [(0.5, 1e-14), (1e-4, 1e-16), (0, 1e-14 * 1e-14)])
def test_the_svd_bound_is_met_only_up_to_the_rounding_of_the_gap(error, noise):
    case = case_of(*MINIMUM)
    knowing(case.given, error=error)
    assert remarks(case, gap=noise) == (SVD,) and remarks(case, gap=1.005 * noise) == ()
    assert remarks(case, gap=0, global_minimum=True) == remarks(case, "saddle", gap=0) == ()
