"""What the form of the objective settles, with its sentence, on the smallest matrices."""

import numpy as np
import pytest

from nmfref import certify, read_matrix
from nmfref.core import limits
from nmfref.core.matrix import input_matrix
from nmfref.tools.certify import special_cases
from nmfref.tools.certify.case import Case
from nmfref.tools.certify.certificate import Certificate
from nmfref.tools.certify.inputs import read_inputs
from nmfref.tools.certify.objective import Terms
from support.certify import exact_value

FIT, ORIGIN = ([[2]], [[1]], [[2]]), ([[2]], [[0]], [[0]])
GLOBAL = (
    "The penalties outweigh V, so W = H = 0 is the global minimum. Only a smaller penalty will "
    "give a fit."
)
LOCAL = (
    "The l1 penalty makes W = H = 0 a true local minimum, for any V: near it the penalty grows "
    "faster than the loss can fall. A smaller penalty narrows its basin."
)


def case_of(V, W, H, tol=1e-6, **objective):
    return Case.of(read_inputs(V, W, H, **objective), tol, None, None, None)


def said(found):
    return found.verdict, found.rigor, found.local_minimum, found.global_minimum, found.reasons[0]


def remarked(given, verdict="second-order", local_minimum=None, **options):
    found = Certificate(verdict, "numerical", (1, 1, 1), 1e-6, ("first",), local_minimum)
    return special_cases.with_remarks(case_of(*given, **options), found)


@pytest.mark.parametrize("name", ["l1_W", "l2_W", "l1_H", "l2_H"])
def test_a_lone_penalty_is_not_stationary_however_slight(name):
    found = special_cases.verdict_from_penalties(case_of(*FIT, **{name: 1e-8}))
    reason = "Scaling the penalised factor down, and the other up, lowers the objective."
    assert said(found) == ("not-stationary", "numerical", None, None, reason)
    assert found._stationary is False
    after = exact_value(FIT[0], found.witness.W, found.witness.H, **{name: 1e-8})
    assert after < exact_value(*FIT, **{name: 1e-8})


@pytest.mark.parametrize(
    ("given", "objective"),
    [
        (FIT, {}),
        (FIT, {"l2_W": 1}),  # the usual test already fails
        (FIT, {"l2_W": 1e-8, "l2_H": 1e-8}),
        (FIT, {"l2_W": 1e-8, "fixed": "H"}),
        (ORIGIN, {}),
        (ORIGIN, {"l2_W": 1}),
        (ORIGIN, {"l2_W": 1.99, "l2_H": 2}),  # a saddle, as σ₁² = 4
        (([[2]], [[0]], [[1]]), {"l1_W": 9, "l1_H": 9}),
        (([[2]], np.zeros((1, 1)), np.ones((1, 1))), {"l1_W": 9, "l1_H": 9}),
        (([[2]], [[0, 0]], [["0"], ["1e-400"]]), {"l1_W": 9, "l1_H": 9}),
    ],
)
def test_elsewhere_the_usual_tests_apply(given, objective):
    assert special_cases.verdict_from_penalties(case_of(*given, **objective)) is None


@pytest.mark.parametrize("zero", [[[0]], np.zeros((1, 1))])
def test_the_origin_under_penalties(zero):
    found = special_cases.verdict_from_penalties(case_of([[2]], zero, zero, l2_W=2.01, l2_H=2))
    assert said(found) == ("second-order", "interval", True, True, GLOBAL)
    found = special_cases.verdict_from_penalties(case_of([[2]], zero, zero, l1_W=1e-9))
    assert said(found) == ("second-order", "exact", True, None, LOCAL)


@pytest.mark.parametrize(("a", "b"), ["WH", "HW"])
def test_a_lone_penalty_is_named(a, b):
    lone = (
        f"With a penalty on {a} alone, the objective has no minimiser: t{a} and {b}/t have the "
        f"same product, and the penalty falls to 0 with t. Penalise {b} too, or fix it."
    )
    not_strict = (
        f"So a minimum here is only local, and not strict: while {a} is 0, {b} can grow at no "
        f"cost, until raising {a} gains more than its penalty."
    )
    l1, l2 = {f"l1_{a}": 1}, {f"l2_{a}": 1}
    assert remarked(ORIGIN, **l1).reasons == ("first", lone, not_strict)
    for found in remarked(FIT, **l1), remarked(ORIGIN, **l2), remarked(ORIGIN, "saddle", **l1):
        assert found.reasons == ("first", lone) and found._explained is True
    assert remarked(([[0]], *FIT[1:]), **l1).reasons == ("first",)  # here 0 is a minimiser


