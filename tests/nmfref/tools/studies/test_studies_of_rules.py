"""`stability`, `compare`, the other studies with a rule, and what they give for a paper."""

import io
import math
from fractions import Fraction

import numpy as np
import pytest

import nmfref
from nmfref.core import latex
from support.rules import V, heavy_ball, lee_seung, projected_als, projected_gradient
from support.studies import study

DIAGONAL = [[4, 0], [0, 1]]  # at rank 1: the minimum F = 1, a saddle F = 16, and the origin


def by_value(result):
    return {round(row["objective"]): row for row in result.tables["families"]}


def test_projected_gradient_on_one_entry_has_the_known_eigenvalue_and_largest_step():
    # At w = h = 2 the curvature is 2(w² + h²) = 16, and at the origin it is ±8.
    result = study("stability", [[4]], 1, method=projected_gradient, step="1/64", starts=1)
    minimum, origin = by_value(result)[0], by_value(result)[16]
    assert (minimum["behaviour"], minimum["spectral_radius"]) == ("attracts", "0.75")
    assert minimum["largest_stable_step"] == result.summary["largest_stable_step"] == 1 / 8
    assert (origin["behaviour"], origin["spectral_radius"]) == ("repels", "1.125")
    assert result.summary["may_trap"] == []


def test_momentum_widens_the_stable_steps_by_one_plus_beta():
    result = study("stability", [[4]], 1, method=heavy_ball, step="1/64", starts=1)
    assert result.summary["largest_stable_step"] == pytest.approx(1.5 / 8, rel=1e-7)


def test_lee_seung_attracts_at_the_minimum_and_is_undefined_at_the_origin():
    result = study("stability", [[3, 1], [1, 3]], 1, method=lee_seung, starts=1)
    minimum, origin = by_value(result)[4], by_value(result)[20]
    assert (minimum["behaviour"], minimum["spectral_radius"]) == ("attracts", "0.25")  # (σ₂/σ₁)²
    assert origin["behaviour"] == "undefined" and "NaN" in origin["reason"]
    assert "rules.py, line 7" in origin["reason"] and "Nothing is claimed" in result.finding


def test_the_search_finds_fixed_points_with_a_locked_zero():
    result = study("stability", [[3, 1], [1, 3]], 1, method="slack", starts=6)
    # With a zero locked, it fits one row, one column or one entry, and F is 10, 10, 11 or 19.
    others = [row for row in result.tables["other_fixed_points"] if row["locked_zeros"]]
    assert others and {round(row["objective"], 9) for row in others} <= {10, 11, 19}
    assert all(row["behaviour"] == "repels" for row in others)


def test_a_kink_or_a_jump_is_not_guessed_at_and_a_point_that_moves_is_not_fixed():
    assert (
        by_value(study("stability", DIAGONAL, 1, method="hals", starts=1))[1]["behaviour"]
        == "attracts"
    )
    kinked = by_value(study("stability", [[4, 1], [1, 3]], 2, method="hals", starts=1))
    behaviours = {row["behaviour"] for row in kinked.values()}
    assert "not-smooth" in behaviours and "not-fixed" not in behaviours
    shrinking = study("stability", [[4]], 1, method=lambda V, W, H: (W / 2, H), starts=1)
    assert by_value(shrinking)[0]["fixed_point"] is False


def test_a_rule_that_normalises_or_has_a_floor_is_followed_to_its_own_fixed_point():
    def normalising(V, W, H):
        W, H = lee_seung(V, W, H)
        return np.maximum(W / W.sum(0), 1e-16), H * W.sum(0)[:, None]

    row = by_value(study("stability", [[3, 1], [1, 3]], 1, method=normalising, starts=1))[4]
    assert (row["behaviour"], row["spectral_radius"]) == ("attracts", "0.25")


def test_the_mwus_eigenvalue_on_the_xy_example_and_its_point_on_the_simplex_only():
    result = study("stability", [[1]], 1, step=4, starts=1)
    minimum, (ridge,) = by_value(result)[0], result.tables["other_fixed_points"]
    assert (minimum["spectral_radius"], minimum["largest_stable_step"]) == (
        "0.625",
        pytest.approx(64 / 3),
    )
    assert (ridge["W"], ridge["H"], ridge["behaviour"]) == ("2", "2", "repels")


