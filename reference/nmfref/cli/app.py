"""The `nmfref` command: its subcommands, and how it ends."""

import sys
from importlib import import_module
from importlib.util import find_spec

import typer

from nmfref.ground.errors import InputError
from nmfref.ground.report import BAD_INPUT

COMMANDS = ("crosscheck", "factor", "kkt", "verify", "certify", "validate", "vectors", "study")

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


@app.callback()
def _nmfref() -> None:
    """The referee for non-negative matrix factorization."""


def run(arguments: list[str]) -> int:
    """Run one command line, and return its exit status."""
    app.registered_commands.clear()
    for name in [name for name in COMMANDS if name in arguments[:1]] or COMMANDS:
        if find_spec(module := f"nmfref.cli.commands.{name}"):
            app.command(name)(getattr(import_module(module), name))
    try:
        app(arguments, prog_name="nmfref")
    except InputError as error:
        print(f"nmfref: {error}", file=sys.stderr)
        return BAD_INPUT
    except SystemExit as stop:
        return int(stop.code or 0)
    return 0


def main() -> None:
    sys.exit(run(sys.argv[1:]))
