"""Titles, headers, row names and totals: what is the matrix, and what only stands beside it."""

import numpy as np
import pandas as pd
import pytest

from support.reading import assert_holds, notes, read, refusal

BODY = "1.5,2,3\n4,5,6.5\n"
NAMED = "p,1.5,2,3\nq,4,5,6.5\n"
VALUES = "1.5 2 3; 4 5 6.5"
ABC, PQ = ("a", "b", "c"), ("p", "q")


@pytest.mark.parametrize(
    ("content", "rows", "columns"),
    [
        ("a,b,c\n" + BODY, None, ABC),
        (NAMED, PQ, None),
        ("name,a,b,c\n" + NAMED, PQ, ABC),
        (",a,b,c\n" + NAMED, PQ, ABC),
        ("a,b,c\n" + NAMED, PQ, ABC),
        ("a,b,c,kind\n1.5,2,3,p\n4,5,6.5,q\n", PQ, ABC),
        ("x,y,a,b,c\np,r,1.5,2,3\nq,s,4,5,6.5\n", ("p r", "q s"), ABC),
        (",a,b,c\n7,1.5,2,3\n3,4,5,6.5\n", ("7", "3"), ABC),
        ("Id,a,b,c\n1,1.5,2,3\n2,4,5,6.5\n", ("1", "2"), ABC),
        ("Unnamed: 0,a,b,c\n0,1.5,2,3\n1,4,5,6.5\n", None, ABC),
        ("#,a,b,c\n1,1.5,2,3\n2,4,5,6.5\n", ("1", "2"), ABC),
        (",2019,2020,2021\n" + NAMED, PQ, ("2019", "2020", "2021")),
        ("1h,2h,4h\n" + BODY, None, ("1h", "2h", "4h")),
        ("2024-01-31,1.5,2,3\n29.02.2024,4,5,6.5\n", ("2024-01-31", "29.02.2024"), None),
        ("name,a,b,c\nNA,1.5,2,3\nq,4,5,6.5\n", ("NA", "q"), ABC),
        ('name,a,b,c\n"p,\nr",1.5,2,3\n5" q,4,5,6.5\n', ("p,\nr", '5" q'), ABC),
        # R: write.csv with and without names, write.csv2, and write.table.
        ('"","a","b","c"\n"1",1.5,2,3\n"2",4,5,6.5\n', ("1", "2"), ABC),
        ('"","4","5","6"\n"8",1.5,2,3\n"9",4,5,6.5\n', ("8", "9"), ("4", "5", "6")),
        ('"";"a";"b";"c"\n"p";1,5;2;3\n"q";4;5;6,5\n', PQ, ABC),
        ('"a" "b" "c"\n"1" 1.5 2 3\n"2" 4 5 6.5\n', ("1", "2"), ABC),
        ("a\tb\tc\n1\t1.5\t2\t3\n2\t4\t5\t6.5\n", ("1", "2"), ABC),
        # Titles.
        ("Yields\n" + BODY, None, None),
        ("Yields,,\n,,\n" + BODY, None, None),
        ("Yields\n\n" + NAMED, PQ, None),
        ("Yields, 2024\nRows,2\na,b,c\n" + BODY, None, ABC),
        ("Yields,,,\n,,,\n,,,\n,a,b,c\n,1.5,2,3\n,4,5,6.5\n", None, ABC),
        ("My data\n1.5 2 3\n4 5 6.5\n", None, None),
        ("Yields of 2024\na b c\n1.5 2 3\n4 5 6.5\n", None, ABC),
        ("Yields\n,0,1,2\n0,1.5,2,3\n1,4,5,6.5\n", None, None),
    ],
)
def test_labels_are_told_from_data_and_noted(tmp_path, content, rows, columns):
    matrix = read(tmp_path, content)
    assert_holds(matrix, VALUES)
    assert (matrix.row_labels, matrix.column_labels) == (rows, columns)
    assert not rows or "as row names" in notes(matrix)
    assert not columns or "as a header" in notes(matrix)
    assert not content.startswith(("Yields", "My")) or "line 1 as a title" in notes(matrix)


