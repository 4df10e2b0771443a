"""The critical cone and the forms that are tested on it, against their definitions."""

from types import SimpleNamespace

import numpy as np
import pytest

from nmfref.landscape import exact
from nmfref.landscape.curvature import cone, krylov, schur
from nmfref.landscape.objective.gram import GramPoint
from support.certify import HIDDEN_SADDLE, point_of, with_islands


def form_of(point, d):
    """The second derivative of F/2 along d."""
    (W, H), (dW, dH) = ((x[: point.n], x[point.n :].T) for x in (point.x, d))
    return np.sum((dW @ H + W @ dH) ** 2) + 2 * np.sum((W @ H - point.V) * (dW @ dH))


def matrix_of(point):
    units = np.eye(point.x.size).reshape(-1, *point.x.shape)
    rows = [[form_of(point, a + b) - form_of(point, a - b) for b in units] for a in units]
    return np.array(rows) / 4


def with_cone(given):
    point = point_of(*given)
    return point, cone.critical_cone(point, 1e-8)


def beside_an_island(height):
    """V = diag(1, height). Raising both zeros alike has the curvature 1 − height."""
    point = GramPoint(np.diag([1.0, height]), np.array([[1.0], [0], [1], [0]]))
    return point, cone.Cone(point.x > 0, point.x == 0)


def failing(error):
    def fail(*_):
        raise error

    return fail


def lies_in(critical, d):
    outside = ~(critical.free | critical.degenerate)
    return (d[critical.degenerate] >= 0).all() and not d[outside].any()


@pytest.mark.parametrize(
    ("residual", "tol", "small"), [(0, 0, 1e-8), (0, 1e-6, 1e-6), (0, 0.1, 1e-4), (1e-6, 0, 1e-3)]
)
def test_where_an_entry_or_a_slope_counts_as_zero(residual, tol, small):
    rows = [  # the height and the slope, in units of small/√16, and what the entry is then
        (1.01, 0, "free"),
        (1, 0, "degenerate"),
        (0, 1, "degenerate"),
        (0, 1.01, "held"),
        (3, 2, "free"),
        (2, 2, "held"),
        (5, 0, "in an empty line"),
        (5, 0, "without sensitivity"),
    ]
    height, slope, kinds = (np.tile(column, (2, 1)).T for column in zip(*rows, strict=True))
    point = SimpleNamespace(
        x=height,
        residual=residual,
        scaled_x=height * small / 4,
        scaled_gradient=slope * small / 4,
        sensitivity=np.where(kinds == "without sensitivity", 0, 1e-30),
        empty_lines=kinds[:, 0] == "in an empty line",
    )
    found = cone.critical_cone(point, tol)
    assert np.array_equal(found.free, kinds == "free")
    assert np.array_equal(found.degenerate, kinds == "degenerate")


@pytest.mark.parametrize(("residual", "noise"), [(0, 1e-9), (1e-7, 1e-6)])
def test_the_noise_is_ten_residuals(residual, noise):
    assert cone.curvature_tolerance(SimpleNamespace(residual=residual)) == pytest.approx(
        noise, rel=1e-12, abs=0
    )


@pytest.mark.parametrize("residual", [0, 2.0**-30])
def test_a_slope_of_over_a_thousand_residuals_holds_its_zero(residual):
    slopes = np.array([1000, 1000.5, 5000, 0]) * max(residual, 1e-16)
    point, free = (
        SimpleNamespace(residual=residual, scaled_gradient=slopes),
        np.array([0, 0, 0, 1]) > 0,
    )
    narrower = cone.without_positive_gradients(point, cone.Cone(free, np.array([1, 1, 0, 0]) > 0))
    assert narrower.free is free and narrower.degenerate.tolist() == [True, False, False, False]
    assert cone.without_positive_gradients(point, narrower) is None


