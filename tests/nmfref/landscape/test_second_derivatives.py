"""The two forms of the Hessian in floats, method by method, against dense linear algebra."""

from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.linalg import eigh
from scipy.sparse import coo_array

from nmfref.landscape import point as point_module
from nmfref.landscape.curvature import cone, krylov, schur
from nmfref.landscape.curvature.krylov import MatrixFree, NotConverged
from nmfref.landscape.curvature.schur import Schur
from nmfref.landscape.objective.entries import Entries
from nmfref.landscape.objective.entrywise import EntrywisePoint
from nmfref.landscape.objective.gram import GramPoint
from nmfref.landscape.objective.losses import LOSSES
from nmfref.landscape.objective.penalised import PenalisedPoint
from support.landscape import derivatives, knowing, on

RNG = np.random.default_rng(0)
V, X, RIGHT = 4 * RNG.random((4, 3)) + 1, RNG.random((7, 2)) + 0.5, RNG.normal(size=(7, 2))
FREE = np.array([[1, 1], [0, 1], [0, 0], [1, 1], [1, 1], [1, 0], [1, 1]], bool)
METRIC = 1 + 9 * RNG.random((7, 2))
losses = pytest.mark.parametrize("loss", ["frobenius", "kl"])


@cache
def dense(loss):
    return derivatives(V, X, loss)


def point_under(loss):
    entrywise = EntrywisePoint(V, X, LOSSES[loss], Entries(V, 1.0))
    return knowing(GramPoint(V, X) if loss == "frobenius" else entrywise, metric=METRIC)


def lifted(loss):
    """The Hessian, plus the projectors on the two scalings (w, −h)."""
    scalings = [(X * FREE * np.outer([1] * 4 + [-1] * 3, unit)).ravel() for unit in np.eye(2)]
    return dense(loss)[1] + sum(np.outer(s, s) for s in scalings)


def shifted(Q, shift):
    return on(Q, FREE) + shift * np.diag(METRIC[FREE])


def spectrum(Q):
    return eigh(on(Q, FREE), np.diag(METRIC[FREE]), eigvals_only=True)


@losses
def test_the_complement_its_spectrum_and_its_solves(loss, monkeypatch):
    monkeypatch.setattr(point_module, "BLOCK", 20)
    hessian, Q = Schur(point_under(loss), FREE, 2), shifted(dense(loss)[1], 2)
    complement = np.linalg.inv(np.linalg.inv(Q)[5:, 5:])
    assert hessian.complement == pytest.approx(complement)
    assert hessian.spectrum() == pytest.approx(eigh(complement, np.diag(METRIC[FREE][5:]))[0])
    solution = hessian.solve(RIGHT)
    assert solution[FREE] == pytest.approx(np.linalg.solve(Q, RIGHT[FREE]))
    assert not solution[~FREE].any()


@losses
@pytest.mark.parametrize("form", [Schur, MatrixFree])
def test_a_direction_is_found_exactly_when_one_curves_below_the_shift(loss, form):
    Q = dense(loss)[1] if form is Schur else lifted(loss)
    point, edge = point_under(loss), -spectrum(Q)[0]
    d = form(point, FREE, 0.999 * edge).negative_direction()
    assert d[FREE] @ shifted(Q, 0.999 * edge) @ d[FREE] < 0 and not d[~FREE].any()
    assert form(point, FREE, 1.001 * edge).negative_direction() is None


def diagonal(*roots):
    """With H alone free, and W diagonal, the Hessian is the squares of W's entries."""
    x = np.vstack([np.diag(roots), np.zeros(len(roots))])
    return GramPoint(np.zeros((len(roots), 1)), x), np.indices(x.shape)[0] == len(roots)


@pytest.mark.parametrize(("least", "definite"), [(0, False), (0.9e-15, False), (1.1e-15, True)])
def test_definite_means_above_the_rounding(least, definite):
    assert (Schur.definite(*diagonal(1, least**0.5)) is not None) == definite


def test_a_singular_block_is_not_definite_and_no_lower_entry_leaves_no_direction():
    point, free = diagonal(1.0, 2)
    assert Schur.definite(point, ~free) is None
    assert Schur(point, ~free, 1).negative_direction() is None
    assert Schur(*diagonal(1.0, 0), 0).negative_direction() is None


def test_the_least_eigenvalue_is_estimated_from_above():
    assert 9 <= Schur.definite(*diagonal(3, 4, 5)).least_eigenvalue() < 9.001


