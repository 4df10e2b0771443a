"""Which KKT points attract a method, and which saddles may trap it.

This is the argument of arXiv:2002.11323 for any rule: a saddle is avoided where the rule's Jacobian
has an eigenvalue above 1 in size, and nothing is promised where it has none.
"""

import json
import math
import zlib
from collections import Counter
from fractions import Fraction
from functools import partial
from typing import Any

from nmfref import drawing
from nmfref.core.numbers import ratio_string
from nmfref.core.report import counted
from nmfref.drawing import BLUE, GREEN, GREY, ORANGE, PREDICTED, RED
from nmfref.engines.mwu import SAFE
from nmfref.tools.kkt import kkt
from nmfref.tools.studies.framework import Study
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
from nmfref.tools.studies.parts import any_rule, fixed_points
from nmfref.tools.studies.parts.fixed_points import STABLE
from nmfref.tools.studies.parts.starts import method_label
from nmfsym.kkt import size_limits_text, within_reach

ROWS_SHOWN = 12
UNKNOWN = {
    "undefined": "undefined",
    "not-smooth": "not smooth",
    "undecided": "not described by one linear map",
}
WORDS = UNKNOWN | {
    "attracts": "attracting",
    "repels": "repelling",
    "neither": "neither attracting nor repelling (to first order)",
    "not-fixed": "not at a fixed point",
}
MARKS = {"attracts": "attracts", "neither": "neutral", "repels": "repels"}


def list_families(settings: Settings, runs: Runs) -> dict[str, Any]:
    executor = None if runs.is_local else runs.executor  # a small list is quicker with no pool
    options = {"timeout": settings.timeout, "executor": executor, "progress": runs.progress}
    listed = kkt(settings.V, settings.rank, **options)  # type: ignore[arg-type]
    digits = any_rule.linearisation_digits(settings.digits)
    keys = ("dimension", "second_order", "weakly_second_order", "global_minimum")
    families = [
        {"family": number, "objective": float(family.value), "pattern": str(family.pattern)}
        | {key: getattr(family, key) for key in keys}
        | {"sample": [str(entry.evalf(digits)) for entry in (*family.W, *family.H)]}
        for number, family in enumerate(listed.families, 1)
    ]
    return {"complete": listed.complete, "families": families}


def judge(settings: Settings, epsilon: Fraction | None, family: dict[str, Any]) -> dict[str, Any]:
    rule = fixed_points.precise_rule(settings, epsilon)
    sample = rule.objective.vector(family["sample"]) / rule.objective.C
    row = {key: value for key, value in family.items() if key != "sample"}
    x = fixed_points.balanced_or_on_simplex(settings, rule.objective, sample)
    dimension = family["dimension"] - settings.is_mwu
    row |= fixed_points.behaviour_at(rule, sample if x is None else x, dimension, settings.digits)
    if x is None:
        row |= {"fixed_point": False, "behaviour": "not-fixed", "reason": "it is off the simplex"}
    could_be_stable = row["behaviour"] in STABLE or (
        row["behaviour"] in ("repels", "undefined") and family["second_order"]
    )
    edge = None
    if epsilon and x is not None and could_be_stable:
        edge = fixed_points.largest_stable_step(rule, x, epsilon)
    return row | {"largest_stable_step": edge}


