"""What a practitioner can act on: locked zeros, wasted components, and the room that is left."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nmfref.landscape.components import dead_components, duplicates
from nmfref.landscape.frame import Frame
from nmfref.landscape.point import RESIDUAL_NOISE, Array, Point, norm
from nmfref.landscape.proofs.svd import svd_bound

LOCKED = 1e-6  # an entry this far below its best value is one that multiplication barely moves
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


def diagnose(frame: Frame, point: Point, tol: float) -> Diagnosis:
    locked, reasons = 0, list[str]()
    if point.residual > max(tol, RESIDUAL_NOISE):
        locked, reasons = _first_order(frame, point, max(tol, RESIDUAL_NOISE))
    dead = tuple(k + 1 for k in dead_components(point))
    if dead:
        reasons.append(
            f"Dead component{'s' * (len(dead) > 1)} {_listed(dead)}: a zero column of W or row of "
            "H adds nothing to WH. Restart it, or lower the rank."
        )
    groups = duplicates(point, max(tol, 1e-6))
    reasons += [
        f"Components {_listed(group)} are duplicates: their columns of W, or rows of H, are "
        "parallel, so they act as one. Start from factors that differ."
        for group in groups
    ]
    bound, gap = svd_bound(point)
    return Diagnosis(locked, dead, groups, bound, gap, tuple(reasons))


def _listed(items: Sequence[object]) -> str:
    more = f" and {len(items) - 12:,} more" if len(items) > 12 else ""
    return ", ".join(map(str, items[:12])) + more


def _first_order(frame: Frame, point: Point, tol: float) -> tuple[int, list[str]]:
    """Split the residual between the zeros that should rise, and everything else."""
    violation = np.minimum(point.height, point.slope)
    threshold = tol / np.sqrt(violation.size)
    locked = (point.slope < -threshold) & (point.height <= -LOCKED * point.slope)
    reasons = []
    if count := int(locked.sum()):
        in_W, in_H = (int(part.sum()) for part in frame.split(locked))
        reasons.append(
            f"{count:,} {'entry is' if count == 1 else 'entries are'} locked at zero against the "
            f"gradient ({in_W:,} in W, {in_H:,} in H), worst first: "
            f"{_worst(frame, -point.slope * locked, min(count, MOST_NAMED))}. A multiplicative "
            "update cannot leave zero: with one, start from positive factors. Other methods need "
            "to run longer."
        )
    if (rest := norm(violation[~locked])) > tol:
        reasons.append(
            f"The run stopped early: entries that are free to move have a residual of {rest:.2g}, "
            f"most of all {_worst(frame, abs(violation) * ~locked, 1)}. Run longer, with a tighter "
            "stopping rule." + " If the factors were rounded, raise the tolerance." * (rest < 1e-3)
        )
    return count, reasons


def _worst(frame: Frame, scores: Array, count: int) -> str:
    """The places of the largest scores, in the user's matrices."""
    found = []
    for name, part in zip("WH", frame.split(scores), strict=True):
        for index in np.argsort(-part, axis=None, kind="stable")[:count]:
            i, j = divmod(int(index), part.shape[1])
            found.append((-part[i, j], f"{name}[{i + 1},{j + 1}]"))
    return ", ".join(place for _, place in sorted(found)[:count])
