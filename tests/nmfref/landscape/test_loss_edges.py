"""The losses at zeros and near their poles, and what other objectives change in the margin."""

import numpy as np
import pytest

from nmfref.landscape.objective import rounding
from nmfref.landscape.objective.gram import GramPoint
from nmfref.landscape.objective.losses import LOSSES


@pytest.mark.parametrize(("name", "size"), [("frobenius", 9), ("kl", 1.5), ("itakura-saito", 0.5)])
def test_the_size_is_the_loss_of_a_small_relative_error(name, size):
    assert LOSSES[name].size(np.array([3.0])) == [size]  # v², v/2 and ½, by Taylor's theorem


@pytest.mark.parametrize(("name", "values"), [("frobenius", [0, 9]), ("kl", [0, 3])])
def test_the_loss_at_a_zero_of_v(name, values):
    assert LOSSES[name].value(np.zeros(2), np.array([0.0, 3])).tolist() == values


def test_a_fall_to_almost_nothing_takes_no_logarithm_of_zero():
    with np.errstate(all="raise"):
        value = LOSSES["kl"].value(np.ones(1), np.exp([-100.0]))
    assert value == pytest.approx([99], rel=1e-14)


def point(kind=GramPoint):
    return kind(np.array([[3.0]]), np.ones((2, 1)))


def test_a_fixed_entry_adds_no_slope_to_the_margin():
    free, half_fixed = point(), point()
    vars(half_fixed)["movable"] = np.array([[True], [False]])
    less = rounding.proved_decrease(half_fixed, half_fixed, 0) - rounding.proved_decrease(
        free, free, 0
    )
    # Doubled, at each of two points: an error of 8u in an entry at which F has the slope −4.
    assert less == pytest.approx(2 * 2 * 8 * 2.0**-53 * 4, rel=1e-12, abs=0)


def test_a_steeper_objective_widens_the_margin_for_underflow():
    steep = point(type("Steep", (GramPoint,), {"error_amplification": 5.0}))
    margin = 2 * 2 * 5 * 64 * 2**2 * 2**4
    assert rounding.proved_decrease(steep, steep, 1) == pytest.approx(-margin, rel=1e-12)


def test_a_margin_that_is_not_a_number_proves_nothing():
    lost = point().at(np.full((2, 1), np.nan))
    assert rounding.proved_decrease(point(), lost, 0) == -np.inf
