"""`nmfref recheck`."""

from typing import Annotated

import typer

from nmfref.cli.loading import Loader, reads_matrices
from nmfref.cli.options import Json, Left, Matrix, Right, Scale, Transpose
from nmfref.cli.output import finish, progress_bar


@reads_matrices
def recheck(
    load: Loader,
    matrix: Matrix,
    left: Left,
    right: Right,
    folder: Annotated[str, typer.Argument(metavar="DIR", help="What certify --out wrote.")],
    weights: Annotated[
        str | None, typer.Option(metavar="M", help="The weights, if certify was given any.")
    ] = None,
    missing: Annotated[
        str | None, typer.Option(metavar="ignore", help="The folder settles this.", hidden=True)
    ] = None,
    transpose: Transpose = None,
    scale: Scale = None,
    kernel: Annotated[
        bool,
        typer.Option("--kernel", help="Have Coq prove the witness, the bound and the minimum too."),
    ] = False,
    as_json: Json = False,
) -> None:
    """Check a stored certificate, trusting none of the search that found it.

    Exits with 0 if every statement is checked, 1 if one is rejected, and otherwise 3.

    Example: nmfref recheck V.csv W.csv H.csv out
    """
    import nmfref
    from nmfref.tools.recheck.folder import is_weighted

    missing = "ignore" if is_weighted(folder) else missing
    V, W, H = load(matrix, "V", missing=missing), load(left, "W"), load(right, "H")
    M = None if weights is None else load(weights, "weights")
    d = None if scale is None else load(scale, "scale")
    with progress_bar() as progress:
        found = nmfref.recheck(
            V,
            W,
            H,
            folder,
            weights=M,
            transpose=transpose,
            scale=d,
            kernel=kernel,
            progress=progress,
        )
    finish(found, as_json)
