"""When a penalty is proved to make W = H = 0 a minimum."""

import numpy as np
import pytest

from nmfref.landscape import origin
from nmfref.landscape.objective.gram import GramPoint
from nmfref.landscape.objective.losses import LOSSES
from nmfref.landscape.objective.penalised import PenalisedPoint
from nmfref.landscape.objective.terms import Objective


def is_global(V, l2_W, l2_H, underflow=0.0, **more):
    V = np.array(V, float)
    x, l2 = np.zeros((sum(V.shape), 2)), np.repeat([[l2_W] * 2, [l2_H] * 2], V.shape, axis=0)
    point = PenalisedPoint(V, x, GramPoint(V, x), x, l2, x > 0)
    return origin.is_global_minimum(point, Objective(l2=(l2_W, l2_H), **more), underflow)


def test_any_l1_holds_the_origin_unless_the_loss_has_a_pole_or_a_factor_is_fixed():
    assert origin.is_local_minimum(Objective(l1=(0, 1e-9)))
    assert not origin.is_local_minimum(Objective(l2=(9, 9)))
    assert not origin.is_local_minimum(Objective(l1=(1, 1), loss=LOSSES["kl"]))
    assert not origin.is_local_minimum(Objective(l1=(1, 0), fixed=(False, True)))


@pytest.mark.parametrize(
    "V", [[[3]], [[1], [2]], [[4, 1], [2, 3], [0, 1]], [[5, 0], [0, 1]], [[1e-9, 0], [2e-9, 0]]]
)
def test_l2_must_outweigh_the_largest_singular_value(V):
    top = np.linalg.norm(V, 2)
    assert is_global(V, top / 4, 4 * top * (1 + 1e-9))
    assert not is_global(V, top / 4, 4 * top * (1 - 1e-9))


def test_it_takes_both_penalties_and_no_pole():
    assert is_global([[0]], 1e-9, 1e-9)
    assert not is_global([[0]], 1, 0) and not is_global([[1]], 9, 9, loss=LOSSES["kl"])


@pytest.mark.parametrize("underflow", [0, 1e-12])
def test_rounding_and_underflow_are_charged(underflow):
    """x has 3 rows and 2 columns, so a term passes through 3 + 16 + 32 roundings, and 18 more."""
    error = 8 * 69 * 2.0**-53 + 27 * underflow / 4
    assert is_global([[2], [0]], 4, 1 + 1.02 * error, underflow)
    assert not is_global([[2], [0]], 4, 1 + 0.98 * error, underflow)


def test_underflow_is_charged_against_the_least_entry_of_a_positive_vector():
    V = [[4, 1, 0], [2, 3, 0], [0, 1, 0]]
    top = 1.0001 * np.linalg.norm(V, 2)
    assert is_global(V, top, top, 1e-40) and not is_global(V, top, top, 1e-30)
