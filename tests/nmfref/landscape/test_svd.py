"""The SVD bound by each of its routes, on matrices whose singular values are known."""

import numpy as np
import pytest
from scipy.sparse import csr_array, linalg

from nmfref.landscape.objective.gram import GramPoint
from nmfref.landscape.proofs import svd
from support.landscape import knowing


def at_origin(V, r):
    return GramPoint(V, np.zeros((sum(V.shape), r)))


def turned(values):
    """A matrix with these singular values, and one more row than columns."""
    turn = np.eye(len(values)) - 2 / len(values)
    return np.vstack([np.diag(values) @ turn, np.zeros(len(values))])


@pytest.mark.parametrize("storage", [np.array, csr_array])
@pytest.mark.parametrize(("r", "tail"), [(1, 1.3), (2, 0.49), (3, 0), (4, 0)])
def test_the_bound_and_the_gap_to_it(storage, r, tail):
    found = svd.svd_bound(at_origin(storage(turned([0.9, 2, 0.7])), r))
    assert found == pytest.approx(((tail / 5.3) ** 0.5, 1 - tail / 5.3))


def test_the_gap_is_never_negative_and_a_dense_tail_keeps_its_digits():
    point = knowing(at_origin(turned([1, 1e-10, 0]), 1), error=0.99e-10)
    assert svd.svd_bound(point) == (pytest.approx(0.99e-10, rel=1e-4, abs=0), 0)


def test_a_v_that_is_nothing_beside_wh_has_no_bound():
    V = np.array([[1e-150]])
    assert svd.svd_bound(GramPoint(V, np.ones((2, 1)))) == (None, None)
    assert svd.svd_bound(at_origin(0 * V, 1)) == (0, 0)
    assert svd.svd_bound(at_origin(1.01 * V, 1)) == (0, pytest.approx(1))


@pytest.mark.parametrize("m", [3, 201])
def test_a_sparse_v_of_low_rank_has_no_tail(m):
    V = csr_array(np.outer(np.arange(m) % 3, np.arange(m) % 5))
    assert 0 <= svd.svd_bound(at_origin(V, 2))[0] < 1e-7


@pytest.mark.parametrize("r", [1, 2, 3])
def test_lanczos_finds_the_tail_of_a_large_sparse_v(r):
    values = np.append([30, 20, 20, 20], np.linspace(0, 1, 197))
    squares = values**2 / np.sum(values**2)
    found = svd.svd_bound(at_origin(csr_array(np.diag(values)), r))
    assert found == pytest.approx((squares[r:].sum() ** 0.5, squares[:r].sum()), rel=1e-12)


def test_a_value_that_lanczos_misses_is_found_by_asking_again(monkeypatch):
    def forgetful(operator, count, **_):
        values, vectors = np.linalg.eigh(np.array([operator @ unit for unit in np.eye(5)]))
        picks = [-1] if count == 1 else [-4, -3, -1]
        return values[picks], vectors[:, picks]

    monkeypatch.setattr(linalg, "eigsh", forgetful)
    for squares in ([9, 9, 4, 1, 0.5], [9, 1 + 1e-11, 1, 1, 0.5], [9, 5, 5, 1, 0.5]):
        found = svd._leading_share(turned(np.sqrt(squares)), 10, 3)
        assert found == pytest.approx(sum(squares[:3]) / 100, rel=1e-13, abs=0)


def test_there_is_no_bound_if_lanczos_fails(monkeypatch):
    def failing(*_, **__):
        raise linalg.ArpackError(1)

    monkeypatch.setattr(linalg, "eigsh", failing)
    V = csr_array(np.eye(202))
    assert svd.svd_bound(at_origin(V, 1)) == (None, None)
    assert svd.svd_bound(at_origin(V, 101)) == pytest.approx((0.5**0.5, 0.5))


def test_a_dense_v_that_is_too_large_for_the_svd_goes_by_its_gram_matrix():
    assert svd.svd_bound(at_origin(np.eye(5001, 200), 150)) == pytest.approx((0.5, 0.75))
