"""`nmfref vectors`."""

from typing import Annotated

import typer

from nmfref.cli.options import Json, Seed
from nmfref.cli.output import finish, progress_bar


def vectors(
    out: Annotated[str, typer.Option(metavar="DIR", help="The folder to write into.")],
    kind: Annotated[
        str | None, typer.Option(help="Write this kind alone. hals is written only when named.")
    ] = None,
    loss: Annotated[
        str, typer.Option(help="frobenius; or kl or itakura-saito, as in gradient-kl.json.")
    ] = "frobenius",
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Write JSON test vectors and their schema, for a test suite in any language.

    Example: nmfref vectors --out vectors
    """
    import nmfref

    with progress_bar() as progress:
        result = nmfref.vectors(out, kind=kind, loss=loss, seed=seed, progress=progress)
    finish(result, as_json)
