import json
import pickle
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse
from scipy.optimize import nnls
from sklearn import datasets

from nmfref import InputError, factor, kkt
from nmfref.core.numbers import to_fraction
from nmfref.tools.factor import finish as tool
from nmfsym.proofs.trap import SADDLE
from support.engines import exact_gradient, fractions

V_3 = [[5, 1, 2], [1, 4, 1], [3, 1, 6]]
BLOCKS = [[2, 1, 0], [1, 2, 0], [0, 0, 2]]
# V, a point at which some method is held for good, and a value that lies below the point's.
TRAPS = {
    "the trapping region": (*(np.array(x, float) for x in (SADDLE.V, SADDLE.W, SADDLE.H)), None),
    "F = 4": (BLOCKS, [[1, 0.5], [0, 1], [0, 0]], [[1.5, 0, 0], [1, 2, 0]], 1),
    "alternating Lee–Seung's saddle": (np.eye(2), np.full((2, 2), 0.25), np.ones((2, 2)), 0),
    "stationary on the simplex only": ([[1]], [[2]], [[2]], 0),
    "a vertex": ([[1, 2], [3, 4]], [[1], [0]], [[0, 0]], 15 - 221**0.5),
    "a dead component": (np.eye(2), [[1, 0], [0, 0]], [[1, 0], [0, 0]], 0),
}


def test_the_command_reports_the_finish_apart_from_the_run(cli):
    options = "factor", "1 0 0; 0 1 0; 0 0 1", "-r", 2, "--method", "slack"
    run = cli(*options, "--steps", 3, "--json").json
    done = cli(*options, "--steps", 3, "--finish", "--json").json
    assert (run["descent"], done["steps"], done["status"]) == (None, 3, "out-of-steps")
    assert (done["verdict"], done["descent"]["verdict"]) == ("second-order", "second-order")
    assert done["objective"] == pytest.approx(1, rel=1e-14) and done["kkt_residual"] < 1e-11
    assert done["descent"]["fall"] == pytest.approx(1 - 1 / run["objective"], rel=1e-12)
    for k, move in enumerate(done["descent"]["moves"]):
        old, new = (np.outer(np.array(x["W"])[:, k], x["H"][k]) for x in (run, done))
        size = max(np.linalg.norm(old), np.linalg.norm(new))
        assert move == pytest.approx(np.linalg.norm(new - old) / size, rel=1e-9)
    assert "--finish" in cli(*options, "--steps", 3).out
    text = cli(*options, "--steps", 3, "--finish").out
    assert f"lowered F by {done['descent']['fall']:.1%}" in text and "--finish" not in text


def test_a_slow_run_is_pointed_to_the_faster_method():
    assert "--method slack" in str(factor(V_3, 2, steps=3))
    assert "--method slack" not in str(factor(V_3, 2, steps=3, method="slack"))
    assert "--finish" not in str(factor(V_3, 1))


@pytest.mark.parametrize("name", TRAPS)
def test_the_finish_leaves_a_saddle(name):
    V, W, H, value = TRAPS[name]
    result = factor(V, len(H), method="lee-seung", start=(W, H), steps=0, finish=True)
    assert result.verdict == "second-order"
    assert result.objective < np.sum((V - np.array(W) @ H) ** 2) * (1 - 1e-6)
    assert value is None or result.objective == pytest.approx(value, abs=1e-20, rel=1e-12)


def test_the_finish_frees_a_run_that_converges_to_a_saddle():
    V, W, H, _ = TRAPS["the trapping region"]
    value, start = np.sum((V - W @ H) ** 2), (3 * W + 1e-9, H / 3 + 1e-9)
    start[1].flat[SADDLE.u - W.size] = 0.01
    options = {"method": "slack", "start": start, "steps": 500, "tol": 0}
    assert 0 < factor(V, 2, **options).objective - value < 1e-4
    result = factor(V, 2, **options, finish=True)
    assert (result.verdict, result.objective < value - 0.1) == ("second-order", True)


@pytest.mark.parametrize("engine", ["mpmath", "arb"])
@pytest.mark.parametrize(("V", "rank"), [(V_3, 2), (BLOCKS, 2), ([[1, 2, 0], [0, 3, 4]], 2)])
def test_the_finish_is_refined_to_every_digit(V, rank, engine):
    result = factor(V, rank, method="slack", digits=60, engine=engine, steps=20, finish=True)
    assert (result.verdict, result.warnings) == ("second-order", ())
    W, H = (fractions(result.to_json()[name]) for name in "WH")
    for x, g in zip((W, H), exact_gradient(fractions(V), W, H), strict=True):
        assert x.min() >= 0 and abs(np.minimum(x, g)).max() < Fraction(1, 10**59)
    assert pickle.loads(pickle.dumps(result)).to_json() == json.loads(json.dumps(result.to_json()))


