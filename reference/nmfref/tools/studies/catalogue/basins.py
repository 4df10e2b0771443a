"""Which exact family of KKT points each random start reaches."""

from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from nmfref import drawing
from nmfref.core.numbers import ratio_string
from nmfref.core.report import counted
from nmfref.drawing import BLUE, GREEN, GREY, ORANGE, PREDICTED, RED
from nmfref.engines.batch import run_batch
from nmfref.engines.driver import drive
from nmfref.engines.largest_step import large_monotone_step, warm_up_by_search
from nmfref.engines.mwu import damped_steps
from nmfref.engines.numpy_engine import FloatEngine
from nmfref.engines.residual import kkt_residual
from nmfref.engines.slack import balanced_start, with_slack
from nmfref.engines.update_rules.rule import UndefinedStepError
from nmfref.tools.studies.framework import EXAMPLE, Study
from nmfref.tools.studies.framework.result import (
    Findings,
    Overview,
    Plot,
    StudyResult,
    Table,
    column,
)
from nmfref.tools.studies.framework.runs import Runs, UnfitSettingsError
from nmfref.tools.studies.framework.settings import Settings
from nmfref.tools.studies.parts import any_rule, xy_portrait
from nmfref.tools.studies.parts.counting_limits import (
    CONFIDENCE,
    UNSETTLED,
    by_family,
    by_value,
    tally,
)
from nmfref.tools.studies.parts.starts import first_start, groups_of_starts, random_starts
from nmfsym.kkt import within_reach

STARTS_A_JOB = 500
SINGLE_RUNS_A_JOB = 25
ROUND = 250  # steps between tests for convergence
BACK_OFF = 0.7
MAX_STORED = 20_000_000  # entries of all the limits together
ROWS_SHOWN = 15


def first_step(settings: Settings) -> float:
    U = settings.problem.dense_U()
    W, H = warm_up_by_search(U, *first_start(settings))[:2]
    return large_monotone_step(U, W, H, min(settings.steps, 2_000))


def descend(settings: Settings, epsilon: float, indices: range) -> list[dict[str, Any]]:
    """Where these starts end, in V's units.

    The user's step is used as it is. Ours is only a ceiling: it is lowered wherever it would halve
    an entry, and a round in which F rose is taken again with a smaller one.
    """
    U, adapt = settings.problem.dense_U(), settings.step is None
    W, H = random_starts(settings, indices)
    state = run_batch(U, W, H, epsilon, 0).state
    W, H, F, residual = state.W, state.H, state.F, kkt_residual(state, np.linalg.norm(U))
    sizes, steps = np.full(len(W), epsilon), np.zeros(len(W), int)
    left, rose = np.zeros(len(W), bool), np.zeros(len(W), bool)
    for t in range(0, settings.steps, ROUND):
        if not (live := np.flatnonzero((residual > settings.tol) & ~left)).size:
            break
        count = min(ROUND, settings.steps - t)
        batch = run_batch(U, W[live], H[live], sizes[live], count, cap_step=adapt)
        keep = ~(batch.rose & adapt)
        sizes[live[~keep]] *= BACK_OFF
        kept, state = live[keep], batch.state
        W[kept], H[kept], F[kept] = state.W[keep], state.H[keep], state.F[keep]
        residual[kept] = kkt_residual(state, np.linalg.norm(U))[keep]
        steps[kept] += count
        left[kept], rose[kept] = batch.stopped[keep], rose[kept] | batch.rose[keep]
    C = settings.problem.C
    columns = {"W": W * C, "H": H * C, "objective": F * C**4, "kkt_residual": residual}
    columns |= {"steps": steps, "left": left, "rose": rose}
    return [{key: values[b].tolist() for key, values in columns.items()} for b in range(len(W))]


def descend_with_slack(settings: Settings, indices: range) -> list[dict[str, Any]]:
    """The same for the slack method, whose damped steps are chosen for one start at a time."""
    U, C, ends = settings.problem.dense_U(), settings.problem.C, []
    engine = FloatEngine(U)
    for index in indices:
        start = with_slack(engine, *balanced_start(U, settings.rank, [settings.seed, index]))
        states = damped_steps(engine, start)
        run = drive(engine, states, settings.steps, settings.tol, on_simplex=False)
        end: dict[str, Any] = {"W": (run.state.W * C).tolist(), "H": (run.state.H * C).tolist()}
        end |= {"objective": run.last.objective * C**4, "kkt_residual": run.last.kkt_residual}
        ends.append(end | {"steps": run.last.step, "left": False, "rose": bool(run.rises)})
    return ends


