"""Which entries a proof holds fixed, against the definitions of patterns and the rank of J."""

from itertools import product

import numpy as np
import pytest

from nmfref.landscape.objective.gram import GramPoint
from nmfref.landscape.objective.penalised import PenalisedPoint
from nmfref.landscape.proofs import face
from nmfref.landscape.proofs.face import Face, Unproved


def point_of(W, H):
    x = np.vstack([W, np.transpose(H)]).astype(float)
    return GramPoint(np.ones((len(W), len(H[0]))), x)


def face_of(W, H, flat=None):
    point = point_of(W, H)
    return Face.of(point, point.x > 0, flat)


def test_what_a_pattern_reaches_and_which_of_its_zeros_have_no_gradient():
    rng, count = np.random.default_rng(0), 0
    for _ in range(20):
        support, filled = rng.random((7, 2)) < 0.4, rng.random((4, 3)) < 0.3
        positive = support[:4] @ support[4:].T
        assert np.array_equal(face.support_of_product(support, 4), positive)
        flat, active = face.structural_zeros(support, filled), filled | positive
        lines = [(filled[i], active[i], support[4:]) for i in range(4)]
        lines += [(filled[:, j], active[:, j], support[:4]) for j in range(3)]
        for (i, (data, terms, other)), k in product(enumerate(lines), range(2)):
            assert flat[i, k] == (not support[i, k] and any(data) and not any(terms[other[:, k]]))
        count += flat.sum()
    assert count > 20


def test_with_no_mixing_the_largest_entry_of_each_row_of_h_is_held():
    found = face_of([[1, 0], [0, 1]], [[1, 2, 0], [0, 1, 5]])
    assert np.argwhere(found.support & ~found.free).tolist() == [[3, 0], [4, 1]]
    assert np.array_equal(found.held, found.support & ~found.free) and found.is_fit is False


def test_a_mixing_holds_one_more_entry_on_the_best_minor():
    """w₁ lies within w₂, and h₂ within h₁, so h₁ can take in h₂, but not the other way."""
    found = face_of([[1, 1], [0, 1]], [[1, 9, 1, 0], [1, 1, 8, 0]])
    assert np.argwhere(found.support & ~found.free).tolist() == [[3, 0], [4, 0], [4, 1]]
    assert face_of([[1, 1], [0, 1]], [[1, 9, 0], [1, 1, 8]]).held.sum() == 2


def test_a_degenerate_zero_is_free_and_part_of_the_pattern_but_does_not_move():
    flat = np.arange(10).reshape(5, 2) == 8
    found = face_of([[1, 1], [0, 1]], [[9, 8, 0], [1, 9, 1]], flat)
    assert found.free[4, 0] and found.held.sum() == 3
    assert np.array_equal(found.moving, found.free & ~flat)


@pytest.mark.parametrize(
    ("W", "H", "why"),
    [
        ([[1, 0], [1, 0]], [[1, 0], [0, 1]], "a component is dead"),
        ([[1, 0], [0, 1]], [[1, 1], [0, 0]], "a component is dead"),
        ([[1, 2], [2, 1]], [[1], [2]], "the components are linearly dependent"),
    ],
)
def test_a_face_is_refused(W, H, why):
    with pytest.raises(Unproved, match=f"^{why}$"):
        face_of(W, H)


def test_a_penalty_leaves_nothing_to_fix_and_a_held_entry_is_never_free():
    plain = point_of([[1, 0], [1, 0]], [[1, 2], [0, 0]])
    x, held = plain.x, np.arange(8).reshape(4, 2) == 0
    point = PenalisedPoint(plain.V, x, plain, x, x, held)
    found = Face.of(point, x > 0)
    assert np.array_equal(found.support, x > 0) and np.array_equal(found.free, (x > 0) & ~held)
    assert not found.held.any()
    with pytest.raises(Unproved, match="dead"):
        Face.of(point, x < 0)


def jacobian(point, free):
    """Of WH, in the free entries."""
    units = np.eye(free.size)[free.ravel()].reshape(-1, *free.shape)
    n = point.n
    return np.array([d[:n] @ point.Ht.T + point.W @ d[n:].T for d in units])


def test_an_exact_fit_gets_a_square_invertible_system_if_there_is_one():
    rng, outcomes = np.random.default_rng(0), []
    for _ in range(60):
        x = (rng.random((7, 3)) + 0.1) * (rng.random((7, 3)) < 0.55)
        point, cells = GramPoint(np.ones((4, 3)), x), x[:4] @ x[4:].T > 0
        own = [x[4:][np.ix_(cells[i], x[i] > 0)] for i in range(4) if cells[i].any()]
        if any(np.linalg.matrix_rank(block) < min(block.shape) for block in own):
            continue  # a row of W is given more than it can take, and the proof then refuses
        if np.linalg.matrix_rank(jacobian(point, x > 0)[:, cells]) == cells.sum():
            found = Face.of_fit(point, x > 0)
            J = jacobian(point, found.free)[:, cells]
            assert J.shape == (np.linalg.matrix_rank(J),) * 2 and x[found.free].all()
            assert found.is_fit is True and not found.held.any()
            assert np.array_equal(found.support, x > 0)
            outcomes.append(found.free[4:].any())
    assert outcomes.count(True) > 10 and outcomes.count(False) > 2


def test_an_exact_fit_needs_as_many_unknowns_as_equations(monkeypatch):
    enough, too_few = (point_of([[1]] * n, [[1, 2]]) for n in (2, 3))
    assert Face.of_fit(enough, enough.x > 0).free.all()
    assert Face.of_fit(too_few, too_few.x > 0) is None
    work = 2 * 100_000 + 4 * 2 + 2**2 * 2
    monkeypatch.setattr(face, "MAX_FIT_WORK", work)
    assert Face.of_fit(enough, enough.x > 0)
    monkeypatch.setattr(face, "MAX_FIT_WORK", work - 1)
    assert Face.of_fit(enough, enough.x > 0) is None


@pytest.mark.parametrize(
    ("W", "H", "free"),
    [
        ([[1e-3, 1]], [[10], [1]], [[0, 1]]),
        ([[1, 1e-3]], [[1], [10]], [[0, 0]]),
    ],
)
def test_an_exact_fit_moves_the_entry_that_changes_least_relatively(W, H, free):
    point = point_of(W, H)
    assert np.argwhere(Face.of_fit(point, point.x > 0).free).tolist() == free


def test_so_does_h_for_the_equation_that_is_left_over():
    """A row of W moves its row of WH within a plane, so H must move it along the normal."""
    for x in np.exp(2 * np.random.default_rng(0).normal(size=(10, 4, 2))):
        effects = abs(np.cross(*x[1:].T)[:, None] * x[0] * x[1:])
        found = Face.of_fit(GramPoint(np.ones((1, 3)), x), x > 0)
        assert np.array_equal(found.free[1:], effects == effects.max())


def test_a_row_of_h_may_be_held_whole():
    assert face_of([[1], [2]], [[3]]).free.tolist() == [[True], [True], [False]]
