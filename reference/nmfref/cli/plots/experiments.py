"""The plots of the paper's two experiments."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from nmfref.cli.plots import canvas
from nmfref.cli.plots.canvas import BLUE, GREEN, GREY, PREDICTED, RED, column, distinct, where
from nmfref.tools.studies.result import StudyResult, Table

_MARKERS = "os^Dv<>p"


def figure_1(result: StudyResult) -> Figure:
    figure, (steps, there, end) = canvas.panels(3, height=4.2)
    runs = result.tables["runs"]
    markers = {r: _MARKERS[k % len(_MARKERS)] for k, r in enumerate(distinct(runs, "rank"))}
    for rule, colour in canvas.RULE_COLOURS.items():
        for rank, marker in markers.items():
            rows, style = where(runs, rule=rule, rank=rank), {"color": colour, "marker": marker}
            guess = style | {"linestyle": ":", "markerfacecolor": "white"}
            _against_size(steps, rows, "estimated_steps_to_paper", guess)
            _against_size(steps, rows, "steps_to_paper", style)
            _against_size(there, rows, "error_at_paper", style)
            _against_size(end, rows, "final_error", style)
    steps.set(ylabel="steps", title="Steps until F < 1% of the initial F")
    there.set(ylabel=canvas.RELATIVE_ERROR, title="The fit at that moment")
    end.set_ylabel(canvas.RELATIVE_ERROR)
    end.set_title(f"The fit after {result.settings['steps']:,} steps (runs stop at 1%)")
    there.axhline(1, label="WH = 0", **PREDICTED)
    there.legend()
    there.set_ylim(bottom=0)
    end.axhline(0.01, **PREDICTED)
    for axes in (steps, there, end):
        axes.set(xlabel="n", xscale="log")
        axes.set_xticks(sizes := distinct(runs, "n"), map(str, sizes))
        axes.set_xticks([], minor=True)
    canvas.log_y(steps)
    canvas.log_y(end)
    keys = [
        Line2D([], [], color=colour, label=rule) for rule, colour in canvas.RULE_COLOURS.items()
    ]
    keys += [
        Line2D([], [], color=GREY, marker=m, ls="", label=f"r = {r}") for r, m in markers.items()
    ]
    keys += [
        Line2D([], [], color=GREY, marker="o", mfc="white", ls=":", label="estimated, not run")
    ]
    figure.legend(handles=keys, loc="outside lower center", ncols=10, frameon=False)
    return figure


def _against_size(axes: Any, rows: Table, key: str, style: dict[str, Any]) -> None:
    """The median over the repeats, at each size where all of them have a value."""
    sizes = distinct(rows, "n")
    medians = [np.median(column(where(rows, n=n), key)) for n in sizes]
    axes.plot(sizes, medians, markersize=5, linewidth=1, **style)


def figure_2(result: StudyResult) -> Figure:
    figure, (first, whole) = canvas.panels(2)
    styles = {
        "concurrent": ("Lee–Seung, concurrent", RED),
        "alternating": ("Lee–Seung, alternating", BLUE),
        "mwu": ("MWU, same start", GREY),
        "mwu-random-start": ("MWU, random start", GREEN),
    }
    for method in result.summary["methods"]:
        rows, (label, colour) = where(result.tables["trace"], method=method), styles[method]
        steps, values = column(rows, "step"), column(rows, "objective")
        if not method.startswith("mwu"):
            first.plot(steps[:21], values[:21], "o-", color=colour, markersize=4, linewidth=1)
        is_band = method == "concurrent"  # a line through a long oscillation would hide the rest
        whole.plot(steps, values, "." if is_band else "-", color=colour, markersize=3, label=label)
    first.set(title="The paper's comparison", ylim=(0, None))
    whole.set_title("The whole runs, with the MWU")
    canvas.log_y(whole)
    for axes in (first, whole):
        axes.set_ylabel("F = ‖V − WH‖²")
        canvas.in_steps(axes)
    figure.legend(loc="outside lower center", ncols=4, frameon=False, markerscale=3)
    return figure
