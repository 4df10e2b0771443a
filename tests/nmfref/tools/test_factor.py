import csv
import json
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import scipy.sparse
from sklearn.datasets import load_iris

from nmfref import InputError, factor
from nmfref.core.numbers import to_fraction
from support.engines import fractions

V = [[1, 2], [3, 4]]
V_3 = [[5, 1, 2], [1, 4, 1], [3, 1, 6]]
every_engine = pytest.mark.parametrize(
    "options", [{}, {"digits": 20}, {"digits": 20, "engine": "arb"}], ids=["numpy", "mpmath", "arb"]
)


@pytest.mark.parametrize("engine", ["mpmath", "arb"])
def test_the_optimum_to_forty_digits(engine):
    result = factor(V, 1, digits=40, engine=engine)
    mp = mpmath.MPContext()
    mp.dps = 60
    best = 15 - mp.sqrt(221)  # the smaller eigenvalue of VᵀV
    assert abs(mp.mpf(result.to_json()["objective"]) / best - 1) < 1e-40
    assert abs(mp.mpf(result.relative_error) / mp.sqrt(best / 30) - 1) < 1e-40
    assert abs(((V - result.W @ result.H) ** 2).sum() / best - 1) < 1e-40
    assert (result.status, result.verdict) == ("converged", "second-order")


@every_engine
def test_one_step_of_algorithm_1_in_full(options):
    # C = 8, U = 1/16, and the start is (3/4, 1/4).
    result = factor([[4]], 1, step="safe", start=([[6]], [[2]]), steps=1, tol=0, **options)
    assert float(result.C) == 8
    assert float(result.W[0, 0]) == pytest.approx(8 * 93 / 122, rel=1e-14)
    assert float(result.H[0, 0]) == pytest.approx(8 * 29 / 122, rel=1e-14)
    assert (result.steps, result.status) == (1, "out-of-steps")


@every_engine
def test_the_sum_of_the_entries_is_algorithm_1s_constant(options):
    result = factor([[1, 2, 0], [3, 4, 5]], 2, steps=3, **options)
    expected = 4 * 2 * 6**0.25 * 55**0.25
    assert float(result.W.sum() + result.H.sum()) == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize("step", ["search", "safe"])
def test_sixty_digits_agree_with_a_hundred_and_twenty(step):
    low, high = (factor(V_3, 2, step=step, digits=d, steps=200, tol=0) for d in (60, 120))
    for name in "WH":
        a, b = fractions(low.to_json()[name]), fractions(high.to_json()[name])
        assert abs(a / b - 1).max() < Fraction(1, 10**60)


@every_engine
def test_a_result_survives_pickling_with_every_bit(options):
    result = factor(V_3, 2, steps=20, **options)
    copy = pickle.loads(pickle.dumps(result))
    assert (str(copy), copy.to_json(), copy.trace) == (str(result), result.to_json(), result.trace)
    assert (fractions(copy.W) == fractions(result.W)).all()
    # A number on its own keeps its precision too, and so does what is computed from it.
    third = pickle.loads(pickle.dumps(copy.objective / 3))
    assert to_fraction(third / 7) == to_fraction(result.objective / 3 / 7)


def test_a_precise_result_comes_back_from_another_process():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        result = pool.submit(factor, V, 1, digits=20).result()
    assert abs((15 - to_fraction(result.objective)) ** 2 - 221) < Fraction(1, 10**20)
    assert (fractions(result.H) == fractions(factor(V, 1, digits=20).H)).all()


def test_a_seed_gives_the_same_start_in_every_engine():
    floats, precise = factor(V_3, 2, steps=0, seed=7), factor(V_3, 2, steps=0, seed=7, digits=30)
    np.testing.assert_allclose(floats.W, precise.W.astype(float), rtol=2e-15)
    assert not np.allclose(floats.W, factor(V_3, 2, steps=0, seed=8).W)


@pytest.mark.slow
def test_iris_reaches_the_optimum():
    iris = load_iris().data
    singular = np.linalg.svd(iris, compute_uv=False)
    result = factor(iris, 2)
    assert round(result.relative_error, 6) == 0.040349
    assert round(np.linalg.norm(singular[2:]) / np.linalg.norm(singular), 6) == 0.040349


@pytest.mark.parametrize("scale", [1e-290, 1e-150, 1e150, 1e290])
def test_the_scale_of_v_does_not_change_the_run(scale):
    plain, scaled = factor(V, 1), factor(np.array(V) * scale, 1)
    assert (scaled.steps, scaled.status) == (plain.steps, "converged")
    np.testing.assert_allclose(scaled.W / scale**0.5, plain.W, rtol=1e-9)
    objective = json.loads(json.dumps(scaled.to_json(), allow_nan=False))["objective"]
    assert float(Decimal(objective) / Decimal(scale) ** 2) == pytest.approx(15 - 221**0.5)


