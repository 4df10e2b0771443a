"""Text files: encodings, delimiters and the spelling of numbers."""

import bz2
import gzip
import lzma
import math
from fractions import Fraction

import pytest

from support.reading import assert_holds, notes, read, refusal

CLEAN = "0.1,2,3\n4,1234.5,6\n"
VALUES = "0.1 2 3; 4 1234.5 6"

SAME = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons": CLEAN.replace(",", ";"),
    "bars": CLEAN.replace(",", "|"),
    "aligned": "  0.1       2  3\n    4  1234.5  6\n",
    "tabs and spaces": "0.1\t2 3\n4 1234.5\t6\n",
    "comma and space": CLEAN.replace(",", ", "),
    "comma and tab": CLEAN.replace(",", ",\t"),
    "semicolon and space": CLEAN.replace(",", " ; "),
    "decimal commas": "0,1;2;3\n4;1234,5;6\n",
    "decimal commas, tabs": "0,1\t2\t3\n4\t1234,5\t6\n",
    "decimal commas, spaces": "0,1 2 3\n4 1234,5 6\n",
    "decimal commas, quotes": '"0,1",2,3\n4,"1234,5",6\n',
    "thousands commas": '0.1,2,3\n4,"1,234.5",6\n',
    "thousands points": "0,1;2;3\n4;1.234,5;6\n",
    "thousands spaces": "0,1;2;3\n4;1 234,5;6\n",
    "thousands narrow spaces": "0,1;2;3\n4;1\u202f234,5;6\n",
    "thousands apostrophes": "0.1;2;3\n4;1'234.5;6\n",
    "thousands in cp1252": "0,1;2;3\n4;1\u00a0234,5;6\n".encode("cp1252"),
    "quotes": '"0.1","2","3"\n"4" , "1234.5" , "6"\n',
    "scientific": "1e-1,+2.,.3E1\n4.0D+00,1.2345e+003,6\n",
    "fractions": "1/10,4/2,3\n4,2469 / 2,6\n",
    "full-width digits": "０．１,２,3\n4,1234.5,6\n",
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "CR CR LF": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.rstrip(),
    "DOS end of file": CLEAN + "\x1a",
    "blank lines": "\n0.1,2,3\n  \n\n4,1234.5,6\n\n",
    "bare delimiters": "0.1,2,3\n,,\n4,1234.5,6\n,,\n",
    "trailing delimiter": "0.1,2,3,\n4,1234.5,6,\n",
    "margin": ",,0.1,2,3\n,,4,1234.5,6\n",
    "comments": '# a "b; c\n% 1,2\n0.1,2,3\n# 7,8,9\n// x\n4,1234.5,6\n',
    "code fence": f"```csv\n{CLEAN}```\n",
    "Markdown": "| a | b | c |\n|---|--:|---|\n| 0.1 | 2 | 3 |\n| 4 | 1234.5 | 6 |\n",
    "sep line": "sep=:\n" + CLEAN.replace(",", ":"),
    "Octave": "# Created by Octave\n# name: V\n# type: matrix\n 0.1 2 3\n 4 1234.5 6\n",
    "printed by NumPy": "[[0.1 2. 3.]\n [4. 1234.5 6.]]\n",
    "typed": "0.1 2 3; 4 1234.5 6\n",
    "gzip": gzip.compress(CLEAN.encode()),
    "gzip in two members": gzip.compress(CLEAN[:9].encode()) + gzip.compress(CLEAN[9:].encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode("utf-16"), preset=0),
    **{
        code: CLEAN.encode(code)
        for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
    },
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_an_ordinary_file_is_the_clean_one(tmp_path, content):
    assert_holds(read(tmp_path, content), VALUES)


def test_a_clean_file_has_no_note(tmp_path):
    assert read(tmp_path, CLEAN).notes == ()


