"""A study states only what it tested, puts a failure first, and gives its table to a paper."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import pytest

import nmfref
from nmfref.tools.studies.catalogue import stability
from support.rules import lee_seung, projected_gradient
from support.studies import study

V = [[7, 2, 1], [1, 5, 3], [2, 1, 6]]  # its minima at rank 2 are not isolated
SYMMETRIC = [[3, 1], [1, 3]]


def tanh_rule(V, W, H, epsilon=1.0):
    """It commutes with rescaling the components, so their scaling cannot change its rate."""
    N, P = V @ H.T, W @ H @ H.T
    W = W * np.exp(2 * epsilon * (N - P) / (N + P))
    N, P = W.T @ V, W.T @ W @ H
    return W, H * np.exp(2 * epsilon * (N - P) / (N + P))


def normalising(V, W, H):
    W, H = lee_seung(V, W, H)
    return W / W.sum(0), H * W.sum(0)[:, None]


def rate(*problem, **options):
    return study("rate", *problem, digits=20, steps=3000, **options)


@pytest.fixture(scope="module")
def overshooting():
    return rate(V, 2, method=tanh_rule, step="2.1")


def test_scaling_is_named_as_the_cause_only_where_it_changes_the_rate(overshooting):
    for result in (overshooting, rate([[6, 0, 1], [0, 5, 2], [3, 1, 0]], 2, method=normalising)):
        assert result.summary["depends_on_start"] and "not isolated" in result.finding
        assert "components rescaled has a different rate" not in result.finding
    gradient = rate([[1]], 1, method=projected_gradient, step="1/10", start=([[2]], [[1]]))
    assert "components rescaled has a different rate" in gradient.finding


def test_a_limit_that_is_not_a_kkt_point_comes_first(overshooting):
    first, second = overshooting.finding.split(". ")[:2]
    assert "not a KKT point" in first and second.startswith("W and H do not converge")
    assert overshooting.summary["limit_is_kkt_point"] is False
    assert rate(SYMMETRIC, 1, method=lee_seung).summary["limit_is_kkt_point"] is True
    locked = rate([[1], [1]], 1, start=([[1], [0]], [[2]]), step=8)
    assert locked.summary["limit_is_kkt_point"] is False and "stuck at 0" in locked.finding


def test_a_limit_without_a_jacobian_is_tested_too_and_an_unconfirmed_one_is_not():
    def kinked(V, W, H):
        return 3 + np.maximum((W - 3) / 3, (W - 3) / 2), H

    result = rate([[1]], 1, method=kinked, start=([[4]], [[1]]))
    assert result.summary["limit_is_kkt_point"] is False and "F = 4," in result.finding
    assert (
        study("rate", V, 1, step="safe", steps=20, digits=20).summary["limit_is_kkt_point"] is None
    )


def test_one_neighbour_with_the_same_rate_does_not_rule_out_dependence_on_the_start():
    start = [[1, 0.001], [0.3, 1], [0.001, 1]], [[7, 1, 1], [1, 3, 4]]
    inside, edge = (rate(V, 2, method=tanh_rule, step="1.95", start=x) for x in (None, start))
    assert inside.summary["objective"] == pytest.approx(edge.summary["objective"])
    assert float(inside.summary["predicted_rate"]) < float(edge.summary["predicted_rate"]) - 0.01
    assert inside.summary["depends_on_start"] is None and "may depend" in inside.finding


def test_latex_is_the_printed_table_with_the_chosen_columns():
    methods = [tanh_rule, partial(tanh_rule, epsilon=0.5)]
    result = study("compare", SYMMETRIC, 1, methods=methods, starts=1)
    printed, rows = str(result).splitlines()[-1], result.to_latex().splitlines()
    name, *cells = rows[-3].removesuffix(r" \\").split(" & ")
    assert name == r"tanh\_rule ($\varepsilon$ = 0.5)" and result.to_latex().isascii()
    assert [x.strip("$").replace("\\", "") for x in cells] == printed.split(")")[1].split()
    assert result.to_latex(columns=["rate", 0]).splitlines()[2] == r"rate & method \\"
    assert result.to_latex("methods", columns=["step_size"]).splitlines()[4] == r"$1$ \\"
    for columns in (["speed"], [99], [], "rate"):
        with pytest.raises(nmfref.InputError, match="column"):
            result.to_latex(columns=columns)


def test_a_worker_names_the_rules_file_and_quotes_the_line_that_was_sent(tmp_path):
    line = "return W * (V @ H.T) / (W @ H @ H.T), H"
    (file := tmp_path / "own.py").write_text(f"def rule(V, W, H):\n    {line}\n")

    class Pool(ProcessPoolExecutor):
        def submit(self, *job, **options):
            file.write_text("# The worker has\n# another version of the file.\n")
            return super().submit(*job, **options)

    with Pool(1) as pool:
        result = nmfref.study("stability", [[1]], 1, method=f"{file}:rule", starts=1, executor=pool)
    assert f"own.py, line 2: `{line}`" in result.tables["families"][-1]["reason"]
    assert "own.py" not in result.to_latex() + result.to_latex("families")


def test_stability_shows_every_family_that_its_finding_names():
    behaviours = ["attracts"] * 13 + ["repels"] * 5 + ["neither", "undefined", "not-smooth"]
    families = [
        {"family": k, "second_order": k <= 13, "behaviour": behaviour}
        for k, behaviour in enumerate(behaviours, 1)
    ]
    assert [row["family"] for row in stability._rows_to_show(families)][-4:] == [12, 19, 20, 21]
