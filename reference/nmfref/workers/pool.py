"""A pool on this machine's cores, whose workers never outlive their parent."""

import ctypes
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from typing import Any

_ONE_BLAS_THREAD = {
    f"{library}_THREADS": "1"
    for library in ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "BLIS_NUM", "VECLIB_MAXIMUM")
}
_PR_SET_PDEATHSIG = 1


@contextmanager
def open_pool() -> Iterator[Executor]:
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
        loky.cpu_count(),
        initializer=_exit_with_parent,
        initargs=(os.getpid(),),
        env=_ONE_BLAS_THREAD,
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


def _exit_with_parent(parent: int) -> None:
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
