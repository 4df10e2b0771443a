"""Where independent jobs run: the caller's executor, a Dask cluster, or this machine's cores."""

import ctypes
import itertools
import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Generator, Hashable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import contextmanager
from importlib.metadata import PackageNotFoundError, version
from typing import Any, TypeVar

from nmfref.ground.errors import InputError, missing_extra

Key = TypeVar("Key", bound=Hashable)
Result = TypeVar("Result")

CONNECT_SECONDS = 10
_MOST_IN_FLIGHT = 1_000
_LONGEST_WAIT = threading.TIMEOUT_MAX / 2  # seconds: a longer wait would overflow
_ONE_BLAS_THREAD = {
    f"{library}_THREADS": "1"
    for library in ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "BLIS_NUM", "VECLIB_MAXIMUM")
}
_ONE_JOB_AT_A_TIME = threading.RLock()
_PR_SET_PDEATHSIG = 1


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
    with _pool() if cluster is None else _dask(cluster) as opened:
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
    try:
        while True:
            for key, job in itertools.islice(waiting, _MOST_IN_FLIGHT - len(running)):
                running[executor.submit(run_here, job)] = key
            left = None if deadline is None else min(max(0, deadline - time.time()), _LONGEST_WAIT)
            finished, _ = wait(running, left, FIRST_COMPLETED)
            if not finished:
                return
            # Failures come last, so that they cost the caller no finished result.
            for future in sorted(finished, key=_has_failed):
                if future.cancelled():
                    raise InputError("the workers dropped a job: has the cluster shut down?")
                yield running.pop(future), future.result()
    except BrokenExecutor:
        raise InputError("a worker process was killed, perhaps for lack of memory") from None
    finally:
        for future in running:
            future.cancel()


def _has_failed(future: Future[Any]) -> bool:
    return future.cancelled() or future.exception() is not None


def run_here(job: Callable[[], Result]) -> Result:
    """Run a job as it would run on any other worker.

    FLINT's precision is one setting for a whole process, so jobs in threads must take turns. And
    BLAS orders its sums by its number of threads, which would show in the last digit.
    """
    import numpy  # noqa: F401  (only a BLAS that is loaded can be limited)
    from threadpoolctl import threadpool_limits

    with _ONE_JOB_AT_A_TIME, threadpool_limits(1):
        return job()


@contextmanager
def _pool() -> Iterator[Executor]:
    # Unlike multiprocessing's, loky's workers neither fork a threaded process nor run the main
    # script again, so a script needs no `__main__` guard and a notebook needs nothing.
    import loky

    class Pool(loky.ProcessPoolExecutor):
        def submit(self, *args: Any, **kwargs: Any) -> Future[Any]:
            future = super().submit(*args, **kwargs)
            # loky fails to kill its workers while it holds a cancelled future.
            future.cancel = lambda: False
            return future

    pool = Pool(
        loky.cpu_count(), initializer=_end_with, initargs=(os.getpid(),), env=_ONE_BLAS_THREAD
    )
    try:
        with _interrupts_held():
            pool.submit(int)  # starts every worker, from a thread that outlives them
        yield pool
    finally:
        pool.shutdown(kill_workers=True)


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Hold back Ctrl-C. A process started meanwhile inherits that, and so is deaf from birth."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # starting it later would lift the hold
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _end_with(parent: int) -> None:
    """Make this worker leave Ctrl-C to its parent, and die when its parent does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "linux":  # the kernel does it, even while FLINT holds the interpreter
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL), 0, 0, 0)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _dask(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client, KilledWorker
        from distributed.comm import get_address_host
    except ImportError:
        raise missing_extra("cluster", "a cluster") from None
    with _quiet("distributed"), _quiet("distributed.client"), _quiet("tornado"):
        try:
            get_address_host(address)  # a client with a malformed address never closes
            client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        with client:
            _check_cluster(client, address)
            try:
                yield client.get_executor(pure=False)
            except KilledWorker:
                raise InputError(
                    "one job killed several workers, perhaps for lack of memory"
                ) from None


def _check_cluster(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=6 * CONNECT_SECONDS)
    except TimeoutError:
        raise InputError(f"the Dask scheduler at {address} has no workers") from None
    ours = version("nmfref")
    for worker, theirs in client.run(version, "nmfref", on_error="return").items():
        # A worker that is only out of reach is Dask's to replace.
        if isinstance(theirs, str | PackageNotFoundError) and theirs != ours:
            raise InputError(f"the Dask worker at {worker} needs nmfref {ours} installed")


@contextmanager
def _quiet(name: str) -> Iterator[None]:
    """Dask logs a traceback for each job that is dropped, and we report failures ourselves."""
    logger = logging.getLogger(name)
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        logger.setLevel(level)
