"""A run's distance to its limit, beside the prediction."""

import math
from typing import Any

from nmfref import drawing
from nmfref.core.problem import as_problem
from nmfref.drawing import PREDICTED
from nmfref.tools.studies.framework.result import StudyResult, column
from nmfref.tools.studies.parts.starts import method_label


@drawing.drawn
def plot(result: StudyResult) -> Any:
    figure, (left, right) = drawing.panels(2)
    trace, summary = result.tables["trace"], result.summary
    has_limit = "limit" in result.tables
    measure = _lengths(result, "log10_distance" if has_limit else "log10_step_length")
    left.plot(column(trace, "step"), measure, "o", markersize=4, label="observed")
    unit = "" if "method" in result.settings else ", over C"
    left.set_ylabel(("distance to the limit" if has_limit else "length of a step") + unit)
    warning = "\nThe limit is not a KKT point" * (summary["limit_is_kkt_point"] is False)
    left.set_title(f"Convergence: {summary['convergence']} ({method_label(result)}){warning}")
    drawing.in_powers_of_ten(left.yaxis)
    if "degenerate_zeros" in summary:
        _draw_inverse_time(result, left, right)
    else:
        _draw_linear(result, left, right)
    drawing.legend(left)
    drawing.legend(right)
    return figure


def _lengths(result: StudyResult, key: str) -> Any:
    """The trace is in units of C. Only Algorithm 1 has a C, so other rules are drawn in V's."""
    settings = result.settings
    unit = as_problem(settings["V"], settings["rank"]).C if "method" in settings else 1
    return column(result.tables["trace"], key) + math.log10(unit)


def _draw_linear(result: StudyResult, left: Any, right: Any) -> None:
    trace = result.tables["trace"]
    steps = column(trace, "step")
    drawing.in_steps(left)
    drawing.in_steps(right)
    if not float(result.summary.get("predicted_rate", 0)):
        right.plot(steps, column(trace, "rate"), "o", markersize=4)
        right.set(ylabel="observed rate", title="Ratio of successive step lengths")
        return
    label = f"predicted slope, λ = {float(result.summary['predicted_rate']):.6g}"
    left.plot(steps, _lengths(result, "log10_predicted_distance"), label=label, **PREDICTED)
    right.plot(steps, column(trace, "digits_of_agreement"), "o-", markersize=4, linewidth=1)
    right.set(
        ylabel="digits of 1 − λ that agree (at most 20)", ylim=(-0.5, 21), yticks=range(0, 21, 5)
    )
    right.set_title("Observed rate against the Jacobian's")


def _draw_inverse_time(result: StudyResult, left: Any, right: Any) -> None:
    trace = result.tables["trace"]
    steps = column(trace, "step")
    late = steps >= steps[-1] / 30
    if result.summary["convergence"] == "1/t":
        line = _lengths(result, "log10_predicted_distance")
        left.plot(steps[late], line[late], label="predicted slope, 1/t", **PREDICTED)
    right.plot(steps, column(trace, "exponent"), "o", markersize=4, label="observed")
    right.axhline(1, label="predicted at a degenerate zero", **PREDICTED)
    right.set(ylim=(0, 2), ylabel="exponent p", title="The distance falls like $1/t^p$")
    for axes in (left, right):
        axes.set(xlabel="step", xscale="log", xlim=(1, 1.5 * steps[-1]))
