"""`locally_unique`: which pair it is asked of, with what rigor, and how it is worded."""

from dataclasses import replace
from decimal import ROUND_FLOOR

import numpy as np

from nmfref.core.matrix import InputMatrix
from nmfref.landscape.frame import Frame
from nmfref.landscape.mixing.uniqueness import Mixing, examine
from nmfref.landscape.pairs import Uniqueness
from nmfref.landscape.point import Array
from nmfref.tools.certify.case import Case
from nmfref.tools.certify.certificate import Certificate, remarking, share
from nmfref.tools.certify.inputs import FLOAT64_TOLERANCE, exact_rows

WORK, LONG_WORK = 1e9, 2e11
SMALLEST = 1e-290  # a positive entry below this may have lost digits
MOST_NOISE = 1e-5  # however loose the tolerance, a larger entry is not counted as zero
MOST_NAMED = 6

AS_ZEROS = (
    "For the test of uniqueness, entries that are negligible in their row or column were counted "
    "as zeros. As they stand, they may let the components mix slightly."
)
DOUBTS = {
    "size": "the test is too large",
    "rank": "the components cannot mix, but they may be linearly dependent",
    "flex": "the zeros do not rule out a mixing to first order, but none was proved to exist",
    "range": "an entry is too small for floats",
    "zero": "every component is dead",
}


def with_uniqueness(case: Case, found: Certificate) -> Certificate:
    """Under a penalty, a fixed factor or weights, the same product is not the question to ask."""
    objective = case.inputs.objective
    applies = objective.is_symmetric and not objective.is_weighted
    if not applies or case.prove is False or found.verdict != "second-order":
        return found
    mixing, evidence = _decide(case, found)
    if mixing.doubt:
        hint = ": use --prove, or prove=True" * (mixing.doubt == "size" and not case.prove)
        return remarking(found, f"Uniqueness is undecided, because {DOUBTS[mixing.doubt]}{hint}.")
    found = replace(found, locally_unique=mixing.unique, uniqueness=evidence)
    if evidence.rigor == "numerical":
        found = remarking(found, AS_ZEROS)
    return found if mixing.unique else remarking(found, _not_unique(evidence))


def _decide(case: Case, found: Certificate) -> tuple[Mixing, Uniqueness]:
    """A proof if there is one, unless all that it shows is a slight move of negligible entries.

    An entry is negligible beside its own line of V, so that zeroing it loses no row or column.
    """
    noise = float(np.clip(case.tol, FLOAT64_TOLERANCE, MOST_NOISE))
    proved = _proved(case, found)
    if found.rigor == "exact":  # no entry of such an input is negligible
        return proved or (Mixing(None, doubt="range"), Uniqueness("input", "numerical"))
    if proved and (proved[0].unique or proved[0].reach > 100 * noise):
        return proved
    point = case.given
    visible = point.x * (point.scaled_x > noise * point.line_sizes[:, None])
    if proved and np.array_equal(visible > 0, point.x > 0):
        return proved
    loosely = _examined(case, case.frame, visible, Uniqueness("input", "numerical"))
    return loosely if proved is None or loosely[0].unique else proved


def _proved(case: Case, found: Certificate) -> tuple[Mixing, Uniqueness] | None:
    minimum, inputs = found.refined, case.inputs
    is_beside = minimum is not None and found.rigor == "interval"
    evidence = Uniqueness("refined" if is_beside else "input", "interval")
    if minimum and minimum._isolated:
        return Mixing(True), evidence
    if minimum and is_beside:
        frame, x, support = case.frame, minimum._x, None
    else:  # by powers of two alone, so that simple factors stay simple
        frame = replace(case.frame, size=1.0, mantissas=np.ones(inputs.shape[2]))
        x = frame.enter(inputs.W.dense(), inputs.H.dense())
        supports = _support(inputs.W), _support(inputs.H)
        if supports[0] is None or supports[1] is None:
            return None
        support = np.vstack(frame.orient(supports[0], supports[1]))
    if x is None or x[x > 0 if support is None else support].min(initial=1) < SMALLEST:
        return None
    return _examined(case, frame, x, evidence)


def _support(M: InputMatrix) -> Array | None:
    """Where the exact entries are positive, if their floats hold them to full precision."""
    if (rows := exact_rows(M)) is None:
        return None
    positive = np.asarray(rows) > 0
    return positive if M.cells is None or M.dense()[positive].min(initial=1) > 1e-307 else None


def _examined(
    case: Case, frame: Frame, x: Array, evidence: Uniqueness
) -> tuple[Mixing, Uniqueness]:
    mixing = examine(x, frame.n, LONG_WORK if case.prove else WORK)
    if mixing.other is None or mixing.movement is None:
        return mixing, evidence
    W, H = frame.with_room().leave(mixing.other)
    components, movement = tuple(k + 1 for k in mixing.movement), tuple(mixing.movement.values())
    return mixing, replace(evidence, components=components, movement=movement, W=W, H=H)


def _not_unique(evidence: Uniqueness) -> str:
    parts = [
        f"component {k} "
        + (f"by {share(moved, ROUND_FLOOR)}" if moved else "freely, as it is dead")
        for k, moved in zip(evidence.components, evidence.movement, strict=True)
    ]
    if len(parts) > MOST_NAMED:
        parts[MOST_NAMED - 1 :] = [f"and {len(parts) - MOST_NAMED + 1} more"]
    return (
        "The factors are not unique, even up to scaling and order. With the same WH, a component's "
        f"term w·h can change by at least this much of its size: {', '.join(parts)}. A second "
        "factorization is in `uniqueness`, and --out writes it."
    )
