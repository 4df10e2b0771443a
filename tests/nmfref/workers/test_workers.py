"""The default pool, seen from a user's script, and running jobs on any executor."""

import os
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import psutil
import pytest

from nmfref.core.errors import InputError
from nmfref.workers import open_executor, run_jobs
from support.processes import has_ended, python_process, wait_until

UNGUARDED = """
import os
from nmfref.workers import open_executor
print("once")
def blas_threads():
    import numpy, threadpoolctl
    return {pool["num_threads"] for pool in threadpoolctl.threadpool_info()}
os.environ["OPENBLAS_NUM_THREADS"] = "2"
with open_executor() as pool:
    print(pool.submit(blas_threads).result())
"""

BUSY = """
import pathlib, sys
from nmfref.workers import open_executor, run_jobs
def job(mark=pathlib.Path(sys.argv[1])):
    mark.touch()
    sum(range(10**12))  # never lets go of the interpreter
try:
    with open_executor() as pool:
        print("open", flush=True)
        list(run_jobs(pool, dict.fromkeys(range(500), job)))
except KeyboardInterrupt:
    sys.exit(130)
"""


def test_a_script_needs_no_main_guard_and_its_workers_have_one_blas_thread(tmp_path):
    (script := tmp_path / "script.py").write_text(UNGUARDED)
    with python_process(script) as process:
        assert process.communicate(timeout=60) == ("once\n{1}\n", "")


@pytest.mark.parametrize("busy", [False, True], ids=["while starting", "while busy"])
def test_ctrl_c_is_quiet_and_leaves_no_process(tmp_path, busy):
    with python_process("-c", BUSY, tmp_path / "busy") as process:
        assert process.stdout.readline() == "open\n"
        wait_until(lambda: not busy or (tmp_path / "busy").exists())
        children = psutil.Process(process.pid).children()
        os.killpg(process.pid, signal.SIGINT)
        assert process.communicate(timeout=60) == ("", "")
        assert process.returncode == 130
        assert children
        wait_until(lambda: all(map(has_ended, children)))


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere a worker needs the interpreter")
def test_killing_the_parent_leaves_no_orphan(tmp_path):
    with python_process("-c", BUSY, tmp_path / "busy") as process:
        wait_until((tmp_path / "busy").exists)
        children = psutil.Process(process.pid).children()
        process.kill()
        assert children
        wait_until(lambda: all(map(has_ended, children)))


def test_a_killed_worker_is_one_message():
    with pytest.raises(InputError, match="worker process was killed"), open_executor() as pool:
        list(run_jobs(pool, {0: partial(os._exit, 1)}))


def test_every_job_runs_once_and_the_callers_executor_stays_open(monkeypatch):
    monkeypatch.setattr("nmfref.workers._MOST_IN_FLIGHT", 3)
    with ThreadPoolExecutor(2) as threads:
        with open_executor(threads) as executor:
            results = list(run_jobs(executor, {k: partial(pow, k, 2) for k in range(8)}))
        assert sorted(results) == [(k, k * k) for k in range(8)]
        assert threads.submit(int).result() == 0


def test_jobs_in_threads_do_not_share_flints_precision():
    from flint import ctx

    def precision_after_a_pause(bits):
        with ctx.workprec(bits):
            time.sleep(0.02)
            return ctx.prec

    jobs = {bits: partial(precision_after_a_pause, bits) for bits in (100, 200, 300)}
    with ThreadPoolExecutor(3) as threads:
        assert dict(run_jobs(threads, jobs)) == {100: 100, 200: 200, 300: 300}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"executor": 4}, "must be a concurrent.futures.Executor, not int"),
        ({"executor": ThreadPoolExecutor(), "cluster": "x"}, "not both"),
        ({"cluster": " "}, "address looks like"),
        ({"cluster": "tcp://127.0.0.1:port"}, "cannot reach a Dask scheduler"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message), open_executor(**options):
        pass


def test_a_cluster_without_dask_gives_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"pip install .dask"), open_executor(cluster="x"):
        pass


def test_a_deadline_ends_the_wait_and_cancels_the_rest():
    release = threading.Event()
    with ThreadPoolExecutor(1) as threads:
        jobs = {"stuck": release.wait, "cancelled": (later := threading.Event()).set}
        assert list(run_jobs(threads, jobs, deadline=time.time() + 0.05)) == []
        release.set()
    assert not later.is_set()
