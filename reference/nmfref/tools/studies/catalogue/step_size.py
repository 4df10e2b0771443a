"""The step rules side by side, and the largest monotone step."""

import math
from functools import partial
from typing import Any

import numpy as np

from nmfref import drawing
from nmfref.drawing import BLUE, ORANGE, PINK, PREDICTED, RED
from nmfref.engines.batch import run_batch
from nmfref.engines.driver import Run, drive
from nmfref.engines.engine import StepError, on_simplex
from nmfref.engines.largest_step import count_leading_true, descends, perturbed, step_size_grid
from nmfref.engines.numpy_engine import FloatEngine
from nmfref.landscape.simplex import spectrum
from nmfref.landscape.simplex.objective import flatten
from nmfref.tools.studies.framework import EXAMPLE, Study
from nmfref.tools.studies.framework.result import (
    Findings,
    Overview,
    StudyResult,
    Table,
    column,
    where,
)
from nmfref.tools.studies.framework.runs import Job, Runs, UnfitSettingsError
from nmfref.tools.studies.framework.settings import Settings
from nmfref.tools.studies.parts import step_size_by_rule as by_rule
from nmfref.tools.studies.parts.starts import (
    RULE_COLOURS,
    first_start,
    groups_of_starts,
    random_starts,
    rule_sizes,
    steps_with,
)
from nmfref.tools.studies.parts.step_size_by_rule import NEAR, TOL

SWEEP_STEPS = 2_000
STARTS_A_JOB = 4
RUN_NAMES = (
    "The runs `paper`, `safe` and `constant` use ε = 1/C², ε = 1/2 and the largest ε found at "
    "which F never rises from their shared start. The run `search` uses line search."
)
RUN_NAMES_OF_A_RULE = (
    "The run `constant` uses the largest ε found at which F never rises from the first start. The "
    "runs `half` and `quarter` use a half and a quarter of that ε, from the same start."
)
OUTCOMES = ("monotone", "rose", "left_simplex")


def sweep(settings: Settings, indices: range) -> list[list[int]]:
    """For each of these starts and each ε of the grid, an index into OUTCOMES."""
    U = settings.problem.dense_U()
    epsilons = step_size_grid(U)
    W, H = (np.repeat(x, len(epsilons), axis=0) for x in random_starts(settings, indices))
    sizes, outcomes = np.tile(epsilons, len(indices)), np.zeros(len(W), int)
    for steps in (10, SWEEP_STEPS):  # most that fail do so at once, and need not be carried along
        alive = np.flatnonzero(outcomes == 0)
        batch = run_batch(U, W[alive], H[alive], sizes[alive], min(steps, settings.steps))
        outcomes[alive] = np.where(batch.stopped, 2, batch.rose)
    return outcomes.reshape(len(indices), -1).tolist()


def _drive(settings: Settings, epsilon: float | None) -> Run:
    engine = FloatEngine(settings.problem.dense_U())
    start = on_simplex(engine, *first_start(settings))
    return drive(engine, steps_with(engine, start, epsilon), settings.steps, TOL)


def follow_rule(settings: Settings, epsilon: float | None) -> dict[str, Any]:
    """The first start's run under a constant ε, or under the search if there is none."""
    try:
        run = _drive(settings, epsilon)
    except StepError:
        return {"status": "left-simplex", "rises": None, "trace": []}
    norm = np.linalg.norm(settings.problem.dense_U())
    trace = [[step, math.sqrt(F) / norm, residual] for step, F, residual in run.trace]
    return {"status": run.status, "rises": run.rises, "trace": trace}


def largest_step_at_limit(settings: Settings) -> dict[str, float | None]:
    """The largest monotone ε beside the search's limit: found by trial, and predicted."""
    run = _drive(settings, None)
    if run.last.kkt_residual > NEAR:
        return {"observed": None, "predicted": None}
    U, (W, H) = settings.problem.dense_U(), run.state[:2]
    objective = settings.objective(20)
    predicted = spectrum.largest_stable_step(objective, objective.vector(flatten(W, H)))
    epsilons, pair = step_size_grid(U), perturbed(W, H)
    for _ in range(3):
        passed = count_leading_true(descends(U, *pair, epsilons, SWEEP_STEPS))
        if passed in (0, len(epsilons)):
            return {"observed": None, "predicted": None}
        epsilons = np.linspace(epsilons[passed - 1], epsilons[passed], 12)
    return {"observed": float(epsilons[0]), "predicted": predicted}