@pytest.mark.parametrize(("share", "zeros"), [(0.99, 2), (1.01, 1)])
def test_an_eigenvalue_below_the_shift_counts_as_zero(share, zeros):
    point, free = diagonal(0, (4 * share * 1e-3) ** 0.5, 2)
    found = Schur(knowing(point, metric=np.full((4, 3), 4)), free, 1e-3).kernel_and_gap()
    assert found == (zeros, pytest.approx([0, share * 1e-3, 1][zeros] + 1e-3))
    assert Schur(*diagonal(0.0, 0), 1e-3).kernel_and_gap() == (2, None)


@pytest.mark.parametrize(
    ("n", "m", "r", "side", "affordable"),
    [
        (1500, 1500, 1, 1500, True),
        (1501, 1501, 1, 1501, False),  # the complement is too large
        (4000, 500, 3, 1200, True),
        (4000, 500, 3, 1500, False),  # it takes too long to form
        (40_000, 24_000, 1, 0, True),
        (40_000, 26_000, 1, 0, False),  # so does WH − V
        (1_000, 50, 100, 400, False),
        (50_000, 1, 20, 0, True),
        (50_001, 1, 20, 0, False),  # the blocks take too much memory
    ],
)
def test_each_cost_is_limited(n, m, r, side, affordable):
    free = np.arange((n + m) * r).reshape(-1, r) < n * r + side
    point = SimpleNamespace(n=n, V=SimpleNamespace(shape=(n, m)))
    assert schur.is_affordable(point, free) == affordable


@losses
def test_products_solves_and_newtons_step_without_a_matrix(loss):
    hessian, Q = MatrixFree(point_under(loss), FREE, 2), shifted(lifted(loss), 2)
    assert hessian.times(RIGHT * FREE)[FREE] == pytest.approx(Q @ RIGHT[FREE])
    hessian.times(RIGHT)
    assert hessian.work == 2 * hessian.point.product_cost
    for found, right in (
        (hessian.solve(1e-9 * RIGHT), 1e-9 * RIGHT),
        (hessian.newton_step(1e-12), -dense(loss)[0]),
    ):
        assert found[FREE] == pytest.approx(np.linalg.solve(Q, right[FREE]), rel=1e-5, abs=0)
        assert not found[~FREE].any()
    assert np.array_equal(hessian.solve(0 * RIGHT), 0 * RIGHT)
    assert hessian.solve(RIGHT).dtype == float


def test_newtons_step_is_as_accurate_for_a_tiny_gradient_and_zero_for_none():
    expected = np.linalg.solve(shifted(lifted("frobenius"), 2), -RIGHT[FREE])
    for size in (1e-30, 1e30, 0):
        point = knowing(point_under("frobenius"), gradient=size * RIGHT)
        found = MatrixFree(point, FREE, 2).newton_step(1e-12)
        assert found[FREE] == pytest.approx(size * expected, rel=1e-9, abs=0)


def test_under_a_penalty_a_scaling_is_not_lifted():
    point = PenalisedPoint(V, X, GramPoint(V, X), 0 * X, 0 * X, X < 0)
    found = MatrixFree(point, FREE, 0).times(RIGHT * FREE)
    assert found[FREE] == pytest.approx(on(dense("frobenius")[1], FREE) @ RIGHT[FREE])


@losses
def test_the_preconditioner_inverts_the_blocks_or_else_the_diagonal(loss, monkeypatch):
    rows = np.nonzero(FREE)[0]
    blocks = shifted(dense(loss)[1], 2 + 1e-6) * (rows[:, None] == rows)
    monkeypatch.setattr(krylov, "MAX_BLOCK_ENTRIES", 7 * 2 * 2)
    found = MatrixFree(point_under(loss), FREE, 2).precondition(RIGHT)
    assert blocks @ found[FREE] == pytest.approx(RIGHT[FREE], rel=1e-9)
    monkeypatch.setattr(krylov, "MAX_BLOCK_ENTRIES", 7 * 2 * 2 - 1)
    point = knowing(point_under(loss), sensitivity=X * FREE)
    found = MatrixFree(point, FREE, 1e-7).precondition(RIGHT)
    assert found * (FREE * X**2 + 1e-7 * METRIC + 1e-6) == pytest.approx(RIGHT)


def test_the_preconditioner_is_definite_where_the_loss_curves_down():
    point = EntrywisePoint(V / 100, X, LOSSES["itakura-saito"], Entries(V / 100, 1.0))
    assert np.vdot(RIGHT, MatrixFree(point, X > 0, 0).precondition(RIGHT)) > 0


