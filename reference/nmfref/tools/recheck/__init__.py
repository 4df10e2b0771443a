"""Run the checkers alone on what `certify --out` stored.

`folder` and `proofs_file` read it, `statements` lists what it claims and puts each claim to its
checker, and `result` is the report.
"""

import os
from collections.abc import Sequence
from typing import Any

from nmfref.core.report import Progress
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
    progress : callable, optional
        Told (what is being done, parts finished, parts in all).

    Returns
    -------
    Recheck
        `statements` lists each claim, with its `name`, its `text`, a `status` of "checked",
        "rejected" or "not-covered", and the `reason` for either of those two. `exit_status` is 0 if
        all are checked, 1 if one is rejected, and otherwise 3. `notes` say how the input was read.

    Raises
    ------
    InputError
        If a matrix or the folder cannot be read.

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
    return Recheck(stored.verdict, tuple(check_statements(stored, inputs, progress)), notes)
