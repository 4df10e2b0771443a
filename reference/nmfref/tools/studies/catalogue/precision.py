"""Where float32 and float64 depart from the exact run.

A float run has *parted* once its KKT residual is off from the true one by a factor of 2. It has
*stalled* once that residual is also within a factor of 2 of the least that it ever reaches, while
the true one goes on to fall a hundred times lower.
"""

from functools import partial
from itertools import chain, islice
from typing import Any

import numpy as np

from nmfref import drawing
from nmfref.core.report import Progress
from nmfref.drawing import BLUE, GREY, PREDICTED, RED
from nmfref.engines.driver import Stepper
from nmfref.engines.engine import on_simplex
from nmfref.engines.mwu import constant_steps
from nmfref.engines.numpy_engine import FloatEngine
from nmfref.engines.residual import kkt_residual
from nmfref.landscape.simplex.objective import SimplexObjective, Vector, flatten
from nmfref.tools.studies.catalogue.enclosure import bounds
from nmfref.tools.studies.framework import ONE_RUN, Study
from nmfref.tools.studies.framework.result import (
    Findings,
    Overview,
    StudyResult,
    Table,
    column,
    where,
)
from nmfref.tools.studies.framework.runs import Runs
from nmfref.tools.studies.framework.settings import Settings
from nmfref.tools.studies.parts import any_rule, high_precision
from nmfref.tools.studies.parts.starts import (
    StartAndStep,
    choose_start_and_step,
    descent_note,
    method_label,
)

FORMATS = ("float32", "float64")
DEEP_ENOUGH = 1e-22  # a true residual at which both formats are long left behind
GUARD_DIGITS = 30
ENCLOSURE_BUDGET = 2e7  # in the units of `_enclosure_is_affordable`: about ten seconds