def run(settings: Settings, runs: Runs) -> Findings:
    if not settings.rule.has_step:
        raise UnfitSettingsError(f"{settings.rule.name} has no step size to study")
    epsilons = (
        step_size_grid(settings.problem.dense_U()) if settings.is_mwu else by_rule.grid(settings)
    )
    jobs: dict[str, Job] = {
        f"sweep-{group[0]}": partial(sweep if settings.is_mwu else by_rule.sweep, settings, group)
        for group in groups_of_starts(settings, STARTS_A_JOB)
    }
    outcomes = np.concatenate(list(runs.many("step sizes", jobs).values()))
    if outcomes[:, 0].any():  # the MWU's grid begins at the safe step, which never fails
        raise UnfitSettingsError(
            f"{settings.rule.name} does not descend even with ε = {epsilons[0]:g}"
        )
    edges = [float(epsilons[count_leading_true(row == 0) - 1]) for row in outcomes]
    rules: dict[str, Any]
    if settings.is_mwu:
        rules = rule_sizes(settings.problem, edges[0])
        jobs = {f"rule-{name}": partial(follow_rule, settings, rules[name]) for name in rules}
        jobs["edge"] = partial(largest_step_at_limit, settings)
    else:
        rules = {"quarter": edges[0] / 4, "half": edges[0] / 2, "constant": edges[0]}
        jobs = {f"rule-{name}": partial(by_rule.follow, settings, rules[name]) for name in rules}
        jobs["edge"] = partial(by_rule.largest_step_at_limit, settings, rules["half"])
    results = runs.many("step rules", jobs)
    limit = results.pop("edge")
    traces = dict(zip(rules, results.values(), strict=True))
    tables = {
        "rules": [_rule_row(rule, rules[rule], found) for rule, found in traces.items()],
        "trace": [
            {"rule": rule, "step": step, "relative_error": error, "kkt_residual": residual}
            for rule, found in traces.items()
            for step, error, residual in found["trace"]
        ],
        "sweep": [
            {"step_size": float(epsilon)}
            | {name: int((column == code).sum()) for code, name in enumerate(OUTCOMES)}
            for epsilon, column in zip(epsilons, outcomes.T, strict=True)
        ],
    }
    summary = {
        "monotone_for_all_starts_up_to": min(edges),
        "monotone_for_some_start_up_to": max(edges),
        "observed_edge_at_limit": limit["observed"],
        "predicted_edge_at_limit": limit["predicted"],
    }
    finding = _finding(settings, tables["rules"], edges, limit)
    return Findings(finding, summary, tables, _overview(tables["rules"]))


def _rule_row(rule: str, epsilon: float | None, found: dict[str, Any]) -> dict[str, Any]:
    steps, error, residual = found["trace"][-1] if found["trace"] else (None, None, None)
    return {
        "rule": rule,
        "step_size": epsilon,
        "status": found["status"],
        "steps": steps,
        "relative_error": error,
        "kkt_residual": residual,
        "rises": found["rises"],
    }


def _finding(settings: Settings, rules: Table, edges: list[float], limit: dict[str, Any]) -> str:
    done = [f"`{x['rule']}` ({x['steps']:,} steps)" for x in rules if x["status"] == "converged"]
    starts = "the one random start" if len(edges) == 1 else f"any of {len(edges):,} random starts"
    text = f"With a constant step up to ε = {min(edges):g}, F never rises from {starts}."
    if max(edges) > min(edges):
        text += f" Some of the starts allow ε up to {max(edges):g}."
    if limit["observed"] is None:
        text += " The largest such ε near a limit could not be measured."
    else:
        text += (
            f" From a start close to the limit, F never rises up to ε = {limit['observed']:.4g}. "
            f"The Jacobian there predicts stability up to ε = {limit['predicted']:.4g}."
        )
    race = f"these runs converge: {', '.join(done)}" if done else "none of these runs converges"
    names = RUN_NAMES if settings.is_mwu else RUN_NAMES_OF_A_RULE
    return f"{text} {names} Within {settings.steps:,} steps, {race}."


def _overview(rules: Table) -> Overview:
    def shown(value: float | None) -> str:
        return "-" if value is None else f"{value:.4g}"

    keys = ("step_size", "relative_error", "kkt_residual", "rises")
    rows = [(row["rule"], row["status"], *(shown(row[key]) for key in keys)) for row in rules]
    return Overview(rows, ("rule", "status", "ε", "‖V − WH‖/‖V‖", "KKT residual", "rises"))


@drawing.drawn
def plot(result: StudyResult) -> Any:
    figure, (left, right) = drawing.panels(2)
    for rule in result.tables["rules"]:
        rows = where(result.tables["trace"], rule=rule["rule"])[1:]
        size = f", ε = {rule['step_size']:.3g}" if rule["step_size"] else ""
        label = rule["rule"] + size + " (left the simplex)" * (rule["status"] == "left-simplex")
        colour = RULE_COLOURS.get(rule["rule"], {"quarter": PINK, "half": ORANGE}.get(rule["rule"]))
        left.plot(column(rows, "step"), column(rows, "kkt_residual"), color=colour, label=label)
    left.set(ylabel="KKT residual", title="The step rules, from one start")
    drawing.in_steps(left)
    drawing.log_y(left)
    left.legend()
    sweep, summary = result.tables["sweep"], result.summary
    labels = {"monotone": "F never rises", "rose": "F rises", "left_simplex": "leaves the simplex"}
    if "method" in result.settings:
        labels["left_simplex"] = "the rule fails"
    shares = [100 * column(sweep, key) / result.settings["starts"] for key in labels]
    sizes, colours = column(sweep, "step_size"), (BLUE, ORANGE, "#dddddd")
    right.stackplot(sizes, shares, labels=labels.values(), colors=colours, step="post")
    if summary["observed_edge_at_limit"]:
        observed, predicted = summary["observed_edge_at_limit"], summary["predicted_edge_at_limit"]
        right.axvline(
            observed, color=RED, linewidth=3, label=f"largest ε near the limit, {observed:.4g}"
        )
        right.axvline(predicted, label=f"predicted, {predicted:.4g}", **PREDICTED)
    right.set(xscale="log", xlabel="constant ε", ylabel="% of random starts", ylim=(0, 100))
    right.set(xlim=(sizes[0], sizes[-1]), title="Where a constant step stops being monotone")
    figure.legend(
        *right.get_legend_handles_labels(), loc="outside lower right", ncols=5, frameon=False
    )
    return figure


STUDY = Study(
    EXAMPLE | {"method": "mwu", "starts": 32, "steps": 20_000}, run, {"step-size.png": plot}
)
