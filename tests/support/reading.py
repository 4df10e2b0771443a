"""Saving a sample and reading it back."""

import io
import zipfile
from fractions import Fraction

import pytest

from nmfref import InputError, read_matrix


def saved(save, *arguments, **options):
    file = io.BytesIO()
    save(file, *arguments, **options)
    return file.getvalue()


def edited(content, old, new):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(file, "w") as target:
        parts = {name: source.read(name) for name in source.namelist()}
        assert any(old in part for part in parts.values())
        for name, part in parts.items():
            target.writestr(name, part.replace(old, new))
    return file.getvalue()


def read(folder, content, **options):
    """The file has no telling name: its content must decide its format."""
    path = folder / "sample"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_matrix(path, **options)


def refusal(folder, content, **options):
    with pytest.raises(InputError) as caught:
        read(folder, content, **options)
    assert "\n" not in str(caught.value)
    return str(caught.value).replace(str(folder), "")


def assert_holds(matrix, text):
    """The matrix is exactly the one written as "1 0.5; 1/3 4", and its floats are the nearest."""
    rows = [[Fraction(cell) for cell in row.split()] for row in text.split(";")]
    assert matrix.fractions == rows
    assert matrix.dense().tolist() == [[float(x) for x in row] for row in rows]


def notes(matrix):
    return "\n".join(note.partition("): ")[2] for note in matrix.notes)
