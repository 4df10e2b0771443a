"""Printing results on standard output, and progress on standard error."""

import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

import typer

from nmfref.ground.report import Progress, Report


def finish(report: Report, as_json: bool) -> NoReturn:
    """Print the result, and exit with its status."""
    try:
        print(json.dumps(report.to_json(), allow_nan=False) if as_json else report, flush=True)
    except BrokenPipeError:
        # The reader has seen enough. The status is still the verdict, and Python's last flush
        # needs somewhere to go.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    raise typer.Exit(report.exit_status)


@contextmanager
def progress_bar() -> Iterator[Progress | None]:
    """A bar that vanishes when the work ends, and only for a person at a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress
    from rich.console import Console

    with progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task("working", total=None)
        yield lambda what, done, total: bar.update(
            task, description=what, completed=done, total=total
        )
