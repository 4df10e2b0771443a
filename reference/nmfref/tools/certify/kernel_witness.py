"""`--kernel`: a second proof of the witness, by Coq, from the exact entries alone."""

from dataclasses import replace
from fractions import Fraction

from nmfref.core.errors import InputError
from nmfref.core.report import Progress
from nmfref.tools.certify.certificate import Certificate, noting
from nmfref.tools.certify.inputs import Inputs
from nmfref.tools.kernel.result import Kernel


def check_for_kernel(inputs: Inputs) -> None:
    from nmfref.tools.kernel import witness

    if not inputs.objective.is_plain:
        raise InputError("the kernel knows only F: no other loss, weights, penalty or fixed factor")
    witness.check_size(*inputs.shape)


def with_kernel(found: Certificate, inputs: Inputs, progress: Progress | None) -> Certificate:
    from nmfref.tools.kernel import witness

    if found.witness is None:
        reason = "There is no witness, so Coq was given nothing to check."
        return noting(replace(found, kernel=Kernel("none")), reason)
    W, H = (
        [list(map(Fraction, row)) for row in M.tolist()] for M in (found.witness.W, found.witness.H)
    )
    given = inputs.W.fractions, inputs.H.fractions
    kernel = witness.check(inputs.V.fractions, given, (W, H), progress)
    found = replace(found, kernel=kernel)
    if kernel.status == "checked":
        return noting(found, "Coq has proved that the witness is feasible, and has a smaller F.")
    if kernel.status == "not-run":
        return noting(found, f"Coq did not check the witness: {kernel.detail}.")
    # Two proofs disagree, and the referee does not choose between them.
    reason = (
        f"The verdict was {found.verdict}, but Coq did not accept the proof that its witness is "
        f"feasible and fits better. Please report this input. Coq said: {kernel.detail}"
    )
    return replace(found, verdict="undecided", local_minimum=None, reasons=(reason,))