@pytest.mark.parametrize(
    ("content", "values"),
    [
        ("7", "7"),
        ("1,2\n3,4\n", "1 2; 3 4"),
        ("1;2;3\n", "1 2 3"),
        ("1.5\n2\n3\n", "1.5; 2; 3"),
        ("1.234,2.345\n", "1.234 2.345"),
        ("1,234;0,5\n", "1.234 0.5"),
        ("1,5 200,5\n2,5 300,5\n", "1.5 200.5; 2.5 300.5"),
        ("Sample 1,5\nSample 2,7\n", "5; 7"),
        ("Run 1,234,567\nRun 2,345,678\n", "234 567; 345 678"),
        ("a;b, in mm\n1,2\n3,4\n", "1 2; 3 4"),
        ("x, y\t1\t2\nz, w\t3\t4\n", "1 2; 3 4"),
        ("run 0\tday 1\nrun 1\t5\nrun 2\t7\n", "5; 7"),
        ('"a" 1,5\n"b" 2,5\n', "1.5; 2.5"),
        ("Run 3 of 5\n\n1.5\n2.5\n", "1.5; 2.5"),
    ],
)
def test_the_delimiter_is_not_misled(tmp_path, content, values):
    assert_holds(read(tmp_path, content), values)


@pytest.mark.parametrize(
    ("content", "place", "options", "values"),
    [
        ("1,234;5\n6;7\n", "line 1, column 1", {"decimal": "comma"}, "1.234 5; 6 7"),
        ("5\t1,234\n6\t7\n", "line 1, column 2", {"decimal": "point"}, "5 1234; 6 7"),
        ("5;6\n1.234;7\n", "line 2, column 1", {"decimal": "comma"}, "5 6; 1234 7"),
        ("1,5\n2,05\n", "line 2", {"decimal": "comma"}, "1.5; 2.05"),
        ("1,5\n2,05\n", "line 2", {"delimiter": "comma"}, "1 5; 2 5"),
        ("2,25e-01\n", "line 1", {"decimal": "comma"}, "0.225"),
        ("1,5\n2\n3\n", "line 2", {"decimal": "comma"}, "1.5; 2; 3"),
        ("a,1,2\n#b,3,4\n", "line 2", {"comments": False}, "1 2; 3 4"),
        ("#b,3,4\na,1,2\n", "line 1", {"comments": True}, "1 2"),
        ("1\t\t2\n3\t\t4\n", "line 1, column 2", {"delimiter": "space"}, "1 2; 3 4"),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(
    tmp_path, content, place, options, values
):
    ((key, value),) = options.items()
    message = refusal(tmp_path, content)
    assert place in message
    assert f"{key}={value!r}" in message
    assert_holds(read(tmp_path, content, **options), values)


def test_two_columns_of_whole_numbers_might_be_one_and_that_is_noted(tmp_path):
    assert "decimal='comma'" in notes(read(tmp_path, "Wert\n1,5\n2,25\n"))


def test_the_decimal_mark_may_show_only_at_the_end(tmp_path):
    matrix = read(tmp_path, "1.234;2,345\n" * 20_000 + "0,5;1\n")
    assert matrix.floats[0].tolist() == matrix.floats[-2].tolist() == [1234, 2.345]
    assert matrix.shape == (20_001, 2)
    assert "'1.234' is 1234" in notes(matrix)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "it is empty"),
        ("\n# nothing\n", "it is empty"),
        ("a,b\n", "found no numbers"),
        ("1,2\n3,\n5,6\n", "line 2, column 2: the cell is empty"),
        ("1,,2\n3,,4\n", "line 1, column 2: the cell is empty"),
        ("1,2\n,4\n", "line 2, column 1: the cell is empty"),
        ('5\n""\n7\n', "line 2, column 1: the cell is empty"),
        ("1,2\n3,NA\n", "line 2, column 2: 'NA' marks a gap"),
        ("1,2\n#N/A,4\n5,6\n", "line 2, column 1: '#N/A' marks a gap"),
        ("1,2\n#####,4\n5,6\n", "line 2, column 1: '#####' marks a gap"),
        ("1,2,3\n4,5\n6,7,8\n", "ragged: line 2 has 2 cells, where others have 3"),
        ("1,2\n3,4,5\n6,7\n", "ragged: line 2 has 3 cells"),
        ("1,2\n3,4,5\n6,7,8\n", "line 1"),
        ("1,2\n3\n", "ragged: line 2 has 1 cell"),
        ("1,2\n3,4\nSource: us\n", "line 3: there is no number in it"),
        ("1,2\n3,4%\n", "line 2, column 2: '4%' is not a number"),
        ("1,2\n3,1_000\n", "'1_000' is not a number"),
        ("1,2\n3,10²\n", "'10²' is not a number"),
        ("1,2\n3,1/0\n", "line 2, column 2: 1/0 divides by zero"),
        ("1,2\n3,__import__('os')\n", "is not a number"),
        ('1,2\n3,"4\n5"\n', "line 2, column 2"),
        ("1,5;2\n3;4.5\n", "line 2, column 2: '4.5' is not a number when ','"),
        ('a,1\n"b,2\nc,3\n', "line 2: a quote is opened and not closed"),
        ('a,1\n"b,2\n"c,3\nd,4\n', "line 2: a quote is opened and not closed"),
        ("1,2\n3,1e999999999\n", "line 2, column 2: the exponent"),
        ("1,2\n3,0e-999999999\n", "line 2, column 2: the exponent"),
        pytest.param("1,2\n3," + "7" * 30_000, "30,000 characters", id="long number"),
        ("# name: A\n1 2\n# name: B\n3 4\n", "Octave"),
        ("# name: A\n# type: sparse matrix\n1 1 5\n", "Octave"),
        pytest.param(gzip.compress(CLEAN.encode())[:-9], "cut short", id="cut gzip"),
        pytest.param(CLEAN.encode("utf-16")[:-1], "not valid utf-16", id="cut UTF-16"),
        pytest.param(bytes(range(256)), "it is not text", id="binary"),
    ],
)
def test_a_faulty_file_is_refused_with_its_place(tmp_path, content, words):
    assert words in refusal(tmp_path, content)


