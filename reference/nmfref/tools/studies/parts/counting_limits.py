"""Naming where each of many runs has ended, and counting them."""

from collections import Counter
from typing import Any

import numpy as np
from scipy.stats import binomtest

from nmfref.engines.engine import Array
from nmfref.tools.kkt import Family, kkt
from nmfref.tools.studies.framework.result import Table
from nmfref.tools.studies.framework.runs import Runs
from nmfref.tools.studies.framework.settings import Settings

CONFIDENCE = 0.95
UNSETTLED = ("unmatched", "unconverged", "left-simplex", "not-kkt", "undefined")


def _status(settings: Settings, end: dict[str, Any]) -> str | None:
    """Why a run has no limit to be counted, if it has none."""
    if end["left"]:
        return "left-simplex"
    if "error" in end or end.get("fixed"):
        return "undefined" if "error" in end else "not-kkt"
    return "unconverged" if end["kkt_residual"] > settings.tol else None


def by_family(settings: Settings, runs: Runs, ends: Table) -> dict[str, Any]:
    """Each run's outcome, and what each outcome is, from the exact list of KKT points."""
    executor = None if runs.is_local else runs.executor  # a small list is quicker with no pool
    listed = kkt(
        settings.V,
        settings.rank,
        timeout=settings.timeout,
        executor=executor,
        progress=runs.progress,
    )
    names = {family: f"family {number}" for number, family in enumerate(listed.families, 1)}

    def outcome(end: dict[str, Any]) -> str:
        pair = np.array(end["W"]), np.array(end["H"])
        family = listed.match(*_with_tiny_entries_raised(settings, *pair), tol=10 * settings.tol)
        return "unmatched" if family is None else names[family]

    return {
        "outcomes": [_status(settings, end) or outcome(end) for end in ends],
        "groups": {name: _described(family) for family, name in names.items()},
        "enumeration": "complete" if listed.complete else "incomplete",
    }


def _with_tiny_entries_raised(settings: Settings, W: Array, H: Array) -> tuple[Array, Array]:
    """The pair, with every tiny entry that no gradient holds down raised clear of the tolerance.

    A multiplicative update can shrink an entry to 1e-20 on the way, and leave it there when its
    gradient dies out. Such an entry is positive in the limit. If no family has it so, the matcher
    takes it for a zero again.
    """
    V = settings.problem.V.dense()
    floor = 100 * settings.tol * V.max()

    def lift(W: Array, H: Array, residual: Array) -> Array:
        size = H.max(1)  # an entry of W times this is in V's units
        live = np.maximum(W.max(0), size) * size > floor
        free = live & (residual @ H.T <= settings.tol**0.5 * V.max() * size)
        return np.where(free, np.maximum(W, floor / np.where(size > 0, size, 1)), W)

    residual = W @ H - V
    return lift(W, H, residual), lift(H.T, W.T, residual.T).T


def _described(family: Family) -> dict[str, Any]:
    return {
        "objective": float(family.value),
        "pattern": str(family.pattern),
        "second_order": family.second_order,
        "verdict_for": family.verdict_for,
        "global_minimum": family.global_minimum,
    }


def by_value(settings: Settings, ends: Table) -> dict[str, Any]:
    """The same where no exact list is within reach: limits are grouped by their F."""
    gap = 10 * settings.tol * float(np.sum(settings.problem.V.dense() ** 2))
    outcomes = [_status(settings, end) for end in ends]
    groups: dict[str, Any] = {}
    level = -np.inf
    converged = [(end["objective"], k) for k, end in enumerate(ends) if outcomes[k] is None]
    for value, index in sorted(converged):
        if value > level + gap:
            level = value
            groups[f"value {len(groups) + 1}"] = {"objective": value}
        outcomes[index] = f"value {len(groups)}"
    return {"outcomes": outcomes, "groups": groups, "enumeration": "out-of-reach"}


def tally(outcomes: list[str], groups: dict[str, Any]) -> Table:
    """Each outcome's share of the starts, with its Clopper–Pearson interval."""
    counts, total = Counter(outcomes), len(outcomes)
    blank = dict.fromkeys(("objective", "pattern", "second_order", "verdict_for", "global_minimum"))
    others = [name for name in UNSETTLED if counts[name] or name == "unconverged"]
    rows = []
    for name in [*groups, *others]:
        low, high = binomtest(counts[name], total).proportion_ci(CONFIDENCE, method="exact")
        share = {"count": counts[name], "share": counts[name] / total}
        share |= {"share_low": float(low), "share_high": float(high)}
        rows.append({"outcome": name} | blank | groups.get(name, {}) | share)
    return rows
