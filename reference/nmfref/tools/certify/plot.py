"""The picture of a certificate: where the residual lies, and the low end of the spectrum."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from nmfref import drawing
from nmfref.landscape.curvature import cone
from nmfref.landscape.descent import escape, newton
from nmfref.landscape.frame import Frame
from nmfref.landscape.point import RESIDUAL_NOISE, Array, Point, row_blocks

if TYPE_CHECKING:
    from nmfref.drawing.figure import Figure

MOST_CELLS = 120  # on one side of a heat map; beyond that, a cell shows its worst entry


@dataclass(frozen=True, eq=False)
class PlotData:
    """The input in its frame. Nothing is worked out until a picture is asked for."""

    frame: Frame
    point: Point
    is_stationary: bool


@drawing.drawn
def draw(
    data: PlotData | None, title: str, residual: float | None, tol: float, labels: tuple[Any, Any]
) -> "Figure":
    if data is None:
        figure, axes = drawing.panels(1, height=1.5)
        axes.set_axis_off()
        axes.text(0.5, 0.5, f"{title}: there is no residual to draw", ha="center")
        return figure
    figure, ((misfit, spectrum), (left, right)) = drawing.panels(
        2, 5.2 if labels[1] else 3.9, rows=2
    )
    frame, point = data.frame, data.point
    in_W, in_H = frame.split(point.violation / point.line_scales[:, None])
    shape = len(in_W), in_H.shape[1]
    _map(misfit, _misfit(frame, point), shape, "Misfit: (WH − V) / ‖V‖", *labels)
    _map(left, in_W, in_W.shape, "KKT residual in W, by row", labels[0], None)
    _map(right, in_H, in_H.shape, "KKT residual in H, by column", None, labels[1])
    for axes, down, across in (
        (misfit, "row", "column"),
        (left, "row", "component"),
        (right, "component", "column"),
    ):
        axes.set(ylabel=down, xlabel=across)
    top = max(abs(in_W).max(), abs(in_H).max(), tol, RESIDUAL_NOISE)  # what is within it stays pale
    for axes in left, right:
        axes.images[0].set_clim(-top, top)
    _spectrum(spectrum, data, tol)
    figure.suptitle(f"{title}: KKT residual {residual:.2g}, tolerance {tol:.2g}")
    return figure


def _map(axes: Any, values: Array, shape: Any, title: str, rows: Any, columns: Any) -> None:
    drawing.heat_map(axes, _pooled(_pooled(values).T).T, title, rows, columns, signed=True)
    axes.images[0].set(extent=(0.5, shape[1] + 0.5, shape[0] + 0.5, 0.5), interpolation="nearest")


def _pooled(values: Array, height: int | None = None) -> Array:
    """Of each `height` rows, the entry of largest size: a mean would hide one bad line."""
    starts = np.arange(0, len(values), height or -(-len(values) // MOST_CELLS))
    high, low = np.maximum.reduceat(values, starts), np.minimum.reduceat(values, starts)
    return np.where(high >= -low, high, low)


def _misfit(frame: Frame, point: Point) -> Array:
    """WH − V where it has a weight, with its columns pooled block by block."""
    parts = []
    for rows in row_blocks(*point.V.shape):
        V = point.rows_of_V(rows)
        counted = point.losses(rows, np.ones(V.shape), np.full(V.shape, 2.0)) > 0
        parts.append(_pooled(((point.W[rows] @ point.Ht.T - V) * counted).T).T)
    misfit = np.vstack(parts) / (point.norm_of_V or 1)
    return misfit.T if frame.transposed else misfit


def _spectrum(axes: Any, data: PlotData, tol: float) -> None:
    point = (
        newton.polish(data.point, newton.polish_radius(tol)) if data.is_stationary else data.point
    )
    free = cone.critical_cone(point, tol).free if data.is_stationary else point.scaled_x > 0
    values, are_bounds = cone.low_spectrum(point, free, min(point.x.shape[1] + 10, 30))
    level, places = cone.LEAST_SHIFT * 10, np.arange(1, len(values) + 1)
    for chosen, colour, name in (
        (values < -level, drawing.RED, "negative"),
        (abs(values) <= level, drawing.GREY, "zero"),
        (values > level, drawing.BLUE, "positive"),
    ):
        if chosen.any():
            axes.plot(places[chosen], values[chosen], "o", color=colour, label=name)
    lower = escape.escape_saddle(point, tol) if data.is_stationary else None
    if lower and (curvature := point.curvature(lower.x - point.x)) < -level:
        axes.axhline(curvature, color=drawing.RED, linestyle="--", label="a feasible direction")
        values = np.append(values, curvature)
    axes.axhline(0, color="black", linewidth=0.8)
    axes.set_yscale("symlog", linthresh=level)
    axes.yaxis.get_major_locator().set_params(numticks=8)
    axes.set_ylim(
        min(-2 * level, 5 * values.min(initial=0)), max(2 * level, 5 * values.max(initial=0))
    )
    axes.set(title="Low end of the reduced Hessian", xlabel="place, from the lowest")
    axes.set_ylabel("eigenvalue, from above" if are_bounds else "eigenvalue")
    drawing.in_whole_numbers(axes.xaxis)
    drawing.legend(axes)
