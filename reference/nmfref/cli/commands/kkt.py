"""`nmfref kkt`."""

from typing import Annotated

import typer

from nmfref.cli.loading import Loader, reads_matrices
from nmfref.cli.options import Cluster, Json, Matrix, Plot, Rank
from nmfref.cli.output import finish, progress_bar


@reads_matrices
def kkt(
    load: Loader,
    matrix: Matrix,
    rank: Rank,
    simplex: Annotated[
        str | None,
        typer.Option(
            metavar="C|auto",
            help="Add the constraint ΣW + ΣH = C. auto is Algorithm 1's C, rounded up.",
        ),
    ] = None,
    timeout: Annotated[
        float,
        typer.Option(metavar="SECONDS", help="After this, list the rest as undecided."),
    ] = 300,
    cluster: Cluster = None,
    plot: Plot = None,
    verbose: Annotated[
        bool, typer.Option("--verbose", help="List every family, however many.")
    ] = False,
    as_json: Json = False,
) -> None:
    """List every KKT point of a small matrix exactly, and say which are second-order.

    Example: nmfref kkt "1 2; 3 4" --rank 2
    """
    import nmfref

    V = load(matrix, "V")
    with progress_bar() as progress:
        result = nmfref.kkt(
            V,
            rank,
            simplex=simplex,
            timeout=timeout,
            verbose=verbose,
            cluster=cluster,
            progress=progress,
        )
    finish(result, as_json, plot)
