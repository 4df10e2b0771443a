"""What a practitioner can act on: locked zeros, wasted components, and the room that is left."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nmfref.landscape.components import dead_components, duplicates
from nmfref.landscape.frame import Frame
from nmfref.landscape.margin import LINE_SLACK
from nmfref.landscape.point import RESIDUAL_NOISE, Array, Point, norm
from nmfref.landscape.proofs.svd import svd_bound
from nmfref.tools.certify.inputs import Inputs

MOST_NAMED = 5


@dataclass(frozen=True)
class Diagnosis:
    """Components are numbered from 1."""

    locked_zeros: int
    dead_components: tuple[int, ...]
    duplicated_components: tuple[tuple[int, ...], ...]
    svd_bound: float | None
    svd_gap: float | None
    reasons: tuple[str, ...]
    mostly_locked: bool = False  # the locked zeros hold more of the residual than the rest


def diagnose(
    frame: Frame, point: Point, inputs: Inputs, tol: float, line_above_tolerance: int | None
) -> Diagnosis:
    locked, mostly_locked = 0, False
    reasons: list[str] = []
    if point.residual > (most := max(tol, RESIDUAL_NOISE)):
        locked, mostly_locked, reasons = _first_order(frame, point, point.violation, most)
    elif line_above_tolerance is not None:
        scaled = point.violation / point.line_scales[:, None]
        locked, mostly_locked, reasons = _first_order(frame, point, scaled, LINE_SLACK * most)
        reasons.insert(0, _loose(frame, point, inputs, line_above_tolerance))
    objective, dead = inputs.objective, tuple(k + 1 for k in dead_components(point))
    if dead:
        reasons.append(
            f"Dead component{'s' * (len(dead) > 1)} {listed(dead)}: a column of W or row of H "
            "that is zero, or negligible, adds nothing to WH."
            + " Restart it, or lower the rank."
            * objective.is_symmetric
        )
    angle = float(np.clip(tol, 1e-6, 1e-3))
    groups = duplicates(point, angle, frame.by_side(objective.fixed))
    halves = "columns of W, or rows of H,"
    if any(objective.fixed):
        halves = "columns of the fixed W" if objective.fixed[0] else "rows of the fixed H"
    reasons += [
        f"Components {listed(group)} are duplicates: their {halves} are "
        f"parallel to within an angle of {angle:.1g}, so they act as one."
        + " Start from factors that differ."
        * objective.is_symmetric
        for group in groups
    ]
    bound, gap = svd_bound(point) if objective.is_plain else (None, None)
    return Diagnosis(locked, dead, groups, bound, gap, tuple(reasons), mostly_locked)


def _loose(frame: Frame, point: Point, inputs: Inputs, line: int) -> str:
    is_row = (line < point.n) != frame.transposed
    index = line if line < point.n else line - point.n
    labels = inputs.V.row_labels if is_row else inputs.V.column_labels
    label = f" ({labels[index][:40]!r})" if labels else ""
    return (
        f"{'Row' if is_row else 'Column'} {index + 1}{label} of V has a residual of "
        f"{point.line_residuals[line]:.2g} relative to its own norm, which the rest of V hides."
    )


def listed(items: Sequence[object]) -> str:
    more = f" and {len(items) - 12:,} more" if len(items) > 12 else ""
    return ", ".join(map(str, items[:12])) + more


def _first_order(
    frame: Frame, point: Point, violation: Array, tol: float
) -> tuple[int, bool, list[str]]:
    """The count of zeros that should rise, whether they hold most of the residual, and where."""
    threshold = tol / np.sqrt(violation.size)
    locked = (violation < -threshold) & point.locked
    reasons = []
    if count := int(locked.sum()):
        in_W, in_H = (int(part.sum()) for part in frame.split(locked))
        reasons.append(
            f"{count:,} {'entry is' if count == 1 else 'entries are'} locked at zero against the "
            f"gradient ({in_W:,} in W, {in_H:,} in H), worst first: "
            f"{_worst(frame, -violation * locked, min(count, MOST_NAMED))}."
        )
    if norm(violation[~locked]) > tol:
        reasons.append(
            f"The entries that can move have a KKT residual of {norm(point.violation[~locked]):.2g}"
            f". The worst, counting from 1, is {_worst(frame, abs(violation) * ~locked, 1)}."
        )
    return count, norm(violation[locked]) > norm(violation[~locked]), reasons


def _worst(frame: Frame, scores: Array, count: int) -> str:
    """The places of the largest scores, in the user's matrices."""
    found = []
    for name, part in zip("WH", frame.split(scores), strict=True):
        for index in np.argsort(-part, axis=None, kind="stable")[:count]:
            i, j = divmod(int(index), part.shape[1])
            found.append((-part[i, j], f"{name}[{i + 1},{j + 1}]"))
    return ", ".join(place for _, place in sorted(found)[:count])
