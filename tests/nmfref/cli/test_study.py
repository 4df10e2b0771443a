"""`nmfref study`: its output, its plots and its refusals."""

import csv
import json
import pickle
import pkgutil
import sys
from contextlib import nullcontext

import pytest

from nmfref.tools.studies import catalogue
from nmfref.tools.studies.catalogue import NAMES
from support.studies import InProcess, study

SMALL = [1, "--rank", 1]
QUICK = {
    "rate": ([*SMALL, "--digits", 20], ["rate.png"]),
    "stability": ([*SMALL, "--starts", 2], ["stability.png"]),
    "compare": ([*SMALL, "--starts", 2, "--methods", "hals,slack"], ["compare.png"]),
    "precision": (SMALL, ["precision.png"]),
    "enclosure": ([*SMALL, "--steps", 5, "--start", 3, 1], []),
    "escape": ([*SMALL, "--digits", 20], ["escape.png"]),
    "basins": ([*SMALL, "--starts", 5], ["basins.png", "xy.png"]),
    "step-size": ([*SMALL, "--starts", 2, "--steps", 50], ["step-size.png"]),
    "figure-1": (["--sizes", "2,3", "--ranks", 1, "--starts", 1, "--steps", 50], ["figure-1.png"]),
    "figure-2": (["--steps", 30], ["figure-2.png"]),
}


@pytest.fixture
def no_pool(monkeypatch):
    monkeypatch.setattr("nmfref.workers.open_pool", lambda: nullcontext(InProcess()))


@pytest.mark.parametrize("name", NAMES)
def test_each_study_writes_its_data_and_its_plots(cli, tmp_path, no_pool, name):
    arguments, plots = QUICK[name]
    outcome = cli("study", name, *arguments, "--out", tmp_path, "--json")
    assert (outcome.status, outcome.json["format"], outcome.json["study"]) == (0, 1, name)
    assert outcome.json == json.loads((tmp_path / "result.json").read_text())
    for table, rows in outcome.json["tables"].items():
        written = list(csv.DictReader((tmp_path / f"{table}.csv").read_text().splitlines()))
        assert written == [{k: "" if v is None else str(v) for k, v in row.items()} for row in rows]
    assert sorted(path.name for path in tmp_path.glob("*.png")) == plots
    assert all((tmp_path / plot).read_bytes().startswith(b"\x89PNG") for plot in plots)


def test_help_lists_every_file_of_the_catalogue(cli):
    studies = [file.name.replace("_", "-") for file in pkgutil.iter_modules(catalogue.__path__)]
    lines = cli("study", "--help").out.partition("Studies:\n")[2].splitlines()
    assert sorted(line.split()[0] for line in lines) == sorted(studies)
    assert "  enclosure  Proved bounds on the iterate after a number of steps." in lines


@pytest.mark.parametrize(("name", "start"), [("a.png", b"\x89PNG"), ("a.PDF", b"%PDF")])
def test_plot_writes_the_kind_of_picture_that_is_named(cli, tmp_path, name, start):
    arguments = ["study", "enclosure", *QUICK["enclosure"][0], "--out", tmp_path / "out"]
    assert cli(*arguments, "--plot", tmp_path / name).status == 0
    assert (tmp_path / name).read_bytes().startswith(start)


def test_a_plot_that_cannot_be_written_is_refused_before_the_work(cli, tmp_path, monkeypatch):
    arguments = ["study", "rate", "--out", tmp_path / "out", "--plot"]
    outcome = cli(*arguments, tmp_path / "rate.csv")
    assert (outcome.status, ".png, .svg or .pdf" in outcome.err) == (2, True)
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    outcome = cli(*arguments, tmp_path / "rate.png")
    assert (outcome.status, "`plot` extra" in outcome.err) == (2, True)
    assert list(tmp_path.iterdir()) == []


def test_a_result_draws_its_own_data_and_leaves_the_users_style_alone():
    from matplotlib import rcParams
    from matplotlib.figure import Figure

    before = rcParams.copy()
    figure = pickle.loads(pickle.dumps(study("figure-2", steps=30))).plot()
    assert isinstance(figure, Figure)
    assert figure.axes[0].lines[0].get_ydata()[:3] == pytest.approx([10, 25 / 16, 10])
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert dict.items(rcParams) == dict.items(before)


@pytest.mark.parametrize("steps", [3, 1500], ids=["undecided", "1/t"])
def test_rate_draws_its_other_outcomes(cli, tmp_path, steps):
    outcome = cli(
        "study", "rate", "1; 0", "-r", 1, "--steps", steps, "--digits", 20, "--out", tmp_path
    )
    assert (outcome.status, (tmp_path / "rate.png").exists()) == (3 if steps == 3 else 0, True)


def test_without_matplotlib_the_data_is_still_written(cli, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    arguments = ["study", "rate", *QUICK["rate"][0], "--out", tmp_path]
    outcome = cli(*arguments)
    assert (outcome.status, "Convergence is linear" in outcome.out) == (0, True)
    assert "python -m pip install matplotlib\n" in outcome.err
    assert ((tmp_path / "trace.csv").exists(), list(tmp_path.glob("*.png"))) == (True, [])
    assert "finished parts were reused" in cli(*arguments).err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["speed"], "no study 'speed': choose from rate,"),
        (["rate", "--starts", 5], "rate takes no starts"),
        (["figure-1", *SMALL], "figure-1 takes no V"),
        (["rate", "1 2"], "give its rank"),
        (["rate", "1 -2", "-r", 1], "row 1, column 2"),
        (["rate", "0 0", "-r", 1], "all zeros"),
        (["rate", "1e200 0", "-r", 1], "largest entry"),
        (["rate", "1 2", "-r", 400], "limited to"),
        (["rate", "--step", "search"], "takes a constant step"),
        (["rate", "--step", 0], "step must lie between"),
        (["rate", "--digits", 5], "at least 20"),
        (["rate", "--seed", -1], "at least 0"),
        (["rate", "--start", 1, 1], "W0 is 1×1"),
        (["basins", "--tol", 0.5], "tol must lie between"),
        (["basins", "--method", "cd"], "the method must be hals"),
        (["basins", "--method", "slack", "--step", 1], "give no step"),
        (["rate", "--method", "hals", "--step", 1], "hals has no step size"),
        (["rate", "1 2", "-r", 40, "--method", "hals"], "linearised in at most 100"),
        (["enclosure", "--method", "hals"], "takes no method"),
        (["step-size", "--method", "hals"], "no step size to study"),
        (["compare", "--step", 1], "none of these does"),
        (["stability", "1 2", "-r", 9], "too large"),
        (["basins", "--timeout", 0], "above 0"),
        (["figure-1", "--sizes", "5;6"], "--sizes takes whole numbers"),
        (["figure-1", "--sizes", 2, "--ranks", 3], "every rank is above"),
        (["figure-2", "--steps", 10**6], "at most 100,000"),
    ],
)
def test_bad_input_is_one_message_and_no_folder(cli, tmp_path, arguments, message):
    outcome = cli("study", *arguments, "--out", tmp_path / "out")
    assert (outcome.status, outcome.out, list(tmp_path.iterdir())) == (2, "", [])
    assert message in outcome.err


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_each_study_decides_at_its_defaults(cli, tmp_path, name):
    outcome = cli("study", name, "--out", tmp_path, "--json")
    assert (outcome.status, outcome.json["summary"].get("rises", 0)) == (0, 0)
    if name == "rate":
        assert outcome.json["summary"]["digits_of_agreement"] >= 10
        assert outcome.json["summary"]["predicted_digits"] == 120
