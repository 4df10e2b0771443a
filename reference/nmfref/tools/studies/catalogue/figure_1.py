"""The paper's steps to 1% of the initial error.

arXiv:2002.11323 counts those steps on random n×n matrices of rank r with entries in [0, 1], and
reports that every run went on to an error near 0. It gives no generator, seeds or step size. Here
the error is F, and V is a product of uniform factors divided by its largest entry: rank r alone
would not make the least F zero.
"""

import math
import statistics
from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from nmfref import drawing
from nmfref.algorithm1 import random_start
from nmfref.core.problem import Problem, as_problem
from nmfref.drawing import GREY, PREDICTED
from nmfref.engines.driver import Stepper
from nmfref.engines.engine import State, on_simplex
from nmfref.engines.largest_step import large_monotone_step
from nmfref.engines.mwu import constant_steps
from nmfref.engines.numpy_engine import FloatEngine
from nmfref.tools.studies.framework import Study
from nmfref.tools.studies.framework.result import (
    Findings,
    Overview,
    StudyResult,
    Table,
    column,
    distinct,
    where,
)
from nmfref.tools.studies.framework.runs import Runs, UnfitSettingsError
from nmfref.tools.studies.framework.settings import Settings
from nmfref.tools.studies.parts.starts import RULE_COLOURS, RULES, rule_sizes, steps_with

_MARKERS = "os^Dv<>p"
ONE_PERCENT = 0.01
FINE = 32  # a step this many times below the large one follows the continuous flow closely


def instance(seed: int, n: int, r: int, repeat: int) -> Problem:
    generator = np.random.default_rng([seed, n, r, repeat, 0])
    V = generator.random((n, r)) @ generator.random((r, n))
    return as_problem(V / V.max(), r)


def measure(
    engine: FloatEngine, states: Iterator[State], steps: int, goal: float
) -> dict[str, Any]:
    """The first steps that meet each criterion, in a run that ends at the relative error `goal`."""

    def error() -> float:
        return math.sqrt(max(stepper.state.F, 0)) / float(engine.norm)

    stepper = Stepper(engine, states)
    initial = stepper.state.F
    found: dict[str, Any] = dict.fromkeys(("steps_to_paper", "error_at_paper", "steps_to_fit"))
    while stepper.step < steps and (found["steps_to_paper"] is None or error() > goal):
        stepper.advance()
        if found["steps_to_paper"] is None and ONE_PERCENT * initial > stepper.state.F:
            found["steps_to_paper"], found["error_at_paper"] = stepper.step, error()
        if found["steps_to_fit"] is None and error() < ONE_PERCENT:
            found["steps_to_fit"] = stepper.step
    return found | {"final_error": error(), "rises": stepper.rises}


def experiment(settings: Settings, n: int, r: int, repeat: int) -> Table:
    """One matrix and one start, under each rule."""
    problem = instance(settings.seed, n, r, repeat)
    engine = FloatEngine(problem.U())
    start = on_simplex(engine, *random_start(problem.shape, [settings.seed, n, r, repeat, 1]))
    large = large_monotone_step(engine.U, start.W, start.H, min(settings.steps, 500))
    # For small ε, the steps times ε are the flow's time, which tells what the slow rules need.
    fine = constant_steps(engine, start, large / FINE)
    time = measure(engine, fine, 1_000 * FINE, math.inf)["steps_to_paper"]
    rows = []
    for rule, epsilon in rule_sizes(problem, large).items():
        found = measure(engine, steps_with(engine, start, epsilon), settings.steps, ONE_PERCENT)
        slow = time and epsilon and epsilon <= large / FINE
        rows.append(
            {"n": n, "rank": r, "repeat": repeat, "rule": rule, "step_size": epsilon}
            | found
            | {
                "estimated_steps_to_paper": time * large / FINE / epsilon if slow else None,
                "zero_matrix_passes": bool(engine.norm**2 < ONE_PERCENT * start.F),
            }
        )
    return rows


def run(settings: Settings, runs: Runs) -> Findings:
    shapes = [(n, r) for n, r in product(settings.sizes, settings.ranks) if r <= n]
    if not shapes:
        raise UnfitSettingsError("every rank is above every size, so there is no matrix to draw")
    if (count := len(shapes) * settings.starts) > 100_000:
        raise UnfitSettingsError(f"{count:,} matrices are past the limit of 100,000")
    jobs = {
        f"n{n}-r{r}-{repeat}": partial(experiment, settings, n, r, repeat)
        for (n, r), repeat in product(shapes, range(settings.starts))
    }
    rows = [row for found in runs.many("matrices", jobs).values() for row in found]
    rules = {rule: _tally([row for row in rows if row["rule"] == rule]) for rule in RULES}
    summary = {
        "matrices": count,
        "zero_matrix_passes": sum(row["zero_matrix_passes"] for row in rows) // len(RULES),
        "rules": rules,
    }
    return Findings(_finding(summary, settings.steps), summary, {"runs": rows}, _overview(summary))


