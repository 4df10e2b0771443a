"""`nmfref verify`."""

from typing import Annotated

import typer

from nmfref.cli.loading import Loader, reads_matrices
from nmfref.cli.options import Json
from nmfref.cli.output import finish, progress_bar


@reads_matrices
def verify(
    load: Loader,
    claims: Annotated[
        list[str] | None,
        typer.Argument(metavar="CLAIM", help="Ids to show in detail. By default, list all."),
    ] = None,
    matrix: Annotated[
        str | None,
        typer.Option(metavar="V", help='Test the lemmas on this matrix: a file, -, or "1 2; 3 4".'),
    ] = None,
    rank: Annotated[
        int | None, typer.Option("--rank", "-r", help="With --matrix: the number of components.")
    ] = None,
    simplex: Annotated[
        str | None,
        typer.Option(
            metavar="C|auto",
            help="With --matrix: the sum C of S-NMF. By default Algorithm 1's, rounded up.",
        ),
    ] = None,
    timeout: Annotated[
        float,
        typer.Option(
            metavar="SECONDS", help="With --matrix: for each list of points, and for the tests."
        ),
    ] = 300,
    kernel: Annotated[
        bool,
        typer.Option(
            "--kernel", help="Have Coq check the formal proofs, and show their statements."
        ),
    ] = False,
    as_json: Json = False,
) -> None:
    """Say which statements of arXiv:2002.11323 hold, in general or on your matrix.

    Example: nmfref verify lemma-1

    Example: nmfref verify --matrix "1 2; 3 4" --rank 2
    """
    import nmfref

    V = None if matrix is None else load(matrix, "V")
    with progress_bar() as progress:
        result = nmfref.verify(
            claims or (),
            matrix=V,
            rank=rank,
            simplex=simplex,
            timeout=timeout,
            kernel=kernel,
            progress=progress,
        )
    finish(result, as_json)
