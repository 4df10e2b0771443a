"""What every plot shares: the style, the frame, and reading a table."""

import math
from typing import Any

import numpy as np
from matplotlib import cycler
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from nmfref.tools.studies.result import Table

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, RED, GREEN, ORANGE, PINK, SKY = (
    "#0072b2",
    "#d55e00",
    "#009e73",
    "#e69f00",
    "#cc79a7",
    "#56b4e9",
)
GREY = "#888888"
RULE_COLOURS = {"paper": PINK, "safe": ORANGE, "constant": BLUE, "search": GREEN}
PREDICTED = {"color": "black", "linestyle": "--", "linewidth": 1, "zorder": 3}
RELATIVE_ERROR = "‖V − WH‖ / ‖V‖"
STYLE = {
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.prop_cycle": cycler(color=[BLUE, RED, GREEN, ORANGE, PINK, SKY]),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 11,
    "grid.alpha": 0.25,
    "legend.fontsize": 9,
    "savefig.dpi": 110,
}


def panels(count: int, height: float = 3.9) -> tuple[Figure, Any]:
    figure = Figure(figsize=(4.7 * count, height), layout="constrained")
    return figure, figure.subplots(1, count)


def column(rows: Table, key: str) -> Any:
    """Floats, with NaN for a missing value: Matplotlib leaves a gap there."""
    return np.array([math.nan if row[key] is None else float(row[key]) for row in rows])


def where(rows: Table, **values: Any) -> Table:
    return [row for row in rows if all(row[key] == value for key, value in values.items())]


def distinct(rows: Table, key: str) -> list[Any]:
    return list(dict.fromkeys(row[key] for row in rows))


def in_powers_of_ten(axis: Any) -> None:
    """Label an axis that holds log₁₀ of numbers which floats may not hold."""
    axis.set_major_locator(MaxNLocator(6, integer=True))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"$10^{{{value:g}}}$"))


def in_steps(axes: Any) -> None:
    axes.set_xlabel("step")
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.xaxis.set_major_formatter("{x:,.0f}")


def log_y(axes: Any) -> None:
    """A logarithmic scale, if anything drawn is positive: an exact run has errors of 0."""
    if any((np.asarray(line.get_ydata(), float) > 0).any() for line in axes.lines):
        axes.set_yscale("log", nonpositive="mask")


def legend(axes: Any, **options: Any) -> None:
    if axes.get_legend_handles_labels()[0]:
        axes.legend(**options)
