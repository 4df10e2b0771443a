"""Studies of how the MWU converges.

`catalogue` holds the studies, one file each, and `parts` the pieces that they share. `framework`
runs any of them. Their predictions come from `landscape.simplex`, which shares nothing with the
engines whose runs they are set beside.
"""

import os
from collections.abc import Sequence
from concurrent.futures import Executor
from fractions import Fraction
from typing import Any

from nmfref.core.report import Progress
from nmfref.engines.engine import StepError
from nmfref.tools.studies import catalogue
from nmfref.tools.studies.framework.folder import Folder, versions
from nmfref.tools.studies.framework.result import StudyResult, files_of
from nmfref.tools.studies.framework.runs import Runs, UnfitSettingsError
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
    method: str | None = None,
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

    `nmfref study --help` lists the names. An option left at None takes the study's default, and
    one that the study has no use for is refused.
    With `out`, every finished run is kept in that folder, and the same call resumes from it.
    The runs go to `executor`, to the Dask scheduler at `cluster`, or else to this machine's cores.
    """
    options = {"V": V, "rank": rank, "seed": seed, "start": start, "saddle": saddle, "step": step}
    options |= {"steps": steps, "digits": digits, "starts": starts, "tol": tol, "timeout": timeout}
    settings = catalogue.as_settings(
        name, options | {"sizes": sizes, "ranks": ranks, "method": method}
    )
    check_workers(executor, cluster)
    definition = catalogue.load(name)
    record = settings.record(definition.defaults)
    folder = None if out is None else Folder(out, name, record)
    try:
        with Runs(folder, executor, cluster, progress) as runs:
            found = definition.run(settings, runs)
    except (UnfitSettingsError, StepError):
        if folder:
            folder.remove_if_new()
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
        definition.plots,
    )
    if folder:
        folder.write(files_of(result))
    return result
