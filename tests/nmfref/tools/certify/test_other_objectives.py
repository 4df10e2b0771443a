"""Losses, weights, penalties and a fixed factor, at points whose nature is known by hand."""

import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from scipy.sparse import csr_array, random_array

from nmfref import InputError, certify
from nmfref.tools.certify import objective
from support.certify import exact_value, minimum

pytestmark = pytest.mark.filterwarnings("error")

V = np.array([[1.0, 2], [3, 4]])
MARGINS = np.array([[3.0], [7]]), np.array([[0.4, 0.6]])  # the optimum of KL at rank one
MEANS = np.ones((2, 1)), np.array([[2.0, 3]])  # the optimum of every loss, if W is fixed
ORIGIN = np.zeros((2, 1)), np.zeros((1, 2))
LOSSES = "frobenius", "kl", "itakura-saito"


def is_refuted(found, V, W, H, **options):
    lower = exact_value(V, found.witness.W, found.witness.H, **options)
    assert found.witness.objective_value == pytest.approx(float(lower), abs=1e-12)
    return found.exit_status == 1 and lower < exact_value(V, W, H, **options)


@pytest.mark.parametrize(
    ("pair", "match", "flag", "options"),
    [(MARGINS, "kl", "--loss kl", {"loss": "kl"}), (MEANS, "fixed-W", "--fixed W", {"fixed": "W"})],
)
def test_an_undeclared_objective_is_named_and_then_passes(pair, match, flag, options):
    found = certify(V, *pair)
    assert (found.verdict, found.stationary_for) == ("not-stationary", (match,))
    assert flag in found.reasons[1] and "stopped early" not in " ".join(found.reasons)
    declared = certify(V, *pair, **options)
    assert (declared.rigor, declared.local_minimum, declared.svd_bound) == ("interval", True, None)
    assert declared.global_minimum is (True if "fixed" in options else None)
    assert declared.objective_value == pytest.approx(float(exact_value(V, *pair, **options)))


def test_zeros_that_were_left_out_are_recognised():
    W, H = np.array([[1.0], [2], [3]]), np.array([[1.0, 5, 2]])
    data = W @ H * (1 - np.eye(3))
    assert certify(data, W, H).stationary_for == ("zeros-missing",)
    for mask in data > 0, csr_array(data > 0):
        assert certify(data, W, H, weights=mask).local_minimum


def test_nothing_is_recognised_in_a_random_point_or_in_locked_zeros():
    data, W, H = minimum()
    assert certify(data, np.cos(W) ** 2, H + 0.1, prove=False).stationary_for == ()
    assert certify(V, [[1.0], [0]], [[1.0, 2]], prove=False).stationary_for == ()


@pytest.mark.parametrize("loss", LOSSES)
def test_a_fixed_factor_is_global_only_under_a_convex_loss(loss):
    found = certify(V.T, MEANS[1].T, MEANS[0].T, loss=loss, fixed="H", l2_H=5)
    assert found.local_minimum and found.global_minimum is (loss != "itakura-saito" or None)
    assert found.objective.l2_H == 0
    off = certify(V, *MEANS, loss=loss, fixed="H")
    assert is_refuted(off, V, *MEANS, loss=loss) and np.array_equal(off.witness.H, MEANS[1])


@pytest.mark.parametrize("loss", LOSSES)
def test_a_dead_component_is_a_saddle_under_every_loss(loss):
    best = certify(V, *MARGINS, loss=loss, finish=True)
    w, h = (best.witness or best.refined).W, (best.witness or best.refined).H
    W, H = np.hstack([w, 0 * w]), np.vstack([h, 0 * h])
    found = certify(V, W, H, loss=loss)
    assert found.verdict == "saddle" and is_refuted(found, V, W, H, loss=loss)


@pytest.mark.parametrize("storage", [np.array, csr_array])
def test_zero_log_zero_is_zero(storage):
    data = storage([[2.0, 0, 0], [0, 1, 0], [0, 0, 0]])
    found = certify(data, [[2.0], [1], [0]], [[2 / 3, 1 / 3, 0]], loss="kl")
    assert found.local_minimum and found.objective_value == pytest.approx(np.log(27 / 4))
    exact = certify(data, np.eye(3, 2) * [2, 1], np.eye(2, 3), loss="kl")
    assert exact.verdict == "second-order" and exact.objective_value < 1e-30


@pytest.mark.parametrize("loss", LOSSES[1:])
def test_a_zero_of_wh_where_v_is_positive(loss):
    found = certify([[1, 2, 3], [3, 4, 5]], [[1], [1]], [[1, 1, 0]], loss=loss)
    assert (found.verdict, found.rigor) == ("infeasible", "exact")
    assert "row 1, column 3" in found.reasons[0]
    assert certify(V, [[1], [1e-200]], [[1, 1e-200]], loss=loss).verdict == "not-stationary"


