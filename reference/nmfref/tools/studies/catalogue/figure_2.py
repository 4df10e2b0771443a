"""The paper's concurrent and alternating Lee–Seung.

On its Example 1, arXiv:2002.11323 sets the first, which oscillates, beside the second, which
converges. Here the MWU runs too, and `certify` says what each method has converged to.
"""

import math
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from nmfref import drawing
from nmfref.algorithm1 import random_start
from nmfref.drawing import BLUE, GREEN, GREY, RED
from nmfref.engines.engine import on_simplex
from nmfref.engines.mwu import searched_steps
from nmfref.engines.numpy_engine import FloatEngine
from nmfref.engines.update_rules.rule import as_rule
from nmfref.engines.update_rules.runner import Runner
from nmfref.engines.update_rules.states import rule_states
from nmfref.tools.certify import certify
from nmfref.tools.studies.framework import Study
from nmfref.tools.studies.framework.result import Findings, Overview, StudyResult, column, where
from nmfref.tools.studies.framework.runs import Runs, UnfitSettingsError
from nmfref.tools.studies.framework.settings import Settings

IDENTITY = [[1, 0], [0, 1]]
MAX_STEPS = 100_000  # every step is kept, or an oscillation would not show
LONGEST_PERIOD = 8
SAME = 1e-9  # values of F this close, relative to ‖V‖² + F, repeat each other
APART = 1e-4  # and a cycle's must be this far apart, or it may be a slow descent
_LEE_SEUNG = {"concurrent": "lee-seung-concurrent", "alternating": "lee-seung"}
_NAMES = {
    "concurrent": "concurrent Lee–Seung",
    "alternating": "alternating Lee–Seung",
    "mwu": "the MWU",
    "mwu-random-start": "the MWU from a random start",
}


def follow(settings: Settings, method: str, W: Any, H: Any) -> dict[str, Any]:
    """F at every step in V's units, and a verdict on the last point."""
    V = settings.problem.V.dense()
    if method in _LEE_SEUNG:
        engine, C = FloatEngine(V), 1.0
        states = rule_states(engine, Runner(as_rule(_LEE_SEUNG[method]), V, None), W, H)
    else:
        engine, C = FloatEngine(settings.problem.dense_U()), settings.problem.C
        states = searched_steps(engine, on_simplex(engine, W, H))
    values: list[float] = []
    with np.errstate(all="ignore"):  # the concurrent method can overflow
        for state in islice(states, settings.steps + 1):
            if not math.isfinite(value := float(np.sum((V - (C * state.W) @ (C * state.H)) ** 2))):
                return {"values": values, "verdict": None}
            values.append(value)
    return {"values": values, "verdict": certify(V, C * state.W, C * state.H, prove=False).verdict}


def behaviour(values: list[float], norm_squared: float) -> tuple[str, list[float]]:
    """What F does in the end: "settles", "cycles", "falls" or "oscillates", and its last values."""
    tail = np.array(values[-3 * LONGEST_PERIOD :])
    scale = norm_squared + tail.max()
    for period in range(1, min(LONGEST_PERIOD, len(tail) // 3) + 1):
        last = tail[-3 * period :]
        if abs(last[period:] - last[:-period]).max() <= SAME * scale:
            if period == 1:
                return "settles", values[-1:]
            if np.ptp(last) > APART * scale:
                return "cycles", sorted(values[-period:], reverse=True)
    if np.diff(tail).max(initial=0) <= SAME * scale:
        return "falls", values[-1:]
    return "oscillates", sorted(values[-2:], reverse=True)


def _starts(settings: Settings) -> dict[str, Any]:
    problem = settings.problem
    n, m, r = problem.shape
    random = tuple(
        x * math.sqrt(problem.largest) for x in random_start(problem.shape, settings.seed)
    )
    is_example = r == 2 and problem.V.fractions == IDENTITY
    start = settings.start or ((np.ones((n, r)), np.ones((r, m))) if is_example else None)
    starts = dict.fromkeys(("concurrent", "alternating", "mwu"), start or random)
    return starts | ({"mwu-random-start": random} if start else {})


def run(settings: Settings, runs: Runs) -> Findings:
    if settings.steps > MAX_STEPS:
        raise UnfitSettingsError(f"figure-2 keeps every step, so it takes at most {MAX_STEPS:,}")
    norm_squared = float(np.sum(settings.problem.V.dense() ** 2))
    results = {
        name: runs.one(name, partial(follow, settings, name, *pair))
        for name, pair in _starts(settings).items()
    }
    methods = {}
    for name, found in results.items():
        overflowed = found["verdict"] is None
        kind, values = ("overflows", []) if overflowed else behaviour(found["values"], norm_squared)
        methods[name] = {"behaviour": kind, "objective": values, "verdict": found["verdict"]}
    trace = [
        {
            "method": name,
            "step": step,
            "objective": F,
            "relative_error": math.sqrt(F / norm_squared),
        }
        for name, found in results.items()
        for step, F in enumerate(found["values"])
    ]
    reproduces = methods["concurrent"]["behaviour"] in ("cycles", "oscillates")
    reproduces &= methods["alternating"]["behaviour"] in ("settles", "falls")
    summary = {"reproduces": reproduces, "methods": methods}
    rows = [
        (name, one["behaviour"], _values(one), one["verdict"] or "-")
        for name, one in methods.items()
    ]
    overview = Overview(rows, ("method", "F in the end", "at", "last point"))
    return Findings(_finding(reproduces, methods), summary, {"trace": trace}, overview)


def _values(method: dict[str, Any]) -> str:
    return " and ".join(f"{value:.6g}" for value in method["objective"])


def _finding(reproduces: bool, methods: dict[str, Any]) -> str:
    def clause(name: str) -> str:
        one = methods[name]
        verb = {"settles": "settles at", "falls": "is still falling at", "overflows": "overflows"}
        text = f"{_NAMES[name]} {verb.get(one['behaviour'], one['behaviour'] + ' through')}"
        text += f" F = {_values(one)}" if one["objective"] else ""
        return f"{text} ({one['verdict']})" if one["behaviour"] == "settles" else text

    contrast = "reproduces" if reproduces else "does not show here"
    others = ", and ".join(clause(name) for name in methods if name not in _LEE_SEUNG)
    return (
        f"The paper's contrast {contrast}: {clause('concurrent')}, and {clause('alternating')}. "
        f"From the same start {others}."
    )


@drawing.drawn
def plot(result: StudyResult) -> Any:
    figure, (first, whole) = drawing.panels(2)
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
    drawing.log_y(whole)
    for axes in (first, whole):
        axes.set_ylabel("F = ‖V − WH‖²")
        drawing.in_steps(axes)
    figure.legend(loc="outside lower center", ncols=4, frameon=False, markerscale=3)
    return figure


DEFAULTS = {"V": IDENTITY, "rank": 2, "seed": 0, "start": None, "steps": 200}
STUDY = Study(DEFAULTS, run, {"figure-2.png": plot})
