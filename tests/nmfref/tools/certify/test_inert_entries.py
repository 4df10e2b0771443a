"""Entries that can move at no cost: a half with no penalty, or one that a mask cuts off."""

import numpy as np
import pytest
from scipy.sparse import csr_array

from nmfref import certify
from support.certify import exact_value

pytestmark = pytest.mark.filterwarnings("error")

nan = np.nan
ORIGIN = np.ones((2, 2)), np.zeros((2, 1)), np.zeros((1, 2))
CUT_OFF = [[1, nan], [nan, 1]], [[1.0], [0]], [[1.0, 0]]


def refuted(V, W, H, storage=np.array, **options):
    M = ~np.isnan(V)
    masked = {} if M.all() else {"weights": storage(M * 1.0)}
    found = certify(storage(np.nan_to_num(V)), W, H, **masked, **options)
    assert found.verdict == "saddle" and not found.local_minimum
    better = found.witness
    assert exact_value(V, better.W, better.H, **options) < exact_value(V, W, H, **options)
    return found


@pytest.mark.parametrize("name", ["l2_W", "l2_H"])
@pytest.mark.parametrize("strength", [1e-12, 1, 1e6, 1e20])
def test_l2_on_one_factor_cannot_hold_the_origin(name, strength):
    """With s on the penalised half and t on the other, it is 4(1 − st)² + 2·strength·s²."""
    assert refuted(*ORIGIN, **{name: strength}).degenerate_zeros == 4


def test_l1_on_one_factor_holds_the_origin_until_the_other_has_grown():
    """At W = 0 the gradient in W is 1 − 2ΣH."""
    V, W, H = ORIGIN
    found = certify(V, W, H, l1_W=1)
    assert (found.local_minimum, found.global_minimum) == (True, None)
    assert "only local, and not strict" in " ".join(found.reasons)
    assert certify(V, W, H + 0.24, l1_W=1).verdict == "second-order"
    refuted(V, W, H + 0.25, l1_W=1)
    assert certify(V, W, H + 0.26, l1_W=1).verdict == "not-stationary"


@pytest.mark.parametrize("storage", [np.array, csr_array])
@pytest.mark.parametrize(
    "given",
    [
        CUT_OFF,
        ([[1, nan], [nan, 1e-10]], *CUT_OFF[1:]),
        ([[1, 0, nan], [0, 0, 0], [nan, 0, 50]], [[1], [0], [0]], [[1, 0, 0]]),
        ([[1, nan, nan], [nan, 1, 0]], [[1], [0]], [[1, 0, 0]]),
    ],
)
def test_a_mask_cuts_a_cell_off_from_a_live_component(given, storage):
    refuted(*given, storage)


def test_missing_cells_do_as_a_mask_does_and_the_finish_leaves_the_saddle():
    found = certify(*CUT_OFF, missing="ignore", finish=True)
    assert found.verdict == "saddle" and found.witness.objective_value < 1e-20


@pytest.mark.parametrize("loss", ["frobenius", "kl", "itakura-saito"])
def test_under_every_loss(loss):
    """Component 1 is at its best on the 2×2 block, and component 2 reaches none of it."""
    V = np.array([[1, nan, nan], [nan, 2, 1], [nan, 1, 2]])
    W, H = np.array([[0, 1], [1, 0], [1, 0]]), np.array([[0, 1.5, 1.5], [1, 0, 0]])
    refuted(V, W, H, loss=loss)


def test_a_trace_of_a_half_hides_nothing():
    V = np.array([[1, nan, nan], [nan, 1, nan], [nan, nan, 0]])
    refuted(V, [[1], [0], [0]], [[1, 0, 1e-20]])


def test_a_positive_entry_that_must_fall():
    """Only W[2,1] holds H[1,2] at 0. Lowering it by s and raising that by t adds −st + 4t²."""
    V = np.array([[3, 2, 1], [nan, 0, nan], [nan, 1, 2]])
    W, H = [[3, 1], [1, 0], [0, 1]], [[1, 0, 0], [0, 1.5, 1.5]]
    assert "can move at no cost" in refuted(V, W, H, loss="kl").reasons[0]


def test_a_cell_that_is_cut_off_and_already_fitted_is_no_way_down():
    V = [[2, 1, nan], [1, 2, nan], [nan, nan, 0]]
    found = certify(V, [[1], [1], [0]], [[1.5, 1.5, 0]], missing="ignore")
    assert found.verdict == "second-order"
