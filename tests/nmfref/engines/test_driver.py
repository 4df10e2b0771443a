import numpy as np
import pytest

from nmfref.engines.driver import TRACE_LENGTH, drive
from nmfref.engines.engine import State, StepError, on_simplex
from nmfref.engines.mwu import constant_steps, searched_steps
from nmfref.engines.residual import kkt_residual
from support.engines import ENGINES, dyadic_point

every_engine = pytest.mark.parametrize("name", ["float64", "mpmath", "arb"])


def run(name, U, W, H, epsilon=None, steps=500, tol=1e-9, **options):
    engine = ENGINES[name](U)
    start = on_simplex(engine, W, H)
    states = constant_steps(engine, start, epsilon) if epsilon else searched_steps(engine, start)
    return drive(engine, states, steps, tol, **options)


@every_engine
def test_converges_and_stops_at_the_first_step_within_the_tolerance(name):
    result = run(name, [[1 / 16]], [[3]], [[1]], epsilon=0.5)
    assert result.status == "converged"
    assert result.trace[-2].kkt_residual > 1e-9 >= result.last.kkt_residual
    assert float(result.state.W[0, 0]) == pytest.approx(0.5 + 3**0.5 / 4, abs=1e-9)
    assert (result.rises, result.first_rise, result.new_zeros) == (0, None, 0)


@every_engine
def test_a_tiny_step_is_not_convergence(name):
    result = run(name, [[1 / 16]], [[3]], [[1]], epsilon=1e-30, steps=20)
    assert (result.status, result.last.step) == ("out-of-steps", 20)


@every_engine
@pytest.mark.parametrize(
    ("U", "W", "H"),
    [
        ([[1 / 16]], [[1]], [[0]]),  # a vertex
        ([[1 / 16]], [[1]], [[1]]),  # stationary on the simplex, with c > 0
        ([[0.03, 0.02]], [[3]], [[1, 0]]),  # an entry locked at zero
        ([[0.03], [0.02]], [[1], [0]], [[3]]),
    ],
)
def test_a_fixed_point_that_is_no_kkt_point(name, U, W, H):
    result = run(name, U, W, H)
    assert result.status == "fixed-point"
    assert result.last.step < 500
    assert result.new_zeros == 0


def test_a_tiny_entry_that_is_growing_is_not_locked():
    result = run("float64", [[0.03, 0.02]], [[3]], [[1, 1e-30]], epsilon=0.5, steps=300)
    assert result.status == "out-of-steps"


def test_tolerance_zero_takes_every_step_and_the_trace_stays_thin():
    told = []
    result = run(
        "float64", [[1 / 16]], [[1]], [[0]], 0.5, 3000, 0, progress=lambda *now: told.append(now)
    )
    steps = [sample.step for sample in result.trace]
    assert steps == [*range(0, 3000, 16), 3000]
    assert len(steps) <= TRACE_LENGTH + 1
    assert told[:2] == [("steps", 0, 3000), ("steps", 16, 3000)]


@every_engine
def test_rises_are_counted(name):
    # Near its minimum this step size overshoots by more than it corrects.
    result = run(name, [[1 / 16]], [[0.933]], [[0.067]], epsilon=25, steps=5, tol=0)
    values = [sample.objective for sample in result.trace]
    assert values == sorted(values)
    assert (result.rises, result.first_rise) == (5, 1)


def test_a_step_error_names_its_step():
    with pytest.raises(StepError, match=r"^at step 1, ε = 8 "):
        run("float64", [[1 / 16]], [[3]], [[1]], epsilon=8)


def test_the_residual_is_the_move_of_the_product_under_coordinate_descent():
    U, W, H = (x.astype(float) for x in dyadic_point(3, 4, 2))
    squares = 0
    for A, B, target in ((W, H, U), (H.T, W.T, U.T)):
        for i, k in np.ndindex(A.shape):
            rest = target[i] - A[i] @ B + A[i, k] * B[k]
            best = max(0, np.linalg.lstsq(B[k][:, None], rest)[0][0])
            squares += np.sum(((best - A[i, k]) * B[k]) ** 2)
    engine = ENGINES["float64"](U)
    for scale in (np.ones(2), np.array([1e-40, 1e30])):
        state = engine.evaluate(W * scale, H / scale[:, None])
        expected = squares**0.5 / np.linalg.norm(U)
        assert kkt_residual(state, engine.norm) == pytest.approx(expected, rel=1e-13)


def scripted(*changes):
    """A run over states that are given, for a 2×3 matrix of norm 3 at rank 4."""
    W, H = np.ones((2, 4)), np.ones((4, 3))
    states = [State(W, H, W, H, 7.0)._replace(**change) for change in changes]
    return drive(ENGINES["float64"]([[1, 2, 0], [0, 0, 2]]), iter(states), len(states) - 1, 0)


@pytest.mark.parametrize(("ulps", "rises"), [(0, 0), (1, 1)])
def test_a_rise_counts_only_beyond_the_rounding_of_f(ulps, rises):
    rounding = 16 * (2 + 3 + 4) * 4 * 2.0**-53 * (3**2 + 7)
    assert scripted({}, {"F": 7 + rounding + ulps * np.spacing(7.0)}).rises == rises


def test_new_zeros_are_counted_in_both_factors():
    before, after = {"W": np.tri(2, 4, 2), "H": np.tri(4, 3, 1)}, {"W": np.tri(2, 4) / 2}
    assert scripted(before, after | {"H": np.tri(4, 3) / 2}).new_zeros == (5 - 1) + (3 - 1)


@pytest.mark.parametrize(("steps", "stride"), [(256, 1), (257, 2)])
def test_the_trace_has_every_step_up_to_256(steps, stride):
    trace = scripted(*[{}] * (steps + 1)).trace
    assert [sample.step for sample in trace] == [*range(0, steps, stride), steps]


@pytest.mark.parametrize(("H", "status"), [(1, "converged"), (0, "fixed-point")])
def test_an_exact_end_is_named_at_tolerance_zero(H, status):
    assert run("float64", [[1 / 4]], [[1]], [[H]], 0.5, 1, 0).status == status


def standing_still(monkeypatch, residual, movable, steps, tol):
    """A run whose residuals are given, as functions of the step."""
    engine = ENGINES["float64"]([[1 / 16]])
    start = on_simplex(engine, [[3]], [[1]])
    for name, given in (("kkt_residual", residual), ("fixed_point_residual", movable)):
        monkeypatch.setattr(f"nmfref.engines.driver.{name}", lambda x, *_, f=given: f(x.epsilon))
    return drive(engine, (start._replace(epsilon=t) for t in range(steps + 1)), steps, tol)


def test_convergence_is_tested_every_16_steps_however_thin_the_trace(monkeypatch):
    result = standing_still(monkeypatch, lambda t: 0.5 + (t < 4_200), lambda t: 1, 5_000, 0.5)
    assert (result.status, result.last.step) == ("converged", 263 * 16)


@pytest.mark.parametrize(("movable", "end"), [(0.9e-6, 32), (1.1e-6, 50)])
def test_stuck_means_small_beside_the_residual_and_is_tested_every_16_steps(
    monkeypatch, movable, end
):
    result = standing_still(
        monkeypatch, lambda t: 1e-2, lambda t: movable if t > 16 else 1, 50, 1e-3
    )
    assert result.last.step == end
    assert result.status == ("fixed-point" if end < 50 else "out-of-steps")
