"""`locally_unique`, against factorizations whose answer is known by hand or by a linear program."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linprog
from sklearn.datasets import load_iris

from nmfref import certify, read_matrix
from nmfref.landscape.mixing import moves, rigidity
from nmfref.landscape.mixing.uniqueness import decide_uniqueness
from nmfref.tools.certify import uniqueness
from support.certify import HIDDEN_SADDLE, inexact, minimum, solve

SEPARABLE = np.array([[1, 0], [0, 1], [2, 3]]), np.array([[4, 0, 1, 2], [0, 5, 1, 3]])
POSITIVE = np.array([[2, 1], [1, 2]]), np.array([[2, 1], [1, 2]])
# No two supports are nested, so no two components can mix alone. But all three can.
TRIANGLE = np.array([[0, 1, 1], [1, 0, 1], [1, 1, 0]])
THREE_WAY = TRIANGLE, np.array([[0, 1, 3], [1, 0, 1], [1, 1, 0]])


def is_rigid(x, n, work):
    return rigidity.rigid_stress(x, n, work) is not None


def hexagon(weight):
    """Six points on a triangle's sides."""
    return np.array([np.roll(row, k) for row in ([weight, 1, 0], [1, weight, 0]) for k in range(3)])


def fit(W, H, **options):
    return certify(W @ H, W, H, **options)


def terms(W, H):
    return np.einsum("ik,kj->kij", np.asarray(W, float), np.asarray(H, float))


def check_second(found, W, H):
    """It is feasible, has the same product, is no reordering, and moves no more than is stated."""
    other = found.uniqueness
    assert found.locally_unique is False and other.W.min() >= 0 and other.H.min() >= 0
    old, new = terms(W, H), terms(other.W, other.H)
    assert np.allclose(new.sum(axis=0), old.sum(axis=0), rtol=1e-12, atol=0)
    assert any(not np.allclose(term, old, 1e-3, 0) for term in new)
    assert any(min(abs(term - old).max(axis=(1, 2))) > 1e-3 * term.max() for term in new)
    stated = dict(zip(other.components, other.movement, strict=True))
    for k, (before, after) in enumerate(zip(old, new, strict=True), 1):
        if before.any():
            moved = np.linalg.norm((after - before) / before.max()) / np.linalg.norm(
                before / before.max()
            )
            assert moved <= stated.get(k, 0) * (1 + 1e-9) + 1e-12


@pytest.mark.parametrize(
    "pair",
    [
        SEPARABLE,
        (np.eye(3, dtype=int), np.eye(3, dtype=int)),
        (np.array([[1], [2]]), np.array([[3, 0, 4]])),
        (hexagon(0.25), hexagon(0.25).T),
    ],
)
def test_a_rigid_pattern_is_proved_unique(pair):
    W, H = pair
    for found in fit(W, H), fit(H.T, W.T), certify(*inexact(W @ H, W, H)):
        assert found.locally_unique is True and found.uniqueness.rigor == "interval"
        assert found.uniqueness.W is None and "yes, up to scaling" in str(found)
    assert fit(W, H).uniqueness.subject == "input"


@pytest.mark.parametrize("pair", [POSITIVE, THREE_WAY])
@pytest.mark.parametrize("scale", [1, 2.0**-400])
def test_components_that_can_mix_get_a_second_factorization(pair, scale):
    W, H = pair[0] * scale, pair[1]
    found = fit(W, H)
    check_second(found, W, H)
    assert found.global_minimum and found.uniqueness.components == tuple(range(1, len(H) + 1))
    assert "The factors are not unique" in found.reasons[1]


def test_at_the_limit_of_rigidity_nothing_is_claimed():
    assert has_a_flex(TRIANGLE, TRIANGLE)  # a turn, which keeps every zero at first order only
    found = fit(TRIANGLE, TRIANGLE)
    assert found.locally_unique is found.uniqueness is None
    assert "do not rule out a mixing to first order" in found.reasons[1]


def test_locally_unique_is_not_globally_so():
    W, turn = hexagon(0.75), (2 - 3 * np.eye(3)) / 3
    assert fit(W, W.T).locally_unique
    assert (W @ turn).min() > 0 and np.allclose(turn @ turn.T, np.eye(3))


def test_only_the_components_that_can_mix_are_named_with_how_far():
    W, H = np.eye(3, dtype=int), np.array([[1, 0, 0], [0, 4, 0], [0, 3, 4]])
    found = fit(W, H)  # h₃ can hand 3/4 of h₂ to component 2, and nothing else can happen
    check_second(found, W, H)
    assert found.uniqueness.components == (2, 3)
    assert found.uniqueness.movement == pytest.approx((3 / 4, 3 / 5), rel=2e-3)
    assert "component 2 by 74%, component 3 by 59%." in found.reasons[1]
    assert np.array_equal(found.uniqueness.W @ found.uniqueness.H, W @ H)


