"""Several methods side by side, from the same starts."""

import math
import statistics
import time
from collections import Counter
from fractions import Fraction
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from nmfref import drawing
from nmfref.core.report import counted
from nmfref.drawing import BLUE, GREEN, GREY, ORANGE, PINK, RED
from nmfref.engines.driver import Stepper, status_of, until_stopped
from nmfref.engines.update_rules.rule import Rule, UndefinedStepError
from nmfref.tools.certify import certify
from nmfref.tools.factor.options import no_float_warnings
from nmfref.tools.studies.framework import EXAMPLE, Study
from nmfref.tools.studies.framework.result import (
    Findings,
    Overview,
    StudyResult,
    Table,
    column,
    where,
)
from nmfref.tools.studies.framework.runs import Runs, UnfitSettingsError
from nmfref.tools.studies.framework.settings import Settings
from nmfref.tools.studies.parts import any_rule
from nmfref.tools.studies.parts.starts import groups_of_starts

STARTS_A_JOB = 5
TIMED_STEPS = 200
MAX_RUNS = 20_000
KINDS = {
    "best": ("second-order, lowest F found", BLUE),
    "other_minimum": ("second-order, higher F", GREEN),
    "saddle": ("saddle", RED),
    "not_kkt": ("fixed, not KKT", PINK),
    "no_verdict": ("converged, no verdict", ORANGE),
    "unconverged": ("unconverged", "#cccccc"),
    "undefined": ("rule undefined", GREY),
}


