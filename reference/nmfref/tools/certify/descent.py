"""Does it matter that a fit is not stationary? Descend from it, and say what that changed."""

import math
from dataclasses import replace
from statistics import median

from nmfref.core.matrix import as_matrix
from nmfref.core.report import counted
from nmfref.landscape.descent.coordinate import WORK_PER_SECOND, sweep_cost
from nmfref.landscape.descent.finishing import Descent, finish
from nmfref.landscape.point import Point
from nmfref.tools.certify import numerical, special_cases
from nmfref.tools.certify.case import Case
from nmfref.tools.certify.certificate import Certificate, with_note
from nmfref.tools.certify.inputs import FLOAT64_TOLERANCE

SWEEPS = 30  # each is as dear as two or three iterations of scikit-learn, so this is about a fit
LEAST_WORK = WORK_PER_SECOND / 2
SLIGHT, LARGE = 0.01, 0.05  # shares of the objective, or of a component's size


def with_descent(case: Case, found: Certificate) -> Certificate:
    """Briefly for a fit that is not stationary. With `finish`, to the end for any that fails."""
    if case.finish:
        hopeless = found._explained and not found.stationary_for  # as when there is no minimiser
        wanted, work = found.verdict != "second-order" and not hopeless, math.inf
    else:
        # A fit that is stationary for another objective has not stopped early.
        wanted = found.verdict == "not-stationary" and not (found._explained or case.prove is False)
        work = max(LEAST_WORK, SWEEPS * sweep_cost(case.given))
    if not wanted or not math.isfinite(case.given.value):
        return found
    start, left = case.given, 0
    if found.witness and found.verdict != "not-stationary":  # floats alone may not see this way out
        pair = found.witness.W.astype(float), found.witness.H.astype(float)
        start, left = start.at(case.frame.with_safe_exponents().from_user_units(*pair)), 1
    end, escapes = finish(start, work, case.progress)
    descent = Descent.between(case.given, end, left + escapes, _verdict_at(case, end))
    # An exact witness is worth more than a lower one, unless the end itself was asked for.
    keep = found.witness is not None and found.witness.rigor == "exact" and not case.finish
    witness = None if keep else case.search.witness_from(end)
    reason = f"Descent from here {in_words(descent, case.name)} {_ending(descent, case.finish)}"
    reason += " The witness is the pair that it reached." * bool(witness)
    found = replace(found, descent=descent, witness=witness or found.witness)
    return with_summary(with_note(found, reason), case.name)


def _verdict_at(case: Case, end: Point) -> str:
    """The end is judged afresh, at the tolerance of floats, whatever the input's was."""
    if not end.residual <= FLOAT64_TOLERANCE:
        return "not-stationary"
    if (pair := case.search.user_factors(end)) is None:
        return "undecided"
    W, H = pair
    inputs = replace(case.inputs, W=as_matrix(W, "W"), H=as_matrix(H, "H"))
    there = Case.of(inputs, FLOAT64_TOLERANCE, False, None, None)
    return (special_cases.verdict_from_penalties(there) or numerical.judge(there)[0]).verdict


def _ending(descent: Descent, unlimited: bool) -> str:
    if descent.verdict == "second-order":
        return "It ended at a second-order point (numerical)."
    more = " --finish lifts the limit on its time." * (not unlimited)
    if descent.verdict == "not-stationary":
        return f"It stopped short of a stationary point, so there may be more to gain.{more}"
    return f"The verdict at its last point is {descent.verdict}.{more}"


def in_words(descent: Descent, name: str) -> str:
    """The rest of a sentence about the descent. `name` is what the objective is called."""
    moves, most = descent.moves, max(descent.moves)
    traps = counted(descent.escapes, "saddle or plateau", "saddles or plateaus")
    left = f", and escaped from {traps}"
    moved = f"The component moved by {percent(most)} of its size."
    if len(moves) > 1:
        moved = (
            f"Component {moves.index(most) + 1} moved most, by {percent(most)} of its size; the "
            f"median is {percent(median(moves))}."
        )
    return f"lowered {name} by {percent(descent.fall)}{left * bool(descent.escapes)}. {moved}"


def with_summary(found: Certificate, name: str) -> Certificate:
    """`name` is what the objective is called. Normalised factors have their own first sentence."""
    if found.descent is None or found.rescaling:
        return found
    summary = _summary(found.descent, name)
    return replace(found, reasons=(*found.reasons, summary), _headline=(summary, *found._headline))


def _summary(descent: Descent, name: str) -> str:
    """Only a descent that reached a second-order point can show that little is left to gain."""
    most, is_finished = max(descent.moves), descent.verdict == "second-order"
    fall = f"{name} by {percent(descent.fall)}"
    move = f"a component by {percent(most)} of its size"
    if most >= LARGE or (descent.fall >= SLIGHT and not (is_finished and most < SLIGHT)):
        return f"This matters: further descent lowers {fall}, and moves {move}."
    if not is_finished:
        return (
            f"A short descent lowers {fall}, and moves {move}. It did not converge, so a longer "
            "one may change more."
        )
    if most >= SLIGHT:
        return f"This hardly matters to the fit: descent lowers {fall}. But it moves {move}."
    what = "This hardly matters" if descent.fall < SLIGHT else "The factors have nearly converged"
    return (
        f"{what}: descent to convergence lowers {fall}, and moves no component by as much as "
        f"{SLIGHT:.0%} of its size."
    )


def percent(share: float) -> str:
    if share < 1e-6:
        return "less than 0.0001%"
    return f"{100 * share:.2g}%" if share < 0.1 else f"{share:.1%}"
