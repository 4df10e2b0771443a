"""nmfref certify."""

import os
from pathlib import Path
from typing import Annotated

import typer

from nmfref.cli.loading import Loader, reads_matrices
from nmfref.cli.options import Json, Matrix
from nmfref.cli.output import finish, progress_bar
from nmfref.ground.errors import InputError


@reads_matrices
def certify(
    load: Loader,
    matrix: Matrix,
    left: Annotated[str, typer.Argument(metavar="W", help="The left factor, n×r.")],
    right: Annotated[str, typer.Argument(metavar="H", help="The right factor, r×m.")],
    tol: Annotated[
        float | None,
        typer.Option(help="The largest relative KKT residual. By default, the input's precision."),
    ] = None,
    prove: Annotated[
        bool | None,
        typer.Option(
            "--prove/--no-prove", help="Try even a long proof, or none. By default, quick ones."
        ),
    ] = None,
    digits: Annotated[
        int | None, typer.Option(help="Refine a proved minimum to this many digits.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Write certificate.json, and the witness or the refined factors."
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    """Is this factorization, from any library, a minimum or a saddle?

    Exits with 0 for second-order, 1 for infeasible, not-stationary or saddle, 3 for undecided.

    Example: nmfref certify "2 0; 0 1" "0; 1" "0 1"
    """
    from nmfref.tools import certify as tool

    if out is not None:
        _check_out(out, (matrix, left, right))
    V, W, H = load(matrix, "V"), load(left, "W"), load(right, "H")
    with progress_bar() as progress:
        found = tool.certify(V, W, H, tol=tol, prove=prove, digits=digits, progress=progress)
    if out is not None:
        found.save(out)
    finish(found, as_json)


def _check_out(out: Path, sources: tuple[str, ...]) -> None:
    """`factor --out` uses the same names, so the input could easily be lost."""
    from nmfref.ground.writing import check_folder
    from nmfref.tools.certify.certificate import FILES

    check_folder(out)
    for target in (out / name for name in FILES if (out / name).exists()):
        if any(os.path.exists(source) and target.samefile(source) for source in sources):
            raise InputError(f"--out would overwrite the input {target}: choose another folder")