def checkpoints(steps: int) -> list[int]:
    """Every step at first, and then about 12% apart."""
    found = [0]
    while found[-1] < steps:
        found.append(min(steps, found[-1] + found[-1] // 8 + 1))
    return found


def one_run(settings: Settings, rule: Rule, step: Fraction | None, index: int) -> dict[str, Any]:
    """F is looked at on every step, so that every rise is seen."""
    setup = any_rule.prepared_run(settings, rule, step, any_rule.start_of(settings, index))
    engine, method, wanted = setup.arithmetic.engine, setup.method, set(checkpoints(settings.steps))
    stepper = Stepper(engine, method.states, is_multiplicative=method.is_multiplicative)

    def observed() -> tuple[int, float, float]:
        error = math.sqrt(engine.objective(stepper.state)) / float(engine.norm)
        if not math.isfinite(error):
            raise UndefinedStepError(f"at step {stepper.step:,}, {rule.name} overflows")
        return stepper.step, error, stepper.kkt_residual()

    try:
        with no_float_warnings():
            states = until_stopped(stepper, setup.steps, setup.tol, method.on_simplex, None)
            trace = [observed() for _ in states if stepper.step in wanted] + [observed()]
    except UndefinedStepError as error:
        return {"kind": "undefined", "error": str(error)}
    status = status_of(stepper, setup.tol, method.on_simplex)
    kind = "not_kkt" if status == "fixed-point" else "unconverged"
    if status == "converged":
        verdict = certify(settings.V, *setup.arithmetic.factors(stepper.state), prove=False).verdict
        kind = {"second-order": "other_minimum", "saddle": "saddle"}.get(verdict, "no_verdict")
    (t, _, residual), half = trace[-1], min(trace, key=lambda x: abs(x[0] - trace[-1][0] / 2))
    rate = (residual / half[2]) ** (1 / (t - half[0])) if t > half[0] and half[2] else None
    errors = [error for _, error, _ in trace]
    return {"kind": kind, "steps": t, "rate": rate, "rises": stepper.rises, "errors": errors}


def some_runs(settings: Settings, rule: Rule, step: Fraction | None, indices: range) -> Table:
    """With the CPU time of a step, taken apart from the run and its checks."""
    found = [one_run(settings, rule, step, index) for index in indices]
    for index, run in zip(indices, found, strict=True):
        if count := min(run.get("steps", 0), TIMED_STEPS):
            start = any_rule.start_of(settings, index)
            if rule.is_mwu_or_slack:
                steps = islice(
                    any_rule.prepared_run(settings, rule, step, start).method.states, 1, None
                )
            else:
                steps = islice(
                    any_rule.float_runner(settings, rule, step).unchecked_steps(start), None
                )
            with np.errstate(all="ignore"):
                began = time.thread_time()
                sum(1 for _ in islice(steps, count))
                run["seconds_per_step"] = (time.thread_time() - began) / count
    return found


def run(settings: Settings, runs: Runs) -> Findings:
    if settings.starts * len(settings.methods) > MAX_RUNS:
        raise UnfitSettingsError(f"starts times methods must be at most {MAX_RUNS:,}")
    sizes = [
        None if rule.uses_built_in_rule else any_rule.step_of(settings, runs, rule, f"step-{k}")
        for k, rule in enumerate(settings.methods)
    ]
    names, groups = _names(settings.methods, sizes), groups_of_starts(settings, STARTS_A_JOB)
    rules, steps = (
        dict(zip(names, settings.methods, strict=True)),
        dict(zip(names, sizes, strict=True)),
    )
    jobs = {
        f"method-{k}-starts-{group[0]}": partial(some_runs, settings, rule, steps[name], group)
        for k, (name, rule) in enumerate(rules.items())
        for group in groups
    }
    results = iter(runs.many("batches of runs", jobs).values())
    ends = {name: [end for _ in groups for end in next(results)] for name in rules}
    for own in ends.values():
        if all("error" in end for end in own):
            raise UnfitSettingsError(own[0]["error"])
    least = min(end["errors"][-1] for own in ends.values() for end in own if "errors" in end)
    for end in (end for own in ends.values() for end in own if end["kind"] == "other_minimum"):
        if end["errors"][-1] ** 2 <= least**2 + 10 * settings.tol:
            end["kind"] = "best"
    methods = [_row(name, steps[name], ends[name]) for name in rules]
    tables = {
        "methods": methods,
        "trace": [x for row in methods for x in _trace(settings, row, ends[row["method"]], least)],
        "starts": [
            {"method": name, "start": index, "kind": end["kind"]}
            | {"relative_error": end["errors"][-1] if "errors" in end else None}
            | {key: end.get(key) for key in ("steps", "rate", "rises")}
            for name, own in ends.items()
            for index, end in enumerate(own)
        ],
    }
    converged = [row for row in methods if row["seconds"] is not None]
    fastest = min(converged, key=lambda row: row["seconds"], default=None)
    summary = {"least_relative_error": least, "fastest": fastest and fastest["method"]}
    errors = [end["error"] for own in ends.values() for end in own if "error" in end]
    finding = _finding(settings, methods, converged)
    finding += (
        f" {counted(len(errors), 'run')} failed. The first failure: {errors[0]}." if errors else ""
    )
    return Findings(finding, summary, tables, _overview(methods), bool(converged))


def _names(rules: tuple[Rule, ...], sizes: list[Fraction | None]) -> list[str]:
    """Rules of one name are told apart by their ε, and failing that by a number."""
    counts = Counter(rule.name for rule in rules)
    names = [
        rule.name + (f" (ε = {float(size):g})" if size and counts[rule.name] > 1 else "")
        for rule, size in zip(rules, sizes, strict=True)
    ]
    return [
        name + f" ({names[: k + 1].count(name)})" * (names.count(name) > 1)
        for k, name in enumerate(names)
    ]


def _median(values: Any) -> Any:
    known = [value for value in values if value is not None]
    return statistics.median(known) if known else None


def _row(name: str, step: Fraction | None, ends: Table) -> dict[str, Any]:
    """A run that did not converge counts as endless, so a median needs most of them to."""
    failed = ("not_kkt", "unconverged", "undefined")
    steps = statistics.median(math.inf if x["kind"] in failed else x["steps"] for x in ends)
    each, counts = (
        _median(end.get("seconds_per_step") for end in ends),
        Counter(x["kind"] for x in ends),
    )
    return {
        "method": name,
        "step_size": float(step) if step else None,
        "steps": steps if steps < math.inf else None,
        "seconds": steps * (each or 0) if steps < math.inf else None,
        "seconds_per_step": each,
        "relative_error": _median(end["errors"][-1] for end in ends if "errors" in end),
        "rate": _median(end.get("rate") for end in ends),
        "rises": sum(end.get("rises", 0) for end in ends),
    } | {kind: counts[kind] / len(ends) for kind in KINDS}


def _trace(settings: Settings, row: dict[str, Any], ends: Table, least: float) -> Table:
    """The median over the starts. A run that has stopped keeps its last error."""
    errors = [end["errors"] for end in ends if "errors" in end]
    return [
        {"method": row["method"], "step": step, "seconds": step * (row["seconds_per_step"] or 0)}
        | {"relative_error": (error := _median(x[min(k, len(x) - 1)] for x in errors))}
        | {"excess_error": error - least}
        for k, step in enumerate(checkpoints(settings.steps)[: max(map(len, errors))])
    ]


def _finding(settings: Settings, methods: Table, converged: Table) -> str:
    goal = f"a KKT residual of {settings.tol:g} in {settings.steps:,} steps"
    text = f"From {counted(settings.starts, 'shared start')}, "
    if not converged:
        return f"{text}no method reaches {goal} in more than half of its runs."
    fastest, fewest = (min(converged, key=lambda row: row[key]) for key in ("seconds", "steps"))
    other = "" if fewest is fastest else f"{fewest['method']} takes "
    text += (
        f"{fastest['method']} takes the least time to converge, and {other}the fewest "
        f"steps (a median of {fewest['steps']:,.12g})."
    )
    for names, words in (
        (
            [x["method"] for x in methods if x not in converged],
            f"Half the runs or more miss {goal}",
        ),
        ([x["method"] for x in methods if x["saddle"]], "Some runs end at a saddle"),
        ([x["method"] for x in methods if x["rises"]], "F rises"),
    ):
        text += f" {words} with {', '.join(names)}." * bool(names)
    return text


def _overview(methods: Table) -> Overview:
    def shown(value: Any, form: str) -> str:
        return "-" if value is None else format(value, form)

    def label(row: dict[str, Any]) -> str:
        size = f" (ε = {row['step_size']:g})" if row["step_size"] else ""
        return row["method"] if size in row["method"] else row["method"] + size

    kinds = [kind for kind in KINDS if any(row[kind] for row in methods)]
    rows = [
        (
            label(row),
            shown(row["steps"], ",.12g"),
            shown(row["seconds"] and 1000 * row["seconds"], ".3g"),
            shown(row["relative_error"], ".6g"),
            shown(row["rate"], ".4f"),
            f"{row['rises']:,}",
            *(f"{row[kind]:.0%}" for kind in kinds),
        )
        for row in methods
    ]
    header = ["method", "steps", "ms", "‖V − WH‖/‖V‖", "rate", "rises"]
    return Overview(rows, header + [kind.replace("_", " ") for kind in kinds])


@drawing.drawn
def plot(result: StudyResult) -> Any:
    figure, (by_step, by_time, shares) = drawing.panels(3, height=4.2)
    methods = result.tables["methods"]
    for k, row in enumerate(methods):
        rows = where(result.tables["trace"], method=row["method"])[1:]
        excess = np.maximum(column(rows, "excess_error"), 1e-16)
        style = {"color": drawing.COLOURS[k % 6], "linestyle": "--" if k >= 6 else "-"}
        by_step.plot(column(rows, "step"), excess, label=row["method"].lstrip("_"), **style)
        by_time.plot(column(rows, "seconds"), excess, **style)
    for axes, label in ((by_step, "step"), (by_time, "CPU seconds")):
        axes.set(xlabel=label, ylabel="relative error minus the best found")
        axes.set(
            xscale="log",
            yscale="log",
            title=f"Median error by {label.replace('CPU seconds', 'time')}",
        )
    figure.legend(loc="outside lower left", ncols=6, frameon=False)
    left = np.zeros(len(methods))
    for kind, (label, colour) in KINDS.items():
        if (widths := 100 * column(methods, kind)).any():
            shares.barh(range(len(methods)), widths, 0.7, left, color=colour, label=label)
            left += widths
    shares.set_yticks(range(len(methods)), [row["method"] for row in methods])
    shares.invert_yaxis()
    shares.set(xlabel="% of starts", xlim=(0, 100), title="Where the runs end")
    shares.grid(False)
    figure.legend(
        *shares.get_legend_handles_labels(), loc="outside lower right", ncols=7, frameon=False
    )
    return figure


DEFAULTS = EXAMPLE | {
    "methods": ("mwu", "slack", "lee-seung", "momentum", "hals"),
    "step": None,
    "starts": 20,
    "steps": 2_000,
    "tol": 1e-8,
}
STUDY = Study(DEFAULTS, run, {"compare.png": plot})
