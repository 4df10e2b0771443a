"""`nmfref kkt` from the command line."""

import pytest


def test_the_table(cli):
    outcome = cli("kkt", "1 2; 3 4", "--rank", 2)
    lines = [" ".join(line.split()) for line in outcome.out.splitlines()]
    assert outcome.status == 0 and "The list is complete and exact." in lines
    assert [line for line in lines if line.startswith(("F ", "WH "))] == [
        "F = 0, the global minimum",
        "WH = [1 2; 3 4]",
        "F = 15 - sqrt(221) ≈ 0.1339312527",
        "WH ≈ [1.274 1.807; 2.879 4.085]",
        "F = 30",
        "WH = [0 0; 0 0]",
    ]
    assert "10 ++ ++ ++ ++ 3 no no (sample)" in lines and "14 00 00 00 00 0 no yes" in lines


def test_the_simplex(cli):
    out = cli("kkt", "1 2; 3 4", "--rank", 1, "--simplex", "auto").out
    assert "C = 14 (above" in out and "F ≈ 380.2566090 (algebraic, of degree 5)" in out
    assert "CRootOf" not in out and max(map(len, out.splitlines())) <= 120
    below = cli("kkt", "1", "--rank", 1, "--simplex", "1/2", "--json").json
    assert below["above_threshold"] is False
    assert [f["c"]["exact"] for f in below["families"]] == ["-15/32"]  # 2 (1/16 − 1) / 4


def test_a_time_out_exits_with_3(cli):
    outcome = cli("kkt", "1 2; 3 4", "--rank", 2, "--timeout", "1e-9", "--json")
    assert outcome.status == 3 and not outcome.json["complete"] and outcome.json["undecided"]


def test_a_hopeless_size_is_refused(cli):
    outcome = cli("kkt", "1 2 3; 4 5 6; 7 8 9", "--rank", 3)
    assert outcome.status == 2 and outcome.out == "" and "Within reach: 2×3" in outcome.err
    assert len(outcome.err) < 120


def test_the_plot_is_written(cli, tmp_path):
    outcome = cli("kkt", "1 2; 3 4", "--rank", 1, "--plot", tmp_path / "families.png")
    assert outcome.status == 0 and (tmp_path / "families.png").read_bytes()[1:4] == b"PNG"


def test_a_dask_cluster_gives_the_same_list(cli):
    distributed = pytest.importorskip("distributed")
    arguments = "kkt", "1 2; 3 4", "--rank", 1, "--simplex", 14, "--json"
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=False,
        host="127.0.0.1",
        protocol="tcp://",
        dashboard_address="127.0.0.1:0",
    ) as cluster:
        remote = cli(*arguments, "--cluster", cluster.scheduler_address)
    assert remote.status == 0 and remote.json == cli(*arguments).json
