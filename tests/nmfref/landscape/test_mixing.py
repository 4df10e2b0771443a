"""Each step from a zero pattern to "unique", "not unique" or a doubt."""

import numpy as np
import pytest
from scipy.linalg import block_diag

from nmfref.landscape.mixing import moves, rigidity, uniqueness
from nmfref.landscape.mixing.uniqueness import decide_uniqueness

TRIANGLE = 1 - np.eye(3)
THREE_WAY = np.vstack([TRIANGLE, [[0, 1, 1], [1, 0, 1], [3, 1, 0]]])  # no two can mix alone
SEPARABLE = np.vstack([np.eye(2), np.eye(2)])
ONE_ZERO = np.array([[0.25, 0], [1, 1], [1, 2], [2, 1]])


def is_rigid(x, n, work):
    return rigidity.rigid_stress(x, n, work) is not None


def product(x, n):
    return x[:n] @ x[n:].T


def said(found):
    return found.unique, found.doubt


def test_the_rates_are_the_derivatives_of_the_zeros_at_norm_one():
    x = np.array([[3.0, 4, 0], [0, 0, 0], [0, 5, 12]])
    # Under I + D, W[0,2] gains 3 D₀₂ + 4 D₁₂, and H[0,0] loses 5 D₀₁ + 12 D₀₂.
    zeros = np.array([[0, 0, 1], [1, 0, 0], [1, 0, 0]], bool)
    expected = [[0, 3 / 5, 0, 4 / 5, 0, 0], [0] * 6, [-5 / 13, -12 / 13, 0, 0, 0, 0]]
    assert rigidity.jacobian_of_zeros(x, 2, zeros, TRIANGLE > 0)[0] == pytest.approx(
        np.array(expected)
    )


def test_the_zeros_are_limited_by_work_and_by_memory():
    assert rigidity.affordable_zeros(6, 36 * 50) == 50
    assert rigidity.affordable_zeros(6, 1e18) == rigidity.MAX_ENTRIES // 6


def test_rigidity_needs_more_zeros_than_d_has_entries_and_no_empty_line_counts(monkeypatch):
    assert is_rigid(np.ones((2, 1)), 1, 0) is True
    monkeypatch.setattr(rigidity, "_allows_only_zero", lambda A, y: True)
    x = np.vstack([np.eye(2), [[1, 1], [0, 0]]])
    assert is_rigid(x, 2, 1e9) is False
    x[2, 0] = 0
    assert is_rigid(x, 2, 1e9) is True


def test_a_sample_of_the_zeros_is_tried_before_all_of_them(monkeypatch):
    sizes = []
    monkeypatch.setattr(rigidity, "_allows_only_zero", lambda A, y: sizes.append(A.shape))
    assert not is_rigid(np.tile(np.eye(2), (10, 1)), 10, 1e9)
    assert not is_rigid(np.tile(np.eye(2), (10, 1)), 10, 4 * 5)
    assert sizes == [(rigidity.FIRST_SAMPLE * 2, 2), (20, 2), (5, 2)]


def test_the_imbalance_of_a_stress_is_doubled(monkeypatch):
    A, told = np.array([[1.0], [-1], [-1]]), []
    assert rigidity._allows_only_zero(A, np.array([2, 1, 1]))
    for floor in (0.499, 0.501):
        monkeypatch.setattr(rigidity, "singular_floor", lambda _, k, s=floor: told.append(k) or s)
        assert rigidity._allows_only_zero(A, np.array([1.75, 1, 1])) is (floor > 2 * 0.25)
    assert told == [12, 12]


def test_the_shortest_direction_that_lifts_every_row():
    d, stuck = rigidity._lift_all(np.array([[1, 0], [0, 1], [0.6, 0.8]]))
    assert d == pytest.approx([1, 1]) and stuck.tolist() == [False] * 3
    d, stuck = rigidity._lift_all(np.array([[1.0, 0], [0, 1], [-1, 0]]))
    assert stuck.tolist() == [True, False, True]
    assert rigidity._lift_all(np.array([[1.0, 0], [0, 0]]))[1].tolist() == [False, True]


@pytest.mark.parametrize("share", [0.99, 1.01])
@pytest.mark.parametrize("roundings", [12, 10**9])
def test_a_rate_counts_as_positive_only_beyond_its_rounding(share, roundings, monkeypatch):
    """d is about (3, 3), and the last row's rate is 3·small, from terms of size 6 in all."""
    gamma = (2 + roundings) / (2**53 - 2 - roundings)
    small = share * (2 * gamma * 6 + 1e-7 * 18**0.5) / 3
    monkeypatch.setattr(rigidity, "ROUNDINGS", roundings)
    monkeypatch.setattr(rigidity, "_nonnegative_fit", lambda *_: np.array([3.0, 2e-9, 0]))
    A = np.array([[1, 1], [1, 0], [1 + small, -1]])
    d, stuck = rigidity._lift_all(A)
    assert stuck.tolist() == [share < 1, False, False]
    assert share < 1 or (A @ d).min() == pytest.approx(1)


def test_nothing_is_lifted_without_a_zero_or_past_the_work():
    none = np.zeros((4, 2), bool)
    assert rigidity.lifting_direction(ONE_ZERO, 2, none, 4)[1].sum() == 1
    for x, work in (ONE_ZERO, 3), (ONE_ZERO + 1, 1e9):
        D, lifted = rigidity.lifting_direction(x, 2, none, work)
        assert np.array_equal(D, np.zeros((2, 2))) and np.array_equal(lifted, none)


