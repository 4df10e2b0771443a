"""A Dask cluster as an executor. It needs the `cluster` extra."""

import logging
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from nmfref.ground.errors import InputError, missing_extra

CONNECT_SECONDS = 10


@contextmanager
def open_cluster(address: str) -> Iterator[Executor]:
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