def test_dead_duplicated_and_surplus_components_are_not_unique():
    W, H = SEPARABLE
    dead = np.hstack([W, [[0], [0], [0]]]), np.vstack([H, [0, 0, 0, 0]])
    twice = W[:, [0, 1, 1]], H[[0, 1, 1]]
    surplus = np.vstack([np.eye(4), np.ones(4)]), np.vstack([TRIANGLE, [1, 1, 0]])
    for pair in dead, twice, surplus:
        check_second(fit(*pair), *pair)
    assert fit(*dead).uniqueness.movement == (0.5, 0.5, None)
    assert "component 3 freely, as it is dead" in fit(*dead).reasons[1]
    assert "every component is dead" in fit(0 * W, 0 * H).reasons[1]
    assert (
        "component 5 by" in (many := fit(np.eye(8) + 1, np.eye(8)).reasons[1]) and "3 more" in many
    )


SQUARE = np.array([[1, 1, 0, 0], [0, 1, 1, 0], [0, 0, 1, 1], [1, 0, 0, 1]])


def test_dependent_components_that_cannot_mix_may_still_slide():
    W = np.vstack([np.eye(4), np.ones(4)])  # h₁ + h₃ = h₂ + h₄, so the last row is not determined
    found = fit(W, SQUARE)
    assert found.locally_unique is None and "linearly dependent" in found.reasons[1]
    H = np.array([[2, 1, 0], [0, 2, 1], [1, 0, 2], [0, 1, 2]])
    x = np.vstack([W, H.T])
    (other,) = moves.null_space_moves(x, 5)
    assert np.allclose(other[:5] @ H, W @ H) and 0 < other[4].min() < 0.01


def test_a_proved_minimum_is_judged_and_not_the_input():
    V, W, H = minimum()
    found = certify(V, W + 1e-13, H + 1e-13)  # so positive a pair could mix, by about 1e-13
    assert (found.locally_unique, found.uniqueness.subject) == (True, "refined")
    assert "for the nearby minimum" in str(found)


def test_iris_has_many_best_factorizations(tmp_path):
    found = certify(*solve(load_iris().data[::5], 3, init="nndsvda", tol=1e-10, max_iter=20_000))
    check_second(found, found.refined.W, found.refined.H)
    assert found.uniqueness.subject == "refined" and min(found.uniqueness.movement) > 0.1
    pickle.loads(pickle.dumps(found)).save(tmp_path)
    assert np.array_equal(read_matrix(tmp_path / "H_second.csv").floats, found.uniqueness.H)
    assert found.to_json()["uniqueness"]["W"] == found.uniqueness.W.tolist()


def test_an_entry_within_the_tolerance_is_a_zero_only_numerically():
    W, H = SEPARABLE
    found = certify(W @ H, W + 1e-20, H + 1e-20)
    assert found.locally_unique and (found.uniqueness.rigor == "numerical") == (
        found.rigor == "numerical"
    )


def test_no_entry_of_an_exact_input_is_negligible():
    H = np.eye(2, dtype=int).astype(object)
    found = fit(np.array([[1, Fraction(1, 10**200)], [0, 1]]), H)
    assert (found.locally_unique, found.uniqueness.components) == (False, (1, 2))
    assert found.uniqueness.movement == pytest.approx((1e-200, 1e-200), rel=2e-3, abs=0)
    for digits, answer in (300, False), (400, None):  # the search cannot see the second
        found = fit(np.array([[1, Fraction(1, 10**digits)], [0, 1]]), H)
        assert found.locally_unique is answer


def test_a_loose_tolerance_makes_no_zeros_of_ordinary_entries():
    rng = np.random.default_rng(0)
    W, H = 0.05 + rng.random((300, 3)) ** 3, 0.05 + rng.random((3, 300)) ** 3
    found = certify(W @ H, W, H, tol=1e-2)
    assert (found.locally_unique, found.uniqueness.rigor) == (False, "interval")


@pytest.mark.parametrize(("kind", "small"), [(np.float32, 1e-6), (np.float64, 1e-9)])
def test_a_small_row_is_not_taken_for_zeros(kind, small):
    W = np.array([[1, small], [small**2, small], [0.3, 0.7]])
    H = np.array([[1.1, small, 0.3], [small, 0.7, 0.3]])
    found = certify(kind(W @ H), kind(W), kind(H))
    assert (found.locally_unique, found.uniqueness.rigor) == (True, "numerical")
    assert "counted as zeros" in found.reasons[1] + found.reasons[2]


def test_it_is_null_where_it_is_not_asked():
    W, H = SEPARABLE
    for found in (
        certify(*HIDDEN_SADDLE),
        certify(W @ H + 1, W, H),
        fit(W, H, prove=False),
        fit(W, H, fixed="H"),
        fit(W, H, weights=np.ones((3, 4)) + np.eye(3, 4)),
    ):
        assert found.locally_unique is found.uniqueness is None
    assert fit(*POSITIVE, loss="kl").locally_unique is False


def test_a_large_test_waits_to_be_asked(monkeypatch):
    W, H = np.eye(12, dtype=int), np.eye(12, dtype=int)
    for work in 0, 1e6:
        monkeypatch.setattr(uniqueness, "WORK", work)
        assert "too large: use --prove" in fit(W, H).reasons[1]
    assert fit(W, H, prove=True).locally_unique


