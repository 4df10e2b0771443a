"""Studies of how the MWU converges.

A study is a module whose `run(settings, runs)` asks `runs` for the results of its jobs, and works
out its `Findings` from those results alone. `runs` takes each from the `folder` or from a worker,
which is all there is to resuming. Predictions come from `landscape` and `spectrum`, which share
nothing with the engines whose runs they are set beside.

The studies are `rate` (with `following`), `precision`, `enclosure`, `escape` (with `saddles`),
`basins` (with `outcomes` and `portrait`), `step_size`, `figure_1` and `figure_2`. They share
`stepping` and `launch` to choose a start and a step, `watch` to take steps, and `precise` to carry
a high-precision point.
"""

import os
from collections.abc import Sequence
from concurrent.futures import Executor
from fractions import Fraction
from importlib import import_module
from typing import Any

from nmfref.engines.engine import StepError
from nmfref.ground.report import Progress
from nmfref.tools.studies.folder import Folder, versions
from nmfref.tools.studies.result import StudyResult, files_of
from nmfref.tools.studies.runs import Runs, UnfitSettingsError
from nmfref.tools.studies.settings import as_settings
from nmfref.workers import check_workers


def study(
    name: str,
    V: Any = None,
    rank: int | None = None,
    *,
    out: str | os.PathLike[str] | None = None,
    seed: int | None = None,
    start: Any = None,
    saddle: Any = None,
    step: str | float | Fraction | None = None,
    steps: int | None = None,
    digits: int | None = None,
    starts: int | None = None,
    tol: float | None = None,
    timeout: float | None = None,
    sizes: Sequence[int] | None = None,
    ranks: Sequence[int] | None = None,
    executor: Executor | None = None,
    cluster: str | None = None,
    progress: Progress | None = None,
) -> StudyResult:
    """Run one study, on V or on a small example of its own.

    `name` is rate, precision, enclosure, escape, basins, step-size, figure-1 or figure-2. An option
    left at None takes the study's default, and one that the study has no use for is refused.
    With `out`, every finished run is kept in that folder, and the same call resumes from it.
    The runs go to `executor`, to the Dask scheduler at `cluster`, or else to this machine's cores.
    """
    options = {"V": V, "rank": rank, "seed": seed, "start": start, "saddle": saddle, "step": step}
    options |= {"steps": steps, "digits": digits, "starts": starts, "tol": tol, "timeout": timeout}
    settings = as_settings(name, options | {"sizes": sizes, "ranks": ranks})
    check_workers(executor, cluster)
    record = settings.record(name)
    folder = None if out is None else Folder(out, name, record)
    try:
        with Runs(folder, executor, cluster, progress) as runs:
            found = import_module(f"{__name__}.{name.replace('-', '_')}").run(settings, runs)
    except (UnfitSettingsError, StepError):
        if folder:
            folder.give_back()
        raise
    result = StudyResult(
        name,
        found.finding,
        found.decided,
        found.rigor,
        found.summary,
        found.tables,
        record,
        folder.versions if folder else versions(),
        runs.reused,
        found.overview,
    )
    if folder:
        folder.write(files_of(result))
    return result
