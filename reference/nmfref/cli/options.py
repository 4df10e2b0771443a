"""The options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from nmfref.cli.output import check_plot

Matrix = Annotated[
    str,
    typer.Argument(metavar="V", help='The matrix: a file, - for standard input, or "1 2; 3 4".'),
]
Left = Annotated[str, typer.Argument(metavar="W", help="The left factor, n×r.")]
Right = Annotated[str, typer.Argument(metavar="H", help="The right factor, r×m.")]
Transpose = Annotated[
    list[str] | None,
    typer.Option(metavar="V|W|H", help="This matrix is stored transposed. It may be repeated."),
]
Scale = Annotated[
    str | None,
    typer.Option(metavar="D", help="A number for each component, for V ≈ W diag(D) H."),
]
_RANK = typer.Option("--rank", "-r", help="The number of components, r.")
Rank = Annotated[int, _RANK]
OptionalRank = Annotated[int | None, _RANK]
Seed = Annotated[int, typer.Option(help="The seed of every random choice.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Cluster = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Work on this Dask scheduler (the cluster extra)."),
]
Plot = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        callback=check_plot,
        help="Draw the result in this .png, .svg or .pdf file (the plot extra).",
    ),
]