def test_zeros_of_v_under_itakura_saito_need_to_have_no_weight():
    given = [[1, 2], [0, 4]], [[1], [2]], [[1, 2]]
    with pytest.raises(InputError, match="V is 0 at row 2, column 1"):
        certify(*given, loss="itakura-saito")
    assert certify(*given, loss="itakura-saito", weights=[[1, 1], [0, 1]]).local_minimum


@pytest.mark.parametrize("loss", LOSSES)
def test_a_row_with_no_weight_is_not_judged(loss):
    gappy, W, H = [[1, 2], [3, np.nan], [np.nan, np.nan]], [[1], [3], [7]], [[1, 2]]
    with pytest.raises(InputError, match="missing='ignore'"):
        certify(gappy, W, H, loss=loss)
    found = certify(gappy, W, H, loss=loss, missing="ignore")
    assert found.local_minimum and found.refined.distance < 1e-14 and found.relative_error < 1e-15
    assert "no weight at all" in found.reasons[-1]
    huge = np.nan_to_num(gappy, nan=1e200)
    assert certify(huge, W, H, loss=loss, weights=huge < 5).local_minimum


@pytest.mark.parametrize("strength", [1, 1e-9])
def test_a_penalty_on_one_factor_has_no_minimiser(strength):
    data, W, H = minimum()
    found = certify(data, W, H, l2_W=strength)
    assert is_refuted(found, data, W, H, l2_W=strength) and "no minimiser" in " ".join(
        found.reasons
    )
    assert "no minimiser" not in str(certify(V, *MEANS, l2_H=strength, fixed="W"))


def test_a_penalty_breaks_the_scaling_and_its_minimum_is_refined():
    """With l2 = 1 on both factors, the singular value 3 shrinks to 2, shared equally."""
    data, options = [[2, 1], [1, 2]], {"l2_W": 1, "l2_H": 1}
    found = certify(data, [[1.0], [1 + 1e-8]], [[1.0, 1]], digits=30, **options)
    assert found.zero_eigenvalues == 0 and set(found.refined.W.flat) == {Decimal(1)}
    assert certify(data, [[2], [2]], [[0.5, 0.5]], **options).verdict == "not-stationary"


def test_the_origin_under_a_penalty():
    """σ₁(V) is 5.46499."""
    local = certify(V, *ORIGIN, l1_W=1e-3, l1_H=1e-3)
    assert (local.rigor, local.local_minimum, local.global_minimum) == ("exact", True, None)
    best = certify(V, *ORIGIN, l2_W=5.465, l2_H=5.465)
    assert (best.local_minimum, best.global_minimum) == (True, True)
    near = certify(V, ORIGIN[0] + 1e-30, ORIGIN[1] + 1e-30, l1_W=1, l1_H=1)
    for found in local, best, near:
        text = " ".join(found.reasons)
        assert found.verdict == "second-order" and "W = H = 0" in text and "estart" not in text
    saddle = certify(V, *ORIGIN, l2_W=5.464, l2_H=5.464)
    assert saddle.verdict == "saddle" and is_refuted(saddle, V, *ORIGIN, l2_W=5.464, l2_H=5.464)


def test_weights_of_one_give_the_numbers_of_f():
    plain, ones = (certify(*minimum(), weights=M) for M in (None, np.full((12, 8), Fraction(7))))
    assert ones.objective_value == pytest.approx(7 * plain.objective_value)
    assert ones.spectral_gap == pytest.approx(plain.spectral_gap) and ones.local_minimum


@pytest.mark.parametrize(
    "options", [{"loss": "kl"}, {"loss": "itakura-saito", "l2_W": 1, "l1_H": 1}]
)
def test_there_is_an_interval_proof_at_100_by_30(options):
    rng = np.random.default_rng(0)
    data = 1.0 + rng.poisson(9 * rng.random((100, 3)) ** 3 @ rng.random((3, 30)) ** 3)
    start = rng.random((100, 3)), rng.random((3, 30))
    end = certify(data, *start, finish=True, **options).witness
    assert certify(data, end.W, end.H, **options).rigor == "interval"


