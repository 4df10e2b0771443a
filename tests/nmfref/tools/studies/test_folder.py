"""Resuming, refusing, and working on other executors."""

import json
import os
import signal

import psutil
import pytest

import nmfref
from support.processes import has_ended, python_process, wait_until
from support.studies import InProcess, contents, study

ESCAPE = {"name": "escape", "V": [[1]], "rank": 1, "digits": 24}
JOBS = 16  # the saddle, and 15 distances
LONGER = {"name": "escape", "V": [[1]], "rank": 1, "digits": 29, "step": "1/4"}


@pytest.fixture(scope="module")
def undisturbed():
    return study(**LONGER).to_json()


def start_longer(folder):
    arguments = ["escape", 1, "--rank", 1, "--digits", 29, "--step", "1/4", "--out", folder]
    return python_process("-m", "nmfref", "study", *arguments)


def finished_runs(folder):
    return len(list(folder.glob("runs/*.json")))


def test_an_interrupted_study_does_only_what_is_left(tmp_path):
    with pytest.raises(KeyboardInterrupt):
        study(**ESCAPE, out=tmp_path / "cut", executor=InProcess(fail_after=6))
    result = study(**ESCAPE, out=tmp_path / "cut", executor=(executor := InProcess()))
    assert (result.reused, executor.jobs) == (6, JOBS - 6)
    study(**ESCAPE, out=tmp_path / "whole")
    assert contents(tmp_path / "cut") == contents(tmp_path / "whole")


def test_a_folder_outlives_an_upgrade_and_records_it(tmp_path, monkeypatch):
    first = nmfref.__version__
    with pytest.raises(KeyboardInterrupt):
        study(**ESCAPE, out=tmp_path, executor=InProcess(fail_after=6))
    monkeypatch.setattr("nmfref.tools.studies.framework.folder.VERSION", "98.0")
    resumed = study(**ESCAPE, out=tmp_path)
    assert (resumed.reused, resumed.versions["nmfref"]) == (6, f"{first}, 98.0")
    monkeypatch.setattr("nmfref.tools.studies.framework.folder.VERSION", "99.0")
    reopened = study(**ESCAPE, out=tmp_path)
    assert (reopened.reused, reopened.to_json()) == (JOBS, resumed.to_json())


def test_one_long_run_resumes_from_its_last_segment(tmp_path):
    options = {"name": "rate", "V": [[1]], "rank": 1, "step": 2, "digits": 20}
    with pytest.raises(KeyboardInterrupt):
        study(**options, out=tmp_path, executor=InProcess(fail_after=20))
    result = study(**options, out=tmp_path)
    assert (result.reused, result.to_json()) == (20, study(**options).to_json())


def stop_midway(folder, stop):
    with start_longer(folder) as process:
        wait_until(lambda: finished_runs(folder) >= 4)
        children = psutil.Process(process.pid).children()
        stop(process.pid)
        output = process.communicate(timeout=60)
        wait_until(lambda: all(map(has_ended, children)))
    assert not (folder / "result.json").exists()
    return process.returncode, *output


def test_a_killed_command_resumes_to_the_same_result(tmp_path, undisturbed):
    stop_midway(tmp_path, lambda pid: os.kill(pid, signal.SIGKILL))
    kept = finished_runs(tmp_path)
    assert study(**LONGER, out=tmp_path).reused == kept
    assert json.loads((tmp_path / "result.json").read_text()) == undisturbed


def test_ctrl_c_is_quiet_and_keeps_the_finished_runs(tmp_path):
    assert stop_midway(tmp_path, lambda pid: os.killpg(pid, signal.SIGINT)) == (130, "", "")
    assert finished_runs(tmp_path) >= 4


def test_a_dask_cluster_survives_a_killed_worker(undisturbed):
    distributed = pytest.importorskip("distributed")
    killed = []

    def kill_one(what, done, total):
        if what == "escapes" and done >= 2 and not killed:
            killed.append(next(iter(cluster.workers.values())).pid)
            os.kill(killed[0], signal.SIGKILL)

    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=2,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        result = nmfref.study(**LONGER, cluster=cluster.scheduler_address, progress=kill_one)
    assert killed
    assert result.to_json() == undisturbed


def test_the_manifest_reproduces_the_study(tmp_path):
    first = study("enclosure", [["1/3", 0.1]], 1, seed=5, step="paper", steps=9, out=tmp_path)
    manifest = json.loads((tmp_path / "manifest.json").read_text())
    assert (manifest["format"], manifest["versions"]["nmfref"]) == (1, nmfref.__version__)
    assert study(manifest["study"], **manifest["settings"]).to_json() == first.to_json()
    assert study(manifest["study"], **manifest["settings"] | {"seed": 6}).tables != first.tables


@pytest.mark.parametrize(
    "damage",
    [lambda text: text[:50], lambda text: text.replace('"rises": 0', '"rises": 1'), lambda _: "[]"],
    ids=["cut short", "altered", "not a run"],
)
def test_a_damaged_run_is_done_again(tmp_path, damage):
    study(**ESCAPE, out=tmp_path)
    before, run = contents(tmp_path), tmp_path / "runs" / "from-1e-12.json"
    run.write_text(damage(run.read_text()))
    assert study(**ESCAPE, out=tmp_path).reused == JOBS - 1
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("options", "edit", "message"),
    [
        ({"seed": 1}, {}, r"other settings \(seed was 0, and is now 1\)"),
        ({"V": [[2]]}, {}, "other settings .V was"),
        ({"name": "rate"}, {}, "holds the study 'enclosure'"),
        ({}, {"format": 2}, "has format 2, and this nmfref reads only up to 1"),
        ({}, {"versions": {}}, "not a study's"),
        ({}, {"resumed_with": [3]}, "not a study's"),
        ({}, {"settings": []}, "not a study's"),
    ],
)
def test_another_studys_folder_is_left_alone(tmp_path, options, edit, message):
    first = {"name": "enclosure", "V": [[1]], "rank": 1, "steps": 2, "out": tmp_path}
    study(**first)
    manifest = tmp_path / "manifest.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | edit))
    before = contents(tmp_path)
    with pytest.raises(nmfref.InputError, match=message):
        study(**first | options)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("name", ["notes.txt", "manifest.json"])
def test_a_folder_of_other_files_is_left_alone(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(nmfref.InputError, match="left as it is"):
        study(**ESCAPE, out=tmp_path)
    assert contents(tmp_path) == {name: b"mine"}


@pytest.mark.parametrize("name", ["escape", "rate"])
def test_a_step_that_is_too_large_does_not_use_up_the_folder(tmp_path, name):
    with pytest.raises(nmfref.InputError, match="must be below"):
        study(name, [[1, 2]], 1, step=30, digits=20, out=tmp_path / "new")
    assert list(tmp_path.iterdir()) == []


def test_a_boolean_step_is_refused():
    with pytest.raises(nmfref.InputError, match="not True"):
        study("rate", step=True)