def true_run(settings: Settings, start: StartAndStep, progress: Progress | None) -> dict[str, Any]:
    """High-precision iterates at checkpoints that are 3% apart."""
    engine = high_precision.engine_for(settings.problem, settings.digits + GUARD_DIGITS)
    if settings.is_mwu:
        states = constant_steps(engine, on_simplex(engine, start.W, start.H), start.epsilon)
    else:
        objective = settings.objective(settings.digits + GUARD_DIGITS)
        rule = any_rule.PreciseRule(settings, objective, start.epsilon)
        pairs = chain([(start.W, start.H)], rule.runner.steps(start.W, start.H))
        states = (high_precision.state_at(engine, objective, rule.point(x)) for x in pairs)
    stepper, points = Stepper(engine, states), []
    while stepper.step < settings.steps:
        state = stepper.advance(min(stepper.step // 32 + 1, settings.steps - stepper.step))
        points.append([stepper.step, high_precision.pack(high_precision.point_of(engine, state))])
        if progress:
            progress("the true trajectory", stepper.step, settings.steps)
        with engine.working_precision():
            if engine.real(kkt_residual(state, engine.norm)) < DEEP_ENOUGH:
                break
    return {"points": points, "rises": stepper.rises}


def float_run(
    settings: Settings, start: StartAndStep, name: str, steps: list[int]
) -> list[list[float]]:
    """The same run in one float format, from the true start rounded to it."""
    engine = FloatEngine(settings.problem.dense_U(), getattr(np, name))
    total = sum(map(sum, start.W)) + sum(map(sum, start.H))
    W, H = (engine.array([[x / total for x in row] for row in f]) for f in (start.W, start.H))
    stepper = Stepper(engine, constant_steps(engine, engine.evaluate(W, H), start.epsilon))
    return [flatten(*stepper.advance(step - stepper.step)[:2]).tolist() for step in steps]


def float_run_of_rule(
    settings: Settings, start: StartAndStep, name: str, steps: list[int]
) -> list[list[float]]:
    """In V's units, since dividing by C would round again."""
    runner = any_rule.float_runner(settings, settings.rule, start.epsilon, getattr(np, name))
    pairs = enumerate(islice(runner.steps(start.W, start.H), steps[-1]), 1)
    return [flatten(*pair).tolist() for step, pair in pairs if step in steps]


def _enclosure_is_affordable(settings: Settings, start: StartAndStep, steps: int) -> bool:
    """Balls lose about ε‖U‖ bits a step, and a product costs the 1.6th power of its bits."""
    n, m, r = settings.problem.shape
    bits = 4 * settings.digits + steps * float(start.epsilon) / (16 * r * r * (n * m) ** 0.5)
    return (n * m * r + 20) * steps * (1 + (bits / 1000) ** 1.6) <= ENCLOSURE_BUDGET


def _certified(
    settings: Settings,
    runs: Runs,
    start: StartAndStep,
    objective: SimplexObjective,
    steps: list[int],
) -> dict[int, Vector]:
    """The true iterates that enclosures can be afforded for, as lower bounds on the simplex."""
    near = [step for step in steps if _enclosure_is_affordable(settings, start, step)]
    job = partial(bounds, settings, start, near, runs.inner_progress)
    return {
        step: objective.vector(lower for lower, _ in found["bounds"]) / objective.C
        for step, found in zip(near, runs.one("enclosures", job) if near else [], strict=False)
    }


def run(settings: Settings, runs: Runs) -> Findings:
    start, digits = choose_start_and_step(settings, runs), settings.digits + GUARD_DIGITS
    objective = settings.objective(digits)
    truth = runs.one("true", partial(true_run, settings, start, runs.inner_progress))
    steps = [step for step, _ in truth["points"]]
    in_floats, unit = (float_run, 1) if settings.is_mwu else (float_run_of_rule, objective.C)
    floats = {
        name: runs.one(name, partial(in_floats, settings, start, name, steps)) for name in FORMATS
    }
    certified = _certified(settings, runs, start, objective, steps) if settings.is_mwu else {}
    engine = high_precision.engine_for(settings.problem, digits)

    def residual(x: Vector) -> float:
        """Taken at high precision, since a float's own rounding can hide it."""
        state = high_precision.state_at(engine, objective, x)
        with engine.working_precision():
            return float(engine.real(kkt_residual(state, engine.norm)))

    rows = []
    for index, (step, packed) in enumerate(truth["points"]):
        x = certified[step] if step in certified else high_precision.unpack(objective, packed)
        rigor = "interval" if step in certified else "numerical"
        rows.append(row := {"step": step, "rigor": rigor, "true_residual": residual(x)})
        for name in FORMATS:
            rounded = objective.vector(floats[name][index]) / unit
            row[f"{name}_error"] = float(objective.norm(rounded - x) / objective.norm(x))
            row[f"{name}_residual"] = residual(rounded)
    formats = {name: departure_and_stall_steps(rows, name) for name in FORMATS}
    summary = start.summary() | {
        "steps": steps[-1],
        "rises": truth["rises"],
        "enclosed_to_step": max(certified, default=0),
        **formats,
    }
    sentences = [_sentence(name, formats[name], steps[-1]) for name in FORMATS]
    method = start if start.epsilon else settings.rule.name
    finding = f"With {method}, {'; '.join(sentences)}. "
    finding += _rigor_sentence(summary, rows, settings.digits)
    finding += descent_note(truth["rises"]) * settings.rule.has_step
    decided = all(found["stalls_at_step"] is not None for found in formats.values())
    if not decided and steps[-1] == settings.steps:
        finding += " Take more steps to see both formats stall."
    return Findings(finding, summary, {"trajectory": rows}, _overview(formats), decided)


def departure_and_stall_steps(rows: Table, name: str) -> dict[str, Any]:
    """The first checkpoints at which a format has parted and has stalled, if it does."""
    series = [(row["step"], row[f"{name}_residual"], row["true_residual"]) for row in rows]
    floor = min(own for _, own, _ in series)
    parted = next((step for step, own, true in series if not true / 2 <= own <= 2 * true), None)
    stalled = (step for step, own, _ in series if parted and step >= parted and own <= 2 * floor)
    return {
        "parts_at_step": parted,
        "stalls_at_step": next(stalled, parted) if series[-1][2] < floor / 100 else None,
        "least_residual": floor,
        "largest_error": max(row[f"{name}_error"] for row in rows),
    }


def _sentence(name: str, found: dict[str, Any], steps: int) -> str:
    if found["parts_at_step"] is None:
        return f"{name} follows the exact run for all {steps:,} steps"
    parts = f"{name} departs from the exact run by step {found['parts_at_step']:,}"
    if found["stalls_at_step"] is None:
        return parts
    return f"{parts} and stalls at a KKT residual of {found['least_residual']:.1e}"


def _rigor_sentence(summary: dict[str, Any], rows: Table, digits: int) -> str:
    reach = f"The exact run reaches a residual of {rows[-1]['true_residual']:.1e}"
    if all(row["rigor"] == "interval" for row in rows):
        return f"{reach}, and is enclosed to {digits} digits at every checkpoint."
    if not summary["enclosed_to_step"]:
        return f"{reach}. It is computed with {digits + GUARD_DIGITS} digits, without a proof."
    return (
        f"{reach}. It is enclosed to {digits} digits up to step {summary['enclosed_to_step']:,}, "
        f"and from there is a {digits + GUARD_DIGITS}-digit run without a proof."
    )


def _overview(formats: dict[str, dict[str, Any]]) -> Overview:
    rows = [
        (
            name,
            found["parts_at_step"] or "-",
            found["stalls_at_step"] or "-",
            f"{found['least_residual']:.1e}",
            f"{found['largest_error']:.1e}",
        )
        for name, found in formats.items()
    ]
    return Overview(
        rows, ("format", "departs at step", "stalls at step", "least residual", "largest error")
    )


@drawing.drawn
def plot(result: StudyResult) -> Any:
    figure, (left, right) = drawing.panels(2)
    rows = result.tables["trajectory"]
    steps = column(rows, "step")
    for name, colour in (("float32", RED), ("float64", BLUE)):
        left.plot(steps, column(rows, f"{name}_residual"), color=colour, linewidth=2, label=name)
        right.plot(steps, column(rows, f"{name}_error"), color=colour, label=name)
        rounding = np.finfo(getattr(np, name)).eps / 2
        right.axhline(rounding, color=colour, linestyle=":", label=f"one rounding in {name}")
        for row in where(rows, step=result.summary[name]["parts_at_step"]):
            place = (row["step"], row[f"{name}_residual"])
            left.plot(*place, "o", color=colour)
            left.annotate(f"departs at {place[0]:,}", place, (5, 7), textcoords="offset points")
    enclosed = len(where(rows, rigor="interval"))
    truth = column(rows, "true_residual")
    if enclosed:
        left.plot(steps[:enclosed], truth[:enclosed], label="true (enclosed)", **PREDICTED)
    if enclosed < len(rows):
        style = PREDICTED | {"color": GREY, "linestyle": ":", "linewidth": 1.5}
        left.plot(steps[enclosed:], truth[enclosed:], label="true (not enclosed)", **style)
    left.set(ylabel="KKT residual", title=f"Where floats stall ({method_label(result)})")
    right.set(ylabel="relative distance from the true iterate", title="Error of the float runs")
    for axes in (left, right):
        drawing.in_steps(axes)
        drawing.log_y(axes)
        axes.legend()
    return figure


STUDY = Study(
    ONE_RUN | {"method": "mwu", "rank": 1, "steps": 100_000, "digits": 50},
    run,
    {"precision.png": plot},
)
