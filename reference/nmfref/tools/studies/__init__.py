"""Studies of how a method converges.

`catalogue` holds the studies, one file each, and `parts` the pieces that they share. `framework`
runs any of them. Their predictions for Algorithm 1 come from `landscape.simplex`, which shares
nothing with the engines whose runs they are set beside, and for any other rule from
`landscape.dynamics`.
"""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from fractions import Fraction
from typing import Any

from nmfref.core.report import Progress
from nmfref.engines.engine import StepError
from nmfref.engines.update_rules.rule import RuleError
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
    method: str | Callable[..., Any] | None = None,
    methods: Sequence[str | Callable[..., Any]] | None = None,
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

    An option left at None takes the study's default, and one that it has no use for is refused.

    Parameters
    ----------
    name : str
        "rate", "stability", "compare", "precision", "enclosure", "escape", "basins", "step-size",
        "figure-1" or "figure-2".
    V, rank : matrix and int, optional
        The problem.
    out : path, optional
        Every finished run is kept in this folder, and the same call resumes from it.
    method, methods : str or function, and a list of them
        A built-in name or a rule of your own, as for `factor`. `methods` is for "compare".
    seed, start, starts, saddle
        The seed of random starts; a start (W0, H0); how many random starts; the saddle to leave.
    step, steps, digits, tol, timeout
        A constant ε; the most steps in a run; the digits wanted; the KKT residual of a converged
        run; the seconds allowed for `kkt`.
    sizes, ranks : lists of int
        Of the matrices of "figure-1".
    executor, cluster, progress
        The runs go to this executor, to the Dask scheduler at this address, or else to this
        machine's cores. `progress` is as for `factor`.

    Returns
    -------
    StudyResult
        With `finding`, `decided`, `rigor`, `summary`, `tables`, `settings`, `versions`, `reused`,
        `plot()` and `to_latex()`.

    Examples
    --------
    >>> result = study("rate", [[4, 1, 0], [1, 5, 1], [0, 2, 3]], 2, method="hals", digits=20)
    >>> result.summary["predicted_rate"]
    '0.33086054733595422152'
    """
    options = {"V": V, "rank": rank, "seed": seed, "start": start, "saddle": saddle, "step": step}
    options |= {"steps": steps, "digits": digits, "starts": starts, "tol": tol, "timeout": timeout}
    settings = catalogue.as_settings(
        name, options | {"sizes": sizes, "ranks": ranks, "method": method, "methods": methods}
    )
    check_workers(executor, cluster)
    definition = catalogue.load(name)
    record = settings.record(definition.defaults)
    folder = None if out is None else Folder(out, name, record, settings.sources())
    try:
        with Runs(folder, executor, cluster, progress) as runs:
            found = definition.run(settings, runs)
    except (UnfitSettingsError, StepError, RuleError):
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
        {**definition.plots, **(definition.more_plots(settings) if definition.more_plots else {})},
    )
    if folder:
        folder.write(files_of(result))
    return result
