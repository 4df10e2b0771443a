"""What the form of the objective settles, before any test at the point or after them all."""

from dataclasses import replace

import numpy as np

from nmfref.landscape import origin
from nmfref.landscape.objective.placing import misfit_of, pole
from nmfref.tools.certify import numerical
from nmfref.tools.certify.case import Case
from nmfref.tools.certify.certificate import Certificate, noting, remarking
from nmfref.tools.certify.inputs import exact_rows
from nmfref.tools.certify.objective import Terms


def settled(case: Case) -> Certificate | None:
    """The verdict, where the usual tests do not apply."""
    if _lone_penalty(case) and not _is_empty(case) and case.is_within_tolerance:
        scaling = "Scaling the penalised factor down, and the other up, lowers the objective."
        return replace(numerical.not_stationary(case, scaling), _stationary=False)
    if _is_origin(case) and (reason := _on_origin(case)):
        if _origin_is_global(case):
            proved = {"local_minimum": True, "global_minimum": True}
            return case.certificate("second-order", "interval", reason, **proved)
        return case.certificate("second-order", "exact", reason, local_minimum=True)
    return None


def with_remarks(case: Case, found: Certificate) -> Certificate:
    objective = case.inputs.objective
    if factor := _lone_penalty(case):
        other = "H" if factor == "W" else "W"
        found = noting(
            replace(found, _explained=True),
            f"With a penalty on {factor} alone, the objective has no minimiser: t{factor} and "
            f"{other}/t have the same product, and the penalty falls to 0 with t. Penalise {other} "
            "too, or fix it.",
        )
        if found.verdict == "second-order" and objective.l1["WH".index(factor)] and _is_empty(case):
            found = noting(
                found,
                f"So a minimum here is only local, and not strict: while {factor} is 0, {other} "
                f"can grow at no cost, until raising {factor} gains more than its penalty.",
            )
    if _is_empty(case) and not _is_origin(case) and (reason := _on_origin(case)):
        found = noting(replace(found, _explained=True), f"WH is zero, or next to it. {reason}")
    if objective.is_convex and found.local_minimum:
        found = remarking(
            replace(found, global_minimum=True),
            "That minimum, which is in `refined`, is also global. This is not proved of the input "
            "itself, whose objective may be higher.",
        )
    if objective.is_weighted and (count := int(np.sum(~misfit_of(case.given).movable[:, 0]))):
        lines = "1 row or column of V has" if count == 1 else f"{count:,} rows or columns of V have"
        found = noting(found, f"{lines} no weight at all, so the data say nothing of WH there.")
    return found


def _is_empty(case: Case) -> bool:
    return bool(np.vdot(*case.given.grams) <= max(case.tol, 1e-14) ** 2)


def _is_origin(case: Case) -> bool:
    """Exactly, though a float may have underflowed."""
    factors = case.inputs.W, case.inputs.H
    if case.inputs.objective.is_symmetric or any(M.dense().any() for M in factors):
        return False
    return all(rows is not None and not any(map(any, rows)) for rows in map(exact_rows, factors))


def _origin_is_global(case: Case) -> bool:
    return origin.is_global_minimum(case.given, case.inputs.objective, case.underflow)


def _lone_penalty(case: Case) -> str | None:
    objective = case.inputs.objective
    if any(objective.fixed) or sum(objective.penalised) != 1 or not case.given.norm_of_V:
        return None
    return "WH"[objective.penalised[1]]


def _on_origin(case: Case) -> str | None:
    advice = "Only a smaller penalty will give a fit."
    if _origin_is_global(case):
        return f"The penalties outweigh V, so W = H = 0 is the global minimum. {advice}"
    if origin.is_local_minimum(case.inputs.objective):
        return (
            "The l1 penalty makes W = H = 0 a true local minimum, for any V: near it the penalty "
            "grows faster than the loss can fall. A smaller penalty narrows its basin."
        )
    return None


def at_a_pole(case: Case) -> Certificate | None:
    if not case.inputs.objective.loss.has_pole or np.isfinite(case.given.residual):
        return None
    inputs, (i, j) = case.inputs, case.frame.by_side(pole(case.given))
    W, H = exact_rows(inputs.W), exact_rows(inputs.H)
    place = f"at row {i + 1}, column {j + 1}"
    terms = Terms.of(inputs.objective)
    if W is None or H is None or any(w and row[j] for w, row in zip(W[i], H, strict=True)):
        reason = f"WH is so small {place} that floats cannot hold the derivatives of the loss."
        return Certificate(
            "undecided", "numerical", inputs.shape, case.tol, (reason,), objective=terms
        )
    reason = (
        f"WH is 0 {place}, where V is positive, so {inputs.objective.loss.title} is infinite. Some "
        "component must be positive in both that row of W and that column of H."
    )
    return Certificate(
        "infeasible",
        "exact",
        inputs.shape,
        case.tol,
        (reason,),
        local_minimum=False,
        objective=terms,
    )