def test_an_exact_fit_on_the_edge_of_its_family_is_refined():
    V = [[0, 4, 0, 3, 0, 8], [8, 0, 2, 0, 8, 4], [7, 1, 4, 2, 5, 2]]
    result = factor(V, 4, method="slack", digits=40, engine="arb", steps=30, seed=51, finish=True)
    assert abs(fractions(result.W) @ fractions(result.H) - V).max() < Fraction(1, 10**40)


def test_a_refinement_that_stalls_says_so(monkeypatch):
    monkeypatch.setattr(tool, "refinement_step", lambda frame, point, pair, gradient: pair)
    result = factor(V_3, 2, digits=40, steps=5, finish=True)
    assert "Refinement stalled" in str(result) and to_fraction(result.kkt_residual) > 1e-40


@pytest.mark.parametrize(
    ("V", "start"),
    [
        (np.array(V_3) * 1e-290, None),
        (np.array(V_3) * 1e290, None),
        (scipy.sparse.csr_array(V_3), None),
        (V_3, ([[1e4], [1], [1]], [[1e4, 1, 1]])),
        (V_3, ([[1e-200], [0], [0]], [[1e-200, 0, 0]])),
    ],
)
def test_any_scale_ends_at_the_singular_pair(V, start):
    values = np.linalg.svd(V_3, compute_uv=False)
    result = factor(V, 1, method="lee-seung", start=start, steps=0, finish=True)
    assert result.relative_error == pytest.approx(np.hypot(*values[1:]) / np.linalg.norm(values))
    assert result.verdict == "second-order"


def test_the_zero_matrix_and_a_bad_option():
    assert factor([[0, 0]], 2, finish=True, digits=5).descent.fall == 0
    with pytest.raises(InputError, match="finish must be True or False"):
        factor(V_3, 1, finish="yes")


def test_the_finished_point_is_drawn_beside_the_run():
    result = factor(V_3, 2, steps=3, finish=True)
    run, end = result.plot().axes[0].lines
    assert run.get_ydata()[-1] > end.get_ydata()[0] == pytest.approx(result.relative_error)


def test_iris_ends_at_the_bound_of_the_svd():
    iris = datasets.load_iris().data
    values = np.linalg.svd(iris, compute_uv=False)
    result = factor(iris, 3, method="slack", finish=True)
    assert (result.verdict, result.objective) == ("second-order", pytest.approx(values[3] ** 2))


@pytest.mark.slow
def test_the_finish_converges_where_coordinate_descent_is_slow():
    result = factor(datasets.load_breast_cancer().data, 4, method="slack", finish=True)
    assert (result.verdict, result.kkt_residual < 1e-11) == ("second-order", True)


@pytest.mark.parametrize("seeds", [(1, 2), pytest.param(range(200), marks=pytest.mark.slow)])
def test_the_finish_ends_in_a_second_order_family(seeds):
    for seed in seeds:
        generator = np.random.default_rng(seed)
        n, m, r = [(3, 3, 2), (2, 3, 2), (4, 4, 1), (3, 4, 2), (2, 2, 3)][seed % 5]
        V = generator.integers(1, 10, (n, m)) * (
            generator.random((n, m)) < generator.uniform(0.4, 1.2)
        )
        result = factor(V, r, method="slack", finish=True, seed=seed)
        family = kkt(V, r).match(result.W, result.H, tol=1e-10)
        assert result.verdict == "second-order", seed
        assert family is not None and family.second_order, seed


def badly_scaled(seed):
    """Digits, times a power of 1,000 for each row, each column or both, or of 10 for each entry."""
    rng = np.random.default_rng(seed)
    n, m = rng.integers(2, 6, 2)
    rank, V = int(rng.integers(1, min(n, m) + 2)), rng.integers(1, 10, (n, m)).astype(float)
    if seed % 4 in (0, 2):
        V *= 10.0 ** (3 * rng.integers(0, 5, (n, 1)))
    if seed % 4 in (1, 2):
        V *= 10.0 ** (3 * rng.integers(0, 4, (1, m)))
    if seed % 4 == 3:
        V *= 10.0 ** rng.integers(0, 12, (n, m)) * (rng.random((n, m)) > 0.15)
    return V, rank


def test_a_row_that_is_a_billionth_of_the_rest_is_finished_too():
    V = np.array([[1e3, 9e3, 6e3], [9e12, 8e12, 3e12], [7e12, 9e12, 9e12]])
    result = factor(V, 3, method="slack", finish=True)
    assert result.verdict != "not-stationary"
    best = nnls(result.H.T, V[0])[0]
    assert result.W[0] @ result.H == pytest.approx(best @ result.H, rel=1e-6)


@pytest.mark.parametrize(
    "seeds", [(41, 62, 96, 153, 228), pytest.param(range(240, 480), marks=pytest.mark.slow)]
)
def test_the_finish_of_a_badly_scaled_matrix_is_stationary(seeds):
    for seed in seeds:
        result = factor(*badly_scaled(seed), method="slack", finish=True, steps=100, seed=seed)
        assert result.verdict in ("second-order", "undecided"), seed
