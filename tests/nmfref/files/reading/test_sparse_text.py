"""Sparse text formats other than Matrix Market, which must never pass for a table."""

import gzip

import pytest

from support.reading import assert_holds, notes, read, refusal

DOCWORD = "2\n4\n3\n1 1 5\n1 3 2\n2 2 7\n"
CLUTO = "3 4 5\n1 0.5 3 2\n\n2 7 3 1 4 1\n"


@pytest.mark.parametrize(
    "content",
    [DOCWORD, DOCWORD.replace("\n", "   \r\n"), DOCWORD.rstrip(), gzip.compress(DOCWORD.encode())],
    ids=["plain", "padded", "no-last-newline", "gzip"],
)
@pytest.mark.parametrize("options", [{}, {"skip": 3}])
def test_a_bag_of_words_is_a_sparse_matrix_of_documents_by_words(tmp_path, content, options):
    matrix = read(tmp_path, content, **options)
    assert_holds(matrix, "5 0 2 0; 0 7 0 0")
    assert matrix.is_sparse and "2 documents as rows, and 4 words as columns" in notes(matrix)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("2 2 7\n", "", "declares 3 entries, but has 2"),
        ("2 2 7", "3 2 7", "line 6: '3 2' is no position in a 2×4 matrix"),
        ("2 2 7", "2 2", "line 6: expected a row, a column and a number"),
        ("2\n4", "99999999999\n4", "limit"),
    ],
)
def test_a_damaged_bag_of_words(tmp_path, old, new, words):
    message = refusal(tmp_path, DOCWORD.replace(old, new))
    assert words in message and "as a bag of words" in message


def test_a_table_under_three_numbers_that_are_not_its_sizes_can_be_had_with_skip(tmp_path):
    assert_holds(read(tmp_path, "2024\n12\n31\n1 1 5\n7 3 2\n", skip=3), "1 1 5; 7 3 2")


@pytest.mark.parametrize(
    "content", [CLUTO, "2 2 2\n1 5\n2 6\n", "30000 9 60000\n" + "1 0.25 9 3\n" * 30000], ids=len
)
@pytest.mark.parametrize("options", [{}, {"skip": 1}])
def test_a_cluto_file_is_named_with_the_way_out(tmp_path, content, options):
    message = refusal(tmp_path, content, **options)
    assert "CLUTO" in message and "%%MatrixMarket" in message


def test_a_ragged_table_is_not_taken_for_cluto(tmp_path):
    assert "CLUTO" not in refusal(tmp_path, "3 4 5\n1 2 3\n4 5\n")


@pytest.mark.parametrize("version", ["7.3", "7.0"])
def test_a_matlab_file_in_hdf5_is_named_whatever_its_text_says(tmp_path, version):
    text = f"MATLAB {version} MAT-file, Platform: GLNXA64, HDF5 schema 1.00 .".ljust(116)
    content = (text.encode() + bytes(8) + b"\0\2IM").ljust(512, b"\0") + b"\x89HDF\r\n\x1a\n"
    assert "MATLAB 7.3 file: save it again with save(..., '-v7')" in refusal(tmp_path, content)
