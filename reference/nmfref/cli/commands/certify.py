"""`nmfref certify`."""

from fractions import Fraction
from pathlib import Path
from typing import Annotated, Any

import typer

from nmfref.cli.loading import Loader, reads_matrices
from nmfref.cli.options import Json, Left, Matrix, Plot, Right, Scale, Transpose
from nmfref.cli.output import check_out, finish, out_folder, progress_bar
from nmfref.core.errors import InputError
from nmfref.core.numbers import parse_number

_OBJECTIVE = "The objective (by default F = ‖V − WH‖²)"


def _term(*flag: str, metavar: str, help: str) -> Any:
    return typer.Option(*flag, metavar=metavar, help=help, rich_help_panel=_OBJECTIVE)


def _penalty(flag: str, term: str) -> Any:
    return _term(flag, metavar="X", help=f"Add X times {term}.")


def _exact(text: str | None, flag: str) -> Fraction | None:
    """0.1 is 1/10, as it is in a matrix."""
    try:
        return None if text is None else parse_number(text)
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None


@reads_matrices
def certify(
    load: Loader,
    matrix: Matrix,
    left: Left,
    right: Right,
    loss: Annotated[
        str | None, _term(metavar="NAME", help="frobenius, kl or itakura-saito.")
    ] = None,
    weights: Annotated[
        str | None, _term(metavar="M", help="A weight for each entry of V, or a mask of 0 and 1.")
    ] = None,
    missing: Annotated[
        str | None, _term(metavar="ignore", help="Give V's empty, NA and NaN cells no weight.")
    ] = None,
    l1_W: Annotated[str | None, _penalty("--l1-W", "the sum of W")] = None,
    l1_H: Annotated[str | None, _penalty("--l1-H", "the sum of H")] = None,
    l2_W: Annotated[str | None, _penalty("--l2-W", "‖W‖²")] = None,
    l2_H: Annotated[str | None, _penalty("--l2-H", "‖H‖²")] = None,
    fixed: Annotated[
        str | None, _term(metavar="W|H", help="This factor was given, not fitted.")
    ] = None,
    transpose: Transpose = None,
    scale: Scale = None,
    tol: Annotated[
        float | None,
        typer.Option(help="The largest relative KKT residual. By default, the input's precision."),
    ] = None,
    prove: Annotated[
        bool | None,
        typer.Option(
            "--prove/--no-prove",
            help="Try long proofs too (minimum, bound, uniqueness), or no proof at all.",
        ),
    ] = None,
    digits: Annotated[
        int | None, typer.Option(help="Refine a proved minimum to this many digits.")
    ] = None,
    to_the_end: Annotated[
        bool,
        typer.Option(
            "--finish",
            help="If the fit fails, descend to a second-order point, however long it takes.",
        ),
    ] = False,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            parser=out_folder,
            help="Write the certificate, with all that recheck needs.",
        ),
    ] = None,
    kernel: Annotated[
        bool,
        typer.Option("--kernel", help="Have Coq prove the witness, the bound and the minimum too."),
    ] = False,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Is this factorization, from any library, a minimum or a saddle?

    Exits with 0 for second-order, 1 for infeasible, not-stationary or saddle, 3 for undecided.

    Example: nmfref certify "2 0; 0 1" "0; 1" "0 1"
    """
    import nmfref
    from nmfref.tools.certify.certificate import FILES

    if out is not None:
        check_out(out, FILES, (matrix, left, right, weights or matrix, scale or matrix))
    V, W, H = load(matrix, "V", missing=missing), load(left, "W"), load(right, "H")
    M = None if weights is None else load(weights, "weights")
    d = None if scale is None else load(scale, "scale")
    with progress_bar() as progress:
        found = nmfref.certify(
            V,
            W,
            H,
            loss=loss,
            weights=M,
            missing=missing,
            l1_W=_exact(l1_W, "--l1-W"),
            l1_H=_exact(l1_H, "--l1-H"),
            l2_W=_exact(l2_W, "--l2-W"),
            l2_H=_exact(l2_H, "--l2-H"),
            fixed=fixed,
            transpose=transpose,
            scale=d,
            kernel=kernel,
            tol=tol,
            prove=prove,
            digits=digits,
            finish=to_the_end,
            progress=progress,
        )
    if out is not None:
        found.save(out)
    finish(found, as_json, plot)
