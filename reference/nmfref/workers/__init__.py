"""Where independent jobs run: the caller's executor, a Dask `cluster`, or a local `pool`.

A cluster's members must have our `fingerprint`.
"""

import itertools
import math
import threading
import time
from collections.abc import Callable, Collection, Generator, Hashable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import contextmanager
from typing import Any, TypeVar

from nmfref.core.errors import InputError
from nmfref.workers.cluster import POLL_SECONDS, Cluster, ClusterFault, open_cluster
from nmfref.workers.pool import open_pool

Key = TypeVar("Key", bound=Hashable)
Result = TypeVar("Result")

_MOST_IN_FLIGHT = 1_000
_LONGEST_WAIT = threading.TIMEOUT_MAX / 2  # seconds: a longer wait would overflow
_ONE_JOB_AT_A_TIME = threading.RLock()


@contextmanager
def open_executor(
    executor: Executor | None = None, cluster: str | None = None
) -> Iterator[Executor]:
    """The caller's executor, left open; or Dask's at that address; or a pool, one worker a core.

    What is opened here is closed on the way out, and its unfinished jobs are dropped.
    """
    check_workers(executor, cluster)
    if executor is not None:
        yield executor
        return
    with open_pool() if cluster is None else open_cluster(cluster) as opened:
        yield opened


def check_workers(executor: object, cluster: object) -> None:
    """Refuse what `open_executor` would, without starting anything."""
    if executor is not None and cluster is not None:
        raise InputError("give an executor or a cluster address, not both")
    if executor is not None and not isinstance(executor, Executor):
        raise InputError(
            f"executor must be a concurrent.futures.Executor, not {type(executor).__name__} "
            "(a Dask client gives one with .get_executor())"
        )
    if cluster is not None and not (isinstance(cluster, str) and cluster.strip()):
        raise InputError(f"a cluster address looks like tcp://HOST:8786, not {cluster!r}")


def run_jobs(
    executor: Executor, jobs: Mapping[Key, Callable[[], Result]], *, deadline: float | None = None
) -> Generator[tuple[Key, Result], None, None]:
    """Each job's key and result, as they finish, until `time.time()` passes the deadline.

    Closing the iterator cancels what is left.
    """
    waiting = iter(jobs.items())
    running: dict[Future[Result], Key] = {}
    end = math.inf if deadline is None else deadline
    if isinstance(executor, Cluster) and jobs and not executor.wait_for_workers(end):
        return
    try:
        while True:
            for key, job in itertools.islice(waiting, _MOST_IN_FLIGHT - len(running)):
                running[executor.submit(run_here, job)] = key
            if not (finished := _next_finished(executor, running, end)):
                return
            # Failures come last, so that they cost the caller no finished result.
            for future in sorted(finished, key=_has_failed):
                if future.cancelled():
                    raise ClusterFault("the workers dropped a job, as when a cluster shuts down")
                if future.exception() and isinstance(executor, Cluster):
                    executor.wait_for_workers(time.time())  # a new worker may be the cause
                yield running.pop(future), future.result()
    except BrokenExecutor:
        raise InputError("a worker process was killed, perhaps for lack of memory") from None
    finally:
        for future in running:
            future.cancel()


def _next_finished(
    executor: Executor, running: Collection[Future[Result]], deadline: float
) -> set[Future[Result]]:
    """Empty only if no job is left, or no time."""
    while True:
        longest = POLL_SECONDS if isinstance(executor, Cluster) else _LONGEST_WAIT
        finished, _ = wait(running, min(max(0, deadline - time.time()), longest), FIRST_COMPLETED)
        if finished or not running or time.time() >= deadline:
            return finished
        if isinstance(executor, Cluster):
            executor.wait_for_workers(deadline)


def _has_failed(future: Future[Any]) -> bool:
    return future.cancelled() or future.exception() is not None


def run_here(job: Callable[[], Result]) -> Result:
    """Run a job as it would run on any other worker.

    BLAS orders its sums by its number of threads, which would show in the last digit. That number
    is one setting for a whole process, so jobs in threads take turns.
    """
    import numpy  # noqa: F401  (only a BLAS that is loaded can be limited)
    from threadpoolctl import threadpool_limits

    with _ONE_JOB_AT_A_TIME, threadpool_limits(1):
        return job()
