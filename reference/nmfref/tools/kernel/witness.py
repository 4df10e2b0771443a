"""Coq's own proof that a witness is feasible, and has a smaller F than the input."""

from nmfref.core.errors import InputError
from nmfref.core.report import Progress
from nmfref.tools.kernel.axioms import MACHINE_INTEGERS, audited
from nmfref.tools.kernel.integers import (
    MAX_BITS,
    TOO_LONG,
    Rows,
    common_denominator,
    definitions,
    in_module,
)
from nmfref.tools.kernel.result import Kernel, stopped_by
from nmfref.workers import coq

MAX_ENTRIES = 60_000  # of V and both pairs
MAX_SIDE = 2_000  # an index is a unary number in Coq
THEOREM = "witness_improves"
_PROOF = f"""
Theorem {THEOREM} :
  nonnegative (entries s) (point_of D (W1, H1)) /\\
  F s (matrix_of D V) (point_of D (W1, H1)) < F s (matrix_of D V) (point_of D (W0, H0)).
Proof. apply improves_is_sound. vm_cast_no_check (eq_refl true). Qed.
"""


def check_size(n: int, m: int, r: int) -> None:
    """Refuse, before any work, what Coq could not be asked afterwards."""
    coq.require_coq()
    if n * m + 2 * (n + m) * r > MAX_ENTRIES or max(n, m, r) > MAX_SIDE:
        raise InputError(
            f"V is {n:,}×{m:,} at rank {r}, and the kernel takes at most {MAX_SIDE:,} rows or "
            f"columns, and {MAX_ENTRIES:,} entries in V, the factors and the witness together"
        )


def check(
    V: Rows, given: tuple[Rows, Rows], witness: tuple[Rows, Rows], progress: Progress | None = None
) -> Kernel:
    matrices = dict(zip(("V", "W0", "H0", "W1", "H1"), (V, *given, *witness), strict=True))
    if (D := common_denominator(matrices.values(), MAX_BITS)) is None:
        return Kernel("not-run", (THEOREM,), detail=TOO_LONG)
    shape = f"Definition s := Shape {len(V)} {len(V[0])} {len(given[1])}."
    proof = in_module("Case", "Compute.Witness", shape, definitions(D, matrices), _PROOF)
    try:
        with coq.open_coq() as kernel:
            kernel.build(["Compute/Witness"], progress)
            said = kernel.ask(proof, {"assumes": f"Print Assumptions Case.{THEOREM}."})
    except (coq.RejectedError, coq.UnfinishedError) as error:
        return stopped_by(error, (THEOREM,))
    return audited((THEOREM,), said.values(), also=MACHINE_INTEGERS, untested=kernel.untested)
