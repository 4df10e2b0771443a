"""What a stored certificate claims, each claim in words beside the check that decides it."""

from collections.abc import Callable, Iterator
from decimal import ROUND_FLOOR
from functools import partial

from nmfref.checkers import Rejected
from nmfref.core.report import Progress
from nmfref.landscape.pairs import Refinement
from nmfref.tools.certify.certificate import printed_bound, share
from nmfref.tools.certify.inputs import Inputs
from nmfref.tools.recheck.checks import Checks, NotCovered
from nmfref.tools.recheck.folder import Stored
from nmfref.tools.recheck.result import Statement

Claim = tuple[str, str, Callable[[], object]]  # its name, its text, and its check


def check_statements(
    stored: Stored, inputs: Inputs, progress: Progress | None
) -> Iterator[Statement]:
    if (shape := stored.certificate.shape) != inputs.shape:
        text = "V is {}×{}, and the rank is {}.".format(*shape)
        yield Statement(
            "shape", text, "rejected", "those given are {}×{} and {}".format(*inputs.shape)
        )
        return
    claims = list(_claims(Checks(stored, inputs)))
    for done, (name, text, check) in enumerate(claims):
        if progress:
            progress("checking", done, len(claims))
        try:
            check()
        except Rejected as rejection:
            yield Statement(name, text, "rejected", str(rejection))
        except NotCovered as reason:
            yield Statement(name, text, "not-covered", str(reason))
        else:
            yield Statement(name, text, "checked")


def _claims(checks: Checks) -> Iterator[Claim]:
    found, name = checks.found, "F" if checks.inputs.objective.is_plain else "the objective"
    yield from _on_the_verdict(checks)
    if (value := found.objective_value) is not None:
        size = "max(‖V‖, ‖WH‖)²" if name == "F" else "its scale"
        text = f"At the input, {name} is {value:.10g}, to within 1e-9 of {size}."
        yield "value", text, partial(checks.value, value)
    if witness := found.witness:
        text = f"The witness is feasible, and {name} is smaller there than at the input."
        yield "witness", text, partial(checks.witness, witness)
    if (bound := found.lower_bound) is not None:
        least = printed_bound(bound, 6, ROUND_FLOOR)
        yield "lower_bound", f"No factorization of this rank has F below {least}.", checks.bound
    if (gap := found.optimality_gap) is not None:
        text = f"No factorization of this rank fits better by more than {share(gap)} of F."
        yield "optimality_gap", text, partial(checks.gap, gap)
    yield from _on_uniqueness(checks)
    if names := ", ".join(checks.stored.copies):
        yield "files", f"The files {names} agree with certificate.json.", checks.copies


def _on_the_verdict(checks: Checks) -> Iterator[Claim]:
    found, refined = checks.found, checks.found.refined
    is_beside = bool(refined and found.verdict == "second-order" and found.rigor == "interval")
    if not is_beside:
        yield "verdict", VERDICTS[found.verdict], checks.verdict
    if refined and (is_beside or refined.rigor != "numerical"):
        yield "minimum", _on_minimum(refined), partial(checks.refinement, refined)
    if found.local_minimum is False and found.verdict in ("second-order", "undecided"):
        yield "local_minimum", "The input is not a local minimum.", checks.no_proof
    if found.local_minimum and not is_beside:
        yield "local_minimum", "The input is a local minimum.", checks.is_local
    if found.global_minimum:
        if is_beside:
            yield "global_minimum", "That minimum is global.", checks.minimum_is_global
        else:
            yield "global_minimum", "The input is a global minimum.", checks.is_global


def _on_uniqueness(checks: Checks) -> Iterator[Claim]:
    unique, evidence = checks.found.locally_unique, checks.found.uniqueness
    pair = "that minimum" if evidence and evidence.subject == "refined" else "the input"
    if unique is not None:
        text = f"Near {pair}, every pair with the same product WH is a rescaling of it."
        if not unique:
            text = f"However near {pair}, some pair has the same product WH and is no rescaling."
        yield "locally_unique", text, partial(checks.uniqueness, unique, evidence)
    if evidence and evidence.W is not None:
        text = (
            f"The second factorization is feasible, is not a rescaling of {pair}, and has its "
            "product to within 1e-12 of each entry."
        )
        yield "second_factorization", text, partial(checks.second_pair, evidence)


VERDICTS = {
    "infeasible": "The input is infeasible.",
    "not-stationary": "The input violates the KKT conditions, so it is not a local minimum.",
    "saddle": "The input is stationary, and a feasible direction has negative curvature.",
    "second-order": "The input is second-order stationary.",
    "undecided": "The verdict is undecided.",
}


def _on_minimum(refined: Refinement) -> str:
    where = "at some distance from"
    if refined.distance is not None:
        where = f"within {printed_bound(refined.distance)} of"
    precision = f"{refined.digits:,} digits" if refined.digits else "the precision of floats"
    return f"A local minimum lies {where} the input, and the stored factors give it to {precision}."
