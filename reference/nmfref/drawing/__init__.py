"""The shared look of plots. Matplotlib is imported only when something is drawn.

A plot is a function, marked `@drawn`, that takes its figure from `panels` and returns it.
"""

import functools
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, ParamSpec

from nmfref.core.errors import InputError, missing_extra

if TYPE_CHECKING:
    from nmfref.drawing.figure import Figure

_Arguments = ParamSpec("_Arguments")
_USERS_AXES: ContextVar[Any] = ContextVar("axes", default=None)

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9")
BLUE, RED, GREEN, ORANGE, PINK, SKY = COLOURS
GREY = "#888888"
PREDICTED = {"color": "black", "linestyle": "--", "linewidth": 1, "zorder": 3}
RELATIVE_ERROR = "‖V − WH‖ / ‖V‖"
MOST_LABELS = 20  # on one side of a heat map


def require_matplotlib() -> None:
    if find_spec("matplotlib") is None:
        raise missing_extra("plot", "Drawing it")


def drawn(plot: Callable[_Arguments, "Figure"]) -> Callable[_Arguments, "Figure"]:
    """Run a plot in our style, and leave the user's own settings as they are."""

    @functools.wraps(plot)
    def in_style(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> "Figure":
        require_matplotlib()
        from nmfref.drawing.figure import our_style

        with our_style():
            return plot(*arguments, **options)

    return in_style


@contextmanager
def into(axes: Any) -> Iterator[None]:
    """Within this block, a plot of one panel is drawn in the user's axes, unless they are None."""
    if axes is not None and not hasattr(axes, "set_xlabel"):
        raise InputError(f"ax must be Matplotlib axes, not {type(axes).__name__}")
    token = _USERS_AXES.set(axes)
    try:
        yield
    finally:
        _USERS_AXES.reset(token)


def legend_below(axes: Any, columns: int) -> None:
    """Under a plot of one panel. In the user's figure, which may have no room, it is inside."""
    if _USERS_AXES.get() is None:
        axes.figure.legend(loc="outside lower center", ncols=columns, frameon=False)
    else:
        legend(axes)


def panels(
    count: int, height: float = 3.9, rows: int = 1, width: float = 4.7
) -> tuple["Figure", Any]:
    """A figure with `count` axes side by side, in each of its rows."""
    from nmfref.drawing.figure import Figure

    if (axes := _USERS_AXES.get()) is not None:
        if count * rows > 1:
            raise InputError(f"this plot has {count * rows} panels, so it cannot go in one `ax`")
        return axes.figure, axes
    figure = Figure(figsize=(width * count, height * rows), dpi=110, layout="constrained")
    return figure, figure.subplots(rows, count)


def in_powers_of_ten(axis: Any) -> None:
    """Label an axis that holds log₁₀ of numbers which floats may not hold."""
    from matplotlib.ticker import FuncFormatter, MaxNLocator

    axis.set_major_locator(MaxNLocator(6, integer=True))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"$10^{{{value:g}}}$"))


def in_whole_numbers(axis: Any) -> None:
    from matplotlib.ticker import MaxNLocator

    axis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
    axis.set_major_formatter("{x:,.0f}")


def in_steps(axes: Any) -> None:
    axes.set_xlabel("step")
    in_whole_numbers(axes.xaxis)


def log_y(axes: Any) -> None:
    """A logarithmic scale, if anything drawn is positive: an exact run has errors of 0."""
    if any(value > 0 for line in axes.lines for value in line.get_xydata()[:, 1]):
        axes.set_yscale("log", nonpositive="mask")


def legend(axes: Any, **options: Any) -> None:
    if axes.get_legend_handles_labels()[0]:
        axes.legend(**options)


def heat_map(
    axes: Any, values: Any, title: str, rows: Any = None, columns: Any = None, signed: bool = False
) -> None:
    """A matrix of floats, numbered from 1 or with its labels. White is 0."""
    height, width = values.shape
    top = float(abs(values).max()) or 1.0
    colours = {"cmap": "RdBu_r", "vmin": -top} if signed else {"cmap": "Blues", "vmin": 0}
    extent = (0.5, width + 0.5, height + 0.5, 0.5)
    image = axes.imshow(
        values, aspect="auto", extent=extent, vmax=top, interpolation="nearest", **colours
    )
    axes.figure.colorbar(image, ax=axes)
    axes.set_title(title)
    axes.grid(False)
    for axis, labels, turn in ((axes.yaxis, rows, 0), (axes.xaxis, columns, 90)):
        if labels and len(labels) <= MOST_LABELS:
            # A label is the user's text, and a $ in it starts no formula.
            names = [name[:24] for name in labels]
            axis.set_ticks(range(1, len(names) + 1), names, parse_math=False, rotation=turn)
        else:
            in_whole_numbers(axis)
