"""The one reader of matrices."""

import csv
import os

import numpy as np

from nmfref.ground.errors import InputError
from nmfref.ground.matrix import InputMatrix, as_matrix


def read_matrix(source: str | os.PathLike[str], *, name: str = "V") -> InputMatrix:
    """Read a CSV or .npy file, or a literal such as "1 2; 3 4"."""
    source = os.fspath(source)
    if not os.path.exists(source):
        return as_matrix([row.replace(",", " ").split() for row in source.split(";")], name)
    try:
        if source.endswith(".npy"):
            return as_matrix(np.load(source, allow_pickle=False), name)
        with open(source, newline="", encoding="utf-8-sig") as file:
            return as_matrix([row for row in csv.reader(file) if row], name)
    except (OSError, ValueError) as error:
        raise InputError(f"{source}: {error}") from None
