"""`nmfref certify`."""

from pathlib import Path
from typing import Annotated

import typer

from nmfref.cli.loading import Loader, reads_matrices
from nmfref.cli.options import Json, Matrix
from nmfref.cli.output import check_out, finish, progress_bar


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
    import nmfref
    from nmfref.tools.certify.certificate import FILES

    if out is not None:
        check_out(out, FILES, (matrix, left, right))
    V, W, H = load(matrix, "V"), load(left, "W"), load(right, "H")
    with progress_bar() as progress:
        found = nmfref.certify(V, W, H, tol=tol, prove=prove, digits=digits, progress=progress)
    if out is not None:
        found.save(out)
    finish(found, as_json)