def _tally(rows: Table) -> dict[str, Any]:
    def known(key: str) -> list[Any]:
        return [row[key] for row in rows if row[key] is not None]

    def median(key: str) -> float | None:
        return statistics.median(known(key)) if known(key) else None

    return {
        "meet_paper_criterion": len(known("steps_to_paper")),
        "median_steps_to_paper": median("steps_to_paper"),
        "median_error_at_paper": median("error_at_paper"),
        "median_estimated_steps_to_paper": median("estimated_steps_to_paper"),
        "fit_within_one_percent": len(known("steps_to_fit")),
        "median_final_error": median("final_error"),
        "rises": sum(known("rises")),
    }


def _finding(summary: dict[str, Any], steps: int) -> str:
    count, rules = summary["matrices"], summary["rules"]

    def verdict(rule: str) -> str:
        met = rules[rule]["meet_paper_criterion"]
        return (
            "reproduces" if met == count else "partly reproduces" if met else "does not reproduce"
        )

    estimate = rules["paper"]["median_estimated_steps_to_paper"]
    needs = f", whose median run would need about {estimate:.0e} steps" if estimate else ""
    error = rules["constant"]["median_error_at_paper"]
    there = f", and where it is met the median ‖V − WH‖/‖V‖ is {error:.2f}" if error else ""
    constant, search = (rules[rule]["fit_within_one_percent"] for rule in ("constant", "search"))
    rest = " The other runs ran out of steps, so they do not refute the paper." * (search < count)
    return (
        f"Within {steps:,} steps, meeting the paper's 1% criterion {verdict('constant')} with a "
        f"large constant step, and {verdict('paper')} with ε = 1/C²{needs}. WH = 0 meets that "
        f"criterion for {summary['zero_matrix_passes']} of the {count} matrices{there}. As for the "
        f"error going to 0, ‖V − WH‖/‖V‖ falls below 1% for {constant} of the matrices with the "
        f"constant step, and for {search} of them with line search.{rest}"
    )


def _overview(summary: dict[str, Any]) -> Overview:
    rows = [
        (
            rule,
            f"{found['meet_paper_criterion']} of {summary['matrices']}",
            f"{found['fit_within_one_percent']} of {summary['matrices']}",
            f"{found['median_final_error']:.3g}",
            found["rises"],
        )
        for rule, found in summary["rules"].items()
    ]
    header = (
        "rule",
        "F < 1% of initial F",
        "‖V − WH‖/‖V‖ < 1%",
        "median final ‖V − WH‖/‖V‖",
        "rises",
    )
    return Overview(rows, header)


@drawing.drawn
def plot(result: StudyResult) -> Any:
    from matplotlib.lines import Line2D

    figure, (steps, there, end) = drawing.panels(3, height=4.2)
    runs = result.tables["runs"]
    markers = {r: _MARKERS[k % len(_MARKERS)] for k, r in enumerate(distinct(runs, "rank"))}
    for rule, colour in RULE_COLOURS.items():
        for rank, marker in markers.items():
            rows, style = where(runs, rule=rule, rank=rank), {"color": colour, "marker": marker}
            guess = style | {"linestyle": ":", "markerfacecolor": "white"}
            _against_size(steps, rows, "estimated_steps_to_paper", guess)
            _against_size(steps, rows, "steps_to_paper", style)
            _against_size(there, rows, "error_at_paper", style)
            _against_size(end, rows, "final_error", style)
    steps.set(ylabel="steps", title="Steps until F < 1% of the initial F")
    there.set(ylabel=drawing.RELATIVE_ERROR, title="The fit at that moment")
    end.set_ylabel(drawing.RELATIVE_ERROR)
    end.set_title(f"The fit after {result.settings['steps']:,} steps (runs stop at 1%)")
    there.axhline(1, label="WH = 0", **PREDICTED)
    there.legend()
    there.set_ylim(bottom=0)
    end.axhline(0.01, **PREDICTED)
    for axes in (steps, there, end):
        axes.set(xlabel="n", xscale="log")
        axes.set_xticks(sizes := distinct(runs, "n"), map(str, sizes))
        axes.set_xticks([], minor=True)
    drawing.log_y(steps)
    drawing.log_y(end)
    keys = [Line2D([], [], color=colour, label=rule) for rule, colour in RULE_COLOURS.items()]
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


DEFAULTS = {
    "sizes": (5, 10, 20, 50, 100),
    "ranks": (2, 3, 5),
    "seed": 0,
    "starts": 2,
    "steps": 5_000,
}
STUDY = Study(DEFAULTS, run, {"figure-1.png": plot})
