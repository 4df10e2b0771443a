"""A target that misbehaves gets a failed check that says so, and leaves no process behind."""

import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import nmfref
from support.validate import gradient


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True)
    return bool(state.stdout.strip()) and not state.stdout.strip().startswith("Z")


def wait_until(condition):
    for _ in range(3000):
        if condition():
            return True
        time.sleep(0.01)
    return False


def in_place(V, W, H):
    result = gradient(V, W, H)
    H *= 2
    return result


@pytest.mark.parametrize(
    ("function", "problem", "words"),
    [
        (
            lambda V, W, H: 1 / 0,
            "raises",
            "ZeroDivisionError: division by zero (test_misbehaviour.py",
        ),
        (lambda V, W: 0, "raises", "takes 2 positional arguments but 3 were given"),
        (lambda *a: input(), "raises", ""),
        (lambda *a: sys.exit(3), "exits", "exited with status 3"),
        (lambda *a: os._exit(0), "exits", "exited with status 0"),
        (lambda *a: os.kill(os.getpid(), signal.SIGKILL), "exits", "killed by a signal"),
        (lambda *a: None, "wrong-shape", "returned None, not (dW, dH)"),
        (lambda *a: a, "wrong-shape", "returned 3 values"),
        (lambda *a: (gradient(*a)[0], gradient(*a)[1].T), "wrong-shape", "its transpose would fit"),
        (
            lambda V, W, H: (W.ravel(), H),
            "wrong-shape",
            "dW is a flat list of 1, and should be 1×1",
        ),
        (lambda V, W, H: (W * 1j, H), "wrong-shape", "is not a number"),
        (lambda V, W, H: (W * np.nan, H), "not-finite", "dW[0, 0] is nan"),
        (lambda V, W, H: (W, H * -np.inf), "not-finite", "dH[0, 0] is -inf"),
        (in_place, "changes-arguments", "changed H in place"),
        (lambda *a: print("step \x1b[2J done") or gradient(*a), "prints", "“step ?[2J done”"),
        (lambda *a: os.write(1, b"x" * 10**5) and gradient(*a), "prints", "xxx…"),
    ],
)
def test_a_python_function_that_misbehaves(function, problem, words, capfd):
    result = nmfref.validate("gradient", function)
    assert not result.passed
    assert result.failures[0].problem == problem
    assert words in result.failures[0].message
    assert result.diagnosis in (problem, "unrecognised")
    assert capfd.readouterr() == ("", "")


def test_values_are_still_checked_when_a_target_prints_or_changes_its_arguments():
    assert [x.name for x in nmfref.validate("gradient", in_place).failures] == [
        "keeps-its-arguments"
    ]


def test_writing_to_standard_error_is_allowed():
    assert nmfref.validate("gradient", lambda *a: os.write(2, b"." * 10**5) and gradient(*a)).passed


def test_a_lambda_that_hangs_is_stopped_with_all_that_it_started(tmp_path):
    def spin(*arguments):
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        (tmp_path / "pids").write_text(f"{os.getpid()} {subprocess.Popen(['sleep', '60']).pid}")
        time.sleep(60)

    result = nmfref.validate("gradient", lambda *a: spin(*a), timeout=1.5)
    assert (result.diagnosis, len(result.failures)) == ("hangs", 1)
    assert "within 1.5 s" in result.failures[0].message
    assert result.checks[1].status == "skipped"
    for pid in (tmp_path / "pids").read_text().split():
        assert wait_until(lambda pid=pid: not is_running(pid))


def test_a_python_without_setsid_still_runs_a_program_and_ends_its_children(monkeypatch, tmp_path):
    def old_spawn(*arguments, spawn=os.posix_spawnp, **options):
        if options.get("setsid"):
            raise NotImplementedError("posix_spawnp: setsid unavailable on this platform")
        return spawn(*arguments, **options)

    monkeypatch.setattr(os, "posix_spawnp", old_spawn)
    note = tmp_path / "pid"
    result = nmfref.validate("step", command=f"sh -c 'sleep 60 & echo $! > {note}; exit 4'")
    assert "exited with status 4" in result.failures[0].message
    assert wait_until(lambda: not is_running(note.read_text().strip()))


POOL = ThreadPoolExecutor(1)


