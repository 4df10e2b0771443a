"""`nmfref verify`."""

import sys
from contextlib import redirect_stdout
from typing import Annotated

import typer

from nmfref.cli.loading import Loader, reads_matrices
from nmfref.cli.options import Json, Seed
from nmfref.cli.output import finish, progress_bar


@reads_matrices
def verify(
    load: Loader,
    claims: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="CLAIM",
            help="FILE.py for all your lemmas in that file, FILE.py:NAME for one of them, or a "
            "claim of the paper, such as lemma-1. With no CLAIM, check all the paper's claims.",
        ),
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
            help="With --matrix: the sum C of the simplex. By default Algorithm 1's, rounded up.",
        ),
    ] = None,
    point: Annotated[
        tuple[str, str] | None,
        typer.Option(metavar="W H", help="With --matrix: try your lemma at this point first."),
    ] = None,
    timeout: Annotated[
        float | None,
        typer.Option(
            metavar="SECONDS",
            help="Time limit for each of your lemmas (default 100). When the paper's claims are "
            "tested on a matrix, the limit for each list of KKT points (default 300).",
        ),
    ] = None,
    seed: Seed = 0,
    kernel: Annotated[
        bool,
        typer.Option(
            "--kernel", help="Have Coq check the formal proofs, and show their statements."
        ),
    ] = False,
    verbose: Annotated[bool, typer.Option("--verbose", help="Show every check and step.")] = False,
    as_json: Json = False,
) -> None:
    """Prove or refute a lemma, yours or one of arXiv:2002.11323, in general or on your matrix.

    Example: nmfref verify lemmas.py:orthogonal

    Example: nmfref verify lemma-1

    Example: nmfref verify --matrix "1 2; 3 4" --rank 2
    """
    import nmfref

    V = None if matrix is None else load(matrix, "V")
    factors = point and (load(point[0], "W"), load(point[1], "H"))
    # What the user's file prints must not get into the report.
    with progress_bar() as progress, redirect_stdout(sys.stderr):
        result = nmfref.verify(
            claims or (),
            matrix=V,
            rank=rank,
            simplex=simplex,
            timeout=timeout,
            point=factors,
            seed=seed,
            kernel=kernel,
            verbose=verbose,
            progress=progress,
        )
    finish(result, as_json)
