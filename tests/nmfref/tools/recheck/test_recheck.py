"""recheck accepts what certify stored, and rejects another input or an edited file."""

import json
import shutil
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from nmfref import InputError, certify, read_matrix, recheck
from support.certify import HIDDEN_SADDLE, inexact, minimum

STORED = Path(__file__).parents[3] / "stored/format-1/certificates"
STOPPED = "9 0 1; 0 7 5; 4 6 0", "9 0; 0 7; 4 6", "1 0 0; 0 1 0"
MIXING = "3 2; 2 3", "2 1; 1 2.00000001", "1.33333333 0.333333333; 0.333333333 1.33333333"
ZEROS = [[0], [0]], [[0, 0]]
CASES = {
    "infeasible": (([[1]], [[-1]], [[1]]), {}, "verdict"),
    "pole": (([[1]], [[0]], [[1]]), {"loss": "kl"}, "verdict"),
    "stopped": (tuple(map(read_matrix, STOPPED)), {}, "witness lower_bound optimality_gap"),
    "huge": (([["1e285", 1]], [["1e-38"]], [["1e-16", 0]]), {}, "witness files"),
    "saddle": (HIDDEN_SADDLE, {}, "verdict witness"),
    "minimum": (minimum(6, 4, 2), {}, "minimum lower_bound locally_unique"),
    "wide": (minimum(4, 6, 2), {"digits": 30}, "minimum lower_bound locally_unique"),
    "mixing": (tuple(map(read_matrix, MIXING)), {}, "locally_unique second_factorization"),
    "rigid": ((np.eye(3),) * 3, {}, "global_minimum locally_unique"),
    "convex": (([[1]], [["10/11"]], [[1]]), {"fixed": "H", "l2_W": Fraction(1, 10)}, "minimum"),
    "fixed": (([[1, 2]], [[1]], [["1/3", "0.1"]]), {"fixed": "H", "loss": "kl"}, "witness files"),
    "gaps": (([[1, 2], [2, None]], [[1], [1]], [[1, 2]]), {"missing": "ignore"}, "witness"),
    "origin": (([[2, 1], [1, 2]], *ZEROS), {"l2_W": 4, "l2_H": 3}, "global_minimum"),
    "l1": (([[2, 1], [1, 2]], *ZEROS), {"l1_W": 1, "l1_H": 1}, "local_minimum"),
}


def statuses(found):
    return {statement.name: statement.status for statement in found.statements}


@pytest.fixture
def saved(tmp_path):
    def save(name):
        given, options, _ = CASES[name]
        certify(*given, **options).save(tmp_path)
        return given

    return save


def edit(path, keys, change):
    inner = data = json.loads(path.read_text())
    for key in keys[:-1]:
        inner = inner[key]
    inner[keys[-1]] = change(inner[keys[-1]])
    path.write_text(json.dumps(data))


@pytest.mark.parametrize("name", CASES)
def test_what_certify_proved_is_checked(name, saved, tmp_path):
    found = recheck(*saved(name), tmp_path)
    assert found.exit_status == 0 and set(CASES[name][2].split()) <= set(statuses(found))
    assert str(found).startswith("The certificate holds.")


@pytest.mark.parametrize("name", sorted(set(CASES) - {"infeasible", "pole", "gaps", "huge"}))
def test_another_v_is_rejected(name, saved, tmp_path):
    V, W, H = saved(name)
    other = np.array(V, dtype=float)
    other[0, 0] += 1e-3
    assert recheck(other, W, H, tmp_path).exit_status == 1


def nudged(text):
    return str(Fraction(text) * (1 + Fraction(1, 1000)))