@pytest.mark.parametrize("shape", [(1, 1), (2, 2), (1, 4), (5, 1), (4, 3)])
@pytest.mark.parametrize("kind", [int, float])
def test_pandas_default_labels_are_not_data(tmp_path, shape, kind):
    frame = pd.DataFrame(np.arange(shape[0] * shape[1]).reshape(shape).astype(kind))
    matrix = read(tmp_path, frame.to_csv())
    assert matrix.floats.tolist() == frame.to_numpy().tolist()
    assert matrix.row_labels is matrix.column_labels is None
    assert len(matrix.notes) == 2


def test_pandas_labels_are_known_among_floats_with_no_corner(tmp_path):
    assert_holds(read(tmp_path, "0,1,2\n1.5,2.0,3.0\n4.0,5.0,6.5\n"), VALUES)
    index_only = "0,1.0,2.0\n1,3.0,4.0\n2,5.0,6.0\n3,7.0,9.0\n"
    assert_holds(read(tmp_path, index_only), "1 2; 3 4; 5 6; 7 9")


@pytest.mark.parametrize(
    "values",
    ["0 1; 1 0", "1 2 3; 4 5 6; 7 8 9", "1 2 3; 2 4 6; 3 6 9", "0 0; 0 0", "0 5; 1 7", "1 2 3"],
)
def test_small_counting_matrices_are_data(tmp_path, values):
    matrix = read(tmp_path, values.replace("; ", "\n").replace(" ", ","))
    assert_holds(matrix, values)
    assert matrix.notes == ()


@pytest.mark.parametrize(
    ("content", "key", "if_labels", "if_data"),
    [
        ("0,1,2\n7,4,5\n", "header", "7 4 5", "0 1 2; 7 4 5"),
        ("0\n0.5\n", "header", "0.5", "0; 0.5"),
        ("land,2019,2020\nPeru,1,2\n", "header", "1 2", "2019 2020; 1 2"),
        ("sample,4.5,7\np,1,2\n", "header", "1 2", "4.5 7; 1 2"),
        ('"7","5"\n3,4\n', "header", "3 4", "7 5; 3 4"),
        ("0,7\n1,4\n2,5\n", "row_names", "7; 4; 5", "0 7; 1 4; 2 5"),
        ("year,a\n2019,7\n2020,4\n", "row_names", "7; 4", "2019 7; 2020 4"),
        ("user_id,a\n17,7\n5,4\n", "row_names", "7; 4", "17 7; 5 4"),
        ('"17",7\n"5",4\n', "row_names", "7; 4", "17 7; 5 4"),
    ],
)
def test_numbers_that_may_be_labels_are_left_to_the_user(
    tmp_path, content, key, if_labels, if_data
):
    message = refusal(tmp_path, content)
    assert f"{key}=True" in message
    assert f"{key}=False" in message
    assert_holds(read(tmp_path, content, **{key: True}), if_labels)
    assert_holds(read(tmp_path, content, **{key: False}), if_data)


def test_a_slight_doubt_keeps_the_data_and_says_so(tmp_path):
    matrix = read(tmp_path, "1,2,3,4\n2,4,6,8\n3,6,9,12\n4,8,12,17\n")
    assert matrix.shape == (4, 4)
    assert "took line 1 as data" in notes(matrix)
    assert "took column 1 as data" in notes(matrix)


@pytest.mark.parametrize(
    ("content", "words", "options"),
    [
        ("a,b,c\nmm,mm,kg\n" + BODY, "line 2", {"header": 2}),
        ("Yields\na,b,c\nmm,-,kg\n" + BODY, "line 3", {"skip": 1, "header": 2}),
        ("a,7,8\n" + BODY, "line 1", {"header": True}),
        ("a,b,c\n9,1.5,2,3\n7,4,5,6.5\n", "line 1", {"header": True}),
        ("Yields,2024,as,sent,on\n" + BODY, "line 1", {"skip": 1}),
        ("7,8\n" + BODY, "line 1", {"skip": 1}),
        (",7,8,9\n5,1.5,2,3\n3,4,5,6.5\n", "line 1, column 1", {"header": True}),
        ("x,a,b,c\n1,1.5,2,3\nX,4,5,6.5\n", "column 1", {"row_names": True}),
        ("x,a,b,c\n5kg,1.5,2,3\n6kg,4,5,6.5\n", "column 1", {"row_names": True}),
        (",Unnamed: 0,a,b,c\n0,0,1.5,2,3\n1,1,4,5,6.5\n", "column 2", {"row_names": 2}),
        (NAMED + "Total,5.5,7,9.5\n", "line 3", {"totals": "drop"}),
        ("a,b,c,Total\n1.5,2,3,6.5\n4,5,6.5,15.5\n", "column 4", {"totals": "drop"}),
    ],
)
def test_the_advice_in_a_refusal_works(tmp_path, content, words, options):
    message = refusal(tmp_path, content)
    assert words in message
    assert all(f"{key}={value!r}" in message for key, value in options.items())
    matrix = read(tmp_path, content, **options)
    assert_holds(matrix, VALUES)
    assert matrix.notes


