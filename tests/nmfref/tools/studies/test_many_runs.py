"""`basins`, `step-size` and the paper's two figures."""

import math
from dataclasses import replace

import numpy as np
import pytest

from nmfref.tools.studies.catalogue import as_settings, basins, figure_1, figure_2
from nmfref.tools.studies.parts import counting_limits
from nmfref.tools.studies.parts.starts import random_starts
from support.studies import study


def counts(result):
    return {row["outcome"]: row["count"] for row in result.tables["basins"] if row["count"]}


def ends_at(*pairs):
    return [{"W": W, "H": H, "left": False, "kkt_residual": 0.0} for W, H in pairs]


def test_basins_takes_the_slack_method_and_keeps_its_folder_apart(tmp_path):
    options = {"V": [[1, 2], [3, 4]], "rank": 1, "starts": 3, "out": tmp_path}
    result = study("basins", method="slack", **options)
    values = [row["objective"] for row in result.tables["starts"]]
    assert values == pytest.approx([15 - math.sqrt(221)] * 3, abs=2e-8 * 30)
    assert (counts(result), result.summary["step"]) == ({"family 1": 3}, "damped")
    with pytest.raises(ValueError, match='method was "slack"'):
        study("basins", **options)


@pytest.mark.slow
def test_basins_finds_both_minima_of_the_default_matrix():
    result = study("basins", starts=24, steps=12_000, tol=1e-5)
    reached = [row for row in result.tables["basins"] if row["count"] and row["pattern"]]
    assert [(row["global_minimum"], row["second_order"]) for row in reached] == [
        (True, True),
        (False, True),
    ]
    for family in reached:
        ends = [row for row in result.tables["starts"] if row["outcome"] == family["outcome"]]
        assert len(ends) == family["count"]
        # The residual bounds the move of WH that is left, so F is within 2·tol·‖V‖² of its limit.
        assert max(abs(row["objective"] - family["objective"]) for row in ends) < 2e-5 * 215
    for row in result.tables["starts"]:
        assert (row["outcome"] == "unconverged") == (row["kkt_residual"] > 1e-5)
    assert sum(counts(result).values()) == 24
    assert (result.decided, result.summary["starts_with_a_rise"]) == (True, 0)


def test_basins_keeps_the_unconverged_apart():
    result = study("basins", [[1, 2], [3, 4]], 1, starts=30, steps=300, tol=1e-9)
    family, origin, unconverged = result.tables["basins"]
    assert (family["global_minimum"], origin["second_order"], origin["count"]) == (True, False, 0)
    assert family["objective"] == pytest.approx(15 - math.sqrt(221))
    assert 0 < family["count"] == 30 - unconverged["count"] < 30
    for row in result.tables["starts"]:
        assert (row["outcome"] == "unconverged") == (row["kkt_residual"] > 1e-9)
    assert f"{family['count']} to a family of global minima, 0 to another" in result.finding


def test_a_users_step_is_not_reduced():
    # With V = [1] a step leaves the simplex when just one of its two factors is negative.
    settings = as_settings("basins", {"V": [[1]], "rank": 1})
    W, H = (x.ravel() for x in random_starts(settings, range(50)))
    x, y = W / (W + H), H / (W + H)
    leaves = (12 * (x * y - 1 / 16) * x > 1) != (12 * (x * y - 1 / 16) * y > 1)
    result = study("basins", [[1]], 1, starts=50, step=6, steps=1)
    assert [row["outcome"] == "left-simplex" for row in result.tables["starts"]] == list(leaves)
    assert leaves.any()
    assert result.exit_status == 3


def test_our_step_backs_off_until_it_descends():
    settings = as_settings("basins", {"V": [[1]], "rank": 1, "steps": 3000})
    for end in basins.descend(settings, 25.0, range(4)):  # the limit repels above ε = 64/3
        assert (end["kkt_residual"] < 1e-8, end["rose"]) == (True, False)
    ends = basins.descend(replace(settings, step=25), 25.0, range(4))
    assert all(end["rose"] or end["left"] for end in ends)


class NoRuns:
    is_local, progress = True, None


def test_a_tiny_entry_is_a_zero_only_if_something_holds_it_there():
    def patterns(V, *pairs):
        settings = as_settings("basins", {"V": V, "rank": len(pairs[0][1])})
        found = counting_limits.by_family(settings, NoRuns(), ends_at(*pairs))
        return [found["groups"].get(name, {}).get("pattern") for name in found["outcomes"]]

    assert patterns([[1]], ([[1, 1e-20]], [[1], [1]])) == ["W [++]  H [+; +]"]
    assert patterns([[1], [0]], ([[1], [1e-20]], [[1]]), ([[2], [0]], [[1]])) == [
        "W [+; 0]  H [+]",
        None,
    ]


def test_out_of_reach_limits_are_grouped_by_value():
    V = np.outer(np.arange(1, 14), np.ones(13)) + np.eye(13)
    result = study("basins", V, 1, starts=3)
    assert (result.summary["enumeration"], counts(result)) == ("out-of-reach", {"value 1": 3})
    best = np.sum(np.linalg.svd(V, compute_uv=False)[1:] ** 2)
    assert result.tables["basins"][0]["objective"] == pytest.approx(best)
    assert result.tables["basins"][0]["global_minimum"] is None