@pytest.mark.slow
def test_stability_finds_the_trap_of_the_main_theorem():
    result = study("stability", starts=1)
    traps = [
        row for row in result.tables["families"] if row["family"] in result.summary["may_trap"]
    ]
    assert [
        (row["family"], row["degenerate_zeros"]) for row in traps if row["objective"] == 57
    ] == [(7, 4)]
    assert result.summary["may_trap"] == [
        row["family"]
        for row in result.tables["families"]
        if row["weakly_second_order"] and not row["second_order"] and row["fixed_point"]
    ]


def test_a_saddle_that_is_weakly_second_order_may_trap_the_mwu():
    result = study("stability", [[3, 1], [1, 3]], 2, starts=1)
    for row in (row for row in result.tables["families"] if row["fixed_point"]):
        assert (row["behaviour"] == "repels") == (not row["weakly_second_order"])
    assert result.summary["may_trap"] and "may trap it: famil" in result.finding


@pytest.fixture(scope="module")
def compared():
    methods = [lee_seung, "lee-seung", "lee-seung-concurrent", "slack", projected_gradient]
    return study("compare", [[3, 1], [1, 3]], 1, methods=methods, starts=3, steps=150, step="1/32")


def test_compare_gives_the_same_rule_the_same_runs_and_the_known_rate(compared):
    own, built_in, concurrent, _, gradient = compared.tables["methods"]
    assert (own["steps"], own["best"], own["rises"]) == (built_in["steps"], 1, 0)
    assert own["rate"] == pytest.approx(0.25, rel=1e-3)
    assert own["relative_error"] == pytest.approx(math.sqrt(4 / 20))
    assert (concurrent["unconverged"], concurrent["steps"], concurrent["rises"] > 0) == (
        1,
        None,
        True,
    )
    assert (
        gradient["step_size"] == 1 / 32 and "F rises with lee-seung-concurrent" in compared.finding
    )
    firsts = {
        round(row["relative_error"], 12) for row in compared.tables["trace"] if not row["step"]
    }
    assert len(firsts) == 1
    assert len(compared.plot().axes) == 3


def test_compare_tells_saddles_other_fixed_points_and_failures_apart():
    def to_the_saddle(V, W, H):
        return np.array([[0], [1.0]]), np.array([[0, 1.0]])

    def sometimes_undefined(V, W, H):
        return (W, H) if W[0, 0] > W[1, 0] else (W * np.nan, H)

    result = study("compare", DIAGONAL, 1, methods=[to_the_saddle, sometimes_undefined], starts=6)
    first, second = result.tables["methods"]
    assert first["saddle"] == 1 and second["not_kkt"] + second["undefined"] == 1
    assert 0 < second["undefined"] < 1 and "NaN" in result.finding
    with pytest.raises(nmfref.InputError, match="NaN"):
        study("compare", DIAGONAL, 1, methods=[lambda V, W, H: (W * np.nan, H)], starts=2)


def test_basins_takes_a_rule_and_draws_no_portrait_for_another_v():
    result = study("basins", DIAGONAL, 1, method=projected_als, starts=4)
    assert result.tables["basins"][0]["count"] == 4 and "xy_runs" not in result.tables
    stuck = study("basins", DIAGONAL, 1, method=lambda V, W, H: (W, H), starts=2)
    assert (stuck.summary["not_kkt"], stuck.decided) == (2, False)
    assert stuck.plot() and list(study("basins", DIAGONAL, 1, starts=2)._plots) == ["basins.png"]