def test_a_row_with_no_name_and_a_gap_in_one_column_are_noted(tmp_path):
    assert "line 3 as data, though it has no name" in notes(read(tmp_path, NAMED + ",5.5,7,9.5"))
    assert "skipped line 2, with no entry" in notes(read(tmp_path, "5\n\n7\n"))


def test_totals_can_be_kept(tmp_path):
    assert read(tmp_path, NAMED + "Total,5.5,7,9.5\n", totals="keep").shape == (3, 3)


@pytest.mark.parametrize(
    "content",
    [
        "1,x,3\n" + BODY,
        "1.5O,2,3\n" + BODY,
        "NA,NA,NA\n" + BODY,
        "$1,$2,$3\n" + BODY,
        "1,2,\n" + BODY,
        ",2,3\n" + BODY,
        "r,1,2\n" + NAMED,
        "r,,,\n" + NAMED,
        "r,NA,NA,NA\n" + NAMED,
        "x,a,b,c\nr,,,\n" + NAMED,
        "x,a,b,c\nr,lost,lost,lost\n" + NAMED,
        "x,a,b,c\nr,1,2\n" + NAMED,
        "1x\n2\n3\n",
        "a,b,c,d\n" + BODY,
        "a,b,c,d\n" + BODY.replace("\n", ",\n"),
        "a,b\n,1\n,2\n",
        "a,b\n1,NA\n2,NA\n",
        "a,b\n1,12%\n2,13%\n",
        "a,b\n1,TRUE\n2,FALSE\n",
        "a,b\n1,5 kg\n2,6 kg\n",
        "a,b\n1,x\n2,y\n3,4\n",
        "x,y\n7,8\n\na,b,c\n" + BODY,
        BODY + "\na,b,c\n" + BODY,
        "My data\n1 2 3\n2 4 6\n",
        pytest.param("5,x\n" * 150 + "5,7\n", id="a number late in a column of text"),
        pytest.param(",5,7\n" * 150 + "3,5,7\n", id="a number late in the margin"),
        pytest.param("5,7,\n" * 150 + "5,7,3\n", id="a number late in the last column"),
    ],
)
def test_a_spoiled_row_or_column_is_never_taken_for_labels(tmp_path, content):
    assert any(place in refusal(tmp_path, content) for place in ("line", "column"))


@pytest.mark.parametrize("top", ["# a,b,c\n", "Yields\n"])
def test_a_header_that_was_skipped_does_not_cost_the_first_row(tmp_path, top):
    assert "skip=1 too" in refusal(tmp_path, top + BODY, header=True)
    assert_holds(read(tmp_path, top + BODY, header=True, skip=1), "4 5 6.5")
    assert_holds(read(tmp_path, top + "2019,2020,2021\n" + BODY, header=True), VALUES)


def test_an_id_among_the_data_is_noted(tmp_path):
    assert "column 2 as data" in notes(read(tmp_path, "a,userId\n5,17\n7,3\n"))


def test_no_means_no(tmp_path):
    assert "line 1" in refusal(tmp_path, "a,b,c\n" + BODY, header=False)
    assert "line 1, column 1: 'p' is not" in refusal(tmp_path, NAMED, row_names=False)


def test_options_cannot_leave_nothing(tmp_path):
    assert "no numbers under the header" in refusal(tmp_path, BODY, header=2)
    assert "no column is left" in refusal(tmp_path, BODY, row_names=3)
    assert "it is empty" in refusal(tmp_path, BODY, skip=2)


def test_a_fault_is_placed_by_its_labels_too(tmp_path):
    fault = read(tmp_path, "x,a,b\np,1,2\nq,-3,4\n").first_fault()
    assert fault == "V has a negative entry (-3) at row 2 ('q'), column 1 ('a')"
