"""`nmfref study`."""

import sys
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from nmfref.cli.help import Help
from nmfref.cli.loading import Loader, reads_matrices
from nmfref.cli.options import Cluster, Json, OptionalRank, Plot, Seed
from nmfref.cli.output import finish, out_folder, progress_bar
from nmfref.core.errors import InputError, missing_extra

if TYPE_CHECKING:
    from nmfref.tools.studies.framework.result import StudyResult


class StudyHelp(Help):
    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        from nmfref.tools.studies import catalogue

        with formatter.section("Studies"):
            formatter.write_dl([(name, catalogue.help_line(name)) for name in catalogue.NAMES])


@reads_matrices
def study(
    load: Loader,
    name: Annotated[str, typer.Argument(metavar="NAME", help="One of the studies below.")],
    out: Annotated[
        Path,
        typer.Option(
            metavar="DIR", parser=out_folder, help="Write data and plots here. Run again to resume."
        ),
    ],
    matrix: Annotated[
        str | None,
        typer.Argument(metavar="V", help="Your matrix, in place of the study's own example."),
    ] = None,
    rank: OptionalRank = None,
    seed: Seed = 0,
    start: Annotated[
        tuple[str, str] | None,
        typer.Option(metavar="W0 H0", help="Start here (rate, precision, enclosure, figure-2)."),
    ] = None,
    saddle: Annotated[
        tuple[str, str] | None,
        typer.Option(metavar="W H", help="The saddle to leave, to a few digits (escape)."),
    ] = None,
    method: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="mwu (Algorithm 1), slack, momentum, hals, lee-seung, lee-seung-concurrent, or "
            "your own rule as file.py:function.",
        ),
    ] = None,
    methods: Annotated[
        str | None, typer.Option(metavar="NAME,NAME,...", help="Several such methods (compare).")
    ] = None,
    step: Annotated[
        str | None,
        typer.Option(
            metavar="RULE",
            help="A constant ε: safe (1/2), paper (1/C²) or a number. Most studies choose a large "
            "one, and check that F does not rise.",
        ),
    ] = None,
    steps: Annotated[int | None, typer.Option(help="The most steps in one run.")] = None,
    digits: Annotated[
        int | None,
        typer.Option(
            help="The digits wanted in the rate (rate), the eigenvalues (stability), the exact run "
            "(precision) or the bounds (enclosure). For escape, N digits put the nearest start "
            "1e-N from the saddle."
        ),
    ] = None,
    starts: Annotated[
        int | None, typer.Option(help="How many random starts (basins, compare, and others).")
    ] = None,
    tol: Annotated[
        float | None,
        typer.Option(help="The KKT residual of a converged run (basins, compare, stability)."),
    ] = None,
    timeout: Annotated[
        float | None,
        typer.Option(help="Seconds for the exact list of families (basins, stability)."),
    ] = None,
    sizes: Annotated[
        str | None, typer.Option(metavar="N,N,...", help="The sizes n (figure-1).")
    ] = None,
    ranks: Annotated[
        str | None, typer.Option(metavar="R,R,...", help="The ranks r (figure-1).")
    ] = None,
    cluster: Cluster = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Study how a method converges, to hundreds of digits, with data and plots.

    Example: nmfref study rate "1 2; 3 4" --rank 1 --out rate
    """
    import nmfref

    V = None if matrix is None else load(matrix, "V")
    start_pair = None if start is None else (load(start[0], "W0"), load(start[1], "H0"))
    saddle_pair = None if saddle is None else (load(saddle[0], "W"), load(saddle[1], "H"))
    with progress_bar() as progress:
        result = nmfref.study(
            name,
            V,
            rank,
            out=out,
            seed=seed,
            start=start_pair,
            saddle=saddle_pair,
            method=method,
            methods=None if methods is None else [name.strip() for name in methods.split(",")],
            step=step,
            steps=steps,
            digits=digits,
            starts=starts,
            tol=tol,
            timeout=timeout,
            sizes=_whole_numbers(sizes, "--sizes"),
            ranks=_whole_numbers(ranks, "--ranks"),
            cluster=cluster,
            progress=progress,
        )
    print(_draw(result, out), file=sys.stderr)
    finish(result, as_json, plot)


def _whole_numbers(text: str | None, option: str) -> list[int] | None:
    try:
        return None if text is None else [int(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"{option} takes whole numbers like 5,10, not {text!r:.40}") from None


def _draw(result: "StudyResult", out: Path) -> str:
    """Write the plots if we can, and say what the folder holds."""
    from nmfref.files.writing import write_files
    from nmfref.tools.studies import catalogue

    resumed = f" ({result.reused:,} finished parts were reused)" if result.reused else ""
    note = f"The data is in {out}{resumed}."
    if find_spec("matplotlib") is None:
        return f"{note} {missing_extra('plot', 'Drawing it')}\nThen run this command again."
    definition = catalogue.load(result.study)
    plots = result._plots if definition.stores_plots else {}
    write_files(out, pictures := {name: plot(result).picture() for name, plot in plots.items()})
    return f"{note} Plots: {', '.join(pictures)}" if pictures else note
