"""What the form of the objective settles, before any test at the point or after them all."""

from dataclasses import replace

import numpy as np

from nmfref.core.matrix.magnitudes import is_positive, smallest, support
from nmfref.landscape import origin
from nmfref.landscape.objective import observed_entries
from nmfref.landscape.point import Array
from nmfref.tools.certify import numerical
from nmfref.tools.certify.case import Case
from nmfref.tools.certify.certificate import Certificate, with_note, with_remark
from nmfref.tools.certify.inputs import Inputs
from nmfref.tools.certify.objective import Terms
from nmfref.tools.certify.stored import Proofs


def verdict_from_penalties(case: Case) -> Certificate | None:
    """The verdict, where the usual tests do not apply."""
    if _lone_penalty(case) and not _is_empty(case) and case.is_within_tolerance:
        scaling = "Scaling the penalised factor down, and the other up, lowers the objective."
        return replace(numerical.not_stationary(case, scaling), _stationary=False)
    if _is_origin(case) and (reason := _on_origin(case)):
        if proof := origin.proof_of_global_minimum(case.prover, case.frame, case.given):
            found = case.certificate("second-order", "interval", reason, local_minimum=True)
            return replace(found, global_minimum=True, _proof=proof[0], _proofs=Proofs(z=proof[1]))
        return case.certificate("second-order", "exact", reason, local_minimum=True)
    return None


def with_remarks(case: Case, found: Certificate) -> Certificate:
    objective = case.inputs.objective
    if factor := _lone_penalty(case):
        other = "H" if factor == "W" else "W"
        found = with_note(
            replace(found, _explained=True),
            f"With a penalty on {factor} alone, the objective has no minimiser: t{factor} and "
            f"{other}/t have the same product, and the penalty falls to 0 with t. Penalise {other} "
            "too, or fix it.",
        )
        if found.verdict == "second-order" and objective.l1["WH".index(factor)] and _is_empty(case):
            found = with_note(
                found,
                f"So a minimum here is only local, and not strict: while {factor} is 0, {other} "
                f"can grow at no cost, until raising {factor} gains more than its penalty.",
            )
    if _is_empty(case) and not _is_origin(case) and (reason := _on_origin(case)):
        found = with_note(replace(found, _explained=True), f"WH is zero, or nearly so. {reason}")
    if objective.is_convex and found.local_minimum:
        found = with_remark(
            replace(found, global_minimum=True),
            "That minimum, which is in `refined`, is also global. This is not proved of the input "
            "itself, whose objective may be higher.",
        )
    if objective.is_weighted and (
        count := int(np.sum(~observed_entries.misfit_of(case.given).movable[:, 0]))
    ):
        lines = "1 row or column of V has" if count == 1 else f"{count:,} rows or columns of V have"
        found = with_note(found, f"{lines} no weight at all, so the data say nothing of WH there.")
    return found


def _is_empty(case: Case) -> bool:
    return bool(np.vdot(*case.given.grams) <= max(case.tol, 1e-14) ** 2)


def _is_origin(case: Case) -> bool:
    is_zero = min(smallest(case.inputs.W), smallest(case.inputs.H)) == np.inf
    return is_zero and not case.inputs.objective.is_symmetric


def _lone_penalty(case: Case) -> str | None:
    objective = case.inputs.objective
    if any(objective.fixed) or sum(objective.penalised) != 1 or not case.given.norm_of_V:
        return None
    return "WH"[objective.penalised[1]]


def _on_origin(case: Case) -> str | None:
    advice = "Only a smaller penalty will give a fit."
    if origin.proof_of_global_minimum(case.prover, case.frame, case.given):
        return f"The penalties outweigh V, so W = H = 0 is the global minimum. {advice}"
    if origin.is_local_minimum(case.inputs.objective):
        return (
            "The l1 penalty makes W = H = 0 a true local minimum, for any V: near it the penalty "
            "grows faster than the loss can fall. A smaller penalty narrows its basin."
        )
    return None


def at_a_pole(inputs: Inputs, tol: float) -> Certificate | None:
    """From the exact supports, since a product of floats may underflow."""
    objective = inputs.objective
    if not objective.loss.has_pole:
        return None
    in_W, in_H = support(inputs.W), support(inputs.H)
    if in_W is None or in_H is None or (in_W.all() and in_H.all()):
        return None
    if not (place := observed_entries.pole(_signs_of_V(inputs), objective, in_W, in_H)):
        return None
    reason = (
        f"WH is 0 at row {place[0] + 1}, column {place[1] + 1}, where V is positive, so "
        f"{objective.loss.title} is infinite. Some component must be positive in both that row of "
        "W and that column of H."
    )
    found = Certificate("infeasible", "exact", inputs.shape, tol, (reason,), local_minimum=False)
    return replace(found, objective=Terms.of(objective))


def _signs_of_V(inputs: Inputs) -> Array:
    V = inputs.V
    if V.underflows and (exact := support(V)) is not None:
        return exact * 1.0
    if not V.is_sparse:
        return is_positive(V.floats) * 1.0
    signs = V.floats.copy()
    signs.data = is_positive(signs.data) * 1.0
    return signs


def verdict_if_derivatives_overflow(case: Case) -> Certificate | None:
    """Where floats cannot hold the derivatives. Beside a pole, they can at a point close by."""
    if np.isfinite(case.given.residual):
        return None
    inputs, has_pole = case.inputs, case.inputs.objective.loss.has_pole
    if has_pole and np.isfinite((near := observed_entries.away_from_poles(case.given)).residual):
        # That is not the input, so only the checkers may prove anything from it.
        prover = replace(case.prover, checkers_only=True)
        there = replace(case, given=near, point=near, prover=prover)
        if not there.is_within_tolerance and (found := numerical.not_stationary(there)).witness:
            # Descent leaves a pole slowly, so a start further off makes a better witness.
            further = there.search.witness_from(observed_entries.away_from_poles(case.given, 1e-3))
            best = max(filter(None, (found.witness, further)), key=lambda pair: pair.decrease)
            return numerical.with_proof_of_descent(there, replace(found, witness=best))
    cause = "WH is so far below V in some entry" if has_pole else "The entries are so far apart"
    reason = f"{cause} that floats cannot hold the derivatives of the objective."
    found = Certificate("undecided", "numerical", inputs.shape, case.tol, (reason,))
    return replace(found, objective=Terms.of(inputs.objective))
