"""A Dask cluster as an executor. It needs the `cluster` extra.

Dask waits for a worker for ever, and fails in many ways between unlike installations. So each
member is asked what it has installed, and every question has a time limit.
"""

import logging
import math
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from pkgutil import resolve_name
from typing import Any

from nmfref.core.errors import InputError, missing_extra

ANSWER_SECONDS = 10  # for a connection, or a trivial question
WORKER_SECONDS = 60  # for a cluster with no worker to get one
POLL_SECONDS = 1.0
# `resolve_name` is in the standard library, so a process that lacks nmfref can still be asked.
_VERSION, _DASK = "nmfref:__version__", "distributed:__version__"
_CODE = "nmfref.workers.fingerprint:FINGERPRINT"
_QUESTIONS = (_VERSION, _CODE, _DASK)

_log = logging.getLogger("nmfref")


class ClusterFault(InputError):
    """The cluster has stopped working, which unlike versions of Dask may explain."""


class Cluster(Executor):
    """Whoever waits for its jobs calls `wait_for_workers` now and then."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._executor = client, client.get_executor(pure=False)
        self.scheduler = f"the Dask scheduler at {address}"
        self.mismatch = ""  # of Dask's versions. Close ones can work, so it is no error by itself
        self._checked: set[str] = set()

    def submit(self, job: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        work = partial(job, *args, **kwargs)
        return self._executor.submit(_run_if_same_code, resolve_name(_CODE), work)

    def wait_for_workers(self, deadline: float = math.inf) -> bool:
        """Wait for a worker, and check those that are new. False if the deadline comes first."""
        began, warned = time.time(), False
        while (obstacle := self._obstacle(deadline)) and time.time() < deadline:
            lost_all = len(self._checked) > 1  # a worker was seen, besides the scheduler
            if (self.mismatch and lost_all) or time.time() > began + WORKER_SECONDS:
                raise ClusterFault(f"{self.scheduler} {obstacle}")
            if not warned:
                _log.warning(
                    f"nmfref: {self.scheduler} {obstacle}; waiting up to {WORKER_SECONDS} s"
                )
                warned = True
            time.sleep(max(0, min(POLL_SECONDS / 4, deadline - time.time())))
        return not obstacle

    def _obstacle(self, deadline: float) -> str | None:
        """What keeps the cluster from working, if anything."""

        def ask(method: Callable[..., Any], *args: Any, **kwargs: Any) -> Any:
            seconds = min(ANSWER_SECONDS, max(deadline - time.time(), POLL_SECONDS / 4))
            try:
                return method(*args, **kwargs, callback_timeout=seconds)
            except (ImportError, AttributeError) as error:  # raised over there, and so an answer
                return error

        client = self._client
        try:
            if self.scheduler not in self._checked:
                answers = (ask(client.run_on_scheduler, resolve_name, x) for x in _QUESTIONS)
                self._check(self.scheduler, *answers)
            workers = ask(client.nthreads) if client.status == "running" else None
        except OSError:  # as a TimeoutError is
            workers = None
        if not isinstance(workers, dict):
            return "does not answer"
        names = {worker: f"the Dask worker at {worker}" for worker in workers}
        if new := [worker for worker in workers if names[worker] not in self._checked]:
            with suppress(OSError):  # a worker that is busy or out of reach is asked again later
                version, code, dask = (
                    ask(client.run, resolve_name, name, workers=new, on_error="return")
                    for name in _QUESTIONS
                )
                for worker in version.keys() & code.keys() & dask.keys():
                    self._check(names[worker], version[worker], code[worker], dask[worker])
        return None if workers else "has no workers"

    def _check(self, member: str, version: object, code: object, dask: object) -> None:
        if isinstance(version, OSError) or isinstance(code, OSError):
            return
        if code != (ours := resolve_name(_CODE)):
            theirs = code if isinstance(code, str) else version  # 0.1.0 has no fingerprint
            has = f"has nmfref {theirs}" if isinstance(theirs, str) else "cannot import nmfref"
            raise InputError(f"{member} {has}, and needs nmfref {ours} installed")
        if not self.mismatch and (mismatch := _mismatch(member, dask)):
            self.mismatch = mismatch
            _log.warning(f"nmfref: {mismatch}")
        self._checked.add(member)


def _run_if_same_code(wanted: str, job: Callable[[], Any]) -> Any:
    """A worker that joins late may take a job before it has been checked."""
    if (here := resolve_name(_CODE)) != wanted:
        raise InputError(f"a Dask worker has nmfref {here}, and needs nmfref {wanted} installed")
    return job()


@contextmanager
def open_cluster(address: str) -> Iterator[Cluster]:
    try:
        from distributed import KilledWorker
    except ImportError:
        raise missing_extra("cluster", "a cluster") from None
    with _quiet():
        client = _connect(address)
        cluster = Cluster(client, address)
        try:
            yield cluster
        except Exception as error:
            is_fault = isinstance(error, ClusterFault) or not isinstance(error, InputError)
            if cluster.mismatch and is_fault:
                raise _error_naming_mismatch(cluster.mismatch, error) from error
            if isinstance(error, KilledWorker):
                raise InputError(
                    "one job killed several workers, perhaps for lack of memory"
                ) from None
            raise
        finally:
            with suppress(OSError):
                client.close(timeout=POLL_SECONDS)


def _connect(address: str) -> Any:
    import distributed

    class Client(distributed.Client):
        def __del__(self) -> None:
            """Dask's own waits to close a connection that has failed, and prints a traceback."""

    try:
        distributed.comm.get_address_host(address)  # a client with a malformed one never closes
        return Client(address, timeout=ANSWER_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        theirs = None if isinstance(error, OSError) else _dask_version_at(address)
        if mismatch := _mismatch(f"the Dask scheduler at {address}", theirs):
            raise _error_naming_mismatch(mismatch, error) from None
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None


def _dask_version_at(address: str) -> str | None:
    """Asked without a client, which a scheduler of another version may not accept."""
    import asyncio

    from distributed import Security, rpc

    async def ask() -> str:
        secure = Security().get_connection_args("client")
        async with asyncio.timeout(ANSWER_SECONDS), rpc(address, connection_args=secure) as remote:
            return (await remote.versions())["packages"]["distributed"]

    with suppress(Exception), ThreadPoolExecutor(1) as thread:  # a notebook's has a loop already
        return thread.submit(asyncio.run, ask()).result()
    return None


def _mismatch(member: str, theirs: object) -> str:
    ours = resolve_name(_DASK)
    if not isinstance(theirs, str) or theirs == ours:
        return ""
    return f"{member} has Dask {theirs}, but this process has {ours}"


def _error_naming_mismatch(mismatch: str, error: Exception) -> InputError:
    return InputError(
        f"{mismatch}, and the work failed ({str(error) or type(error).__name__:.200}). "
        "Install one version of Dask on all of them"
    )


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs a traceback for each job that is dropped, and we report failures ourselves."""
    loggers = map(logging.getLogger, ("distributed", "distributed.client", "tornado"))
    levels = {logger: logger.level for logger in loggers}
    for logger in levels:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)
