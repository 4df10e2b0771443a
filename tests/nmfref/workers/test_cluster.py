"""Dask clusters that are installed wrongly, or lose their members. All are on the loopback."""

import os
import signal
import threading
import time
from contextlib import contextmanager
from functools import partial

import pytest

import nmfref
from nmfref import InputError
from nmfref.workers import cluster, open_executor, run_jobs
from nmfref.workers.fingerprint import digest_of
from support.processes import python_process

distributed = pytest.importorskip("distributed")

MEMBER = """
import asyncio, sys, distributed
{}
async def main():
    local = dict(host="127.0.0.1", dashboard_address="127.0.0.1:0")
    if sys.argv[1:]:
        member = distributed.Worker(sys.argv[1], nthreads=1, **local)
    else:
        member = distributed.Scheduler(port=0, **local)
    async with member:
        print(member.address, flush=True)
        await member.finished()
asyncio.run(main())
"""
WITHOUT_NMFREF = "sys.modules['nmfref'] = None"
OTHER_NMFREF = "import nmfref; nmfref.__version__ = '0.1.0'; sys.modules['nmfref.workers'] = None"
EDITED_NMFREF = """
import shutil, importlib.util
copy = {!r}
shutil.copytree(importlib.util.find_spec("nmfref").submodule_search_locations[0], copy + "/nmfref")
with open(copy + "/nmfref/numpy_step.py", "a") as file:
    file.write("step = None")
sys.path.insert(0, copy)
"""
OTHER_DASK = "distributed.__version__ = '2001.1.0'\n"
slow = pytest.mark.slow


@contextmanager
def member(change, *scheduler):
    """A scheduler, or a worker of one, in a process whose installation differs by that code."""
    with python_process("-c", MEMBER.format(change), *scheduler) as process:
        yield process.stdout.readline().strip(), process


def local_cluster(workers):
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        processes=False,
        host="127.0.0.1",
        protocol="tcp://",
        dashboard_address="127.0.0.1:0",
    )


def run(address, job=int, **options):
    with open_executor(cluster=address) as executor:
        return dict(run_jobs(executor, {"job": job}, **options))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (WITHOUT_NMFREF, "cannot import nmfref"),
        pytest.param(OTHER_NMFREF, "has nmfref 0.1.0, and needs", marks=slow),
    ],
)
def test_a_scheduler_needs_this_nmfref(cli, change, words):
    with member(change) as (address, _):
        outcome = cli("kkt", "1 2; 3 4", "--rank", 1, "--cluster", address)
    assert outcome.status == 2
    assert f"the Dask scheduler at {address} {words}" in outcome.err


@slow
@pytest.mark.parametrize("change", [OTHER_NMFREF, WITHOUT_NMFREF])
def test_a_worker_needs_this_nmfref(change):
    with (
        local_cluster(0) as local,
        member(change, local.scheduler_address) as (worker, _),
        pytest.raises(InputError, match=f"worker at {worker} .* needs nmfref"),
    ):
        run(local.scheduler_address)


def test_a_worker_with_the_same_version_and_other_code_is_refused(tmp_path):
    change, words = (
        EDITED_NMFREF.format(str(tmp_path)),
        f"has nmfref {nmfref.__version__} with code",
    )
    with local_cluster(0) as local, member(change, local.scheduler_address) as (worker, _):
        with pytest.raises(InputError, match=f"worker at {worker} {words} .* needs nmfref"):
            run(local.scheduler_address)
        with open_executor(cluster=local.scheduler_address) as executor:  # as if it joined late
            assert words in str(executor.submit(int).exception(60))


def test_the_digest_of_the_code_ignores_its_place_and_its_line_endings(tmp_path):
    for name, text in (("a", b"x = 1\n"), ("b", b"x = 1\r\n"), ("c", b"x = 2\n")):
        (tmp_path / name).mkdir()
        (tmp_path / name / "module.py").write_bytes(text)
    a, b, c = (digest_of([tmp_path / name]) for name in "abc")
    assert a == b != c


def test_another_dask_is_named_and_is_an_error_only_once_the_work_fails(caplog):
    with local_cluster(0) as local, member(OTHER_DASK, local.scheduler_address):
        assert run(local.scheduler_address) == {"job": 0}
        assert "has Dask 2001.1.0, but this process has" in caplog.text
        with pytest.raises(InputError, match=r"has Dask 2001\.1\.0.*the work failed.*no workers"):
            run(local.scheduler_address, partial(os._exit, 1))


@slow
def test_a_scheduler_too_old_to_connect_to():
    change = (
        "distributed.Scheduler.identity = lambda self, unknown: None\n"
        "distributed.Scheduler.versions = lambda self: {'packages': {'distributed': '2001.1.0'}}"
    )
    with member(change) as (address, _), pytest.raises(InputError, match=r"has Dask 2001\.1\.0"):
        run(address)


def test_a_study_that_loses_its_last_worker_says_so_and_stops(monkeypatch, caplog):
    monkeypatch.setattr(cluster, "WORKER_SECONDS", 0.5)

    def take_away(what, done, total):
        if done == 1:
            local.scale(0)

    with local_cluster(1) as local, pytest.raises(InputError, match="has no workers"):
        address = local.scheduler_address
        nmfref.study("step-size", [[1, 2], [3, 4]], 1, cluster=address, progress=take_away)
    assert "has no workers; waiting up to" in caplog.text


def test_a_worker_that_comes_late_is_waited_for():
    with local_cluster(0) as local:
        threading.Timer(0.5, local.scale, [1]).start()
        assert run(local.scheduler_address) == {"job": 0}


def test_a_timeout_also_ends_the_wait_for_a_worker(cli, caplog, monkeypatch):
    monkeypatch.setattr(cluster, "WORKER_SECONDS", 30)  # past this, the status would be 2
    with local_cluster(0) as local:
        address = local.scheduler_address
        outcome = cli("kkt", "1 2; 3 4", "--rank", 1, "--timeout", 1, "--cluster", address)
    assert outcome.status == 3
    assert "has no workers" in caplog.text


@slow
@pytest.mark.parametrize("stop", [signal.SIGSTOP, signal.SIGKILL])
def test_a_scheduler_that_freezes_or_dies(monkeypatch, stop):
    monkeypatch.setattr(cluster, "WORKER_SECONDS", 1)
    with (
        member("") as (address, scheduler),
        member("", address),
        pytest.raises(InputError, match=r"does not answer|dropped a job"),
        open_executor(cluster=address) as executor,
    ):
        jobs = {"first": int, "second": partial(time.sleep, 5), "third": partial(time.sleep, 5)}
        for _ in run_jobs(executor, jobs):
            scheduler.send_signal(stop)


@slow
def test_a_frozen_worker_does_not_hold_up_a_deadline():
    with local_cluster(0) as local, member("", local.scheduler_address) as (_, worker):
        worker.send_signal(signal.SIGSTOP)
        assert run(local.scheduler_address, deadline=time.time() + 1) == {}