def test_the_screens_leave_out_just_the_terms_that_are_non_negative_on_the_cone():
    rng = np.random.default_rng(0)
    kinds = rng.integers(0, 3, (9, 3))
    critical = cone.Cone(kinds == 0, kinds == 1)
    point = GramPoint(rng.random((5, 4)), rng.random((9, 3)) / 2)
    d = rng.normal(size=(9, 3)) * (kinds < 2)
    (W, H), (a, b) = ((x[:5], x[5:].T) for x in (point.x, d * critical.degenerate))
    scalings = np.sum(W * d[:5], axis=0) - np.sum(H.T * d[5:], axis=0)
    whole = form_of(point, d) + 0.25 * np.sum(d**2) + scalings @ scalings
    apart = sum(np.sum(np.outer(a[:, k], H[k]) ** 2) for k in range(3))
    apart += sum(np.sum(np.outer(W[:, k], b[k]) ** 2) for k in range(3))
    overlap = np.sum((a @ H) ** 2) + np.sum((W @ b) ** 2) - apart
    exchange = 2 * np.sum((a @ H) * (W @ b))
    for screen, less in (cone._WithoutOverlap, 0), (cone._WithoutExchange, exchange):
        found = np.vdot(d, screen(point, critical, 0.25).times(d))
        assert found == pytest.approx(whole - overlap - less, rel=1e-12)


@pytest.mark.parametrize("without", [None, "_search", "_decide"])
@pytest.mark.parametrize("given", [with_islands(6), with_islands(5.01, 2), HIDDEN_SADDLE])
def test_a_direction_lies_in_the_cone_and_curves_down(monkeypatch, given, without):
    if without:
        monkeypatch.setattr(cone, without, lambda *_: None)
    point, critical = with_cone(given)
    d = cone.find_negative_curvature(point, critical, False).direction
    assert lies_in(critical, d) and form_of(point, d) < 0


@pytest.mark.parametrize(("gain", "residual"), [(1e-9, 0), (1e-7, 1e-8), (1e-5, 1e-3)])
def test_the_least_curvature_that_is_seen(gain, residual):
    for share in 0.9, 1.1:
        point, critical = beside_an_island(1 + share * gain)
        vars(point)["residual"] = residual
        found = cone.find_negative_curvature(point, critical, False)
        assert (found.direction is not None, found.doubt) == (share > 1, None)


@pytest.mark.parametrize("given", [with_islands(3, 2), HIDDEN_SADDLE])
def test_the_exact_test_is_given_the_schur_complement_on_the_zeros(monkeypatch, given):
    (point, critical), asked = with_cone(given), []
    monkeypatch.setattr(exact, "copositive", lambda form: (asked.append(form), None))
    vars(point)["metric"] = np.full(point.x.shape, 2.0)
    Q = matrix_of(point) + 2e-3 * np.eye(point.x.size)
    free, zeros = critical.free.ravel(), critical.degenerate.ravel()
    A, B, D = Q[free][:, free], Q[free][:, zeros], Q[zeros][:, zeros]
    on_support = schur.Schur(point, critical.free, 1e-3)
    assert cone._decide(on_support, critical, len(D) - 1).doubt and not asked
    assert cone._decide(on_support, critical, len(D)).doubt == (
        f"{len(D)} zeros have a zero gradient, too many for the test of copositivity, and a search "
        "among them found no negative curvature"
    )
    assert asked[0] == pytest.approx(D - B.T @ np.linalg.solve(A, B), rel=1e-9, abs=1e-12)
    assert np.array_equal(asked[0], asked[0].T)


def test_the_exact_test_drops_only_what_a_tenth_of_the_shift_covers(monkeypatch):
    monkeypatch.setattr(exact, "copositive", lambda form: (form[0, 1] == 0, None))
    for share in 0.95, 1.05:  # the two zeros are coupled by V[1, 1] alone
        point, critical = beside_an_island(share * 1e-3 / 20)
        found = cone._decide(schur.Schur(point, critical.free, 1e-3), critical, 2)
        assert (found.doubt is None) == (share < 1)


