"""The plots of `basins` and `step-size`, which both run many starts."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from nmfref.cli.plots import canvas
from nmfref.cli.plots.canvas import BLUE, GREEN, GREY, ORANGE, PREDICTED, RED, column, where
from nmfref.tools.studies.basins import worth_showing
from nmfref.tools.studies.outcomes import UNSETTLED
from nmfref.tools.studies.result import StudyResult, Table


def _kind(row: dict[str, Any]) -> tuple[str, str]:
    if row["outcome"] in UNSETTLED:
        return "no family reached", GREY
    if row["global_minimum"]:
        return "global minimum", BLUE
    kinds = {True: ("second-order", GREEN), False: ("saddle", RED), None: ("no verdict", ORANGE)}
    return kinds[row["second_order"]]


def basins(result: StudyResult) -> Figure:
    figure, (left, right) = canvas.panels(2)
    rows, starts = worth_showing(result.tables["basins"]), result.tables["starts"]
    kinds = {row["outcome"]: _kind(row) for row in result.tables["basins"]}
    for name, colour in dict.fromkeys(map(_kind, rows)):
        places = [place for place, row in enumerate(rows) if _kind(row)[0] == name]
        low, share, high = (
            100 * column(rows, key)[places] for key in ("share_low", "share", "share_high")
        )
        left.barh(
            places, share, xerr=[share - low, high - share], color=colour, capsize=3, label=name
        )
        ends = [row for row in starts if kinds[row["outcome"]][0] == name]
        right.plot(
            column(ends, "objective"), column(ends, "kkt_residual"), ".", color=colour, alpha=0.4
        )
    labels = [
        row["outcome"] + ("" if row["objective"] is None else f", F = {row['objective']:.5g}")
        for row in rows
    ]
    left.set_yticks(range(len(rows)), labels)
    left.invert_yaxis()
    left.set_xlabel(f"% of starts, with {result.summary['confidence']:.0%} intervals")
    left.set_title(f"Where {len(starts):,} random starts go")
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    right.axhline(result.settings["tol"], **PREDICTED)
    right.set(xlabel="F", ylabel="KKT residual", title="Where each run ends (dashed: converged)")
    canvas.log_y(right)
    right.ticklabel_format(axis="x", useOffset=False)
    right.locator_params(axis="x", nbins=5)
    return figure


def portrait(result: StudyResult) -> Figure:
    figure, (plane, flow) = canvas.panels(2, height=4.6)
    runs, points = result.tables["xy_runs"], result.tables["xy_points"]
    x = np.linspace(0.23, 4.3, 200)
    plane.plot(x, 1 / x, color=GREEN, label="xy = 1, where F = 0")
    for C, colour in zip(canvas.distinct(runs, "C"), (ORANGE, BLUE), strict=True):
        plane.plot([0, C], [C, 0], color=colour, label=f"x + y = {C}")
        for run in canvas.distinct(runs, "run"):
            rows = where(runs, C=C, run=run)
            _arrow(plane, rows, colour)
            flow.plot(column(rows, "step"), column(rows, "x"), color=colour, linewidth=1)
    corners = [(C * k, C * (1 - k)) for C in canvas.distinct(runs, "C") for k in (0, 1)]
    plane.plot(*zip(*corners, strict=True), "s", color=GREY, clip_on=False, label="fixed, not KKT")
    for stable, face, label in ((True, "black", "second-order"), (False, "white", "KKT only")):
        rows = where(points, second_order=stable)
        style = {"color": "black", "markerfacecolor": face, "zorder": 4, "label": label}
        plane.plot(column(rows, "x"), column(rows, "y"), "o", **style)
    plane.set(xlabel="x", ylabel="y", xlim=(0, 4.3), ylim=(0, 4.3), aspect="equal")
    plane.set_title("F = (1 − xy)² on two simplices")
    plane.legend(loc="upper right")
    flow.set(xlabel="step", ylabel="x", title="The same runs, with ε = 1/2")
    return figure


def _arrow(axes: Any, rows: Table, colour: str) -> None:
    """The direction of a run's first step, where there is room between the other marks."""
    here, there = (np.array([row["x"], row["y"]]) for row in rows[:2])
    if here.min() > 0.07 and abs(here[0] - here[1]) > 0.25:
        head = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0}
        ahead = 0.03 * np.sign(there - here)
        axes.annotate("", here + ahead, here - ahead, arrowprops=head | {"mutation_scale": 14})


def step_size(result: StudyResult) -> Figure:
    figure, (left, right) = canvas.panels(2)
    for rule in result.tables["rules"]:
        rows = where(result.tables["trace"], rule=rule["rule"])[1:]
        size = f", ε = {rule['step_size']:.3g}" if rule["step_size"] else ""
        label = rule["rule"] + size + " (left the simplex)" * (rule["status"] == "left-simplex")
        colour = canvas.RULE_COLOURS[rule["rule"]]
        left.plot(column(rows, "step"), column(rows, "kkt_residual"), color=colour, label=label)
    left.set(ylabel="KKT residual", title="The step rules, from one start")
    canvas.in_steps(left)
    canvas.log_y(left)
    left.legend()
    sweep, summary = result.tables["sweep"], result.summary
    labels = {"monotone": "F never rises", "rose": "F rises", "left_simplex": "leaves the simplex"}
    shares = [100 * column(sweep, key) / result.settings["starts"] for key in labels]
    sizes, colours = column(sweep, "step_size"), (BLUE, ORANGE, "#dddddd")
    right.stackplot(sizes, shares, labels=labels.values(), colors=colours, step="post")
    if summary["observed_edge_at_limit"]:
        observed, predicted = summary["observed_edge_at_limit"], summary["predicted_edge_at_limit"]
        right.axvline(observed, color=RED, linewidth=3, label=f"edge at the limit, {observed:.4g}")
        right.axvline(predicted, label=f"predicted, {predicted:.4g}", **PREDICTED)
    right.set(xscale="log", xlabel="constant ε", ylabel="% of random starts", ylim=(0, 100))
    right.set(xlim=(sizes[0], sizes[-1]), title="Where a constant step stops being monotone")
    figure.legend(
        *right.get_legend_handles_labels(), loc="outside lower right", ncols=5, frameon=False
    )
    return figure
