"""`basins`: random starts, counted by the exact family of KKT points that they reach."""

from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from nmfref.engines.batch import run_batch
from nmfref.engines.residual import kkt_residual
from nmfref.ground.numbers import ratio_string
from nmfref.ground.report import table
from nmfref.tools.studies import portrait
from nmfref.tools.studies.outcomes import CONFIDENCE, UNSETTLED, by_family, by_value, tally
from nmfref.tools.studies.result import Findings, Table
from nmfref.tools.studies.runs import Runs, UnfitSettingsError
from nmfref.tools.studies.settings import Settings
from nmfref.tools.studies.stepping import (
    first_start,
    groups_of_starts,
    large_step,
    random_starts,
    warmed_up,
)
from nmfsym.kkt import within_reach

STARTS_A_JOB = 500
ROUND = 250  # steps between tests for convergence
BACK_OFF = 0.7
MAX_STORED = 20_000_000  # entries of all the limits together
ROWS_SHOWN = 15


def first_step(settings: Settings) -> float:
    U = settings.problem.dense_U()
    W, H = warmed_up(U, *first_start(settings))[:2]
    return large_step(U, W, H, min(settings.steps, 2_000))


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
        batch = run_batch(U, W[live], H[live], sizes[live], count, cautious=adapt)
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


def run(settings: Settings, runs: Runs) -> Findings:
    n, m, r = settings.problem.shape
    if settings.starts * (n + m) * r > MAX_STORED:
        raise UnfitSettingsError(
            f"at this size, take at most {MAX_STORED // ((n + m) * r):,} starts"
        )
    step = settings.step or Fraction(runs.one("step", partial(first_step, settings)))
    epsilon = float(step)
    jobs = {
        f"starts-{group[0]}": partial(descend, settings, epsilon, group)
        for group in groups_of_starts(settings, STARTS_A_JOB)
    }
    ends = [end for found in runs.many("batches of starts", jobs).values() for end in found]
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
        "step": ratio_string(step),
        "enumeration": found["enumeration"],
        "confidence": CONFIDENCE,
        "starts_with_a_rise": sum(end["rose"] for end in ends),
    } | {name.replace("-", "_"): found["outcomes"].count(name) for name in UNSETTLED}
    tables = {"basins": basins, "starts": starts} | runs.remember("xy", portrait.tables)
    decided = found["enumeration"] != "incomplete" and not summary["unmatched"]
    decided &= any(name not in UNSETTLED for name in found["outcomes"])
    return Findings(
        _finding(settings, basins, summary), summary, tables, _overview(basins), decided
    )


def _reached(basins: Table) -> Table:
    return [row for row in basins if row["count"] and row["outcome"] not in UNSETTLED]


def _finding(settings: Settings, basins: Table, summary: dict[str, Any]) -> str:
    reached = _reached(basins)

    def count(key: str, value: bool) -> int:
        return sum(row["count"] for row in reached if row[key] is value)

    total = sum(row["count"] for row in reached)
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
            f"second-order family, and {count('second_order', False):,} to a saddle's."
        )
    else:
        text += "."
    notes = {
        "unconverged": f"have a KKT residual above {settings.tol:g} after {settings.steps:,} steps",
        "left_simplex": "would leave the simplex",
        "unmatched": "match no listed family",
        "starts_with_a_rise": "saw F rise",
    }
    if remarks := [f"{summary[key]:,} {note}" for key, note in notes.items() if summary[key]]:
        text += f" {'; '.join(remarks)}."
    if summary["enumeration"] == "incomplete":
        text += " Listing the families timed out: run it again with a longer time-out."
    return text


def worth_showing(basins: Table) -> Table:
    """The commonest limits in their order, and then the runs that have none."""
    common = sorted(_reached(basins), key=lambda row: -row["count"])[:ROWS_SHOWN]
    return [row for row in basins if row in common or row["outcome"] in UNSETTLED]


def _overview(basins: Table) -> str:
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
        for row in worth_showing(basins)
    ]
    return table(
        rows, ("outcome", "F", "zeros", "second-order", "starts", f"{CONFIDENCE:.0%} interval")
    )
