"""A run in one picture: its error and residual by step, and the factors that it ended with."""

import math
from collections.abc import Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from nmfref import drawing
from nmfref.engines.engine import Array, Real

if TYPE_CHECKING:
    from nmfref.drawing.figure import Figure

Labels = tuple[str, ...] | None


@drawing.drawn
def draw_run(
    title: str,
    trace: Sequence[tuple[int, Real, Real]],
    end: tuple[Real, Real] | None,
    factors: tuple[Array, Array],
    C: Real,
    labels: tuple[Labels, Labels],
) -> "Figure":
    """`trace` holds (step, F, KKT residual), and `end` the last two after a finish."""
    (W, H), (steps, objectives, residuals) = factors, zip(*trace, strict=True)
    (n, r), m = W.shape, H.shape[1]
    norm = 2 * _log10(C) - math.log10(16 * r * r * math.sqrt(n * m)) if C else 0  # of V, from C
    errors = [_log10(F) / 2 - norm for F in (*objectives, *(end or ())[:1])]
    figure, ((first, second), (left, right)) = drawing.panels(2, 3.4, rows=2)
    figure.suptitle(title)
    _by_step(first, drawing.RELATIVE_ERROR, steps, errors)
    _by_step(second, "KKT residual", steps, [_log10(x) for x in (*residuals, *(end or ())[1:])])
    drawing.heat_map(left, W.astype(float), "W", rows=labels[0])
    drawing.heat_map(right, H.astype(float), "H", columns=labels[1])
    left.set(xlabel="component", ylabel="row of V")
    right.set(xlabel="column of V", ylabel="component")
    return figure


def _by_step(axes: Any, title: str, steps: Sequence[int], logarithms: list[float]) -> None:
    """A value beyond the steps is the finished point's."""
    in_floats = not any(abs(x) > 250 for x in logarithms)
    values = [10**x for x in logarithms] if in_floats else logarithms
    axes.plot(steps, values[: len(steps)], marker="o", markevery=[-1], ms=4, label="the run")
    if len(values) > len(steps):
        axes.plot(steps[-1], values[-1], "*", color=drawing.RED, ms=10, label="after the finish")
        drawing.legend(axes)
    if math.isnan(logarithms[-1]):
        title += ", exactly 0 at the end"
    axes.set_title(title)
    drawing.in_steps(axes)
    if in_floats:
        drawing.log_y(axes)
    else:
        drawing.in_powers_of_ten(axes.yaxis)


def _log10(number: Real) -> float:
    """Of a number that no float may hold. Zero leaves a gap in the line."""
    if not number:
        return math.nan
    if hasattr(number, "context"):
        return float(number.context.log10(number))
    return float(number.log10()) if isinstance(number, Decimal) else math.log10(number)