def test_escape_of_a_rule_has_the_known_eigenvalue():
    options = {"method": projected_gradient, "step": "1/8", "saddle": ([[0], [1]], [[0, 1]])}
    result = study("escape", DIAGONAL, 1, digits=20, **options)
    # In w₁ and h₁ the Hessian is [2 −8; −8 2].
    assert Fraction(result.summary["unstable_eigenvalue"]) == 1 + Fraction(6, 8)
    assert result.decided and result.summary["largest_miss"] < 0.1
    with pytest.raises(nmfref.InputError, match="needs one that is real and above 1"):
        study("escape", DIAGONAL, 1, digits=20, **options | {"saddle": ([[2], [0]], [[2, 0]])})


def test_precision_runs_a_rule_in_each_format():
    summary = study("precision", V, 1, method=lee_seung).summary
    assert 1e-9 < summary["float32"]["least_residual"] < 1e-6
    assert 1e-18 < summary["float64"]["least_residual"] < 1e-15 and not summary["enclosed_to_step"]


def test_step_size_of_a_rule_meets_its_prediction():
    result = study("step-size", [[4]], 1, method=projected_gradient, starts=1, steps=300)
    observed, predicted = (
        result.summary[f"{kind}_edge_at_limit"] for kind in ("observed", "predicted")
    )
    assert observed == pytest.approx(predicted, rel=0.01) and predicted <= 1 / 8
    assert result.plot()


def test_one_panel_goes_in_the_users_axes_and_a_pdf_has_no_type_3_font(compared):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 3))
    axes = figure.subplots(1, 3)
    results = (
        nmfref.kkt([[1]], 1),
        study("stability", [[1]], 1, starts=1),
        study("enclosure", steps=2),
    )
    for result, ax in zip(results, axes, strict=True):
        assert result.plot(ax=ax) is figure and ax.has_data()
    assert (len(figure.axes), figure.get_figwidth(), figure.legends) == (3, 9, [])
    with pytest.raises(nmfref.InputError, match="3 panels"):
        compared.plot(ax=axes[0])
    results[0].plot().savefig(file := io.BytesIO(), format="pdf")
    assert b"/Type3" not in file.getvalue() and b"/FontFile2" in file.getvalue()


def test_latex_keeps_text_as_text_and_bounds_as_bounds(compared):
    assert r"lee\_seung &" in compared.to_latex() and compared.to_latex("starts").count(r"\\") == 16
    enclosure = study("enclosure", [[1]], 1, steps=2, digits=30)
    assert enclosure.tables["enclosure"][0]["lower"] in enclosure.to_latex(digits=3)
    assert latex.cell("1.23456e-30", 3) == r"$1.23 \times 10^{-30}$"
    assert latex.cell(r"\input{a}%", 3) == r"\textbackslash{}input\{a\}\%"
    with pytest.raises(nmfref.InputError, match="no table 'speed'"):
        compared.to_latex("speed")


def test_kkt_gives_exact_values_in_latex():
    listed = nmfref.kkt([[1, 2], [3, 4]], 1)
    assert r"$1$ & $15 - \sqrt{221}$ & \texttt{+ +}" in listed.to_latex()
    assert listed.to_latex(2).endswith(r"\begin{pmatrix} 0 & 0 \end{pmatrix}, \quad F = 30")
    assert r"\mathrm{root}_{1}\left(x^{3} - 114 x^{2}" in nmfref.kkt(V, 1).to_latex()
    with pytest.raises(nmfref.InputError, match="at most 2"):
        listed.to_latex(3)


def test_compare_takes_the_ordinary_median_of_an_even_number_of_starts():
    result = study("compare", [[1, 2], [3, 4]], 1, methods=["slack"], starts=2)
    one, other = (row["steps"] for row in result.tables["starts"])
    assert one != other
    assert result.tables["methods"][0]["steps"] == (one + other) / 2


def test_where_the_jacobian_is_the_identity_the_spectral_radius_is_one():
    def damped(V, W, H):  # each multiplier is 1 at the origin
        return W * (1 + V @ H.T) / (1 + W @ H @ H.T), H * (1 + W.T @ V) / (1 + W.T @ W @ H)

    origin = by_value(study("stability", [[4]], 1, method=damped, starts=1))[16]
    assert (origin["behaviour"], origin["spectral_radius"]) == ("neither", "1")
