"""The plots of `rate`, `precision` and `escape`."""

from fractions import Fraction
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from nmfref.cli.plots import canvas
from nmfref.cli.plots.canvas import BLUE, GREY, PREDICTED, RED, column, where
from nmfref.tools.studies.result import StudyResult


def _epsilon(result: StudyResult) -> str:
    return f"ε = {float(Fraction(result.summary['step'])):g}"


def rate(result: StudyResult) -> Figure:
    figure, (left, right) = canvas.panels(2)
    trace, summary = result.tables["trace"], result.summary
    has_limit = "limit" in result.tables
    measure = column(trace, "log10_distance" if has_limit else "log10_step_length")
    left.plot(column(trace, "step"), measure, "o", markersize=4, label="observed")
    left.set_ylabel("distance to the limit, on the simplex" if has_limit else "length of a step")
    left.set_title(f"Convergence: {summary['convergence']} ({_epsilon(result)})")
    canvas.in_powers_of_ten(left.yaxis)
    if "degenerate_zeros" in summary:
        _inverse_time(result, left, right)
    else:
        _linear(result, left, right)
    canvas.legend(left)
    canvas.legend(right)
    return figure


def _linear(result: StudyResult, left: Any, right: Any) -> None:
    trace = result.tables["trace"]
    steps = column(trace, "step")
    canvas.in_steps(left)
    canvas.in_steps(right)
    if "predicted_rate" not in result.summary:
        right.plot(steps, column(trace, "rate"), "o", markersize=4)
        right.set(ylabel="observed rate", title="Ratio of successive step lengths")
        return
    label = f"predicted slope, λ = {float(result.summary['predicted_rate']):.6g}"
    left.plot(steps, column(trace, "log10_predicted_distance"), label=label, **PREDICTED)
    right.plot(steps, column(trace, "digits_of_agreement"), "o-", markersize=4, linewidth=1)
    right.set(
        ylabel="digits of 1 − λ that agree (at most 20)", ylim=(-0.5, 21), yticks=range(0, 21, 5)
    )
    right.set_title("Observed rate against the Jacobian's")


def _inverse_time(result: StudyResult, left: Any, right: Any) -> None:
    trace = result.tables["trace"]
    steps = column(trace, "step")
    late = steps >= steps[-1] / 30
    if result.summary["convergence"] == "1/t":
        line = column(trace, "log10_predicted_distance")
        left.plot(steps[late], line[late], label="predicted slope, 1/t", **PREDICTED)
    right.plot(steps, column(trace, "exponent"), "o", markersize=4, label="observed")
    right.axhline(1, label="predicted at a degenerate zero", **PREDICTED)
    right.set(ylim=(0, 2), ylabel="exponent p", title="The distance falls like $1/t^p$")
    for axes in (left, right):
        axes.set(xlabel="step", xscale="log", xlim=(1, 1.5 * steps[-1]))


def precision(result: StudyResult) -> Figure:
    figure, (left, right) = canvas.panels(2)
    rows = result.tables["trajectory"]
    steps = column(rows, "step")
    for name, colour in (("float32", RED), ("float64", BLUE)):
        left.plot(steps, column(rows, f"{name}_residual"), color=colour, linewidth=2, label=name)
        right.plot(steps, column(rows, f"{name}_error"), color=colour, label=name)
        rounding = np.finfo(getattr(np, name)).eps / 2
        right.axhline(rounding, color=colour, linestyle=":", label=f"one rounding in {name}")
        for row in where(rows, step=result.summary[name]["parts_at_step"]):
            place = (row["step"], row[f"{name}_residual"])
            left.plot(*place, "o", color=colour)
            left.annotate(f"parts at {place[0]:,}", place, (5, 7), textcoords="offset points")
    enclosed = len(where(rows, rigor="interval"))
    truth = column(rows, "true_residual")
    if enclosed:
        left.plot(steps[:enclosed], truth[:enclosed], label="true (enclosed)", **PREDICTED)
    if enclosed < len(rows):
        style = PREDICTED | {"color": GREY, "linestyle": ":", "linewidth": 1.5}
        left.plot(steps[enclosed:], truth[enclosed:], label="true (not enclosed)", **style)
    left.set(ylabel="KKT residual", title=f"Where floats stall ({_epsilon(result)})")
    right.set(ylabel="relative distance from the true iterate", title="How far they stray")
    for axes in (left, right):
        canvas.in_steps(axes)
        canvas.log_y(axes)
        axes.legend()
    return figure


def escape(result: StudyResult) -> Figure:
    figure, (left, right) = canvas.panels(2)
    trace, escapes = result.tables["trace"], result.tables["escapes"]
    for index, start in enumerate(starts := canvas.distinct(trace, "log10_start")):
        rows, colour = (
            where(trace, log10_start=start),
            colormaps["viridis"](0.9 * index / len(starts)),
        )
        left.plot(column(rows, "step"), column(rows, "log10_distance"), color=colour)
    left.set_ylabel("distance from the saddle, on the simplex")
    left.set_title(
        f"Leaving the saddle at F = {result.summary['objective']:.6g} ({_epsilon(result)})"
    )
    canvas.in_steps(left)
    canvas.in_powers_of_ten(left.yaxis)
    distances = column(escapes, "log10_distance")
    right.plot(distances, column(escapes, "steps"), "o", label="observed")
    label = f"predicted, λ = {float(result.summary['unstable_eigenvalue']):.6g}"
    right.plot(distances, column(escapes, "predicted_steps"), label=label, **PREDICTED)
    right.set(
        xlabel="distance at the start", ylabel=f"steps to get {result.summary['radius']:g} away"
    )
    right.set_title("Against the unstable eigenvalue")
    right.yaxis.set_major_formatter("{x:,.0f}")
    right.invert_xaxis()
    canvas.in_powers_of_ten(right.xaxis)
    right.legend()
    return figure
