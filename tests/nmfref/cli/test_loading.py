"""The reader's options and notes, as a command gets them."""

import io
import json
import sys

import pytest
import typer

from nmfref import InputError
from nmfref.cli.loading import reads_matrices


@reads_matrices
def show(load, v: str, w: str):
    print(json.dumps([load(v, "V").floats.tolist(), load(w, "W0").floats.tolist()]))


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "doubt.csv").write_text("0,1,2\n7,4,5\n")
    app = typer.Typer()
    app.command()(show)

    def invoke(line):
        app(line.split(), standalone_mode=False)
        out, err = capsys.readouterr()
        return json.loads(out), err

    return invoke


BOTH, BODY = [[0, 1, 2], [7, 4, 5]], [[7, 4, 5]]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("--header no", [BOTH, BOTH]),
        ("--header V=yes --header W=no", [BODY, BOTH]),
        ("--header w0=1 --header no", [BOTH, BODY]),
    ],
)
def test_an_option_is_for_every_matrix_or_for_one(run, options, expected):
    assert run(f"doubt.csv doubt.csv {options}")[0] == expected


def test_advice_is_confined_to_the_matrix_at_fault(run):
    with pytest.raises(InputError, match=r"^W0 \(doubt.csv\), line 1.*--header W=yes"):
        run("5 doubt.csv")


def test_notes_go_to_standard_error(run):
    _, err = run("doubt.csv 5 --header V=yes")
    assert err == "nmfref: V (doubt.csv): took line 1 as a header ('0', '1', '2')\n"


@pytest.mark.parametrize(
    ("option", "words"),
    [
        ("--header maybe", "yes, no or a count"),
        ("--header X=yes", "called V, W and H"),
        ("--row-names H=-1", "row names must be"),
        ("--skip yes", "a count"),
        ("--comments 2", "yes or no"),
        ("--totals add", "keep or drop"),
        ("--delimiter ab", "one other sign"),
        ("--decimal ;", "point or comma"),
        ("--encoding zip", "not an encoding"),
    ],
)
def test_a_bad_option_is_refused_even_if_no_file_needs_it(run, option, words):
    with pytest.raises(InputError, match=words):
        run(f"5 6 {option}")


def test_standard_input_gives_one_matrix(run, monkeypatch):
    def pipe():
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO("1,5;2\n".encode("utf-16"))))

    pipe()
    assert run("- 5")[0] == [[[1.5, 2]], [[5]]]
    pipe()
    with pytest.raises(InputError, match="cannot give both V and W0"):
        run("- -")


def test_what_factor_writes_certify_reads(cli, tmp_path):
    V = tmp_path / "V.csv"
    V.write_text(",2019,=A1\nTotal 1;x,1,2\n'q,3,4\n")
    run = cli("factor", V, "--rank", 1, "--digits", 40, "--out", tmp_path, "--json")
    (tmp_path / "run.json").write_text(run.out)
    assert (tmp_path / "H.csv").read_text().startswith('"\'2019","\'=A1"\n')
    for files in (("W.csv", "H.csv"), ("run.json", "run.json")):
        outcome = cli("certify", V, *(tmp_path / name for name in files), "--json")
        assert outcome.json["verdict"] == "second-order"


@pytest.mark.parametrize(
    ("matrix", "words"),
    [
        ("1 2; -3 4", "negative entry (-3) at row 2, column 1"),
        ("1 nan; 3 4", "NaN at row 1, column 2"),
        ("1 2; 3", "ragged"),
        ("", "empty"),
    ],
)
def test_bad_input_is_one_line_and_status_2(cli, matrix, words):
    outcome = cli("factor", matrix, "--rank", 1)
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert words in outcome.err


@pytest.mark.parametrize("command", ["certify", "crosscheck", "factor", "kkt", "study", "verify"])
def test_help_only_names_the_options_for_reading_and_help_reading_explains_them(cli, command):
    brief, full = cli(command, "--help"), cli(command, "--help-reading")
    section = brief.out.partition("Reading files:\n")[2].partition("\n\n")[0]
    assert "--help-reading" in section and "--sheet" in section and len(section.splitlines()) <= 3
    assert "workbook" not in brief.out
    assert full.status == 0 and "The sheet of a workbook." in full.out and "W=no" in full.out