def run(settings: Settings, runs: Runs) -> Findings:
    n, m, r = settings.problem.shape
    if not within_reach(n, m, r, on_simplex=False):
        raise UnfitSettingsError(
            f"stability needs the exact list of KKT points, and a {n}×{m} matrix at rank {r} is "
            f"too large for it. Within reach: {size_limits_text(r, on_simplex=False)}"
        )
    any_rule.check_size(settings)
    is_paper = settings.rule.is_mwu_or_slack
    epsilon = settings.step or SAFE if is_paper else any_rule.step_of(settings, runs, settings.rule)
    # A faulty rule is refused before the long work.
    rule = fixed_points.precise_rule(settings, epsilon)
    if not is_paper:
        next(rule.runner.steps(*any_rule.start_of(settings)))
    listed = runs.remember(
        "families", partial(list_families, settings, runs), lambda x: x["complete"]
    )
    # An incomplete list is numbered otherwise, so a stored verdict goes by the family itself.
    jobs: dict[str, Job] = {
        _key(one): partial(judge, settings, epsilon, one) for one in listed["families"]
    }
    families = list(runs.many("families", jobs).values())
    jobs = {
        f"search-{k}": partial(fixed_points.search, settings, epsilon, k)
        for k in range(settings.starts)
    }
    found = filter(None, runs.many("other fixed points", jobs).values())
    others = sorted(
        {(f"{x['objective']:.9g}", x["behaviour"]): x for x in found}.values(),
        key=lambda row: row["objective"],
    )
    saddles = [row for row in families if not row["second_order"]]
    edges = [x["largest_stable_step"] for x in families if x["global_minimum"]]
    summary = {
        "step": ratio_string(epsilon) if epsilon else None,
        "enumeration": "complete" if listed["complete"] else "incomplete",
        "may_trap": [row["family"] for row in saddles if row["behaviour"] in STABLE],
        "unknown_saddles": [row["family"] for row in saddles if row["behaviour"] in UNKNOWN],
        "fixed_points_not_kkt": len(others),
        "largest_stable_step": min(filter(None, edges), default=None),
    }
    finding = " ".join(
        filter(
            None,
            [
                _minima(settings, families, summary),
                _saddles(saddles),
                _others(settings, others),
            ],
        )
    )
    if not listed["complete"]:
        finding += " Listing the families timed out, so saddles may be missing: raise --timeout."
    tables = {"families": families, "other_fixed_points": others}
    return Findings(finding, summary, tables, _overview(families), listed["complete"])


def _key(family: dict[str, Any]) -> str:
    return f"family-{family['family']}-{zlib.crc32(json.dumps(family).encode()):08x}"


def _named(rows: Table) -> str:
    numbers = ", ".join(str(row["family"]) for row in rows[:ROWS_SHOWN])
    more = f" and {len(rows) - ROWS_SHOWN} more" * (len(rows) > ROWS_SHOWN)
    return f"{'family' if len(rows) == 1 else 'families'} {numbers}{more}"


def _families(count: int) -> str:
    return counted(count, "family", "families")


def _minima(settings: Settings, families: Table, summary: dict[str, Any]) -> str:
    counts = Counter(row["behaviour"] for row in families if row["second_order"])
    step = f" with ε = {float(Fraction(summary['step'])):g}" if summary["step"] else ""
    text = (
        f"The rule {settings.rule.name}{step} was tested on {_families(len(families))} of KKT "
        "points, at one sample point each."
    )
    if clauses := [f"{WORDS[kind]} in {_families(count)}" for kind, count in counts.items()]:
        verb = "is" if counts.total() == 1 else "are"
        text += f" Of these, {counts.total()} {verb} second-order."
        text += f" There the rule is {', and '.join(clauses)}."
    if edge := summary["largest_stable_step"]:
        text += (
            f" The global minimum is stable up to ε = {edge:.6g}, at those of its sample points "
            "where a largest stable ε was found."
        )
    return text


def _saddles(saddles: Table) -> str:
    if traps := [row for row in saddles if row["behaviour"] in STABLE]:
        values = ", ".join(list(dict.fromkeys(f"{row['objective']:.8g}" for row in traps))[:4])
        text = (
            f"Saddles that may trap it: {_named(traps)} (F = {values}), where no eigenvalue is "
            "above 1 in modulus. Eigenvalues alone cannot settle that: the basins study shows "
            "where runs end."
        )
    else:
        text = "None of the saddles that could be judged is linearly stable."
    if repelling := len(where(saddles, behaviour="repels")):
        text += (
            f" The rule is repelling in {_families(repelling)} of saddles. A run can still end at "
            "one of those if the rule sets entries exactly to 0."
        )
    for kind, words in UNKNOWN.items():
        if rows := where(saddles, behaviour=kind):
            text += f" Nothing is claimed for {_named(rows)}, where the rule is {words}."
    return text


def _others(settings: Settings, others: Table) -> str:
    searched = f"A search from {counted(settings.starts, 'start')} found"
    if not others:
        return f"{searched} no fixed point other than KKT points, but it may have missed some."
    locked = sum(bool(row["locked_zeros"]) for row in others)
    repelling = len(where(others, behaviour="repels"))
    stuck = "the rule keeps an entry at exactly 0, although raising it would lower F"
    if len(others) == 1:
        text = (
            f"{searched} one fixed point that is not a KKT point, at F = "
            f"{others[0]['objective']:.8g}."
            + f" There, {stuck}." * locked
            + f" Near it, the rule is {WORDS[others[0]['behaviour']]}."
        )
    else:
        text = f"{searched} {len(others)} fixed points that are not KKT points."
        text += f" At {locked} of them, {stuck}." * bool(locked)
        text += f" The rule is repelling at {repelling} of them." * bool(repelling)
    if stable := [row for row in others if row["behaviour"] in STABLE]:
        text += f" A run may converge to the one at F = {stable[0]['objective']:.8g}."
    return text


