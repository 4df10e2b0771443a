"""Doing each of a study's runs once: from the folder if it is there, or else on a worker."""

import json
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from contextlib import ExitStack, closing
from functools import cached_property
from typing import Any

from nmfref.core.errors import InputError
from nmfref.core.report import Progress
from nmfref.tools.studies.framework.folder import Folder
from nmfref.workers import open_executor, run_here, run_jobs

Job = Callable[[], Any]
"""A run: a picklable function of the settings alone, which returns plain JSON values."""


class UnfitSettingsError(InputError):
    """The study cannot be done with these settings, so its folder is not worth keeping."""


class Runs(ExitStack):
    """The runs of one study. Workers are started when first needed, and stopped on exit."""

    def __init__(
        self,
        folder: Folder | None,
        executor: Executor | None,
        cluster: str | None,
        progress: Progress | None,
    ) -> None:
        super().__init__()
        self.reused = 0
        self.progress = progress or (lambda what, done, total: None)
        self.is_local = executor is None and cluster is None
        self.inner_progress = progress if self.is_local else None  # for a job given to `one`
        self._folder = folder
        self._workers = (executor, cluster)

    @cached_property
    def executor(self) -> Executor:
        return self.enter_context(open_executor(*self._workers))

    def many(self, what: str, jobs: Mapping[str, Job]) -> dict[str, Any]:
        """The results of independent runs, in the order of `jobs` whichever finished first."""
        results = {key: result for key in jobs if (result := self._load(key)) is not None}
        left = {key: job for key, job in jobs.items() if key not in results}
        self.progress(what, len(results), len(jobs))
        if left:
            with closing(run_jobs(self.executor, left)) as finished:
                for key, result in finished:
                    results[key] = self._save(key, result)
                    self.progress(what, len(results), len(jobs))
        return {key: results[key] for key in jobs}

    def one(self, key: str, job: Job) -> Any:
        """The result of a run that the next depends on. It is not worth a pool of our own."""
        if self.is_local:
            return self.remember(key, lambda: run_here(job))
        return self.remember(key, lambda: dict(run_jobs(self.executor, {key: job}))[key])

    def remember(
        self, key: str, work: Callable[[], Any], is_final: Callable[[Any], bool] | None = None
    ) -> Any:
        """The result of work done in this process. One that is not final is not stored."""
        if (result := self._load(key)) is not None:
            return result
        result = work()
        return self._save(key, result) if is_final is None or is_final(result) else result

    def is_stored(self, key: str) -> bool:
        return self._folder is not None and self._folder.load(key) is not None

    def _load(self, key: str) -> Any:
        result = self._folder.load(key) if self._folder else None
        self.reused += result is not None
        return result

    def _save(self, key: str, result: Any) -> Any:
        # A new result takes the road of a stored one, so that resuming cannot change an answer.
        result = json.loads(json.dumps(result, allow_nan=False))
        if self._folder:
            self._folder.save(key, result)
        return result
