"""How the command starts and ends."""

import inspect
import os
import signal
import subprocess
import sys

import pytest

import nmfref
from nmfref.cli import app, output

COMMANDS = ["crosscheck", "factor", "kkt", "verify", "certify", "validate", "vectors", "study"]
COMMANDS += ["recheck"]
NMFREF = [sys.executable, "-m", "nmfref"]


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_has_a_function_and_an_example(cli, command):
    assert f"nmfref {command}" in cli(command, "--help").out.split("Example")[1]
    assert callable(getattr(nmfref, command))


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_has_its_functions_defaults(command):
    """They are written in both places, so that `--help` need not import the tool."""
    ours, theirs = (inspect.signature(getattr(x, command)).parameters for x in (app, nmfref))
    unset = (None, inspect.Parameter.empty)
    for name in ours.keys() & theirs.keys():
        defaults = ours[name].default, theirs[name].default
        assert defaults[0] == defaults[1] or any(x in unset for x in defaults), name


def test_the_public_names():
    others = ["InputError", "gradient", "iterates", "lemma", "read_matrix", "step"]
    assert nmfref.__all__ == sorted([*COMMANDS, *others])
    with pytest.raises(AttributeError):
        nmfref.nothing  # noqa: B018


def imported_by(*arguments):
    script = "import sys; from nmfref.cli.app import run; run(sys.argv[1:]); print(*sys.modules)"
    command = [sys.executable, "-c", script, *arguments]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return set(printed.splitlines()[-1].split())


def test_help_and_factor_import_no_heavy_library():
    heavy = {"sympy", "z3", "matplotlib", "dask", "mpmath", "flint"}
    assert not imported_by("--help") & {*heavy, "numpy", "scipy"}
    assert imported_by("factor", "1 2; 3 4", "-r", "1") & {*heavy, "numpy"} == {"numpy"}


def test_a_closed_pipe_ends_quietly():
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*NMFREF, "factor", "1", "-r", "1"], stdout=writing, stderr=-1)
    os.close(writing)
    assert (done.returncode, done.stderr) == (0, b"")


def test_ctrl_c_ends_quietly_and_writes_nothing(tmp_path):
    (tmp_path / "V.csv").write_text("a,b\n1,2\n3,4\n")
    options = ["-r", "1", "--tol", "0", "--steps", "1000000000", "--out", "new"]
    with subprocess.Popen(
        [*NMFREF, "factor", "V.csv", *options],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        process.stderr.readline()  # the note on the header: the command is under way
        process.send_signal(signal.SIGINT)
        try:
            assert process.communicate(timeout=120)[1].strip() == b""
        finally:
            process.kill()  # if Ctrl-C was lost, it would run for hours
    assert process.returncode in (130, -signal.SIGINT)
    assert not (tmp_path / "new").exists()


def test_ctrl_c_is_not_lost_in_an_import_that_swallows_it(tmp_path):
    swallowing = (
        "import signal\ntry: signal.raise_signal(signal.SIGINT)\nexcept BaseException: pass"
    )
    (tmp_path / "swallowing.py").write_text(swallowing)
    program = (
        "import signal, time; from nmfref import __main__; from nmfref.cli import app;"
        "signal.signal(signal.SIGINT, signal.default_int_handler);"
        "app.main = lambda: (__import__('swallowing'), time.sleep(20)); __main__.main()"
    )
    assert subprocess.run([sys.executable, "-c", program], cwd=tmp_path).returncode == 130


def test_long_work_reports_its_progress_to_a_log(cli, monkeypatch):
    arguments = "factor", "1", "-r", 1, "--tol", 0, "--steps", 20, "--json"
    assert cli(*arguments).err == ""
    monkeypatch.setattr(output, "SECONDS_BETWEEN_LINES", 0)
    outcome = cli(*arguments)
    assert (outcome.json["steps"], outcome.err.splitlines()[-1]) == (20, "nmfref: steps, 16 of 20")


def test_output_survives_a_legacy_code_page():
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run([*NMFREF, "factor", "1", "-r", "1"], capture_output=True, env=environment)
    assert "‖V − WH‖".encode() in done.stdout


def test_a_crash_is_not_mistaken_for_a_verdict(monkeypatch):
    monkeypatch.setattr(app, "run", lambda arguments: 1 / 0)
    with pytest.raises(SystemExit) as stop:
        app.main()
    assert stop.value.code == 70


def test_a_notebook_shows_a_result_as_its_text():
    result = nmfref.factor([[1]], 1)
    assert repr(result) == str(result)
    assert result._repr_html_().startswith("<pre>verdict")
