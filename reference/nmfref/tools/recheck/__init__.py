"""Run the checkers alone on what `certify --out` stored.

`folder` and `proofs_file` read it, `statements` lists what it claims, `checks` puts each claim to
its checker, and `result` is the report.
"""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from nmfref.core.report import FAILS, Progress
from nmfref.tools.certify.kernel_proofs import ask_kernel, check_for_kernel
from nmfref.tools.certify.objective import Terms
from nmfref.tools.certify.stored import Proofs
from nmfref.tools.kernel.result import Kernel
from nmfref.tools.recheck.folder import read_folder, read_problem
from nmfref.tools.recheck.result import Recheck
from nmfref.tools.recheck.statements import check_statements

__all__ = ["Recheck", "recheck"]


def recheck(
    V: Any,
    W: Any,
    H: Any,
    folder: str | os.PathLike[str],
    *,
    weights: Any = None,
    transpose: str | Sequence[str] | None = None,
    scale: Any = None,
    kernel: bool = False,
    progress: Progress | None = None,
) -> Recheck:
    """Check a stored certificate on the exact input, trusting none of the search that found it.

    The objective comes from the folder: the loss, the penalties, the fixed factor, and whether V's
    missing cells are left out.

    Parameters
    ----------
    V, W, H : matrix
        The matrices that `certify` was given.
    folder : path
        What `certify --out`, or a certificate's `save`, wrote.
    weights, transpose, scale : optional
        As they were given to `certify`.
    kernel : bool, optional
        Have Coq prove the witness, the lower bound and the minimum too, from the same data.
    progress : callable, optional
        Called during long work with a description, the parts done and the parts in all.

    Returns
    -------
    Recheck
        `statements` lists each claim, with its `name`, its `text`, a `status` of "checked",
        "rejected" or "not-covered", and the `reason` for either of those two. `exit_status` is 0 if
        all are checked, 1 if one is rejected, and otherwise 3. `objective` is the one that they are
        about, and `notes` say how the input was read.
        `kernel` is None, or what Coq said. Its refusal makes the status 1, and its silence 3.

    Raises
    ------
    InputError
        If a matrix or the folder cannot be read, or Coq is asked for and cannot take the problem.

    Examples
    --------
    >>> import tempfile, nmfref
    >>> V, W, H = [[2, 1], [1, 2]], [[1], [0]], [[2, 1]]
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     nmfref.certify(V, W, H).save(folder)
    ...     same = nmfref.recheck(V, W, H, folder)
    ...     other = nmfref.recheck([[2, 1], [0, 0]], W, H, folder)
    >>> same.exit_status, other.exit_status
    (0, 1)
    """
    stored = read_folder(folder)
    given = {"V": V, "W": W, "H": H, "weights": weights, "scale": scale}
    inputs, notes = read_problem(stored, given, transpose)
    if kernel:
        check_for_kernel(inputs)
    statements = tuple(check_statements(stored, inputs, progress))
    found = Recheck(stored.verdict, Terms.of(inputs.objective), statements, notes)
    if not kernel:
        return found
    if found.exit_status == FAILS:
        return replace(
            found, kernel=Kernel("not-run", detail="the certificate is already rejected")
        )
    multipliers = stored.multipliers.dense() if stored.multipliers else None
    proofs = stored.proofs or Proofs()
    return replace(
        found, kernel=ask_kernel(stored.certificate, proofs, multipliers, inputs, progress)
    )
