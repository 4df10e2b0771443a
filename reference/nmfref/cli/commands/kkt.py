"""`nmfref kkt`."""

from typing import Annotated

import typer

from nmfref.cli import options
from nmfref.cli.loading import Loader, reads_matrices
from nmfref.cli.output import finish, progress_bar


@reads_matrices
def kkt(
    load: Loader,
    matrix: options.Matrix,
    rank: options.Rank,
    simplex: Annotated[
        str | None,
        typer.Option(
            metavar="C|auto",
            help="Add the constraint ΣW + ΣH = C. auto is Algorithm 1's C, rounded up.",
        ),
    ] = None,
    timeout: Annotated[
        float,
        typer.Option(metavar="SECONDS", help="Then list what is left as undecided (exit 3)."),
    ] = 300,
    cluster: options.Cluster = None,
    as_json: options.Json = False,
) -> None:
    """List every KKT point of a small matrix exactly, and say which are second-order.

    Example: nmfref kkt "1 2; 3 4" --rank 2
    """
    from nmfref.tools.kkt import kkt as enumerate_points

    V = load(matrix, "V")
    with progress_bar() as progress:
        result = enumerate_points(
            V, rank, simplex=simplex, timeout=timeout, cluster=cluster, progress=progress
        )
    finish(result, as_json)
