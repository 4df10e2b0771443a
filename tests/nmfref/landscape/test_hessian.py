"""The Schur complement and the matrix-free route, against a Hessian formed by complex steps."""

import numpy as np
import pytest
from scipy.sparse import csr_array

from nmfref import certify
from nmfref.landscape import point as point_module
from nmfref.landscape.curvature import cone
from nmfref.landscape.curvature.krylov import MatrixFree
from nmfref.landscape.curvature.schur import Schur
from nmfref.landscape.descent import newton
from nmfref.landscape.objective.gram import GramPoint as Point
from support.certify import inexact, minimum, point_of, with_islands
from support.kkt import gradient, hessian


def flat(point, x):
    return np.concatenate([x[: point.n].ravel(), x[point.n :].T.ravel()])


def full_hessian(point, free):
    on = flat(point, free)
    return hessian(point.V, flat(point, point.x), point.x.shape[1])[np.ix_(on, on)] / 2


@pytest.fixture
def anywhere(monkeypatch):
    monkeypatch.setattr(point_module, "BLOCK", 50)  # several blocks of rows
    rng = np.random.default_rng(1)
    return Point(3 * rng.random((7, 4)), rng.random((11, 3))), rng.random((11, 3)) < 0.7


@pytest.mark.parametrize("storage", [np.array, csr_array])
def test_the_derivatives(anywhere, storage):
    dense, _ = anywhere
    point, d = Point(storage(dense.V), dense.x), np.cos(dense.x)
    assert np.allclose(flat(point, point.gradient), gradient(dense.V, flat(point, point.x), 3) / 2)
    product = full_hessian(dense, point.x > 0) @ flat(point, d)
    assert np.allclose(flat(point, point.hessian_times(d)), product)
    assert point.error == pytest.approx(np.linalg.norm(dense.V - point.W @ point.Ht.T))


def test_the_schur_complement_changes_sign_at_the_least_eigenvalue(anywhere):
    point, free = anywhere
    Q = full_hessian(point, free)
    shift = -np.linalg.eigvalsh(Q)[0]
    direction = Schur(point, free, 0.999 * shift).negative_direction()
    assert point.curvature(direction) < -0.999 * shift and not direction[~free].any()
    definite = Schur(point, free, 1.001 * shift)
    assert definite.negative_direction() is None
    on = flat(point, free)
    expected = np.linalg.solve(Q + 1.001 * shift * np.eye(len(Q)), flat(point, point.x)[on])
    assert np.allclose(flat(point, definite.solve(point.x))[on], expected)
    assert Schur.definite(point, free) is None


def test_conjugate_gradients_change_sign_at_the_least_eigenvalue():
    point = point_of(*inexact(*with_islands(6)))
    free = np.ones(point.x.shape, dtype=bool)
    shift = -np.linalg.eigvalsh(full_hessian(point, free))[0]
    assert point.curvature(MatrixFree(point, free, 0.999 * shift).negative_direction()) < 0
    assert MatrixFree(point, free, 1.001 * shift).negative_direction() is None


def test_the_reported_spectrum():
    point = point_of(*minimum())
    Q, upper = full_hessian(point, point.x > 0), np.count_nonzero(point.W)
    A, B, D = Q[:upper, :upper], Q[:upper, upper:], Q[upper:, upper:]
    values = np.linalg.eigvalsh(D - B.T @ np.linalg.solve(A, B))
    found = certify(*minimum())
    assert found.zero_eigenvalues == np.sum(values < 1e-10) == 3
    assert found.spectral_gap == pytest.approx(values[3], rel=1e-5)


def test_polishing_converges_and_stays_within_reach():
    V, W, H = minimum()
    start = point_of(V, W * (1 + 1e-4 * np.cos(W)) + 1e-6, H + 1e-6)
    assert newton.polish(start, radius=0.1).residual <= 1e-13
    assert newton.polish(start, radius=1e-9) is start


def test_polishing_releases_a_zero_that_should_rise():
    point = point_of(np.outer([1, 1e-6], [1, 2]), [[1], [0]], [[1, 2]])
    assert newton.polish(point, radius=0.1).error <= 1e-12


def test_the_exact_test_finds_what_the_search_misses(monkeypatch):
    monkeypatch.setattr(cone, "_search", lambda *_: None)
    assert certify(*inexact(*with_islands(6))).verdict == "saddle"


def test_a_large_sparse_V_is_never_made_dense():
    size = 200_000  # 320 GB if it were
    V = csr_array(([3.0, 1.0, 1.0, 2.0, 1.0], ([0, 0, 1, 1, 2], [0, 1, 0, 1, 2])), (size, size))
    values, vectors = np.linalg.eigh([[3, 1], [1, 2]])
    W = np.zeros((size, 1))
    W[:2, 0] = abs(vectors[:, 1]) * np.sqrt(values[1])
    assert certify(V, W, W.T).verdict == "second-order"
    assert certify(V, W, 2 * W.T, prove=False).verdict == "not-stationary"
