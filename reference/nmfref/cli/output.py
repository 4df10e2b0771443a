"""Results on standard output or in a folder, and progress on standard error."""

import json
import os
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NoReturn

import typer

from nmfref.core.errors import InputError
from nmfref.core.report import Drawable, Progress, Report

SECONDS_BETWEEN_LINES = 30


def finish(report: Report, as_json: bool, plot: Path | None = None) -> NoReturn:
    """Print the result, draw it if that was asked for, and exit with its status."""
    try:
        print(json.dumps(report.to_json(), allow_nan=False) if as_json else report, flush=True)
    except BrokenPipeError:
        # The reader has seen enough. The status is still the verdict, and Python's last flush
        # needs somewhere to go.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    if plot:
        from nmfref.files.writing import write_files

        assert isinstance(report, Drawable)
        write_files(plot.parent, {plot.name: report.plot().picture(plot.suffix[1:].lower())})
    raise typer.Exit(report.exit_status)


def check_plot(plot: Path | None) -> Path | None:
    """Refuse, before the work, a picture that could not be written after it."""
    if plot is not None:
        from nmfref.drawing import require_matplotlib
        from nmfref.files.writing import check_folder

        if plot.suffix.lower() not in (".png", ".svg", ".pdf") or os.path.isdir(plot):
            raise InputError(f"--plot takes the name of a .png, .svg or .pdf file, not {plot}")
        check_folder(plot.parent)
        require_matplotlib()
    return plot


def out_folder(text: str) -> Path:
    """As a Path, an empty name would stand for the current folder."""
    if not text:
        raise typer.BadParameter("it must name a folder, but the name is empty")
    return Path(text)


def check_out(out: Path, names: Sequence[str], sources: Sequence[str]) -> None:
    """Refuse a folder that cannot be written, or where these files would replace an input.

    Every command calls its factors W.csv and H.csv, so one's output is easily lost to the next.
    """
    from nmfref.files.writing import check_folder

    check_folder(out)
    paths = [path for path in map(os.path.expanduser, sources) if os.path.exists(path)]
    for target in (out / name for name in names):
        if os.path.exists(target) and any(map(target.samefile, paths)):
            raise InputError(f"--out would overwrite the input {target}: choose another folder")


def _progress_lines() -> Progress:
    last = time.monotonic()

    def tell(what: str, done: int, total: int) -> None:
        nonlocal last
        if time.monotonic() - last >= SECONDS_BETWEEN_LINES:
            print(f"nmfref: {what}, {done:,} of {total:,}", file=sys.stderr, flush=True)
            last = time.monotonic()

    return tell


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """At a terminal, a bar that vanishes when the work ends. In a log, a line now and then."""
    if not sys.stderr.isatty():
        yield _progress_lines()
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