def has_a_flex(W, H):
    """Is some D ≠ 0 with a zero diagonal allowed by every zero? By HiGHS, entry by entry."""
    r = len(H)
    units = [np.outer(a, b) for a in np.eye(r) for b in np.eye(r) if not a @ b]
    falls = np.array([[*-(W @ D)[W == 0], *(D @ H)[H == 0]] for D in units]).T
    if np.linalg.matrix_rank(falls) < len(units):
        return True
    return linprog(falls.sum(axis=0), falls, np.zeros(len(falls)), bounds=(-1, 1)).fun < -1e-9


def test_random_patterns_agree_with_the_linear_program():
    rng, answers = np.random.default_rng(0), []
    for _ in range(60):
        x = rng.integers(1, 50, (16, 3)) / 64 * (rng.random((16, 3)) < 0.72)
        if x.all() or min(np.linalg.matrix_rank(half) for half in (x[:8], x[8:])) < 3:
            continue
        found = decide_uniqueness(x, 8, 1e9)
        assert found.unique == (not has_a_flex(x[:8], x[8:].T))
        assert is_rigid(x, 8, 1e9) == found.unique
        if not found.unique:
            other = found.other
            assert other.min() >= 0 and np.allclose(other[:8] @ other[8:].T, x[:8] @ x[8:].T)
        answers.append(found.unique)
    assert 5 < sum(answers) < len(answers) - 10


def test_some_of_the_zeros_can_show_rigidity():
    x = np.tile(np.eye(3), (100, 1))
    assert is_rigid(x, 150, work=100 * 6**2) and not is_rigid(x, 150, work=6**3)


def test_least_squares_is_not_taken_on_trust(monkeypatch):
    rigid = np.vstack([hexagon(0.25)] * 2)
    loose = rigid + (np.arange(12) >= 6)[:, None]
    rigid[0] *= [1, 2, 1]
    assert is_rigid(rigid, 6, 1e9)
    monkeypatch.setattr(rigidity, "_nonnegative_fit", lambda A, b: np.arange(A.shape[1]) ** 3.0)
    assert not is_rigid(loose, 6, 1e9) and not is_rigid(rigid, 6, 1e9)
    assert not rigidity.lifting_direction(rigid, 6, np.zeros((12, 3), bool), 1e9)[1].any()


def test_a_lifted_zero_rises_and_every_other_stays_exactly():
    rng, lifts = np.random.default_rng(1), 0
    for _ in range(60):
        x = (0.1 + rng.random((10, 4))) * (rng.random((10, 4)) < 0.75)
        held = (x == 0) & (rng.random(x.shape) < 0.2)
        D, lifted = rigidity.lifting_direction(x, 5, held, 1e9)
        step = 1e-6 * D / max(1, abs(D).max() ** 2)
        inverse = sum(np.linalg.matrix_power(-step, k) for k in range(5))
        moved = np.vstack([x[:5] + x[:5] @ step, x[5:] @ inverse.T])
        assert np.array_equal(np.sign(moved), (x > 0) | lifted) and not (lifted & held).any()
        assert np.allclose(rigidity.mixed(x, 5, step), moved, 0, 1e-14)
        lifts += lifted.any()
    assert lifts > 20


def test_the_change_in_a_term_has_no_cancellation():
    old, new = np.random.default_rng(0).random((2, 7, 3))
    direct = np.linalg.norm(terms(new[:4], new[4:].T) - terms(old[:4], old[4:].T), axis=(1, 2))
    assert moves.change_in_terms(old, new, 4) == pytest.approx(direct, rel=1e-12)
    assert (
        moves.change_in_terms(old, old * np.repeat([[3], [1 / 3]], [4, 3], axis=0), 4).max() < 1e-15
    )


def test_one_zero_is_lifted_at_rate_one_whatever_its_row():
    x, none = np.array([[0.25, 0], [1, 1], [1, 2], [2, 1]]), np.zeros((4, 2), bool)
    D, lifted = rigidity.lifting_direction(x, 2, none, 1e9)
    assert pytest.approx(np.array([[0, 1], [0, 0]])) == D and np.array_equal(lifted, x == 0)


def test_least_squares_that_gives_up_leaves_the_question_open(monkeypatch):
    def gives_up(*_):
        raise RuntimeError("too many iterations")

    monkeypatch.setattr("scipy.optimize.nnls", gives_up)
    x = np.vstack([THREE_WAY[0], THREE_WAY[1].T]) / 4
    assert decide_uniqueness(x, 3, 1e9).unique is None


@pytest.mark.parametrize(("floor", "is_proved"), [(1.01, True), (0.99, False)])
def test_the_rounding_of_the_stress_is_charged(monkeypatch, floor, is_proved):
    A = np.array([[1.0], [-1], [1], [-1]])  # y = 1 balances it exactly, and ‖|A|ᵀy‖ = 4
    monkeypatch.setattr(rigidity, "singular_floor", lambda *_: floor * 2 * 16 * 2.0**-53 * 4)
    assert rigidity._allows_only_zero(A, np.ones(4)) is is_proved
