"""Which entries count as inert, and when a term beside them counts as a way down."""

from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.sparse import csr_array

from nmfref.landscape import point as point_module
from nmfref.landscape.curvature.cone import Cone
from nmfref.landscape.descent import inert
from nmfref.landscape.objective.gram import GramPoint
from support.landscape import knowing

PLAYS = [(0, 1e-8), (1e-6, 1e-6), (0.1, 1e-4)]  # the tolerance, and the share of V that it excuses


def test_an_entry_is_inert_on_the_scale_of_its_own_line():
    point = SimpleNamespace(
        sensitivity=np.array([[4e-8, 4.1e-8], [1e-8, 0], [0, 0]]),
        line_scales=np.array([4, 0.5, 1]),
        movable=np.array([[True], [True], [False]]),
    )
    assert np.argwhere(inert.inert_entries(point)).tolist() == [[0, 0], [1, 1]]


@pytest.mark.parametrize("storage", [np.array, csr_array])
@pytest.mark.parametrize("allowed_error", [(), (0.25,)])
def test_every_shortfall_is_listed_once(storage, allowed_error, monkeypatch):
    monkeypatch.setattr(point_module, "BLOCK", 8)
    rng = np.random.default_rng(0)
    V, x = rng.integers(0, 9, (7, 4)) / 4, rng.integers(0, 3, (11, 2)) / 2
    blocks = inert.underfitted_entries(GramPoint(storage(V), x), *allowed_error)
    listed = [cell for block in blocks for cell in zip(*block, strict=True) if cell[2] > 0]
    gaps = V - sum(allowed_error) * V - x[:7] @ x[7:].T
    assert sorted(listed) == [(i, j, gap) for (i, j), gap in np.ndenumerate(gaps) if gap > 0]


@pytest.mark.parametrize("storage", [np.array, csr_array])
def test_the_lever_is_at_the_largest_shortfall_that_an_inert_entry_reaches(storage, monkeypatch):
    monkeypatch.setattr(point_module, "BLOCK", 6)
    rng, outcomes = np.random.default_rng(1), set()
    for _ in range(40):
        V, x = rng.random((4, 3)), rng.random((7, 2))
        still, zeros = rng.random((2, 7, 2)) < 0.2
        gaps, point = 0.9 * V - x[:4] @ x[4:].T, knowing(GramPoint(storage(V), x), residual=0)
        levers = {
            (a, b, k): gaps[min(a, b), max(a, b) - 4]
            for a, b, k in product(range(7), range(7), range(2))
            if (a < 4) != (b < 4) and still[a, k] and (still[b, k] or zeros[b, k])
        }
        found = inert._rising(point, still, Cone(~zeros, zeros), 0.1)
        outcomes.add(exists := max(levers.values(), default=0) > 0)
        assert (found is not None) == exists
        if found:
            ((row, k),), (partner, same) = np.argwhere(found.move), found.place
            assert (found.move[row, k], same) == (1, k)
            assert levers[row, partner, k] == max(levers.values())
    assert outcomes == {True, False}


@pytest.mark.parametrize(("tol", "allowed_error"), PLAYS)
@pytest.mark.parametrize("residual", [0, 1e-3])
def test_a_shortfall_counts_beyond_the_tolerance_and_ten_residuals(tol, allowed_error, residual):
    for share in (0.99, 1.01):
        fit = 2 - share * (2 * allowed_error + 10 * residual)
        x = np.array([[fit, 0], [1, 0]])  # the second component is dead
        point = knowing(GramPoint(np.array([[2.0]]), x), residual=residual)
        assert (inert.negative_coupling(point, Cone(x > 0, x < 0), tol) is not None) == (share > 1)


def resting(relief, residual=0.0):
    """Row 0 of x is inert, and lowering it to 0 takes `relief` off the gradient of row 2."""
    return SimpleNamespace(
        x=np.array([[2.0, 4], [5, 5], [0, 0]]),
        movable=True,
        sensitivity=np.array([[0, 0], [1, 1], [3, 3]]),
        line_scales=np.ones(3),
        residual=residual,
        gradient_terms=(np.full((3, 2), 7), np.zeros((3, 2))),
        hessian_times=lambda d: np.array([d[0], d[0], d[0] * [-1, relief / 4] + d[1]]),
    )


@pytest.mark.parametrize(("tol", "allowed_error"), PLAYS)
@pytest.mark.parametrize("residual", [0, 1e-3])
def test_a_fall_counts_beyond_the_tolerance_and_ten_residuals(
    tol, allowed_error, residual, monkeypatch
):
    monkeypatch.setattr(inert, "underfitted_entries", lambda *_: ())
    zeros, edge = np.array([[True], [False], [True]]), 7 * allowed_error + 10 * residual * 3
    assert inert.negative_coupling(resting(0.99 * edge, residual), Cone(~zeros, zeros), tol) is None
    found = inert.negative_coupling(resting(1.01 * edge, residual), Cone(~zeros, zeros), tol)
    assert (found.move.tolist(), found.place) == ([[0, -4], [0, 0], [0, 0]], (2, 1))


def test_a_term_that_is_exactly_zero_is_no_way_down():
    still = np.array([[True], [False], [False]])
    assert inert._falling(resting(0), still, Cone(still, still[::-1]), 0) is None
    point = GramPoint(csr_array([[2.0]]), np.array([[2.0, 0], [1, 0]]))
    assert inert._rising(point, point.x == 0, Cone(point.x > 0, point.x < 0), 0) is None


def test_pulling_raises_the_zero_to_its_best_value():
    coupling = inert.NegativeCoupling(np.array([[2.0], [0], [0]]), (2, 0))
    pulled = coupling.escape_step(GramPoint(np.array([[0.3], [0.1]]), np.zeros((3, 1))))
    assert pulled.x.min() == 0 and pytest.approx(np.array([[0.3], [0]])) == pulled.W @ pulled.Ht.T
    assert coupling.escape_step(GramPoint(np.array([[0.0], [1]]), np.zeros((3, 1)))) is None


def test_pulling_takes_a_shorter_move_if_the_whole_one_costs_too_much():
    """With W = [t] and H = [1, s], F is t² + (v − ts)², and the best s leaves t²."""
    coupling, x = (
        inert.NegativeCoupling(np.array([[1.0], [0], [0]]), (2, 0)),
        np.array([[0.0], [1], [0]]),
    )
    pulled = coupling.escape_step(GramPoint(np.array([[0, 1e-3]]), x))
    assert 0 < pulled.x[0, 0] < 1e-3 and pulled.x.prod() == pytest.approx(1e-3)
    assert coupling.escape_step(GramPoint(np.array([[0, 1e-9]]), x)) is None


def test_pulling_never_lowers_the_zero_and_never_returns_a_tie():
    coupling = inert.NegativeCoupling(np.array([[1.0, 0], [0, 0]]), (1, 0))
    assert coupling.escape_step(GramPoint(np.array([[0.9]]), np.array([[0.0, 1], [0, 1]]))) is None
    level = knowing(GramPoint(np.ones((1, 1)), np.zeros((2, 2))), change=lambda x: 0.0)
    assert coupling.escape_step(level) is None


def test_pulling_takes_the_lowest_end_and_the_first_of_equals():
    coupling = inert.NegativeCoupling(np.array([[1.0], [0]]), (1, 0))
    for change in (lambda x: -x[0, 0], lambda x: -1.0):
        point = knowing(GramPoint(np.array([[3.0]]), np.zeros((2, 1))), change=change)
        assert coupling.escape_step(point).x.tolist() == [[1], [3]]
