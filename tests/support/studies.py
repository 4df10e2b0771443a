"""Processes of our own to start, watch and stop, and studies that need none."""

import os
import signal
import subprocess
import sys
import time
from concurrent.futures import Executor, Future
from contextlib import contextmanager, suppress

import psutil

import nmfref


@contextmanager
def python_process(*arguments):
    """Python in a process group of its own, as a terminal would start it."""
    with subprocess.Popen(
        [sys.executable, *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "the wait timed out"
        time.sleep(0.01)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class InProcess(Executor):
    """Does each job at once, counts them, and can fail like an interrupted machine."""

    def __init__(self, fail_after=None):
        self.jobs, self.fail_after = 0, fail_after

    def submit(self, function, /, *args, **kwargs):
        future = Future()
        if self.jobs == self.fail_after:
            future.set_exception(KeyboardInterrupt())
            return future
        self.jobs += 1
        try:
            future.set_result(function(*args, **kwargs))
        except Exception as error:
            future.set_exception(error)
        return future


def study(*arguments, **options):
    return nmfref.study(*arguments, **{"executor": InProcess()} | options)


def contents(folder):
    """Every file's bytes, by its path within the folder."""
    files = (path for path in folder.rglob("*") if path.is_file())
    return {str(path.relative_to(folder)): path.read_bytes() for path in files}
