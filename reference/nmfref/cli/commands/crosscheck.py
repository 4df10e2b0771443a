"""`nmfref crosscheck`."""

from typing import Annotated

import typer

from nmfref.cli.loading import Loader, reads_matrices
from nmfref.cli.options import Json, OptionalRank, Seed
from nmfref.cli.output import finish, progress_bar


@reads_matrices
def crosscheck(
    load: Loader,
    matrix: Annotated[
        str | None,
        typer.Argument(metavar="[V]", help='A file, or a literal. Without it, V is "1 2; 3 4".'),
    ] = None,
    rank: OptionalRank = None,
    digits: Annotated[int, typer.Option(help="The precision of the mpmath run.")] = 50,
    seed: Seed = 0,
    method: Annotated[
        str, typer.Option(metavar="NAME", help="mwu (Algorithm 1), or slack with its damped step.")
    ] = "mwu",
    kernel: Annotated[
        bool, typer.Option("--kernel", help="Have Coq compute the steps too, on rationals.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Check that exact algebra, a high-precision run and a float run agree.

    Example: nmfref crosscheck "5 1 2; 1 4 1; 3 1 6" --rank 2
    """
    import nmfref

    V = None if matrix is None else load(matrix, "V")
    with progress_bar() as progress:
        result = nmfref.crosscheck(
            V, rank, digits=digits, seed=seed, method=method, kernel=kernel, progress=progress
        )
    finish(result, as_json)
