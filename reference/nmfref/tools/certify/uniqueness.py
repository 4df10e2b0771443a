"""`locally_unique`: which pair it is asked of, with what rigor, and how it is worded."""

from dataclasses import replace
from decimal import ROUND_FLOOR

import numpy as np

from nmfref.checkers import Rejected, require
from nmfref.checkers.arrays import rationals, tall
from nmfref.checkers.uniqueness import check_second_factorization, check_uniqueness
from nmfref.checkers.witness import as_stored_and_as_printed
from nmfref.core.matrix.magnitudes import is_positive
from nmfref.core.precision import flint_precision
from nmfref.landscape.frame import Frame
from nmfref.landscape.mixing.uniqueness import Mixing, decide_uniqueness, keeps_product
from nmfref.landscape.pairs import Uniqueness
from nmfref.landscape.point import Array
from nmfref.landscape.proofs.prover import is_in_range
from nmfref.tools.certify.case import Case
from nmfref.tools.certify.certificate import Certificate, share, with_remark
from nmfref.tools.certify.inputs import FLOAT64_TOLERANCE

WORK, LONG_WORK = 1e9, 2e11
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
    "range": "the entries are too far apart for floats, and no exact check succeeded",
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
        return with_remark(found, f"Uniqueness is undecided, because {DOUBTS[mixing.doubt]}{hint}.")
    found = replace(found, locally_unique=mixing.unique, uniqueness=evidence)
    if evidence.rigor == "numerical":
        found = with_remark(found, AS_ZEROS)
    return found if mixing.unique else with_remark(found, _not_unique(case, evidence))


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
    mixing = decide_uniqueness(visible, point.n, LONG_WORK if case.prove else WORK)
    if proved and not mixing.unique:
        return proved
    return mixing, _with_second_pair(case, case.frame, mixing, Uniqueness("input", "numerical"))


def _proved(case: Case, found: Certificate) -> tuple[Mixing, Uniqueness] | None:
    """None if what the floats found could not be proved of the exact pair."""
    refined, inputs = found.refined, case.inputs
    minimum = refined._minimum if refined else None
    beside = refined if minimum and found.rigor == "interval" else None
    evidence = Uniqueness("refined" if beside else "input", "interval")
    if refined and minimum and minimum.is_isolated:
        return Mixing(True), replace(evidence, _proof=refined._proof)
    if beside and minimum:
        frame, (exact, _) = case.frame, tall(minimum.box, inputs.shape[0])
        with flint_precision(64):
            x = (exact / frame.units_of_x(inputs.V.shape)).astype(float)
    else:  # by powers of two alone, so that simple factors stay simple
        frame = replace(case.frame, size=1.0, mantissas=np.ones(inputs.shape[2]))
        x = frame.from_user_units(inputs.W.dense(), inputs.H.dense())
    mixing = decide_uniqueness(x, frame.n, LONG_WORK if case.prove else WORK)
    floats_can = not beside and is_in_range(inputs, every_entry=True)
    if mixing.doubt:  # which says something of the exact pair only if the floats hold it
        return (mixing, evidence) if beside or floats_can else None
    if not (proof := case.prover.choose(_seconds_to_check(x, mixing), floats_can)):
        return None
    evidence = replace(_in_user_units(case, frame, mixing, evidence), _proof=proof)
    box = minimum.box if beside and minimum else None
    if proof == "checker":
        try:
            pair = inputs.exact_x if box is None else box
            data = evidence._stress if mixing.unique else evidence._mixing
            check_uniqueness(pair, inputs.shape[0], bool(mixing.unique), data)
        except Rejected as rejection:
            case.prover.rejections["answer on uniqueness"] = str(rejection)
            return None
    return mixing, _with_second_pair(case, frame, mixing, evidence, box)


def _seconds_to_check(x: Array, mixing: Mixing) -> float:
    r = x.shape[1]
    rows = 0 if mixing.stress is None else np.count_nonzero(mixing.stress)
    return (5e-6 + 2e-7 * r) * x.size + (2e-6 + 3e-8 * r * r) * rows * r * r


def _in_user_units(case: Case, frame: Frame, mixing: Mixing, evidence: Uniqueness) -> Uniqueness:
    """With the stress or the mixing, in rationals."""
    units = frame.units_of_x(case.inputs.V.shape)
    if mixing.D is not None and np.isfinite(mixing.D).all():
        return replace(evidence, _mixing=rationals(mixing.D) * units[0] / units[0][:, None])
    if mixing.stress is not None and np.isfinite(mixing.stress).all():
        stress, where = np.zeros(units.shape, dtype=object), mixing.stress > 0
        stress[where] = rationals(mixing.stress[where]) / units[where]
        return replace(evidence, _stress=stress)
    return evidence


def _with_second_pair(
    case: Case, frame: Frame, mixing: Mixing, evidence: Uniqueness, box: Array | None = None
) -> Uniqueness:
    """It is given only if it is proved to have the product of the input, or of the minimum."""
    if mixing.other is None or mixing.movement is None:
        return evidence
    W, H = frame.with_safe_exponents().to_user_units(mixing.other)
    try:
        if _check_second_pair(case, W, H, box) == "floats" and evidence._proof:
            evidence = replace(evidence, _proof="floats")
    except Rejected as rejection:
        case.prover.rejections["second factorization"] = str(rejection)
        return evidence
    components, movement = tuple(k + 1 for k in mixing.movement), tuple(mixing.movement.values())
    return replace(evidence, components=components, movement=movement, W=W, H=H)


def _check_second_pair(case: Case, W: Array, H: Array, box: Array | None) -> str:
    inputs, other, n = case.inputs, np.vstack([W, H.T]), len(W)
    require(np.isfinite(other).all(), "floats cannot hold it")
    first = np.vstack([inputs.W.dense(), inputs.H.dense().T]) if box is None else box.astype(float)
    entries = np.vstack([first, other])
    # With no entry below 1e-150, no product of two underflows.
    floats_can = entries[is_positive(entries)].min(initial=1) > 1e-150
    floats_can &= not (inputs.W.underflows or inputs.H.underflows)
    floats_can &= box is None or np.array_equal(box > 0, first > 0)
    proof = case.prover.choose(10 * case.prover.seconds_a_pass, floats_can)
    require(proof, "it is too large to check")
    if proof == "floats":
        require(keeps_product(first, other, n), "its product is another")
        return "floats"
    for y in as_stored_and_as_printed(W, H):
        check_second_factorization(inputs.exact_x if box is None else box, y, n)
    return "checker"


def _not_unique(case: Case, evidence: Uniqueness) -> str:
    answer = "The factors are not unique, even up to scaling and order."
    if evidence.W is None:
        why = case.prover.rejections.get("second factorization")
        ending = f"The one that was found failed its check: {why}" if why else "Floats found none"
        return f"{answer} No second factorization is given. {ending}."
    parts = [
        f"component {k} "
        + (f"by {share(moved, ROUND_FLOOR)}" if moved else "freely, as it is dead")
        for k, moved in zip(evidence.components, evidence.movement, strict=True)
    ]
    if len(parts) > MOST_NAMED:
        parts[MOST_NAMED - 1 :] = [f"and {len(parts) - MOST_NAMED + 1} more"]
    return (
        f"{answer} With the same WH, a component's term w·h can change by at least this much of "
        f"its size: {', '.join(parts)}. A second factorization is in `uniqueness`, and --out "
        "writes it."
    )
