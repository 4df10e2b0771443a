"""GenePattern's .gct, whose labels and annotations may all be numbers."""

import gzip

import pytest

from support.reading import assert_holds, notes, read, refusal

OLD = "#1.2\n2\t3\nName\tDescription\t1\t2\t3\n780\t5\t0.1\t2\t3\n5982\tna\t4\t5\t6\n"
NEW = (
    "#1.3\n2\t3\t2\t2\nid\tsymbol\tlength\t1\t2\t3\ndose\tna\tna\t10\t20\t30\n"
    "tissue\t-666\t-666\tlung\t\t\n780\tDDR1\t913\t0.1\t2\t3\n5982\t\t354\t4\t5\t6\n"
)
SAVED = {
    "as it is": lambda text: text,
    "Windows": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "old Mac": lambda text: text.replace("\n", "\r"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "padded": lambda text: text.replace("\n", "\t\t\t\n") + "\t\t\t\n\n",
    "commas": lambda text: text.replace("\t", ","),
    "decimal commas": lambda text: text.replace("\t", ";").replace(".", ","),
    "quoted": lambda text: '"' + text.strip().replace("\t", '"\t"').replace("\n", '"\n"') + '"',
    "stray quote": lambda text: text.replace("\n780\t", '\n780\t"'),
    "remarks": lambda text: f"Run 3\n\n{text}# the end\n",
}


@pytest.mark.parametrize("text", [OLD, NEW], ids=["1.2", "1.3"])
@pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
def test_the_counts_give_the_layout(tmp_path, text, save):
    matrix = read(tmp_path, save(text))
    assert_holds(matrix, "0.1 2 3; 4 5 6")
    assert (matrix.row_labels, matrix.column_labels) == (("780", "5982"), ("1", "2", "3"))
    assert "read it as .gct" in notes(matrix)


def test_no_annotations_and_names_that_look_like_something_else(tmp_path):
    matrix = read(tmp_path, "#1.3\n2\t1\t0\t0\nid\tTotal\n#7\t5\nALL\t3\n")
    assert_holds(matrix, "5; 3")
    assert matrix.row_labels == ("#7", "ALL")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (OLD.replace("2\t3\nN", "3\t3\nN"), "declares 3 rows, but has 2"),
        (OLD.replace("2\t3\nN", "1\t3\nN"), "line 5: it declares only 1 row"),
        (OLD.replace("2\t3\nN", "2\t2\nN"), "line 3: it has 5 cells, but the counts"),
        (OLD.replace("2\t3\nN", "2\nN"), "line 2: expected the numbers"),
        (OLD.replace("2\t3\nN", "99999999\t3\nN"), "past the limit"),
        (OLD.replace("\tna", ""), "line 5: it has 4 cells"),
        (OLD.replace("\t6", "\tsix"), "line 5, column 5: 'six' is not a number"),
        (NEW.replace("2\t2\nid", "2\t1\nid"), "it declares only 2 rows"),
        (NEW.replace("2\t2\nid", "2\t3\nid"), "declares 2 rows, but has 1"),
    ],
)
def test_a_file_that_does_not_keep_to_its_counts_is_refused(tmp_path, text, words):
    assert words in refusal(tmp_path, text)


def test_a_gap(tmp_path):
    text = OLD.replace("\t6", "\t")
    assert "line 5, column 5: the cell is empty" in refusal(tmp_path, text)
    assert read(tmp_path, text, missing="ignore").missing.tolist() == [[0, 0, 0], [0, 0, 1]]


def test_a_plain_table_stays_one(tmp_path):
    assert_holds(read(tmp_path, "#1.2\n2 2\n3 4\n5 6\n"), "2 2; 3 4; 5 6")
    assert_holds(read(tmp_path, "#1.2\n2 2 a\n3 4 b\n", header=False), "2 2; 3 4")
    assert_holds(read(tmp_path, OLD, skip=2, header=True, row_names=2), "0.1 2 3; 4 5 6")
