"""What is written reads back: ours with no option, and other people's in any dialect."""

import csv
import gzip
import io
from fractions import Fraction

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from nmfref import InputError
from nmfref.files.writing import matrix_csv
from support.reading import read

FLOATS = st.floats(min_value=0, allow_infinity=False)
DECIMALS = st.decimals(0, 3000, places=3).map(str)  # 1.234 is the awkward kind
ENTRIES = st.sampled_from(
    [FLOATS, DECIMALS, st.integers(0, 3), st.integers(2019, 2022), st.fractions(min_value=0)]
)
AWKWARD = [
    *("0", "1", "2019", "1.5", "1,5", "1e5", "1/2", "nan", "NA", "", " ", " a", "id", "Total"),
    *("=1+1", "+a", "-a", "@a", "'", "'a", "''=a", '"', "#a", "% a", "a;1", "a\t1", "a\n1,2"),
    *("a\r", "sep=;", "[1]", "{}", "----", "```", "5 kg", "TRUE", "name", "\ufeffa", "é", "a 1"),
    "%%MatrixMarket matrix",
]
LABELS = st.sampled_from(AWKWARD) | st.text(st.characters(codec="utf-8", exclude_characters="\0"))
MANY = settings(max_examples=4 * settings.default.max_examples)


def lists(elements, length):
    return st.lists(elements, min_size=length, max_size=length)


@st.composite
def labelled(draw):
    n, m = draw(st.integers(1, 5)), draw(st.integers(1, 4))
    rows = draw(lists(lists(draw(ENTRIES), m), n))
    return rows, draw(st.none() | lists(LABELS, n)), draw(st.none() | lists(LABELS, m))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("round-trip")


@MANY
@given(labelled())
@example(([[0, 1, 2], ["0.5", "0.5", "0.5"], ["0.5", "0.5", "0.5"]], None, None))
@example(([[i, 0.5, 0.25] for i in range(200)], None, None))
@example(([[2019, 2020], [1, 2]], ["a", "b"], None))
@example(([[7, 1], [5, 2]], None, ["id", "x"]))
@example(([[0.5]] * len(AWKWARD), AWKWARD, None))
@example(([[0.5] * len(AWKWARD)], None, AWKWARD))
def test_our_csv_reads_back_with_no_option(folder, case):
    rows, row_labels, column_labels = case
    matrix = read(folder, matrix_csv(rows, row_labels, column_labels))
    assert matrix.fractions == [[Fraction(str(x)) for x in row] for row in rows]
    assert matrix.row_labels == (row_labels and tuple(row_labels))
    assert matrix.column_labels == (column_labels and tuple(column_labels))


@st.composite
def saved_elsewhere(draw):
    n, m = draw(st.integers(2, 5)), draw(st.integers(2, 4))
    rows = [list(map(str, row)) for row in draw(lists(lists(draw(ENTRIES), m), n))]
    delimiter, mark = draw(st.sampled_from([",.", "\t.", ";.", " .", ";,", "\t,"]))
    table = [[cell.replace(".", mark) for cell in row] for row in rows]
    if draw(st.booleans()):
        table.insert(0, [f"größe {j}" for j in range(m)])
    if draw(st.booleans()):
        table = [[f"row {i}", *row] for i, row in enumerate(table)]
    text = io.StringIO()
    text.write(draw(st.sampled_from(["", "# made by hand\n", "Results\n\n"])))
    csv.writer(
        text,
        delimiter=delimiter,
        lineterminator=draw(st.sampled_from(["\n", "\r\n", "\r", "\n\n"])),
        quoting=draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
    ).writerows(table)
    content = text.getvalue().encode(draw(st.sampled_from(["utf-8-sig", "utf-16", "cp1252"])))
    return rows, gzip.compress(content) if draw(st.booleans()) else content, mark, table


@MANY
@given(saved_elsewhere())
def test_any_dialect_is_read_rightly_or_with_the_options_that_it_asks_for(folder, case):
    rows, content, mark, table = case
    truth = {
        "decimal": mark,
        "header": len(table) > len(rows),
        "row_names": len(table[0]) > len(rows[0]),
    }
    options = {}
    while True:
        try:
            matrix = read(folder, content, **options)
            break
        except InputError as error:
            asked = [key for key in truth if f"{key}=" in str(error) and key not in options]
            assert asked, error
            options[asked[0]] = truth[asked[0]]
    assert matrix.fractions == [[Fraction(cell) for cell in row] for row in rows]
