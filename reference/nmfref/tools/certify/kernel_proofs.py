"""`--kernel`: second proofs, by Coq, of a certificate's witness, lower bound and minimum."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from nmfref.checkers.arrays import rational, rationals, stacked
from nmfref.checkers.lower_bound import BoundCertificate, check_bound, optimality_gap
from nmfref.core.errors import InputError
from nmfref.core.report import Progress
from nmfref.landscape.optimality.deflation import bound_certificate
from nmfref.landscape.point import Array
from nmfref.tools.certify.certificate import Certificate
from nmfref.tools.certify.inputs import Inputs
from nmfref.tools.certify.stored import Proofs
from nmfref.tools.kernel import certificates, lower_bound, minimum, witness
from nmfref.tools.kernel.result import Kernel
from nmfref.tools.kernel.theorem import Input, NotCovered, Theorem, within_limit


def check_for_kernel(inputs: Inputs) -> None:
    if not inputs.objective.is_plain:
        raise InputError(
            "Coq's checks cover only F: no other loss, weights, penalty or fixed factor"
        )
    certificates.check_size(*inputs.shape)
    if not inputs.has_exact_entries:
        raise InputError("Coq needs exact entries, and these are past the limits for that")


def with_kernel(found: Certificate, inputs: Inputs, progress: Progress | None) -> Certificate:
    multipliers = found._bound.multipliers.toarray() if found._bound else None
    kernel = ask_kernel(found, found._proofs, multipliers, inputs, progress)
    if kernel.status != "failed":
        return replace(found, kernel=kernel)
    # Two proofs disagree, and the referee does not choose between them.
    reason = (
        f"The verdict was {found.verdict}, but Coq did not accept one of its proofs, so every "
        "claim is withdrawn. Please report this input."
    )
    withdrawn = Certificate("undecided", "numerical", found.shape, found.tolerance, (reason,))
    return replace(withdrawn, kernel=kernel, _proofs=found._proofs, _plot_data=found._plot_data)


def ask_kernel(
    found: Certificate,
    proofs: Proofs,
    multipliers: Array | None,
    inputs: Inputs,
    progress: Progress | None,
) -> Kernel:
    """About what `found` claims, with the data that `save` stores. `multipliers` is Λ."""
    if inputs.W.first_fault() or inputs.H.first_fault():
        return Kernel("none")
    given = Input(inputs.exact_objective.V, inputs.exact_x)
    claims: dict[str, Callable[[], Theorem]] = {}
    if pair := found.witness:
        claims["witness"] = partial(witness.theorem, given, stacked(pair.W, pair.H))
    if found.lower_bound is not None:
        claims["lower_bound"] = partial(_on_bound, given, found, proofs, multipliers, inputs)
    if found.local_minimum or (found.refined and found.refined.rigor != "numerical"):
        claims["local_minimum"] = partial(_on_minimum, given, found, proofs)
    return certificates.check(given, claims, progress)


def _on_bound(
    given: Input, found: Certificate, proofs: Proofs, multipliers: Array | None, inputs: Inputs
) -> Theorem:
    f, rank, bound = inputs.exact_objective, given.shape[2], found.lower_bound
    within_limit(lower_bound.seconds(given))
    if bound is None or bound <= 0:
        if np.any(f.fit(given.x) != f.V):
            raise NotCovered("it is 0, which needs no proof")
        nothing = rationals(np.zeros((1, 1)))
        return lower_bound.theorem(given, BoundCertificate(nothing, nothing, nothing), 0.0, 0.0)
    if multipliers is None:
        raise NotCovered("there is no Λ")
    if proofs.B is not None and proofs.L is not None:
        certificate = BoundCertificate(rationals(multipliers), proofs.B, proofs.L)
    else:
        # The bound was proved in floats, and it would be no fault if the exact one were lower.
        certificate = bound_certificate(f.V, rationals(multipliers), rank)
        if not check_bound(f, rank, certificate) >= rational(bound):
            raise NotCovered("it was proved in floats, and no exact certificate of it was found")
    gap = found.optimality_gap
    if gap is None or (found.global_minimum and not gap):  # that 0 has a proof of another kind
        gap = optimality_gap(f, given.x, rational(bound))
    return lower_bound.theorem(given, certificate, bound, gap)


def _on_minimum(given: Input, found: Certificate, proofs: Proofs) -> Theorem:
    if proofs.minimum is None or found.refined is None or found.refined.rigor == "numerical":
        raise NotCovered("it does not rest on a stored proof that the Hessian is definite")
    if found.refined.distance is None:
        raise NotCovered("its distance from the input is past the range of floats")
    return minimum.theorem(given, proofs.minimum, found.refined.distance)