def test_each_doubt_has_its_name():
    assert said(decide_uniqueness(SEPARABLE, 2, 20 * 8 * 2)) == (True, None)
    assert said(decide_uniqueness(SEPARABLE, 2, 20 * 8 * 2 - 1)) == (None, "size")
    assert said(decide_uniqueness(SEPARABLE * [[1], [1], [0], [0]], 2, 1e9)) == (None, "zero")
    assert said(decide_uniqueness(SEPARABLE * [[0], [0], [1], [1]], 2, 1e9)) == (None, "zero")
    assert said(decide_uniqueness(np.vstack([TRIANGLE] * 2), 3, 1e9)) == (None, "flex")
    square = np.eye(4) + np.roll(np.eye(4), 1, axis=0)  # of rank 3
    for x in np.vstack([np.eye(4), square]), np.vstack([square, np.eye(4)]):
        assert said(decide_uniqueness(x, 4, 1e9)) == (None, "rank")


@pytest.mark.parametrize(("affordable", "doubt"), [(6, "flex"), (5, "size")])
def test_a_flex_is_blamed_only_if_every_zero_was_tried(affordable, doubt, monkeypatch):
    monkeypatch.setattr(rigidity, "MAX_ENTRIES", 6 * affordable)
    x = np.vstack([TRIANGLE, TRIANGLE, [0, 0, 0]])
    assert said(decide_uniqueness(x, 3, 1e9)) == (None, doubt)


def test_the_rank_does_not_depend_on_the_scale_of_a_component(monkeypatch):
    x = np.array([[1, 0], [0, 1e-30], [1e-30, 0], [0, 1]])
    assert uniqueness._has_full_rank(x, 2)
    monkeypatch.setattr(uniqueness, "singular_floor", lambda A, roundings: roundings != 12)
    assert not uniqueness._has_full_rank(x, 2)


@pytest.mark.parametrize(
    ("x", "n"),
    [
        (THREE_WAY, 3),
        (ONE_ZERO, 2),
        (np.ones((4, 2)) + SEPARABLE, 2),
        (np.vstack([np.eye(4), np.ones(4), [[2, 0, 1, 0], [1, 2, 0, 1], [0, 1, 2, 2]]]), 5),
        (np.array([[1.0, 0], [2, 0], [3, 4]]), 2),  # half of a component is zero
        (np.array([[1.0, 5], [2, 0], [3, 0]]), 2),
    ],
)
@np.errstate(divide="raise")
def test_a_second_pair_has_the_same_product_and_other_terms(x, n):
    found = decide_uniqueness(x, n, 1e9)
    assert said(found) == (False, None) and found.other.min() >= 0
    assert product(found.other, n) == pytest.approx(product(x, n))
    assert abs(product(found.other[:, :1], n) - product(x[:, :1], n)).max() > 0.05
    assert found.reach == max(filter(None, found.movement.values())) > 0.05


def test_tiny_entries_do_not_hide_how_far_a_pair_can_move():
    far = decide_uniqueness(THREE_WAY, 3, 1e9).reach
    for scale in (1, 1e-6):
        (inside,) = uniqueness._away_from_the_edge(scale * (THREE_WAY + 1e-9), 3, 1e9)
        assert inside.min() > 1e-3 * scale
    assert decide_uniqueness(THREE_WAY + 1e-9, 3, 1e9).reach > far / 2 > 0.1
    assert uniqueness._away_from_the_edge(THREE_WAY, 3, 1e9) == []
    assert uniqueness._away_from_the_edge(THREE_WAY + 1e-3, 3, 1e9) == []


def test_the_furthest_pair_with_the_same_product_is_kept_with_each_components_largest_change():
    x, live = np.array([[2.0, 2, 2, 0], [1, 1, 1, 0]]), np.arange(4) < 3
    changes = [0.5, -0.5, 0, 0], [0.25, 0.5, -0.75, 0], [9, 0, 0, 0], [2, -2, 0, 0]
    others = [x + np.outer([2, 0], change) for change in changes]
    found = uniqueness._furthest(x, 1, others, live, 1e9)
    assert found.other is others[1] and found.movement == {0: 0.5, 1: 0.5, 2: 0.75, 3: None}
    assert uniqueness._furthest(x, 1, others[2:], live, 1e9).other is None


def test_a_zero_that_cannot_rise_at_first_order_does_not_hold_the_others():
    """w₂ can take in some w₃ if h₃ gives up some h₂, which is 0. That lifts W[0,1] and W[2,1]."""
    x = np.array([[0.0, 0, 1], [0, 2, 0], [0, 0, 2], [1, 0, 1], [0, 0, 3], [2, 0, 0]])
    assert rigidity.lifting_direction(x, 3, x < 0, 1e9)[1][[0, 2], 1].all()


def test_three_components_mix_while_the_zeros_of_a_fourth_stay(monkeypatch):
    monkeypatch.setattr(moves, "sheared", lambda *_: ())
    for tiny in (0, 1e-9):
        x = np.vstack([block_diag(half + tiny, 1) for half in (THREE_WAY[:3], THREE_WAY[3:])])
        found = decide_uniqueness(x, 4, 1e9)
        assert list(found.movement) == [0, 1, 2] and found.reach > 0.01
        assert product(found.other, 4) == pytest.approx(product(x, 4))


@pytest.mark.parametrize("x", [[[0.2, 0], [0.3, 0.4]], [[0.2, 0.5], [0.3, 0]]])
def test_a_component_with_one_half_is_dead_and_can_take_half_of_a_live_one(x):
    found = decide_uniqueness(np.array(x), 1, 1e9)
    assert found.movement == {0: pytest.approx(0.5), 1: None}
    assert found.other.tolist() == [[0.1, 0.1], [0.3, 0.3]]
