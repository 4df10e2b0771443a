"""The phase portrait of the paper's example: minimise (1 − xy)² with x + y = C, for C = 1 and 4."""

from itertools import islice
from typing import Any

import numpy as np

from nmfref import drawing
from nmfref.drawing import BLUE, GREEN, GREY, ORANGE
from nmfref.engines.engine import on_simplex
from nmfref.engines.mwu import SAFE, constant_steps
from nmfref.engines.numpy_engine import FloatEngine
from nmfref.tools.kkt import kkt
from nmfref.tools.studies.framework.result import StudyResult, Table, column, distinct, where

SUMS = (1, 4)
SHARES = (0.005, 0.02, 0.15, 0.25, 0.35, 0.45, 0.495)  # of x in a start, and then of y
STEPS = 150


def tables() -> dict[str, Table]:
    """Runs with the safe step, and the exact KKT points of each segment."""
    return {
        "xy_runs": [row for C in SUMS for row in _runs(C)],
        "xy_points": [row for C in SUMS for row in _points(C)],
    }


def _runs(C: int) -> Table:
    engine, rows = FloatEngine(np.array([[1 / C**2]])), []
    for run, share in enumerate((*SHARES, *(1 - share for share in reversed(SHARES)))):
        states = constant_steps(engine, on_simplex(engine, [[share]], [[1 - share]]), SAFE)
        rows += [
            {"C": C, "run": run, "step": step, "x": C * state.W.item(), "y": C * state.H.item()}
            for step, state in enumerate(islice(states, STEPS + 1))
        ]
    return rows


def _points(C: int) -> Table:
    rows = []
    for family in kkt([[1]], 1, simplex=C).families:
        x, y = float(family.W[0]), float(family.H[0])
        # A family gives one sample, and swapping x and y gives its other point.
        for point in sorted({(x, y), (y, x)}):
            rows.append({"C": C, "x": point[0], "y": point[1], "second_order": family.second_order})
    return rows


@drawing.drawn
def plot(result: StudyResult) -> Any:
    figure, (plane, flow) = drawing.panels(2, height=4.6)
    runs, points = result.tables["xy_runs"], result.tables["xy_points"]
    x = np.linspace(0.23, 4.3, 200)
    plane.plot(x, 1 / x, color=GREEN, label="xy = 1, where F = 0")
    for C, colour in zip(distinct(runs, "C"), (ORANGE, BLUE), strict=True):
        plane.plot([0, C], [C, 0], color=colour, label=f"x + y = {C}")
        for run in distinct(runs, "run"):
            rows = where(runs, C=C, run=run)
            _arrow(plane, rows, colour)
            flow.plot(column(rows, "step"), column(rows, "x"), color=colour, linewidth=1)
    corners = [(C * k, C * (1 - k)) for C in distinct(runs, "C") for k in (0, 1)]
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