@pytest.mark.parametrize(
    ("name", "file", "keys", "change", "statement"),
    [
        ("stopped", "certificate", ["witness", "W", 0, 0], lambda x: 9 * x, "witness"),
        ("stopped", "certificate", ["witness", "decrease"], lambda x: 1.001 * x, "witness"),
        ("stopped", "certificate", ["witness", "H", 0, 0], lambda x: x * (1 + 1e-15), "files"),
        ("stopped", "certificate", ["lower_bound"], lambda x: x * (1 + 1e-11), "lower_bound"),
        ("stopped", "certificate", ["optimality_gap"], lambda x: x - 1e-9, "optimality_gap"),
        ("stopped", "certificate", ["objective_value"], lambda x: x + 1e-5, "value"),
        ("stopped", "certificate", ["verdict"], lambda x: "second-order", "verdict"),
        ("stopped", "certificate", ["local_minimum"], lambda x: True, "local_minimum"),
        ("stopped", "certificate", ["global_minimum"], lambda x: True, "global_minimum"),
        ("stopped", "certificate", ["objective", "l1_W"], lambda x: 1.0, "witness"),
        ("stopped", "certificate", ["shape", 2], lambda x: 3, "shape"),
        ("stopped", "proofs", ["B", 0, 0], nudged, "lower_bound"),
        ("saddle", "certificate", ["verdict"], lambda x: "second-order", "verdict"),
        ("saddle", "certificate", ["verdict"], lambda x: "not-stationary", "verdict"),
        ("saddle", "certificate", ["verdict"], lambda x: "infeasible", "verdict"),
        ("minimum", "certificate", ["refined", "distance"], lambda x: 0.999 * x, "minimum"),
        ("minimum", "certificate", ["refined", "relative_distance"], lambda x: x / 2, "minimum"),
        ("minimum", "certificate", ["refined", "distance"], lambda x: None, "minimum"),
        ("rigid", "certificate", ["objective_value"], lambda x: -1e-12, "value"),
        ("minimum", "certificate", ["global_minimum"], lambda x: True, "global_minimum"),
        ("minimum", "certificate", ["locally_unique"], lambda x: not x, "locally_unique"),
        ("minimum", "proofs", ["minimum", "curvature"], lambda x: "1000", "minimum"),
        ("minimum", "proofs", ["minimum", "radius"], lambda x: "0", "minimum"),
        ("minimum", "proofs", ["minimum", "centre"], lambda x: x[1:], "minimum"),
        ("wide", "certificate", ["refined", "digits"], lambda x: 35, "minimum"),
        ("mixing", "certificate", ["uniqueness", "W", 0, 0], lambda x: x + 1e-9, "files"),
        ("mixing", "certificate", ["locally_unique"], lambda x: True, "locally_unique"),
        ("rigid", "certificate", ["locally_unique"], lambda x: False, "locally_unique"),
        ("convex", "proofs", ["penalties", "l2_W"], lambda x: str(Fraction(0.1)), "minimum"),
        ("fixed", "certificate", ["witness", "H", 0, 0], lambda x: "0.3333333333", "witness"),
        ("origin", "proofs", ["z", 0, 0], lambda x: "1/1000", "global_minimum"),
    ],
)
def test_an_edited_file_is_not_accepted(name, file, keys, change, statement, saved, tmp_path):
    given = saved(name)
    edit(tmp_path / f"{file}.json", keys, change)
    found = recheck(*given, tmp_path)
    expected = "not-covered" if keys == ["local_minimum"] else "rejected"
    assert statuses(found)[statement] == expected and found.exit_status != 0


@pytest.mark.parametrize(("file", "statement"), [("W.csv", "files"), ("Lambda.mtx", "lower_bound")])
def test_so_is_an_edited_matrix(file, statement, saved, tmp_path):
    given = saved("stopped")
    *lines, last = (tmp_path / file).read_text().splitlines()
    (tmp_path / file).write_text("\n".join([*lines, last[:-12] + "1"]) + "\n")
    assert statuses(recheck(*given, tmp_path))[statement] == "rejected"


def test_a_numerical_verdict_is_not_covered_though_its_witness_is_checked(tmp_path):
    certify(*(given := inexact(*HIDDEN_SADDLE))).save(tmp_path)
    found = recheck(*given, tmp_path)
    assert (statuses(found)["verdict"], statuses(found)["witness"]) == ("not-covered", "checked")
    assert found.exit_status == 3


def test_what_floats_proved_is_checked_exactly(tmp_path, monkeypatch):
    monkeypatch.setattr("nmfref.landscape.proofs.prover.QUICK", 0)
    for name in ("stopped", "minimum", "mixing", "rigid", "origin"):
        given, options, _ = CASES[name]
        (found := certify(*given, **options)).save(tmp_path)
        assert "floats" in found.proved_by.values() and recheck(*given, tmp_path).exit_status == 0


@pytest.mark.parametrize("kind", [np.float64, np.float32])
def test_floats_that_were_published_as_decimals_are_taken_as_the_floats(kind, tmp_path, cli):
    given = [M.astype(kind) for M in minimum(6, 4, 2)]
    certify(*given).save(tmp_path / "out")
    for name, M in zip("VWH", given, strict=True):
        np.savetxt(tmp_path / f"{name}.csv", M.astype(str), "%s", ",")
    done = cli("recheck", *(tmp_path / name for name in ("V.csv", "W.csv", "H.csv", "out")))
    assert done.status == 0 and f"V was certified in {kind.__name__}" in done.out


def test_a_folder_cannot_round_the_input_into_another(tmp_path):
    W, H = [[1], [2]], [[1, 2]]
    certify([[1, 2], [2, 4]], W, H).save(tmp_path)
    edit(tmp_path / "proofs.json", ["types"], lambda _: {"V": "float16"})
    assert recheck(read_matrix("1 2; 2 4.0019"), W, H, tmp_path).exit_status == 1