def test_a_fault_far_down_keeps_its_line(tmp_path):
    content = "# c\nx,y\n" + "1.5,2\n\n" * 9_000 + "3,oops\n"
    assert "line 18003, column 2: 'oops'" in refusal(tmp_path, content)


def test_entries_that_no_factor_may_have_are_readable(tmp_path):
    matrix = read(tmp_path, "NaN,-inf,Infinity\n-1,−2,1e400\n")
    assert math.isnan(matrix.floats[0, 0])
    assert matrix.floats.ravel()[1:].tolist() == [-math.inf, math.inf, -1, -2, math.inf]


def test_text_below_the_range_of_floats_keeps_its_sign_and_value(tmp_path):
    matrix = read(tmp_path, "1e-400,-0.0\n5,-1e-400\n")
    assert matrix.fractions[0] == [Fraction(1, 10**400), 0]
    assert matrix.first_fault() == "V has a tiny negative entry at row 2, column 2"


@pytest.mark.parametrize(
    ("content", "digits"),
    [("12,345\n", None), ("1/3,22/7\n", None), ("0.00125,3\n", 3), ("1.50e10,12345/7\n", 3)],
)
def test_digits_counts_the_significant_ones(tmp_path, content, digits):
    assert read(tmp_path, content).digits == digits


def test_a_code_page_can_garble_only_labels_and_says_so(tmp_path):
    western = read(tmp_path, "Größe,é\n1,2\n".encode("cp1252"))
    assert western.column_labels == ("Größe", "é")
    russian = "рост,вес\n1,2\n".encode("cp1251")
    guessed = read(tmp_path, russian)
    assert_holds(guessed, "1 2")
    assert "encoding='NAME'" in notes(guessed)
    assert read(tmp_path, russian, encoding="cp1251").column_labels == ("рост", "вес")
    assert "not valid utf-8" in refusal(tmp_path, russian, encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("bare delimiters", "skipped 2 lines with only empty cells"),
        ("trailing delimiter", "skipped the empty cells after column 3"),
        ("margin", "skipped 2 empty columns"),
        ("comments", "skipped 4 lines marked as comment"),
        ("decimal commas", "took the comma as the decimal mark"),
        ("thousands commas", "'1,234.5' is 1234.5"),
    ],
)
def test_what_is_left_out_or_assumed_is_noted(tmp_path, name, note):
    assert note in notes(read(tmp_path, SAME[name]))