@pytest.mark.parametrize("route", ["schur", "iteration"])
def test_the_spectrum_at_the_first_singular_pair(monkeypatch, route):
    point = GramPoint(np.array([[2.0, 1], [1, 2]]), np.full((4, 1), 1.5**0.5))
    if route == "iteration":
        monkeypatch.setattr(schur, "MAX_SIDE", -1)
    values, are_bounds = cone.low_spectrum(point, point.x > 0, 2)
    found = cone.find_negative_curvature(point, cone.critical_cone(point, 1e-8), False)
    assert are_bounds is (route == "iteration") and found.direction is found.doubt is None
    if route == "schur":  # of the complement, and else of the whole
        assert values == pytest.approx([0, 3 - 1 / 3], abs=1e-10)
        assert (found.zero_eigenvalues, found.spectral_gap) == (1, pytest.approx(3 - 1 / 3))
    else:
        assert values == pytest.approx([0, 3 - 1], abs=1e-10)
        assert found.zero_eigenvalues is found.spectral_gap is None


def test_an_iteration_that_fails_is_a_doubt_unless_it_was_only_a_screen(monkeypatch):
    monkeypatch.setattr(krylov.MatrixFree, "negative_direction", failing(krylov.NotConverged))
    found = cone.find_negative_curvature(*with_cone(with_islands(3)), False)
    assert found.direction is found.doubt is None
    monkeypatch.setattr(schur, "MAX_SIDE", -1)
    found = cone.find_negative_curvature(*with_cone(with_islands(3)), False)
    assert found.doubt == "the iteration that bounds the curvature did not converge"


def test_a_saddle_on_the_support_gives_a_direction_nearly_as_steep_as_any():
    point = point_of([[2, 1], [1, 2]], [[0.75, 0.75]] * 2, [[1, 1]] * 2)
    d = cone.find_negative_curvature(point, cone.critical_cone(point, 1e-8), False).direction
    assert form_of(point, d) / np.sum(d**2) < np.linalg.eigvalsh(matrix_of(point))[0] / 10


def test_a_direction_is_kept_if_the_search_for_a_steeper_one_fails(monkeypatch):
    point, d = beside_an_island(1.001)[0], np.array([[0.0], [1], [0], [1]])
    monkeypatch.setattr(cone, "_hessian", failing(krylov.NotConverged))
    assert cone._steepest(point, d > 0, 1e-9, d) is d


def test_the_iteration_takes_over_where_a_block_is_not_definite(monkeypatch):
    monkeypatch.setattr(schur.Schur, "__init__", failing(np.linalg.LinAlgError))
    point, critical = beside_an_island(2)
    assert form_of(point, cone.find_negative_curvature(point, critical, False).direction) < 0


@pytest.mark.parametrize("sign", [1, -1])
def test_the_search_takes_an_eigenvector_of_either_sign(monkeypatch, sign):
    point, critical = beside_an_island(2)
    on_support, down = schur.Schur(point, critical.free, 1e-9), 1.0 * critical.degenerate
    given = SimpleNamespace(negative_direction=lambda: sign * down)
    for name in "_hessian", "_WithoutOverlap", "_WithoutExchange":
        monkeypatch.setattr(cone, name, lambda *_: given)
    monkeypatch.setattr(cone, "_decide", None)
    assert form_of(point, cone._with_zeros(on_support, critical, False).direction) < 0
    lopsided = np.array([[0], [1], [0], [0.01]])
    assert (
        form_of(point, lopsided) > 0 > form_of(point, cone._search(on_support, critical, lopsided))
    )


def test_the_search_does_not_take_a_flat_direction_for_a_way_down():
    point, critical = beside_an_island(1)
    on_support = schur.Schur(point, critical.free, 1e-9)
    assert cone._search(on_support, critical, 1.0 * critical.degenerate) is None


def test_descent_in_the_cone_nears_the_least_curvature():
    point, critical = beside_an_island(2)
    d = cone._descend(point, critical, np.array([[0.3], [1], [0.2], [0.4]]))
    assert lies_in(critical, d) and form_of(point, d) / np.sum(d**2) == pytest.approx(-1, rel=1e-3)


@np.errstate(all="raise")
def test_a_support_that_is_singular_in_floats_is_a_doubt():
    point, critical = beside_an_island(2)
    on_support = SimpleNamespace(point=point, most_solves=9, solve=lambda right: right / 0)
    found = cone._decide(on_support, critical, 9)
    assert found == cone.Curvature(doubt="the Hessian on the support is singular in floats")