def test_a_list_that_timed_out_is_undecided_and_is_made_again(tmp_path):
    options = {"starts": 3, "out": tmp_path}
    hurried = study("basins", [[1, 2], [3, 4]], 1, timeout=1e-9, **options)
    assert (hurried.summary["enumeration"], hurried.exit_status) == ("incomplete", 3)
    result = study("basins", [[1, 2], [3, 4]], 1, **options)
    assert (counts(result), result.exit_status) == ({"family 1": 3}, 0)
    points = {
        (row["C"], round(row["x"], 12)): row["second_order"] for row in result.tables["xy_points"]
    }
    low, high = (round(2 + sign * math.sqrt(3), 12) for sign in (-1, 1))
    assert points == {(1, 0.5): True, (4, low): True, (4, high): True, (4, 2): False}
    for row in result.tables["xy_runs"]:
        if row["step"] == 150:
            assert any(
                abs(row["x"] - x) < 0.01 for (C, x), ok in points.items() if ok and row["C"] == C
            )


def test_the_intervals_are_clopper_and_pearsons():
    every, none = counting_limits.tally(["a"] * 20, {"a": {}})
    assert (every["share_low"], every["share_high"]) == pytest.approx((0.025 ** (1 / 20), 1))
    assert (none["outcome"], none["share_low"]) == ("unconverged", 0)
    assert none["share_high"] == pytest.approx(1 - 0.025 ** (1 / 20))


def test_the_step_sizes_of_the_xy_example():
    result = study("step-size", [[1]], 1, starts=8, steps=400)
    summary, sweep = result.summary, result.tables["sweep"]
    assert summary["predicted_edge_at_limit"] == pytest.approx(64 / 3)
    assert summary["observed_edge_at_limit"] == pytest.approx(64 / 3, rel=0.005)
    # ε ∂F/∂x stays below 1 on the whole simplex for ε up to 4, and no run descends past 64/3.
    assert summary["monotone_for_all_starts_up_to"] >= 4
    assert summary["monotone_for_some_start_up_to"] < 64 / 3
    assert (sweep[0]["step_size"], sweep[0]["monotone"], sweep[-1]["monotone"]) == (0.5, 8, 0)
    assert {row["monotone"] + row["rose"] + row["left_simplex"] for row in sweep} == {8}
    rules = {row["rule"]: row for row in result.tables["rules"]}
    assert (rules["paper"]["step_size"], rules["paper"]["status"]) == (1 / 16, "out-of-steps")
    assert rules["search"]["steps"] < rules["constant"]["steps"] < rules["safe"]["steps"]


def test_the_papers_step_can_leave_the_simplex():
    result = study("step-size", [[1e-4, 0], [0, 1e-4]], 1, starts=1, steps=50)
    assert result.tables["rules"][0]["status"] == "left-simplex"


def test_figure_1_counts_and_estimates_steps():
    result = study("figure-1", sizes=[2, 3], ranks=[1, 4], starts=1, steps=1200)
    assert result.summary["matrices"] == 2
    for row in result.tables["runs"]:
        if row["rule"] == "search":
            assert row["final_error"] < 0.01
            assert row["steps_to_fit"] is not None
        if row["estimated_steps_to_paper"] and row["steps_to_paper"]:
            assert row["estimated_steps_to_paper"] == pytest.approx(row["steps_to_paper"], rel=0.1)
    assert (
        "reproduces with a large constant step, and does not reproduce with ε = 1/C²"
        in result.finding
    )


def test_figure_1_by_a_loop_of_its_own():
    settings = as_settings("figure-1", {"steps": 100})
    row = figure_1.experiment(settings, 10, 3, 0)[2]
    problem = figure_1.instance(0, 10, 3, 0)
    V, U = problem.V.dense(), problem.U()
    assert (V.max(), V.min() > 0, np.linalg.matrix_rank(V)) == (1, True, 3)
    W, H = figure_1.random_start(problem.shape, [0, 10, 3, 0, 1])
    values = []
    for _ in range(101):
        W, H = (x / (W.sum() + H.sum()) for x in (W, H))
        values.append(np.sum((R := W @ H - U) ** 2))
        W, H = W * (1 - 2 * row["step_size"] * R @ H.T), H * (1 - 2 * row["step_size"] * W.T @ R)
    step, errors = np.argmax(values < values[0] / 100), np.sqrt(values) / np.linalg.norm(U)
    assert (row["steps_to_paper"], row["steps_to_fit"]) == (step, None)
    assert [row["error_at_paper"], row["final_error"]] == pytest.approx(errors[[step, -1]])
    assert row["zero_matrix_passes"] == (errors[0] > 10)


def test_figure_2_is_the_papers_example():
    summary = study("figure-2").summary
    assert summary["reproduces"]
    assert [list(summary["methods"][name].values()) for name in ("concurrent", "alternating")] == [
        ["cycles", [10, 25 / 16], "not-stationary"],
        ["settles", [1], "saddle"],
    ]


def test_figure_2_says_when_nothing_oscillates():
    result = study("figure-2", [[1]], 1, start=([[1]], [[1]]), steps=10)
    assert (result.summary["reproduces"], "does not show" in result.finding) == (False, True)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([3, 2, 1, 1, 1], ("settles", [1])),
        ([5, *[1, 3, 2] * 3], ("cycles", [3, 2, 1])),
        ([1 / t for t in range(1, 40)], ("falls", [1 / 39])),
        ([t % 2 + 1 / t for t in range(1, 41)], ("oscillates", [1 + 1 / 39, 1 / 40])),
    ],
)
def test_cycles_convergence_and_oscillation_are_told_apart(values, expected):
    assert figure_2.behaviour(values, 1.0) == expected