@pytest.mark.parametrize(("tol", "edge"), [(1e-6, 1e-6), (0, 1e-14)])
def test_a_product_within_the_tolerance_of_zero_is_put_down_to_the_penalty(tol, edge):
    near, far = (
        remarked(([[2]], [[2 * share * edge]], [[1]]), tol=tol, l1_W=1, l1_H=1)
        for share in (0.99, 1.01)
    )
    assert (near.reasons[1:], near._explained) == ((f"WH is zero, or nearly so. {LOCAL}",), True)
    assert (far.reasons[1:], far._explained) == ((), False)
    assert remarked(ORIGIN, l1_W=1, l1_H=1).reasons == remarked(ORIGIN).reasons == ("first",)


def test_a_proved_minimum_is_global_only_if_the_objective_is_convex():
    found = remarked(FIT, local_minimum=True, fixed="H")
    assert found.global_minimum is True and found.reasons[1] == (
        "That minimum, which is in `refined`, is also global. This is not proved of the input "
        "itself, whose objective may be higher."
    )
    for found in (
        remarked(FIT, fixed="H"),
        remarked(FIT, local_minimum=True),
        remarked(FIT, local_minimum=True, fixed="H", loss="itakura-saito"),
    ):
        assert found.global_minimum is None and found.reasons == ("first",)


@pytest.mark.parametrize(
    ("weights", "lines"),
    [
        ([[1, 2], [1, 0]], None),
        ([[1, 2], [0, 0]], "1 row or column of V has"),
        ([[1, 0], [0, 0]], "2 rows or columns of V have"),
    ],
)
def test_lines_with_no_weight_are_counted(weights, lines):
    found = remarked((np.ones((2, 2)), [[1], [1]], [[1, 1]]), weights=weights, l2_W=1, l2_H=1)
    note = f"{lines} no weight at all, so the data say nothing of WH there."
    assert found.reasons[1:] == ((note,) if lines else ())


def test_a_pole_is_infeasible_only_if_wh_is_exactly_zero_there():
    V, H = np.ones((2, 3)), [[1, 1, 1e-200], [1, 1, 0]]
    zero, tiny = (certify(V, [[1, 1], [w, 1]], H, loss="kl") for w in (0, 1e-200))
    infinite = (
        "WH is 0 at row 2, column 3, where V is positive, so the Kullback–Leibler loss is "
        "infinite. Some component must be positive in both that row of W and that column of H."
    )
    assert said(zero) == ("infeasible", "exact", False, None, infinite)
    assert said(tiny)[:2] == ("not-stationary", "interval") and zero.objective == Terms(loss="kl")


@pytest.fixture
def limit(monkeypatch):
    """No more than two entries are held exactly, and text past that keeps only its floats."""
    for module in (limits, input_matrix):
        monkeypatch.setattr(module, "MAX_EXACT_ENTRIES", 2)


@pytest.mark.parametrize(
    ("H", "verdict"),
    [("1 0", "infeasible"), ("1 1 0", "infeasible"), ("1 1 1e-400", "undecided")],
)
def test_an_entry_that_may_have_underflowed_is_no_pole_at_any_size(H, verdict, limit):
    H = read_matrix(H, name="H")
    assert certify(np.ones((2, H.shape[1])), [[1], [1]], H, loss="kl").verdict == verdict


def test_nor_is_it_the_origin(limit):
    V, (zero, tiny) = np.ones((3, 1)), (read_matrix(f"0; 0; {w}") for w in ("0", "1e-400"))
    assert special_cases.verdict_from_penalties(case_of(V, zero, [[0]], l1_W=1)).local_minimum
    assert special_cases.verdict_from_penalties(case_of(V, tiny, [[0]], l1_W=1)) is None
