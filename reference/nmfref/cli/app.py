"""The `nmfref` command: its subcommands, and how it ends."""

import io
import sys
from typing import Annotated

import typer

from nmfref import __version__
from nmfref.cli.commands.certify import certify
from nmfref.cli.commands.crosscheck import crosscheck
from nmfref.cli.commands.factor import factor
from nmfref.cli.commands.kkt import kkt
from nmfref.cli.commands.recheck import recheck
from nmfref.cli.commands.study import StudyHelp, study
from nmfref.cli.commands.validate import validate
from nmfref.cli.commands.vectors import vectors
from nmfref.cli.commands.verify import verify
from nmfref.cli.help import Help
from nmfref.core.errors import InputError
from nmfref.core.report import BAD_INPUT

CRASHED = 70  # EX_SOFTWARE: Python's own status for a crash is 1, which would read as a verdict

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"max_content_width": 100},
)
for command in (crosscheck, factor, kkt, verify, certify, recheck, validate, vectors):
    app.command(cls=Help)(command)
app.command(cls=StudyHelp)(study)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"nmfref {__version__}")
        raise typer.Exit


@app.callback()
def _nmfref(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    """The referee for non-negative matrix factorization.

    Exit status: 0 it holds, 1 a check fails, 2 bad input, 3 undecided.

    Example: nmfref crosscheck
    """


def run(arguments: list[str]) -> int:
    """Run one command line, and return its exit status."""
    try:
        app(arguments, prog_name="nmfref")
    except InputError as error:
        print(f"nmfref: {error}", file=sys.stderr)
        return BAD_INPUT
    except MemoryError:
        print("nmfref: this input needs more memory than is available", file=sys.stderr)
        return BAD_INPUT
    except SystemExit as stop:
        return int(stop.code or 0)
    return 0


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A pipe on Windows has a legacy code page, and no ε or ‖ in it.
        if isinstance(stream, io.TextIOWrapper) and stream.encoding.lower() != "utf-8":
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        status = run(sys.argv[1:])
    except Exception:
        sys.excepthook(*sys.exc_info())
        print("nmfref: this is a bug in nmfref, and no verdict was reached", file=sys.stderr)
        status = CRASHED
    sys.exit(status)
