"""Proved bounds on the iterate after a number of steps."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from functools import partial
from typing import Any

import numpy as np

from nmfref import drawing
from nmfref.core.numbers import decimal_context
from nmfref.core.report import Progress
from nmfref.engines.enclosure import MAX_BITS, enclose_along
from nmfref.landscape.simplex.objective import flatten
from nmfref.tools.studies.framework import ONE_RUN, Study
from nmfref.tools.studies.framework.result import Findings, Overview, StudyResult
from nmfref.tools.studies.framework.runs import Runs
from nmfref.tools.studies.framework.settings import Settings
from nmfref.tools.studies.parts.starts import StartAndStep, choose_start_and_step

ROWS_SHOWN = 12


def bounds(
    settings: Settings, start: StartAndStep, steps: list[int], progress: Progress | None
) -> list[dict[str, Any]]:
    """Decimal bounds on each entry in V's units, after as many of `steps` as can be enclosed."""
    V, digits = settings.problem.V.fractions, settings.digits + 1
    found = enclose_along(
        V, start.W, start.H, start.epsilon, steps, digits, algorithm_1=True, progress=progress
    )
    return [
        {"bits": one.bits, "bounds": [decimal_bounds(x, digits + 2) for x in flatten(one.W, one.H)]}
        for one in found
    ]


def decimal_bounds(ball: Any, digits: int) -> tuple[str, str]:
    """The ends of a ball, rounded outwards to that many significant digits."""
    middle, radius, exponent = (int(part) for part in ball.mid_rad_10exp(digits + 5))

    def end(integer: int, rounding: str) -> str:
        context = decimal_context(digits, rounding)
        return str(context.scaleb(Decimal(integer), exponent)).lower() if integer else "0"

    return end(middle - radius, ROUND_FLOOR), end(middle + radius, ROUND_CEILING)


def run(settings: Settings, runs: Runs) -> Findings:
    start = choose_start_and_step(settings, runs)
    job = partial(bounds, settings, start, [settings.steps], runs.inner_progress)
    found = next(iter(runs.one("enclosure", job)), None)
    summary = start.summary() | {"steps": settings.steps}
    if found is None:
        finding = (
            f"{MAX_BITS:,} bits are not enough to enclose {settings.steps:,} steps with {start}. "
            "The precision needed grows with the steps times ε: take fewer steps or a smaller ε."
        )
        return Findings(finding, summary, {}, decided=False, rigor="interval")
    names = settings.objective(15).name
    rows = [
        {"entry": names(index), "lower": lower, "upper": upper}
        for index, (lower, upper) in enumerate(found["bounds"])
    ]
    upwards = decimal_context(2, ROUND_CEILING)
    widths = [upwards.subtract(Decimal(upper), Decimal(lower)) for lower, upper in found["bounds"]]
    summary |= {"bits": found["bits"], "width": f"{max(widths):.1e}" if any(widths) else "0"}
    shown = [
        (row["entry"], row["lower"], f"{width:.1e}" if width else "0")
        for row, width in zip(rows[:ROWS_SHOWN], widths, strict=False)
    ]
    more = f"and {len(rows) - ROWS_SHOWN} more entries" * (len(rows) > ROWS_SHOWN)
    overview = Overview(shown, ("entry", "at least", "plus at most"), more)
    finding = (
        f"After {settings.steps:,} steps with {start}, every entry of W and H is enclosed to "
        f"{settings.digits} digits, in an interval no wider than {summary['width']}. "
        f"That needed {found['bits']:,}-bit arithmetic."
    )
    return Findings(finding, summary, {"enclosure": rows}, overview, rigor="interval")


@drawing.drawn
def plot(result: StudyResult) -> Any:
    figure, axes = drawing.panels(1)
    rows = result.tables.get("enclosure", [])
    context = decimal_context(5, ROUND_CEILING)
    lower, upper = ([Decimal(row[end]) for row in rows] for end in ("lower", "upper"))
    widths = [context.subtract(high, low) for low, high in zip(lower, upper, strict=True)]
    for values, marker, label in ((lower, "o", "the entry"), (widths, "v", "its interval's width")):
        powers = [float(context.log10(value)) if value > 0 else np.nan for value in values]
        axes.plot(range(len(rows)), powers, marker, label=label)
    shown = range(0, len(rows), len(rows) // ROWS_SHOWN + 1)
    axes.set_xticks(shown, [rows[index]["entry"] for index in shown], rotation=90)
    axes.set_title(
        f"{'Enclosed' if rows else 'No enclosure'} after {result.summary['steps']:,} steps"
    )
    drawing.in_powers_of_ten(axes.yaxis)
    axes.legend()
    return figure


DEFAULTS = ONE_RUN | {"step": "safe", "steps": 10_000, "digits": 60}
# Its result is its digits, so the folder keeps no picture of them.
STUDY = Study(DEFAULTS, run, {"enclosure.png": plot}, stores_plots=False)