@pytest.mark.parametrize("small", [1e-78, 1e-100])
@pytest.mark.parametrize("v", [0, 1])
def test_weighted_entries_that_underflow_beside_the_rest_are_refused(small, v):
    factors, weights = ([[2 * small], [1]], [[small, 1]]), [[1, 0], [0, 0]]
    with pytest.raises(InputError, match="too small for floats"):
        certify([[v * small**2, 1], [1, 1]], *factors, weights=weights)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("loss", "data", "W", "H"),
    [
        ("kl", "1.7e23 0", "1.7e3 0 1.7e185", "1.7e185 1.7e87; 1.7e-243 1; 1 1.7e268"),
        ("itakura-saito", "1.7e55", "1 1.7e141 1.7e29", "1.7e-39; 1; 0"),
        (
            "kl",
            "1.7000000000000001e-134 1 0",
            "1.7e7 1 1.7e-42",
            "1.7000000000000001e44 1.6999999999999998e-12 0.0017;"
            "1.6999999999999998e68 1.7e-109 0; 1.6999999999999998e85 1 0",
        ),
        (
            "frobenius",
            "0 0; 1 0",
            "1 1.7e-194 0; 0 1.7e-291 0",
            "0 1.7e107; 1.7e-111 1.7e-143; 1.7 1",
        ),
    ],
)
def test_a_descent_past_the_range_of_floats_gives_no_crash_and_no_pass(loss, data, W, H):
    data, W, H = (np.loadtxt(text.split(";"), ndmin=2) for text in (data, W, H))
    found = certify(data, W, H, loss=loss, weights=None if data.all() else np.sign(data))
    assert found.verdict in ("not-stationary", "undecided")


def test_weighted_entries_that_are_all_zero_are_an_exact_fit():
    found = certify([[0, 1], [1, 1]], [[0], [1]], [[1, 1]], weights=[[1, 0], [0, 0]])
    assert found.verdict == "second-order"


def test_a_large_sparse_v_stays_sparse_under_kl():
    size = 50_000  # 20 GB if it did not
    data = random_array((size, size), density=4e-6, rng=0, format="csr")
    W, H = data.sum(axis=1)[:, None], data.sum(axis=0)[None] / data.sum()
    assert certify(data, W, H, loss="kl", prove=False).verdict == "second-order"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"loss": "huber"}, "loss must be one of frobenius, kl, itakura-saito"),
        ({"fixed": "V"}, "fixed must be W or H"),
        ({"l1_W": -1}, "l1_W must be at least 0"),
        ({"l2_H": 1e300}, "too far apart"),
        ({"weights": [[1, 1]]}, "weights is 1×2"),
        ({"weights": -V}, "weights has a negative entry"),
        ({"weights": 0 * V}, "no entry of V has a positive weight"),
        ({"weights": [[1, 1], [1, "1e-400"]]}, "weights span more"),
        ({"loss": "kl", "kernel": True}, "cover only F"),
    ],
)
def test_bad_options(options, words):
    with pytest.raises(InputError, match=words):
        certify(V, *MEANS, **options)


def test_the_limit_on_a_sum_over_every_entry(monkeypatch):
    monkeypatch.setattr(objective, "MAX_DENSE_ENTRIES", 3)
    with pytest.raises(InputError, match="at most 3 entries"):
        certify(V, *MARGINS, loss="kl")
    assert certify(csr_array(V), *MARGINS, loss="kl").local_minimum


def test_the_certificate_survives_pickling():
    found = certify(csr_array(V), *MEANS, loss="kl", l1_W=1, l1_H=1, prove=False)
    assert pickle.loads(pickle.dumps(found)).to_json() == found.to_json()


@pytest.mark.parametrize(("H", "tol"), [([[2.01, 3.01]], 1e-2), ([[2.0000001, 3]], None)])
def test_a_global_minimum_beside_the_input_is_not_said_of_the_input(H, tol):
    found = certify(V, MEANS[0], H, fixed="W", tol=tol)
    assert found.global_minimum and np.allclose(found.refined.H, MEANS[1], rtol=1e-14, atol=0)
    assert "global minimum  yes, at a nearby point" in str(found)
    assert "is also global. This is not proved of the input itself" in found.reasons[1]


@pytest.mark.parametrize("fixed", "WH")
def test_only_the_halves_of_a_fixed_factor_make_duplicates(fixed):
    def judged(data, given, fitted):
        data, given, fitted = map(np.array, (data, given, fitted))
        triple = (data, given, fitted) if fixed == "W" else (data.T, fitted.T, given.T)
        return certify(*triple, fixed=fixed)

    apart = judged([[3.1], [1.2], [2.9]], [[1, 0], [0, 1], [1, 0]], [[3], [1.2]])
    assert apart.duplicated_components == () and "duplicates" not in str(apart)
    alike = judged([[3, 5], [3, 5], [0, 1]], [[1, 2], [1, 2], [0, 0]], [[1, 3], [1, 1]])
    assert alike.duplicated_components == ((1, 2),)
    assert f"of the fixed {fixed} are parallel" in " ".join(alike.reasons)