@every_engine
@pytest.mark.parametrize("step", ["search", "paper"])
def test_the_zero_matrix(options, step):
    result = factor([[0, 0, 0], [0, 0, 0]], 2, step=step, **options)
    assert (result.status, result.objective, result.relative_error) == ("converged", 0, 0)
    assert (result.W.shape, result.H.shape) == ((2, 2), (2, 3))
    assert not result.W.any()


@pytest.mark.parametrize(
    ("matrix", "rank"), [([[1, 2], [0, 0]], 1), ([[1, 0], [2, 0]], 1), ([[1, 2]], 3), ([[3]], 2)]
)
def test_zero_rows_zero_columns_and_spare_components(matrix, rank):
    result = factor(matrix, rank, tol=1e-3)
    assert result.status == "converged"
    assert np.linalg.norm(matrix - result.W @ result.H) < 1e-2


def test_an_overflow_along_the_way_is_refused():
    with pytest.raises(InputError, match="overflowed"):
        factor([[1e-200]], 1, method="lee-seung", start=([[1]], [[1]]), steps=2)


def test_sparse_v_gives_the_same_run():
    dense, sparse = (factor(x, 2, steps=30) for x in (V_3, scipy.sparse.coo_array(V_3)))
    np.testing.assert_allclose(sparse.W, dense.W, rtol=2.0**-26)


def test_the_guarantee_follows_the_step_size():
    def guarantee(matrix, step):
        return factor(matrix, 1, step=step, steps=0).guarantee

    assert "fixed points" in guarantee(V, "safe") == guarantee(V, "1/2") == guarantee(V, "paper")
    assert "None" in guarantee(V, 0.51) == guarantee([[0.01]], "paper")
    assert "weakly" in guarantee(V, "damped") and "weakly" not in guarantee(V, "search")
    assert factor([[4]], 1, step="paper", steps=0).epsilon == 1 / 64


def test_lee_seung_takes_its_start_as_given_and_rises_are_reported():
    ones = np.ones((2, 2))
    options = {"start": (ones, ones), "steps": 4, "tol": 0}
    result = factor(np.eye(2), 2, method="lee-seung-concurrent", **options)
    assert [point.objective for point in result.trace] == pytest.approx([10, 25 / 16] * 2 + [10])
    assert result.warnings == ("F rose on 2 of the steps, first on step 2.",)
    result = factor(np.eye(2), 2, method="lee-seung", start=(ones, ones))
    assert (result.objective, result.verdict) == (pytest.approx(1), "saddle")


@every_engine
def test_a_locked_entry_is_named(options):
    result = factor(V, 1, start=([[1], [0]], [[1, 1]]), **options)
    assert (result.status, result.verdict) == ("fixed-point", "not-stationary")
    assert "locked at 0 against their gradient: 1" in str(result)


def test_the_callers_arrays_and_random_state_are_left_alone():
    arrays = [np.array(V, dtype=float), np.ones((2, 1)), np.array([[1.0, 2.0]])]
    copies = [x.copy() for x in arrays]
    state = np.random.get_state()[1].copy()  # noqa: NPY002
    factor(arrays[0], 1, start=tuple(arrays[1:]), steps=5)
    factor(arrays[0], 1, steps=5)
    assert all((x == y).all() and x.flags.writeable for x, y in zip(arrays, copies, strict=True))
    assert (np.random.get_state()[1] == state).all()  # noqa: NPY002


@pytest.mark.parametrize(
    ("matrix", "options", "message"),
    [
        ([[1, -2]], {}, "negative entry .* row 1, column 2"),
        ([[1], [np.nan]], {}, "NaN at row 2, column 1"),
        ([[1, 2], [3]], {}, "ragged"),
        ([], {}, "empty"),
        ([["1e-400"]], {}, "largest entry"),
        ([[1e301]], {}, "largest entry"),
        (V, {"rank": 0}, "rank must be at least 1"),
        (V, {"rank": 1.5}, "whole number"),
        (V, {"digits": 10**6}, "at most 10,000"),
        (V, {"steps": -1}, "at least 0"),
        (V, {"seed": -1}, "at least 0"),
        (V, {"tol": -1}, "tol must be a number from 0"),
        (V, {"tol": float("nan")}, "tol must be a number"),
        (V, {"step": "fast"}, "search, safe or paper"),
        (V, {"step": 0}, "above 0"),
        (V, {"step": True}, "not True"),
        (V, {"tol": True}, "not True"),
        (V, {"method": ["mwu"]}, "the method must be"),
        (V, {"step": 1000}, "would leave the simplex"),
        (V, {"method": "als"}, "method must be"),
        (V, {"method": "lee-seung", "step": "safe"}, "no step size"),
        (V, {"engine": "arb"}, "digits"),
        (V, {"engine": "gpu"}, "engine must be"),
        (V, {"start": ([[1, 1]], [[1, 1]])}, "W0 is 1×2.* needs 2×1 .its transpose"),
        (V, {"start": ([[0], [0]], [[0, 0]])}, "all zeros"),
        (V, {"start": [[1]]}, "a pair"),
        (V, {"start": ([[1e300], [1]], [[1e300, 1]]), "method": "lee-seung"}, "overflowed"),
    ],
)
def test_bad_input(matrix, options, message):
    with pytest.raises(InputError, match=message):
        factor(matrix, **{"rank": 1, "steps": 50, **options})