def test_the_objective_is_always_named(saved, tmp_path):
    found = recheck(*saved("pole"), tmp_path)
    assert "The objective is kl." in str(found) and found.to_json()["objective"]["loss"] == "kl"


def test_a_second_pair_is_held_against_the_minimum_and_not_its_printed_digits(tmp_path):
    given = CASES["mixing"][0]
    (found := certify(*given, digits=3)).save(tmp_path)
    assert found.uniqueness.W is not None and recheck(*given, tmp_path).exit_status == 0
    edit(tmp_path / "proofs.json", ["minimum"], lambda _: None)
    assert statuses(recheck(*given, tmp_path))["second_factorization"] == "not-covered"


def test_labels_that_were_moved_make_a_file_differ(tmp_path):
    V = replace(read_matrix("2 1; 1 3"), row_labels=("a", "b"))
    certify(V, [[1], [0]], [[2, 1]]).save(tmp_path)
    text = (tmp_path / "W.csv").read_text()
    (tmp_path / "W.csv").write_text(text.translate(str.maketrans("ab", "ba")))
    assert statuses(recheck(V, [[1], [0]], [[2, 1]], tmp_path))["files"] == "rejected"


def test_a_model_stands_for_the_factors_as_in_certify(tmp_path):
    from sklearn.decomposition import NMF

    V = minimum(6, 4, 2)[0]
    W = (model := NMF(2, alpha_W=1e-3, tol=0.5, random_state=0)).fit_transform(V)
    for given in (V, W, model), (V, model, None):
        certify(*given).save(tmp_path)
        assert recheck(*given, tmp_path).exit_status == 0


@pytest.mark.parametrize(
    ("keys", "value"),
    [(["refined", "W", 0, 0], "1/3"), (["objective", "loss"], None), (["shape"], [10**9] * 3)],
)
def test_an_edit_that_makes_no_sense_is_bad_input(keys, value, saved, tmp_path):
    given = saved("wide")
    edit(tmp_path / "certificate.json", keys, lambda _: value)
    with pytest.raises(InputError, match="not as certify writes it"):
        recheck(*given, tmp_path)


def test_the_command_takes_weights_gaps_a_scale_and_a_transpose(tmp_path, cli):
    given = "1 2; 3 NA", "1; 2", "1; 1"
    more = "--weights", "1 2; 3 4", "--transpose", "H", "--scale", "0.5"
    assert cli("certify", *given, *more, "--missing", "ignore", "--out", tmp_path).status == 1
    done = cli("recheck", *given, tmp_path, *more, "--json")
    assert (done.status, done.json["format"], done.json["verdict"]) == (0, 1, "not-stationary")
    assert cli("recheck", *given, tmp_path, *more[2:], "--weights", "1 2; 4 4").status == 1
    done = cli("recheck", *given, tmp_path, *more[2:])
    assert done.status == 2 and "made with weights" in done.err


@pytest.mark.parametrize(
    ("folder", "given", "open_"),
    [
        ("witness-9ac94d4", STOPPED, set()),
        ("minimum-9ac94d4", MIXING, {"minimum", "locally_unique", "second_factorization"}),
        ("witness-with-proofs", STOPPED, set()),
        ("minimum-with-proofs", MIXING, set()),
    ],
)
def test_a_stored_folder_is_checked(folder, given, open_, cli):
    done = cli("recheck", *given, STORED / folder, "--json")
    found = {statement["name"]: statement["status"] for statement in done.json["statements"]}
    assert {name for name, status in found.items() if status != "checked"} == open_
    assert done.status == (3 if open_ else 0) and found["lower_bound"] == "checked"


@pytest.mark.parametrize(
    ("file", "content", "message"),
    [
        ("certificate.json", None, "cannot read"),
        ("certificate.json", "{", "not as certify writes it"),
        ("certificate.json", "[]", "not as certify writes it"),
        ("certificate.json", '{"format": 2}', "format 2"),
        ("certificate.json", '{"format": 1}', "lacks the key 'shape'"),
        ("proofs.json", None, "cannot read"),
        ("proofs.json", '{"format": 1, "penalties": {"l1_W": "1/0"}}', "not a ratio"),
        ("Lambda.mtx", None, "is missing"),
        ("H.csv", "1,x\n2,3\n4,y", "H.csv"),
    ],
)
def test_a_broken_folder_is_bad_input(file, content, message, tmp_path):
    shutil.copytree(STORED / "witness-with-proofs", tmp_path, dirs_exist_ok=True)
    (tmp_path / file).unlink()
    if content:
        (tmp_path / file).write_text(content)
    with pytest.raises(InputError, match=message):
        recheck(*map(read_matrix, STOPPED), tmp_path)