def threaded_gradient(V, W, H):
    return POOL.submit(gradient, V, W, H).result()


@pytest.mark.slow
def test_a_function_that_needs_running_threads_is_imported_afresh():
    POOL.submit(int).result()
    result = nmfref.validate("gradient", threaded_gradient, timeout=10)
    POOL.shutdown()
    assert result.passed
    assert result.target.endswith("threaded_gradient (imported in a new interpreter)")


HOME = os.getpid()


def gradient_that_cannot_be_forked(V, W, H):
    if os.getpid() != HOME:
        os._exit(1)
    return gradient(V, W, H)


def test_a_function_that_crashes_in_a_fork_is_imported_afresh():
    assert nmfref.validate("gradient", gradient_that_cannot_be_forked).passed


def answering(reply):
    return ["sh", "-c", 'while read line; do printf "%s\\n" "$0"; done', reply]


@pytest.mark.parametrize(
    ("command", "problem", "words"),
    [
        ("true", "exits", "exited with status 0"),
        (
            ["sh", "-c", "echo no licence >&2; exit 4"],
            "exits",
            "status 4; its standard error ends “no licence”",
        ),
        (["sh", "-c", "sleep 60 & exit 1"], "exits", "status 1"),
        (answering('{"error": "singular"}'), "raises", "reported “singular”"),
        (answering('{"W": 1}'), "wrong-shape", "without the key dW (its keys: W)"),
        (answering('{"dW": [[1], 2], "dH": 1}'), "wrong-shape", "dW is ragged"),
        (answering('{"dW": [[true]], "dH": 1}'), "wrong-shape", "true is not a number"),
        (answering('{"dW": [[1e9999999]], "dH": 1}'), "wrong-shape", "past the limit"),
        (answering('{"dW": [[-nan]], "dH": 1}'), "not-finite", "is nan"),
        (answering('{"dW": [null], "dH": 1}'), "not-finite", "is nan"),
        (answering('{"dW": 1e5000, "dH": 1}'), "wrong-value", "off by 1.0e+5000"),
    ],
)
def test_a_program_that_misbehaves(command, problem, words):
    first = nmfref.validate("gradient", command=command).failures[0]
    assert first.problem == problem
    assert words in first.message


@pytest.mark.parametrize(("command", "words"), [("sleep 60", "flushed"), ("yes", "printed “y y y")])
def test_a_program_that_never_answers(command, words):
    (failure,) = nmfref.validate("gradient", command=command, timeout=0.4).failures
    assert failure.problem == "hangs"
    assert words in failure.message


def test_stray_output_before_a_reply_is_reported_and_the_reply_is_still_read():
    result = nmfref.validate("gradient", command=answering('hello\nworking {"error": "no"}'))
    assert result.failures[0].problem == "raises"
    assert "printed “hello working”" in result.failures[-1].message


def test_a_module_that_fails_to_import_is_a_failed_check(tmp_path):
    (tmp_path / "broken.py").write_text("import a_module_that_is_not_there\n")
    result = nmfref.validate("step", f"{tmp_path}/broken.py:step")
    assert "could not be imported: ModuleNotFoundError" in result.failures[0].message
    assert result.counterexample is None


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_the_target_does_not_outlive_us(ending, tmp_path):
    note = tmp_path / "pid"
    target = f"sh -c 'read line; echo $$ > {note}; exec sleep 60'"
    words = [sys.executable, "-m", "nmfref", "validate", "step", "--exec", target]
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as ours:
        assert wait_until(lambda: note.exists() and note.read_text())
        ours.send_signal(ending)
        assert "Traceback" not in ours.stderr.read()
    assert wait_until(lambda: not is_running(note.read_text().strip()))


def test_a_reply_that_is_not_json_is_not_called_a_hang():
    source = "input(); print('{ W: [1] }', flush=True); input()"
    result = nmfref.validate("step", command=[sys.executable, "-c", source], timeout=2)
    assert result.diagnosis == "bad-reply"


def test_a_program_that_never_starts_passes_nothing_and_its_error_is_quoted():
    source = "import sys; sys.exit('Error: no such module' + 40 * '\\n  at a frame')"
    result = nmfref.validate("step", command=[sys.executable, "-c", source])
    assert "passed" not in {check.status for check in result.checks}
    assert "it reported “Error: no such module”" in result.failures[0].message
