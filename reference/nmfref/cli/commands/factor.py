"""`nmfref factor`."""

from pathlib import Path
from typing import Annotated

import typer

from nmfref.cli.loading import Loader, reads_matrices
from nmfref.cli.options import Json, Matrix, Plot, Rank, Seed
from nmfref.cli.output import check_out, finish, out_folder, progress_bar


@reads_matrices
def factor(
    load: Loader,
    matrix: Matrix,
    rank: Rank,
    step: Annotated[
        str | None,
        typer.Option(
            metavar="RULE",
            help="search (the best ε at each step; mwu's default), damped (a little shorter; "
            "slack's default), safe (1/2), paper (1/C²), or a number.",
        ),
    ] = None,
    digits: Annotated[
        int | None, typer.Option(help="Work to this many digits, and not in floats.")
    ] = None,
    steps: Annotated[
        int | None, typer.Option(help="The most steps to take: 200,000, or 1,000 before --finish.")
    ] = None,
    tol: Annotated[
        str | None,
        typer.Option(
            metavar="NUMBER",
            help="Stop at this KKT residual: 1e-8, 10^−digits, or 1e-4 before --finish. "
            "With 0, take all the steps.",
        ),
    ] = None,
    seed: Seed = 0,
    start: Annotated[
        tuple[str, str] | None,
        typer.Option(metavar="W0 H0", help="Start here. mwu divides the pair by its sum."),
    ] = None,
    method: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="mwu (Algorithm 1), slack (the same update, far faster), momentum, hals, "
            "lee-seung, lee-seung-concurrent, or your own rule as file.py:function.",
        ),
    ] = "mwu",
    engine: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="With --digits: mpmath (the reference) or arb (faster)."),
    ] = None,
    to_the_end: Annotated[
        bool,
        typer.Option(
            "--finish", help="After the run, go on to a second-order point by other methods."
        ),
    ] = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", parser=out_folder, help="Write W.csv and H.csv here."),
    ] = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Factor V ≈ WH by the concurrent MWU or any other rule, in floats or to any precision.

    Example: nmfref factor "1 2; 3 4" --rank 1 --digits 40
    """
    import nmfref
    from nmfref.tools.factor.result import FILES, check_no_certificate

    if out is not None:
        check_out(out, FILES, (matrix,))  # a start may be replaced: that is how a run goes on
        check_no_certificate(out)
    V = load(matrix, "V")
    pair = None if start is None else (load(start[0], "W0"), load(start[1], "H0"))
    with progress_bar() as progress:
        result = nmfref.factor(
            V,
            rank,
            step=step,
            digits=digits,
            steps=steps,
            tol=tol,
            seed=seed,
            start=pair,
            method=method,
            engine=engine,
            finish=to_the_end,
            progress=progress,
        )
    if out is not None:
        result.save(out)
    finish(result, as_json, plot)
