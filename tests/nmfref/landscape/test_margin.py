"""What the margin excuses, against its definition worked out a line or an entry at a time."""

from math import hypot, sqrt
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.sparse import csr_array

from nmfref.landscape import margin as margin_module
from nmfref.landscape import point as point_module
from nmfref.landscape.margin import Margin
from nmfref.landscape.objective.entries import Entries
from nmfref.landscape.objective.entrywise import EntrywisePoint
from nmfref.landscape.objective.gram import GramPoint
from nmfref.landscape.objective.losses import LOSSES
from nmfref.landscape.objective.penalised import PenalisedPoint
from support.landscape import knowing

V = np.array([[3, 0.4, 0], [0, 0, 0], [0.5, 0.2, 0], [7, 9, 0]])
X, ROUNDING, STEP = np.random.default_rng(0).random((3, 7, 2)) * [[[1]], [[1e-3]], [[1]]]
SIZES = np.array([hypot(*line) or 1 for line in (*V, *V.T)])
storages = pytest.mark.parametrize("storage", [np.array, csr_array])


def blurs():
    """A line of WH is Σ x[i,k] times the other half of component k, and both may be off."""
    others = [slice(4, None)] * 4 + [slice(4)] * 3
    return np.array(
        [
            sum(
                ROUNDING[i, k] * hypot(*X[other, k]) + X[i, k] * hypot(*ROUNDING[other, k])
                for k in (0, 1)
            )
            for i, other in enumerate(others)
        ]
    )


@storages
@pytest.mark.parametrize(("tol", "most"), [(0, 1e-11), (1e-3, 1e-2)])
@pytest.mark.parametrize("widest", [0, 1])
def test_a_line_may_have_ten_tolerances_and_its_blur(storage, tol, most, widest):
    margin = Margin(GramPoint(storage(V), X), tol, 0, widest * ROUNDING)
    allowed = most + widest * sqrt(2) * blurs() / SIZES
    assert margin.excess(SimpleNamespace(x=X, line_residuals=3 * allowed)) == pytest.approx([3] * 7)
    assert margin.residual_from_rounding == pytest.approx(widest * sqrt(2) * hypot(*blurs()))


@pytest.mark.parametrize(("tol", "most"), [(0, 1e-14), (1e-6, 1e-6), (0.1, 1e-4)])
@pytest.mark.parametrize("widest", [0, 1])
def test_a_fit_must_hold_in_the_whole_and_in_every_line(tol, most, widest):
    margin = Margin(GramPoint(V, X), tol, 0, widest * ROUNDING)
    edge = (most * SIZES + widest * blurs()) ** 2

    def fits(value, lines):
        return margin.is_exact_fit(
            SimpleNamespace(value=value, line_values=lines, line_scales=SIZES)
        )

    assert fits(most**2, edge * (0.99 if widest else 1)) is True
    assert fits(1.01 * most**2, 0 * edge) is False
    assert not any(fits(0, 1.01 * edge * line) for line in np.eye(7))


def explained(upper, lower, allowed_error, rounding_error, share):
    total = 0
    for (i, j), v in np.ndenumerate(V):
        off = allowed_error * min(max(V[i]) or 9, max(V[:, j]) or 9)
        off += rounding_error[i] @ X[4 + j] + X[i] @ rounding_error[4 + j]
        y, new = upper[i] @ upper[4 + j], lower[i] @ lower[4 + j]
        within = sorted([y - off, new, y + off])[1]
        moved = abs((v - within) ** 2 - (v - y) ** 2) + 2 * (new - y) ** 2
        total += min(off**2 + share * (v - y) ** 2, moved)
    return total


@storages
@pytest.mark.parametrize(("tol", "share"), [(1e-7, 1e-5), (1e-3, 1e-4)])
@pytest.mark.parametrize(("allowed_error", "widest"), [(0, 0), (0.01, 0), (1e-3, 1)])
def test_an_entry_explains_its_play_but_no_more_than_its_move(
    storage, tol, share, allowed_error, widest, monkeypatch
):
    monkeypatch.setattr(point_module, "BLOCK", 24)
    monkeypatch.setattr(margin_module, "MAX_ENTRIES", V.size)
    given, upper = GramPoint(storage(V), X), 1.1 * X
    margin = Margin(given, tol, allowed_error, widest * ROUNDING)
    for length in (1e-7, 1e-4, 1e-2, 1):
        lower = upper + length * (STEP - 0.5)
        expected = explained(upper, lower, allowed_error, widest * ROUNDING, share)
        assert margin.negligible_decrease(given.at(upper), given.at(lower)) == pytest.approx(
            expected, 1e-6
        )


def test_beyond_its_play_a_move_towards_the_data_is_counted_as_its_square():
    """Under KL at v = 4, from y = 1 to 1.001 with no slack: twice d(1, 1.001), either way."""
    point = knowing(
        GramPoint(np.array([[4.0]]), np.ones((2, 1))),
        losses=lambda rows, v, y: v * np.log(v / y) - v + y,
    )
    for y in (1.001, 0.999):
        found = Margin(point, 1, 0, 0 * point.x).negligible_decrease(
            point, point.at(np.array([[y], [1]]))
        )
        assert found == pytest.approx(2 * (0.001 - np.log(1.001)), rel=1e-6)


@pytest.mark.parametrize("l1", [0, 0.01])
def test_a_penalty_explains_a_share_of_itself_where_wh_stays_put(l1, monkeypatch):
    monkeypatch.setattr(point_module, "BLOCK", 24)
    point = PenalisedPoint(V, X, GramPoint(V, X), l1 + 0 * X, 0 * X, X < 0)
    F, penalty = np.sum((V - X[:4] @ X[4:].T) ** 2), l1 * X.sum()
    found = Margin(point, 1e-7, 0.1, 0 * X).negligible_decrease(point, point)
    assert found == pytest.approx(1e-5 * penalty + 1e-7 * (F + penalty), rel=1e-9)
    moved = Margin(point, 1e-7, 0.1, 0 * X).negligible_decrease(point, point.at(2 * X))
    assert moved - found == pytest.approx(explained(X, 2 * X, 0.1, 0 * X, 1e-5))


def test_a_large_v_is_judged_as_a_whole(monkeypatch):
    monkeypatch.setattr(margin_module, "MAX_ENTRIES", V.size - 1)
    point, F = GramPoint(V, X), np.sum((V - X[:4] @ X[4:].T) ** 2)
    assert Margin(point, 1e-7, 0.1, ROUNDING).negligible_decrease(point, point) == pytest.approx(
        1e-5 * F + 0.01
    )


def test_the_allowed_error_is_taken_upwards_and_with_each_cells_weight(monkeypatch):
    monkeypatch.setattr(point_module, "BLOCK", 1)
    data, weights = np.array([[4.0], [2]]), np.array([[3.0], [5]])
    point = EntrywisePoint(data, np.ones((3, 1)), LOSSES["kl"], Entries(data, weights))
    found = Margin(point, 0, 0.1, 0 * point.x).negligible_decrease(point, point.at(2 * point.x))
    assert found == pytest.approx((3 * 4 + 5 * 2) * (0.1 - np.log(1.1)))