def _rows_to_show(families: Table) -> Table:
    """Every family that the finding names, and the first few others, second-order ones first."""
    saddles = [row for row in families if not row["second_order"]]
    groups = [sorted(families, key=lambda row: not row["second_order"])]
    groups += [[row for row in saddles if row["behaviour"] in STABLE]]
    groups += [where(saddles, behaviour=kind) for kind in UNKNOWN]
    return [row for row in families if any(row in group[:ROWS_SHOWN] for group in groups)]


def _overview(families: Table) -> Overview:
    shown = _rows_to_show(families)
    has_step = any(row["largest_stable_step"] for row in families)
    rows = [
        (
            row["family"],
            f"{row['objective']:.8g}",
            _kind(row),
            row["behaviour"],
            f"{float(row['spectral_radius']):.10g}" if row["spectral_radius"] else "",
            *[f"{edge:.6g}" if (edge := row["largest_stable_step"]) else ""] * has_step,
        )
        for row in shown
    ]
    header = (
        "family",
        "F",
        "kind",
        "behaviour",
        "largest |λ| (λ ≠ 1)",
        *["stable up to ε"] * has_step,
    )
    more = len(families) - len(shown)
    return Overview(
        rows, header, f"and {counted(more, 'more family', 'more families')}" * bool(more)
    )


def _kind(row: dict[str, Any]) -> str:
    if row["global_minimum"]:
        return "global minimum"
    return {True: "second-order", False: "saddle", None: "undecided"}[row["second_order"]]


@drawing.drawn
def plot(result: StudyResult) -> Any:
    figure, axes = drawing.panels(1, height=4.4, width=7)
    families = result.tables["families"]
    known = [row for row in families if row["spectral_radius"]]
    for behaviour, colour in (("attracts", BLUE), ("neither", ORANGE), ("repels", GREEN)):
        for is_minimum, marker, kind in ((True, "o", "second-order"), (False, "^", "saddle")):
            rows = [
                x
                for x in where(known, behaviour=behaviour)
                if bool(x["second_order"]) == is_minimum
            ]
            if rows:
                heights = column(rows, "spectral_radius") - 1
                is_trap = not is_minimum and behaviour in STABLE
                label = f"{kind}: {MARKS[behaviour]}" + " (may trap a run)" * is_trap
                style = {"color": RED if is_trap else colour, "label": label}
                axes.plot(column(rows, "family"), heights, marker, **style)
    if rest := [row for row in families if not row["spectral_radius"]]:
        places = column(rest, "family")
        # They have no eigenvalue, so they are marked on the axis and not at a height.
        on_axis = {"transform": axes.get_xaxis_transform(), "clip_on": False, "zorder": 3}
        label = "no eigenvalue (not fixed, not smooth or undefined)"
        axes.plot(places, 0 * places, "x", color=GREY, label=label, **on_axis)
    axes.axhline(0, **PREDICTED)
    gaps = abs(column(known, "spectral_radius") - 1)
    axes.set_yscale(
        "symlog", linthresh=10 ** math.floor(math.log10(min(gaps[gaps > 0], default=1)))
    )
    axes.autoscale()
    axes.set_xlabel("family of KKT points, by rising F")
    axes.set_ylabel("largest |λ| − 1, over eigenvalues λ ≠ 1")
    axes.set_title(f"Stability of each family ({method_label(result)})")
    drawing.in_whole_numbers(axes.xaxis)
    drawing.legend_below(axes, 2)
    return figure


DEFAULTS = {
    "V": [[1, 2, 8], [13, 1, 3], [11, 12, 2]],  # the counterexample to the Main Theorem
    "rank": 2,
    "seed": 0,
    "method": "mwu",
    "step": None,
    "digits": 20,
    "starts": 12,
    "steps": 2_000,
    "tol": 1e-8,
    "timeout": 300.0,
}
STUDY = Study(DEFAULTS, run, {"stability.png": plot})
