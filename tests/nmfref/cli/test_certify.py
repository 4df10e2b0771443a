import json

import numpy as np
import pytest

from nmfref import read_matrix
from support.certify import exact_F, minimum

SADDLE = "2 0; 0 1", "0; 1", "0 1"


def write(folder, matrices, style="%.17g"):
    paths = [folder / f"{name}.csv" for name in "VWH"]
    for path, matrix in zip(paths, matrices, strict=True):
        np.savetxt(path, matrix, fmt=style, delimiter=",")
    return paths


@pytest.mark.parametrize(
    ("given", "verdict", "status", "local"),
    [
        (SADDLE, "saddle", 1, False),
        (("2 0; 0 1", "2; 0", "1 0"), "second-order", 0, True),
        (("2 0; 0 1", "1; 0", "1 0"), "not-stationary", 1, False),
        (("2 0; 0 1", "1; 0", "1 -1"), "infeasible", 1, False),
        (("2 0; 0 1", "1; nan", "1 0"), "infeasible", 1, False),
    ],
)
def test_verdict_and_status(cli, given, verdict, status, local):
    text, data = cli("certify", *given), cli("certify", *given, "--json").json
    assert text.status == status and text.out.startswith(f"{verdict} (exact)\n")
    assert (data["format"], data["verdict"], data["local_minimum"]) == (1, verdict, local)


def test_unknown_is_null(cli):
    data = cli("certify", *SADDLE, "--no-prove", "--json").json
    assert (data["rigor"], data["local_minimum"]) == ("numerical", None)


@pytest.mark.parametrize("style", ["%.6g", "%.6f", "%.8g", "%.18e"])
def test_rounded_files_are_judged_at_their_precision(cli, tmp_path, style):
    paths = write(tmp_path, minimum(), style)
    assert cli("certify", *paths, "--json").json["rigor"] == "interval"
    assert cli("certify", *paths, "--tol", 0, "--json").json["verdict"] == "not-stationary"


@pytest.mark.parametrize("given", [SADDLE, ("1/3", f"{10**40 + 1}/{10**40}", "1/3")])
def test_the_written_witness_is_lower_as_text(cli, tmp_path, given):
    data = cli("certify", *given, "--out", tmp_path, "--json").json
    V, W, H = (read_matrix(text).fractions for text in given)
    better = (read_matrix(tmp_path / name).fractions for name in ("W.csv", "H.csv"))
    assert exact_F(V, *better) < exact_F(V, W, H)
    assert json.loads((tmp_path / "certificate.json").read_text()) == data | {"factors": "witness"}


def test_refined_factors_are_written_with_their_digits(cli, tmp_path):
    V, W, H = write(tmp_path, minimum())
    out = tmp_path / "out"
    assert cli("certify", V, W, H, "--digits", 50, "--out", out).status == 0
    stored = json.loads((out / "certificate.json").read_text())
    assert (stored["factors"], stored["refined"]["digits"]) == ("refined", 50)
    assert isinstance(stored["refined"]["W"][0][0], str)
    again = cli("certify", V, out / "W.csv", out / "H.csv", "--tol", 1e-45, "--json").json
    assert again["verdict"] == "second-order" and 0 < again["kkt_residual"] < 1e-45


def test_labels_are_kept(cli, tmp_path):
    (tmp_path / "V.csv").write_text(",x,y\na,2,0\nb,0,1\n")
    cli("certify", tmp_path / "V.csv", *SADDLE[1:], "--out", tmp_path)
    assert read_matrix(tmp_path / "W.csv").row_labels == ("a", "b")
    assert read_matrix(tmp_path / "H.csv").column_labels == ("x", "y")


def test_an_infeasible_pair_leaves_only_the_certificate(cli, tmp_path):
    cli("certify", "1 1", "1", "1 -1", "--out", tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["certificate.json"]


def test_the_input_is_never_overwritten(cli, tmp_path):
    paths = write(tmp_path, minimum())
    before = paths[1].read_bytes()
    outcome = cli("certify", *paths, "--out", tmp_path)
    assert outcome.status == 2 and "would overwrite the input" in outcome.err
    assert paths[1].read_bytes() == before


def test_a_transposed_factor_is_pointed_out(cli):
    outcome = cli("certify", "1 2 3; 4 5 6", "1; 2", "1; 2; 3")
    assert (outcome.status, outcome.out) == (2, "") and "H transposed" in outcome.err


def test_an_input_named_with_a_tilde_is_not_overwritten(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / "W.csv").write_text("0\n1\n")
    outcome = cli("certify", "2 0; 0 1", "~/W.csv", "0 1", "--out", tmp_path)
    assert outcome.status == 2 and (tmp_path / "W.csv").read_text() == "0\n1\n"


@pytest.mark.parametrize(
    ("given", "flags", "term"),
    [
        (("1 2; 3 4", "3; 7", "0.4 0.6"), ("--loss", "kl"), {"loss": "kl"}),
        (("1 2; 3 4", "1; 1", "2 3"), ("--fixed", "W"), {"fixed": "W"}),
        (("1 2; 3 4", "1; 3", "1 2"), ("--weights", "1 1; 1 0"), {"weighted": True}),
        (("1 2; 3 NA", "1; 3", "1 2"), ("--missing", "ignore"), {"weighted": True}),
        (("2 1; 1 2", "1; 1", "1 1"), ("--l2-W", 1, "--l2-H", 1), {"l2_W": 1, "l2_H": 1}),
        (("2 1; 1 2", "1; 1", "1 1"), ("--l1-W", 2, "--l1-H", 2), {"l1_W": 2, "l1_H": 2}),
    ],
)
def test_each_flag_of_the_objective(cli, given, flags, term):
    assert cli("certify", *given, "--no-prove").status in (1, 2)
    data = cli("certify", *given, *flags, "--json").json
    assert data["local_minimum"] and term.items() <= data["objective"].items()


@pytest.mark.parametrize("H", ["0 1", "0 -1"])
def test_the_plot_is_written(cli, tmp_path, H):
    assert cli("certify", *SADDLE[:2], H, "--plot", tmp_path / "a.png").status == 1
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