def descend_by_rule(settings: Settings, step: Fraction | None, indices: range) -> Table:
    """The same for any other method, as `factor` runs it."""
    ends = []
    for index in indices:
        start = any_rule.start_of(settings, index)
        setup = any_rule.prepared_run(settings, settings.rule, step, start)
        end = {"W": None, "H": None, "objective": None, "kkt_residual": None, "steps": None}
        try:
            run = setup.drive()
        except UndefinedStepError as error:
            ends.append(end | {"left": False, "rose": False, "error": str(error)})
            continue
        W, H = setup.arithmetic.factors(run.state)
        found = {"W": W.tolist(), "H": H.tolist(), "kkt_residual": run.last.kkt_residual}
        found |= {"objective": setup.arithmetic.objective(run.last.objective)}
        found |= {"steps": run.last.step, "left": False, "rose": bool(run.rises)}
        ends.append(found | {"fixed": run.status == "fixed-point"})
    return ends


def _ends(settings: Settings, runs: Runs) -> tuple[str | None, Table]:
    """The step, as text, and where each start ends."""
    step: str | None
    if settings.uses_built_in_rule("slack"):
        if settings.step:
            raise UnfitSettingsError("the slack method chooses its own steps here: give no step")
        step, job, size = "damped", partial(descend_with_slack, settings), SINGLE_RUNS_A_JOB
    elif not settings.is_mwu:
        own = any_rule.step_of(settings, runs, settings.rule)
        step, size = ratio_string(own) if own else None, SINGLE_RUNS_A_JOB
        job = partial(descend_by_rule, settings, own)
    else:
        epsilon = settings.step or Fraction(runs.one("step", partial(first_step, settings)))
        step, size = ratio_string(epsilon), STARTS_A_JOB
        job = partial(descend, settings, float(epsilon))
    jobs = {f"starts-{g[0]}": partial(job, g) for g in groups_of_starts(settings, size)}
    return step, [end for found in runs.many("batches of starts", jobs).values() for end in found]


def run(settings: Settings, runs: Runs) -> Findings:
    n, m, r = settings.problem.shape
    if settings.starts * (n + m) * r > MAX_STORED:
        raise UnfitSettingsError(
            f"at this size, take at most {MAX_STORED // ((n + m) * r):,} starts"
        )
    step, ends = _ends(settings, runs)
    if len(errors := [end["error"] for end in ends if "error" in end]) == len(ends):
        raise UnfitSettingsError(errors[0])
    if within_reach(n, m, r, on_simplex=False):
        found = runs.remember(
            "families",
            partial(by_family, settings, runs, ends),
            lambda found: found["enumeration"] == "complete",
        )
    else:
        found = by_value(settings, ends)
    basins = tally(found["outcomes"], found["groups"])
    starts = [
        {"start": index, "outcome": outcome}
        | {key: end[key] for key in ("objective", "kkt_residual", "steps")}
        for index, (outcome, end) in enumerate(zip(found["outcomes"], ends, strict=True))
    ]
    summary = {
        "step": step,
        "enumeration": found["enumeration"],
        "confidence": CONFIDENCE,
        "starts_with_a_rise": sum(end["rose"] for end in ends),
    } | {name.replace("-", "_"): found["outcomes"].count(name) for name in UNSETTLED}
    tables = {"basins": basins, "starts": starts}
    if settings.rule.is_mwu_or_slack:
        tables |= runs.remember("xy", xy_portrait.tables)
    decided = found["enumeration"] != "incomplete" and not summary["unmatched"]
    decided &= any(name not in UNSETTLED for name in found["outcomes"])
    finding = _finding(settings, basins, summary) + (
        f" The first failure: {errors[0]}." if errors else ""
    )
    return Findings(finding, summary, tables, _overview(basins), decided)


def _reached(basins: Table) -> Table:
    return [row for row in basins if row["count"] and row["outcome"] not in UNSETTLED]


def _finding(settings: Settings, basins: Table, summary: dict[str, Any]) -> str:
    reached = _reached(basins)

    def count(key: str, value: bool) -> int:
        return sum(row["count"] for row in reached if row[key] is value)

    total = sum(row["count"] for row in reached)
    rule = "the slack method" if settings.uses_built_in_rule("slack") else settings.rule.name
    if settings.is_mwu:
        rule = f"ε {'=' if settings.step else 'up to'} {float(Fraction(summary['step'])):g}"
    text = f"Of {settings.starts:,} starts with {rule}, {total:,} converge"
    if reached and summary["enumeration"] == "out-of-reach":
        text += (
            f", {reached[0]['count']:,} of them to the least F that was seen. No exact list of "
            "families is within reach at this size, so limits are grouped by F."
        )
    elif reached:
        text += (
            f": {count('global_minimum', True):,} to a family of global minima, "
            f"{count('second_order', True) - count('global_minimum', True):,} to another "
            f"second-order family, and {count('second_order', False):,} to a family of saddles."
        )
    else:
        text += "."
    notes = {
        "unconverged": f"the KKT residual is above {settings.tol:g} after {settings.steps:,} steps",
        "left_simplex": "a step would leave the simplex",
        "not_kkt": "the rule stops at a fixed point that is not a KKT point",
        "undefined": "the rule reaches a point where it is undefined",
        "unmatched": "the limit matches no listed family",
        "starts_with_a_rise": "F rose at least once",
    }
    for key, note in notes.items():
        text += f" In {counted(summary[key], 'run')}, {note}." if summary[key] else ""
    if summary["enumeration"] == "incomplete":
        text += " Listing the families timed out: run it again with a longer time-out."
    return text