@pytest.mark.parametrize("digits", [[], ["--digits", 50]])
def test_the_command_writes_every_digit(cli, tmp_path, digits):
    outcome = cli("factor", "1 2; 3 4", "--rank", 1, "--out", tmp_path, "--json", *digits)
    assert (outcome.status, outcome.json["format"], outcome.json["status"]) == (0, 1, "converged")
    for name in "WH":
        rows = list(csv.reader((tmp_path / f"{name}.csv").read_text().splitlines()))
        assert rows == [[str(x) for x in row] for row in outcome.json[name]]
    assert isinstance(outcome.json["objective"], str if digits else float)


def test_text_is_exact_at_high_precision(cli):
    outcome = cli("factor", "0.1 1/3", "--rank", 1, "--digits", 40, "--json")
    product = fractions(outcome.json["W"]) @ fractions(outcome.json["H"])
    assert abs(product - [[Fraction(1, 10), Fraction(1, 3)]]).max() < to_fraction("1e-39")


def test_a_certificates_factors_are_not_replaced(cli, tmp_path):
    cli("certify", "2 1; 1 2", "1; 0", "2 1", "--out", tmp_path)
    witness = (tmp_path / "W.csv").read_text()
    assert "holds a certificate" in cli("factor", "1", "--rank", 1, "--out", tmp_path).err
    with pytest.raises(InputError, match="holds a certificate"):
        factor([[1]], 1).save(tmp_path)
    assert (tmp_path / "W.csv").read_text() == witness


def test_a_failed_run_writes_nothing(cli, tmp_path):
    outcome = cli("factor", "1 2; 3 4", "--rank", 1, "--step", 1000, "--out", tmp_path / "new")
    assert (outcome.status, outcome.out) == (2, "")
    assert "would leave the simplex" in outcome.err
    assert not (tmp_path / "new").exists()


def test_out_may_replace_the_start_but_never_v(cli, tmp_path):
    W, H = tmp_path / "W.csv", tmp_path / "H.csv"
    options = "--rank", 1, "--steps", 1, "--out", tmp_path
    cli("factor", "1 2; 3 4", *options)
    before = H.read_bytes()
    outcome = cli("factor", H, *options)
    assert outcome.status == 2 and "would overwrite the input" in outcome.err
    assert H.read_bytes() == before
    assert cli("factor", "1 2; 3 4", "--start", W, H, *options).status == 0
    assert H.read_bytes() != before


@every_engine
def test_the_slack_method_ends_at_the_optimum(options):
    result = factor(V, 1, method="slack", **options)
    assert (result.status, result.step, result.rises) == ("converged", "damped", 0)
    assert float(result.objective) == pytest.approx(15 - 221**0.5, rel=1e-13)
    first = factor(V_3, 2, method="slack", steps=0, **options).W.astype(float)
    np.testing.assert_allclose(first, factor(V_3, 2, method="slack", steps=0).W, rtol=2e-15)


@every_engine
def test_slack_takes_a_start_as_given_unless_it_leaves_no_room(options):
    def first(W, H):
        result = factor([[4]], 1, method="slack", start=([[W]], [[H]]), steps=0, **options)
        return float(result.W[0, 0]), float(result.H[0, 0]), len(result.warnings)

    assert first(4, 2) == (4, 2, 0)  # C is 8
    assert first(8, 0.125) == pytest.approx((1, 1, 1), rel=1 / 31)
    assert first(1e300, 1e300) == pytest.approx((2, 2, 1), rel=1 / 15)
    assert first(100, 0) == (0, 0, 1)


def test_slack_is_not_held_up_by_an_empty_row():
    assert factor([[1, 2], [0, 0], [3, 4]], 1, method="slack", steps=200).status == "converged"
