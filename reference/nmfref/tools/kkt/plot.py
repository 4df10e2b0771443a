"""The list of families as a picture: a row for each value of F, and a bar for each verdict."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from typing import Any

from nmfref.core.report import counted
from nmfref.drawing import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    drawn,
    in_whole_numbers,
    legend_below,
    panels,
)
from nmfref.tools.algebraic_json import as_decimal
from nmfref.tools.kkt.family import Family
from nmfsym.algebraic import identify
from nmfsym.kkt import RationalProblem

_MOST_LABELS = 30
_KINDS = {
    "global minimum": GREEN,
    "second-order": BLUE,
    "saddle, weakly second-order": ORANGE,
    "saddle, not weakly second-order": RED,
    "second order undecided": GREY,
}


def _kind(family: Family) -> tuple[str, bool]:
    """The verdict, and whether it is known for the sample only."""
    best, second_order, weak, strict, undecided = _KINDS
    if family.second_order is None:
        return undecided, False
    if family.second_order:
        return best if family.global_minimum else second_order, family.verdict_for == "sample"
    sample_only = "sample" in (family.verdict_for, family.weak_verdict_for)
    return weak if family.weakly_second_order else strict, sample_only


@drawn
def of_list(problem: RationalProblem, families: Sequence[Family], complete: bool) -> Any:
    levels = [list(f) for _, f in groupby(families, lambda f: identify(f._part.verdict.value))]
    figure, axes = panels(1, height=2.6 + 0.3 * min(len(levels), _MOST_LABELS), width=7.5)
    counts = [Counter(map(_kind, level)) for level in levels]
    left = [0] * len(levels)
    for kind in ((name, sample_only) for name in _KINDS for sample_only in (False, True)):
        if any(widths := [count[kind] for count in counts]):
            name, sample_only = kind
            look = {"color": _KINDS[name], "edgecolor": "white", "hatch": "//" * sample_only}
            label = name + " (at the sample)" * sample_only
            axes.barh(range(len(levels)), widths, 0.7, left, label=label, **look)
            left = [a + b for a, b in zip(left, widths, strict=True)]
    shown = range(0, len(levels), 1 + len(levels) // _MOST_LABELS)
    axes.set_yticks(shown, [as_decimal(levels[k][0]._part.verdict.value) for k in shown])
    axes.set(xlabel="families", ylabel="F, in order (not to scale)")
    axes.set_xlim(0, 1.03 * max(left, default=1))
    axes.grid(False, axis="y")
    in_whole_numbers(axes.xaxis)
    n, m, r = problem.shape
    where = "" if problem.C is None else f", C = {as_decimal(problem.C, 6)}"
    total = counted(len(families), "family", "families") + ", INCOMPLETE" * (not complete)
    axes.set_title(f"KKT points of a {n}×{m} matrix at rank {r}{where}: {total}")
    if families:
        legend_below(axes, 2)
    return figure
