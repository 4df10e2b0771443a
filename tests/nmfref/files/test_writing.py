import csv
import io
import os
from fractions import Fraction

import mpmath
import numpy as np
import pytest

from nmfref import InputError
from nmfref.files.writing import check_folder, matrix_csv, write_files
from support.reading import read


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


def test_files_are_written_into_a_new_folder(tmp_path):
    write_files(tmp_path / "a" / "b", {"W.csv": "é\n", "plot.png": b"\0"})
    assert contents(tmp_path / "a" / "b") == {"W.csv": "é\n".encode(), "plot.png": b"\0"}


@pytest.mark.parametrize(
    ("stop", "seen"),
    [(OSError(28, "No space left"), InputError), (KeyboardInterrupt, KeyboardInterrupt)],
)
def test_a_failure_on_the_second_file_leaves_the_old_pair(tmp_path, monkeypatch, stop, seen):
    write_files(tmp_path, {"W.csv": "old", "H.csv": "old"})
    outcomes = [stop, None]

    def fsync(_descriptor):
        if outcome := outcomes.pop():
            raise outcome

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(seen):
        write_files(tmp_path, {"W.csv": "new", "H.csv": "new"})
    assert contents(tmp_path) == {"W.csv": b"old", "H.csv": b"old"}


def test_a_folder_in_the_way_stops_every_file(tmp_path):
    (tmp_path / "H.csv").mkdir()
    with pytest.raises(InputError, match="it is a folder"):
        write_files(tmp_path, {"W.csv": "1", "H.csv": "1"})
    assert contents(tmp_path) == {"H.csv": False}


def test_a_folder_is_checked_without_being_made(tmp_path):
    check_folder(tmp_path / "a" / "b")
    assert contents(tmp_path) == {}
    (tmp_path / "a").touch()
    with pytest.raises(InputError, match="is not a folder"):
        check_folder(tmp_path / "a" / "b")
    with pytest.raises(InputError, match="cannot write"):
        write_files(tmp_path / "a" / "b", {"W.csv": "1"})


def test_a_plain_matrix_is_plain_csv():
    rows = [[0.1, np.float64(1e-300)], [Fraction(1, 3), "2.50"]]
    assert matrix_csv(rows) == "0.1,1e-300\n1/3,2.50\n"


def test_labels_stay_text_in_a_spreadsheet():
    risky = ["=SUM(A1)", "+1", "-1", "@x", "\t=1", " =1", "＝1", "007", "1-2", "SEPT2", "TRUE"]
    text = matrix_csv([[0.5] * 12] * 12, [*risky, "plain"], [*risky, "plain"])
    header, *rows = csv.reader(io.StringIO(text))
    expected = [*(f"'{label}" for label in risky), "plain"]
    assert header[1:] == [row[0] for row in rows] == expected


def test_no_digit_is_lost(tmp_path):
    mp = mpmath.MPContext()
    mp.dps = 60
    long = f"1.{'0' * 9_998}7e-99999"
    rows = [[long, Fraction(1, 10**9_999)], [np.float32(0.1), +mp.pi]]
    matrix = read(tmp_path, matrix_csv(rows, ["1", "2"], ["=a", "3"]))
    assert matrix.fractions[0] == [Fraction(10**9_999 + 7, 10**109_998), rows[0][1]]
    assert matrix.digits == 10_000
    assert matrix.floats[1, 0] == 13421773 / 2**27
    pi = matrix.fractions[1][1]
    assert mp.fdiv(pi.numerator, pi.denominator) == +mp.pi