def _rows_to_show(basins: Table) -> Table:
    """The commonest limits in their order, and then the runs that have none."""
    common = sorted(_reached(basins), key=lambda row: -row["count"])[:ROWS_SHOWN]
    return [row for row in basins if row in common or row["outcome"] in UNSETTLED]


def _overview(basins: Table) -> Overview:
    verdicts = {True: "yes", False: "no", None: ""}
    rows = [
        (
            row["outcome"],
            "" if row["objective"] is None else f"{row['objective']:.8g}",
            row["pattern"] or "",
            verdicts[row["second_order"]] + " (sample)" * (row["verdict_for"] == "sample"),
            row["count"],
            f"{row['share_low']:.1%} to {row['share_high']:.1%}",
        )
        for row in _rows_to_show(basins)
    ]
    header = ("outcome", "F", "zeros", "second-order", "starts", f"{CONFIDENCE:.0%} interval")
    rarer = len(_reached(basins)) - ROWS_SHOWN
    return Overview(rows, header, f"and {counted(rarer, 'rarer outcome')}" * (rarer > 0))


@drawing.drawn
def plot(result: StudyResult) -> Any:
    figure, (left, right) = drawing.panels(2)
    rows, starts = _rows_to_show(result.tables["basins"]), result.tables["starts"]
    kinds = {row["outcome"]: _kind(row) for row in result.tables["basins"]}
    for name, colour in dict.fromkeys(map(_kind, rows)):
        places = [place for place, row in enumerate(rows) if _kind(row)[0] == name]
        low, share, high = (
            100 * column(rows, key)[places] for key in ("share_low", "share", "share_high")
        )
        left.barh(
            places, share, xerr=[share - low, high - share], color=colour, capsize=3, label=name
        )
        ends = [row for row in starts if kinds[row["outcome"]][0] == name]
        right.plot(
            column(ends, "objective"), column(ends, "kkt_residual"), ".", color=colour, alpha=0.4
        )
    labels = [
        row["outcome"] + ("" if row["objective"] is None else f", F = {row['objective']:.5g}")
        for row in rows
    ]
    left.set_yticks(range(len(rows)), labels)
    left.invert_yaxis()
    left.set_xlabel(f"% of starts, with {result.summary['confidence']:.0%} intervals")
    left.set_title(f"Where {len(starts):,} random starts go")
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    right.axhline(result.settings["tol"], **PREDICTED)
    right.set(xlabel="F", ylabel="KKT residual", title="Where each run ends (dashed: converged)")
    drawing.log_y(right)
    # Runs that end at one F differ only by rounding, and ticks that far apart need 14 digits.
    (low, high), room = right.get_xlim(), 0.02 * column(starts, "objective").max()
    if high - low < room:
        right.set_xlim(low - room, high + room)
    right.ticklabel_format(axis="x", useOffset=False)
    right.locator_params(axis="x", nbins=5)
    return figure


def _kind(row: dict[str, Any]) -> tuple[str, str]:
    if row["outcome"] in UNSETTLED:
        return "no family reached", GREY
    if row["global_minimum"]:
        return "global minimum", BLUE
    kinds = {True: ("second-order", GREEN), False: ("saddle", RED), None: ("no verdict", ORANGE)}
    return kinds[row["second_order"]]


DEFAULTS = EXAMPLE | {
    "V": [[9, 2, 5, 6], [2, 5, 0, 0], [0, 0, 6, 2]],
    "starts": 2_000,
    "method": "mwu",
    "step": None,
    "steps": 50_000,
    "tol": 1e-8,
    "timeout": 300.0,
}


def _plots(settings: Settings) -> dict[str, Plot]:
    """The portrait is of the MWU on the paper's example, which is V = [1] at rank 1."""
    is_example = settings.problem.V.fractions == [[1]] and settings.rank == 1
    is_mwu = settings.rule.is_mwu_or_slack
    return {"xy.png": xy_portrait.plot} if is_example and is_mwu else {}


STUDY = Study(DEFAULTS, run, {"basins.png": plot}, more_plots=_plots)