@losses
def test_ritz_values_are_the_least_eigenvalues_of_a_small_hessian(loss):
    hessian, expected = MatrixFree(point_under(loss), FREE, 2), spectrum(dense(loss)[1])
    for count in (2, 3, 20):
        assert hessian.ritz_values(count) == pytest.approx(expected[:count], abs=1e-6)
    assert MatrixFree(point_under(loss), X < 0, 2).ritz_values(3).shape == (0,)


def with_spectrum(values):
    """A Hessian that is diagonal, with a preconditioner that knows nothing of it."""
    column = np.reshape(values, (-1, 1))
    point = knowing(
        GramPoint(np.zeros((len(column) - 1, 1)), 0 * column), hessian_times=lambda d: column * d
    )
    return knowing(MatrixFree(point, np.ones(column.shape, bool), 0), precondition=lambda d: d)


def test_an_iteration_that_fails_decides_nothing():
    with pytest.raises(NotConverged):
        with_spectrum([1.0, -1]).solve(np.array([[1.0], [2]]))
    with pytest.raises(NotConverged):
        knowing(with_spectrum(np.arange(1.0, 9)), _most_steps=5).negative_direction()
    assert with_spectrum([0.0, 0]).negative_direction().all()


@pytest.mark.parametrize(("share", "found"), [(0.9e-9, False), (1.1e-9, True)])
def test_a_negative_eigenvector_is_missed_only_if_the_noise_all_but_misses_it(share, found):
    hessian = with_spectrum([1.0, -1])
    noise = np.random.default_rng(0).standard_normal((2, 1))
    knowing(hessian.point, metric=(np.array([[1], [share / 2]]) / noise) ** 2)
    # The first step doubles the part along the negative eigenvector, and leaves nothing else.
    assert (hessian.negative_direction() is not None) == found


def test_a_row_meets_its_own_block_or_the_only_one():
    blocks, d = np.array([[[1, 2], [2, 3]], [[0, 1], [1, 0]]]), np.array([[1, 10], [2, 20]])
    assert krylov.block_product(blocks, d).tolist() == [[21, 32], [20, 2]]
    assert krylov.block_product(blocks[:1], d).tolist() == [[21, 32], [42, 64]]


def test_a_scaling_is_in_the_kernel_however_much_of_it_lies_in_w():
    point = GramPoint(np.array([[3.0]]), np.array([[3.0], [1]]))
    assert Schur(point, point.x > 0, 1e-6).kernel_and_gap() == (1, None)


def test_the_complement_affords_the_solves_of_the_exact_test():
    assert Schur.most_solves >= cone.MOST_EXACT_ZEROS


def test_the_noise_has_no_pattern_that_a_symmetry_could_hide_from():
    """At V = [1], W = H = 0, the form is ∓2 dW dH with either sign."""
    for sign in (1, -1):
        point = GramPoint(np.array([[sign]]), np.zeros((2, 1)))
        d = MatrixFree(point, point.x == 0, 0.5).negative_direction()
        assert 0.5 * np.sum(d**2) < 2 * sign * d.prod()


def test_a_costly_product_leaves_fewer_solves():
    cheap, costly = (
        MatrixFree(point_under("frobenius"), FREE, 2),
        MatrixFree(GramPoint(coo_array((10**5, 10**5)), np.zeros((2 * 10**5, 1))), FREE[:1, :1], 2),
    )
    assert isinstance(cheap.most_solves, int) and cheap.most_solves > 1000 > costly.most_solves > 0


def test_the_steps_are_limited_by_the_work(monkeypatch):
    monkeypatch.setattr(krylov, "FEWEST_STEPS", 1)
    monkeypatch.setattr(krylov, "MAX_WORK", 3 * point_under("frobenius").product_cost + 1)
    hessian = MatrixFree(point_under("frobenius"), FREE, 2)
    with pytest.raises(NotConverged):
        hessian.solve(RIGHT)
    assert hessian.work == 3 * hessian.point.product_cost


def test_conjugate_gradients_that_break_down_decide_nothing():
    hessian = knowing(MatrixFree(point_under("frobenius"), FREE, 2), precondition=np.zeros_like)
    with pytest.raises(NotConverged):
        hessian.negative_direction()


@pytest.mark.filterwarnings("error")
def test_a_complement_that_overflows_is_refused():
    with pytest.raises(np.linalg.LinAlgError):
        Schur(knowing(GramPoint(1e200 * V, X), metric=METRIC), FREE, 2)
